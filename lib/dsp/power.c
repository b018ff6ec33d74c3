// SPDX-License-Identifier: LGPL-2.1-or-later
#include <errno.h>

#include <sbdpd/spectrum.h>

#include "dsp/fft.h"
#include "dsp/power.h"

#define SEGMENTS	6
/* One part in this many is left out at each end, where a stream may start or stop. */
#define END_PARTS	8

int sbdpd_power_within(double *power, const float complex *x, size_t count, double rate_hz,
		       double centre_hz, double width_hz)
{
	size_t half = sbdpd_fft_fast_size(count / SEGMENTS / 2 + 8), end = count / END_PARTS;
	struct sbdpd_spectrum *spectrum = sbdpd_spectrum_new(rate_hz, 2 * half);

	if (!spectrum)
		return -errno;
	sbdpd_spectrum_add(spectrum, x + end, count - 2 * end);
	*power = sbdpd_spectrum_power(spectrum, centre_hz, width_hz);
	sbdpd_spectrum_free(spectrum);
	return 0;
}
