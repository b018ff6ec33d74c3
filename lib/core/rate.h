/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sample rates that stand in a whole ratio, though they may not be whole hertz. */
#ifndef SBDPD_CORE_RATE_H
#define SBDPD_CORE_RATE_H

#include <stdbool.h>
#include <stdint.h>

#include <sbdpd/plan.h>

static inline bool sbdpd_same_rate(double a_hz, double b_hz)
{
	return sbdpd_rate_ratio(a_hz, b_hz) == 1;
}

/*
 * The divisor of @rate_hz, up to @most, that gives the lowest rate from @least_hz to @max_hz,
 * or failing that the highest below; 0 if there is none. Users' tools like whole hertz, so
 * such a rate wins if it lies within an octave of the best. With @smooth, even that one
 * may have no factors but 2, 3 and 5, by which rates change most cheaply.
 */
uint32_t sbdpd_rate_divisor(uint32_t rate_hz, double least_hz, double max_hz, uint32_t most,
			    bool smooth);

#endif
