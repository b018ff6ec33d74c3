/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/*
 * The stages at the working rate, written once over vectors of Q15 values. Each path
 * defines LANES, the vector types and their operations, and then includes this file.
 * scalar.c, with one lane, says what each operation means.
 *
 * times() must never see -1 in both operands, the one case in which the instruction sets
 * disagree. Hence the factors that stop just short of one.
 */

struct phasors {
	struct vec i;
	struct vec q;
};

static __always_inline struct phasors load_planes(struct sbdpd_planes planes, size_t n)
{
	return (struct phasors){ load(planes.i + (ptrdiff_t)n), load(planes.q + (ptrdiff_t)n) };
}

static __always_inline void store_planes(struct sbdpd_planes planes, size_t n, struct phasors x)
{
	store(planes.i + n, x.i);
	store(planes.q + n, x.q);
}

static __always_inline struct phasors product(struct phasors x, struct phasors y)
{
	return (struct phasors){
		minus(times(x.i, y.i), times(x.q, y.q)),
		plus(times(x.i, y.q), times(x.q, y.i)),
	};
}

static __always_inline struct vec within(struct vec x, struct vec low, struct vec high)
{
	return lesser(greater(x, low), high);
}

/* x << shift, stopping short of -1 and 1. */
static __always_inline struct vec raised(struct vec x, u32 shift)
{
	s16 most = (s16)(S16_MAX >> shift);

	return shifted(within(x, splat((s16)-most), splat(most)), shift);
}

static void pair_up(const struct sbdpd_pairing *job, size_t from, size_t to)
{
	struct sbdpd_pairing at = *job;

	for (size_t n = from; n < to; n += LANES) {
		struct vec old[4], new[4];

		if (at.single) {
			load_apart(at.in + 2 * n, &old[0], &old[1]);
			load_apart(at.in + 2 * n + 2, &new[0], &new[1]);
			store_words(at.words[0] + n, old[0], new[0], old[1], new[1]);
			continue;
		}
		load_four(at.in + 4 * n, old);
		load_four(at.in + 4 * n + 4, new);
		store_words(at.words[0] + n, old[0], new[0], old[1], new[1]);
		store_words(at.words[1] + n, old[2], new[2], old[3], new[3]);
	}
}

static void mix(const struct sbdpd_mixing *job, size_t from, size_t to)
{
	struct phasors base = { splat(job->base_i), splat(job->base_q) };
	struct sbdpd_mixing at = *job;

	for (size_t n = from; n < to; n += LANES) {
		struct phasors x;

		load_apart(at.in + 2 * n, &x.i, &x.q);
		store_planes(at.out, n, product(x, product(base, load_planes(at.table, n))));
	}
}

static void split(const struct sbdpd_mixing *job, size_t from, size_t to)
{
	struct sbdpd_mixing at = *job;

	for (size_t n = from; n < to; n += LANES) {
		struct phasors x;

		load_apart(at.in + 2 * n, &x.i, &x.q);
		store_planes(at.out, n, x);
	}
}

static void add(const struct sbdpd_adding *job, size_t from, size_t to)
{
	struct sbdpd_adding at = *job;

	for (size_t n = from; n < to; n += LANES) {
		struct phasors x = load_planes(at.in, n), y = load_planes(at.out, n);

		store_planes(at.out, n, (struct phasors){ plus(x.i, y.i), plus(x.q, y.q) });
	}
}

/* @share of an octagon that lies just inside |x|. */
static __always_inline struct vec share_of(struct phasors x, s16 share)
{
	struct vec i = absolute(x.i), q = absolute(x.q);

	return greater(times(greater(i, q), splat(share)),
		       times(plus(i, q), splat((s16)(share * 181 >> 8))));
}

/* A new record is rare, so the lanes are seldom looked at one by one. */
static __always_inline void raise_to_top(s16 *record, struct vec x)
{
	s16 lanes[LANES];

	if (!counts_added(count_above(splat(0), x, splat(*record))))
		return;
	store(lanes, x);
	for (size_t lane = 0; lane < LANES; lane++)
		*record = max_t(s16, *record, lanes[lane]);
}

/*
 * The carrier is first taken to one half at its peak. Past the peak the envelope stays at
 * 1, and (1 - excess)^2 shrinks the carrier without turning it: clipping I and Q apart
 * would throw the injection onto other frequencies.
 */
static void scale(const struct sbdpd_scaling *job, size_t from, size_t to)
{
	struct vec over = splat(0), top = splat(0);
	struct sbdpd_scaling at = *job;

	for (size_t n = from; n < to; n += LANES) {
		struct phasors x = load_planes(at.in, n);
		struct vec i = raised(times(x.i, splat(at.gain)), at.gain_shift);
		struct vec q = raised(times(x.q, splat(at.gain)), at.gain_shift);
		struct vec power = plus(times(i, i), times(q, q));
		struct vec excess = greater(minus(power, splat(SBDPD_PEAK_POWER)), splat(0));
		struct vec shrink = minus(splat(32764), excess);

		over = count_above(over, excess, splat(0));
		top = greater(top, excess);
		store(at.limit + n, plus(load(at.limit_in + n), share_of(x, at.cap)));
		store(at.envelope + n, raised(minus(power, splat(4096)), 3));
		shrink = times(shrink, shrink);
		i = times(i, shrink);
		q = times(q, shrink);
		store_planes(at.out, n, (struct phasors){ plus(i, i), plus(q, q) });
	}
	*at.over_peak += counts_added(over);
	raise_to_top(at.top_excess, top);
}

static void multiply(const struct sbdpd_multiplying *job, size_t from, size_t to)
{
	struct sbdpd_multiplying at = *job;

	for (size_t n = from; n < to; n += LANES) {
		struct phasors x = load_planes(at.first, n), y = load_planes(at.second, n);

		if (at.conjugate)
			y.q = minus(splat(0), y.q);
		store_planes(at.out, n, product(x, y));
	}
}

#include "families.h"

#define FEW_PAIRS	7
#define FEW_TAPS	3

static __always_inline void weigh_pairs(const struct sbdpd_weighing *job, size_t pairs,
					size_t from, size_t to)
{
	size_t stride = sbdpd_family_pairs(job->tap->family, job->envelopes);
	const struct pair *terms = (const struct pair *)job->terms + from / LANES * stride;
	struct weights real[FEW_PAIRS], imaginary[FEW_PAIRS];
	struct total first_i = sum_from(job->tap->constant[0], 15);
	struct total first_q = sum_from(job->tap->constant[1], 15);
	struct sbdpd_planes out = job->out;

	for_each_unrolled(p, pairs) {
		real[p] = load_weights(&job->tap->weight[0][2 * p]);
		imaginary[p] = load_weights(&job->tap->weight[1][2 * p]);
	}
	for (size_t n = from; n < to; n += LANES, terms += stride) {
		struct total i = first_i, q = first_q;

		for_each_unrolled(p, pairs) {
			i = weighted(i, terms[p], real[p]);
			q = weighted(q, terms[p], imaginary[p]);
		}
		store_planes(out, n, (struct phasors){ narrow(i, 15), narrow(q, 15) });
	}
}

static void weigh_many(const struct sbdpd_weighing *job, size_t from, size_t to)
{
	const struct sbdpd_tap_program *tap = job->tap;
	size_t stride = sbdpd_family_pairs(tap->family, job->envelopes), pairs = tap->pairs;
	const struct pair *terms = (const struct pair *)job->terms + from / LANES * stride;
	struct sbdpd_planes out = job->out;

	for (size_t n = from; n < to; n += LANES, terms += stride) {
		struct total i = sum_from(tap->constant[0], 15), q = sum_from(tap->constant[1], 15);

		for (size_t p = 0; p < pairs; p++) {
			i = weighted(i, terms[p], load_weights(&tap->weight[0][2 * p]));
			q = weighted(q, terms[p], load_weights(&tap->weight[1][2 * p]));
		}
		store_planes(out, n, (struct phasors){ narrow(i, 15), narrow(q, 15) });
	}
}

/* With the number of terms a constant, the weights stay in registers. */
static void weigh(const struct sbdpd_weighing *job, size_t from, size_t to)
{
	switch (job->tap->pairs) {
	case 1:
		weigh_pairs(job, 1, from, to);
		break;
	case 2:
		weigh_pairs(job, 2, from, to);
		break;
	case 3:
		weigh_pairs(job, 3, from, to);
		break;
	case 4:
		weigh_pairs(job, 4, from, to);
		break;
	case 5:
		weigh_pairs(job, 5, from, to);
		break;
	case FEW_PAIRS:
		weigh_pairs(job, FEW_PAIRS, from, to);
		break;
	default:
		weigh_many(job, from, to);
	}
}

static void hold(const struct sbdpd_holding *job, size_t from, size_t to)
{
	const s16 *most = job->in - __builtin_ctz(job->delays);
	struct sbdpd_holding at = *job;

	do {
		const s16 *next;

		at.delays &= at.delays - 1;
		next = at.delays ? at.in - __builtin_ctz(at.delays) : most;
		for (size_t n = from; n < to; n += LANES)
			store(at.out + n, greater(load(most + n), load(next + n)));
		most = at.out;
	} while (at.delays & (at.delays - 1));
}

static __always_inline void sum_tap(struct total *i, struct total *q,
				    const struct sbdpd_factors *tap, size_t n)
{
	struct phasors u = load_planes(tap->u, n), g = load_planes(tap->gain, n);

	*i = dot(*i, zip(u.i, u.q), zip(g.i, minus(splat(0), g.q)));
	*q = dot(*q, zip(u.i, u.q), zip(g.q, g.i));
}

/* The first @few taps are a constant number, and any @more are looped over. */
static __always_inline void sum_taps(const struct sbdpd_summing *job, size_t few, bool more,
				     size_t from, size_t to)
{
	struct sbdpd_summing at = *job;
	struct sbdpd_factors tap[FEW_TAPS];
	struct vec capped = splat(0);

	for_each_unrolled(t, few)
		tap[t] = at.tap[t];
	for (size_t n = from; n < to; n += LANES) {
		struct vec high = raised(load(at.limit + n), at.headroom);
		struct vec low = minus(splat(0), high);
		struct total i = no_sum(at.shift), q = no_sum(at.shift);
		struct phasors x;

		for_each_unrolled(t, few)
			sum_tap(&i, &q, &tap[t], n);
		for (size_t t = few; more && t < at.taps; t++)
			sum_tap(&i, &q, &at.tap[t], n);
		x = (struct phasors){ narrow(i, at.shift), narrow(q, at.shift) };
		if (at.pilot) {
			x.i = plus(x.i, times(load(at.u.i + n), load(at.pilot + n)));
			x.q = plus(x.q, times(load(at.u.q + n), load(at.pilot + n)));
		}
		capped = count_above(capped, greater(absolute(x.i), absolute(x.q)), high);
		store_planes(at.out, n,
			     (struct phasors){ within(x.i, low, high), within(x.q, low, high) });
	}
	*at.caps += counts_added(capped);
}

static void sum(const struct sbdpd_summing *job, size_t from, size_t to)
{
	switch (job->taps) {
	case 1:
		sum_taps(job, 1, false, from, to);
		break;
	case 2:
		sum_taps(job, 2, false, from, to);
		break;
	case FEW_TAPS:
		sum_taps(job, FEW_TAPS, false, from, to);
		break;
	default:
		sum_taps(job, 0, true, from, to);
	}
}

static void mirror(const struct sbdpd_mirroring *job, size_t from, size_t to)
{
	struct sbdpd_modulator_program program = *job->program;
	struct sbdpd_mirroring at = *job;

	for (size_t n = from; n < to; n += LANES) {
		struct total i = no_sum(15), q = no_sum(15);
		struct phasors x;

		for (size_t t = 0; t < program.taps; t++) {
			load_apart(at.in - 2 * (size_t)program.delay[t] + 2 * n, &x.i, &x.q);
			i = weighted(i, zip(x.i, x.q), load_weights(program.weight[t][0]));
			q = weighted(q, zip(x.i, x.q), load_weights(program.weight[t][1]));
		}
		x.i = plus(narrow(i, 15), splat(program.offset[0]));
		x.q = plus(narrow(q, 15), splat(program.offset[1]));
		store_planes(at.out, n, x);
	}
}

/*
 * The usual case of merge(), in which one stream is scaled down and added to one other, or to
 * the base. Only one value is rounded, so 16 bits give the same sum.
 */
static void merge_two(const struct sbdpd_merging *job, size_t from, size_t to)
{
	struct sbdpd_planes whole = job->in[0], scaled = job->in[job->ins - 1];
	struct vec share = splat((s16)(2 * job->weight[job->ins - 1]));
	const s16 *base = job->base;
	s16 *out = job->out;

	for (size_t n = from; n < to; n += LANES) {
		struct phasors x = load_planes(scaled, n);
		struct vec early, late;

		x = (struct phasors){ times(x.i, share), times(x.q, share) };
		if (base) {
			interleave(x.i, x.q, &early, &late);
			early = plus(early, load(base + 2 * n));
			late = plus(late, load(base + 2 * n + LANES));
		} else {
			interleave(plus(x.i, load(whole.i + n)), plus(x.q, load(whole.q + n)),
				   &early, &late);
		}
		store(out + 2 * n, early);
		store(out + 2 * n + LANES, late);
	}
}

/* The base shares its products with the first stream, and the others go two at a time. */
static void merge_many(const struct sbdpd_merging *job, size_t from, size_t to)
{
	struct pair first_weights = zip(splat(job->weight[0]), splat(job->base_weight));
	struct sbdpd_planes first = job->in[0];
	const s16 *base = job->base;
	size_t ins = job->ins;
	s16 *out = job->out;

	for (size_t n = from; n < to; n += LANES) {
		struct phasors x = load_planes(first, n), y = { splat(0), splat(0) };
		struct total i, q;

		if (base)
			load_apart(base + 2 * n, &y.i, &y.q);
		i = dot(no_sum(SBDPD_ROW_BITS), zip(x.i, y.i), first_weights);
		q = dot(no_sum(SBDPD_ROW_BITS), zip(x.q, y.q), first_weights);
		for (size_t s = 1; s < ins; s += 2) {
			struct pair by = zip(splat(job->weight[s]), splat(job->weight[s + 1]));

			x = load_planes(job->in[s], n);
			y = load_planes(job->in[s + 1 < ins ? s + 1 : s], n);
			i = dot(i, zip(x.i, y.i), by);
			q = dot(q, zip(x.q, y.q), by);
		}
		interleave(narrow(i, SBDPD_ROW_BITS), narrow(q, SBDPD_ROW_BITS), &x.i, &x.q);
		store(out + 2 * n, x.i);
		store(out + 2 * n + LANES, x.q);
	}
}

static void merge(const struct sbdpd_merging *job, size_t from, size_t to)
{
	const s16 one = 1 << SBDPD_ROW_BITS;

	if (job->ins + !!job->base == 2 && (job->base ? job->base_weight : job->weight[0]) == one &&
	    job->weight[job->ins - 1] < one)
		merge_two(job, from, to);
	else
		merge_many(job, from, to);
}

/*
 * A row's weights are h cos and h sin. Since x e^jw + y e^-jw = (x + y) cos w +
 * j (x - y) sin w, two signals at opposite frequencies cost no more than one.
 */
static void weave(const struct sbdpd_weaving *job, size_t from, size_t to)
{
	struct sbdpd_weaving at = *job;

	for (size_t n = from; n < to; n += LANES) {
		struct phasors x = load_planes(at.first, n), y = load_planes(at.second, n);

		store_words(at.words + n, plus(x.i, y.i), minus(y.q, x.q),
			    plus(x.q, y.q), minus(x.i, y.i));
	}
}

/* Two outputs at a time share the loads of the weights, and the adding up of the lanes. */
static void decimate(const struct sbdpd_decimating *job, size_t from, size_t to)
{
	struct sbdpd_decimating at = *job;

	for (size_t n = from; n < to; n += 2) {
		const s16 *first = at.in + 2 * n * at.ratio;
		const s16 *second = n + 1 < to ? first + 2 * (size_t)at.ratio : first;
		struct total total[4];
		s16 out[4];

		for_each_unrolled(row, 4)
			total[row] = no_sum(0);
		for (size_t k = 0; k < 2 * (size_t)at.length; k += 2 * LANES) {
			for_each_unrolled(row, 4)
				total[row] = dot(total[row], load_pairs(at.weights[row % 2] + k),
						 load_pairs((row < 2 ? first : second) + k));
		}
		store_four_sums(out, total, at.bits);
		if (n + 1 < to)
			memcpy(at.out + 2 * n, out, sizeof(out));
		else
			memcpy(at.out + 2 * n, out, sizeof(out) / 2);
	}
}

static void frame(const struct sbdpd_framing *job, size_t from, size_t to)
{
	struct sbdpd_framing at = *job;

	for (size_t n = from; n < to; n += LANES) {
		struct phasors x = load_planes(at.carrier[0], n), y = load_planes(at.carrier[1], n);

		store_words((struct sbdpd_word *)at.out + n, x.i, x.q, y.i, y.q);
	}
}

const struct sbdpd_path PATH = {
	.lanes = LANES,
	.interpolate = interpolate,
	.pair_up = pair_up,
	.mix = mix,
	.split = split,
	.add = add,
	.scale = scale,
	.multiply = multiply,
	.pool = pool,
	.smooth = smooth,
	.root = root,
	.expand_powers = expand_powers,
	.expand_magnitudes = expand_magnitudes,
	.expand_smoothed = expand_smoothed,
	.weigh = weigh,
	.hold = hold,
	.sum = sum,
	.mirror = mirror,
	.merge = merge,
	.weave = weave,
	.rails = rails,
	.decimate = decimate,
	.frame = frame,
};
