/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Emission limits, for the learner. */
#ifndef SBDPD_LEARN_LIMITS_H
#define SBDPD_LEARN_LIMITS_H

#include <stdbool.h>

#include <sbdpd/measure.h>

/**
 * struct sbdpd_parts - a spectrum in equal parts
 * @centre_hz: offset from the LO
 * @width_hz: of them all
 * @count: how many
 * @power: each against the carriers, from the lowest. Without its noise, one may be negative.
 * @may_hold_lines: count each part whole wherever a measurement bandwidth touches it
 */
struct sbdpd_parts {
	double centre_hz;
	double width_hz;
	size_t count;
	const float *power;
	bool may_hold_lines;
};

struct sbdpd_compliance sbdpd_limits_judge_parts(const struct sbdpd_limits *limits,
						 const struct sbdpd_parts *parts);

/*
 * The most power, against the carriers, that a signal anywhere within @width_hz of @centre_hz may
 * have if it is spread over at least @spread_hz. INFINITY if no limit applies there.
 */
double sbdpd_limits_room(const struct sbdpd_limits *limits, double centre_hz, double width_hz,
			 double spread_hz);

#endif
