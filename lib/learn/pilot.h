/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How strong the pilot is: as weak as still gives the loop's gain. Levels are in dBc. */
#ifndef SBDPD_LEARN_PILOT_H
#define SBDPD_LEARN_PILOT_H

#include <sbdpd/measure.h>

#include "learn/visit.h"

#define SBDPD_FIRST_PILOT_DBC	(-50)
#define SBDPD_MAX_PILOT_DBC	(-32)

/* A pilot of @power at the DAC, for a u of @u_power and coefficients with @peak. */
struct sbdpd_pilot sbdpd_pilot_make(const struct sbdpd_plan *plan, unsigned int band,
				    double u_power, const uint32_t peak[2], double power,
				    uint32_t number);

/*
 * The most power that @pilot may have against the carriers, so that it and a spur with @margin_db
 * together keep to @limits. The margin is NAN while it is not known. Beside a spur of the power
 * @masking, which breaks the limits by far, it may have more, since it adds next to nothing.
 */
double sbdpd_pilot_room(const struct sbdpd_pilot *pilot, const struct sbdpd_plan *plan,
			const struct sbdpd_limits *limits, double margin_db, double masking);

/* The next pilot's level after a capture with @powers, and after one that missed the pilot. */
double sbdpd_pilot_after_lock(const struct sbdpd_powers *powers, double lsb);
double sbdpd_pilot_after_miss(double level_dbc);

#endif
