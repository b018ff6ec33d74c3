/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How strong the pilot is: as weak as still gives the loop's gain. Levels are in dBc. */
#ifndef SBDPD_LEARN_PILOT_H
#define SBDPD_LEARN_PILOT_H

#include "learn/visit.h"

#define SBDPD_FIRST_PILOT_DBC	(-50)

/* A pilot of @power at the DAC, for carriers like @stats under coefficients with @peak. */
struct sbdpd_pilot sbdpd_pilot_make(const struct sbdpd_plan *plan, unsigned int band,
				    const struct sbdpd_carrier_stats *stats,
				    const uint32_t peak[2], double power, uint32_t number);

/* The next pilot's level after a capture with @powers, and after one that missed the pilot. */
double sbdpd_pilot_after_lock(const struct sbdpd_powers *powers, double lsb);
double sbdpd_pilot_after_miss(double level_dbc);

bool sbdpd_pilot_is_strongest(const struct sbdpd_pilot *pilot, double level_dbc);

#endif
