// SPDX-License-Identifier: GPL-2.0-only
/* Tracking on the model radio: drift, silence, transmit levels and restarts. */
#include <errno.h>
#include <stdbool.h>
#include <string.h>

#include <sbdpd/error.h>
#include <sbdpd/tracker.h>

#include "lab.h"
#include "setup.h"

static struct sbdpd_tracker *tracker;
static struct lab lab;

static void start(const struct sbdpd_profile *profile)
{
	tracker = sbdpd_tracker_new(lab.radio, &lab.options, profile);
	ASSERT_NE(NULL, tracker)
		TH_LOG("%s", sbdpd_last_error());
}

/* Returns how many of the steps were useful. */
static int step(int steps)
{
	int useful = 0;

	while (steps--) {
		int result = sbdpd_tracker_step(tracker);

		ASSERT_TRUE(result >= 0)
			TH_LOG("%s", sbdpd_last_error());
		ASSERT_EQ(lab.pilot.amplitude, 0);
		useful += result;
	}
	return useful;
}

static void open_and_settle(void)
{
	lab_open(&lab);
	start(NULL);
	step(5);
}

static void stop(void)
{
	sbdpd_tracker_free(tracker);
	lab_close(&lab);
}

TEST_F(unit, drift_is_followed_where_frozen_coefficients_lose_it)
{
	struct sbdpd_coeffs frozen;

	lab_defaults(&lab);
	lab.simulation = sbdpd_simulation_rough();
	lab.options.mask = LAB_IM3;
	open_and_settle();
	step(3);
	frozen = lab_coeffs(&lab);
	for (int i = 1; i <= 20; i++) {
		lab_drift(&lab, i / 20.0, i);
		for (unsigned int band = 0; band < 2 && !(i % 5); band++)
			ASSERT_DOUBLE_GE(lab_suppression_db(&lab, band), 25);
		step(2);
	}
	ASSERT_DOUBLE_LE(lab_spur_db(&lab, NULL, 0) - lab_spur_db(&lab, &frozen, 0), 15);
	stop();
}

TEST_F(unit, a_sudden_change_of_the_amplifier_is_learnt_and_not_taken_back)
{
	lab_defaults(&lab);
	open_and_settle();
	lab_drift(&lab, 1, 40);
	step(5);
	ASSERT_DOUBLE_GE(lab_suppression_db(&lab, SBDPD_IM3_UPPER), 30);
	ASSERT_EQ(lab.events[SBDPD_EVENT_REVERTED], 0);
	stop();
}

static void no_stream(struct lab *l, struct sbdpd_capture *capture, float *iq)
{
	capture->flags = SBDPD_CAPTURE_NO_STREAM;
}

TEST_F(unit, silence_a_stopped_stream_and_bad_feedback_pause_and_change_nothing)
{
	lab_defaults(&lab);
	open_and_settle();
	for (unsigned int cause = 0; cause < 3; cause++) {
		struct sbdpd_coeffs before = lab_coeffs(&lab), after;

		lab_set_gain(&lab, cause != 0);
		lab.tamper = cause == 1 ? no_stream : NULL;
		lab_set_feedback(&lab, cause == 2 ? SBDPD_FEEDBACK_SILENT : SBDPD_FEEDBACK_GOOD);
		ASSERT_EQ(step(5), 0);
		ASSERT_EQ(lab.events[SBDPD_EVENT_PAUSED], cause + 1);
		after = lab_coeffs(&lab);
		ASSERT_FALSE(memcmp(&before, &after, sizeof(before)));

		lab_set_gain(&lab, 1);
		lab.tamper = NULL;
		lab_set_feedback(&lab, SBDPD_FEEDBACK_GOOD);
		ASSERT_EQ(step(1), 1);
		ASSERT_EQ(lab.events[SBDPD_EVENT_RESUMED], cause + 1);
	}
	ASSERT_DOUBLE_GE(lab_suppression_db(&lab, SBDPD_IM3_UPPER), 35);
	stop();
}

TEST_F(unit, feedback_that_is_bad_from_the_start_is_an_error)
{
	int result;

	lab_defaults(&lab);
	lab.simulation.feedback = SBDPD_FEEDBACK_SILENT;
	lab_open(&lab);
	start(NULL);
	do
		result = sbdpd_tracker_step(tracker);
	while (!result && lab.captures < 5);
	ASSERT_EQ(result, -ENOLINK);
	ASSERT_EQ(lab_coeffs(&lab).peak[0], 0);
	ASSERT_EQ(lab.pilot.amplitude, 0);
	stop();
}

TEST_F(unit, a_level_seen_before_needs_no_relearning_even_after_a_restart)
{
	struct sbdpd_profile *saved;

	lab_defaults(&lab);
	open_and_settle();
	lab_set_gain(&lab, 0.6);
	step(6);
	ASSERT_DOUBLE_GE(lab_suppression_db(&lab, SBDPD_IM3_UPPER), 35);
	ASSERT_EQ(sbdpd_profile_levels(sbdpd_tracker_profile(tracker)), 2);

	lab_set_gain(&lab, 1);
	ASSERT_DOUBLE_LE(lab_suppression_db(&lab, SBDPD_IM3_UPPER), 20);
	ASSERT_EQ(step(1), 0);
	ASSERT_DOUBLE_GE(lab_suppression_db(&lab, SBDPD_IM3_UPPER), 35);

	ASSERT_EQ(sbdpd_profile_save(sbdpd_tracker_profile(tracker), "state.json"), 0);
	stop();
	saved = sbdpd_profile_load("state.json");
	ASSERT_NE(NULL, saved);
	lab_defaults(&lab);
	lab.gain = 0.6;
	/* No level is given far below the receiver's noise. */
	lab.simulation.gain_db = 28;
	lab.simulation.noise_dbfs_mhz = -110;
	lab_open(&lab);
	start(saved);
	sbdpd_profile_free(saved);
	ASSERT_EQ(step(1), 1);
	ASSERT_DOUBLE_GE(sbdpd_tracker_report(tracker, 0)->before.level_dbc -
			 sbdpd_tracker_report(tracker, 0)->after.level_dbc, 35);
	stop();
}

TEST_F(unit, a_step_up_to_a_new_level_never_makes_it_worse)
{
	lab_defaults(&lab);
	lab.gain = 0.5;
	open_and_settle();
	lab_set_gain(&lab, 1);
	for (int i = 0; i < 5; i++) {
		step(1);
		ASSERT_DOUBLE_GE(lab_suppression_db(&lab, SBDPD_IM3_UPPER), i < 4 ? 0 : 35);
	}
	stop();
}

TEST_F(unit, limits_turn_a_sub_band_on_and_off_with_hysteresis)
{
	struct sbdpd_limit limit = { -1e9, 1e9, 0, 1e6 };
	struct sbdpd_limits limits = { &limit, 1, .power_dbm = 20, .margin_db = 3,
				       .hysteresis_db = 3 };
	/* The spur's margin with no predistortion, and whether it is then on. */
	static const struct { double margin_db; bool on; } steps[] = {
		{ 1.5, false }, { -1.5, true }, { 1.5, true }, { 4.5, false }, { 1.5, false },
	};
	struct sbdpd_measurement spur[SBDPD_BANDS];
	double level_dbm;

	lab_defaults(&lab);
	lab.options.limits = &limits;
	lab_open(&lab);
	ASSERT_EQ(sbdpd_measure(lab.radio, LAB_UPPER, 0, spur), 0);
	level_dbm = sbdpd_limits_judge(&limits, &spur[0]).level_dbm_mhz;
	start(NULL);
	for (size_t i = 0; i < sizeof(steps) / sizeof(steps[0]); i++) {
		limit.level_dbm = level_dbm + steps[i].margin_db;
		step(2);
		ASSERT_EQ(lab_coeffs(&lab).mask, steps[i].on);
	}
	ASSERT_EQ(lab.events[SBDPD_EVENT_ORDER], 2);
	stop();
}

TEST_HARNESS_MAIN
