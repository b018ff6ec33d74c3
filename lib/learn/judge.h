/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Step 6: judge. A step is judged by the capture that follows it, against the last good
 * coefficients. Their spur over the power of u, rho, carries over to other stretches of signal,
 * and other sub-bands' steps may have added to it. So the amplitude to expect is
 *
 *	sqrt(rho mean |u|^2) + 0.5 (sum of the other steps' amplitudes)
 *
 * A step that leaves much more is taken back, and the step size is halved.
 */
#ifndef SBDPD_LEARN_JUDGE_H
#define SBDPD_LEARN_JUDGE_H

#include "learn/equations.h"

/* As an amplitude, the most that a change in one sub-band does to another. */
#define SBDPD_MAX_COUPLING	0.5

/**
 * struct sbdpd_guard - one sub-band's last good coefficients
 * @armed: there are good coefficients
 * @on: they had the sub-band on
 * @terms: the coefficients
 * @peak: the peaks that they go with
 * @tally: the spur under them
 * @spur: its power
 * @ratio: rho
 * @own_steps: the sum of the amplitudes of this sub-band's steps since
 * @other_steps: that of the other sub-bands'
 * @unexplained_ratio: rho after a rise that no step explained, or 0
 * @step_scale: the share of the step size that is used
 * @reverts: how many steps were taken back since the last that helped
 */
struct sbdpd_guard {
	bool armed;
	bool on;
	struct sbdpd_band_terms terms;
	uint32_t peak[2];
	struct sbdpd_tally tally;
	double spur;
	double ratio;
	double own_steps;
	double other_steps;
	double unexplained_ratio;
	double step_scale;
	unsigned int reverts;
};

void sbdpd_guard_reset(struct sbdpd_guard *guard);

/* Returns whether @correction, under which @eq and @tally were taken, may stay. */
bool sbdpd_judge(struct sbdpd_guard *guard, const struct sbdpd_correction *correction,
		 const struct sbdpd_equations *eq, const struct sbdpd_tally *tally);

/* Puts the good coefficients back into @correction. Returns 0 or -ENOMEM. */
int sbdpd_guard_restore(struct sbdpd_guard *guard, const struct sbdpd_plan *plan,
			struct sbdpd_correction *correction, unsigned int band);

#endif
