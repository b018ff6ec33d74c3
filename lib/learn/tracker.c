// SPDX-License-Identifier: LGPL-2.1-or-later
/* Goes round the sub-bands without end. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "learn/budget.h"
#include "learn/loop.h"
#include "learn/tracking.h"
#include "learn/views.h"

/* A spur's level is logged when it has moved this far, short of being enough down. */
#define LOGGED_MOVE_DB	6
#define ENOUGH_DB	40
#define SILENT_CAPTURES	3
#define MAX_REVERTS	4
/* A round of the sweep in this many takes in the whole spectrum. */
#define SURVEY_ROUNDS	8

static const char *const verdicts[] = {
	[SBDPD_LIMITS_MET] = "",
	[SBDPD_LIMITS_UNPROVEN] = "; it may break a limit",
	[SBDPD_LIMITS_BROKEN] = "; it breaks a limit",
};

/* The sweep has its turn after the last spur. */
static unsigned int next_band(const struct sbdpd_tracker *tracker)
{
	unsigned int last = tracker->band < SBDPD_BANDS ? tracker->band : SBDPD_BANDS - 1;
	unsigned int next = sbdpd_bands_next(&tracker->bands, last);

	return tracker->sweep && tracker->band < SBDPD_BANDS && next <= last ? SBDPD_BANDS : next;
}

static int resume(struct sbdpd_tracker *tracker, const struct sbdpd_plan *plan,
		  const struct sbdpd_profile *from, uint32_t flags, uint32_t *mask)
{
	int err = from ? sbdpd_profile_match(from, plan) : 0;

	if (err)
		return err;
	tracker->checked = from ? *sbdpd_profile_correction(from) : tracker->original;
	tracker->profile = from ? sbdpd_profile_copy(from) :
				  sbdpd_profile_new_correction(plan, &tracker->checked);
	if (!tracker->profile)
		return -errno;
	*mask = tracker->checked.mask;
	for (unsigned int i = 0; from && i < sbdpd_profile_levels(from); i++) {
		const struct sbdpd_correction *set = sbdpd_profile_level_correction(from, i, NULL);

		err = err ?: sbdpd_views_admit(flags, set);
		*mask |= set->mask;
	}
	return err ?: sbdpd_views_admit(flags, &tracker->checked);
}

static int set_up(struct sbdpd_tracker *tracker, struct sbdpd_radio *radio,
		  struct sbdpd_learn_options options, const struct sbdpd_profile *from)
{
	uint32_t mask = 0;
	bool swept;
	int err = sbdpd_radio_get_correction(radio, &tracker->original);

	if (!err)
		err = resume(tracker, sbdpd_radio_plan(radio), from, options.flags, &mask);
	if (!options.mask && (!options.limits || options.flags & SBDPD_LEARN_WATCH_LIMITS))
		options.mask = mask;
	swept = sbdpd_sweep_settle(&options, sbdpd_radio_plan(radio));
	if (!err)
		err = sbdpd_bands_init(&tracker->bands, radio, &options, true);
	if (err)
		return err;
	if (swept) {
		tracker->sweep = sbdpd_sweep_new(&tracker->bands);
		if (!tracker->sweep)
			return -ENOMEM;
		tracker->sweep->notes_carriers = true;
	}
	tracker->bands.correction = tracker->checked;
	sbdpd_bands_take_over(&tracker->bands, from);
	tracker->band = swept ? SBDPD_BANDS : sbdpd_bands_next(&tracker->bands, SBDPD_BANDS - 1);
	tracker->power_dbfs = NAN;
	for (unsigned int band = 0; band <= SBDPD_BANDS; band++)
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

void sbdpd_tracker_set_cpu_share(struct sbdpd_tracker *tracker, double share)
{
	sbdpd_budget_set(&tracker->bands, share);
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
	sbdpd_sweep_free(tracker->sweep);
	sbdpd_emissions_release(&tracker->emissions);
	sbdpd_bands_release(&tracker->bands);
	sbdpd_profile_free(tracker->profile);
	free(tracker);
}

static void log_level(struct sbdpd_tracker *tracker, bool on)
{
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
	struct sbdpd_correction sent = bands->correction;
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
	if (reverted || !(bands->correction.mask >> tracker->band & 1))
		sent = bands->correction;
	err = state->guard.unexplained_ratio ? 0 : sbdpd_tracking_store(tracker, &sent);
	tracker->band = next_band(tracker);
	return err ?: 1;
}

static int pause_for(struct sbdpd_tracker *tracker, int err)
{
	/* A program that has only just been started must hear of a loop that cannot work. */
	if (!tracker->locked && err != -ENODATA)
		return err;
	if (tracker->pause != err)
		sbdpd_bands_event(&tracker->bands, SBDPD_EVENT_PAUSED, sbdpd_tracking_band(tracker),
				  "paused: %s", sbdpd_last_error());
	tracker->pause = err;
	return 0;
}

static int handle_trouble(struct sbdpd_tracker *tracker, int trouble)
{
	struct sbdpd_bands *bands = &tracker->bands;
	unsigned int band = sbdpd_tracking_band(tracker);

	if (trouble < 0)
		return trouble == -ETIMEDOUT ? pause_for(tracker, trouble) : trouble;
	if (trouble == SBDPD_TROUBLE_NO_STREAM || trouble == SBDPD_TROUBLE_NO_CARRIERS) {
		bands->probe.failures = 0;
		if (trouble == SBDPD_TROUBLE_NO_CARRIERS && ++tracker->silent < SILENT_CAPTURES)
			return 0;
	} else if (sbdpd_probe_gives_up(&bands->probe)) {
		/* The trouble may be this sub-band's alone. */
		tracker->band = next_band(tracker);
	} else {
		if (!tracker->pause)
			sbdpd_bands_retry(bands, band, trouble);
		return 0;
	}
	return pause_for(tracker, sbdpd_trouble_fail(trouble, band));
}

static void note_lock(struct sbdpd_tracker *tracker)
{
	if (tracker->pause)
		sbdpd_bands_event(&tracker->bands, SBDPD_EVENT_RESUMED,
				  sbdpd_tracking_band(tracker), "resumed");
	tracker->pause = 0;
	tracker->silent = 0;
	tracker->locked = true;
}

static int handle_visit(struct sbdpd_tracker *tracker, struct sbdpd_visit *visit, int trouble)
{
	int changed = trouble < 0 ? 0 : sbdpd_tracking_follow_power(tracker);

	if (changed < 0)
		return changed;
	if (trouble == SBDPD_TROUBLE_BELOW_NOISE) {
		log_level(tracker, false);
		tracker->band = next_band(tracker);
		return 0;
	}
	if (trouble)
		return handle_trouble(tracker, trouble);
	note_lock(tracker);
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
		result = sbdpd_tracking_follow_power(tracker);
		if (result < 0)
			return result;
	}
	tracker->touched = true;
	result = sbdpd_loop_observe(bands, tracker->band, SBDPD_TO_REPORT, &visit);
	result = handle_visit(tracker, &visit, result);
	sbdpd_visit_release(&visit);
	if (result < 0)
		return result;
	return sbdpd_probe_leave(&bands->probe, &bands->correction, 0) ?: result;
}

static void log_emissions(struct sbdpd_tracker *tracker)
{
	const struct sbdpd_limits *limits = tracker->bands.probe.limits;
	const struct sbdpd_emissions *e = &tracker->emissions;
	enum sbdpd_judgement judged = limits ? sbdpd_emissions_judge(e, limits, NULL) : 0;
	double error_db, level_dbc = sbdpd_emissions_level_db(e, SBDPD_EMISSION_WORST, &error_db);
	char remark[16] = "upper bound";

	if (fabs(level_dbc - tracker->logged_dbc[SBDPD_BANDS]) < LOGGED_MOVE_DB &&
	    judged == tracker->judged[SBDPD_BANDS])
		return;
	tracker->logged_dbc[SBDPD_BANDS] = level_dbc;
	tracker->judged[SBDPD_BANDS] = judged;
	if (isfinite(error_db))
		snprintf(remark, sizeof(remark), "+-%.1f dB", error_db);
	sbdpd_bands_event(&tracker->bands, SBDPD_EVENT_LEVEL, sbdpd_tracking_band(tracker),
			  "worst emission: %.1f dBc (%s)%s", level_dbc, remark, verdicts[judged]);
}

static int use_round(struct sbdpd_tracker *tracker)
{
	struct sbdpd_sweep *sweep = tracker->sweep;
	int kept = sbdpd_sweep_judge(sweep), err = kept < 0 ? kept : 0;

	sbdpd_bands_event(&tracker->bands, SBDPD_EVENT_CAPTURE, sbdpd_tracking_band(tracker),
			  "EVM: %.1f dB",
			  sbdpd_emissions_level_db(&sweep->seen, SBDPD_EMISSION_EVM, NULL));
	err = err ?: sbdpd_tracking_store(tracker, &tracker->bands.correction);
	if (!err && kept)
		err = sbdpd_sweep_step(sweep);
	if (kept && sweep->rounds % SURVEY_ROUNDS == 1) {
		sbdpd_emissions_release(&tracker->emissions);
		tracker->emissions = sweep->seen;
		sweep->seen = (struct sbdpd_emissions){ 0 };
		log_emissions(tracker);
	}
	tracker->band = next_band(tracker);
	return err;
}

static int visit_slice(struct sbdpd_tracker *tracker)
{
	struct sbdpd_sweep *sweep = tracker->sweep;
	int result = sweep->open ? 0 : sbdpd_sweep_open(sweep) ?:
				       sbdpd_sweep_restart(sweep, tracker->held, false);

	if (!result && !sbdpd_sweep_is_busy(sweep))
		result = sbdpd_sweep_start(sweep, !(sweep->rounds % SURVEY_ROUNDS));
	tracker->touched |= !result;
	result = result ?: sbdpd_sweep_visit(sweep);
	if (result) {
		/* The spurs cannot have their turn before it is known whether they are wanted. */
		result = handle_trouble(tracker, result);
		tracker->band = sweep->open ? tracker->band : SBDPD_BANDS;
		return result;
	}
	note_lock(tracker);
	result = sbdpd_tracking_follow_power(tracker);
	if (!result && !sbdpd_sweep_is_busy(sweep))
		result = use_round(tracker);
	return result < 0 ? result :
	       sbdpd_probe_leave(&tracker->bands.probe, &tracker->bands.correction, 0) ?: !result;
}

/* Goes on from the radio's coefficients, which someone else has changed, or may have. */
static int give_way(struct sbdpd_tracker *tracker, bool surely)
{
	struct sbdpd_bands *bands = &tracker->bands;
	struct sbdpd_correction theirs;
	int err = sbdpd_radio_get_correction(bands->probe.radio, &theirs) ?:
		  sbdpd_views_admit(bands->options.flags, &theirs);

	if (err || (!surely && !memcmp(&theirs, &tracker->original, sizeof(theirs))))
		return err;
	tracker->held |= theirs.mask ? bands->correction.mask : SBDPD_SUBBANDS_ALL;
	tracker->held &= ~theirs.mask;
	tracker->raised = (tracker->raised | ~bands->correction.mask) & theirs.mask;
	tracker->original = theirs;
	tracker->checked = theirs;
	tracker->touched = false;
	bands->correction = theirs;
	sbdpd_bands_forget(bands);
	sbdpd_bands_take_over(bands, tracker->profile);
	sbdpd_bands_event(bands, SBDPD_EVENT_ORDER, sbdpd_tracking_band(tracker),
			  "the coefficients or the mask were changed from outside; what was turned off stays off");
	err = tracker->sweep ? sbdpd_sweep_restart(tracker->sweep, tracker->held, false) : 0;
	return err ?: sbdpd_profile_set_correction(tracker->profile, &theirs);
}

static bool is_held(const struct sbdpd_tracker *tracker)
{
	if (tracker->band < SBDPD_BANDS)
		return tracker->held >> tracker->band & 1;
	return tracker->sweep->mask && !(tracker->sweep->mask & ~tracker->held);
}

int sbdpd_tracker_step(struct sbdpd_tracker *tracker)
{
	int result;

	for (int i = 0; i <= SBDPD_BANDS && is_held(tracker); i++)
		tracker->band = next_band(tracker);
	if (is_held(tracker))
		return give_way(tracker, false);
	result = tracker->band < SBDPD_BANDS ? visit_band(tracker) : visit_slice(tracker);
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

const struct sbdpd_emissions *sbdpd_tracker_emissions(const struct sbdpd_tracker *tracker)
{
	return tracker->emissions.part ? &tracker->emissions : NULL;
}
