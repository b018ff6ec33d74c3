/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The power in one range of frequencies, for a caller that wants no more of a spectrum. */
#ifndef SBDPD_DSP_POWER_H
#define SBDPD_DSP_POWER_H

#include <complex.h>
#include <stddef.h>

/* The ends of @x count for little. Returns 0 or -ENOMEM. */
int sbdpd_power_within(double *power, const float complex *x, size_t count, double rate_hz,
		       double centre_hz, double width_hz);

#endif
