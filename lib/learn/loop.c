// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The learning loop, for one sub-band. Each step has a header of its name with its equation,
 * and docs/method.md derives them.
 *
 *	capture		send the injection Phi w0 and a pilot, and record y
 *	synchronise	find the loop's delay, frequency offset and gain g; e = y / g - pilot
 *	measure		the powers of spur, noise and carriers
 *	fit		solve Phi^H (e + Phi (w* - w0)) = 0
 *	step		w = w0 + mu (w* - w0)
 *	judge		by the next capture: keep w, or go back to the last good weights
 */
#include "learn/calibration.h"
#include "learn/capture.h"
#include "learn/feedback.h"
#include "learn/fit.h"
#include "learn/growth.h"
#include "learn/judge.h"
#include "learn/loop.h"
#include "learn/measure.h"
#include "learn/options.h"
#include "learn/pilot.h"
#include "learn/step.h"
#include "learn/synchronise.h"

int sbdpd_loop_begin(struct sbdpd_bands *bands, unsigned int band)
{
	struct sbdpd_probe *probe = &bands->probe;
	struct sbdpd_place place = sbdpd_band_place(probe->plan, band, &probe->tuning);
	struct sbdpd_carrier_stats stats;
	int result = sbdpd_capture_carriers(&stats, &probe->census, probe->radio,
					    sbdpd_place_request(&place, band, probe->duration_s));

	if (!result)
		sbdpd_probe_note_carriers(probe, &stats);
	return sbdpd_probe_count(probe, result);
}

static struct sbdpd_sync_setup expectations(const struct sbdpd_bands *bands, unsigned int band)
{
	struct sbdpd_size size = bands->state[band]->model.size;
	bool unaligned = (bands->probe.plan->separate & ~bands->correction.mask) >> band & 1;
	struct sbdpd_sync_setup setup = {
		.last = bands->probe.band[band].response,
		.shape = sbdpd_options_shape(&bands->options, band, size,
					     sbdpd_terms_size(&bands->correction.band[band], band)),
		.spur_taps = unaligned ? size.taps : 0,
	};

	setup.last.inverted = bands->probe.tuning.inverted;
	setup.last.clock_error = bands->probe.clock_error;
	return setup;
}

/* A sub-band that shows only noise still has an upper bound. */
static int explain_miss(struct sbdpd_bands *bands, struct sbdpd_visit *visit, int trouble)
{
	const struct sbdpd_observation *o = &visit->observation;
	double power_gain;
	int result = sbdpd_calibrate_miss(&bands->probe, o, trouble, &power_gain);

	if (result == SBDPD_TROUBLE_PILOT_LIMITED && trouble == SBDPD_TROUBLE_NO_PILOT &&
	    power_gain)
		bands->probe.band[o->band].masking =
			sbdpd_measure_without_pilot(&visit->signal, power_gain);
	if (result != SBDPD_TROUBLE_BELOW_NOISE)
		return result;
	sbdpd_tally_noise(&bands->state[o->band]->after, &visit->signal, power_gain,
			  (double)o->capture.observed_samples / o->capture.rate_hz);
	result = sbdpd_calibrate_noise(&bands->probe, o->band, sqrt(power_gain));
	sbdpd_bands_read(bands, o->band);
	if (!(bands->watched >> o->band & 1))
		sbdpd_bands_turn_off(bands, o->band, SBDPD_OUTCOME_QUIET);
	return result ?: SBDPD_TROUBLE_BELOW_NOISE;
}

static int observe(struct sbdpd_bands *bands, unsigned int band, enum sbdpd_purpose purpose,
		   struct sbdpd_visit *visit)
{
	struct sbdpd_sync_setup setup = expectations(bands, band);
	struct sbdpd_probe *probe = &bands->probe;
	struct sbdpd_probe_band *known = &probe->band[band];
	double share = purpose == SBDPD_TO_CHECK ? 1 - 1.5 * SBDPD_NOISE_SHARE : 1;
	struct sbdpd_transmission sent = sbdpd_probe_next(probe, band, &bands->correction, share);
	int result;

	result = sbdpd_capture_band(&visit->observation, probe->radio, &sent);
	sbdpd_probe_note_carriers(probe, &visit->observation.reference.stats);
	if (result)
		return result;

	result = sbdpd_synchronise(&visit->signal, &visit->observation, &setup) ?:
		 sbdpd_calibrate_lock(probe, band, &visit->signal.response);
	if (result)
		return sbdpd_trouble_is_miss(result) ? explain_miss(bands, visit, result) : result;

	visit->powers = sbdpd_measure_powers(&visit->signal, known->gain_tilt);
	known->pilot_dbc = sbdpd_pilot_after_lock(&visit->powers, visit->signal.lsb);
	known->masking = fmin(known->masking, visit->powers.spur / visit->powers.carriers);
	if (purpose == SBDPD_TO_LEARN ||
	    visit->powers.noise < SBDPD_SOME_NOISE * visit->powers.total)
		return 0;
	return sbdpd_calibrate_noise(probe, band, cabs(visit->signal.response.gain));
}

int sbdpd_loop_observe(struct sbdpd_bands *bands, unsigned int band, enum sbdpd_purpose purpose,
		       struct sbdpd_visit *visit)
{
	struct sbdpd_band_report *report = &bands->state[band]->report;
	bool inverted = bands->probe.tuning.inverted;
	double air_s = bands->probe.air_s;
	int result;

	*visit = (struct sbdpd_visit){ 0 };
	result = sbdpd_probe_count(&bands->probe, observe(bands, band, purpose, visit));
	report->captures++;
	report->air_s += bands->probe.air_s - air_s;
	if (!result)
		bands->last_trouble = 0;
	if (bands->probe.tuning.inverted != inverted)
		sbdpd_bands_event(bands, SBDPD_EVENT_INVERTED, band, "%s",
				  sbdpd_inversion_text(!inverted));
	return result;
}

void sbdpd_visit_release(struct sbdpd_visit *visit)
{
	sbdpd_error_signal_release(&visit->signal);
	sbdpd_observation_release(&visit->observation);
}

static int fit_and_step(struct sbdpd_bands *bands, struct sbdpd_equations *eq)
{
	const struct sbdpd_learn_options *options = &bands->options;
	struct sbdpd_band_state *state = bands->state[eq->band];
	/* The paper's rules have spent the step size within the capture. */
	double mu = state->guard.step_scale *
		    (options->rule == SBDPD_RULE_CAPTURE ? options->step : 1);
	struct sbdpd_solution fit;
	struct sbdpd_step step;
	int result;

	result = sbdpd_grow(bands, eq) ?:
		 sbdpd_fit_weights(&fit, &state->model, eq, sbdpd_bands_size(bands, eq->band),
				   options);
	if (result || fit.outcome == SBDPD_OUTCOME_NONE)
		return result;
	if (fit.outcome != SBDPD_OUTCOME_LEARNT) {
		sbdpd_bands_turn_off(bands, eq->band, fit.outcome);
		return 0;
	}

	result = sbdpd_step_towards(&step, &bands->correction.band[eq->band], fit.weights,
				    fit.size, mu, eq);
	if (result > 0)
		sbdpd_bands_set(bands, eq->band, &step.terms, step.power);
	return result < 0 ? result : 0;
}

int sbdpd_loop_adapt(struct sbdpd_bands *bands, struct sbdpd_visit *visit, bool step)
{
	unsigned int band = visit->observation.band;
	struct sbdpd_band_state *state = bands->state[band];
	struct sbdpd_equations eq;
	int err = 0;

	sbdpd_equations_init(&eq, &visit->signal, visit->powers, &bands->probe.band[band].scale,
			     &bands->correction, band);
	sbdpd_bands_record(bands, &eq);
	if (!sbdpd_judge(&state->guard, &bands->correction, &eq, &state->after))
		err = sbdpd_bands_revert(bands, band);
	else if (step)
		err = fit_and_step(bands, &eq);
	state->model.disturbance = 0;
	return err;
}
