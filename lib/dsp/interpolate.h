/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A signal between its samples, at any even spacing. */
#ifndef SBDPD_DSP_INTERPOLATE_H
#define SBDPD_DSP_INTERPOLATE_H

#include <complex.h>
#include <stddef.h>

/*
 * out[n] is @in at @first + n @step, to about -90 dB over 80% of its rate. Where that would take
 * samples from beyond the @in_count that there are, it is 0.
 */
void sbdpd_interpolate_at(const float complex *in, size_t in_count, double first, double step,
			  float complex *out, size_t count);

#endif
