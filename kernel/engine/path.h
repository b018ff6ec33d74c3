/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/*
 * The stages, of which each instruction set has its own. stages.h says what most of
 * them compute, and scalar.c the rest.
 *
 * A "plane" is an array of one component, I or Q, of a signal at a working rate. The stages
 * that take @from and @to cover that range, whose length is a multiple of the path's lanes.
 */
#ifndef SBDPD_PATH_H
#define SBDPD_PATH_H

#include "port.h"
#include "program.h"

/* Room for the widest path's vector, and the alignment of every buffer. */
#define SBDPD_VECTOR_BYTES	64
#define SBDPD_VECTOR_LANES	(SBDPD_VECTOR_BYTES / sizeof(s16))

/* For a @count that is a constant up to 32, which keeps small arrays in registers. */
#define for_each_unrolled(n, count) for_with_pragma(_Pragma("GCC unroll 32") for, n, count)
#define for_with_pragma(keyword, n, count) keyword(size_t n = 0; (n) < (count); (n)++)

struct sbdpd_planes {
	s16 *i;
	s16 *q;
};

/* With the weights w0 and w1, a word adds w0 i[0] + w1 i[1] to I, and likewise to Q. */
struct sbdpd_word {
	s16 i[2];
	s16 q[2];
} __aligned(8);

#define SBDPD_ROW_BITS		14
#define SBDPD_BLOCK_PHASES	8

/* The weights of one tap for eight phases, as this machine's vectors want them. */
struct sbdpd_block {
#ifdef __x86_64__
	struct sbdpd_word phase[SBDPD_BLOCK_PHASES];
#else
	s16 half[2][SBDPD_BLOCK_PHASES];
#endif
};

static inline void sbdpd_block_set(struct sbdpd_block *block, u32 phase, const s16 *weight)
{
	for (int h = 0; h < 2; h++) {
#ifdef __x86_64__
		block->phase[phase].i[h] = weight[h];
		block->phase[phase].q[h] = weight[h];
#else
		block->half[h][phase] = weight[h];
#endif
	}
}

/**
 * struct sbdpd_row - one input of a polyphase interpolator
 * @words: step n weighs words[n + tap * @stride]
 * @stride: words from one tap to the next
 * @taps: words in each step
 * @weights: Q14, by phase and tap
 * @blocks: the same by phase / 8 and tap; zero past the last phase
 */
struct sbdpd_row {
	const struct sbdpd_word *words;
	u32 stride;
	u32 taps;
	s16 (*weights)[2];
	struct sbdpd_block *blocks;
};

/* Walks a row's taps for one block of phases. */
struct sbdpd_cursor {
	const struct sbdpd_word *word;
	const struct sbdpd_block *weights;
	const struct sbdpd_block *end;
	size_t stride;
};

static __always_inline struct sbdpd_cursor sbdpd_first_tap(const struct sbdpd_row *row,
							   size_t block, size_t step)
{
	const struct sbdpd_block *weights = row->blocks + block * row->taps;

	return (struct sbdpd_cursor){ row->words + step, weights, weights + row->taps,
				      row->stride };
}

static __always_inline bool sbdpd_next_tap(struct sbdpd_cursor *at)
{
	at->word += at->stride;
	return ++at->weights != at->end;
}

/**
 * struct sbdpd_pass - rows that are summed in 32 bits and rounded once
 * @row: the rows. In each phase, their weights' magnitudes and @base_weight add up to less
 *	than 4.
 * @rows: how many
 * @phases: outputs for each step
 * @base: NULL, or I, Q to add to the sums; it may be @out if @base_weight is one
 * @base_weight: Q14
 * @out: I, Q by step and phase
 */
struct sbdpd_pass {
	const struct sbdpd_row **row;
	u32 rows;
	u32 phases;
	const s16 *base;
	s16 base_weight;
	s16 *out;
};

/* For each carrier, words[n] holds its samples n and n + 1 of I1, Q1, I2, Q2; or of I, Q alone. */
struct sbdpd_pairing {
	const s16 *in;
	bool single;
	struct sbdpd_word *words[2];
};

/* out[n] = in[n] * base * table[n], where @in holds I, Q and the factors are Q15. */
struct sbdpd_mixing {
	const s16 *in;
	struct sbdpd_planes out;
	struct sbdpd_planes table;
	s16 base_i;
	s16 base_q;
};

/**
 * struct sbdpd_scaling - one carrier, as the polynomials want it
 * @in: the carrier, turned to its offset
 * @out: receives it divided by its peak
 * @envelope: receives 2 |@out|^2 - 1
 * @limit_in: the cap so far
 * @limit: receives that, and this carrier's share of the cap
 * @gain: as in &struct sbdpd_program
 * @gain_shift: likewise
 * @cap: likewise
 * @over_peak: raised by the number of samples past the peak
 * @top_excess: raised to the most by which their power passed %SBDPD_PEAK_POWER
 */
struct sbdpd_scaling {
	struct sbdpd_planes in;
	struct sbdpd_planes out;
	s16 *envelope;
	const s16 *limit_in;
	s16 *limit;
	s16 gain;
	u16 gain_shift;
	s16 cap;
	u32 *over_peak;
	s16 *top_excess;
};

/* out = first * second, or first * conj(second). */
struct sbdpd_multiplying {
	struct sbdpd_planes first;
	struct sbdpd_planes second;
	bool conjugate;
	struct sbdpd_planes out;
};

/* @out gains @in. */
struct sbdpd_adding {
	struct sbdpd_planes in;
	struct sbdpd_planes out;
};

/* @out is the power of both carriers, from their @envelope and the first one's Q15 share. */
struct sbdpd_pooling {
	const s16 *envelope[2];
	s16 first_share;
	s16 *out;
};

/* out = in + share * (past - in). @past may lie a widest vector or more behind @out. */
struct sbdpd_smoothing {
	const s16 *in;
	const s16 *past;
	s16 share;
	s16 *out;
};

/* How many pairs of an &enum sbdpd_family there is room for at each sample. */
static __always_inline size_t sbdpd_family_pairs(u32 family, u32 envelopes)
{
	if (family == SBDPD_MAGNITUDES)
		return (envelopes == 1 ? SBDPD_MAX_DEGREE : SBDPD_FUNCTIONS) / 2;
	return family == SBDPD_POWERS ? SBDPD_MAX_TERMS / 2 :
					(1 + envelopes) * SBDPD_SMOOTHINGS / 2;
}

/* @out is 2 |@scaled| - 1, from what &struct sbdpd_scaling leaves. */
struct sbdpd_rooting {
	struct sbdpd_planes scaled;
	const s16 *envelope;
	s16 *out;
};

/**
 * struct sbdpd_expanding - the functions of one &enum sbdpd_family
 * @envelopes: how many carriers they are of
 * @envelope: theirs, as &struct sbdpd_scaling leaves them
 * @magnitude: theirs, as &struct sbdpd_rooting leaves them
 * @smoothed: the low-passed envelopes
 * @degree: the highest that is wanted
 * @terms: receives them, in an order that only the path that wrote them knows
 */
struct sbdpd_expanding {
	u32 envelopes;
	const s16 *envelope[2];
	const s16 *magnitude[2];
	const s16 *smoothed[SBDPD_SMOOTHINGS];
	u32 degree;
	void *terms;
};

/* One tap's G, from its family's functions. */
struct sbdpd_weighing {
	const void *terms;
	u32 envelopes;
	const struct sbdpd_tap_program *tap;
	struct sbdpd_planes out;
};

/* out[n] is the largest in[n - delay], for the delays in the mask @delays. */
struct sbdpd_holding {
	const s16 *in;
	u32 delays;
	s16 *out;
};

/* A tap's u and G, each with its delay. */
struct sbdpd_factors {
	struct sbdpd_planes u;
	struct sbdpd_planes gain;
};

/**
 * struct sbdpd_summing - one sub-band's injection: the sum of the taps' u * G
 * @u: the kernel
 * @tap: the taps
 * @taps: how many
 * @shift: takes the sum to the injection's scale
 * @pilot: NULL, or a factor by which @u is added as well
 * @limit: the cap
 * @headroom: takes the cap to the injection's scale
 * @out: receives the injection
 * @caps: raised by the number of samples at which the cap acted
 */
struct sbdpd_summing {
	struct sbdpd_planes u;
	const struct sbdpd_factors *tap;
	u32 taps;
	u32 shift;
	const s16 *pilot;
	const s16 *limit;
	u32 headroom;
	struct sbdpd_planes out;
	u32 *caps;
};

/* What image and lo add to the DAC's samples @in, which hold I, Q and have a past. */
struct sbdpd_mirroring {
	const s16 *in;
	const struct sbdpd_modulator_program *program;
	struct sbdpd_planes out;
};

/* A &struct sbdpd_pass for @ins streams that are at the DAC rate already, with Q14 weights. */
struct sbdpd_merging {
	struct sbdpd_planes in[2 + SBDPD_KERNEL_BANDS];
	s16 weight[2 + SBDPD_KERNEL_BANDS];
	u32 ins;
	const s16 *base;
	s16 base_weight;
	s16 *out;
};

/* Words that send @first to a row's frequency, and @second to the opposite one. */
struct sbdpd_weaving {
	struct sbdpd_planes first;
	struct sbdpd_planes second;
	struct sbdpd_word *words;
};

/* Raises @saturations by the number of @values at full scale. */
struct sbdpd_counting {
	const s16 *values;
	u64 *saturations;
};

/**
 * struct sbdpd_decimating - a filter that lowers the rate
 * @in: I, Q; output n starts at sample n * @ratio
 * @ratio: inputs for each output
 * @length: samples that the filter spans, in whole vectors
 * @weights: for the output's I and Q, the weights of the input's I, Q
 * @bits: their fractional bits
 * @out: receives I, Q
 */
struct sbdpd_decimating {
	const s16 *in;
	u32 ratio;
	u32 length;
	const s16 *weights[2];
	u32 bits;
	s16 *out;
};

/* @out receives I1, Q1, I2, Q2. */
struct sbdpd_framing {
	struct sbdpd_planes carrier[2];
	s16 *out;
};

/**
 * struct sbdpd_path - one instruction set's stages
 * @lanes: samples in a vector; a power of two
 * @interpolate: any number of steps. Unless the phases are a multiple of four, a vector
 *	path may read and write up to three samples past the last.
 * @pair_up: see &struct sbdpd_pairing
 * @mix: see &struct sbdpd_mixing
 * @split: the same with factors of one
 * @add: see &struct sbdpd_adding
 * @scale: see &struct sbdpd_scaling
 * @multiply: see &struct sbdpd_multiplying
 * @pool: see &struct sbdpd_pooling
 * @smooth: see &struct sbdpd_smoothing
 * @root: see &struct sbdpd_rooting
 * @expand_powers: see &struct sbdpd_expanding
 * @expand_magnitudes: likewise
 * @expand_smoothed: likewise
 * @weigh: see &struct sbdpd_weighing
 * @hold: see &struct sbdpd_holding
 * @sum: see &struct sbdpd_summing
 * @mirror: see &struct sbdpd_mirroring
 * @merge: see &struct sbdpd_merging
 * @weave: see &struct sbdpd_weaving
 * @rails: see &struct sbdpd_counting
 * @decimate: see &struct sbdpd_decimating. A vector path takes any even number of outputs.
 * @frame: see &struct sbdpd_framing
 */
struct sbdpd_path {
	u32 lanes;
	void (*interpolate)(const struct sbdpd_pass *pass, size_t from, size_t to);
	void (*pair_up)(const struct sbdpd_pairing *job, size_t from, size_t to);
	void (*mix)(const struct sbdpd_mixing *job, size_t from, size_t to);
	void (*split)(const struct sbdpd_mixing *job, size_t from, size_t to);
	void (*add)(const struct sbdpd_adding *job, size_t from, size_t to);
	void (*scale)(const struct sbdpd_scaling *job, size_t from, size_t to);
	void (*multiply)(const struct sbdpd_multiplying *job, size_t from, size_t to);
	void (*pool)(const struct sbdpd_pooling *job, size_t from, size_t to);
	void (*smooth)(const struct sbdpd_smoothing *job, size_t from, size_t to);
	void (*root)(const struct sbdpd_rooting *job, size_t from, size_t to);
	void (*expand_powers)(const struct sbdpd_expanding *job, size_t from, size_t to);
	void (*expand_magnitudes)(const struct sbdpd_expanding *job, size_t from, size_t to);
	void (*expand_smoothed)(const struct sbdpd_expanding *job, size_t from, size_t to);
	void (*weigh)(const struct sbdpd_weighing *job, size_t from, size_t to);
	void (*hold)(const struct sbdpd_holding *job, size_t from, size_t to);
	void (*sum)(const struct sbdpd_summing *job, size_t from, size_t to);
	void (*mirror)(const struct sbdpd_mirroring *job, size_t from, size_t to);
	void (*merge)(const struct sbdpd_merging *job, size_t from, size_t to);
	void (*weave)(const struct sbdpd_weaving *job, size_t from, size_t to);
	void (*rails)(const struct sbdpd_counting *job, size_t from, size_t to);
	void (*decimate)(const struct sbdpd_decimating *job, size_t from, size_t to);
	void (*frame)(const struct sbdpd_framing *job, size_t from, size_t to);
};

extern const struct sbdpd_path sbdpd_path_scalar;
extern const struct sbdpd_path sbdpd_path_avx2;
extern const struct sbdpd_path sbdpd_path_avx512;
extern const struct sbdpd_path sbdpd_path_neon;

/* Runs @stage of @path on the first @body of @count, and of the scalar path on the tail. */
#define SBDPD_RUN_SPLIT(path, stage, job, body, count) do {		\
	size_t body_ = (body), end_ = (count);				\
	__auto_type job_ = (job);					\
									\
	(path)->stage(job_, 0, body_);					\
	if (body_ < end_)						\
		sbdpd_path_scalar.stage(job_, body_, end_);		\
} while (0)

/*
 * Runs @stage on @count samples. A path takes only whole vectors, which are the body, and the
 * caller may cut the input anywhere. The scalar path gives the same bits, so it takes the tail,
 * and no vector path needs masks or code of its own for one.
 */
#define SBDPD_RUN(path, stage, job, count) do {				\
	const struct sbdpd_path *path_ = (path);			\
	size_t count_ = (count), tail_ = count_ & (path_->lanes - 1);	\
									\
	SBDPD_RUN_SPLIT(path_, stage, job, count_ - tail_, count_);	\
} while (0)

#endif
