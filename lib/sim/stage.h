/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The simulator's stages at the high rate. They work in integers because an emulator, where
 * the simulated radio mostly runs, is several times slower at floating point.
 */
#ifndef SBDPD_SIM_STAGE_H
#define SBDPD_SIM_STAGE_H

#include <stdint.h>

#include "dsp/random.h"
#include "sim/amplifier.h"

/* The DAC's full scale in a struct sbdpd_fixed, up to the amplifier. */
#define SBDPD_FIXED_BITS 24
/* The end of the model's range, in the amplifier's driven input and in its envelope. */
#define SBDPD_RANGE_BITS 28
/* A gain of 1. */
#define SBDPD_GAIN_BITS 30
#define SBDPD_FIXED_NOISE_RMS 209.02f

struct sbdpd_fixed {
	int32_t re;
	int32_t im;
};

/* Room for one run's samples at @now, with the @history samples before them still in place. */
struct sbdpd_line {
	struct sbdpd_fixed *now;
	size_t history;
};

int sbdpd_line_init(struct sbdpd_line *line, size_t history, size_t room);
void sbdpd_line_advance(struct sbdpd_line *line, size_t count);
void sbdpd_line_release(struct sbdpd_line *line);

/**
 * struct sbdpd_fir_shape - a windowed sinc; times count at the higher of its two rates
 * @up: the rate rises by this factor
 * @down: or falls by this one
 * @cutoff: in cycles for each sample
 * @half_length: how far it reaches on each side
 * @delay: at least @half_length, and not held to whole samples
 * @gain: up to 10
 * @corner: of a third-order Butterworth filter that follows, which adds its own delay; 0 for none
 */
struct sbdpd_fir_shape {
	unsigned int up;
	unsigned int down;
	double cutoff;
	double half_length;
	double delay;
	double gain;
	double corner;
};

/* The shape that is flat to @pass and 90 dB down from @stop, with a whole and least delay. */
struct sbdpd_fir_shape sbdpd_fir_shape(unsigned int up, unsigned int down, double pass,
				       double stop);

struct sbdpd_fir {
	struct sbdpd_line in;
	struct sbdpd_fir_phase *phases;
	int32_t *taps;
	unsigned int up;
	unsigned int down;
	size_t skip;
	int64_t position;
};

/* Each stage starts zeroed, and may be released whether or not its init succeeded. */
int sbdpd_fir_init(struct sbdpd_fir *fir, const struct sbdpd_fir_shape *shape, size_t room);
/* Takes the @count samples at in.now, and returns how many it put in @out. */
size_t sbdpd_fir_run(struct sbdpd_fir *fir, size_t count, struct sbdpd_fixed *out);
/*
 * In place of that, takes an output every @stride inputs, in Q32. It lies on the line between
 * two of the filter's phases, so those must be close.
 */
size_t sbdpd_fir_resample(struct sbdpd_fir *fir, size_t count, int64_t stride,
			  struct sbdpd_fixed *out);
void sbdpd_fir_release(struct sbdpd_fir *fir);

/* A DAC is a filter that is flat over the share @flat of its rate on each side. */
struct sbdpd_fir_shape sbdpd_dac_shape(unsigned int up, double flat);
/* A NULL @iq is silence. Running is loading, and then sbdpd_fir_run(). */
void sbdpd_dac_load(struct sbdpd_fir *dac, const int16_t *iq, size_t count);
size_t sbdpd_dac_run(struct sbdpd_fir *dac, const int16_t *iq, size_t count,
		     struct sbdpd_fixed *out);

struct sbdpd_mixer {
	double step;
	double phase;
	uint64_t done;
	struct sbdpd_fixed turn;
	struct sbdpd_fixed now;
};

/* Sample n is multiplied by exp(2 pi j (@phase + n @step)). */
void sbdpd_mixer_init(struct sbdpd_mixer *mixer, double step, double phase);
void sbdpd_mixer_run(struct sbdpd_mixer *mixer, struct sbdpd_fixed *samples, size_t count);

/* The band that is observed, for which alone the amplifier's memory has to be right. */
struct sbdpd_window {
	double rate_hz;
	double centre_hz;
	double width_hz;
};

/**
 * struct sbdpd_polynomial - an amplifier model, moved to the simulation's rate
 * @amplifier: the model
 * @window: the simulation's rate and the observed band
 * @class_ab: a stage for the driven input, which the caller owns and may set; or NULL
 * @lags: how many different lags the model has; the first is 0
 * @lag: each of them, with the delay that makes it and the envelope that results
 * @input: the driven and limited input, delayed as the first envelope is
 * @taps: by lag, then by delay
 * @span: how many delays
 * @nodes: how many whole delays make up a fractional one
 * @lead: the whole delay that stands for none
 * @latency: how many samples later the output comes than the model would give it
 * @scale: from a DAC's units to the model's range
 * @limit: the squared input magnitude that reaches the end of that range
 * @unit: one count of the output, in the model's output unit
 */
struct sbdpd_polynomial {
	const struct sbdpd_amplifier *amplifier;
	struct sbdpd_window window;
	struct sbdpd_class_ab *class_ab;
	unsigned int lags;
	struct {
		int samples;
		struct sbdpd_fir delay;
		struct sbdpd_line envelope;
	} lag[SBDPD_AMPLIFIER_LAGS];
	struct sbdpd_line input;
	struct sbdpd_polynomial_tap *taps;
	int span;
	int nodes;
	int lead;
	double latency;
	int64_t scale;
	uint64_t limit;
	double unit;
};

int sbdpd_polynomial_init(struct sbdpd_polynomial *poly, const struct sbdpd_amplifier *amplifier,
			  const struct sbdpd_window *window, size_t room);
/* Must come before the first run. With @linear the nonlinear terms are left out. */
void sbdpd_polynomial_set(struct sbdpd_polynomial *poly, double gain_db, double phase_deg,
			  bool linear);
void sbdpd_polynomial_run(struct sbdpd_polynomial *poly, const struct sbdpd_fixed *in, size_t count,
			  struct sbdpd_fixed *out);
void sbdpd_polynomial_release(struct sbdpd_polynomial *poly);

static inline float complex sbdpd_from_parts(int32_t re, int32_t im)
{
	return __builtin_complex((float)re, (float)im);
}

static inline int64_t sbdpd_round_shift(int64_t value, unsigned int bits)
{
	return (value + (1LL << (bits - 1))) >> bits;
}

static inline struct sbdpd_fixed sbdpd_to_fixed(double complex x, int bits)
{
	return (struct sbdpd_fixed){ (int32_t)lrint(ldexp(creal(x), bits)),
				     (int32_t)lrint(ldexp(cimag(x), bits)) };
}

static inline struct sbdpd_fixed sbdpd_multiply(struct sbdpd_fixed x, struct sbdpd_fixed gain)
{
	int64_t re = (int64_t)x.re * gain.re - (int64_t)x.im * gain.im;
	int64_t im = (int64_t)x.re * gain.im + (int64_t)x.im * gain.re;

	return (struct sbdpd_fixed){ (int32_t)sbdpd_round_shift(re, SBDPD_GAIN_BITS),
				     (int32_t)sbdpd_round_shift(im, SBDPD_GAIN_BITS) };
}

static inline uint64_t sbdpd_fixed_norm(struct sbdpd_fixed x)
{
	return (uint64_t)((int64_t)x.re * x.re) + (uint64_t)((int64_t)x.im * x.im);
}

/* The power of a driven input, held to the range. */
static inline int32_t sbdpd_range_power(struct sbdpd_fixed x)
{
	uint64_t power = sbdpd_fixed_norm(x) >> SBDPD_RANGE_BITS;

	return power < 1 << SBDPD_RANGE_BITS ? (int32_t)power : 1 << SBDPD_RANGE_BITS;
}

/* Nearly Gaussian: each part is the sum of four random bytes. */
static inline struct sbdpd_fixed sbdpd_fixed_noise(uint64_t *state)
{
	uint64_t bits = sbdpd_random(state);
	uint64_t pairs = (bits & 0x00ff00ff00ff00ffULL) + (bits >> 8 & 0x00ff00ff00ff00ffULL);
	uint32_t sums = (uint32_t)pairs + (uint32_t)(pairs >> 32);

	return (struct sbdpd_fixed){ (int32_t)(sums & 0xffff) - 510, (int32_t)(sums >> 16) - 510 };
}

#endif
