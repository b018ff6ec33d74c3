// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/error.h"
#include "learn/bands.h"
#include "learn/options.h"
#include "learn/peaks.h"

int sbdpd_bands_init(struct sbdpd_bands *bands, struct sbdpd_radio *radio,
		     const struct sbdpd_learn_options *options, bool watch)
{
	const struct sbdpd_limits *limits = options ? options->limits : NULL;
	const struct sbdpd_plan *plan = sbdpd_radio_plan(radio);
	struct sbdpd_learn_options *o = &bands->options;
	int err;

	if (options)
		*o = *options;
	err = sbdpd_options_settle(o, plan) ?:
	      sbdpd_probe_init(&bands->probe, radio, limits, o->capture_s) ?:
	      sbdpd_radio_get_correction(radio, &bands->correction);
	if (!err && !(o->flags & SBDPD_LEARN_ANY_TERMS))
		err = sbdpd_correction_get_coeffs(&bands->correction, &(struct sbdpd_coeffs){ 0 });
	bands->watched = watch && limits ? sbdpd_plan_bands(plan) & ~o->mask : 0;
	for (unsigned int band = 0; band < SBDPD_BANDS && !err; band++) {
		if (!((o->mask | bands->watched) >> band & 1))
			continue;
		bands->state[band] = calloc(1, sizeof(*bands->state[band]));
		if (!bands->state[band])
			return sbdpd_no_memory();
		bands->state[band]->model.size = sbdpd_options_size(o, plan, band);
	}
	sbdpd_bands_forget(bands);
	return err;
}

void sbdpd_bands_release(struct sbdpd_bands *bands)
{
	sbdpd_bands_forget(bands);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		free(bands->state[band]);
}

void sbdpd_bands_forget(struct sbdpd_bands *bands)
{
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		struct sbdpd_band_state *state = bands->state[band];

		if (!state)
			continue;
		sbdpd_average_release(&state->model.average);
		sbdpd_guard_reset(&state->guard);
	}
}

void sbdpd_bands_take_over(struct sbdpd_bands *bands, const struct sbdpd_profile *profile)
{
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		struct sbdpd_size size = sbdpd_terms_size(&bands->correction.band[band], band);
		const struct sbdpd_gram *gram = profile ? sbdpd_profile_gram(profile, band) : NULL;
		struct sbdpd_band_state *state = bands->state[band];

		if (!state || !size.order)
			continue;
		if (gram)
			state->model.prior = *gram;
		else
			sbdpd_prior_assume(&state->model.prior, bands->probe.plan, band);
		state->model.size = sbdpd_options_resume(&bands->options, bands->probe.plan, band,
							 size);
	}
}

unsigned int sbdpd_bands_next(const struct sbdpd_bands *bands, unsigned int band)
{
	for (unsigned int i = 1; i <= SBDPD_BANDS; i++)
		if (bands->state[(band + i) % SBDPD_BANDS])
			return (band + i) % SBDPD_BANDS;
	return SBDPD_BANDS;
}

void sbdpd_bands_event(const struct sbdpd_bands *bands, enum sbdpd_event_kind kind,
		       unsigned int band, const char *format, ...)
{
	const struct sbdpd_band_report *report = sbdpd_bands_report(bands, band);
	char text[400];
	struct sbdpd_event event = {
		.kind = kind,
		.band = band,
		.text = text,
		.level_dbc = report && report->after.width_hz ? report->after.level_dbc : NAN,
	};
	va_list arguments;

	if (!bands->options.on_event)
		return;
	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	bands->options.on_event(bands->options.context, &event);
}

void sbdpd_bands_retry(struct sbdpd_bands *bands, unsigned int band, int trouble)
{
	if (trouble != bands->last_trouble)
		sbdpd_bands_event(bands, SBDPD_EVENT_RETRY, band, "%s: %s; trying again",
				  sbdpd_subband_name(band), sbdpd_trouble_name(trouble));
	bands->last_trouble = trouble;
}

int sbdpd_bands_follow_peak(struct sbdpd_bands *bands)
{
	const struct sbdpd_carrier_stats *stats = &bands->probe.stats;
	uint32_t peak[2] = { 0 };
	bool passed = false;

	for (unsigned int c = 0; c < sbdpd_plan_carriers(bands->probe.plan); c++) {
		passed |= stats->peak[c] * SBDPD_FULL_SCALE > 1.01 * bands->correction.peak[c];
		peak[c] = (uint32_t)fmax(bands->correction.peak[c], sbdpd_peak_for(stats, c));
	}
	return passed ? sbdpd_move_peaks(&bands->correction, bands->probe.plan, peak) ?: 1 : 0;
}

void sbdpd_bands_read(struct sbdpd_bands *bands, unsigned int band)
{
	struct sbdpd_probe_band *known = &bands->probe.band[band];
	struct sbdpd_band_state *state = bands->state[band];
	struct sbdpd_compliance compliance;

	if (!state->before.captures)
		state->before = state->after;
	sbdpd_reading_make(&state->reading[0], &state->before, &known->scale);
	sbdpd_reading_make(&state->reading[1], &state->after, &known->scale);
	state->report.before = state->reading[0].measurement;
	state->report.after = state->reading[1].measurement;
	if (bands->probe.limits) {
		sbdpd_reading_judge(&state->reading[1], bands->probe.limits, &compliance);
		known->margin_db = compliance.margin_db;
	}
}

void sbdpd_bands_widen(struct sbdpd_bands *bands, unsigned int band, double amplitude)
{
	struct sbdpd_band_state *state = bands->state[band];
	double carriers = state->after.carriers / state->after.captures *
			  bands->probe.band[band].gain_tilt;

	sbdpd_reading_widen(&state->reading[1], amplitude * amplitude / carriers);
	state->report.after = state->reading[1].measurement;
}

void sbdpd_bands_record(struct sbdpd_bands *bands, const struct sbdpd_equations *eq)
{
	const struct sbdpd_response *response = &eq->signal->response;
	struct sbdpd_band_state *state = bands->state[eq->band];
	struct sbdpd_band_report *report = &state->report;

	state->powers = eq->powers;
	state->uncancelled = eq->uncancelled;
	state->step_power = 0;
	state->stale = false;
	sbdpd_equations_predict(eq, NULL, &state->unaided);
	if (!state->before.captures)
		state->before = state->unaided;
	state->after = (struct sbdpd_tally){ 0 };
	sbdpd_tally_add(&state->after, eq->signal, &eq->powers, NULL);
	sbdpd_bands_read(bands, eq->band);
	report->loop_delay_s = response->delay_samples /
			       sbdpd_plan_band(bands->probe.plan, eq->band).working_rate_hz;
	report->loop_gain_db = 20 * log10(cabs(response->gain));
	report->loop_phase_deg = carg(response->gain) * 180 / M_PI;
	report->loop_offset_hz = response->offset_hz + bands->probe.tuning.offset_hz;
	sbdpd_bands_event(bands, SBDPD_EVENT_CAPTURE, eq->band, "%s: %.1f dBc (%s)",
			  sbdpd_band_name(eq->band), report->after.level_dbc,
			  sbdpd_reading_remark(&state->reading[1]).text);
}

/* A step in one sub-band disturbs the others. */
static void note_step(struct sbdpd_bands *bands, unsigned int stepped, double power)
{
	bands->probe.band[stepped].masking = 0;
	bands->state[stepped]->step_power = power;
	bands->state[stepped]->guard.own_steps += sqrt(power);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		if (band == stepped || !bands->state[band])
			continue;
		bands->state[band]->model.disturbance += sqrt(power);
		bands->state[band]->guard.other_steps += sqrt(power);
	}
}

static void announce_order(const struct sbdpd_bands *bands, unsigned int band, unsigned int order)
{
	unsigned int now = sbdpd_bands_size(bands, band).order;
	const char *name = sbdpd_band_name(band);

	if (!bands->options.limits || order == now)
		return;
	if (!order)
		sbdpd_bands_event(bands, SBDPD_EVENT_ORDER, band,
				  "%s: off, since it keeps to the limits unaided", name);
	else if (!now)
		sbdpd_bands_event(bands, SBDPD_EVENT_ORDER, band,
				  "%s: on at order %u, since it breaks a limit", name, order);
	else
		sbdpd_bands_event(bands, SBDPD_EVENT_ORDER, band, "%s: from order %u to %u",
				  name, now, order);
}

void sbdpd_bands_set(struct sbdpd_bands *bands, unsigned int band,
		     const struct sbdpd_band_terms *terms, double step_power)
{
	announce_order(bands, band, sbdpd_terms_size(terms, band).order);
	bands->correction.band[band] = *terms;
	bands->correction.mask |= 1U << band;
	bands->state[band]->report.outcome = SBDPD_OUTCOME_LEARNT;
	note_step(bands, band, step_power);
}

void sbdpd_bands_turn_off(struct sbdpd_bands *bands, unsigned int band,
			  enum sbdpd_outcome outcome)
{
	struct sbdpd_band_state *state = bands->state[band];

	if (outcome == SBDPD_OUTCOME_WITHIN_LIMITS)
		announce_order(bands, band, 0);
	if (outcome == SBDPD_OUTCOME_QUIET && state->report.outcome != outcome)
		sbdpd_bands_event(bands, SBDPD_EVENT_QUIET, band,
				  "%s: the spur is below the receiver's noise of %.1f dBc; left off",
				  sbdpd_band_name(band), state->report.after.noise_dbc);
	if (bands->correction.mask >> band & 1)
		note_step(bands, band, state->uncancelled);
	bands->correction.mask &= ~(1U << band);
	bands->correction.band[band] = (struct sbdpd_band_terms){ 0 };
	state->model.average.captures = 0;
	state->guard.armed = false;
	state->report.outcome = outcome;
}

int sbdpd_bands_revert(struct sbdpd_bands *bands, unsigned int band)
{
	struct sbdpd_band_state *state = bands->state[band];
	struct sbdpd_guard *guard = &state->guard;
	double risen_dbc = state->report.after.level_dbc, risen = state->reading[1].high;

	state->after = guard->tally;
	state->stale = true;
	sbdpd_bands_read(bands, band);
	sbdpd_bands_event(bands, SBDPD_EVENT_REVERTED, band,
			  "%s: the spur rose from %.1f to %.1f dBc; back to %s",
			  sbdpd_band_name(band), state->report.after.level_dbc, risen_dbc,
			  guard->on ? "the last good coefficients" : "no predistortion");
	state->powers.spur = guard->spur;
	/* The rise may have been this stretch of the signal's, and not the step's. */
	sbdpd_reading_widen(&state->reading[1],
			    pow(fmax(sqrt(risen) - sqrt(state->reading[1].high), 0), 2));
	sbdpd_bands_widen(bands, band, SBDPD_MAX_COUPLING * guard->other_steps);
	note_step(bands, band, guard->own_steps * guard->own_steps);
	state->report.outcome = guard->on ? SBDPD_OUTCOME_LEARNT : SBDPD_OUTCOME_NO_GAIN;
	state->model.average.captures = 0;
	return sbdpd_guard_restore(guard, bands->probe.plan, &bands->correction, band);
}
