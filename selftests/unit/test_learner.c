// SPDX-License-Identifier: GPL-2.0-only
/* Learning on the model radio, judged by the true spurs of carriers that it has not seen. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/error.h>

#include "lab.h"
#include "setup.h"

static struct sbdpd_band_report reports[SBDPD_BANDS];
static struct lab lab;

static void expect_suppression(double least_db)
{
	lab_open(&lab);
	ASSERT_EQ(lab_learn(&lab, reports), 0);
	ASSERT_EQ(lab_coeffs(&lab).mask, lab.options.mask);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (lab.options.mask >> band & 1)
			ASSERT_DOUBLE_GE(lab_suppression_db(&lab, band), least_db);
	lab_close(&lab);
}

TEST_F(unit, both_im3_spurs_fall_within_six_captures_each)
{
	lab_defaults(&lab);
	lab.options.mask = LAB_IM3;
	expect_suppression(40);
	ASSERT_DOUBLE_LE(lab.captures, 12);
	ASSERT_EQ(lab.events[SBDPD_EVENT_RETRY] + lab.events[SBDPD_EVENT_REVERTED], 0);
}

TEST_F(unit, the_loop_is_measured)
{
	struct sbdpd_timing timing;

	lab_defaults(&lab);
	lab.amplifier_name = "cubic";
	lab.simulation.delay_s = 123.456e-6;
	lab.simulation.offset_hz = -730;
	lab.simulation.gain_db = 11;
	expect_suppression(35);
	timing = sbdpd_plan_timing(&lab.plan);
	ASSERT_DOUBLE_LE(fabs(reports[0].loop_delay_s - 123.456e-6 - timing.delay_samples / 1.92e6),
			 15e-9);
	ASSERT_DOUBLE_LE(fabs(reports[0].loop_offset_hz + 730), 30);
	ASSERT_DOUBLE_LE(fabs(reports[0].loop_gain_db - 11), 1);
}

TEST_F(unit, paper_basis_ties_the_weights_of_an_order)
{
	const struct sbdpd_weight *weight;
	struct sbdpd_coeffs coeffs;
	double balance;

	lab_defaults(&lab);
	lab.plan.width_hz[1] = 540000;
	lab.options.basis = SBDPD_BASIS_PAPER;
	lab.options.order = 5;
	lab.options.taps = 1;
	lab_open(&lab);
	ASSERT_EQ(lab_learn(&lab, NULL), 0);
	coeffs = lab_coeffs(&lab);
	balance = pow((double)coeffs.peak[1] / coeffs.peak[0], 2);
	weight = coeffs.band[0].weight[0];
	ASSERT_DOUBLE_GE(abs(weight[1].im), 1000);
	ASSERT_DOUBLE_LE(fabs(1.5 * balance * weight[1].im - weight[2].im), 3);
	ASSERT_DOUBLE_GE(lab_suppression_db(&lab, SBDPD_IM3_UPPER), 20);
	lab_close(&lab);
}

TEST_F(unit, block_rule)
{
	lab_defaults(&lab);
	lab.options.rule = SBDPD_RULE_BLOCK;
	lab.options.basis = SBDPD_BASIS_PAPER;
	lab.options.block_samples = 200;
	lab.options.interval_samples = 250;
	expect_suppression(35);
}

TEST_F(unit, block_rule_is_slower_with_a_longer_interval_or_a_smaller_step)
{
	static const struct { uint32_t interval; double step; } cases[] = {
		{ 200, 0.2 }, { 800, 0.2 }, { 200, 0.05 },
	};
	double down_db[3];

	for (int i = 0; i < 3; i++) {
		lab_defaults(&lab);
		lab.options.rule = SBDPD_RULE_BLOCK;
		lab.options.order = 3;
		lab.options.taps = 1;
		lab.options.block_samples = 200;
		lab.options.interval_samples = cases[i].interval;
		lab.options.step = cases[i].step / 4;
		lab.options.air_s = 2e-3;
		lab_open(&lab);
		ASSERT_EQ(lab_learn(&lab, NULL), 0);
		down_db[i] = lab_suppression_db(&lab, SBDPD_IM3_UPPER);
		lab_close(&lab);
	}
	ASSERT_DOUBLE_GE(down_db[0], down_db[1] + 4);
	ASSERT_DOUBLE_LE(fabs(down_db[1] - down_db[2]), 1);
}

TEST_F(unit, sample_rule)
{
	lab_defaults(&lab);
	lab.options.rule = SBDPD_RULE_SAMPLE;
	lab.options.basis = SBDPD_BASIS_PAPER;
	expect_suppression(30);
}

TEST_F(unit, rough_receiver_with_bursts_and_a_long_delay)
{
	lab_defaults(&lab);
	lab.simulation = sbdpd_simulation_rough();
	lab.simulation.delay_s = 1e-3;
	lab.simulation.delay_jitter_s = 4e-3;
	lab.simulation.offset_hz = 1000;
	lab.duty = 0.5;
	lab.options.capture_s = 2e-3;
	lab.options.air_s = 12e-3;
	expect_suppression(35);
}

TEST_F(unit, a_receiver_that_rounds_the_spur_away)
{
	lab_defaults(&lab);
	lab.simulation.gain_db = -12;
	expect_suppression(25);
}

TEST_F(unit, carriers_that_repeat_within_a_capture)
{
	lab_defaults(&lab);
	lab.repeat_s = 0.25e-3;
	lab.simulation.delay_s = 300e-6;
	expect_suppression(35);
}

/* As if the stretch came from a late lap of a loop. */
static void renumber(struct lab *l, struct sbdpd_capture *capture, float *iq)
{
	capture->period_samples = 2 * l->samples;
	capture->first_sample += capture->period_samples * 3000000001ULL;
}

TEST_F(unit, sample_numbers_start_again_on_each_lap_of_a_loop)
{
	lab_defaults(&lab);
	lab.tamper = renumber;
	expect_suppression(38);
}

/* As a device does, gives an observation that lies somewhere within the reference. */
static void shorten(struct lab *l, struct sbdpd_capture *capture, float *iq)
{
	size_t third = capture->observed_samples / 3;

	capture->observation = iq + 2 * (l->captures * 377 % (2 * third + 1));
	capture->observed_samples = third;
}

TEST_F(unit, an_observation_within_a_longer_reference_that_repeats)
{
	lab_defaults(&lab);
	lab.repeat_s = 0.5e-3;
	lab.options.capture_s = 3e-3;
	lab.tamper = shorten;
	expect_suppression(35);
	ASSERT_EQ(lab.events[SBDPD_EVENT_RETRY], 0);
}

TEST_F(unit, a_wideband_receiver_is_narrowed)
{
	lab_defaults(&lab);
	lab.wideband = true;
	lab.simulation.gain_db = 0;
	lab.options.mask = LAB_IM3;
	expect_suppression(35);
}

TEST_F(unit, taps_grow_only_if_allowed_and_where_they_pay)
{
	for (int i = 0; i < 3; i++) {
		lab_defaults(&lab);
		lab.plan.dac_rate_hz = 76800000;
		lab.plan.offset_hz[0] = 10000000;
		lab.plan.offset_hz[1] = -10000000;
		lab.amplifier_name = i == 2 ? "gan" : "ninth";
		lab.options.flags = i ? SBDPD_LEARN_GROW : 0;
		lab.options.air_s = 6e-3;
		lab_open(&lab);
		ASSERT_EQ(lab_learn(&lab, NULL), 0);
		ASSERT_EQ(lab_coeffs(&lab).band[0].taps > 2, i == 1);
		lab_close(&lab);
	}
}

TEST_F(unit, composite_input)
{
	lab_defaults(&lab);
	lab.plan.input = SBDPD_INPUT_COMPOSITE;
	expect_suppression(38);
}

TEST_F(unit, a_separate_dac_beyond_nyquist_with_its_own_delay_gain_and_phase)
{
	static const double delays_s[] = { -2.345e-6, 1.91e-6 };

	for (int i = 0; i < 2; i++) {
		lab_defaults(&lab);
		lab.plan.dac_rate_hz = 7680000;
		lab.plan.separate = LAB_UPPER;
		lab.simulation.separate_delay_s = delays_s[i];
		lab.simulation.separate_gain_db = -6;
		lab.simulation.separate_phase_deg = 160;
		expect_suppression(35);
	}
}

TEST_F(unit, other_sub_bands_stay_as_they_were)
{
	struct sbdpd_coeffs first, second;

	lab_defaults(&lab);
	lab_open(&lab);
	ASSERT_EQ(lab_learn(&lab, NULL), 0);
	first = lab_coeffs(&lab);

	lab.options.mask = 1U << SBDPD_IM3_LOWER;
	ASSERT_EQ(lab_learn(&lab, NULL), 0);
	second = lab_coeffs(&lab);
	ASSERT_EQ(second.mask, LAB_IM3);
	ASSERT_FALSE(memcmp(&first.band[0], &second.band[0], sizeof(first.band[0])));
	lab_close(&lab);
}

TEST_F(unit, bad_options_are_refused)
{
	static const struct {
		struct sbdpd_learn_options options;
		const char *words;
	} cases[] = {
		{ { .order = 4 }, "order" },
		{ { .taps = 5 }, "taps" },
		{ { .step = 2 }, "step" },
		{ { .block_samples = 10 }, "block rule" },
		{ { .rule = SBDPD_RULE_BLOCK, .interval_samples = 999 }, "at least the block" },
		{ { .capture_s = 1e-5 }, "capture must last" },
		{ { .mask = 1U << SBDPD_IM7_UPPER }, "im7+" },
		{ { .reserved = { 1 } }, "reserved" },
	};

	lab_defaults(&lab);
	lab_open(&lab);
	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
		ASSERT_NULL(sbdpd_learner_new(lab.radio, &cases[i].options));
		ASSERT_EQ(errno, EINVAL);
		ASSERT_CONTAINS(sbdpd_last_error(), cases[i].words);
	}
	lab_close(&lab);
}

TEST_HARNESS_MAIN
