/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tracker's state, and its sets of coefficients by transmit power. */
#ifndef SBDPD_LEARN_TRACKING_H
#define SBDPD_LEARN_TRACKING_H

#include <sbdpd/tracker.h>

#include "learn/bands.h"

/**
 * struct sbdpd_tracker - one run of tracking
 * @bands: the radio and the sub-bands
 * @profile: @checked, and the sets by transmit power
 * @original: what the radio had before
 * @checked: for each sub-band, the latest coefficients that the guard has passed
 * @band: the sub-band to visit next
 * @power_dbfs: the transmit power that the coefficients are for, or NAN at first
 * @logged_dbc: each spur's level when it was last logged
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
	struct sbdpd_profile *profile;
	struct sbdpd_correction original;
	struct sbdpd_correction checked;
	unsigned int band;
	double power_dbfs;
	double logged_dbc[SBDPD_BANDS];
	enum sbdpd_judgement judged[SBDPD_BANDS];
	uint32_t held;
	uint32_t raised;
	unsigned int silent;
	int pause;
	bool switched;
	bool touched;
	bool locked;
};

/* Returns 1 if the transmit power has changed, and the coefficients with it; 0, or an error. */
int sbdpd_tracking_follow_power(struct sbdpd_tracker *tracker);

/* Keeps the visited sub-band of @sent, which a capture has checked, in the profile. */
int sbdpd_tracking_store(struct sbdpd_tracker *tracker, const struct sbdpd_correction *sent);

#endif
