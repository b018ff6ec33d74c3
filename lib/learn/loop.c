// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "learn/loop.h"
#include "learn/weights.h"

#define DEFAULT_ORDER	9
#define DEFAULT_TAPS	2
/* Taps make up what a separate DAC's delay has beyond whole samples. */
#define SEPARATE_TAPS	4
#define MIN_CAUTION	0.125

static unsigned int larger(unsigned int a, unsigned int b)
{
	return a > b ? a : b;
}

int sbdpd_adapter_init(struct sbdpd_adapter *adapter, struct sbdpd_radio *radio,
		       const struct sbdpd_learn_options *options)
{
	const struct sbdpd_learn_options *o = &adapter->options;
	int err;

	if (options)
		adapter->options = *options;
	adapter->plan = sbdpd_radio_plan(radio);
	err = sbdpd_options_settle(&adapter->options, adapter->plan);
	if (!err)
		err = sbdpd_probe_init(&adapter->probe, radio, o->capture_s);
	if (!err)
		err = sbdpd_radio_get(radio, &adapter->coeffs);
	for (unsigned int band = 0; band < SBDPD_BANDS && !err; band++) {
		struct sbdpd_adapted_band *state;

		if (!(o->mask >> band & 1))
			continue;
		state = calloc(1, sizeof(*state));
		if (!state)
			return sbdpd_no_memory();
		state->order = larger(o->order ?: o->limits ? SBDPD_MAX_ORDER : DEFAULT_ORDER,
				      SBDPD_BAND_ORDER(band));
		state->taps = o->taps ?: adapter->plan->separate >> band & 1 ? SEPARATE_TAPS :
									       DEFAULT_TAPS;
		state->caution = 1;
		adapter->band[band] = state;
	}
	return err;
}

void sbdpd_adapter_release(struct sbdpd_adapter *adapter)
{
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		free(adapter->band[band]);
}

void sbdpd_adapter_forget(struct sbdpd_adapter *adapter)
{
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		struct sbdpd_adapted_band *state = adapter->band[band];

		if (!state)
			continue;
		memset(&state->estimate, 0, sizeof(state->estimate));
		memset(&state->guard, 0, sizeof(state->guard));
		state->caution = 1;
		state->reverts = 0;
	}
}

unsigned int sbdpd_adapter_next(const struct sbdpd_adapter *adapter, unsigned int band)
{
	do
		band = (band + 1) % SBDPD_BANDS;
	while (!adapter->band[band]);
	return band;
}

void sbdpd_adapter_event(const struct sbdpd_adapter *adapter, enum sbdpd_event_kind kind,
			 unsigned int band, const char *format, ...)
{
	const struct sbdpd_band_report *report = &adapter->band[band]->report;
	char text[400];
	struct sbdpd_event event = {
		.kind = kind,
		.band = band,
		.text = text,
		.level_dbc = report->after.width_hz ? report->after.level_dbc : NAN,
	};
	va_list arguments;

	if (!adapter->options.on_event)
		return;
	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	adapter->options.on_event(adapter->options.context, &event);
}

void sbdpd_adapter_retry(struct sbdpd_adapter *adapter, unsigned int band, int trouble)
{
	if (trouble != adapter->last_trouble)
		sbdpd_adapter_event(adapter, SBDPD_EVENT_RETRY, band, "%s: %s; trying again",
				    sbdpd_band_name(band), sbdpd_trouble_name(trouble));
	adapter->last_trouble = trouble;
}

static void leave_quiet(struct sbdpd_adapter *adapter, unsigned int band)
{
	const struct sbdpd_band_report *report = &adapter->band[band]->report;

	if (report->outcome != SBDPD_OUTCOME_QUIET)
		sbdpd_adapter_event(adapter, SBDPD_EVENT_QUIET, band,
				    "%s: the spur is below the receiver's noise of %.1f dBc; left off",
				    sbdpd_band_name(band), report->after.noise_dbc);
	sbdpd_adapter_turn_off(adapter, band, SBDPD_OUTCOME_QUIET);
}

int sbdpd_adapter_follow_peak(struct sbdpd_adapter *adapter)
{
	const struct sbdpd_survey *survey = &adapter->probe.survey;
	uint32_t peak[2];
	bool passed = false;

	for (unsigned int c = 0; c < 2; c++) {
		passed |= survey->peak[c] * SBDPD_FULL_SCALE > 1.01 * adapter->coeffs.peak[c];
		peak[c] = larger(adapter->coeffs.peak[c], sbdpd_probe_peak(survey, c));
	}
	return passed ? sbdpd_coeffs_move_peak(&adapter->coeffs, adapter->plan, peak) ?: 1 : 0;
}

static unsigned int align_spur(const struct sbdpd_adapter *adapter, unsigned int band)
{
	bool unaligned = (adapter->plan->separate & ~adapter->coeffs.mask) >> band & 1;

	return unaligned ? adapter->band[band]->taps : 0;
}

int sbdpd_adapter_look(struct sbdpd_adapter *adapter, unsigned int band,
		       struct sbdpd_analysis *analysis)
{
	const struct sbdpd_band_coeffs *sent = &adapter->coeffs.band[band];
	struct sbdpd_adapted_band *state = adapter->band[band];
	struct sbdpd_analysis_setup setup = { .shape = sbdpd_probe_shape(band) };
	struct sbdpd_probe *probe = &adapter->probe;
	bool inverted = probe->inverted;
	double air_s = probe->air_s;
	int result;

	setup.shape.terms = larger(setup.shape.terms,
				   sbdpd_terms(band, larger(state->order, sent->order)));
	setup.shape.taps = larger(setup.shape.taps, larger(state->taps, sent->taps));
	if (sbdpd_may_grow_order(&adapter->options))
		setup.shape.terms = sbdpd_terms(band, SBDPD_MAX_ORDER);
	if (sbdpd_may_grow_taps(&adapter->options))
		setup.shape.taps = SBDPD_MAX_TAPS;
	setup.align_spur = align_spur(adapter, band);
	result = sbdpd_probe_look(probe, &adapter->coeffs, band, setup, analysis);
	state->report.captures++;
	state->report.air_s += probe->air_s - air_s;
	if (!result)
		adapter->last_trouble = 0;
	if (result == SBDPD_TROUBLE_BURIED) {
		state->report.before = probe->buried;
		state->report.after = probe->buried;
		leave_quiet(adapter, band);
	}
	if (probe->inverted != inverted)
		sbdpd_adapter_event(adapter, SBDPD_EVENT_INVERTED, band, "%s",
				    inverted ? "the feedback's spectrum is no longer inverted" :
				    "the feedback's spectrum is inverted, or I and Q are swapped; correcting for it");
	return result;
}

static void report_capture(struct sbdpd_adapter *adapter, const struct sbdpd_lesson *lesson)
{
	struct sbdpd_adapted_band *state = adapter->band[lesson->band];
	struct sbdpd_band_report *report = &state->report;
	struct sbdpd_analysis *an = lesson->analysis;

	state->level = lesson->level;
	state->noise = an->noise;
	state->uncancelled = lesson->uncancelled;
	state->moved = 0;
	sbdpd_analysis_measure(an, NULL, &report->after);
	if (!report->before.width_hz)
		sbdpd_lesson_predict(lesson, NULL, &report->before);
	report->loop_delay_s = an->delay_samples /
			       sbdpd_plan_band(adapter->plan, lesson->band).working_rate_hz;
	report->loop_gain_db = 20 * log10(cabs(an->gain));
	report->loop_phase_deg = carg(an->gain) * 180 / M_PI;
	report->loop_offset_hz = an->offset_hz;
	sbdpd_adapter_event(adapter, SBDPD_EVENT_CAPTURE, lesson->band, "%s: %.1f dBc",
			    sbdpd_band_name(lesson->band), report->after.level_dbc);
}

static void note_move(struct sbdpd_adapter *adapter, unsigned int moved_band, double power)
{
	adapter->band[moved_band]->moved = power;
	adapter->band[moved_band]->guard.own_moves += sqrt(power);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		if (band == moved_band || !adapter->band[band])
			continue;
		adapter->band[band]->disturbance += sqrt(power);
		adapter->band[band]->guard.other_moves += sqrt(power);
	}
}

void sbdpd_adapter_turn_off(struct sbdpd_adapter *adapter, unsigned int band,
			    enum sbdpd_outcome outcome)
{
	struct sbdpd_adapted_band *state = adapter->band[band];

	if (adapter->coeffs.mask >> band & 1)
		note_move(adapter, band, state->uncancelled);
	adapter->coeffs.mask &= ~(1U << band);
	adapter->coeffs.band[band] = (struct sbdpd_band_coeffs){ 0 };
	state->estimate.captures = 0;
	state->guard.armed = false;
	state->report.outcome = outcome;
}

static int go_back(struct sbdpd_adapter *adapter, unsigned int band)
{
	struct sbdpd_adapted_band *state = adapter->band[band];
	struct sbdpd_guard *guard = &state->guard;

	sbdpd_adapter_event(adapter, SBDPD_EVENT_REVERTED, band,
			    "%s: the spur rose from %.1f to %.1f dBc; back to %s",
			    sbdpd_band_name(band), guard->measurement.level_dbc,
			    state->report.after.level_dbc,
			    guard->on ? "the last good coefficients" : "no predistortion");
	note_move(adapter, band, guard->own_moves * guard->own_moves);
	state->level *= sbdpd_from_db(guard->measurement.level_dbc - state->report.after.level_dbc);
	state->report.after = guard->measurement;
	state->report.outcome = guard->on ? SBDPD_OUTCOME_LEARNT : SBDPD_OUTCOME_NO_GAIN;
	state->estimate.captures = 0;
	state->caution = fmax(state->caution / 2, MIN_CAUTION);
	state->reverts++;
	return sbdpd_guard_restore(guard, adapter->plan, &adapter->coeffs, band);
}

/* Returns whether the capture's coefficients stand. */
static bool pass_guard(struct sbdpd_adapter *adapter, const struct sbdpd_lesson *lesson)
{
	struct sbdpd_adapted_band *state = adapter->band[lesson->band];
	const struct sbdpd_analysis *an = lesson->analysis;
	double u_power = creal(an->columns.gram[0]) *
			 sbdpd_weight_growth(lesson->band, 0, an->reference.near_scale,
					     an->reference.far_scale);
	/* Well below the noise a level is too unsteady to judge by. */
	double level = fmax(lesson->level, an->noise / 4);
	enum sbdpd_guard_verdict verdict = sbdpd_guard_judge(&state->guard, level, u_power);

	if (verdict != SBDPD_GUARD_BETTER)
		return verdict == SBDPD_GUARD_UNSURE;
	if (state->guard.own_moves) {
		state->caution = fmin(state->caution * 1.4, 1);
		state->reverts = 0;
	}
	sbdpd_guard_keep(&state->guard, &adapter->coeffs, lesson->band, &state->report.after,
			 level / u_power);
	return true;
}

static int find_weights(struct sbdpd_adapter *adapter, const struct sbdpd_lesson *lesson,
			unsigned int order, double complex *weights)
{
	struct sbdpd_adapted_band *state = adapter->band[lesson->band];
	const struct sbdpd_learn_options *options = &adapter->options;
	struct sbdpd_subspace space = sbdpd_lesson_subspace(lesson, options->basis, order,
							    state->taps);
	const struct sbdpd_band_coeffs *sent = &adapter->coeffs.band[lesson->band];
	double share = state->caution;
	int err;

	if (options->rule == SBDPD_RULE_CAPTURE) {
		share *= options->step;
		err = sbdpd_estimate_add(&state->estimate, lesson, &space,
					 state->disturbance * state->disturbance);
		if (!err)
			err = sbdpd_estimate_solve(&state->estimate, lesson, &space, weights);
	} else {
		err = sbdpd_lesson_adapt(lesson, &space, options, weights);
	}
	/* Part of the way to a smaller set of weights lies outside that set. */
	if (err || sent->order > order || sent->taps > state->taps)
		return err;
	for (size_t i = 0; i < lesson->size; i++)
		weights[i] = lesson->sent[i] + share * (weights[i] - lesson->sent[i]);
	return 0;
}

static int take_step(struct sbdpd_adapter *adapter, const struct sbdpd_lesson *lesson,
		     unsigned int order)
{
	unsigned int band = lesson->band;
	struct sbdpd_band_coeffs next = adapter->coeffs.band[band];
	double complex weights[SBDPD_MAX_WEIGHTS];
	int err = find_weights(adapter, lesson, order, weights);

	if (err)
		return err == -EDOM ? 0 : err;
	next.order = order;
	next.taps = adapter->band[band]->taps;
	next.delay_samples += sbdpd_analysis_shift(lesson->analysis, align_spur(adapter, band));
	if (abs(next.delay_samples) > SBDPD_MAX_DELAY)
		return sbdpd_fail(EDOM,
				  "%s: its DAC and the main one are more than %d working samples apart; match their delays",
				  sbdpd_band_name(band), SBDPD_MAX_DELAY);
	if (!sbdpd_weights_write(&next, band, lesson->analysis->columns.shape, weights))
		return 0;
	adapter->coeffs.band[band] = next;
	adapter->coeffs.mask |= 1U << band;
	adapter->band[band]->report.outcome = SBDPD_OUTCOME_LEARNT;
	note_move(adapter, band, sbdpd_lesson_distance(lesson, weights));
	return 0;
}

static void announce_order(const struct sbdpd_adapter *adapter, unsigned int band,
			   unsigned int order)
{
	unsigned int now = adapter->coeffs.mask >> band & 1 ? adapter->coeffs.band[band].order : 0;
	const char *name = sbdpd_band_name(band);

	if (!adapter->options.limits || order == now)
		return;
	if (!order)
		sbdpd_adapter_event(adapter, SBDPD_EVENT_ORDER, band,
				    "%s: off, since it keeps to the limits unaided", name);
	else if (!now)
		sbdpd_adapter_event(adapter, SBDPD_EVENT_ORDER, band,
				    "%s: on at order %u, since it breaks a limit", name, order);
	else
		sbdpd_adapter_event(adapter, SBDPD_EVENT_ORDER, band, "%s: from order %u to %u",
				    name, now, order);
}

static int decide(struct sbdpd_adapter *adapter, const struct sbdpd_lesson *lesson)
{
	const struct sbdpd_analysis *an = lesson->analysis;
	unsigned int band = lesson->band;
	bool on = adapter->coeffs.mask >> band & 1;
	int order;

	if (on ? lesson->uncancelled < an->noise / 4 : an->explained < an->noise) {
		leave_quiet(adapter, band);
		return 0;
	}
	order = (on ? sbdpd_grow(adapter, lesson) : 0) ?: sbdpd_choose_order(adapter, lesson);
	if (order < 0)
		return order == -EDOM ? 0 : order;
	announce_order(adapter, band, (unsigned int)order);
	if (order)
		return take_step(adapter, lesson, (unsigned int)order);
	sbdpd_adapter_turn_off(adapter, band, SBDPD_OUTCOME_WITHIN_LIMITS);
	return 0;
}

int sbdpd_adapter_learn(struct sbdpd_adapter *adapter, unsigned int band,
			struct sbdpd_analysis *analysis, bool step)
{
	struct sbdpd_lesson lesson;
	int err = 0;

	sbdpd_lesson_init(&lesson, analysis, &adapter->coeffs, band);
	report_capture(adapter, &lesson);
	if (!pass_guard(adapter, &lesson))
		err = go_back(adapter, band);
	else if (step)
		err = decide(adapter, &lesson);
	adapter->band[band]->disturbance = 0;
	return err;
}
