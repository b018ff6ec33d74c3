// SPDX-License-Identifier: LGPL-2.1-or-later
/* Goes round the sub-bands without end, with a set of coefficients for each transmit power. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/tracker.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "learn/loop.h"
#include "learn/weights.h"

/* Transmit powers this close count as one. */
#define SAME_POWER_DB	0.6
/* Straight after a change only a larger one counts, or restless traffic would stop all learning. */
#define NEW_POWER_DB	2.5
/* A spur's level is logged when it has moved this far, short of being enough down. */
#define LOGGED_MOVE_DB		6
#define ENOUGH_DB	40
/* As a power: a constant envelope, with room for a filter's ripple. */
#define STEADY_CREST	1.6
#define SILENT_CAPTURES	3
#define MAX_REVERTS	4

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
	struct sbdpd_coeffs original;
	struct sbdpd_coeffs checked;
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

static int resume(struct sbdpd_tracker *tracker, const struct sbdpd_plan *plan,
		  const struct sbdpd_profile *from, uint32_t *mask)
{
	int err = from ? sbdpd_profile_match(from, plan) : 0;

	if (err)
		return err;
	tracker->checked = from ? *sbdpd_profile_coeffs(from) : tracker->original;
	tracker->profile = from ? sbdpd_profile_copy(from) :
				  sbdpd_profile_new(plan, &tracker->checked);
	if (!tracker->profile)
		return -errno;
	*mask = tracker->checked.mask;
	for (unsigned int i = 0; from && i < sbdpd_profile_levels(from); i++)
		*mask |= sbdpd_profile_level(from, i, NULL)->mask;
	return 0;
}

/* Goes on from the coefficients' orders and taps, and from the signal that they suit. */
static void take_over(struct sbdpd_bands *bands, const struct sbdpd_profile *profile)
{
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		const struct sbdpd_band_coeffs *coeffs = &bands->coeffs.band[band];
		const struct sbdpd_gram *gram = profile ? sbdpd_profile_gram(profile, band) : NULL;

		if (!bands->state[band] || !coeffs->order)
			continue;
		if (gram)
			bands->state[band]->model.prior = *gram;
		else
			sbdpd_prior_assume(&bands->state[band]->model.prior, bands->probe.plan,
					   band);
		if (!bands->options.order && !bands->options.limits)
			bands->state[band]->model.size.order = coeffs->order;
		if (!bands->options.taps)
			bands->state[band]->model.size.taps = coeffs->taps;
	}
}

static int set_up(struct sbdpd_tracker *tracker, struct sbdpd_radio *radio,
		  struct sbdpd_learn_options options, const struct sbdpd_profile *from)
{
	uint32_t mask = 0;
	int err = sbdpd_radio_get(radio, &tracker->original);

	if (!err)
		err = resume(tracker, sbdpd_radio_plan(radio), from, &mask);
	if (!options.mask && (!options.limits || options.flags & SBDPD_LEARN_WATCH_LIMITS))
		options.mask = mask;
	if (!err)
		err = sbdpd_bands_init(&tracker->bands, radio, &options, true);
	if (err)
		return err;
	tracker->bands.coeffs = tracker->checked;
	take_over(&tracker->bands, from);
	tracker->band = sbdpd_bands_next(&tracker->bands, SBDPD_BANDS - 1);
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
	return sbdpd_probe_leave(&tracker->bands.probe,
				 tracker->locked ? &tracker->checked : &tracker->original, err);
}

void sbdpd_tracker_free(struct sbdpd_tracker *tracker)
{
	if (!tracker)
		return;
	if (tracker->touched)
		leave(tracker, 0);
	sbdpd_bands_release(&tracker->bands);
	sbdpd_profile_free(tracker->profile);
	free(tracker);
}

static const struct sbdpd_coeffs *nearest_set(const struct sbdpd_profile *profile,
					      double power_dbfs, double *set_dbfs)
{
	const struct sbdpd_coeffs *nearest = NULL;

	*set_dbfs = INFINITY;
	for (unsigned int i = 0; i < sbdpd_profile_levels(profile); i++) {
		double db;
		const struct sbdpd_coeffs *coeffs = sbdpd_profile_level(profile, i, &db);

		if (fabs(db - power_dbfs) < fabs(*set_dbfs - power_dbfs)) {
			nearest = coeffs;
			*set_dbfs = db;
		}
	}
	return nearest;
}

/* Unmodulated carriers between bursts of traffic are no reason to give up the traffic's peaks. */
static bool is_idling(const struct sbdpd_tracker *tracker)
{
	const struct sbdpd_carrier_stats *stats = &tracker->bands.probe.stats;
	bool steady = false, varied = false;

	for (int c = 0; c < 2; c++)
		steady |= stats->peak[c] * stats->peak[c] < STEADY_CREST * stats->power[c];
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		varied |= tracker->bands.state[band] &&
			  sbdpd_prior_has_envelope(&tracker->bands.state[band]->model.prior);
	return steady && varied;
}

/* A stored set has no say over what someone else has turned off, or on. */
static int take_set(struct sbdpd_tracker *tracker, const struct sbdpd_coeffs *stored)
{
	struct sbdpd_coeffs *coeffs = &tracker->bands.coeffs, next = *stored;
	int err = 0;

	for (unsigned int band = 0; band < SBDPD_BANDS && !err; band++) {
		if (!(tracker->raised >> band & 1) || next.mask >> band & 1)
			continue;
		next.band[band] = coeffs->band[band];
		next.mask |= coeffs->mask & 1U << band;
		err = sbdpd_weights_move_peak(&next.band[band], tracker->bands.probe.plan, band,
					      coeffs->peak, next.peak);
	}
	next.mask &= ~tracker->held;
	if (!err)
		*coeffs = next;
	return err;
}

/* Returns 1 if the transmit power has changed, and the coefficients with it. */
static int follow_power(struct sbdpd_tracker *tracker)
{
	struct sbdpd_bands *bands = &tracker->bands;
	const struct sbdpd_carrier_stats *stats = &bands->probe.stats;
	const uint32_t peak[2] = { sbdpd_peak_for(stats, 0), sbdpd_peak_for(stats, 1) };
	double power_dbfs = sbdpd_db(stats->active_power), set_dbfs;
	const struct sbdpd_coeffs *stored = nearest_set(tracker->profile, power_dbfs, &set_dbfs);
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
	if (!known && !first)
		err = sbdpd_coeffs_move_peak(&bands->coeffs, bands->probe.plan, peak);
	else
		err = sbdpd_bands_follow_peak(bands);
	if (err < 0)
		return err;
	tracker->checked = bands->coeffs;
	tracker->switched = !first;
	sbdpd_bands_forget(bands);
	sbdpd_bands_event(bands, SBDPD_EVENT_POWER, tracker->band,
			  "the carriers are at %.1f dBFS, %s", power_dbfs,
			  known ? "a level seen before" : "a new level");
	return 1;
}

static int store(struct sbdpd_tracker *tracker, const struct sbdpd_coeffs *sent)
{
	struct sbdpd_coeffs *checked = &tracker->checked;
	uint32_t bit = 1U << tracker->band;
	int err = sbdpd_coeffs_move_peak(checked, tracker->bands.probe.plan, sent->peak);

	checked->band[tracker->band] = sent->band[tracker->band];
	checked->mask = (checked->mask & ~bit) | (sent->mask & bit);
	if (!err)
		err = sbdpd_profile_set_coeffs(tracker->profile, checked);
	if (!err)
		err = sbdpd_prior_save(&tracker->bands.state[tracker->band]->model.prior,
				       tracker->profile, tracker->band, checked->peak);
	if (!err)
		err = sbdpd_profile_set_level(tracker->profile, tracker->power_dbfs, checked);
	return err == -ENOSPC ? 0 : err;
}

static void log_level(struct sbdpd_tracker *tracker, bool on)
{
	static const char *const verdicts[] = {
		[SBDPD_LIMITS_MET] = "",
		[SBDPD_LIMITS_UNPROVEN] = "; it may break a limit",
		[SBDPD_LIMITS_BROKEN] = "; it breaks a limit",
	};
	unsigned int band = tracker->band;
	const struct sbdpd_band_state *state = tracker->bands.state[band];
	const struct sbdpd_limits *limits = tracker->bands.probe.limits;
	const struct sbdpd_reading *reading = &state->reading[1];
	enum sbdpd_judgement judged = limits ? sbdpd_reading_judge(reading, limits, NULL) : 0;
	double level_dbc = reading->measurement.level_dbc;
	double down_db = on ? sbdpd_db(state->uncancelled / state->powers.carriers) - level_dbc : 0;
	double capped_dbc = level_dbc + fmax(down_db - ENOUGH_DB, 0);
	char state_text[32] = " with no predistortion";

	if (fabs(capped_dbc - tracker->logged_dbc[band]) < LOGGED_MOVE_DB &&
	    judged == tracker->judged[band])
		return;
	tracker->logged_dbc[band] = capped_dbc;
	tracker->judged[band] = judged;
	if (on)
		snprintf(state_text, sizeof(state_text), ", %.1f dB down", down_db);
	sbdpd_bands_event(&tracker->bands, SBDPD_EVENT_LEVEL, band, "%s: %.1f dBc%s (%s)%s",
			  sbdpd_band_name(band), level_dbc, state_text,
			  sbdpd_reading_remark(reading).text, verdicts[judged]);
}

static int use_capture(struct sbdpd_tracker *tracker, struct sbdpd_visit *visit)
{
	struct sbdpd_bands *bands = &tracker->bands;
	struct sbdpd_band_state *state = bands->state[tracker->band];
	struct sbdpd_coeffs sent = bands->coeffs;
	unsigned int reverts = state->guard.reverts;
	int err = sbdpd_loop_adapt(bands, visit, !(bands->watched >> tracker->band & 1));
	bool reverted = state->guard.reverts > reverts;

	if (err)
		return err;
	if (!reverted)
		log_level(tracker, sent.mask >> tracker->band & 1);
	/* Coefficients that no step improves, time after time, are not to be trusted either. */
	if (reverted && state->guard.reverts >= MAX_REVERTS)
		sbdpd_bands_turn_off(bands, tracker->band, SBDPD_OUTCOME_NO_GAIN);
	if (reverted || !(bands->coeffs.mask >> tracker->band & 1))
		sent = bands->coeffs;
	err = state->guard.unexplained_ratio ? 0 : store(tracker, &sent);
	tracker->band = sbdpd_bands_next(bands, tracker->band);
	return err ?: 1;
}

static int pause_for(struct sbdpd_tracker *tracker, int err)
{
	/* A program that has only just been started must hear of a loop that cannot work. */
	if (!tracker->locked && err != -ENODATA)
		return err;
	if (tracker->pause != err)
		sbdpd_bands_event(&tracker->bands, SBDPD_EVENT_PAUSED, tracker->band,
				  "paused: %s", sbdpd_last_error());
	tracker->pause = err;
	return 0;
}

static int handle_trouble(struct sbdpd_tracker *tracker, int trouble)
{
	struct sbdpd_bands *bands = &tracker->bands;
	unsigned int band = tracker->band;

	if (trouble < 0)
		return trouble == -ETIMEDOUT ? pause_for(tracker, trouble) : trouble;
	if (trouble == SBDPD_TROUBLE_NO_STREAM || trouble == SBDPD_TROUBLE_NO_CARRIERS) {
		bands->probe.failures = 0;
		if (trouble == SBDPD_TROUBLE_NO_CARRIERS && ++tracker->silent < SILENT_CAPTURES)
			return 0;
	} else if (sbdpd_probe_gives_up(&bands->probe)) {
		/* The trouble may be this sub-band's alone. */
		tracker->band = sbdpd_bands_next(bands, band);
	} else {
		if (!tracker->pause)
			sbdpd_bands_retry(bands, band, trouble);
		return 0;
	}
	return pause_for(tracker, sbdpd_trouble_fail(trouble, band));
}

static int handle_visit(struct sbdpd_tracker *tracker, struct sbdpd_visit *visit, int trouble)
{
	int changed = trouble < 0 ? 0 : follow_power(tracker);

	if (changed < 0)
		return changed;
	if (trouble == SBDPD_TROUBLE_BELOW_NOISE) {
		log_level(tracker, false);
		tracker->band = sbdpd_bands_next(&tracker->bands, tracker->band);
		return 0;
	}
	if (trouble)
		return handle_trouble(tracker, trouble);
	if (tracker->pause)
		sbdpd_bands_event(&tracker->bands, SBDPD_EVENT_RESUMED, tracker->band,
				  "resumed");
	tracker->pause = 0;
	tracker->silent = 0;
	tracker->locked = true;
	changed = changed ?: sbdpd_bands_follow_peak(&tracker->bands);
	if (changed)
		return changed < 0 ? changed : 0;
	return use_capture(tracker, visit);
}

static int visit_band(struct sbdpd_tracker *tracker)
{
	struct sbdpd_bands *bands = &tracker->bands;
	struct sbdpd_visit visit;
	int result;

	/* While nothing is sent, there is no call to touch the radio. */
	if (isnan(tracker->power_dbfs) || tracker->pause == -ENODATA) {
		result = sbdpd_loop_begin(bands, tracker->band);
		if (result)
			return handle_trouble(tracker, result);
		result = follow_power(tracker);
		if (result < 0)
			return result;
	}
	tracker->touched = true;
	result = sbdpd_loop_observe(bands, tracker->band, SBDPD_TO_REPORT, &visit);
	result = handle_visit(tracker, &visit, result);
	sbdpd_visit_release(&visit);
	if (result < 0)
		return result;
	return sbdpd_probe_leave(&bands->probe, &bands->coeffs, 0) ?: result;
}

/* Goes on from the radio's coefficients, which someone else has changed, or may have. */
static int give_way(struct sbdpd_tracker *tracker, bool surely)
{
	struct sbdpd_bands *bands = &tracker->bands;
	struct sbdpd_coeffs theirs;
	int err = sbdpd_radio_get(bands->probe.radio, &theirs);

	if (err || (!surely && !memcmp(&theirs, &tracker->original, sizeof(theirs))))
		return err;
	tracker->held |= theirs.mask ? bands->coeffs.mask : SBDPD_MASK_ALL;
	tracker->held &= ~theirs.mask;
	tracker->raised = (tracker->raised | ~bands->coeffs.mask) & theirs.mask;
	tracker->original = theirs;
	tracker->checked = theirs;
	tracker->touched = false;
	bands->coeffs = theirs;
	sbdpd_bands_forget(bands);
	take_over(bands, tracker->profile);
	sbdpd_bands_event(bands, SBDPD_EVENT_ORDER, tracker->band,
			  "the coefficients or the mask were changed from outside; what was turned off stays off");
	return sbdpd_profile_set_coeffs(tracker->profile, &theirs);
}

int sbdpd_tracker_step(struct sbdpd_tracker *tracker)
{
	int result;

	for (int i = 0; i < SBDPD_BANDS && tracker->held >> tracker->band & 1; i++)
		tracker->band = sbdpd_bands_next(&tracker->bands, tracker->band);
	if (tracker->held >> tracker->band & 1)
		return give_way(tracker, false);
	result = visit_band(tracker);
	if (result == -EAGAIN)
		return give_way(tracker, true);
	return result < 0 && tracker->touched ? leave(tracker, result) : result;
}

const struct sbdpd_profile *sbdpd_tracker_profile(const struct sbdpd_tracker *tracker)
{
	return tracker->profile;
}

const struct sbdpd_band_report *sbdpd_tracker_report(const struct sbdpd_tracker *tracker,
						     unsigned int band)
{
	return sbdpd_bands_report(&tracker->bands, band);
}

const struct sbdpd_reading *sbdpd_tracker_reading(const struct sbdpd_tracker *tracker,
						  unsigned int band)
{
	return sbdpd_bands_reading(&tracker->bands, band, true);
}
