// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdio.h>
#include <stdlib.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "learn/calibration.h"
#include "learn/probe.h"

#define DEFAULT_DURATION_S	4e-3
/* A capture holds at least this many independent samples of the narrowest sub-band. */
#define MIN_INDEPENDENT		2000
#define MAX_DURATION_S		1.0
#define MAX_WORKING_SAMPLES	(1 << 24)

#define FIRST_PILOT_DBC		(-50)
#define WEAKEST_PILOT_DBC	(-75)
/* Only noise, or a capture that missed the pilot, raises it past the first of these. */
#define STRONG_PILOT_DBC	(-45)
#define STRONGEST_PILOT_DBC	(-32)
#define MIN_PILOT_SNR		100

/* A carrier is observed for this share of a capture; and again, if it was between bursts. */
#define CARRIER_SHARE		0.175
#define CARRIER_TRIES		3
#define STEADY_DUTY		0.7
/* A spur that clips less than this still shows the way down, and then clips no more. */
#define MAX_CLIPPED		0.08
#define PEAK_MARGIN		1.05

int sbdpd_probe_init(struct sbdpd_probe *probe, struct sbdpd_radio *radio, double duration_s)
{
	const struct sbdpd_plan *plan = sbdpd_radio_plan(radio);
	double width_hz = fmin(sbdpd_plan_band(plan, SBDPD_IM3_UPPER).width_hz,
			       sbdpd_plan_band(plan, SBDPD_IM3_LOWER).width_hz);
	double rate_hz = sbdpd_plan_band(plan, SBDPD_BANDS - 1).working_rate_hz;
	double least_s = MIN_INDEPENDENT / width_hz;
	double most_s = fmax(fmin(MAX_DURATION_S, MAX_WORKING_SAMPLES / rate_hz), least_s);

	*probe = (struct sbdpd_probe){
		.radio = radio,
		.duration_s = duration_s ?: fmax(DEFAULT_DURATION_S, least_s),
	};
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		probe->band[band] = (struct sbdpd_probe_band){ FIRST_PILOT_DBC, .tilt = 1 };
	if (duration_s && !(duration_s >= least_s / 2 && duration_s <= most_s))
		return sbdpd_fail(EINVAL, "under this plan a capture must last %.3g to %.3g ms",
				  least_s / 2 * 1e3, most_s * 1e3);
	return 0;
}

struct sbdpd_shape sbdpd_probe_shape(unsigned int band)
{
	unsigned int order = SBDPD_BAND_ORDER(band) < 9 ? 9 : SBDPD_MAX_ORDER;

	return (struct sbdpd_shape){ sbdpd_terms(band, order), 2 };
}

uint32_t sbdpd_probe_peak(const struct sbdpd_survey *survey, unsigned int carrier)
{
	return (uint32_t)fmin(fmax(PEAK_MARGIN * survey->peak[carrier] * SBDPD_FULL_SCALE, 16),
			      65535);
}

static int strike(struct sbdpd_probe *probe, int trouble)
{
	if (trouble > 0 && trouble != SBDPD_TROUBLE_BURIED)
		probe->strikes += sbdpd_trouble_weight(trouble);
	return trouble;
}

static int capture_band(struct sbdpd_probe *probe, unsigned int band, bool reference_only,
			struct sbdpd_capture *capture)
{
	struct sbdpd_band_info info = sbdpd_plan_band(sbdpd_radio_plan(probe->radio), band);
	struct sbdpd_capture_request request = {
		.centre_hz = info.centre_hz,
		.width_hz = info.width_hz,
		.duration_s = probe->duration_s,
		.band = band,
		.reference_only = reference_only,
	};
	int err;

	/* A recording no longer than the stream misses all of it if the delay is long. */
	if (probe->misses >= 2 && !probe->band[band].locked)
		request.duration_s = fmax(request.duration_s, 10e-3);
	probe->air_s += reference_only ? 0 : request.duration_s;
	err = sbdpd_radio_capture(probe->radio, &request, capture);
	if (err)
		return err;
	if (capture->flags & SBDPD_CAPTURE_NO_STREAM)
		return SBDPD_TROUBLE_NO_STREAM;
	if (capture->flags & SBDPD_CAPTURE_UNDERRUN)
		return SBDPD_TROUBLE_UNDERRUN;
	return capture->flags ? SBDPD_TROUBLE_OVERFLOW : SBDPD_TROUBLE_NONE;
}

int sbdpd_probe_survey(struct sbdpd_probe *probe, unsigned int band)
{
	struct sbdpd_capture capture;
	struct sbdpd_survey survey;
	int result = capture_band(probe, band, true, &capture);

	if (!result)
		result = sbdpd_survey(&survey, sbdpd_radio_plan(probe->radio), &capture);
	if (!result && sbdpd_survey_silent(&survey))
		result = SBDPD_TROUBLE_NO_CARRIERS;
	if (!result) {
		probe->survey = survey;
		probe->strikes = 0;
	}
	return strike(probe, result);
}

static struct sbdpd_pilot choose_pilot(struct sbdpd_probe *probe, const uint32_t peak[2],
				       unsigned int band)
{
	const struct sbdpd_plan *plan = sbdpd_radio_plan(probe->radio);
	struct sbdpd_band_info info = sbdpd_plan_band(plan, band);
	const struct sbdpd_survey *survey = &probe->survey;
	double power = sbdpd_from_db(probe->band[band].pilot_dbc) * probe->band[band].tilt *
		       (survey->power[0] + survey->power[1]);
	unsigned int k = SBDPD_BAND_K(band);
	double amplitude = sqrt(power / survey->u_power[band]) *
			   pow(peak[info.near] / (double)SBDPD_FULL_SCALE, k + 1) *
			   pow(peak[!info.near] / (double)SBDPD_FULL_SCALE, k);
	struct sbdpd_pilot pilot = {
		.band = band,
		.amplitude = (uint32_t)fmin(fmax(ldexp(amplitude, SBDPD_WEIGHT_BITS), 16),
					    SBDPD_MAX_PILOT),
		.seed = ++probe->seed * 0x632be5abU,
	};

	/* Chips this slow keep the pilot within the sub-band. */
	while (pilot.chip_shift < 16 &&
	       plan->carrier_rate_hz >> pilot.chip_shift > info.width_hz / 3)
		pilot.chip_shift++;
	return pilot;
}

/* Carriers that repeat match at many delays; the pilot, once the spur is out, at only one. */
static int find_pilot_in_residual(struct sbdpd_analysis *an, const struct sbdpd_feedback_wave *wave,
				  struct sbdpd_sync *sync)
{
	struct sbdpd_sync_search search = {
		.pattern = { an->reference.pilot },
		.count = an->reference.count,
	};
	struct sbdpd_feedback_wave left = *wave;
	ssize_t start = (ssize_t)sync->first + lround(an->delay_samples);
	double offset_hz = sync->offset_hz;
	int found;

	sbdpd_columns_to_time(&an->columns, an->residual);
	left.y = an->columns.time;
	left.count = an->columns.count;
	found = sbdpd_sync_find(sync, &left, &search);
	if (found <= 0)
		return found;
	sync->lag += start;
	sync->offset_hz = offset_hz;
	/* The delay may have moved the stretch a little past the observation's ends. */
	sync->first += 64;
	sync->count -= 128;
	return (ssize_t)sync->first + sync->lag >= 0 &&
	       (ssize_t)(sync->first + sync->count) + sync->lag <= (ssize_t)wave->count;
}

static int analyse_wave(struct sbdpd_analysis *an, const struct sbdpd_feedback_wave *wave,
			const struct sbdpd_sync_search *search,
			const struct sbdpd_analysis_setup *setup)
{
	struct sbdpd_sync sync;
	int result = sbdpd_sync_find(&sync, wave, search);

	if (result <= 0)
		return result ?: SBDPD_TROUBLE_UNRELATED;
	result = sbdpd_analysis_run(an, wave, &sync, setup);
	if (!result && an->pilot_snr < MIN_PILOT_SNR && an->gain) {
		result = find_pilot_in_residual(an, wave, &sync);
		if (result > 0)
			result = sbdpd_analysis_run(an, wave, &sync, setup);
	}
	if (result == -EDOM)
		return SBDPD_TROUBLE_NO_CARRIERS;
	if (result || an->pilot_snr >= MIN_PILOT_SNR)
		return result;
	return SBDPD_TROUBLE_NO_PILOT;
}

static int analyse(struct sbdpd_probe *probe, struct sbdpd_analysis *an, unsigned int band,
		   const struct sbdpd_capture *capture, struct sbdpd_sync_search search,
		   const struct sbdpd_analysis_setup *setup)
{
	struct sbdpd_place place = sbdpd_band_place(sbdpd_radio_plan(probe->radio), band);
	struct sbdpd_feedback_wave wave = { 0 };
	int result = SBDPD_TROUBLE_UNRELATED;

	/* The likeliest first: the known offset, then any, then the other way round. */
	for (int round = !probe->band[band].locked; round < 3; round++) {
		bool invert = probe->inverted != (round == 2);

		if (!wave.y || round == 2) {
			free(wave.y);
			result = sbdpd_feedback_narrow(&wave, &place, capture, invert);
			if (result)
				break;
		}
		search.span_hz = round ? SBDPD_OFFSET_SPAN_HZ : 0;
		result = analyse_wave(an, &wave, &search, setup);
		if (!result)
			probe->inverted = invert;
		if (result <= 0 || (round && result != SBDPD_TROUBLE_UNRELATED))
			break;
	}
	if (result == SBDPD_TROUBLE_UNRELATED) {
		int noise = sbdpd_feedback_is_noise(&wave);

		if (noise)
			result = noise < 0 ? noise : SBDPD_TROUBLE_NOISE;
		probe->noise_power = fmax(sbdpd_mean_power(wave.y, wave.count), wave.rounding);
	}
	free(wave.y);
	return result;
}

static int examine(struct sbdpd_probe *probe, struct sbdpd_analysis *an, unsigned int band, bool on,
		   const struct sbdpd_capture *capture, const struct sbdpd_analysis_setup *setup)
{
	struct sbdpd_sync_search search = {
		.count = an->reference.count,
		.offset_hz = probe->band[band].offset_hz,
	};
	double clipped, full_scale;
	int result;

	if (sbdpd_survey_silent(&an->reference.survey))
		return SBDPD_TROUBLE_NO_CARRIERS;
	probe->survey = an->reference.survey;
	if (sbdpd_feedback_silent(capture))
		return SBDPD_TROUBLE_SILENT;
	clipped = sbdpd_feedback_clipped(capture, &full_scale);
	if (clipped > MAX_CLIPPED)
		return SBDPD_TROUBLE_CLIPPING;

	search.pattern[on] = an->reference.u;
	search.pattern[!on] = an->reference.pilot;
	result = analyse(probe, an, band, capture, search, setup);
	return result > 0 && clipped > MAX_CLIPPED / 10 ? SBDPD_TROUBLE_CLIPPING : result;
}

static int observe_carriers(struct sbdpd_probe *probe, unsigned int band)
{
	const struct sbdpd_plan *plan = sbdpd_radio_plan(probe->radio);
	int err = 0;

	for (unsigned int c = 0; c < 2 && !err; c++) {
		struct sbdpd_capture_request request = {
			.centre_hz = plan->offset_hz[c],
			.width_hz = 1.1 * plan->width_hz[c],
			.duration_s = CARRIER_SHARE * fmax(probe->duration_s, DEFAULT_DURATION_S),
			.band = band,
		};

		if (probe->carrier_gain[c])
			continue;
		probe->air_s += request.duration_s;
		err = sbdpd_carrier_gain(probe->radio, &request, c, probe->inverted,
					 &probe->carrier_gain[c]);
	}
	return err;
}

/* Sets @power to that of both carriers as the receiver would show them, or to 0 if unknown. */
static int find_carriers(struct sbdpd_probe *probe, unsigned int band, double *power)
{
	unsigned int tries = probe->survey.duty < STEADY_DUTY ? CARRIER_TRIES : 1;
	const double *gain = probe->carrier_gain, *sent = probe->survey.power;
	int err = 0;

	while (!err && probe->carrier_tries < tries && !(gain[0] && gain[1])) {
		err = observe_carriers(probe, band);
		probe->carrier_tries++;
	}
	*power = (gain[0] ?: gain[1]) * sent[0] + (gain[1] ?: gain[0]) * sent[1];
	return err;
}

/* Refers the carriers to the same point as the spur. Unseen, they get the pilot's gain. */
static int weigh_carriers(struct sbdpd_probe *probe, unsigned int band, struct sbdpd_analysis *an)
{
	const double *sent = probe->survey.power;
	double power = 0;
	int err = probe->band[band].locked ? 0 : find_carriers(probe, band, &power);

	if (power)
		probe->band[band].tilt = power / (sent[0] + sent[1]) / pow(cabs(an->gain), 2);
	an->carriers *= probe->band[band].tilt;
	return err;
}

/* Noise alone is no fault if the pilot could be no stronger, and the carriers come through. */
static int weigh_noise(struct sbdpd_probe *probe, const struct sbdpd_pilot *pilot)
{
	struct sbdpd_band_info info = sbdpd_plan_band(sbdpd_radio_plan(probe->radio), pilot->band);
	double power = 0;
	int err = 0;

	if (pilot->amplitude == SBDPD_MAX_PILOT ||
	    probe->band[pilot->band].pilot_dbc >= STRONGEST_PILOT_DBC)
		err = find_carriers(probe, pilot->band, &power);
	if (err || !power)
		return err ?: SBDPD_TROUBLE_NOISE;
	probe->buried = (struct sbdpd_measurement){
		.centre_hz = info.centre_hz,
		.width_hz = info.width_hz,
		.noise_dbc = sbdpd_db(probe->noise_power / power),
		.carriers_dbfs = sbdpd_db(probe->survey.active_power),
	};
	sbdpd_measurement_bury(&probe->buried);
	probe->strikes = 0;
	probe->misses = 0;
	return SBDPD_TROUBLE_BURIED;
}

/*
 * The next pilot must show beside what this look found, or what one step leaves of that.
 * It also dithers the receiver, which would round a small spur away.
 */
static void remember(struct sbdpd_probe *probe, unsigned int band, const struct sbdpd_analysis *an)
{
	double spur_dbc = fmin(sbdpd_db(an->total / an->carriers) - 4, STRONG_PILOT_DBC);
	double noise_dbc = sbdpd_db(fmax(0.4 * an->noise, 2 * an->step * an->step) / an->carriers);

	probe->band[band].pilot_dbc = fmin(fmax(fmax(spur_dbc, noise_dbc), WEAKEST_PILOT_DBC),
					   STRONGEST_PILOT_DBC);
	probe->band[band].offset_hz = an->offset_hz;
	probe->band[band].locked = true;
	probe->strikes = 0;
	probe->misses = 0;
}

static void note_miss(struct sbdpd_probe *probe, unsigned int band, int trouble)
{
	double *pilot_dbc = &probe->band[band].pilot_dbc;

	/* The observation may just have fallen between two bursts. */
	if (probe->survey.duty < STEADY_DUTY)
		probe->strikes -= sbdpd_trouble_weight(trouble) / 2;
	probe->misses++;
	*pilot_dbc = fmin(fmax(*pilot_dbc + 10, FIRST_PILOT_DBC - 5), STRONGEST_PILOT_DBC);
}

int sbdpd_probe_look(struct sbdpd_probe *probe, const struct sbdpd_coeffs *coeffs,
		     unsigned int band, struct sbdpd_analysis_setup setup,
		     struct sbdpd_analysis *an)
{
	const struct sbdpd_plan *plan = sbdpd_radio_plan(probe->radio);
	struct sbdpd_pilot pilot = choose_pilot(probe, coeffs->peak, band);
	struct sbdpd_capture capture;
	int result = sbdpd_radio_set(probe->radio, coeffs, &pilot);

	*an = (struct sbdpd_analysis){ .centre_hz = sbdpd_plan_band(plan, band).centre_hz };
	setup.pilot_amplitude = ldexp(pilot.amplitude, -SBDPD_WEIGHT_BITS);
	if (!result)
		result = capture_band(probe, band, false, &capture);
	if (!result)
		result = sbdpd_baseband_init(&an->reference, plan, coeffs->peak, &pilot, &capture);
	if (!result)
		result = examine(probe, an, band, coeffs->mask >> band & 1, &capture, &setup);
	if (!result)
		result = weigh_carriers(probe, band, an);
	else if (result == SBDPD_TROUBLE_NOISE && !probe->band[band].locked &&
		 !(coeffs->mask >> band & 1))
		result = weigh_noise(probe, &pilot);
	if (!result)
		remember(probe, band, an);
	else if (result >= SBDPD_TROUBLE_NOISE && result <= SBDPD_TROUBLE_NO_PILOT)
		note_miss(probe, band, result);
	return strike(probe, result);
}

int sbdpd_probe_leave(struct sbdpd_probe *probe, const struct sbdpd_coeffs *coeffs, int err)
{
	char cause[1024];

	if (!err)
		return sbdpd_radio_set(probe->radio, coeffs, NULL);
	snprintf(cause, sizeof(cause), "%s", sbdpd_last_error());
	if (sbdpd_radio_set(probe->radio, coeffs, NULL))
		return sbdpd_fail(-err, "%s (and the coefficients could not be put back)", cause);
	return sbdpd_fail(-err, "%s", cause);
}
