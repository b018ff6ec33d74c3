// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/* The path that needs no FPU, and the definition of what the other paths compute. */
#include "fixed.h"
#include "path.h"

#define PATH	sbdpd_path_scalar
#define LANES	1
#define STEPS	4
#define SIDE_BY_SIDE 1

/* A vector of Q15 values. */
struct vec {
	s32 x;
};

/* Two vectors, ready for dot(). */
struct pair {
	s16 x[2];
} __aligned(4);

/* A pair that is the same in every lane. */
struct weights {
	struct pair pair;
};

/* A vector of 32-bit sums. Its users keep it from overflowing. */
struct total {
	s32 x;
};

static __always_inline struct vec splat(s16 x)
{
	return (struct vec){ x };
}

static __always_inline struct vec load(const s16 *from)
{
	return splat(*from);
}

static __always_inline void store(s16 *to, struct vec a)
{
	*to = (s16)a.x;
}

static __always_inline void load_apart(const s16 *from, struct vec *even, struct vec *odd)
{
	*even = load(from);
	*odd = load(from + 1);
}

/* Takes the lanes of @even and @odd in turn, which fills two vectors. */
static __always_inline void interleave(struct vec even, struct vec odd, struct vec *early,
				       struct vec *late)
{
	*early = even;
	*late = odd;
}

static __always_inline void load_four(const s16 *from, struct vec *parts)
{
	for_each_unrolled(part, 4)
		parts[part] = load(from + part);
}

static __always_inline void store_words(struct sbdpd_word *to, struct vec i0, struct vec i1,
					struct vec q0, struct vec q1)
{
	*to = (struct sbdpd_word){ { (s16)i0.x, (s16)i1.x }, { (s16)q0.x, (s16)q1.x } };
}

static __always_inline struct vec plus(struct vec a, struct vec b)
{
	return (struct vec){ sbdpd_saturate(a.x + b.x) };
}

static __always_inline struct vec minus(struct vec a, struct vec b)
{
	return (struct vec){ sbdpd_saturate(a.x - b.x) };
}

static __always_inline struct vec times(struct vec a, struct vec b)
{
	return (struct vec){ (a.x * b.x + (1 << 14)) >> 15 };
}

static __always_inline struct vec lesser(struct vec a, struct vec b)
{
	return a.x < b.x ? a : b;
}

static __always_inline struct vec greater(struct vec a, struct vec b)
{
	return a.x > b.x ? a : b;
}

static __always_inline struct vec absolute(struct vec a)
{
	return (struct vec){ sbdpd_saturate(a.x < 0 ? -a.x : a.x) };
}

/* @a must not be -1. */
static __always_inline struct vec absolute_small(struct vec a)
{
	return (struct vec){ a.x < 0 ? -a.x : a.x };
}

/* The result must fit. */
static __always_inline struct vec shifted(struct vec a, u32 shift)
{
	return (struct vec){ a.x * (1 << shift) };
}

static __always_inline struct vec count_above(struct vec count, struct vec a, struct vec b)
{
	return (struct vec){ count.x + (a.x > b.x) };
}

static __always_inline struct pair zip(struct vec a, struct vec b)
{
	return (struct pair){ { (s16)a.x, (s16)b.x } };
}

/* Neighbours form a pair. Which lane each pair lands in is the path's own affair. */
static __always_inline struct pair load_pairs(const s16 *from)
{
	return *(const struct pair *)from;
}

/* Starts a sum that is to be narrowed by @shift. A path may do its rounding here or there. */
static __always_inline struct total no_sum(u32 shift)
{
	return (struct total){ 1 << shift >> 1 };
}

/* The same from @start. */
static __always_inline struct total sum_from(s32 start, u32 shift)
{
	return (struct total){ start + no_sum(shift).x };
}

static __always_inline struct total dot(struct total sum, struct pair a, struct pair b)
{
#ifdef __ARM_FEATURE_SIMD32
	/*
	 * This works in core registers, so it is there when NEON is not to be had. Left free
	 * to move it, GCC gathers the loads first and runs out of registers.
	 */
	asm volatile("smlad %0, %1, %2, %0" : "+r"(sum.x) : "r"(a), "r"(b));
	return sum;
#else
	return (struct total){ sum.x + a.x[0] * b.x[0] + a.x[1] * b.x[1] };
#endif
}

static __always_inline struct weights load_weights(const s16 *from)
{
	return (struct weights){ load_pairs(from) };
}

static __always_inline struct total weighted(struct total sum, struct pair a, struct weights by)
{
	return dot(sum, a, by.pair);
}

static __always_inline struct vec narrow(struct total sum, u32 shift)
{
	return (struct vec){ sbdpd_saturate(sum.x >> shift) };
}

/* Adds up the lanes of each of four sums, and rounds and narrows the four results. */
static __always_inline void store_four_sums(s16 *to, const struct total *sums, u32 shift)
{
	for_each_unrolled(n, 4)
		to[n] = (s16)sbdpd_saturate((s32)sbdpd_round(sums[n].x, shift));
}

static __always_inline u32 counts_added(struct vec count)
{
	return count.x;
}

static void rails(const struct sbdpd_counting *job, size_t from, size_t to)
{
	const s16 *x = job->values;
	u32 count = 0;

#pragma GCC unroll 8
	for (size_t n = from; n < to; n++)
		if (__builtin_expect((u32)(x[n] + S16_MAX - 1) > 2 * (S16_MAX - 1), 0))
			count++;
	*job->saturations += count;
}

/* One phase of @steps steps, which share the loads of the weights. */
static __always_inline void interpolate_steps(const struct sbdpd_pass *pass, size_t phase,
					      size_t first, size_t steps)
{
	struct total i[STEPS], q[STEPS];
	size_t pitch = 2 * (size_t)pass->phases, at;

	for_each_unrolled(s, steps) {
		i[s] = no_sum(SBDPD_ROW_BITS);
		q[s] = no_sum(SBDPD_ROW_BITS);
	}
	for (u32 r = 0; r < pass->rows; r++) {
		const struct sbdpd_row *row = pass->row[r];
		const struct sbdpd_word *word = row->words + first;
		const s16 *weight = row->weights[phase * row->taps];
		const s16 *end = weight + 2 * (size_t)row->taps;

		do {
			struct weights by = load_weights(weight);

			for_each_unrolled(s, steps) {
				i[s] = weighted(i[s], load_pairs(word[s].i), by);
				q[s] = weighted(q[s], load_pairs(word[s].q), by);
			}
			word += row->stride;
			weight += 2;
		} while (weight != end);
	}
	at = 2 * (first * pass->phases + phase);
	if (pass->base) {
		for_each_unrolled(s, steps) {
			i[s].x += pass->base[at + s * pitch] * pass->base_weight;
			q[s].x += pass->base[at + s * pitch + 1] * pass->base_weight;
		}
	}
	for_each_unrolled(s, steps) {
		store(pass->out + at + s * pitch, narrow(i[s], SBDPD_ROW_BITS));
		store(pass->out + at + s * pitch + 1, narrow(q[s], SBDPD_ROW_BITS));
	}
}

static void interpolate(const struct sbdpd_pass *pass, size_t from, size_t to)
{
	for (; from + STEPS <= to; from += STEPS)
		for (size_t phase = 0; phase < pass->phases; phase++)
			interpolate_steps(pass, phase, from, STEPS);
	for (; from < to; from++)
		for (size_t phase = 0; phase < pass->phases; phase++)
			interpolate_steps(pass, phase, from, 1);
}

#include "stages.h"
