// SPDX-License-Identifier: GPL-2.0-only
/* Each fault of the loop is named or survived, and never leaves a spur worse than it was. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include <sbdpd/error.h>

#include "lab.h"
#include "setup.h"

static struct sbdpd_band_report reports[SBDPD_BANDS];
static struct lab lab;

/* The radio starts with coefficients of its own, which it must have again afterwards. */
static void expect_diagnosis(int code, const char *words, unsigned int most_captures)
{
	struct sbdpd_coeffs before = {
		.mask = LAB_UPPER,
		.peak = { 12000, 13000 },
		.band = { { .order = 3, .taps = 1, .weight = { { { 100, -100 } } } } },
	}, after;

	ASSERT_EQ(sbdpd_radio_set(lab.radio, &before, NULL), 0);
	ASSERT_EQ(lab_learn(&lab, NULL), -code);
	ASSERT_CONTAINS(sbdpd_last_error(), words);
	ASSERT_DOUBLE_LE(lab.captures, most_captures);
	after = lab_coeffs(&lab);
	ASSERT_FALSE(memcmp(&before, &after, sizeof(before)));
	lab_close(&lab);
}

static void open_with(enum sbdpd_feedback feedback)
{
	lab_defaults(&lab);
	lab.simulation.feedback = feedback;
	lab_open(&lab);
}

static void expect_survival(double least_db)
{
	ASSERT_EQ(lab_learn(&lab, reports), 0);
	ASSERT_DOUBLE_GE(lab_suppression_db(&lab, SBDPD_IM3_UPPER), least_db);
	lab_close(&lab);
}

static void no_stream(struct lab *l, struct sbdpd_capture *capture, float *iq)
{
	*capture = (struct sbdpd_capture){ .flags = SBDPD_CAPTURE_NO_STREAM };
}

TEST_F(unit, no_stream)
{
	open_with(SBDPD_FEEDBACK_GOOD);
	lab.tamper = no_stream;
	expect_diagnosis(ENODATA, "nothing is transmitted", 0);
}

TEST_F(unit, silent_carriers)
{
	open_with(SBDPD_FEEDBACK_GOOD);
	lab_set_gain(&lab, 0);
	expect_diagnosis(ENODATA, "the carriers are silent", 0);
}

TEST_F(unit, silent_feedback)
{
	open_with(SBDPD_FEEDBACK_SILENT);
	expect_diagnosis(ENOLINK, "feedback is silent", 2);
}

TEST_F(unit, only_noise)
{
	open_with(SBDPD_FEEDBACK_NOISE);
	expect_diagnosis(ENOLINK, "only noise", 3);
}

TEST_F(unit, clipping)
{
	open_with(SBDPD_FEEDBACK_CLIPPING);
	expect_diagnosis(ERANGE, "clipping", 2);
}

static void hide_full_scale(struct lab *l, struct sbdpd_capture *capture, float *iq)
{
	capture->full_scale = 0;
}

TEST_F(unit, clipping_at_an_unknown_full_scale)
{
	open_with(SBDPD_FEEDBACK_CLIPPING);
	lab.tamper = hide_full_scale;
	expect_diagnosis(ERANGE, "clipping", 2);
}

TEST_F(unit, unrelated_feedback)
{
	open_with(SBDPD_FEEDBACK_UNRELATED);
	expect_diagnosis(EBADMSG, "unrelated to what was sent", 3);
}

TEST_F(unit, feedback_before_the_amplifier)
{
	open_with(SBDPD_FEEDBACK_BEFORE);
	expect_diagnosis(ENOMSG, "before the amplifier", 1);
}

TEST_F(unit, inverted_and_swapped_feedback_is_corrected)
{
	for (int i = 0; i < 2; i++) {
		open_with(i ? SBDPD_FEEDBACK_SWAPPED : SBDPD_FEEDBACK_INVERTED);
		expect_survival(38);
		ASSERT_EQ(lab.events[SBDPD_EVENT_INVERTED], 1);
	}
}

static void fail_late(struct lab *l, struct sbdpd_capture *capture, float *iq)
{
	if (l->captures > 2)
		memset(iq, 0, 2 * capture->observed_samples * sizeof(*iq));
}

TEST_F(unit, feedback_that_fails_in_mid_learning)
{
	open_with(SBDPD_FEEDBACK_GOOD);
	lab.tamper = fail_late;
	expect_diagnosis(ENOLINK, "feedback is silent", 4);
}

static void flag_gaps(struct lab *l, struct sbdpd_capture *capture, float *iq)
{
	if (l->captures % 3 == 1)
		capture->flags = l->captures & 1 ? SBDPD_CAPTURE_OVERFLOW : SBDPD_CAPTURE_UNDERRUN;
}

TEST_F(unit, flagged_overflows_and_underruns_are_tried_again)
{
	open_with(SBDPD_FEEDBACK_GOOD);
	lab.tamper = flag_gaps;
	expect_survival(38);
	ASSERT_DOUBLE_GE(lab.events[SBDPD_EVENT_RETRY], 2);
}

static void always_overflow(struct lab *l, struct sbdpd_capture *capture, float *iq)
{
	capture->flags = l->captures ? SBDPD_CAPTURE_OVERFLOW : 0;
}

TEST_F(unit, overflows_without_end)
{
	open_with(SBDPD_FEEDBACK_GOOD);
	lab.tamper = always_overflow;
	expect_diagnosis(EPIPE, "overflow", 16);
}

/* By turns loses samples and puts silence in, each time elsewhere. */
static void hidden_gaps(struct lab *l, struct sbdpd_capture *capture, float *iq)
{
	size_t count = capture->observed_samples, gap = 137;
	size_t at = count * (2 + l->captures * 3 % 7) / 10;

	if (!count)
		return;
	if (l->captures & 1) {
		memmove(iq + 2 * at, iq + 2 * (at + gap), 2 * (count - at - gap) * sizeof(*iq));
		capture->observed_samples -= gap;
	} else {
		memmove(iq + 2 * (at + gap), iq + 2 * at, 2 * (count - at - gap) * sizeof(*iq));
		memset(iq + 2 * at, 0, 2 * gap * sizeof(*iq));
	}
}

TEST_F(unit, gaps_in_every_capture_with_no_flag)
{
	open_with(SBDPD_FEEDBACK_GOOD);
	lab.options.capture_s = 2e-3;
	lab.tamper = hidden_gaps;
	expect_survival(35);
}

TEST_F(unit, a_spur_below_the_noise_is_left_off)
{
	lab_defaults(&lab);
	lab.plan.dac_rate_hz = 61440000;
	lab.simulation.noise_dbfs_mhz = -75;
	lab.options.mask = LAB_UPPER | 1U << SBDPD_IM9_LOWER;
	lab.options.air_s = 4e-3;
	lab_open(&lab);
	ASSERT_EQ(lab_learn(&lab, reports), 0);
	ASSERT_EQ(reports[SBDPD_IM9_LOWER].outcome, SBDPD_OUTCOME_QUIET);
	ASSERT_EQ(lab_coeffs(&lab).mask, LAB_UPPER);
	ASSERT_EQ(lab.events[SBDPD_EVENT_QUIET], 1);

	lab.options.mask = 1U << SBDPD_IM9_LOWER;
	expect_diagnosis(ENOMSG, "below the receiver's noise", lab.captures + 1);
}

TEST_F(unit, so_is_one_whose_pilot_is_lost_in_the_noise_too)
{
	lab_defaults(&lab);
	lab.plan.dac_rate_hz = 61440000;
	lab.simulation.noise_dbfs_mhz = -40;
	lab.options.mask = 1U << SBDPD_IM11_LOWER;
	lab_open(&lab);
	ASSERT_EQ(lab_learn(&lab, reports), -ENOMSG);
	ASSERT_EQ(reports[SBDPD_IM11_LOWER].outcome, SBDPD_OUTCOME_QUIET);
	ASSERT_EQ(reports[SBDPD_IM11_LOWER].points, 0);
	ASSERT_DOUBLE_LE(fabs(reports[SBDPD_IM11_LOWER].after.noise_dbc - (-40 + 13 + 7)), 1);
	lab_close(&lab);
}

TEST_F(unit, a_loop_that_answers_the_pilot_backwards_is_caught_by_the_guard)
{
	lab_defaults(&lab);
	lab.injection_gain = -1;
	lab_open(&lab);
	expect_diagnosis(EDOM, "no coefficients lowered the spur", 8);
	ASSERT_DOUBLE_GE(lab.events[SBDPD_EVENT_REVERTED], 2);
}

TEST_F(unit, an_unstable_step_ends_no_worse_than_without_predistortion)
{
	lab_defaults(&lab);
	lab.injection_gain = 3.5;
	lab.options.flags = SBDPD_LEARN_FREE_AIR;
	lab_open(&lab);
	expect_survival(15);
	ASSERT_DOUBLE_GE(lab.events[SBDPD_EVENT_REVERTED], 1);
}

TEST_F(unit, a_learner_freed_halfway_puts_the_radio_back)
{
	struct sbdpd_learner *learner;

	open_with(SBDPD_FEEDBACK_GOOD);
	learner = sbdpd_learner_new(lab.radio, &lab.options);
	ASSERT_NE(NULL, learner);
	for (int i = 0; i < 3; i++) {
		ASSERT_EQ(sbdpd_learner_step(learner), 1);
	}
	ASSERT_EQ(lab_coeffs(&lab).mask, LAB_UPPER);
	sbdpd_learner_free(learner);
	ASSERT_EQ(lab_coeffs(&lab).mask, 0);
	ASSERT_EQ(lab.pilot.amplitude, 0);
	lab_close(&lab);
}

TEST_HARNESS_MAIN
