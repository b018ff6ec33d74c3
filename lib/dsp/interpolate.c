// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <pthread.h>
#include <string.h>

#include "dsp/interpolate.h"
#include "dsp/resample.h"

#define TAPS	32
#define PHASES	128
#define BETA	9.5

/* Two samples, or their weights. */
#define TWO __attribute__((vector_size(4 * sizeof(float))))

/* A windowed sinc by phase. Each weight is there twice, for I and for Q. */
static float table[PHASES + 1][2 * TAPS] __attribute__((aligned(16)));
static pthread_once_t table_filled = PTHREAD_ONCE_INIT;

static void fill_table(void)
{
	for (int phase = 0; phase <= PHASES; phase++) {
		for (int n = 0; n < 2 * TAPS; n++) {
			int tap = n / 2 + 1 - TAPS / 2;
			double lag = tap - (double)phase / PHASES;

			table[phase][n] = (float)(sbdpd_kaiser(lag / (TAPS / 2.0), BETA) *
						  (lag ? sin(M_PI * lag) / (M_PI * lag) : 1));
		}
	}
}

static float complex weigh(const float complex *in, double fraction)
{
	TWO float sum[2] = { { 0 } }, x;
	int phase = (int)(fraction * PHASES);
	float share = (float)(fraction * PHASES - phase);

	const TWO float *early = (const void *)table[phase], *late = (const void *)table[phase + 1];

#pragma GCC unroll 16
	for (size_t n = 0; n < TAPS / 2; n++) {
		memcpy(&x, in + 2 * n, sizeof(x));
		sum[0] += x * early[n];
		sum[1] += x * late[n];
	}
	x = sum[0] + (sum[1] - sum[0]) * share;
	return CMPLXF(x[0] + x[2], x[1] + x[3]);
}

void sbdpd_interpolate_at(const float complex *in, size_t in_count, double first, double step,
			  float complex *out, size_t count)
{
	pthread_once(&table_filled, fill_table);
	for (size_t n = 0; n < count; n++) {
		double at = first + (double)n * step - (TAPS / 2.0 - 1);

		out[n] = at >= 0 && at + TAPS < (double)in_count ?
			 weigh(in + (size_t)at, at - (double)(size_t)at) : 0;
	}
}
