/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/* The stages that make the functions of each &enum sbdpd_family. stages.h includes this. */

static __always_inline struct pair *terms_at(const struct sbdpd_expanding *job,
					     enum sbdpd_family family, size_t n)
{
	return (struct pair *)job->terms + n / LANES * sbdpd_family_pairs(family, job->envelopes);
}

/* The monomials come in the order of sbdpd_term(). */
static void expand_powers(const struct sbdpd_expanding *job, size_t from, size_t to)
{
	const s16 *first = job->envelope[0], *second = job->envelope[1];
	struct pair *terms = terms_at(job, SBDPD_POWERS, from);
	u32 degree = job->degree;

	for (size_t n = from; n < to; n += LANES, terms += sbdpd_family_pairs(SBDPD_POWERS, 2)) {
		struct vec a = load(first + n), b = load(second + n);
		struct vec aa = times(a, a), ab = times(a, b), bb = times(b, b);

		terms[0] = zip(a, b);
		terms[1] = zip(aa, ab);
		terms[2] = zip(bb, times(aa, a));
		if (degree < 3)
			continue;
		terms[3] = zip(times(aa, b), times(bb, a));
		terms[4] = zip(times(bb, b), times(aa, aa));
		if (degree < 4)
			continue;
		terms[5] = zip(times(aa, ab), times(aa, bb));
		terms[6] = zip(times(ab, bb), times(bb, bb));
	}
}

/*
 * 2 |x| - 1, with no square root. x is folded into the first octant and turned towards the real
 * axis four times, each by half the angle before: 22.5 degrees, 11.25 ... What is left is within
 * 0.06%. The first turn also halves x, and takes out the gain of the others.
 *
 * Past its peak x shrinks again, but its envelope stays at 1, and never passes the result
 * elsewhere. Each step waits for the one before, so several vectors go side by side.
 */
static __always_inline void root_vectors(const struct sbdpd_rooting *job, size_t n, size_t vectors)
{
	static const s16 cosine = 14766, sine = 6116, tangent[] = { 6518, 3227, 1610 };
	struct vec i[SIDE_BY_SIDE], q[SIDE_BY_SIDE];

	for_each_unrolled(v, vectors) {
		struct phasors x = load_planes(job->scaled, n + v * LANES);
		struct vec high = greater(absolute(x.i), absolute(x.q));
		struct vec low = lesser(absolute(x.i), absolute(x.q));

		i[v] = plus(times(high, splat(cosine)), times(low, splat(sine)));
		q[v] = minus(times(low, splat(cosine)), times(high, splat(sine)));
	}
	for_each_unrolled(turn, ARRAY_SIZE(tangent)) {
		for_each_unrolled(v, vectors) {
			struct vec low = absolute_small(q[v]);

			q[v] = minus(low, times(i[v], splat(tangent[turn])));
			i[v] = plus(i[v], times(low, splat(tangent[turn])));
		}
	}
	for_each_unrolled(v, vectors) {
		struct vec x = minus(i[v], splat(8192));

		x = plus(x, x);
		store(job->out + n + v * LANES,
		      greater(plus(x, x), load(job->envelope + n + v * LANES)));
	}
}

static void root(const struct sbdpd_rooting *job, size_t from, size_t to)
{
	struct sbdpd_rooting at = *job;

	for (; from + SIDE_BY_SIDE * LANES <= to; from += SIDE_BY_SIDE * LANES)
		root_vectors(&at, from, SIDE_BY_SIDE);
	for (; from < to; from += LANES)
		root_vectors(&at, from, 1);
}

/*
 * Of Chebyshev's polynomials, T(j + k) = 2 T(j) T(k) - T(j - k), added up so that no part of it
 * passes 1. With T(0) just short of 1, a square never gives -1.
 */
static __always_inline struct vec chebyshev(struct vec first, struct vec second, struct vec apart)
{
	struct vec half = times(first, second);

	return plus(half, minus(half, apart));
}

static void expand_magnitude(const struct sbdpd_expanding *job, size_t from, size_t to)
{
	struct pair *terms = terms_at(job, SBDPD_MAGNITUDES, from);
	const s16 *magnitude = job->magnitude[0];
	u32 degree = job->degree;

	for (size_t n = from; n < to;
	     n += LANES, terms += sbdpd_family_pairs(SBDPD_MAGNITUDES, 1)) {
		struct vec one = splat(S16_MAX), t1 = load(magnitude + n);
		struct vec t2 = chebyshev(t1, t1, one), t3 = chebyshev(t2, t1, t1);
		struct vec t4 = chebyshev(t2, t2, one);

		terms[0] = zip(t1, t2);
		terms[1] = zip(t3, t4);
		if (degree > 4)
			terms[2] = zip(chebyshev(t3, t2, t1), chebyshev(t4, t2, t2));
		if (degree > 6)
			terms[3] = zip(chebyshev(t4, t3, t1), chebyshev(t4, t4, one));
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
		struct pair *terms = terms_at(&at, SBDPD_MAGNITUDES, n);
		struct vec t[2][SBDPD_MAX_ODD_DEGREE + 1], held = splat(0);
		u32 count = 0;

		for (u32 c = 0; c < 2; c++) {
			t[c][0] = splat(S16_MAX);
			t[c][1] = load(at.magnitude[c] + n);
			for (u32 k = 2; k <= at.degree; k++)
				t[c][k] = greater(chebyshev(t[c][1], t[c][k - 1], t[c][k - 2]),
						  splat(-S16_MAX));
		}
		for (u32 degree = 1; degree <= at.degree; degree++) {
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
		struct pair *terms = terms_at(&at, SBDPD_SMOOTHED, n);
		struct vec a = power_of(load(at.envelope[0] + n));
		struct vec b = power_of(load(at.envelope[1] + n)), s[SBDPD_SMOOTHINGS];

		for_each_unrolled(k, SBDPD_SMOOTHINGS) {
			s[k] = load(at.smoothed[k] + n);
			terms[k] = zip(s[k], times(s[k], a));
		}
		if (at.envelopes == 1)
			continue;
		for_each_unrolled(p, SBDPD_SMOOTHINGS / 2)
			terms[SBDPD_SMOOTHINGS + p] =
				zip(times(s[2 * p], b), times(s[2 * p + 1], b));
	}
}
