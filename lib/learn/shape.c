// SPDX-License-Identifier: LGPL-2.1-or-later
#include "learn/shape.h"

static unsigned int larger(unsigned int a, unsigned int b)
{
	return a > b ? a : b;
}

void sbdpd_term_powers(unsigned int term, unsigned int *i, unsigned int *j)
{
	unsigned int degree = 0;

	while (sbdpd_term(degree + 1, 0) <= term)
		degree++;
	*j = term - sbdpd_term(degree, 0);
	*i = degree - *j;
}

struct sbdpd_shape sbdpd_shape_of(struct sbdpd_size size, unsigned int band)
{
	unsigned int even, odd;

	if (!size.order)
		return (struct sbdpd_shape){ 0 };
	even = sbdpd_terms(band, size.order);
	odd = size.odd ? sbdpd_term(size.order - SBDPD_BAND_ORDER(band) + 1, 0) - even : 0;
	return (struct sbdpd_shape){ even + odd + size.smoothed, size.taps, odd, size.smoothed };
}

struct sbdpd_shape sbdpd_shape_join(struct sbdpd_shape a, struct sbdpd_shape b)
{
	unsigned int even = larger(sbdpd_shape_even(a), sbdpd_shape_even(b));
	unsigned int odd = larger(a.odd, b.odd), smoothed = larger(a.smoothed, b.smoothed);

	return (struct sbdpd_shape){ even + odd + smoothed, larger(a.taps, b.taps), odd, smoothed };
}

bool sbdpd_shape_holds(struct sbdpd_shape shape, struct sbdpd_shape part)
{
	struct sbdpd_shape both = sbdpd_shape_join(shape, part);

	return both.terms == shape.terms && both.taps == shape.taps;
}

static struct sbdpd_basis_term odd_term(unsigned int index)
{
	for (unsigned int term = 0;; term++) {
		unsigned int i, j;

		sbdpd_term_powers(term, &i, &j);
		if ((i | j) & 1 && !index--)
			return (struct sbdpd_basis_term){ .near_power = i, .far_power = j };
	}
}

struct sbdpd_basis_term sbdpd_shape_term(struct sbdpd_shape shape, unsigned int term)
{
	unsigned int even = sbdpd_shape_even(shape), smoothing = 0, i, j;

	if (term >= even + shape.odd) {
		term -= even + shape.odd;
		smoothing = term % SBDPD_SMOOTHINGS + 1;
		term /= SBDPD_SMOOTHINGS;
	} else if (term >= even) {
		return odd_term(term - even);
	}
	sbdpd_term_powers(term, &i, &j);
	return (struct sbdpd_basis_term){ .near_power = 2 * i, .far_power = 2 * j,
					  .smoothing = smoothing };
}

int sbdpd_shape_find(struct sbdpd_shape shape, const struct sbdpd_basis_term *term)
{
	if (term->lag || term->delay < 0 || term->delay >= (int)shape.taps)
		return -1;
	for (unsigned int i = 0; i < shape.terms; i++) {
		struct sbdpd_basis_term own = sbdpd_shape_term(shape, i);

		if (own.near_power == term->near_power && own.far_power == term->far_power &&
		    own.smoothing == term->smoothing)
			return term->delay * (int)shape.terms + (int)i;
	}
	return -1;
}

struct sbdpd_size sbdpd_terms_size(const struct sbdpd_band_terms *terms, unsigned int band)
{
	unsigned int own = SBDPD_BAND_ORDER(band);
	struct sbdpd_size size = { 0 };

	for (const struct sbdpd_basis_term *t = terms->term; t < terms->term + terms->count; t++) {
		unsigned int degree = t->near_power + t->far_power;

		size.order = larger(size.order, own + (t->smoothing ? 0 : degree));
		size.taps = larger(size.taps, t->delay < SBDPD_LEARN_MAX_TAPS ? t->delay + 1 : 1);
		size.odd |= (t->near_power | t->far_power) & 1;
		if (t->smoothing)
			size.smoothed = larger(size.smoothed, degree ? SBDPD_SMOOTHED_FUNCTIONS :
								       SBDPD_SMOOTHINGS);
	}
	return size;
}
