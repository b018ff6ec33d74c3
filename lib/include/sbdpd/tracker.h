/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps the spurs down for as long as it is stepped. */
#ifndef SBDPD_TRACKER_H
#define SBDPD_TRACKER_H

#include <sbdpd/api.h>
#include <sbdpd/learner.h>
#include <sbdpd/profile.h>

struct sbdpd_tracker;

/**
 * sbdpd_tracker_new() - prepare to track
 * @radio: the radio, which must outlive the tracker
 * @options: copied; NULL for the defaults. Without limits, the mask, orders and taps that
 *	tracking starts from are the defaults. The time on air is not limited.
 * @profile: the state to resume from, which is copied; NULL to go on from what the radio has
 *
 * Return: the tracker, or NULL.
 */
SBDPD_API struct sbdpd_tracker *sbdpd_tracker_new(struct sbdpd_radio *radio,
						  const struct sbdpd_learn_options *options,
						  const struct sbdpd_profile *profile);

/**
 * sbdpd_tracker_set_cpu_share() - as sbdpd_learner_set_cpu_share()
 * @tracker: the tracker
 * @share: of one of this machine's CPUs; 0 for no bound
 */
SBDPD_API void sbdpd_tracker_set_cpu_share(struct sbdpd_tracker *tracker, double share);

/**
 * sbdpd_tracker_free() - free a tracker, and leave the radio with its profile's coefficients
 * @tracker: the tracker, or NULL
 *
 * A tracker that never had a useful capture leaves the radio as it found it.
 */
SBDPD_API void sbdpd_tracker_free(struct sbdpd_tracker *tracker);

/**
 * sbdpd_tracker_step() - visit the next sub-band; the pilot is off between visits
 * @tracker: the tracker
 *
 * Silence pauses tracking. So does bad feedback, once there has been good feedback. If someone
 * else changes a device's coefficients it goes on from theirs, and leaves off what they turned off.
 *
 * Return: 1 after a useful capture, 0 after one that was not, or an error as
 * sbdpd_learner_step() gives it.
 */
SBDPD_API int sbdpd_tracker_step(struct sbdpd_tracker *tracker);

/**
 * sbdpd_tracker_profile() - the state to save
 * @tracker: the tracker
 *
 * Return: the latest coefficients that a capture has checked, and a set for each transmit
 * level in dBFS. The tracker owns the profile.
 */
SBDPD_API const struct sbdpd_profile *sbdpd_tracker_profile(const struct sbdpd_tracker *tracker);

/**
 * sbdpd_tracker_report() - how a sub-band stands
 * @tracker: the tracker
 * @band: an &enum sbdpd_band
 *
 * Return: a report with no history, which the tracker owns; NULL if @band is not tracked.
 */
SBDPD_API const struct sbdpd_band_report *sbdpd_tracker_report(const struct sbdpd_tracker *tracker,
							       unsigned int band);

/**
 * sbdpd_tracker_reading() - a sub-band's latest level, with its uncertainty
 * @tracker: the tracker
 * @band: an &enum sbdpd_band
 *
 * Return: the reading, which the tracker owns; NULL if the sub-band has not been measured.
 */
SBDPD_API const struct sbdpd_reading *sbdpd_tracker_reading(const struct sbdpd_tracker *tracker,
							    unsigned int band);

/**
 * sbdpd_tracker_emissions() - the whole spectrum, as it was last surveyed
 * @tracker: the tracker
 *
 * Return: the emissions, which the tracker owns until its next step; NULL if it tracks only spurs,
 * or has yet to survey them.
 */
SBDPD_API const struct sbdpd_emissions *
sbdpd_tracker_emissions(const struct sbdpd_tracker *tracker);

#endif
