// SPDX-License-Identifier: GPL-2.0-only
/* Tracking the whole spectrum: drift, idle carriers, lost feedback, levels and the operator. */
#include <math.h>

#include <sbdpd/error.h>
#include <sbdpd/tracker.h>

#include "live.h"
#include "setup.h"

static struct sbdpd_tracker *tracker;
static struct live live;

/* Returns how many of the steps were useful. */
static int step(int steps)
{
	int useful = 0;

	while (steps--) {
		int result = sbdpd_tracker_step(tracker);

		ASSERT_TRUE(result >= 0)
			TH_LOG("%s", sbdpd_last_error());
		useful += result;
	}
	return useful;
}

/* So many steps give each sub-band about a dozen turns. */
static int settling(void)
{
	return live.field.plan.input == SBDPD_INPUT_SINGLE ? 14 : 60;
}

static void open_and_settle(unsigned int carriers)
{
	live_defaults(&live, carriers);
	live_open(&live);
	tracker = sbdpd_tracker_new(live.radio, &live.field.options, NULL);
	ASSERT_NE(NULL, tracker)
		TH_LOG("%s", sbdpd_last_error());
	step(settling());
	ASSERT_DOUBLE_GE(live_gain_db(&live), 35);
}

static void stop(void)
{
	sbdpd_tracker_free(tracker);
	live_close(&live);
}

TEST_F(unit, drift_is_followed_where_a_frozen_correction_loses_it)
{
	for (unsigned int carriers = 1; carriers <= 2; carriers++) {
		struct sbdpd_correction *frozen;

		open_and_settle(carriers);
		frozen = live_correction(&live);
		for (int i = 0; i < 4; i++) {
			live.field.drive_db -= 0.25;
			live_change(&live);
			step(settling() / 3);
			ASSERT_DOUBLE_GE(live_gain_db(&live), 30);
		}
		ASSERT_DOUBLE_GE(live_truth_under(&live, frozen).worst_dbc,
				 live_truth(&live).worst_dbc + 10);
		sbdpd_correction_free(frozen);
		stop();
	}
}

TEST_F(unit, idle_carriers_spoil_nothing)
{
	static const enum sbdpd_modulation idle[] = { SBDPD_TONE, SBDPD_TWO_TONES };

	for (unsigned int carriers = 1; carriers <= 2; carriers++) {
		open_and_settle(carriers);
		for (size_t i = 0; i < 2; i++) {
			live.field.carrier.modulation = idle[i];
			live_change(&live);
			step(settling());
			live.field.carrier.modulation = SBDPD_SCFDMA_QPSK;
			live_change(&live);
			ASSERT_DOUBLE_GE(live_gain_db(&live), 35);
		}
		stop();
	}
}

TEST_F(unit, lost_feedback_pauses_and_changes_nothing)
{
	static const enum sbdpd_feedback lost[] = { SBDPD_FEEDBACK_NOISE,
						    SBDPD_FEEDBACK_UNRELATED };

	open_and_settle(1);
	for (unsigned int i = 0; i < 2; i++) {
		double before_dbc = live_truth(&live).worst_dbc;

		live.field.simulation.feedback = lost[i];
		live_change(&live);
		ASSERT_EQ(step(8), 0);
		ASSERT_EQ(live.events[SBDPD_EVENT_PAUSED], i + 1);
		ASSERT_TRUE(live_truth(&live).worst_dbc == before_dbc);

		live.field.simulation.feedback = SBDPD_FEEDBACK_GOOD;
		live_change(&live);
		ASSERT_EQ(step(2), 2);
		ASSERT_EQ(live.events[SBDPD_EVENT_RESUMED], i + 1);
	}
	stop();
}

TEST_F(unit, a_new_level_is_learnt_without_harm_and_an_old_one_is_recalled)
{
	open_and_settle(1);
	live.field.carrier.level_dbfs -= 4;
	live_change(&live);
	for (int i = 0; i < 4; i++) {
		step(3);
		ASSERT_DOUBLE_GE(live_gain_db(&live), 10);
	}
	ASSERT_EQ(sbdpd_profile_levels(sbdpd_tracker_profile(tracker)), 2);

	live.field.carrier.level_dbfs += 4;
	live_change(&live);
	step(1);
	ASSERT_DOUBLE_GE(live_gain_db(&live), 25);
	stop();
}

TEST_F(unit, the_figures_follow_the_air)
{
	double error_db, level_dbc;

	open_and_settle(1);
	step(settling());
	ASSERT_NE(NULL, sbdpd_tracker_emissions(tracker));
	level_dbc = sbdpd_emissions_level_db(sbdpd_tracker_emissions(tracker), SBDPD_EMISSION_WORST,
					     &error_db);
	ASSERT_DOUBLE_GE(level_dbc + (isinf(error_db) ? 0 : error_db), live_truth(&live).worst_dbc);
	ASSERT_DOUBLE_LE(level_dbc, live_truth_under(&live, NULL).worst_dbc - 20);
	stop();
}

TEST_HARNESS_MAIN
