// SPDX-License-Identifier: LGPL-2.1-or-later
/* Goes round the sub-bands without end, with a set of coefficients for each transmit level. */
#include <stdlib.h>

#include <sbdpd/tracker.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "learn/loop.h"
#include "learn/weights.h"

/* Powers this close count as one level. */
#define SAME_LEVEL_DB	0.6
/* Straight after a change only a larger one counts, or restless traffic would stop all learning. */
#define NEW_LEVEL_DB	2.5
/* A spur's level is logged when it has moved this far, short of being enough down. */
#define NEWS_DB		6
#define ENOUGH_DB	40
#define SILENT_CAPTURES	3
#define MAX_REVERTS	4

/**
 * struct sbdpd_tracker - one run of tracking
 * @adapter: the radio and the sub-bands
 * @profile: @checked, and the sets by level
 * @original: what the radio had before
 * @checked: for each sub-band, the latest coefficients that the guard has passed
 * @band: the sub-band to visit next
 * @power_dbfs: the transmit level that the coefficients are for, or NAN at first
 * @logged_dbc: each spur's level when it was last logged
 * @silent: how many captures in a row had no carriers
 * @pause: the negative errno value for the cause of a pause, or 0
 * @switched: the last visit changed the level
 * @touched: the radio no longer has @original
 * @locked: there has been a useful capture
 */
struct sbdpd_tracker {
	struct sbdpd_adapter adapter;
	struct sbdpd_profile *profile;
	struct sbdpd_coeffs original;
	struct sbdpd_coeffs checked;
	unsigned int band;
	double power_dbfs;
	double logged_dbc[SBDPD_BANDS];
	unsigned int silent;
	int pause;
	bool switched;
	bool touched;
	bool locked;
};

static int resume(struct sbdpd_tracker *tracker, const struct sbdpd_plan *plan,
		  const struct sbdpd_profile *from, uint32_t *mask)
{
	int err = from ? sbdpd_profile_match(from, plan) : 0;

	if (err)
		return err;
	tracker->checked = from ? *sbdpd_profile_coeffs(from) : tracker->original;
	tracker->profile = sbdpd_profile_new(plan, &tracker->checked);
	if (!tracker->profile)
		return -errno;
	*mask = tracker->checked.mask;
	for (unsigned int i = 0; from && i < sbdpd_profile_levels(from) && !err; i++) {
		double level_db;
		const struct sbdpd_coeffs *coeffs = sbdpd_profile_level(from, i, &level_db);

		*mask |= coeffs->mask;
		err = sbdpd_profile_set_level(tracker->profile, level_db, coeffs);
	}
	return err;
}

static void keep_shapes(struct sbdpd_adapter *adapter)
{
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		const struct sbdpd_band_coeffs *coeffs = &adapter->coeffs.band[band];

		if (!adapter->band[band] || !coeffs->order)
			continue;
		if (!adapter->options.order && !adapter->options.limits)
			adapter->band[band]->order = coeffs->order;
		if (!adapter->options.taps)
			adapter->band[band]->taps = coeffs->taps;
	}
}

static int set_up(struct sbdpd_tracker *tracker, struct sbdpd_radio *radio,
		  struct sbdpd_learn_options options, const struct sbdpd_profile *from)
{
	uint32_t mask = 0;
	int err = sbdpd_radio_get(radio, &tracker->original);

	if (!err)
		err = resume(tracker, sbdpd_radio_plan(radio), from, &mask);
	if (!options.mask && !options.limits)
		options.mask = mask;
	if (!err)
		err = sbdpd_adapter_init(&tracker->adapter, radio, &options);
	if (err)
		return err;
	tracker->adapter.coeffs = tracker->checked;
	keep_shapes(&tracker->adapter);
	tracker->band = sbdpd_adapter_next(&tracker->adapter, SBDPD_BANDS - 1);
	tracker->power_dbfs = NAN;
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		tracker->logged_dbc[band] = INFINITY;
	return 0;
}

struct sbdpd_tracker *sbdpd_tracker_new(struct sbdpd_radio *radio,
					const struct sbdpd_learn_options *options,
					const struct sbdpd_profile *profile)
{
	static const struct sbdpd_learn_options defaults;
	struct sbdpd_tracker *tracker = calloc(1, sizeof(*tracker));
	int err = tracker ? set_up(tracker, radio, options ? *options : defaults, profile) :
			    sbdpd_no_memory();

	if (!err)
		return tracker;
	sbdpd_tracker_free(tracker);
	errno = -err;
	return NULL;
}

static int leave(struct sbdpd_tracker *tracker, int err)
{
	tracker->touched = false;
	return sbdpd_probe_leave(&tracker->adapter.probe,
				 tracker->locked ? &tracker->checked : &tracker->original, err);
}

void sbdpd_tracker_free(struct sbdpd_tracker *tracker)
{
	if (!tracker)
		return;
	if (tracker->touched)
		leave(tracker, 0);
	sbdpd_adapter_release(&tracker->adapter);
	sbdpd_profile_free(tracker->profile);
	free(tracker);
}

static const struct sbdpd_coeffs *nearest_level(const struct sbdpd_profile *profile,
						double power_dbfs, double *level_db)
{
	const struct sbdpd_coeffs *nearest = NULL;

	*level_db = INFINITY;
	for (unsigned int i = 0; i < sbdpd_profile_levels(profile); i++) {
		double db;
		const struct sbdpd_coeffs *coeffs = sbdpd_profile_level(profile, i, &db);

		if (fabs(db - power_dbfs) < fabs(*level_db - power_dbfs)) {
			nearest = coeffs;
			*level_db = db;
		}
	}
	return nearest;
}

/* Returns 1 if the transmit level has changed, and the coefficients with it. */
static int follow_power(struct sbdpd_tracker *tracker)
{
	struct sbdpd_adapter *adapter = &tracker->adapter;
	const struct sbdpd_survey *survey = &adapter->probe.survey;
	const uint32_t peak[2] = { sbdpd_probe_peak(survey, 0), sbdpd_probe_peak(survey, 1) };
	double power_dbfs = sbdpd_db(survey->active_power), level_db;
	const struct sbdpd_coeffs *stored = nearest_level(tracker->profile, power_dbfs, &level_db);
	bool known = fabs(level_db - power_dbfs) <= SAME_LEVEL_DB;
	bool first = isnan(tracker->power_dbfs);
	int err;

	tracker->switched = !(fabs(power_dbfs - tracker->power_dbfs) <=
			      (tracker->switched ? NEW_LEVEL_DB : SAME_LEVEL_DB));
	if (!tracker->switched)
		return 0;
	tracker->power_dbfs = known ? level_db : power_dbfs;
	if (stored)
		adapter->coeffs = *stored;
	/* Peaks far above the carriers would waste the engine's bits. */
	if (!known && !first)
		err = sbdpd_coeffs_move_peak(&adapter->coeffs, adapter->plan, peak);
	else
		err = sbdpd_adapter_follow_peak(adapter);
	if (err < 0)
		return err;
	tracker->checked = adapter->coeffs;
	tracker->switched = !first;
	sbdpd_adapter_forget(adapter);
	sbdpd_adapter_event(adapter, SBDPD_EVENT_POWER, tracker->band,
			    "the carriers are at %.1f dBFS, %s", power_dbfs,
			    known ? "a level seen before" : "a new level");
	return 1;
}

static int store(struct sbdpd_tracker *tracker, const struct sbdpd_coeffs *sent)
{
	struct sbdpd_coeffs *checked = &tracker->checked;
	uint32_t bit = 1U << tracker->band;
	int err = sbdpd_coeffs_move_peak(checked, tracker->adapter.plan, sent->peak);

	checked->band[tracker->band] = sent->band[tracker->band];
	checked->mask = (checked->mask & ~bit) | (sent->mask & bit);
	if (!err)
		err = sbdpd_profile_set_coeffs(tracker->profile, checked);
	if (!err)
		err = sbdpd_profile_set_level(tracker->profile, tracker->power_dbfs, checked);
	return err == -ENOSPC ? 0 : err;
}

static void log_level(struct sbdpd_tracker *tracker, bool on)
{
	const struct sbdpd_adapted_band *state = tracker->adapter.band[tracker->band];
	const char *name = sbdpd_band_name(tracker->band);
	double level_dbc = state->report.after.level_dbc;
	double down_db = sbdpd_db(state->uncancelled / state->level);
	double news_dbc = level_dbc + fmax(down_db - ENOUGH_DB, 0);

	if (fabs(news_dbc - tracker->logged_dbc[tracker->band]) < NEWS_DB)
		return;
	tracker->logged_dbc[tracker->band] = news_dbc;
	if (on)
		sbdpd_adapter_event(&tracker->adapter, SBDPD_EVENT_LEVEL, tracker->band,
				    "%s: %.1f dBc, %.1f dB down", name, level_dbc, down_db);
	else
		sbdpd_adapter_event(&tracker->adapter, SBDPD_EVENT_LEVEL, tracker->band,
				    "%s: %.1f dBc with no predistortion", name, level_dbc);
}

static int use_capture(struct sbdpd_tracker *tracker, struct sbdpd_analysis *analysis)
{
	struct sbdpd_adapter *adapter = &tracker->adapter;
	struct sbdpd_adapted_band *state = adapter->band[tracker->band];
	struct sbdpd_coeffs sent = adapter->coeffs;
	unsigned int reverts = state->reverts;
	int err = sbdpd_adapter_learn(adapter, tracker->band, analysis, true);
	bool reverted = state->reverts > reverts;

	if (err)
		return err;
	if (!reverted)
		log_level(tracker, sent.mask >> tracker->band & 1);
	/* Coefficients that no step improves, time after time, are not to be trusted either. */
	if (reverted && state->reverts >= MAX_REVERTS)
		sbdpd_adapter_turn_off(adapter, tracker->band, SBDPD_OUTCOME_NO_GAIN);
	if (reverted || !(adapter->coeffs.mask >> tracker->band & 1))
		sent = adapter->coeffs;
	err = state->guard.doubt ? 0 : store(tracker, &sent);
	tracker->band = sbdpd_adapter_next(adapter, tracker->band);
	return err ?: 1;
}

static int pause_for(struct sbdpd_tracker *tracker, int err)
{
	/* A program that has only just been started must hear of a loop that cannot work. */
	if (!tracker->locked && err != -ENODATA)
		return err;
	if (tracker->pause != err)
		sbdpd_adapter_event(&tracker->adapter, SBDPD_EVENT_PAUSED, tracker->band,
				    "paused: %s", sbdpd_last_error());
	tracker->pause = err;
	return 0;
}

static int handle_trouble(struct sbdpd_tracker *tracker, int trouble)
{
	struct sbdpd_adapter *adapter = &tracker->adapter;
	unsigned int band = tracker->band;

	if (trouble < 0)
		return trouble == -ETIMEDOUT ? pause_for(tracker, trouble) : trouble;
	if (trouble == SBDPD_TROUBLE_NO_STREAM || trouble == SBDPD_TROUBLE_NO_CARRIERS) {
		adapter->probe.strikes = 0;
		if (trouble == SBDPD_TROUBLE_NO_CARRIERS && ++tracker->silent < SILENT_CAPTURES)
			return 0;
	} else if (sbdpd_probe_gives_up(&adapter->probe)) {
		/* The trouble may be this sub-band's alone. */
		tracker->band = sbdpd_adapter_next(adapter, band);
	} else {
		if (!tracker->pause)
			sbdpd_adapter_retry(adapter, band, trouble);
		return 0;
	}
	return pause_for(tracker, sbdpd_trouble_fail(trouble, band));
}

static int handle_look(struct sbdpd_tracker *tracker, struct sbdpd_analysis *analysis, int trouble)
{
	int changed = trouble < 0 ? 0 : follow_power(tracker);

	if (changed < 0)
		return changed;
	if (trouble == SBDPD_TROUBLE_BURIED) {
		tracker->band = sbdpd_adapter_next(&tracker->adapter, tracker->band);
		return 0;
	}
	if (trouble)
		return handle_trouble(tracker, trouble);
	if (tracker->pause)
		sbdpd_adapter_event(&tracker->adapter, SBDPD_EVENT_RESUMED, tracker->band,
				    "resumed");
	tracker->pause = 0;
	tracker->silent = 0;
	tracker->locked = true;
	changed = changed ?: sbdpd_adapter_follow_peak(&tracker->adapter);
	if (changed)
		return changed < 0 ? changed : 0;
	return use_capture(tracker, analysis);
}

static int visit(struct sbdpd_tracker *tracker)
{
	struct sbdpd_adapter *adapter = &tracker->adapter;
	struct sbdpd_analysis analysis;
	int result;

	/* While nothing is sent, there is no call to touch the radio. */
	if (isnan(tracker->power_dbfs) || tracker->pause == -ENODATA) {
		result = sbdpd_probe_survey(&adapter->probe, tracker->band);
		if (result)
			return handle_trouble(tracker, result);
		result = follow_power(tracker);
		if (result < 0)
			return result;
	}
	tracker->touched = true;
	result = sbdpd_adapter_look(adapter, tracker->band, &analysis);
	result = handle_look(tracker, &analysis, result);
	sbdpd_analysis_release(&analysis);
	if (result < 0)
		return result;
	return sbdpd_probe_leave(&adapter->probe, &adapter->coeffs, 0) ?: result;
}

int sbdpd_tracker_step(struct sbdpd_tracker *tracker)
{
	int result = visit(tracker);

	return result < 0 && tracker->touched ? leave(tracker, result) : result;
}

const struct sbdpd_profile *sbdpd_tracker_profile(const struct sbdpd_tracker *tracker)
{
	return tracker->profile;
}

const struct sbdpd_band_report *sbdpd_tracker_report(const struct sbdpd_tracker *tracker,
						     unsigned int band)
{
	return sbdpd_adapter_report(&tracker->adapter, band);
}
