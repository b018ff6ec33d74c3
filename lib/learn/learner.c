// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Learning goes round the sub-bands. The first round measures every spur with nothing on,
 * and the last one only checks, so what is left on the air has been seen to work.
 */
#include <stdlib.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "learn/loop.h"
#include "learn/pace.h"
#include "learn/sample.h"
#include "learn/views.h"

/**
 * struct sbdpd_learner - one run of learning
 * @bands: the radio and the sub-bands
 * @original: what the radio had before
 * @views: what the released calls point to
 * @band: the sub-band to visit next
 * @round: counts from 0
 * @waiting: sub-bands that go on when the first round ends
 * @checking: this round is the last
 * @touched: the radio no longer has @original
 * @result: 1 until the end, then what sbdpd_learner_step() returned
 */
struct sbdpd_learner {
	struct sbdpd_bands bands;
	struct sbdpd_correction original;
	struct sbdpd_views views;
	unsigned int band;
	unsigned int round;
	uint32_t waiting;
	bool checking;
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

struct sbdpd_learner *sbdpd_learner_new(struct sbdpd_radio *radio,
					const struct sbdpd_learn_options *options)
{
	struct sbdpd_learner *learner = calloc(1, sizeof(*learner));
	int err = learner ? sbdpd_bands_init(&learner->bands, radio, options, false) :
			    sbdpd_no_memory();
	struct sbdpd_correction *correction;
	bool others = false;

	if (!err && sbdpd_bands_next(&learner->bands, 0) == SBDPD_BANDS)
		err = sbdpd_fail(EINVAL, "the sub-bands to learn include no spur");
	if (err) {
		sbdpd_learner_free(learner);
		errno = -err;
		return NULL;
	}
	correction = &learner->bands.correction;
	learner->original = *correction;
	correction->mask &= ~(learner->bands.options.mask & SBDPD_MASK_ALL);
	for (unsigned int band = 0; band < SBDPD_IM1; band++) {
		if (band < SBDPD_BANDS && learner->bands.state[band])
			correction->band[band] = (struct sbdpd_band_terms){ 0 };
		others |= correction->band[band].count != 0;
	}
	for (unsigned int c = 0; c < 2 && !others; c++)
		correction->peak[c] = 0;
	learner->band = sbdpd_bands_next(&learner->bands, SBDPD_BANDS - 1);
	learner->result = 1;
	sbdpd_views_update(&learner->views, correction);
	return learner;
}

void sbdpd_learner_free(struct sbdpd_learner *learner)
{
	if (!learner)
		return;
	if (learner->result > 0 && learner->touched)
		sbdpd_probe_leave(&learner->bands.probe, &learner->original, 0);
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
	if (settled || !round_s)
		return true;
	if (!bands->options.air_s && learner->round < SBDPD_MIN_ROUNDS)
		return false;
	return spent_s + 2 * round_s > allowed_s * (1 + 1e-9);
}

static int diagnose_nothing_learnt(const struct sbdpd_learner *learner)
{
	const struct sbdpd_bands *bands = &learner->bands;
	const struct sbdpd_band_report *first = &bands->state[learner->band]->report;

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

static int finish(struct sbdpd_learner *learner)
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
	return diagnose_nothing_learnt(learner) ?:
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

		learner->band = sbdpd_bands_next(&learner->bands, last);
		if (learner->band > last)
			continue;
		if (learner->checking)
			return finish(learner);
		if (!learner->round++)
			release_first_steps(learner);
		learner->checking = time_to_check(learner);
	} while (!sbdpd_needs_visit(&learner->bands, learner->band));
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

static int retry(struct sbdpd_learner *learner, int trouble)
{
	if (trouble < 0)
		return trouble;
	if (trouble == SBDPD_TROUBLE_BELOW_NOISE)
		return advance(learner);
	if (sbdpd_probe_gives_up(&learner->bands.probe))
		return sbdpd_trouble_fail(trouble, learner->band);
	sbdpd_bands_retry(&learner->bands, learner->band, trouble);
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

	if (!learner->touched) {
		result = sbdpd_loop_begin(bands, learner->band);
		if (result)
			return retry(learner, result);
		result = sbdpd_bands_follow_peak(bands);
		if (result < 0)
			return result;
		learner->touched = true;
	}
	/* A recording's peaks may hold most of what is left, so they are what is checked. */
	if (learner->checking)
		sbdpd_probe_aim(&bands->probe, bands->probe.misses / 3);
	result = sbdpd_loop_observe(bands, learner->band, purpose_of(learner), &visit);
	result = result ? retry(learner, result) : use_capture(learner, &visit);
	sbdpd_visit_release(&visit);
	return result;
}

int sbdpd_learner_step(struct sbdpd_learner *learner)
{
	if (learner->result < 0)
		return sbdpd_fail(-learner->result, "learning has already failed");
	if (!learner->result)
		return 0;
	learner->result = visit_band(learner);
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
	return sbdpd_bands_report(&learner->bands, band);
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
