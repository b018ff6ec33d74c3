// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Learning goes round the sub-bands. The first round measures every spur with nothing on,
 * and the last one only checks, so what is left on the air has been seen to work.
 */
#include <stdlib.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "learn/budget.h"
#include "learn/loop.h"
#include "learn/pace.h"
#include "learn/sample.h"
#include "learn/views.h"
#include "learn/whole/course.h"

/* The sweep has so many rounds for each of the spurs'. */
#define SWEEPS_PER_ROUND	3

/**
 * struct sbdpd_learner - one run of learning
 * @bands: the radio and the sub-bands
 * @original: what the radio had before
 * @course: the sub-bands beside the spurs
 * @views: what the released calls point to
 * @band: the sub-band to visit next
 * @round: counts from 0
 * @waiting: sub-bands that go on when the first round ends
 * @begun: the carriers have been looked at for the spurs
 * @checking: this round is the last
 * @checked: that round is over
 * @touched: the radio no longer has @original
 * @result: 1 until the end, then what sbdpd_learner_step() returned
 */
struct sbdpd_learner {
	struct sbdpd_bands bands;
	struct sbdpd_correction original;
	struct sbdpd_course course;
	struct sbdpd_views views;
	unsigned int band;
	unsigned int round;
	uint32_t waiting;
	bool begun;
	bool checking;
	bool checked;
	bool touched;
	int result;
};

static unsigned int band_from(const struct sbdpd_learner *learner, unsigned int band)
{
	while (band < SBDPD_BANDS && !learner->bands.state[band])
		band++;
	return band;
}

#define for_each_band(learner) \
	for (unsigned int band = band_from(learner, 0); band < SBDPD_BANDS; \
	     band = band_from(learner, band + 1))

/* Peaks that no terms go by any more are found anew too. */
static void start_afresh(struct sbdpd_correction *correction, uint32_t mask)
{
	uint32_t others;

	correction->mask &= ~mask;
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (mask >> band & 1)
			correction->band[band] = (struct sbdpd_band_terms){ 0 };
	others = sbdpd_correction_subbands(correction);
	for (unsigned int c = 0; c < SBDPD_PEAKS; c++)
		if (!(others & (c == SBDPD_PEAK_OF_SUM ? 1U << SBDPD_IM1 : (1U << SBDPD_IM1) - 1)))
			correction->peak[c] = 0;
}

static int set_up(struct sbdpd_learner *learner, struct sbdpd_radio *radio,
		  struct sbdpd_learn_options options)
{
	bool swept = sbdpd_sweep_settle(&options, sbdpd_radio_plan(radio));
	struct sbdpd_bands *bands = &learner->bands;
	int err = sbdpd_bands_init(bands, radio, &options, false);

	if (err)
		return err;
	learner->course.sweep = swept ? sbdpd_sweep_new(bands) : NULL;
	if (swept && !learner->course.sweep)
		return -ENOMEM;
	learner->original = bands->correction;
	start_afresh(&bands->correction, bands->options.mask);
	learner->band = sbdpd_bands_next(bands, SBDPD_BANDS - 1);
	learner->result = 1;
	sbdpd_views_update(&learner->views, &bands->correction);
	return 0;
}

struct sbdpd_learner *sbdpd_learner_new(struct sbdpd_radio *radio,
					const struct sbdpd_learn_options *options)
{
	static const struct sbdpd_learn_options defaults;
	struct sbdpd_learner *learner = calloc(1, sizeof(*learner));
	int err = learner ? set_up(learner, radio, options ? *options : defaults) :
		  sbdpd_no_memory();

	if (!err)
		return learner;
	sbdpd_learner_free(learner);
	errno = -err;
	return NULL;
}

void sbdpd_learner_set_cpu_share(struct sbdpd_learner *learner, double share)
{
	sbdpd_budget_set(&learner->bands, share);
}

void sbdpd_learner_free(struct sbdpd_learner *learner)
{
	if (!learner)
		return;
	if (learner->result > 0 && learner->touched)
		sbdpd_probe_leave(&learner->bands.probe, &learner->original, 0);
	sbdpd_course_release(&learner->course);
	sbdpd_views_release(&learner->views);
	sbdpd_bands_release(&learner->bands);
	free(learner);
}

static bool is_on(const struct sbdpd_learner *learner, unsigned int band)
{
	return learner->bands.correction.mask >> band & 1;
}

static bool time_to_check(const struct sbdpd_learner *learner)
{
	const struct sbdpd_bands *bands = &learner->bands;
	double capture_s = bands->probe.duration_s, spent_s = 0, allowed_s = 0, round_s = 0;
	bool settled = true;

	for_each_band(learner) {
		settled &= sbdpd_is_settled(bands, band, learner->round);
		spent_s += bands->state[band]->report.air_s;
		round_s += sbdpd_needs_visit(bands, band) ? capture_s : 0;
		allowed_s += sbdpd_allowed_air_s(bands, band);
	}
	if (!sbdpd_course_is_settled(&learner->course) || learner->course.due)
		return false;
	if (settled || !round_s)
		return true;
	if (!bands->options.air_s && learner->round < SBDPD_MIN_ROUNDS)
		return false;
	return spent_s + 2 * round_s > allowed_s * (1 + 1e-9);
}

static int diagnose_nothing_learnt(const struct sbdpd_learner *learner)
{
	const struct sbdpd_bands *bands = &learner->bands;
	const struct sbdpd_band_report *first = sbdpd_bands_report(bands, learner->band);
	const struct sbdpd_sweep *sweep = learner->course.sweep;

	if (sweep && (bands->correction.mask & sweep->mask ||
		      (sweep->mask && bands->options.limits && learner->course.first_error)))
		return 0;
	for_each_band(learner) {
		enum sbdpd_outcome outcome = bands->state[band]->report.outcome;

		if (outcome == SBDPD_OUTCOME_LEARNT || outcome == SBDPD_OUTCOME_WITHIN_LIMITS)
			return 0;
	}
	for_each_band(learner)
		if (bands->state[band]->report.outcome == SBDPD_OUTCOME_NO_GAIN)
			return sbdpd_fail(EDOM,
					  "%s: no coefficients lowered the spur; back the amplifier off, or look for leakage into the feedback",
					  sbdpd_band_name(band));
	if (!first && sweep && sweep->adapter.over_budget)
		return sbdpd_fail(EDOM, "not one term fits in the share of a CPU that is allowed");
	if (!first && !learner->course.first_error)
		return sbdpd_fail(EDOM,
				  "no coefficients lowered the distortion; back the amplifier off, or look for leakage into the feedback");
	if (!first)
		return sbdpd_fail(ENOMSG,
				  "the feedback shows the carriers, but no distortion above its noise; if it is taken before the amplifier, move the coupler after it, or else raise the power or the receiver's gain");
	if (!first->points)
		return sbdpd_fail(ENOMSG,
				  "the feedback is only noise where the spurs should be: the carriers show, but every spur is below the receiver's noise of %.1f dBc; raise the power or the receiver's gain",
				  first->after.noise_dbc);
	return sbdpd_fail(ENOMSG,
			  "the feedback shows the pilot, but every spur is below the receiver's noise of %.1f dBc; if the feedback is taken before the amplifier, move the coupler after it, or else raise the power or the receiver's gain",
			  first->after.noise_dbc);
}

/* The check's level stands unless coefficients have changed since, or it saw too little. */
static int settle_level(struct sbdpd_learner *learner, unsigned int band)
{
	struct sbdpd_bands *bands = &learner->bands;
	struct sbdpd_band_state *state = bands->state[band];
	bool changed = state->stale || state->model.disturbance;
	int result = 0;

	if (changed)
		sbdpd_bands_widen(bands, band, SBDPD_MAX_COUPLING * state->model.disturbance);
	if (!is_on(learner, band) || bands->options.air_s || !sbdpd_is_long_recording(bands))
		return 0;
	if (changed || !sbdpd_level_is_sure(state))
		result = sbdpd_sample_level(bands, band, changed);
	return result < 0 ? result : 0;
}

static int finish_spurs(struct sbdpd_learner *learner)
{
	struct sbdpd_bands *bands = &learner->bands;

	for_each_band(learner) {
		struct sbdpd_band_state *state = bands->state[band];
		struct sbdpd_band_report *report = &state->report;
		bool lowered = report->after.level_dbc < report->before.level_dbc - 0.5;

		/* Another sub-band may have moved this spur, so judge the injection too. */
		if (is_on(learner, band) &&
		    state->powers.spur > state->uncancelled / (lowered ? 1 : 2)) {
			sbdpd_bands_turn_off(bands, band, SBDPD_OUTCOME_NO_GAIN);
			state->after = state->unaided;
			sbdpd_bands_read(bands, band);
		}
	}
	for_each_band(learner) {
		int err = settle_level(learner, band);

		if (err)
			return err;
	}
	return 0;
}

/* Returns 1 while the sweep has yet to check the whole spectrum. */
static int finish(struct sbdpd_learner *learner)
{
	struct sbdpd_bands *bands = &learner->bands;
	int err = learner->checked ? 0 : finish_spurs(learner);

	learner->checked = true;
	if (!err && learner->course.sweep && learner->course.stage != SBDPD_STAGE_DONE)
		return sbdpd_course_check(&learner->course) ?: 1;
	return err ?: diagnose_nothing_learnt(learner) ?:
	       sbdpd_probe_leave(&bands->probe, &bands->correction, 0);
}

/* The first round's steps reach the air together, and only then disturb each other. */
static void release_first_steps(struct sbdpd_learner *learner)
{
	struct sbdpd_bands *bands = &learner->bands;
	double moves = 0;

	bands->correction.mask |= learner->waiting;
	for_each_band(learner)
		moves += sqrt(bands->state[band]->step_power);
	for_each_band(learner) {
		struct sbdpd_band_state *state = bands->state[band];

		state->model.disturbance = moves - sqrt(state->step_power);
		state->guard.other_steps = state->model.disturbance;
	}
}

/* Returns 1 with the next sub-band chosen, or else the end's result. */
static int advance(struct sbdpd_learner *learner)
{
	do {
		unsigned int last = learner->band;
		int err;

		learner->band = sbdpd_bands_next(&learner->bands, last);
		if (learner->band > last)
			continue;
		if (learner->checking)
			return finish(learner);
		if (!learner->round++)
			release_first_steps(learner);
		err = sbdpd_course_go_on(&learner->course, SWEEPS_PER_ROUND);
		if (err)
			return err;
		learner->checking = time_to_check(learner);
	} while (!sbdpd_course_has_turn(&learner->course) &&
		 !sbdpd_needs_visit(&learner->bands, learner->band));
	return 1;
}

static int use_capture(struct sbdpd_learner *learner, struct sbdpd_visit *visit)
{
	struct sbdpd_bands *bands = &learner->bands;
	uint32_t bit = 1U << learner->band;
	int result = sbdpd_bands_follow_peak(bands);

	if (!result)
		result = sbdpd_views_record(&learner->views, bands, learner->band,
					    &visit->powers);
	if (!result)
		result = sbdpd_loop_adapt(bands, visit, !learner->checking);
	if (result)
		return result;
	if (!learner->round) {
		learner->waiting |= bands->correction.mask & bit;
		bands->correction.mask &= ~bit;
	}
	return advance(learner);
}

static int retry(struct sbdpd_learner *learner, unsigned int band, int trouble)
{
	if (trouble < 0)
		return trouble;
	if (trouble == SBDPD_TROUBLE_BELOW_NOISE)
		return advance(learner);
	if (sbdpd_probe_gives_up(&learner->bands.probe))
		return sbdpd_trouble_fail(trouble, band);
	sbdpd_bands_retry(&learner->bands, band, trouble);
	return 1;
}

static enum sbdpd_purpose purpose_of(const struct sbdpd_learner *learner)
{
	if (learner->checking)
		return SBDPD_TO_CHECK;
	return learner->bands.options.limits ? SBDPD_TO_REPORT : SBDPD_TO_LEARN;
}

static int visit_band(struct sbdpd_learner *learner)
{
	struct sbdpd_bands *bands = &learner->bands;
	struct sbdpd_visit visit;
	int result;

	if (!learner->begun) {
		result = sbdpd_loop_begin(bands, learner->band);
		if (result)
			return retry(learner, learner->band, result);
		result = sbdpd_bands_follow_peak(bands);
		if (result < 0)
			return result;
		learner->begun = true;
		learner->touched = true;
	}
	/* A recording's peaks may hold most of what is left, so they are what is checked. */
	if (learner->checking)
		sbdpd_probe_aim(&bands->probe, bands->probe.misses / 3);
	result = sbdpd_loop_observe(bands, learner->band, purpose_of(learner), &visit);
	result = result ? retry(learner, learner->band, result) : use_capture(learner, &visit);
	sbdpd_visit_release(&visit);
	return result;
}

static int visit_slice(struct sbdpd_learner *learner)
{
	struct sbdpd_course *course = &learner->course;
	int result;

	learner->touched |= course->sweep->open;
	result = sbdpd_course_visit(course);
	if (result > 0 && !course->sweep->mask && sbdpd_probe_gives_up(&learner->bands.probe)) {
		/* The spurs can do without the survey. */
		sbdpd_course_release(course);
		learner->bands.probe.failures = 0;
		learner->bands.probe.misses = 0;
	} else if (result) {
		return retry(learner, sbdpd_sweep_band(course->sweep), result);
	}
	if (sbdpd_course_has_turn(course))
		return 1;
	if (learner->checked)
		return finish(learner);
	if (band_from(learner, 0) < SBDPD_BANDS)
		return sbdpd_needs_visit(&learner->bands, learner->band) ? 1 : advance(learner);
	result = sbdpd_course_go_on(course, UINT32_MAX);
	return result ?: sbdpd_course_has_turn(course) ? 1 : finish(learner);
}

int sbdpd_learner_step(struct sbdpd_learner *learner)
{
	if (learner->result < 0)
		return sbdpd_fail(-learner->result, "learning has already failed");
	if (!learner->result)
		return 0;
	learner->result = sbdpd_course_has_turn(&learner->course) ? visit_slice(learner) :
								    visit_band(learner);
	if (learner->result < 0)
		learner->bands.correction = learner->original;
	sbdpd_views_update(&learner->views, &learner->bands.correction);
	if (learner->result < 0 && learner->touched)
		sbdpd_probe_leave(&learner->bands.probe, &learner->original, learner->result);
	return learner->result;
}

int sbdpd_learner_run(struct sbdpd_learner *learner)
{
	int result;

	do
		result = sbdpd_learner_step(learner);
	while (result > 0);
	return result;
}

const struct sbdpd_correction *sbdpd_learner_correction(const struct sbdpd_learner *learner)
{
	return &learner->bands.correction;
}

const struct sbdpd_views *sbdpd_learner_views(const struct sbdpd_learner *learner)
{
	return &learner->views;
}

const struct sbdpd_band_report *sbdpd_learner_report(const struct sbdpd_learner *learner,
						     unsigned int band)
{
	return sbdpd_bands_report(&learner->bands, band) ?:
	       sbdpd_course_report(&learner->course, band);
}

const struct sbdpd_emissions *sbdpd_learner_emissions(const struct sbdpd_learner *learner,
						      int after)
{
	return learner->course.emissions[!!after].part ? &learner->course.emissions[!!after] : NULL;
}

const struct sbdpd_reading *sbdpd_learner_reading(const struct sbdpd_learner *learner,
						  unsigned int band, int after)
{
	return sbdpd_bands_reading(&learner->bands, band, after);
}

struct sbdpd_profile *sbdpd_learner_profile(const struct sbdpd_learner *learner)
{
	const struct sbdpd_bands *bands = &learner->bands;
	struct sbdpd_profile *profile;

	profile = sbdpd_profile_new_correction(bands->probe.plan, &bands->correction);
	for_each_band(learner) {
		if (profile && is_on(learner, band) &&
		    sbdpd_prior_save(&bands->state[band]->model.prior, profile, band,
				     bands->correction.peak)) {
			sbdpd_profile_free(profile);
			return NULL;
		}
	}
	return profile;
}
