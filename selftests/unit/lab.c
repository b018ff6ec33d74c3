// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>

#include <sbdpd/error.h>
#include <sbdpd/generate.h>
#include <sbdpd/predistorter.h>
#include <sbdpd/spectrum.h>

#include "lab.h"
#include "radio/model.h"
#include "dsp/vector.h"
#include "scratch.h"

#define SECONDS		4e-3
#define TRAINING_SEED	1
#define CHECKING_SEED	101

static void count_event(void *context, const struct sbdpd_event *event)
{
	struct lab *lab = context;

	lab->events[event->kind]++;
	if (event->kind != SBDPD_EVENT_CAPTURE)
		TH_LOG("%s", event->text);
}

void lab_defaults(struct lab *lab)
{
	*lab = (struct lab){
		.plan = { 23040000, 1920000, { 2500000, -2500000 }, { 1080000, 1080000 } },
		.amplifier_name = "ninth",
		.simulation = sbdpd_simulation_clean(),
		.options = { .mask = LAB_UPPER, .capture_s = 1e-3, .on_event = count_event,
			     .context = lab },
		.injection_gain = 1,
		.gain = 1,
	};
}

static void make_carriers(const struct lab *lab, uint32_t seed, int16_t *input)
{
	for (unsigned int c = 0; c < 2; c++) {
		struct sbdpd_test_carrier carrier = SBDPD_TEST_CARRIER_DEFAULTS;
		struct sbdpd_signal signal;

		carrier.width_hz = lab->plan.width_hz[c];
		carrier.seconds = lab->repeat_s ?: SECONDS;
		carrier.seed = lab->repeat_s ? c + 1 : seed + c;
		carrier.duty = c ? lab->duty : 0;
		ASSERT_DONE(!sbdpd_generate(&signal, &carrier));
		sbdpd_scale(signal.samples, signal.count, (float)lab->gain);
		for (size_t n = 0; n < lab->samples; n++)
			sbdpd_to_ci16(&signal.samples[n % signal.count],
				      input + 4 * n + 2 * c, 4, 1);
		free(signal.samples);
	}
}

/* Composite input is what an engine with nothing on makes of the carriers. */
static void make_input(const struct lab *lab, uint32_t seed, int16_t *input)
{
	struct sbdpd_buffers buffers = { .dac = input };
	struct sbdpd_plan plan = lab->plan;
	struct sbdpd_predistorter *pd;
	int16_t *carriers;

	if (plan.input == SBDPD_INPUT_CARRIERS) {
		make_carriers(lab, seed, input);
		return;
	}
	plan.input = SBDPD_INPUT_CARRIERS;
	pd = sbdpd_predistorter_new(&plan);
	carriers = calloc(lab->samples, 4 * sizeof(*carriers));
	ASSERT_TRUE(pd && carriers);
	make_carriers(lab, seed, carriers);
	buffers.in = carriers;
	sbdpd_predistorter_run(pd, &buffers, lab->samples);
	sbdpd_predistorter_free(pd);
	free(carriers);
}

static int16_t *new_input(const struct lab *lab, uint32_t seed)
{
	int16_t *input = calloc(lab->samples * sbdpd_plan_timing(&lab->plan).ratio,
				2 * sizeof(*input));

	ASSERT_NE(NULL, input);
	make_input(lab, seed, input);
	return input;
}

static struct sbdpd_coeffs as_sent(const struct lab *lab, const struct sbdpd_coeffs *coeffs)
{
	struct sbdpd_coeffs sent = *coeffs;

	for (unsigned int t = 0; t < SBDPD_MAX_TAPS; t++) {
		for (unsigned int i = 0; i < SBDPD_MAX_TERMS; i++) {
			struct sbdpd_weight *w = &sent.band[SBDPD_IM3_UPPER].weight[t][i];

			w->re = (int32_t)(w->re * lab->injection_gain);
			w->im = (int32_t)(w->im * lab->injection_gain);
		}
	}
	return sent;
}

static int lab_set(void *context, const struct sbdpd_coeffs *coeffs,
		   const struct sbdpd_pilot *pilot)
{
	struct lab *lab = context;
	struct sbdpd_coeffs sent = as_sent(lab, coeffs);

	lab->pilot = *pilot;
	return sbdpd_radio_set(lab->inner, &sent, pilot);
}

static int lab_capture(void *context, const struct sbdpd_capture_request *request,
		       struct sbdpd_capture *capture)
{
	struct lab *lab = context;
	struct sbdpd_capture_request asked = *request;
	size_t bytes;
	int err;

	if (lab->wideband) {
		asked.centre_hz = 0;
		asked.width_hz = lab->plan.dac_rate_hz;
	}
	err = sbdpd_radio_capture(lab->inner, &asked, capture);
	bytes = 2 * capture->observed_samples * sizeof(*lab->iq);
	lab->captures += !request->reference_only &&
			 request->centre_hz == sbdpd_plan_band(&lab->plan, request->band).centre_hz;
	if (err || !lab->tamper)
		return err;
	free(lab->iq);
	lab->iq = malloc(bytes + 1);
	ASSERT_NE(NULL, lab->iq);
	if (bytes)
		capture->observation = memcpy(lab->iq, capture->observation, bytes);
	lab->tamper(lab, capture, lab->iq);
	return 0;
}

void lab_open(struct lab *lab)
{
	static const struct sbdpd_radio_ops ops = { .set = lab_set, .capture = lab_capture };

	ASSERT_DONE(!sbdpd_plan_check(&lab->plan, 0));
	lab->samples = (size_t)(SECONDS * lab->plan.carrier_rate_hz);
	lab->input = new_input(lab, TRAINING_SEED);
	lab->amplifier = sbdpd_amplifier_open(lab->amplifier_name);
	ASSERT_DONE(lab->amplifier);
	lab->inner = sbdpd_model_radio(&lab->plan, lab->input, lab->samples, lab->amplifier,
				       &lab->simulation, &lab->simulator);
	ASSERT_DONE(lab->inner);
	lab->radio = sbdpd_radio_new(&lab->plan, &ops, lab);
	ASSERT_DONE(lab->radio);
}

void lab_close(struct lab *lab)
{
	sbdpd_radio_free(lab->radio);
	sbdpd_radio_free(lab->inner);
	sbdpd_amplifier_free(lab->amplifier);
	free(lab->input);
	free(lab->iq);
}

void lab_set_gain(struct lab *lab, double gain)
{
	lab->gain = gain;
	make_input(lab, TRAINING_SEED, lab->input);
}

void lab_drift(struct lab *lab, double gain_db, double phase_deg)
{
	lab->drift[0] = gain_db;
	lab->drift[1] = phase_deg;
	ASSERT_DONE(!sbdpd_simulator_drift(lab->simulator, gain_db, phase_deg));
}

void lab_set_feedback(struct lab *lab, enum sbdpd_feedback feedback)
{
	lab->simulation.feedback = feedback;
	ASSERT_DONE(!sbdpd_simulator_configure(lab->simulator, &lab->simulation));
}

struct sbdpd_coeffs lab_coeffs(const struct lab *lab)
{
	struct sbdpd_coeffs coeffs;

	ASSERT_DONE(!sbdpd_radio_get(lab->radio, &coeffs));
	return coeffs;
}

static double power_db(const struct sbdpd_capture *capture, double width_hz)
{
	struct sbdpd_spectrum *spectrum = sbdpd_spectrum_new(capture->rate_hz, 256);
	size_t edge = 256;
	double power;

	ASSERT_NE(NULL, spectrum);
	sbdpd_spectrum_add(spectrum, (const float complex *)capture->observation + edge,
			   capture->observed_samples - 2 * edge);
	power = sbdpd_spectrum_power(spectrum, 0, width_hz);
	sbdpd_spectrum_free(spectrum);
	return sbdpd_db(power);
}

double lab_spur_db(const struct lab *lab, const struct sbdpd_coeffs *coeffs, unsigned int band)
{
	struct sbdpd_band_info info = sbdpd_plan_band(&lab->plan, band);
	struct sbdpd_capture_request request = { info.centre_hz, info.width_hz, SECONDS / 2,
						 .band = band };
	struct sbdpd_simulation perfect = sbdpd_simulation_clean();
	int16_t *input = new_input(lab, CHECKING_SEED);
	struct sbdpd_simulator *simulator;
	struct sbdpd_capture capture;
	struct sbdpd_radio *radio;
	double db;

	perfect.noise_dbfs_mhz = -INFINITY;
	perfect.gain_db = 25;
	perfect.separate_delay_s = lab->simulation.separate_delay_s;
	perfect.separate_gain_db = lab->simulation.separate_gain_db;
	perfect.separate_phase_deg = lab->simulation.separate_phase_deg;
	radio = sbdpd_model_radio(&lab->plan, input, lab->samples, lab->amplifier, &perfect,
				  &simulator);
	ASSERT_DONE(radio && !sbdpd_simulator_drift(simulator, lab->drift[0], lab->drift[1]));
	if (coeffs) {
		struct sbdpd_coeffs sent = as_sent(lab, coeffs);

		ASSERT_DONE(!sbdpd_radio_set(radio, &sent, NULL));
	}
	ASSERT_DONE(!sbdpd_radio_capture(radio, &request, &capture));
	db = power_db(&capture, info.width_hz) - perfect.gain_db;
	sbdpd_radio_free(radio);
	free(input);
	return db;
}

double lab_suppression_db(const struct lab *lab, unsigned int band)
{
	struct sbdpd_coeffs coeffs = lab_coeffs(lab);
	double db = lab_spur_db(lab, NULL, band) - lab_spur_db(lab, &coeffs, band);

	TH_LOG("%s is %.1f dB down", sbdpd_band_name(band), db);
	return db;
}

int lab_learn(struct lab *lab, struct sbdpd_band_report *reports)
{
	struct sbdpd_learner *learner = sbdpd_learner_new(lab->radio, &lab->options);
	int result;

	ASSERT_DONE(learner);
	result = sbdpd_learner_run(learner);
	if (result)
		TH_LOG("%s", sbdpd_last_error());
	for (unsigned int band = 0; band < SBDPD_BANDS && reports; band++)
		if (sbdpd_learner_report(learner, band))
			reports[band] = *sbdpd_learner_report(learner, band);
	sbdpd_learner_free(learner);
	ASSERT_EQ(lab->pilot.amplitude, 0);
	return result;
}
