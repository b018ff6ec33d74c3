/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/* The stages that make the functions of each &enum sbdpd_family. stages.h includes this. */

static __always_inline struct pair *terms_at(void *terms, enum sbdpd_family family, size_t n)
{
	return (struct pair *)terms + n / LANES * sbdpd_family_pairs(family);
}

/* The monomials come in the order of sbdpd_term(). */
static void expand_powers(const struct sbdpd_expanding *job, size_t from, size_t to)
{
	struct sbdpd_expanding at = *job;

	for (size_t n = from; n < to; n += LANES) {
		struct pair *terms = terms_at(at.terms, SBDPD_POWERS, n);
		struct vec a = load(at.envelope[0] + n), b = load(at.envelope[1] + n);
		struct vec aa = times(a, a), ab = times(a, b), bb = times(b, b);

		terms[0] = zip(splat(S16_MAX), a);
		terms[1] = zip(b, aa);
		terms[2] = zip(ab, bb);
		if (at.degree < 3)
			continue;
		terms[3] = zip(times(aa, a), times(aa, b));
		terms[4] = zip(times(bb, a), times(bb, b));
		if (at.degree < 4)
			continue;
		terms[5] = zip(times(aa, aa), times(aa, ab));
		terms[6] = zip(times(aa, bb), times(ab, bb));
		terms[7] = zip(times(bb, bb), splat(0));
	}
}

/*
 * 2 |x| - 1, with no square root. x is folded into the first octant and turned towards the real
 * axis four times, each by half the angle before: 22.5 degrees, 11.25 ... What is left is within
 * 0.06%. The first turn also halves x, and takes out the gain of the others.
 *
 * Past its peak x shrinks again, but @envelope stays at 1, and never passes the result elsewhere.
 */
static __always_inline struct vec magnitude(struct phasors x, struct vec envelope)
{
	static const s16 cosine = 14766, sine = 6116, tangent[] = { 6518, 3227, 1610 };
	struct vec i = absolute(x.i), q = absolute(x.q), high = greater(i, q), low = lesser(i, q);

	i = plus(times(high, splat(cosine)), times(low, splat(sine)));
	q = minus(times(low, splat(cosine)), times(high, splat(sine)));
	for_each_unrolled(turn, ARRAY_SIZE(tangent)) {
		low = absolute(q);
		q = minus(low, times(i, splat(tangent[turn])));
		i = plus(i, times(low, splat(tangent[turn])));
	}
	i = minus(i, splat(8192));
	i = plus(i, i);
	return greater(plus(i, i), envelope);
}

/* The next Chebyshev polynomial, 2 x t - before, added up so that no part of it passes 1. */
static __always_inline struct vec chebyshev(struct vec x, struct vec t, struct vec before)
{
	struct vec half = times(x, t);

	return plus(half, minus(half, before));
}

static void expand_magnitude(const struct sbdpd_expanding *job, size_t from, size_t to)
{
	struct sbdpd_expanding at = *job;

	for (size_t n = from; n < to; n += LANES) {
		struct pair *terms = terms_at(at.terms, SBDPD_MAGNITUDES, n);
		struct vec x = magnitude(load_planes(at.scaled[0], n), load(at.envelope[0] + n));
		struct vec even = splat(S16_MAX), odd = x;

		terms[0] = zip(even, odd);
		for_each_unrolled(p, SBDPD_MAX_DEGREE / 2) {
			if (2 * p + 2 > at.degree)
				break;
			even = chebyshev(x, odd, even);
			odd = chebyshev(x, even, odd);
			terms[p + 1] = zip(even, odd);
		}
	}
}

static void expand_magnitudes(const struct sbdpd_expanding *job, size_t from, size_t to)
{
	struct sbdpd_expanding at = *job;

	if (at.envelopes == 1) {
		expand_magnitude(job, from, to);
		return;
	}
	for (size_t n = from; n < to; n += LANES) {
		struct pair *terms = terms_at(at.terms, SBDPD_MAGNITUDES, n);
		struct vec t[2][SBDPD_MAX_ODD_DEGREE + 1], held = splat(0);
		u32 count = 0;

		for (u32 c = 0; c < 2; c++) {
			t[c][0] = splat(S16_MAX);
			t[c][1] = magnitude(load_planes(at.scaled[c], n), load(at.envelope[c] + n));
			for (u32 k = 2; k <= at.degree; k++)
				t[c][k] = greater(chebyshev(t[c][1], t[c][k - 1], t[c][k - 2]),
						  splat(-S16_MAX));
		}
		for (u32 degree = 0; degree <= at.degree; degree++) {
			for (u32 j = 0; j <= degree; j++, count++) {
				struct vec next = times(t[0][degree - j], t[1][j]);

				if (count & 1)
					*terms++ = zip(held, next);
				held = next;
			}
		}
		if (count & 1)
			*terms = zip(held, splat(0));
	}
}

/* From an envelope, in -1..1, to the power that it stands for. */
static __always_inline struct vec power_of(struct vec envelope)
{
	return plus(times(envelope, splat(1 << 14)), splat(1 << 14));
}

static void pool(const struct sbdpd_pooling *job, size_t from, size_t to)
{
	struct sbdpd_pooling at = *job;

	for (size_t n = from; n < to; n += LANES) {
		struct vec a = power_of(load(at.envelope[0] + n));
		struct vec b = power_of(load(at.envelope[1] + n));

		store(at.out + n, plus(b, times(minus(a, b), splat(at.first_share))));
	}
}

static void smooth(const struct sbdpd_smoothing *job, size_t from, size_t to)
{
	struct sbdpd_smoothing at = *job;

	for (size_t n = from; n < to; n += LANES) {
		struct vec x = load(at.in + n);

		store(at.out + n, plus(x, times(minus(load(at.past + n), x), splat(at.share))));
	}
}

static void expand_smoothed(const struct sbdpd_expanding *job, size_t from, size_t to)
{
	struct sbdpd_expanding at = *job;

	for (size_t n = from; n < to; n += LANES) {
		struct pair *terms = terms_at(at.terms, SBDPD_SMOOTHED, n);
		struct vec a = power_of(load(at.envelope[0] + n));
		struct vec b = power_of(load(at.envelope[1] + n)), s[SBDPD_SMOOTHINGS];

		for_each_unrolled(k, SBDPD_SMOOTHINGS) {
			s[k] = load(at.smoothed[k] + n);
			terms[k] = zip(s[k], times(s[k], a));
		}
		if (at.envelopes == 1)
			continue;
		for_each_unrolled(p, SBDPD_SMOOTHINGS / 2)
			terms[SBDPD_SMOOTHINGS + p] = zip(times(s[2 * p], b), times(s[2 * p + 1], b));
	}
}
