// SPDX-License-Identifier: GPL-2.0-only
/*
 * One wide carrier in plain floating-point C, written for the compiler's vectoriser as direct.c
 * is: int16 to float, a rise in rate if the input needs one, a polynomial in the magnitude by
 * Horner's rule at each tap, and back to int16. It has no cap, and keeps no counts.
 */
#include <math.h>
#include <string.h>

#include "baseline.h"
#include "bench.h"

#define PAST	16
#define SAMPLES	512

static struct {
	float carrier[2][PAST + SAMPLES / FIRST_FACTOR];
	float x[2][PAST + SAMPLES];
	float magnitude[PAST + SAMPLES];
	float first[FIRST_TAPS * FIRST_FACTOR];
	int16_t in[2 * SAMPLES];
	int16_t dac[2 * SAMPLES];
	float weight[WIDE_TAPS][2][WIDE_DEGREE + 1];
} wide __attribute__((aligned(64)));

static inline void to_floats(float *restrict i, float *restrict q, long samples)
{
	for (long n = 0; n < samples; n++) {
		i[n] = (float)wide.in[2 * n] / 32768;
		q[n] = (float)wide.in[2 * n + 1] / 32768;
	}
}

static inline float gain(const float *weight, float magnitude)
{
	float sum = weight[WIDE_DEGREE];

#pragma GCC unroll 8
	for (int power = WIDE_DEGREE; power--;)
		sum = sum * magnitude + weight[power];
	return sum;
}

/* The first tap's constant holds the carrier's own gain of 1. */
static void predistort(void)
{
	for (int n = PAST; n < PAST + SAMPLES; n++)
		wide.magnitude[n] =
			sqrtf(wide.x[0][n] * wide.x[0][n] + wide.x[1][n] * wide.x[1][n]);
	for (long n = 0; n < SAMPLES; n++) {
		float i = 0, q = 0;

#pragma GCC unroll 4
		for (int tap = 0; tap < WIDE_TAPS; tap++) {
			float gi = gain(wide.weight[tap][0], wide.magnitude[PAST + n - tap]);
			float gq = gain(wide.weight[tap][1], wide.magnitude[PAST + n - tap]);

			i += wide.x[0][PAST + n - tap] * gi;
			i -= wide.x[1][PAST + n - tap] * gq;
			q += wide.x[0][PAST + n - tap] * gq;
			q += wide.x[1][PAST + n - tap] * gi;
		}
		wide.dac[2 * n] = baseline_to_dac(i);
		wide.dac[2 * n + 1] = baseline_to_dac(q);
	}
	memcpy(wide.magnitude, wide.magnitude + SAMPLES, PAST * sizeof(float));
	for (int part = 0; part < 2; part++)
		memcpy(wide.x[part], wide.x[part] + SAMPLES, PAST * sizeof(float));
}

static void run_composite(struct contender *self)
{
	to_floats(wide.x[0] + PAST, wide.x[1] + PAST, SAMPLES);
	predistort();
}

static void run_single(struct contender *self)
{
	to_floats(wide.carrier[0] + PAST, wide.carrier[1] + PAST, SAMPLES / FIRST_FACTOR);
	for (int part = 0; part < 2; part++) {
		float *in = wide.carrier[part];

		baseline_raise(wide.x[part] + PAST, in + PAST, wide.first, FIRST_FACTOR, FIRST_TAPS,
			       SAMPLES / FIRST_FACTOR);
		memcpy(in, in + SAMPLES / FIRST_FACTOR, PAST * sizeof(float));
	}
	predistort();
}

struct contender wide_contender(bool composite)
{
	fill_carriers(wide.in, 2UL * SAMPLES);
	baseline_design(wide.first, FIRST_FACTOR, FIRST_TAPS);
	for (int tap = 0; tap < WIDE_TAPS; tap++) {
		for (int power = 0; power <= WIDE_DEGREE; power++) {
			wide.weight[tap][0][power] = !tap * !power + 0.009f - 0.001f * (float)power;
			wide.weight[tap][1][power] = 0.0007f * (float)(tap + 1);
		}
	}
	return (struct contender){
		"plain C, -O3 -march=native", composite ? run_composite : run_single, &wide,
		SAMPLES, 0,
	};
}
