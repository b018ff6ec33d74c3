/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The simulator's stages at the high rate. They work in integers because an emulator, where
 * the simulated radio mostly runs, is several times slower at floating point.
 */
#ifndef SBDPD_SIM_STAGE_H
#define SBDPD_SIM_STAGE_H

#include <stdint.h>

#include "sim/amplifier.h"

/* The DAC's full scale in a struct sbdpd_fixed, up to the amplifier. */
#define SBDPD_FIXED_BITS 24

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
 */
struct sbdpd_fir_shape {
	unsigned int up;
	unsigned int down;
	double cutoff;
	double half_length;
	double delay;
	double gain;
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
};

/* Each stage starts zeroed, and may be released whether or not its init succeeded. */
int sbdpd_fir_init(struct sbdpd_fir *fir, const struct sbdpd_fir_shape *shape, size_t room);
/* Takes the @count samples at in.now, and returns how many it put in @out. */
size_t sbdpd_fir_run(struct sbdpd_fir *fir, size_t count, struct sbdpd_fixed *out);
void sbdpd_fir_release(struct sbdpd_fir *fir);

/* A DAC is a filter that is flat over the share @flat of its rate on each side. */
struct sbdpd_fir_shape sbdpd_dac_shape(unsigned int up, double flat);
/* A NULL @iq is silence. */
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

#endif
