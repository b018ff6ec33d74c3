// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <string.h>

#include "learn/weights.h"

struct sbdpd_size sbdpd_terms_size(const struct sbdpd_band_terms *terms, unsigned int band)
{
	struct sbdpd_size size = { 0 };

	for (const struct sbdpd_basis_term *t = terms->term; t < terms->term + terms->count; t++) {
		unsigned int order = SBDPD_BAND_ORDER(band) + t->near_power + t->far_power;

		size.order = (unsigned int)fmin(fmax(size.order, order | 1), SBDPD_MAX_ORDER);
		size.taps = (unsigned int)fmin(fmax(size.taps, fmax(t->delay, 0) + 1),
					       SBDPD_MAX_TAPS);
	}
	return size;
}

bool sbdpd_weight_round(struct sbdpd_weight *fixed, double complex weight)
{
	weight *= 1 << SBDPD_WEIGHT_BITS;
	if (!(cabs(weight) < INT32_MAX))
		return false;
	fixed->re = (int32_t)lround(creal(weight));
	fixed->im = (int32_t)lround(cimag(weight));
	return true;
}

void sbdpd_weights_read(const struct sbdpd_band_terms *terms, struct sbdpd_shape shape,
			double complex *weights)
{
	memset(weights, 0, sbdpd_shape_size(shape) * sizeof(*weights));
	for (const struct sbdpd_basis_term *t = terms->term; t < terms->term + terms->count; t++) {
		unsigned int term = sbdpd_term(t->near_power / 2, t->far_power / 2);

		if ((unsigned int)t->delay < shape.taps && term < shape.terms && !t->lag &&
		    !t->smoothing && !((t->near_power | t->far_power) & 1))
			weights[t->delay * shape.terms + term] = sbdpd_weight_value(t->weight);
	}
}

bool sbdpd_weights_write(struct sbdpd_band_terms *terms, unsigned int band, struct sbdpd_size size,
			 struct sbdpd_shape shape, const double complex *weights)
{
	for (unsigned int tap = 0; tap < size.taps; tap++) {
		for (unsigned int term = 0; term < sbdpd_terms(band, size.order); term++) {
			struct sbdpd_basis_term *t = &terms->term[terms->count++];
			unsigned int i, j;

			sbdpd_term_powers(term, &i, &j);
			t->delay = (int8_t)tap;
			t->near_power = 2 * i;
			t->far_power = 2 * j;
			if (!sbdpd_weight_round(&t->weight, weights[tap * shape.terms + term]))
				return false;
		}
	}
	return true;
}

double sbdpd_weight_growth(unsigned int band, unsigned int term, double near, double far)
{
	unsigned int k = SBDPD_BAND_K(band), i, j;

	sbdpd_term_powers(term, &i, &j);
	return pow(near, k + 1 + 2 * i) * pow(far, k + 2 * j);
}
