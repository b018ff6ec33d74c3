/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tracker's state, and its sets of coefficients by transmit power. */
#ifndef SBDPD_LEARN_TRACKING_H
#define SBDPD_LEARN_TRACKING_H

#include <sbdpd/tracker.h>

#include "learn/whole/sweep.h"

/**
 * struct sbdpd_tracker - one run of tracking
 * @bands: the radio and the sub-bands
 * @sweep: the sub-bands beside the spurs, or NULL
 * @emissions: its last survey
 * @profile: @checked, and the sets by transmit power
 * @original: what the radio had before
 * @checked: for each sub-band, the latest coefficients that the guard has passed
 * @band: the spur to visit next, or %SBDPD_BANDS for the sweep
 * @power_dbfs: the transmit power that the coefficients are for, or NAN at first
 * @logged_dbc: each spur's level when it was last logged, and then the worst emission's
 * @judged: how each stood against the limits then
 * @held: sub-bands that someone else has turned off
 * @raised: those that someone else has turned on
 * @silent: how many captures in a row had no carriers
 * @pause: the negative errno value for the cause of a pause, or 0
 * @switched: the last visit changed the transmit power
 * @touched: the radio no longer has @original
 * @locked: there has been a useful capture
 */
struct sbdpd_tracker {
	struct sbdpd_bands bands;
	struct sbdpd_sweep *sweep;
	struct sbdpd_emissions emissions;
	struct sbdpd_profile *profile;
	struct sbdpd_correction original;
	struct sbdpd_correction checked;
	unsigned int band;
	double power_dbfs;
	double logged_dbc[SBDPD_BANDS + 1];
	enum sbdpd_judgement judged[SBDPD_BANDS + 1];
	uint32_t held;
	uint32_t raised;
	unsigned int silent;
	int pause;
	bool switched;
	bool touched;
	bool locked;
};

/* The sub-band that messages name. */
static inline unsigned int sbdpd_tracking_band(const struct sbdpd_tracker *tracker)
{
	return tracker->band < SBDPD_BANDS ? tracker->band : sbdpd_sweep_band(tracker->sweep);
}

/* Returns 1 if the transmit power has changed, and the coefficients with it; 0, or an error. */
int sbdpd_tracking_follow_power(struct sbdpd_tracker *tracker);

/* Keeps the visited sub-bands of @sent, which a capture has checked, in the profile. */
int sbdpd_tracking_store(struct sbdpd_tracker *tracker, const struct sbdpd_correction *sent);

#endif
