/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plain operations on runs of complex samples. Full scale is 1.0, or 32768 counts. */
#ifndef SBDPD_DSP_VECTOR_H
#define SBDPD_DSP_VECTOR_H

#include <complex.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>

#define SBDPD_FULL_SCALE 32768.0f

static inline float sbdpd_norm(float complex x)
{
	return crealf(x) * crealf(x) + cimagf(x) * cimagf(x);
}

/* A power in dB, which stays finite for silence. */
static inline double sbdpd_db(double power)
{
	return 10 * log10(power + 1e-30);
}

static inline double sbdpd_from_db(double db)
{
	return pow(10, db / 10);
}

/* @stride counts int16_t from one sample to the next: 2, or 4 for one carrier of a pair. */
void sbdpd_from_ci16(const int16_t *iq, size_t stride, float complex *out, size_t count);
/* Rounds and saturates, and returns how many values passed full scale. */
size_t sbdpd_to_ci16(const float complex *in, int16_t *iq, size_t stride, size_t count);

double sbdpd_mean_power(const float complex *x, size_t count);
double sbdpd_peak_power(const float complex *x, size_t count);
void sbdpd_scale(float complex *x, size_t count, float complex gain);

/* out[n] = in[n] exp(2 pi j (@phase + n @step)), both in cycles. @in may be @out. */
void sbdpd_mix(const float complex *in, float complex *out, size_t count, double step,
	       double phase);

#endif
