/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The standard workload in its direct structure, which both baselines follow: raise the
 * carriers by 4, make both im3 injections in the paper's basis at order 9 with two taps,
 * raise all four streams by 8, mix each to its place, add, and convert to int16.
 */
#ifndef SBDPD_BASELINE_H
#define SBDPD_BASELINE_H

#include <math.h>
#include <stdint.h>

enum {
	FIRST_FACTOR = 4,
	FIRST_TAPS = 14,
	SECOND_FACTOR = 8,
	SECOND_TAPS = 8,
	STREAMS = 4,
	CARRIER_SAMPLES = 128,
	WORKING_SAMPLES = FIRST_FACTOR * CARRIER_SAMPLES,
	DAC_SAMPLES = SECOND_FACTOR * WORKING_SAMPLES,
};

static const double stream_turns[STREAMS] = { 5 / 61.44, -5 / 61.44, 15 / 61.44, -15 / 61.44 };

/* By tap, real or imaginary part, and order. */
static const float baseline_weights[2][2][4] = {
	{ { 0.11f, -0.04f, 0.012f, -0.003f }, { -0.19f, 0.05f, -0.008f, 0.001f } },
	{ { 0.02f, 0.006f, -0.002f, 0.0007f }, { 0.013f, -0.009f, 0.003f, -0.0004f } },
};

/* One tap's real or imaginary gain, given the near and the far carrier's power. */
static inline float baseline_gain(const float *weight, float a, float b)
{
	float fifth = 2 * a + 3 * b;
	float seventh = a * (3 * a + 12 * b) + 6 * b * b;
	float ninth = a * a * (4 * a + 30 * b) + b * b * (40 * a + 10 * b);

	return weight[0] + weight[1] * fifth + weight[2] * seventh + weight[3] * ninth;
}

static inline void baseline_raise(float *restrict out, const float *restrict in,
				  const float *restrict filter, int factor, int taps, int samples)
{
	for (int n = 0; n < samples; n++) {
#pragma GCC unroll 8
		for (int phase = 0; phase < factor; phase++) {
			float sum = 0;

#pragma GCC unroll 16
			for (int tap = 0; tap < taps; tap++)
				sum += filter[tap * factor + phase] * in[n - tap];
			out[n * factor + phase] = sum;
		}
	}
}

static inline int16_t baseline_to_dac(float x)
{
	int value = (int)(x * INT16_MAX);

	value = value < INT16_MIN ? INT16_MIN : value;
	return (int16_t)(value > INT16_MAX ? INT16_MAX : value);
}

/* A sinc under a Blackman window. */
static inline void baseline_design(float *filter, int factor, int taps)
{
	int length = factor * taps;

	for (int n = 0; n < length; n++) {
		double x = M_PI * (n - (length - 1) / 2.0) / factor, w = 2 * x / taps;

		filter[n] = (float)(sin(x) / x * (0.42 + 0.5 * cos(w) + 0.08 * cos(2 * w)));
	}
}

#endif
