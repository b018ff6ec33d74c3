// SPDX-License-Identifier: GPL-2.0-only
/*
 * The standard workload in plain floating-point C, written for the compiler's vectoriser:
 * I and Q apart, fixed sizes, and oscillators from tables.
 */
#include <complex.h>
#include <math.h>
#include <string.h>

#include "baseline.h"
#include "bench.h"

#define PAST		16
#define TABLE_SAMPLES	256

static struct {
	float carrier[2][2][PAST + CARRIER_SAMPLES];
	float stream[STREAMS][2][PAST + WORKING_SAMPLES];
	float second_tap[2][2][PAST + WORKING_SAMPLES];
	float table[STREAMS][2][TABLE_SAMPLES];
	float raised[2][TABLE_SAMPLES];
	float total[2][TABLE_SAMPLES];
	float first[FIRST_TAPS * FIRST_FACTOR];
	float second[SECOND_TAPS * SECOND_FACTOR];
	int16_t dac[2 * DAC_SAMPLES];
	double complex phase[STREAMS];
	double complex table_step[STREAMS];
} direct __attribute__((aligned(64)));

static inline void inject(int side)
{
	for (int n = PAST; n < PAST + WORKING_SAMPLES; n++) {
		float ni = direct.stream[side][0][n], nq = direct.stream[side][1][n];
		float fi = direct.stream[!side][0][n], fq = direct.stream[!side][1][n];
		float a = ni * ni + nq * nq, b = fi * fi + fq * fq;
		float si = ni * ni - nq * nq, sq = 2 * ni * nq;
		float ui = si * fi + sq * fq, uq = sq * fi - si * fq;
		float gi = baseline_gain(baseline_weights[0][0], a, b);
		float gq = baseline_gain(baseline_weights[0][1], a, b);
		float hi = baseline_gain(baseline_weights[1][0], a, b);
		float hq = baseline_gain(baseline_weights[1][1], a, b);

		direct.stream[2 + side][0][n] = ui * gi - uq * gq;
		direct.stream[2 + side][1][n] = ui * gq + uq * gi;
		direct.second_tap[side][0][n] = ui * hi - uq * hq;
		direct.second_tap[side][1][n] = ui * hq + uq * hi;
	}
	for (int part = 0; part < 2; part++) {
		float *late = direct.second_tap[side][part];

		for (int n = PAST; n < PAST + WORKING_SAMPLES; n++)
			direct.stream[2 + side][part][n] += late[n - 1];
		late[PAST - 1] = late[PAST + WORKING_SAMPLES - 1];
	}
}

static void mix(int s, int first)
{
	float bi = (float)creal(direct.phase[s]), bq = (float)cimag(direct.phase[s]);

	for (int part = 0; part < 2; part++)
		baseline_raise(direct.raised[part],
			       direct.stream[s][part] + PAST + first / SECOND_FACTOR, direct.second,
			       SECOND_FACTOR, SECOND_TAPS, TABLE_SAMPLES / SECOND_FACTOR);
	for (int n = 0; n < TABLE_SAMPLES; n++) {
		float oi = bi * direct.table[s][0][n] - bq * direct.table[s][1][n];
		float oq = bi * direct.table[s][1][n] + bq * direct.table[s][0][n];

		direct.total[0][n] += direct.raised[0][n] * oi - direct.raised[1][n] * oq;
		direct.total[1][n] += direct.raised[0][n] * oq + direct.raised[1][n] * oi;
	}
	direct.phase[s] *= direct.table_step[s];
}

static void run(struct contender *self)
{
	for (int n = 0; n < 4; n++) {
		float *in = direct.carrier[n / 2][n % 2];

		baseline_raise(direct.stream[n / 2][n % 2] + PAST, in + PAST, direct.first,
			       FIRST_FACTOR, FIRST_TAPS, CARRIER_SAMPLES);
		memcpy(in, in + CARRIER_SAMPLES, PAST * sizeof(float));
	}
	inject(0);
	inject(1);
	for (int first = 0; first < DAC_SAMPLES; first += TABLE_SAMPLES) {
		int16_t *out = direct.dac + 2L * first;

		memset(direct.total, 0, sizeof(direct.total));
		for (int s = 0; s < STREAMS; s++)
			mix(s, first);
		for (long n = 0; n < TABLE_SAMPLES; n++) {
			out[2 * n] = baseline_to_dac(direct.total[0][n]);
			out[2 * n + 1] = baseline_to_dac(direct.total[1][n]);
		}
	}
	for (int n = 0; n < 2 * STREAMS; n++) {
		float *stream = direct.stream[n / 2][n % 2];

		memcpy(stream, stream + WORKING_SAMPLES, PAST * sizeof(float));
	}
}

struct contender direct_contender(void)
{
	int16_t values[CARRIER_SAMPLES][4];

	fill_carriers(values[0], sizeof(values) / sizeof(int16_t));
	for (int n = 0; n < CARRIER_SAMPLES; n++)
		for (int part = 0; part < 4; part++)
			direct.carrier[part / 2][part % 2][PAST + n] = values[n][part] / 32768.0f;
	baseline_design(direct.first, FIRST_FACTOR, FIRST_TAPS);
	baseline_design(direct.second, SECOND_FACTOR, SECOND_TAPS);
	for (int s = 0; s < STREAMS; s++) {
		for (int n = 0; n < TABLE_SAMPLES; n++) {
			direct.table[s][0][n] = (float)cos(2 * M_PI * stream_turns[s] * n);
			direct.table[s][1][n] = (float)sin(2 * M_PI * stream_turns[s] * n);
		}
		direct.phase[s] = 1;
		direct.table_step[s] = cexp(2 * M_PI * I * stream_turns[s] * TABLE_SAMPLES);
	}
	return (struct contender){ "plain C, -O3 -march=native", run, &direct, DAC_SAMPLES, 0 };
}
