/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Where no slice shows the image or the LO together with a carrier, there is no phase to go by, and
 * their one weight c is found from their power alone. With k the loop's power gain for them,
 *
 *	P(c) = k |c - c*|^2 + N		so	Re(c* - c) = (P(c) - P(c + d) + k d^2) / (2 k d)
 *
 * and likewise with j d. The trial step d is a quarter of sqrt(P / k), so it adds 2 dB at most.
 */
#ifndef SBDPD_LEARN_WHOLE_TRIM_H
#define SBDPD_LEARN_WHOLE_TRIM_H

#include "learn/whole/sweep.h"

/**
 * struct sbdpd_trim - the lowest sub-band of @mask is being trimmed
 * @mask: those that are still to do
 * @captures: how many this one has had
 * @weight: c
 * @power: P / k at c and at the two trials
 * @good: the last c that lowered the power
 * @good_power: P / k there
 */
struct sbdpd_trim {
	uint32_t mask;
	unsigned int captures;
	double complex weight;
	double power[3];
	double complex good;
	double good_power;
};

/* After a survey, takes on what @sweep is to learn and cannot. */
void sbdpd_trim_begin(struct sbdpd_trim *trim, const struct sbdpd_sweep *sweep);

/* One capture. Returns an &enum sbdpd_trouble or an error. */
int sbdpd_trim_visit(struct sbdpd_trim *trim, struct sbdpd_sweep *sweep);

#endif
