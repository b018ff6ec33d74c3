// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>

#include <sbdpd/error.h>
#include <sbdpd/fit.h>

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
