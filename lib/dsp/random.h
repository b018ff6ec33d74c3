/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Seeded random numbers (SplitMix64) that are the same everywhere. Any state is a seed. */
#ifndef SBDPD_DSP_RANDOM_H
#define SBDPD_DSP_RANDOM_H

#include <complex.h>
#include <math.h>
#include <stdint.h>

static inline uint64_t sbdpd_random(uint64_t *state)
{
	uint64_t x = *state += 0x9e3779b97f4a7c15ULL;

	x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9ULL;
	x = (x ^ x >> 27) * 0x94d049bb133111ebULL;
	return x ^ x >> 31;
}

/* From 0 up to, but not including, 1. */
static inline double sbdpd_random_uniform(uint64_t *state)
{
	return (double)(sbdpd_random(state) >> 11) * 0x1p-53;
}

/* Complex Gaussian noise of power 1. */
static inline float complex sbdpd_random_noise(uint64_t *state)
{
	float radius = sqrtf(-logf((float)(1 - sbdpd_random_uniform(state))));
	float angle = (float)(2 * M_PI * sbdpd_random_uniform(state));

	return radius * cosf(angle) + radius * sinf(angle) * I;
}

#endif
