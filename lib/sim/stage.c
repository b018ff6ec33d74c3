// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/resample.h"
#include "sim/stage.h"

#define TAP_BITS	26
#define MIXER_BITS	30

/* A mixer's rounding errors add up for this many samples, and then it is set anew. */
#define MIXER_RUN	1024

/* Kaiser's figures for 90 dB: the window's shape, and the length times the transition. */
#define BETA		8.96
#define LENGTH		5.72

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

	return (struct sbdpd_fir_shape){ up, down, (pass + stop) / 2, half_length, half_length, 1 };
}

static int32_t tap_at(const struct sbdpd_fir_shape *shape, double time)
{
	double t = time - shape->delay, x = 2 * M_PI * shape->cutoff * t;
	double peak = ldexp(2 * shape->cutoff * shape->up * shape->gain, TAP_BITS);

	if (fabs(t) >= shape->half_length)
		return 0;
	return (int32_t)lrint(peak * (x ? sin(x) / x : 1) *
			      sbdpd_kaiser(t / shape->half_length, BETA));
}

int sbdpd_fir_init(struct sbdpd_fir *fir, const struct sbdpd_fir_shape *shape, size_t room)
{
	size_t oldest = (size_t)((shape->delay + shape->half_length) / shape->up);
	size_t length = (size_t)(2 * shape->half_length / shape->up) + 3;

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
	return sbdpd_line_init(&fir->in, oldest, room);
}

static struct sbdpd_fixed filter(const struct sbdpd_fir_phase *phase, const struct sbdpd_fixed *now)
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

size_t sbdpd_dac_run(struct sbdpd_fir *dac, const int16_t *iq, size_t count,
		     struct sbdpd_fixed *out)
{
	const int32_t one = 1 << (SBDPD_FIXED_BITS - 15);

	if (!iq)
		memset(dac->in.now, 0, count * sizeof(*out));
	for (size_t n = 0; iq && n < count; n++)
		dac->in.now[n] = (struct sbdpd_fixed){ iq[2 * n] * one, iq[2 * n + 1] * one };
	return sbdpd_fir_run(dac, count, out);
}

static struct sbdpd_fixed phasor(double cycles)
{
	double complex turn = sbdpd_turn(cycles) * (1 << MIXER_BITS);

	return (struct sbdpd_fixed){ (int32_t)lrint(creal(turn)), (int32_t)lrint(cimag(turn)) };
}

static struct sbdpd_fixed rotate(struct sbdpd_fixed x, struct sbdpd_fixed by)
{
	int64_t re = (int64_t)x.re * by.re - (int64_t)x.im * by.im;
	int64_t im = (int64_t)x.re * by.im + (int64_t)x.im * by.re;

	return (struct sbdpd_fixed){ (int32_t)sbdpd_round_shift(re, MIXER_BITS),
				     (int32_t)sbdpd_round_shift(im, MIXER_BITS) };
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
		samples[n] = rotate(samples[n], now);
		now = rotate(now, mixer->turn);
	}
	mixer->now = now;
}
