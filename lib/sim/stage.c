// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/resample.h"
#include "sim/stage.h"

#define TAP_BITS	26

/* A mixer's rounding errors add up for this many samples, and then it is set anew. */
#define MIXER_RUN	1024

/* Kaiser's figures for 90 dB: the window's shape, and the length times the transition. */
#define BETA		8.96
#define LENGTH		5.72

/* A Butterworth filter rings for this many radians of its corner, each summed in these steps. */
#define RINGING		20
#define RINGING_STEPS	4

/* The taps of one output phase that are not zero, the oldest sample's first. */
struct sbdpd_fir_phase {
	const int32_t *taps;
	size_t count;
	size_t oldest;
};

int sbdpd_line_init(struct sbdpd_line *line, size_t history, size_t room)
{
	struct sbdpd_fixed *memory = calloc(history + room, sizeof(*memory));

	if (!memory)
		return sbdpd_no_memory();
	line->now = memory + history;
	line->history = history;
	return 0;
}

void sbdpd_line_advance(struct sbdpd_line *line, size_t count)
{
	struct sbdpd_fixed *start = line->now - line->history;

	memmove(start, start + count, line->history * sizeof(*start));
}

void sbdpd_line_release(struct sbdpd_line *line)
{
	if (line->now)
		free(line->now - line->history);
}

struct sbdpd_fir_shape sbdpd_fir_shape(unsigned int up, unsigned int down, double pass, double stop)
{
	double half_length = ceil(LENGTH / (stop - pass) / 2);

	return (struct sbdpd_fir_shape){ .up = up, .down = down, .cutoff = (pass + stop) / 2,
					 .half_length = half_length, .delay = half_length,
					 .gain = 1 };
}

static double windowed_sinc(const struct sbdpd_fir_shape *shape, double time)
{
	double t = time - shape->delay, x = 2 * M_PI * shape->cutoff * t;
	double peak = ldexp(2 * shape->cutoff * shape->up * shape->gain, TAP_BITS);

	if (fabs(t) >= shape->half_length)
		return 0;
	return peak * (x ? sin(x) / x : 1) * sbdpd_kaiser(t / shape->half_length, BETA);
}

/* The impulse response of 1 / ((1 + s) (1 + s + s^2)). */
static double butterworth(double t)
{
	return exp(-t) - 2 / sqrt(3) * exp(-t / 2) * cos(sqrt(3) / 2 * t + M_PI / 6);
}

static int32_t tap_at(const struct sbdpd_fir_shape *shape, double time)
{
	double sum = 0;

	if (!shape->corner)
		return (int32_t)lrint(windowed_sinc(shape, time));
	for (int i = 1; i < RINGING * RINGING_STEPS; i++) {
		double t = (double)i / RINGING_STEPS;

		sum += butterworth(t) * windowed_sinc(shape, time - t / (2 * M_PI * shape->corner));
	}
	return (int32_t)lrint(sum / RINGING_STEPS);
}

int sbdpd_fir_init(struct sbdpd_fir *fir, const struct sbdpd_fir_shape *shape, size_t room)
{
	double tail = shape->corner ? RINGING / (2 * M_PI * shape->corner) : 0;
	size_t oldest = (size_t)((shape->delay + shape->half_length + tail) / shape->up);
	size_t length = (size_t)((2 * shape->half_length + tail) / shape->up) + 3;

	fir->up = shape->up;
	fir->down = shape->down;
	fir->phases = calloc(fir->up, sizeof(*fir->phases));
	fir->taps = calloc(fir->up * length, sizeof(*fir->taps));
	if (!fir->phases || !fir->taps)
		return sbdpd_no_memory();
	for (unsigned int p = 0; p < fir->up; p++) {
		int32_t *taps = fir->taps + p * length;
		size_t first = 0, end = 0;

		for (size_t k = 0; k < length && k <= oldest; k++) {
			taps[k] = tap_at(shape, (double)(oldest - k) * fir->up + p);
			if (taps[k] && !end)
				first = k;
			if (taps[k])
				end = k + 1;
		}
		fir->phases[p] = (struct sbdpd_fir_phase){ taps + first, end - first,
							   oldest - first };
	}
	/* Resampling may go back to the last input of the run before. */
	return sbdpd_line_init(&fir->in, oldest + 1, room);
}

static inline struct sbdpd_fixed filter(const struct sbdpd_fir_phase *phase,
					const struct sbdpd_fixed *now)
{
	const struct sbdpd_fixed *x = now - phase->oldest;
	int64_t re = 0, im = 0;

#pragma GCC unroll 4
	for (size_t k = 0; k < phase->count; k++) {
		re += (int64_t)phase->taps[k] * x[k].re;
		im += (int64_t)phase->taps[k] * x[k].im;
	}
	return (struct sbdpd_fixed){ (int32_t)sbdpd_round_shift(re, TAP_BITS),
				     (int32_t)sbdpd_round_shift(im, TAP_BITS) };
}

size_t sbdpd_fir_run(struct sbdpd_fir *fir, size_t count, struct sbdpd_fixed *out)
{
	size_t n, made = 0;

	for (n = fir->skip; n < count; n += fir->down)
		for (unsigned int p = 0; p < fir->up; p++)
			out[made++] = filter(&fir->phases[p], fir->in.now + n);
	fir->skip = n - count;
	sbdpd_line_advance(&fir->in, count);
	return made;
}

static int32_t between(int32_t from, int32_t to, int64_t share_q16)
{
	return from + (int32_t)sbdpd_round_shift(((int64_t)to - from) * share_q16, 16);
}

size_t sbdpd_fir_resample(struct sbdpd_fir *fir, size_t count, int64_t stride,
			  struct sbdpd_fixed *out)
{
	size_t made = 0;

	for (; (fir->position >> 32) + 1 < (int64_t)count; fir->position += stride) {
		const struct sbdpd_fixed *now = fir->in.now + (fir->position >> 32);
		int64_t phase_q16 = (fir->position & UINT32_MAX) * fir->up >> 16;
		unsigned int next = (unsigned int)(phase_q16 >> 16) + 1;
		struct sbdpd_fixed early = filter(&fir->phases[next - 1], now);
		struct sbdpd_fixed late = filter(&fir->phases[next % fir->up],
						 now + next / fir->up);

		out[made].re = between(early.re, late.re, phase_q16 & UINT16_MAX);
		out[made++].im = between(early.im, late.im, phase_q16 & UINT16_MAX);
	}
	fir->position -= (int64_t)count << 32;
	sbdpd_line_advance(&fir->in, count);
	return made;
}

void sbdpd_fir_release(struct sbdpd_fir *fir)
{
	sbdpd_line_release(&fir->in);
	free(fir->phases);
	free(fir->taps);
}

struct sbdpd_fir_shape sbdpd_dac_shape(unsigned int up, double flat)
{
	struct sbdpd_fir_shape shape = sbdpd_fir_shape(up, 1, flat / up, (1 - flat) / up);

	/* A delay of whole DAC samples leaves one phase of the filter with a single tap. */
	shape.delay = ceil(shape.delay / up) * up;
	return shape;
}

void sbdpd_dac_load(struct sbdpd_fir *dac, const int16_t *iq, size_t count)
{
	const int32_t one = 1 << (SBDPD_FIXED_BITS - 15);

	if (!iq)
		memset(dac->in.now, 0, count * sizeof(*dac->in.now));
	for (size_t n = 0; iq && n < count; n++)
		dac->in.now[n] = (struct sbdpd_fixed){ iq[2 * n] * one, iq[2 * n + 1] * one };
}

size_t sbdpd_dac_run(struct sbdpd_fir *dac, const int16_t *iq, size_t count,
		     struct sbdpd_fixed *out)
{
	sbdpd_dac_load(dac, iq, count);
	return sbdpd_fir_run(dac, count, out);
}

static struct sbdpd_fixed phasor(double cycles)
{
	return sbdpd_to_fixed(sbdpd_turn(cycles), SBDPD_GAIN_BITS);
}

void sbdpd_mixer_init(struct sbdpd_mixer *mixer, double step, double phase)
{
	*mixer = (struct sbdpd_mixer){ .step = step, .phase = phase, .turn = phasor(step) };
}

void sbdpd_mixer_run(struct sbdpd_mixer *mixer, struct sbdpd_fixed *samples, size_t count)
{
	struct sbdpd_fixed now = mixer->now;

	for (size_t n = 0; n < count; n++, mixer->done++) {
		if (mixer->done % MIXER_RUN == 0)
			now = phasor(mixer->phase + mixer->step * (double)mixer->done);
		samples[n] = sbdpd_multiply(samples[n], now);
		now = sbdpd_multiply(now, mixer->turn);
	}
	mixer->now = now;
}
