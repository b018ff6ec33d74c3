// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/* NEON, for arm64 and for 32-bit ARM. */
#include "path.h"

#if defined(__KERNEL__) && defined(__aarch64__)
#include <asm/neon-intrinsics.h>
#else
#include <arm_neon.h>
#endif

/*
 * The small cores run in order and take several cycles over each instruction, so a vector
 * here is as many registers as there is room for, to give them independent work.
 */
#ifdef __aarch64__
#define REGS			2
#define FOUR_PHASE_STEPS	8
#define EIGHT_PHASE_STEPS	4
#else
#define REGS			1
#define FOUR_PHASE_STEPS	4
#define EIGHT_PHASE_STEPS	2
#endif

#define PATH		sbdpd_path_neon
#define LANES		(8 * REGS)
#define SIDE_BY_SIDE	2

struct vec {
	int16x8_t x[REGS];
};

struct pair {
	struct vec a;
	struct vec b;
};

struct weights {
	int16x4_t x;
};

struct total {
	int32x4_t low[REGS];
	int32x4_t high[REGS];
};

/* A vector whose register r is @value. */
#define EACH(value) ({					\
	struct vec each;				\
	for_each_unrolled(r, REGS)			\
		each.x[r] = (value);			\
	each;						\
})

static __always_inline struct vec splat(s16 x)
{
	return EACH(vdupq_n_s16(x));
}

static __always_inline struct vec load(const s16 *from)
{
	return EACH(vld1q_s16(from + 8 * r));
}

static __always_inline void store(s16 *to, struct vec a)
{
	for_each_unrolled(r, REGS)
		vst1q_s16(to + 8 * r, a.x[r]);
}

static __always_inline void load_apart(const s16 *from, struct vec *even, struct vec *odd)
{
	for_each_unrolled(r, REGS) {
		int16x8x2_t both = vld2q_s16(from + 16 * r);

		even->x[r] = both.val[0];
		odd->x[r] = both.val[1];
	}
}

static __always_inline void interleave(struct vec even, struct vec odd, struct vec *early,
				       struct vec *late)
{
	*early = EACH(vzipq_s16(even.x[0], odd.x[0]).val[r]);
	*late = EACH(vzipq_s16(even.x[REGS - 1], odd.x[REGS - 1]).val[2 - REGS + r]);
}

static __always_inline void load_four(const s16 *from, struct vec *parts)
{
	for_each_unrolled(r, REGS) {
		int16x8x4_t all = vld4q_s16(from + 32 * r);

		for_each_unrolled(part, 4)
			parts[part].x[r] = all.val[part];
	}
}

static __always_inline void store_words(struct sbdpd_word *to, struct vec i0, struct vec i1,
					struct vec q0, struct vec q1)
{
	for_each_unrolled(r, REGS)
		vst4q_s16((s16 *)(to + 8 * r),
			  ((int16x8x4_t){ { i0.x[r], i1.x[r], q0.x[r], q1.x[r] } }));
}

static __always_inline struct vec plus(struct vec a, struct vec b)
{
	return EACH(vqaddq_s16(a.x[r], b.x[r]));
}

static __always_inline struct vec minus(struct vec a, struct vec b)
{
	return EACH(vqsubq_s16(a.x[r], b.x[r]));
}

static __always_inline struct vec times(struct vec a, struct vec b)
{
	return EACH(vqrdmulhq_s16(a.x[r], b.x[r]));
}

static __always_inline struct vec lesser(struct vec a, struct vec b)
{
	return EACH(vminq_s16(a.x[r], b.x[r]));
}

static __always_inline struct vec greater(struct vec a, struct vec b)
{
	return EACH(vmaxq_s16(a.x[r], b.x[r]));
}

static __always_inline struct vec absolute(struct vec a)
{
	return EACH(vqabsq_s16(a.x[r]));
}

#define absolute_small absolute

static __always_inline struct vec shifted(struct vec a, u32 shift)
{
	return EACH(vshlq_s16(a.x[r], vdupq_n_s16((s16)shift)));
}

static __always_inline struct vec count_above(struct vec count, struct vec a, struct vec b)
{
	return EACH(vsubq_s16(count.x[r], vreinterpretq_s16_u16(vcgtq_s16(a.x[r], b.x[r]))));
}

static __always_inline struct pair zip(struct vec a, struct vec b)
{
	return (struct pair){ a, b };
}

/* Every lane ends in one total, so it does not matter which values share one. */
static __always_inline struct pair load_pairs(const s16 *from)
{
	return zip(load(from), load(from + LANES));
}

static __always_inline struct total no_sum(u32 shift)
{
	return (struct total){};
}

static __always_inline struct total sum_from(s32 start, u32 shift)
{
	struct total sum;

	for_each_unrolled(r, REGS) {
		sum.low[r] = vdupq_n_s32(start);
		sum.high[r] = sum.low[r];
	}
	return sum;
}

static __always_inline struct total add_products(struct total sum, struct vec a, struct vec b)
{
	for_each_unrolled(r, REGS) {
		sum.low[r] = vmlal_s16(sum.low[r], vget_low_s16(a.x[r]), vget_low_s16(b.x[r]));
#ifdef __aarch64__
		sum.high[r] = vmlal_high_s16(sum.high[r], a.x[r], b.x[r]);
#else
		sum.high[r] = vmlal_s16(sum.high[r], vget_high_s16(a.x[r]), vget_high_s16(b.x[r]));
#endif
	}
	return sum;
}

static __always_inline struct total dot(struct total sum, struct pair a, struct pair b)
{
	return add_products(add_products(sum, a.a, b.a), a.b, b.b);
}

/* Adds the low or the high half of @x, times one lane of @by. */
#define add_low(sum, x, by, lane)	vmlal_lane_s16(sum, vget_low_s16(x), by, lane)
#ifdef __aarch64__
#define add_high(sum, x, by, lane)	vmlal_high_lane_s16(sum, x, by, lane)
#else
#define add_high(sum, x, by, lane)	vmlal_lane_s16(sum, vget_high_s16(x), by, lane)
#endif

static __always_inline struct weights load_weights(const s16 *from)
{
	return (struct weights){ vreinterpret_s16_s32(vld1_dup_s32((const void *)from)) };
}

static __always_inline struct total weighted(struct total sum, struct pair a, struct weights by)
{
	for_each_unrolled(r, REGS) {
		sum.low[r] = add_low(sum.low[r], a.a.x[r], by.x, 0);
		sum.high[r] = add_high(sum.high[r], a.a.x[r], by.x, 0);
	}
	for_each_unrolled(r, REGS) {
		sum.low[r] = add_low(sum.low[r], a.b.x[r], by.x, 1);
		sum.high[r] = add_high(sum.high[r], a.b.x[r], by.x, 1);
	}
	return sum;
}

static __always_inline struct vec narrow(struct total sum, u32 shift)
{
	int32x4_t by = vdupq_n_s32(-(s32)shift);

	if (__builtin_constant_p(shift) && shift == 15)
		return EACH(vcombine_s16(vqrshrn_n_s32(sum.low[r], 15),
					 vqrshrn_n_s32(sum.high[r], 15)));
	return EACH(vcombine_s16(vqmovn_s32(vrshlq_s32(sum.low[r], by)),
				 vqmovn_s32(vrshlq_s32(sum.high[r], by))));
}

static __always_inline s32 lanes_added(struct total sum)
{
	int32x4_t four = vaddq_s32(sum.low[0], sum.high[0]);
	int32x2_t two;

	for (size_t r = 1; r < REGS; r++)
		four = vaddq_s32(four, vaddq_s32(sum.low[r], sum.high[r]));
	two = vadd_s32(vget_low_s32(four), vget_high_s32(four));
	return vget_lane_s32(vpadd_s32(two, two), 0);
}

static __always_inline void store_four_sums(s16 *to, const struct total *sums, u32 shift)
{
	int32x4_t four = {
		lanes_added(sums[0]),
		lanes_added(sums[1]),
		lanes_added(sums[2]),
		lanes_added(sums[3]),
	};

	vst1_s16(to, vqmovn_s32(vrshlq_s32(four, vdupq_n_s32(-(s32)shift))));
}

#ifdef __aarch64__
#include "neon-arm64.h"
#endif

/*
 * Each four phases of each step have a sum for I and a sum for Q, in the order of time.
 * A register holds one weight for eight phases, and a lane of a word multiplies it.
 */
static __always_inline void add_tap(int32x4_t *sums, const struct sbdpd_cursor *at, size_t steps,
				    bool all_eight)
{
	int16x8_t w0 = vld1q_s16(at->weights->half[0]), w1 = vld1q_s16(at->weights->half[1]);
	size_t each = all_eight ? 4 : 2;
	int16x4_t word[FOUR_PHASE_STEPS];

	for_each_unrolled(s, steps) {
		int32x4_t *sum = sums + each * s;

		word[s] = vld1_s16((const s16 *)(at->word + s));
		sum[0] = add_low(sum[0], w0, word[s], 0);
		sum[1] = add_low(sum[1], w0, word[s], 2);
		if (all_eight) {
			sum[2] = add_high(sum[2], w0, word[s], 0);
			sum[3] = add_high(sum[3], w0, word[s], 2);
		}
	}
	for_each_unrolled(s, steps) {
		int32x4_t *sum = sums + each * s;

		sum[0] = add_low(sum[0], w1, word[s], 1);
		sum[1] = add_low(sum[1], w1, word[s], 3);
		if (all_eight) {
			sum[2] = add_high(sum[2], w1, word[s], 1);
			sum[3] = add_high(sum[3], w1, word[s], 3);
		}
	}
}

static __always_inline void add_rows(int32x4_t *sums, const struct sbdpd_pass *pass, size_t block,
				     size_t first, size_t steps, bool all_eight)
{
#ifdef __aarch64__
	if (steps > 1) {
		pinned_rows(sums, pass, block, first, all_eight);
		return;
	}
#endif
	for (u32 r = 0; r < pass->rows; r++) {
		struct sbdpd_cursor at = sbdpd_first_tap(pass->row[r], block, first);

		do {
			add_tap(sums, &at, steps, all_eight);
		} while (sbdpd_next_tap(&at));
	}
}

/* Rounds each two sums to four samples of I, Q. */
static __always_inline void round_sums(int16x8_t *samples, const int32x4_t *sums, size_t fours)
{
	int16x4_t parts[2 * FOUR_PHASE_STEPS];

#ifdef __aarch64__
	/* Held in this order, no instruction waits for the one before. */
	for_each_unrolled(n, 2 * fours)
		asm volatile("sqrshrn %0.4h, %1.4s, %2" : "=w"(parts[n]) : "w"(sums[n]),
			     "i"(SBDPD_ROW_BITS));
	for_each_unrolled(n, fours)
		asm volatile("zip1 %0.8h, %1.8h, %2.8h" : "=w"(samples[n]) : "w"(parts[2 * n]),
			     "w"(parts[2 * n + 1]));
#else
	for_each_unrolled(n, 2 * fours)
		parts[n] = vqrshrn_n_s32(sums[n], SBDPD_ROW_BITS);
	for_each_unrolled(n, fours) {
		int16x4x2_t halves = vzip_s16(parts[2 * n], parts[2 * n + 1]);

		samples[n] = vcombine_s16(halves.val[0], halves.val[1]);
	}
#endif
}

/* Where the @n-th four samples go. */
static __always_inline size_t place(size_t n, size_t pitch, bool all_eight)
{
	return all_eight ? n / 2 * pitch + n % 2 * 8 : n * pitch;
}

static __always_inline void phases(const struct sbdpd_pass *pass, size_t block, size_t first,
				   size_t steps, bool all_eight, bool add)
{
	size_t start = 2 * (first * pass->phases + block * SBDPD_BLOCK_PHASES);
	s16 *out = pass->out + start;
	size_t pitch = 2 * (size_t)pass->phases, fours = all_eight ? 2 * steps : steps;
	int32x4_t sums[2 * FOUR_PHASE_STEPS] = {};
	int16x8_t both[FOUR_PHASE_STEPS];

	add_rows(sums, pass, block, first, steps, all_eight);
	for_each_unrolled(n, add * fours) {
		int16x4x2_t base = vld2_s16(pass->base + start + place(n, pitch, all_eight));

		sums[2 * n] = vmlal_n_s16(sums[2 * n], base.val[0], pass->base_weight);
		sums[2 * n + 1] = vmlal_n_s16(sums[2 * n + 1], base.val[1], pass->base_weight);
	}
	round_sums(both, sums, fours);
	for_each_unrolled(n, fours)
		vst1q_s16(out + place(n, pitch, all_eight), both[n]);
}

#define four_phases(pass, block, first, steps, add) phases(pass, block, first, steps, false, add)
#define eight_phases(pass, block, first, steps, add) phases(pass, block, first, steps, true, add)

#include "vector.h"
#include "stages.h"
