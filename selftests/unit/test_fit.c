// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdlib.h>

#include <sbdpd/error.h>
#include <sbdpd/fit.h>
#include <sbdpd/plan.h>

#include "sim/amplifier.h"
#include "dsp/fft.h"
#include "dsp/random.h"
#include "dsp/vector.h"
#include "setup.h"

#define COUNT	6000
#define RATE_HZ	100e6
#define NOISE	1e-3f

static float complex buffers[4][COUNT];
static struct sbdpd_signal signals[4];
static struct sbdpd_fit_options shape = { .order = 3, .taps = 3, .cross = 1 };
static struct sbdpd_fit_report report;

/* One period of band-limited noise, and what an amplifier with a cross term makes of it. */
static void make_pair(int first, uint64_t seed, double delay_samples, double offset_hz)
{
	float complex *x = buffers[first], *y = buffers[first + 1];
	struct sbdpd_fft *fft = sbdpd_fft_new(COUNT);

	for (int n = 0; n < COUNT; n++)
		x[n] = 0.5f * sbdpd_random_noise(&seed);
	sbdpd_fft_lowpass(fft, x, 0.1, 0.12);
	for (int n = 0; n < COUNT; n++) {
		float complex before = x[(n + COUNT - 1) % COUNT];

		y[n] = x[n] * (2 - (0.5f + 0.4f * I) * sbdpd_norm(x[n]));
		y[n] += x[n] * 0.6f * I * sbdpd_norm(before) + NOISE * sbdpd_random_noise(&seed);
	}
	sbdpd_fft_delay(fft, y, delay_samples);
	sbdpd_mix(y, y, COUNT, offset_hz / RATE_HZ, 0.1 * (double)first);
	sbdpd_fft_free(fft);
	signals[first] = (struct sbdpd_signal){ x, COUNT, RATE_HZ };
	signals[first + 1] = (struct sbdpd_signal){ y, COUNT, RATE_HZ };
}

static double test_error_db(const struct sbdpd_signal *test)
{
	struct sbdpd_amplifier *model = sbdpd_amplifier_fit(signals, test, &shape, &report);

	ASSERT_NE(NULL, model)
		TH_LOG("%s", sbdpd_last_error());
	TH_LOG("%.1f dB fitted, %.1f dB on test samples, %d of them beyond the range",
	       report.fitted_error_db, report.test_error_db, (int)report.beyond_samples);
	sbdpd_amplifier_free(model);
	return report.test_error_db;
}

static void check_refused(const char *cause)
{
	ASSERT_NULL(sbdpd_amplifier_fit(signals, NULL, &shape, &report));
	ASSERT_CONTAINS(sbdpd_last_error(), cause);
}

TEST_F(unit, finds_the_weights_the_range_and_the_noise_floor)
{
	struct sbdpd_amplifier *model;

	make_pair(0, 1, 0, 0);
	model = sbdpd_amplifier_fit(signals, NULL, &shape, &report);
	ASSERT_NE(NULL, model);
	ASSERT_DOUBLE_LE(cabs(sbdpd_amplifier_response(model, 1, 0, 5e6) - 2), 0.01);
	ASSERT_DOUBLE_LE(cabs(sbdpd_amplifier_response(model, 3, 1, 0) - 0.6 * I), 0.1);
	ASSERT_DOUBLE_LE(fabs(model->info.max_amplitude -
			      sqrt(sbdpd_peak_power(buffers[0] + 64, 4698))), 1e-6);
	/* The output's RMS is 0.46, so its noise is at -53.2 dB, and no honest error is lower. */
	ASSERT_DOUBLE_LE(report.test_error_db, -52);
	ASSERT_DOUBLE_GE(report.test_error_db, -54.5);
	ASSERT_DOUBLE_GE(report.linear_error_db, -35);
	ASSERT_EQ(report.test_samples, (report.fitted_samples + report.test_samples) / 5);
	sbdpd_amplifier_free(model);
	shape.cross = 0;
	ASSERT_DOUBLE_GE(test_error_db(NULL), -48);
}

TEST_F(unit, aligns_any_delay_and_a_frequency_offset)
{
	static const double cases[][2] = {
		{ 0.5, 0 }, { 1234.37, 0 }, { -700.81, 0 }, { 17.2, 90e3 },
	};

	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		make_pair(0, 1, cases[i][0], cases[i][1]);
		signals[1].count -= 500;
		ASSERT_DOUBLE_LE(test_error_db(NULL), -51);
		ASSERT_DOUBLE_LE(fabs(report.delay_samples - cases[i][0]), 0.05);
		ASSERT_DOUBLE_LE(fabs(report.offset_hz - cases[i][1]), 50);
	}
}

TEST_F(unit, a_test_pair_has_its_own_delay_and_phase_but_not_its_own_gain)
{
	make_pair(0, 1, 3.3, 0);
	make_pair(2, 2, -40.6, 0);
	ASSERT_DOUBLE_LE(test_error_db(signals + 2), -46);
	sbdpd_scale(buffers[3], COUNT, 1.1f);
	ASSERT_DOUBLE_LE(fabs(test_error_db(signals + 2) + 20.8), 0.2);
}

TEST_F(unit, the_input_may_have_a_lower_rate_and_other_units)
{
	struct sbdpd_amplifier *model;

	make_pair(0, 1, 0, 0);
	for (size_t n = 0; n < COUNT / 2; n++)
		buffers[0][n] = 2000 * buffers[0][2 * n];
	signals[0] = (struct sbdpd_signal){ buffers[0], COUNT / 2, RATE_HZ / 2 };
	model = sbdpd_amplifier_fit(signals, NULL, &shape, &report);
	ASSERT_TRUE(model && model->info.rate_hz == RATE_HZ);
	ASSERT_DOUBLE_LE(report.test_error_db, -50);
	ASSERT_DOUBLE_LE(fabs(sbdpd_amplitude(model->info.drive_db) / model->info.max_amplitude -
			      1), 1e-9);
	sbdpd_amplifier_free(model);
}

/* Two carriers of 24 tones each, which are known between their samples. */
static double complex carriers_at(double n)
{
	double complex sum = 0;
	uint64_t seed = 5;

	for (int i = 0; i < 48; i++) {
		double cycles = (i % 2 ? 0.11 : -0.14) + 0.03 * sbdpd_random_uniform(&seed);

		sum += 0.04 * sbdpd_turn(cycles * n + sbdpd_random_uniform(&seed));
	}
	return sum;
}

TEST_F(unit, a_receivers_clock_frequency_and_dc_offset_are_found_and_taken_out)
{
	enum { LONG = 40000 };
	static const double cases[][3] = { { 60, 2e6, 0.1 }, { -150, 0, 0.03 }, { 1, -31e3, 0.2 } };
	static float complex x[LONG], y[LONG];
	struct sbdpd_signal pair[2] = { { x, LONG, RATE_HZ }, { y, LONG, RATE_HZ } };
	uint64_t seed = 1;

	for (int n = 0; n < LONG; n++)
		x[n] = (float complex)carriers_at(n);
	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		struct sbdpd_fit *fit;
		double power = 0;

		for (int n = 0; n < LONG; n++) {
			double complex in = carriers_at((n - 37.4) / (1 + 1e-6 * cases[i][0]));
			double complex out = in * (1 - (0.3 + 0.2 * I) * in * conj(in));

			power += pow(cabs(out), 2) / LONG;
			out = (out + 0.003) * sbdpd_turn(cases[i][1] / RATE_HZ * n);
			y[n] = (float complex)(out + cases[i][2] * I) +
			       2e-4f * sbdpd_random_noise(&seed);
		}
		fit = sbdpd_fit_new(pair, NULL, &shape);
		ASSERT_NE(NULL, fit);
		report = *sbdpd_fit_get_report(fit);
		/* The noise is at -62 dB. */
		ASSERT_DOUBLE_LE(report.test_error_db, -60);
		ASSERT_DOUBLE_LE(fabs(report.delay_samples - 37.4), 0.05);
		ASSERT_DOUBLE_LE(fabs(report.offset_hz - cases[i][1]), 1);
		ASSERT_DOUBLE_LE(fabs(sbdpd_fit_get_clock_ppm(fit) - cases[i][0]), 0.02);
		ASSERT_DOUBLE_LE(fabs(sbdpd_fit_get_dc_dbc(fit) -
				      sbdpd_db(cases[i][2] * cases[i][2] / power)), 0.1);
		sbdpd_fit_free(fit);
	}
}

static int deepest_delay(int order)
{
	struct sbdpd_amplifier *model = sbdpd_amplifier_fit(signals, NULL, &shape, &report);
	int deepest = 0;

	ASSERT_NE(NULL, model);
	for (size_t i = 0; i < model->info.count; i++)
		if (model->terms[i].order == order && model->terms[i].delay_samples > deepest)
			deepest = model->terms[i].delay_samples;
	sbdpd_amplifier_free(model);
	return deepest;
}

TEST_F(unit, the_memory_is_as_deep_as_the_data_needs)
{
	const float complex *x = buffers[0];

	shape.taps = 0;
	make_pair(0, 1, 0, 0);
	ASSERT_EQ(4, deepest_delay(1));
	for (int n = 27; n < COUNT; n++)
		buffers[1][n] += 0.1f * x[n - 27];
	ASSERT_EQ(32, deepest_delay(1));
	ASSERT_DOUBLE_LE(report.test_error_db, -52);
	ASSERT_EQ(4, deepest_delay(3));
	for (int n = 8; n < COUNT; n++)
		buffers[1][n] += 0.2f * x[n - 8] * sbdpd_norm(x[n - 8]);
	ASSERT_EQ(8, deepest_delay(3));
	ASSERT_DOUBLE_LE(report.test_error_db, -51);
}

static void check_range(const struct sbdpd_amplifier *model, const struct sbdpd_plan *plan,
			double amplitude, const char *complaint)
{
	int16_t input[4] = { (int16_t)(amplitude * 16384), 0, 0, (int16_t)(amplitude * 16384) };

	ASSERT_EQ(complaint ? -ERANGE : 0, sbdpd_amplifier_check_range(model, plan, 3, input, 1));
	if (complaint)
		ASSERT_CONTAINS(sbdpd_last_error(), complaint);
}

TEST_F(unit, a_saved_model_knows_its_amplitudes_and_frequencies)
{
	struct sbdpd_plan plan = { 400e6, 25e6, { 5e6, -5e6 }, .width_hz = { 4e6, 4e6 } };
	struct sbdpd_amplifier *model;
	double from_hz, to_hz, largest;

	make_pair(0, 1, 0, 0);
	model = sbdpd_amplifier_fit(signals, NULL, &shape, &report);
	ASSERT_EQ(0, sbdpd_amplifier_save(model, "model.json"));
	sbdpd_amplifier_free(model);
	model = sbdpd_amplifier_open("model.json");
	largest = model->info.max_amplitude;
	ASSERT_EQ(0, sbdpd_amplifier_fitted_band(model, 0, &from_hz, &to_hz));
	ASSERT_DOUBLE_LE(fabs(from_hz + 11.8e6) + fabs(to_hz - 11.8e6), 0.5e6);
	ASSERT_EQ(-ENOENT, sbdpd_amplifier_fitted_band(model, 1, &from_hz, &to_hz));
	check_range(model, &plan, largest, NULL);
	/* Two equal tones are above half of their peak for two thirds of the time. */
	check_range(model, &plan, 2 * largest * sbdpd_amplitude(0.25), "range 66.7% of the time");
	ASSERT_EQ(0, sbdpd_plan_check(&plan, 0));
	ASSERT_EQ(3, sbdpd_amplifier_unfitted_bands(model, &plan, 3));
	plan = (struct sbdpd_plan){ 400e6, 25e6, { 5e6, -15e6 }, .width_hz = { 4e6, 4e6 } };
	check_range(model, &plan, largest, "100% of the carrier at -15000000 Hz lies outside");
	plan = (struct sbdpd_plan){ 400e6, 25e6, { 2e6, -2e6 }, .width_hz = { 1e6, 1e6 } };
	ASSERT_EQ(0, sbdpd_plan_check(&plan, 0));
	ASSERT_EQ(0, sbdpd_amplifier_unfitted_bands(model, &plan, 3));
	model->info.rate_hz = 10e6;
	check_range(model, &plan, largest, "that the model's rate spans");
	sbdpd_amplifier_free(model);
}

TEST_F(unit, captures_that_cannot_be_fitted_are_refused)
{
	make_pair(0, 1, 0, 0);
	make_pair(2, 2, 0, 0);
	shape.taps = 60;
	shape.order = 5;
	shape.cross = 2;
	check_refused("too few");
	shape.cross = 8;
	check_refused("over 1024 terms");
	shape = (struct sbdpd_fit_options)SBDPD_FIT_DEFAULTS;
	for (int n = 0; n < COUNT; n++)
		buffers[1][n] = conjf(buffers[1][n]);
	check_refused("I and Q are swapped");
	signals[1] = signals[3];
	check_refused("unlike the input");
	signals[1].count = 100;
	check_refused("at least 512 samples");
	signals[1].rate_hz = RATE_HZ / M_PI;
	check_refused("no simple ratio");
	sbdpd_scale(buffers[3], COUNT, 0);
	check_refused("the output is silent");
}

TEST_HARNESS_MAIN
