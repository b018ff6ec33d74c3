/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/*
 * The engine's insides.
 *
 * Each working rate in use is a tier. A tier raises the carriers to its rate and turns
 * them to their offsets there, aliased. It makes its sub-bands' injections from them, and
 * band-pass interpolators pick the right image of each on the way to the DAC rate. So no
 * oscillator runs at the DAC rate, and one pass over the output serves all of a tier.
 * im1 works on the carriers' sum, and so has a tier to itself whatever its rate.
 */
#ifndef SBDPD_STATE_H
#define SBDPD_STATE_H

#include "engine.h"
#include "filter.h"
#include "path.h"

/* Gives @bit the number of each bit that is set in @mask, from the lowest. */
#define sbdpd_for_each_bit(bit, mask)							\
	for (u32 left_ = (mask), bit; left_ && ((bit) = __builtin_ctz(left_), true);	\
	     left_ &= left_ - 1)

/* The two carriers, and then the sub-bands. */
#define SBDPD_STREAMS		(2 + SBDPD_KERNEL_BANDS)
#define SBDPD_STREAM(band)	(2 + (band))
#define SBDPD_CARRIER_STREAMS	3U
#define SBDPD_TIERS		(SBDPD_BANDS / 2 + 1)
#define SBDPD_TABLE_SAMPLES	256
#define SBDPD_MODULATOR_SAMPLES	256
#define SBDPD_SMOOTHING_STAGES	6

/*
 * An injection travels this many bits above its true size, which keeps its rounding
 * noise below the DAC's. That bounds it at -12 dBFS for im1 and im3, and at -18 dBFS beyond.
 */
#define SBDPD_HEADROOM(band)	(sbdpd_band_k(band) < 2 ? 2 : 3)

/*
 * Each pass rounds its output to 16 bits. If every tier added to the DAC's samples in turn, each
 * would add as much noise as the DAC's own rounding, and bury a weak spur. So the other tiers add
 * up in a subtotal with this many more fractional bits, for which injections are small enough.
 * The carriers' tier runs last, takes the subtotal in, and rounds once.
 *
 * Composite input has no subtotal: the DAC's samples hold the input from the start, and every
 * tier adds to them.
 */
#define SBDPD_SUBTOTAL_BITS	2

/*
 * Sample n is base * table[n % 256], with the base computed afresh from the phase at
 * n - n % 256. Errors cannot build up, and nothing depends on where a run starts.
 */
struct sbdpd_oscillator {
	u64 step;
	u64 start;
	struct sbdpd_planes table;
};

/**
 * struct sbdpd_outlet - takes one stream, or two at opposite frequencies, to the DAC rate
 * @streams: mask of its streams; 0 if there is no such outlet
 * @row: its interpolator
 * @words: @history words, and then a chunk's
 * @line: a chunk's samples, with @history before them, for a stream that is at the DAC rate
 *	already and has no @row or @words
 * @history: words kept between chunks
 * @linger: words of silence that must still pass before the outlet can rest
 * @gain: Q14 largest sum of the weights' magnitudes in any phase
 * @new_pass: its sums might overflow together with those of the outlets before it
 */
struct sbdpd_outlet {
	u32 streams;
	struct sbdpd_row row;
	struct sbdpd_word *words;
	struct sbdpd_planes line;
	u32 history;
	u32 linger;
	u32 gain;
	bool new_pass;
};

/**
 * struct sbdpd_tier - what happens at one working rate
 * @streams: mask of the streams at this rate; 0 if there is no such tier
 * @outlets: mask of those that an outlet starts at
 * @oversampling: working samples for each carrier sample
 * @envelopes: 2, or 1 if it works on the carriers' sum
 * @to_subtotal: its outlets add to the subtotal, and not to the DAC's samples
 * @raise: interpolator from the carrier rate, for each carrier
 * @oscillator: for each carrier
 * @smoothing: for each low-passed envelope, each stage's Q15 share of the past
 */
struct sbdpd_tier {
	u32 streams;
	u32 outlets;
	u32 oversampling;
	u32 envelopes;
	bool to_subtotal;
	struct sbdpd_row raise[2];
	struct sbdpd_oscillator oscillator[2];
	s16 smoothing[SBDPD_SMOOTHINGS][SBDPD_SMOOTHING_STAGES];
};

/**
 * struct sbdpd_sidestream - brings a sub-band back to baseband for a DAC of its own
 * @oscillator: at minus the sub-band's centre
 * @line: I, Q; @history samples, and then a chunk's
 * @history: samples kept between chunks
 */
struct sbdpd_sidestream {
	struct sbdpd_oscillator oscillator;
	s16 *line;
	u32 history;
};

/**
 * struct sbdpd_splitter - recovers the carriers from composite input
 * @line: I, Q at the DAC rate; @history samples, and then a chunk's
 * @history: samples kept between chunks
 * @length: samples that each filter spans, in whole vectors
 * @weights: for each of I1, Q1, I2, Q2, the weights of the input's I, Q
 * @bits: the weights' fractional bits
 * @oscillator: at minus each carrier's offset
 */
struct sbdpd_splitter {
	s16 *line;
	u32 history;
	u32 length;
	s16 *weights[4];
	u32 bits;
	struct sbdpd_oscillator oscillator[2];
};

/**
 * struct sbdpd_modulator - where image and lo are made, %SBDPD_MODULATOR_SAMPLES at a time
 * @line: I, Q as they were for the DAC; %SBDPD_MAX_TERM_DELAY samples, and then a piece's
 * @fresh: what the present program adds
 * @faded: what the one before adds
 */
struct sbdpd_modulator {
	s16 *line;
	struct sbdpd_planes fresh;
	struct sbdpd_planes faded;
};

static inline struct sbdpd_planes sbdpd_delayed(struct sbdpd_planes planes, size_t samples)
{
	return (struct sbdpd_planes){ planes.i - samples, planes.q - samples };
}

/* A sub-band's u, and each tap's G. */
#define SBDPD_DELAYED_PLANES (1 + SBDPD_MAX_BAND_TAPS)

/* The end of a plane in the last chunk. There is room for it before every plane. */
struct sbdpd_past {
	s16 x[SBDPD_VECTOR_LANES];
};

static inline void sbdpd_past_recall(const struct sbdpd_past *past, s16 *plane)
{
	memcpy(plane - ARRAY_SIZE(past->x), past->x, sizeof(past->x));
}

static inline void sbdpd_past_keep(struct sbdpd_past *past, const s16 *end)
{
	memcpy(past->x, end - ARRAY_SIZE(past->x), sizeof(past->x));
}

/**
 * struct sbdpd_voice - a program, and what it remembers of the signal
 * @program: the program
 * @past: by sub-band, I and Q of u and then of each tap's G
 * @past_limit: by sub-band, the cap
 * @smoother: by tier, each stage of each low-passed envelope
 */
struct sbdpd_voice {
	struct sbdpd_program program;
	struct sbdpd_past past[SBDPD_KERNEL_BANDS][SBDPD_DELAYED_PLANES][2];
	struct sbdpd_past past_limit[SBDPD_KERNEL_BANDS];
	struct sbdpd_smoother {
		struct sbdpd_past past[SBDPD_SMOOTHINGS][SBDPD_SMOOTHING_STAGES];
	} smoother[SBDPD_TIERS];
};

/* A chunk's worth of each signal at one tier. Nothing here outlives the chunk. */
struct sbdpd_scratch {
	s16 *raised;
	s16 *subtotal; /* I, Q at the DAC rate; NULL if no tier adds to it */
	struct sbdpd_planes stream[SBDPD_STREAMS];
	struct sbdpd_planes faded[SBDPD_KERNEL_BANDS];
	struct sbdpd_planes scaled[2];
	struct sbdpd_planes beat;
	struct sbdpd_planes kernel;
	struct sbdpd_planes gain[SBDPD_MAX_BAND_TAPS];
	struct sbdpd_planes silence;
	s16 *envelope[2];
	s16 *magnitude[2];
	s16 *limit;
	s16 *held_limit;
	s16 *pilot;
	s16 *power;
	s16 *smoothed[SBDPD_SMOOTHINGS];
	void *terms[SBDPD_FAMILIES];
};

/**
 * struct sbdpd_engine - one stream's state
 * @plan: the plan
 * @timing: its delays
 * @raise_delay: carrier samples by which the working rates lag the input
 * @chunk: the most carrier samples that pass through the stages at once
 * @wide_chunk: the same while im1 is at work
 * @position: the number of the next carrier sample
 * @lingering: mask of the outlets that have yet to come to rest
 * @started: something has run since the last seek
 * @fade: carrier samples left in the fade from the other voice to @voice[@now]
 * @now: which voice is the newer
 * @voice: the present program, and the one before
 * @frames: I1, Q1, I2, Q2; one sample from before, and then a chunk's
 * @inlet: for each carrier, twice @raise_delay words and then a chunk's. A word holds a
 *	sample and the one before it.
 * @tier: the tiers
 * @outlet: by first stream
 * @sidestream: by sub-band
 * @splitter: for composite input
 * @modulator: for image and lo
 * @scratch: buffers
 */
struct sbdpd_engine {
	struct sbdpd_plan plan;
	struct sbdpd_timing timing;
	u32 raise_delay;
	u32 chunk;
	u32 wide_chunk;
	u64 position;
	u32 lingering;
	bool started;
	u32 fade;
	u32 now;
	struct sbdpd_voice voice[2];
	s16 *frames;
	struct sbdpd_word *inlet[2];
	struct sbdpd_tier tier[SBDPD_TIERS];
	struct sbdpd_outlet outlet[SBDPD_STREAMS];
	struct sbdpd_sidestream sidestream[SBDPD_BANDS];
	struct sbdpd_splitter splitter;
	struct sbdpd_modulator modulator;
	struct sbdpd_scratch scratch;
};

/* One chunk on its way through the stages. */
struct sbdpd_chunk {
	struct sbdpd_engine *engine;
	const struct sbdpd_path *path;
	struct sbdpd_buffers buffers;
	size_t samples;
	struct sbdpd_tally *tally;
};

/* shape.c: the filters that a plan needs. */
u64 sbdpd_stream_step(const struct sbdpd_plan *plan, u32 stream);
u32 sbdpd_stream_oversampling(const struct sbdpd_plan *plan, u32 stream);
u32 sbdpd_plan_streams(const struct sbdpd_plan *plan);
u32 sbdpd_outlet_streams(const struct sbdpd_plan *plan, u32 stream);
struct sbdpd_filter sbdpd_outlet_filter(const struct sbdpd_plan *plan, u32 stream);
struct sbdpd_filter sbdpd_raise_filter(const struct sbdpd_plan *plan, u32 carrier, u32 phases);
struct sbdpd_filter sbdpd_split_filter(const struct sbdpd_plan *plan, u32 carrier);
u32 sbdpd_raise_delay(const struct sbdpd_plan *plan);

/*
 * rows.c. The second moves the prototype to a frequency, scales it down by @shift bits, and
 * returns the largest sum of the weights' magnitudes in any phase.
 */
void sbdpd_row_fill_real(struct sbdpd_row *row, const struct sbdpd_filter *filter);
u32 sbdpd_row_fill_moved(struct sbdpd_row *row, const struct sbdpd_filter *filter, u64 step,
			 u32 shift);

/* oscillator.c. The first takes I, Q apart, as an oscillator that stands still would. */
void sbdpd_split(const struct sbdpd_path *path, const s16 *in, struct sbdpd_planes out,
		 size_t count);
void sbdpd_oscillator_fill(struct sbdpd_oscillator *oscillator);
void sbdpd_oscillator_mix(const struct sbdpd_oscillator *oscillator, const struct sbdpd_path *path,
			  u64 index, const s16 *in, struct sbdpd_planes out, size_t count);

/* functions.c: fills the scratch with all that @voice needs for @bands, and adds to @tally. */
void sbdpd_make_functions(const struct sbdpd_chunk *chunk, const struct sbdpd_tier *tier,
			  struct sbdpd_voice *voice, u32 bands, struct sbdpd_tally *tally);

/* inject.c: leaves each of @bands in the scratch's streams. */
void sbdpd_inject(const struct sbdpd_chunk *chunk, const struct sbdpd_tier *tier, u32 bands);
/* Samples @first on of a fade from @old to @new, which is @length long. */
void sbdpd_blend(struct sbdpd_planes new, struct sbdpd_planes old, size_t count, u32 first,
		 u32 length);

/*
 * outlet.c. The second adds a tier's @live streams to what @pass has for a base, and leaves the
 * sum as its base. The third forgets the signal so far.
 */
void sbdpd_interpolate(const struct sbdpd_path *path, const struct sbdpd_pass *pass, size_t steps);
void sbdpd_outlets_run(const struct sbdpd_chunk *chunk, const struct sbdpd_tier *tier, u32 live,
		       struct sbdpd_pass *pass);
void sbdpd_outlet_clear(struct sbdpd_outlet *outlet);
void sbdpd_count_rails(const struct sbdpd_chunk *chunk, const s16 *values, size_t count);

/* modulator.c */
void sbdpd_modulator_run(const struct sbdpd_chunk *chunk);

/* sidestream.c: @live says whether the scratch holds the sub-band. */
void sbdpd_sidestream_run(const struct sbdpd_chunk *chunk, u32 band, bool live);

/*
 * splitter.c. The second takes a chunk's input, and the third returns it as it was @samples carrier
 * samples before the carriers. The fourth recovers those. The last ends the chunk.
 */
void sbdpd_splitter_fill(struct sbdpd_splitter *splitter, const struct sbdpd_plan *plan);
void sbdpd_splitter_take(const struct sbdpd_chunk *chunk);
const s16 *sbdpd_splitter_delayed(const struct sbdpd_engine *engine, u32 samples);
void sbdpd_splitter_run(const struct sbdpd_chunk *chunk, s16 *frames);
void sbdpd_splitter_advance(const struct sbdpd_chunk *chunk);

#endif
