// SPDX-License-Identifier: LGPL-2.1-or-later
#include "dsp/vector.h"

void sbdpd_from_ci16(const int16_t *iq, size_t stride, float complex *out, size_t count)
{
	float *to = (float *)out;

	for (size_t n = 0; n < count; n++, iq += stride) {
		to[2 * n] = (float)iq[0] / SBDPD_FULL_SCALE;
		to[2 * n + 1] = (float)iq[1] / SBDPD_FULL_SCALE;
	}
}

static inline int16_t to_count(float value, size_t *saturations)
{
	float scaled = value * SBDPD_FULL_SCALE;

	if (__builtin_expect(fabsf(scaled) <= INT16_MAX, 1))
		return (int16_t)lrintf(scaled);
	*saturations += !(fabsf(value) <= 1);
	if (isnan(value))
		return 0;
	return scaled < 0 ? (int16_t)lrintf(fmaxf(scaled, INT16_MIN)) : INT16_MAX;
}

size_t sbdpd_to_ci16(const float complex *in, int16_t *iq, size_t stride, size_t count)
{
	size_t saturations = 0;

	for (size_t n = 0; n < count; n++, iq += stride) {
		iq[0] = to_count(crealf(in[n]), &saturations);
		iq[1] = to_count(cimagf(in[n]), &saturations);
	}
	return saturations;
}

double sbdpd_mean_power(const float complex *x, size_t count)
{
	double sum = 0;

	for (size_t n = 0; n < count; n++)
		sum += sbdpd_norm(x[n]);
	return count ? sum / (double)count : 0;
}

double sbdpd_peak_power(const float complex *x, size_t count)
{
	float peak = 0;

	for (size_t n = 0; n < count; n++)
		if (sbdpd_norm(x[n]) > peak)
			peak = sbdpd_norm(x[n]);
	return peak;
}

void sbdpd_scale(float complex *x, size_t count, float complex gain)
{
	for (size_t n = 0; n < count; n++)
		x[n] *= gain;
}

static double complex turn(double cycles)
{
	return cexp(2 * M_PI * (cycles - floor(cycles)) * I);
}

/* A short table times one phasor for each run of it: quick, and no error builds up. */
void sbdpd_mix(const float complex *in, float complex *out, size_t count, double step,
	       double phase)
{
	enum { RUN = 256 };
	double complex unit = turn(step), walker = 1;
	float complex table[RUN];

	for (size_t n = 0; n < RUN && n < count; n++, walker *= unit)
		table[n] = (float complex)walker;
	for (size_t start = 0; start < count; start += RUN) {
		float complex base = (float complex)turn(phase + step * (double)start);

		for (size_t n = 0; n < RUN && start + n < count; n++)
			out[start + n] = in[start + n] * (base * table[n]);
	}
}
