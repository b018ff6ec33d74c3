// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/resample.h"

/* Kaiser's formulas come out a few dB short of what they are asked for. */
#define ATTENUATION_DB	104
#define MAX_WEIGHTS	(1 << 23)
#define CHUNK_SAMPLES	4096

/* Two complex samples, or two weights each written twice. */
struct pair {
	float __attribute__((vector_size(16))) lanes;
} __attribute__((packed, aligned(4), may_alias));

/**
 * struct sbdpd_resampler - a polyphase filter
 * @up: the number of phases
 * @down: the step from one output to the next, in phases
 * @taps: for each phase; a multiple of 4
 * @weights: by phase and tap, each twice
 * @keeps_input: phase 0 has one weight, of 1, as when the cut-off is half the input's rate
 * @held: how many samples @window holds
 * @start: the first sample in @window that the next output needs
 * @phase: the next output's phase
 * @window: room for @taps + %CHUNK_SAMPLES
 */
struct sbdpd_resampler {
	unsigned int up;
	unsigned int down;
	size_t taps;
	float *weights;
	bool keeps_input;
	size_t held;
	size_t start;
	unsigned int phase;
	float complex window[];
};

static double bessel_i0(double x)
{
	double sum = 1, term = 1;

	for (int k = 1; term > 1e-12 * sum; k++) {
		term *= x * x / (4.0 * k * k);
		sum += term;
	}
	return sum;
}

double sbdpd_kaiser(double x, double beta)
{
	return bessel_i0(beta * sqrt(fmax(0, 1 - x * x))) / bessel_i0(beta);
}

/* @band is the filter's two-sided width at half its gain, as a share of the input's rate. */
static void design(struct sbdpd_resampler *resampler, double band)
{
	double half = (double)resampler->taps / 2, beta = 0.1102 * (ATTENUATION_DB - 8.7);
	float *weight = resampler->weights;

	resampler->keeps_input = fabs(band - 1) < 1e-9;
	for (unsigned int phase = 0; phase < resampler->up; phase++) {
		for (size_t tap = 0; tap < resampler->taps; tap++, weight += 2) {
			double time = (double)tap + 1 - half - (double)phase / resampler->up;
			double sinc = time ? sin(M_PI * band * time) / (M_PI * time) : band;

			weight[0] = (float)(sinc * sbdpd_kaiser(time / half, beta));
			weight[1] = weight[0];
		}
	}
}

struct sbdpd_resampler *sbdpd_resampler_new(unsigned int up, unsigned int down, double pass,
					    double stop)
{
	double lower = up < down ? (double)up / down : 1;
	double taps = 4 * ceil((ATTENUATION_DB - 7.95) / (14.36 * (stop - pass) * lower) / 4);
	struct sbdpd_resampler *resampler;

	if (!up || !down || !(taps > 0 && taps * up <= MAX_WEIGHTS) ||
	    (double)up + down > MAX_WEIGHTS) {
		sbdpd_fail(EINVAL, "cannot change a rate by %u/%u; choose a simpler ratio", up,
			   down);
		return NULL;
	}
	resampler = malloc(sizeof(*resampler) +
			   ((size_t)taps + CHUNK_SAMPLES) * sizeof(resampler->window[0]));
	if (resampler) {
		*resampler = (struct sbdpd_resampler){ .up = up,
						       .down = down,
						       .taps = (size_t)taps };
		resampler->weights = calloc(resampler->taps * up, 2 * sizeof(float));
	}
	if (!resampler || !resampler->weights) {
		free(resampler);
		sbdpd_no_memory();
		return NULL;
	}
	design(resampler, (pass + stop) * lower);
	sbdpd_resampler_reset(resampler);
	return resampler;
}

void sbdpd_resampler_free(struct sbdpd_resampler *resampler)
{
	if (resampler)
		free(resampler->weights);
	free(resampler);
}

size_t sbdpd_resampler_lookahead(const struct sbdpd_resampler *resampler)
{
	return resampler->taps / 2;
}

void sbdpd_resampler_reset(struct sbdpd_resampler *resampler)
{
	resampler->held = resampler->taps / 2 - 1;
	resampler->start = 0;
	resampler->phase = 0;
	memset(resampler->window, 0, resampler->held * sizeof(resampler->window[0]));
}

static float complex convolve(const float complex *samples, const float *weights, size_t taps)
{
	const struct pair *x = (const struct pair *)samples, *w = (const struct pair *)weights;
	struct pair even = { { 0 } }, odd = { { 0 } };

	for (size_t n = 0; n < taps / 2; n += 2) {
		even.lanes += x[n].lanes * w[n].lanes;
		odd.lanes += x[n + 1].lanes * w[n + 1].lanes;
	}
	even.lanes += odd.lanes;
	return __builtin_complex(even.lanes[0] + even.lanes[2], even.lanes[1] + even.lanes[3]);
}

/* Makes every output that the window allows, and drops the samples that are spent. */
static size_t drain(struct sbdpd_resampler *resampler, float complex *out)
{
	unsigned int up = resampler->up, whole = resampler->down / up, part = resampler->down % up;
	size_t taps = resampler->taps, start = resampler->start, made = 0, spent;
	unsigned int phase = resampler->phase;

	while (start + taps <= resampler->held) {
		if (!phase && resampler->keeps_input)
			out[made++] = resampler->window[start + taps / 2 - 1];
		else
			out[made++] = convolve(resampler->window + start,
					       resampler->weights + 2 * taps * phase, taps);
		start += whole;
		phase += part;
		if (phase >= up) {
			phase -= up;
			start++;
		}
	}
	spent = start < resampler->held ? start : resampler->held;
	resampler->held -= spent;
	resampler->start = start - spent;
	resampler->phase = phase;
	memmove(resampler->window, resampler->window + spent, resampler->held * sizeof(*out));
	return made;
}

size_t sbdpd_resampler_run(struct sbdpd_resampler *resampler, const float complex *in,
			   size_t count, float complex *out)
{
	size_t made = 0;

	for (size_t done = 0; done < count; done += CHUNK_SAMPLES) {
		size_t step = count - done < CHUNK_SAMPLES ? count - done : CHUNK_SAMPLES;

		if (in)
			memcpy(resampler->window + resampler->held, in + done, step * sizeof(*in));
		else
			memset(resampler->window + resampler->held, 0, step * sizeof(*in));
		resampler->held += step;
		made += drain(resampler, out + made);
	}
	return made;
}

size_t sbdpd_resampler_whole(struct sbdpd_resampler *resampler, const float complex *in,
			     size_t count, float complex *out)
{
	size_t made;

	sbdpd_resampler_reset(resampler);
	made = sbdpd_resampler_run(resampler, in, count, out);
	return made + sbdpd_resampler_run(resampler, NULL, resampler->taps / 2, out + made);
}
