// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>

#include "core/rate.h"

#define READ_BACK_SHARE	1e-6
/* A hertz is more than this share of a low rate, and then it is a different rate. */
#define ROUNDING_SHARE	2.5e-5

uint32_t sbdpd_rate_ratio(double fast_hz, double slow_hz)
{
	double slack_hz = fmax(READ_BACK_SHARE * slow_hz, fmin(1, ROUNDING_SHARE * slow_hz));
	double ratio = round(fast_hz / slow_hz);

	if (!(ratio >= 1 && ratio <= UINT32_MAX && fabs(fast_hz / ratio - slow_hz) <= slack_hz))
		return 0;
	return (uint32_t)ratio;
}

static bool is_smooth(uint32_t ratio)
{
	for (uint32_t factor = 2; factor <= 5; factor++)
		while (!(ratio % factor))
			ratio /= factor;
	return ratio == 1;
}

uint32_t sbdpd_rate_divisor(uint32_t rate_hz, double least_hz, double max_hz, uint32_t most,
			    bool smooth)
{
	uint32_t whole = 0, any = 0;

	for (uint32_t divisor = 1; divisor <= most; divisor++) {
		double next_hz = (double)rate_hz / divisor;
		bool too_low = next_hz < least_hz;

		if (too_low && whole && any)
			break;
		if (next_hz > max_hz)
			continue;
		if (!(too_low && any) && is_smooth(divisor))
			any = divisor;
		if (!(too_low && whole) && !(rate_hz % divisor) && (!smooth || is_smooth(divisor)))
			whole = divisor;
	}
	return !any || (whole && whole <= 2 * any && any <= 2 * whole) ? whole : any;
}
