// SPDX-License-Identifier: LGPL-2.1-or-later
#include <errno.h>

#include "learn/peaks.h"
#include "learn/tracking.h"

/* Transmit powers this close count as one. */
#define SAME_POWER_DB	0.6
/* Straight after a change only a larger one counts, or restless traffic would stop all learning. */
#define NEW_POWER_DB	2.5
/* As a power: a constant envelope, with room for a filter's ripple. */
#define STEADY_CREST	1.6

static const struct sbdpd_correction *nearest_set(const struct sbdpd_profile *profile,
						  double power_dbfs, double *set_dbfs)
{
	const struct sbdpd_correction *nearest = NULL;

	*set_dbfs = INFINITY;
	for (unsigned int i = 0; i < sbdpd_profile_levels(profile); i++) {
		double db;
		const struct sbdpd_correction *set;

		set = sbdpd_profile_level_correction(profile, i, &db);
		if (fabs(db - power_dbfs) < fabs(*set_dbfs - power_dbfs)) {
			nearest = set;
			*set_dbfs = db;
		}
	}
	return nearest;
}

/* Unmodulated carriers between bursts of traffic are no reason to give up the traffic's peaks. */
static bool is_idling(const struct sbdpd_tracker *tracker)
{
	const struct sbdpd_carrier_stats *stats = &tracker->bands.probe.stats;
	bool steady = false, varied = tracker->sweep && tracker->sweep->adapter.anchored;

	for (unsigned int c = 0; c < sbdpd_plan_carriers(tracker->bands.probe.plan); c++)
		steady |= stats->peak[c] * stats->peak[c] < STEADY_CREST * stats->power[c];
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		varied |= tracker->bands.state[band] &&
			  sbdpd_prior_has_envelope(&tracker->bands.state[band]->model.prior);
	return steady && varied;
}

/* A stored set has no say over what someone else has turned off, or on. */
static int take_set(struct sbdpd_tracker *tracker, const struct sbdpd_correction *stored)
{
	struct sbdpd_correction *correction = &tracker->bands.correction, next = *stored;
	int err = 0;

	for (unsigned int band = 0; band < SBDPD_SUBBANDS && !err; band++) {
		if (!(tracker->raised >> band & 1) || next.mask >> band & 1)
			continue;
		next.band[band] = correction->band[band];
		next.mask |= correction->mask & 1U << band;
		err = sbdpd_terms_move_peaks(&next.band[band], tracker->bands.probe.plan, band,
					     correction->peak, next.peak);
	}
	next.mask &= ~tracker->held;
	if (!err)
		*correction = next;
	return err;
}

int sbdpd_tracking_follow_power(struct sbdpd_tracker *tracker)
{
	struct sbdpd_bands *bands = &tracker->bands;
	const struct sbdpd_carrier_stats *stats = &bands->probe.stats;
	const uint32_t peak[2] = { sbdpd_peak_for(stats, 0), sbdpd_peak_for(stats, 1) };
	double power_dbfs = sbdpd_db(stats->active_power), set_dbfs;
	const struct sbdpd_correction *stored =
		nearest_set(tracker->profile, power_dbfs, &set_dbfs);
	bool known = fabs(set_dbfs - power_dbfs) <= SAME_POWER_DB;
	bool first = isnan(tracker->power_dbfs);
	int err;

	if (!first && is_idling(tracker))
		return 0;
	tracker->switched = !(fabs(power_dbfs - tracker->power_dbfs) <=
			      (tracker->switched ? NEW_POWER_DB : SAME_POWER_DB));
	if (!tracker->switched)
		return 0;
	tracker->power_dbfs = known ? set_dbfs : power_dbfs;
	err = stored ? take_set(tracker, stored) : 0;
	if (err)
		return err;
	/* Peaks far above the carriers would waste the engine's bits. */
	if (sbdpd_plan_carriers(bands->probe.plan) == 1)
		err = 0;
	else if (!known && !first)
		err = sbdpd_move_peaks(&bands->correction, bands->probe.plan, peak);
	else
		err = sbdpd_bands_follow_peak(bands);
	if (err < 0)
		return err;
	err = tracker->sweep ?
	      sbdpd_sweep_restart(tracker->sweep, tracker->held, !known && !first) : 0;
	if (err)
		return err;
	tracker->checked = bands->correction;
	tracker->switched = !first;
	sbdpd_bands_forget(bands);
	sbdpd_bands_event(bands, SBDPD_EVENT_POWER, sbdpd_tracking_band(tracker),
			  "the carriers are at %.1f dBFS, %s", power_dbfs,
			  known ? "a level seen before" : "a new level");
	return 1;
}

int sbdpd_tracking_store(struct sbdpd_tracker *tracker, const struct sbdpd_correction *sent)
{
	struct sbdpd_correction *checked = &tracker->checked;
	const struct sbdpd_plan *plan = tracker->bands.probe.plan;
	bool spur = tracker->band < SBDPD_BANDS;
	uint32_t mask = spur ? 1U << tracker->band : tracker->sweep->adapter.mask;
	int err = sent->peak[0] ? sbdpd_move_peaks(checked, plan, sent->peak) : 0;

	if (!err && sent->peak[SBDPD_PEAK_OF_SUM])
		err = sbdpd_move_peak_of_sum(checked, plan, sent->peak[SBDPD_PEAK_OF_SUM]);
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (mask >> band & 1)
			checked->band[band] = sent->band[band];
	checked->mask = (checked->mask & ~mask) | (sent->mask & mask);
	if (!err)
		err = sbdpd_profile_set_correction(tracker->profile, checked);
	if (!err && spur)
		err = sbdpd_prior_save(&tracker->bands.state[tracker->band]->model.prior,
				       tracker->profile, tracker->band, checked->peak);
	if (!err)
		err = sbdpd_profile_set_level_correction(tracker->profile, tracker->power_dbfs,
							 checked);
	return err == -ENOSPC ? 0 : err;
}
