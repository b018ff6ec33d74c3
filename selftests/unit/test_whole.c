// SPDX-License-Identifier: GPL-2.0-only
/* Learning the whole spectrum with narrow receivers, bad feedback, limits and too much drive. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include <sbdpd/error.h>

#include "live.h"
#include "setup.h"

static struct sbdpd_learner *learner;
static struct live live;

static int learn_within(double cpu_share)
{
	sbdpd_learner_free(learner);
	learner = sbdpd_learner_new(live.radio, &live.field.options);
	ASSERT_NE(NULL, learner)
		TH_LOG("%s", sbdpd_last_error());
	sbdpd_learner_set_cpu_share(learner, cpu_share);
	return sbdpd_learner_run(learner);
}

static void learn(void)
{
	ASSERT_EQ(learn_within(0), 0)
		TH_LOG("%s", sbdpd_last_error());
}

static void stop(void)
{
	sbdpd_learner_free(learner);
	learner = NULL;
	live_close(&live);
}

static double moved_db(void)
{
	return live_truth(&live).power_db - live_truth_under(&live, NULL).power_db;
}

static size_t terms_on(void)
{
	const struct sbdpd_correction *correction = sbdpd_learner_correction(learner);
	size_t all = 0, count;

	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (sbdpd_correction_mask(correction) >> band & 1 &&
		    sbdpd_correction_terms(correction, band, &count))
			all += count;
	return all;
}

TEST_F(unit, a_receiver_narrower_than_the_shoulders_learns_them_in_slices)
{
	live_defaults(&live, 1);
	live.flat_hz = 760e3;
	live_open(&live);
	learn();
	ASSERT_DOUBLE_GE(live_gain_db(&live), 25);
	ASSERT_DOUBLE_LE(live_truth(&live).evm_db, -55);
	ASSERT_DOUBLE_LE(fabs(moved_db()), 0.1);
	stop();
}

TEST_F(unit, the_image_and_the_lo_fall_even_if_no_slice_holds_them_with_the_carrier)
{
	for (int narrow = 0; narrow < 2; narrow++) {
		struct truth before, after;

		live_defaults(&live, 1);
		live.field.plan.dac_rate_hz = 7680000;
		live.field.plan.offset_hz[0] = 1500000;
		live.flat_hz = narrow ? 1.5e6 : INFINITY;
		ASSERT_EQ(sbdpd_impairments_set(live.field.impairments, SBDPD_TX_IMAGE_DB, -35), 0);
		ASSERT_EQ(sbdpd_impairments_set(live.field.impairments, SBDPD_TX_LEAKAGE_DBFS, -50),
			  0);
		live_open(&live);
		learn();
		before = live_truth_under(&live, NULL);
		after = live_truth(&live);
		ASSERT_DOUBLE_GE(before.image_dbc - after.image_dbc, 20);
		ASSERT_DOUBLE_GE(before.lo_dbc - after.lo_dbc, 20);
		stop();
	}
}

TEST_F(unit, bad_feedback_is_named_and_leaves_the_last_good_correction)
{
	static const struct { enum sbdpd_feedback feedback; int error; } cases[] = {
		{ SBDPD_FEEDBACK_SILENT, -ENOLINK }, { SBDPD_FEEDBACK_NOISE, -ENOLINK },
		{ SBDPD_FEEDBACK_UNRELATED, -ENOLINK }, { SBDPD_FEEDBACK_CLIPPING, -ERANGE },
		{ SBDPD_FEEDBACK_BEFORE, -ENOMSG },
	};
	double good_dbc;

	live_defaults(&live, 1);
	live_open(&live);
	learn();
	good_dbc = live_truth(&live).worst_dbc;
	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
		live.field.simulation.feedback = cases[i].feedback;
		live_change(&live);
		EXPECT_EQ(learn_within(0), cases[i].error)
			TH_LOG("%s: %s", sbdpd_feedback_name(cases[i].feedback),
			       sbdpd_last_error());
		EXPECT_TRUE(live_truth(&live).worst_dbc == good_dbc);
	}
	stop();
}

TEST_F(unit, an_inverted_spectrum_is_noticed_and_learnt_through)
{
	live_defaults(&live, 1);
	live.field.simulation.feedback = SBDPD_FEEDBACK_INVERTED;
	live_open(&live);
	learn();
	ASSERT_EQ(live.events[SBDPD_EVENT_INVERTED], 1);
	ASSERT_DOUBLE_GE(live_gain_db(&live), 25);
	stop();
}

static void learn_two_tones(double flat_hz)
{
	live_defaults(&live, 1);
	live.flat_hz = flat_hz;
	live.field.plan = (struct sbdpd_plan){ 15360000, 1920000, { 0 }, { 106000 },
					       .input = SBDPD_INPUT_SINGLE };
	live.field.carrier = (struct sbdpd_test_carrier){ 1920000, 100000, 10e-3, -12,
							  .duty = 1, SBDPD_TWO_TONES };
	live_open(&live);
	learn();
}

TEST_F(unit, what_the_injection_adds_beyond_the_slices_that_it_is_learnt_in_is_reported)
{
	double error_db, level_dbc;

	learn_two_tones(300e3);
	level_dbc = sbdpd_emissions_level_db(sbdpd_learner_emissions(learner, 1),
					     SBDPD_EMISSION_WORST, &error_db);
	ASSERT_DOUBLE_GE(level_dbc + (isinf(error_db) ? 0 : error_db), live_truth(&live).worst_dbc);
	ASSERT_DOUBLE_GE(live_gain_db(&live), 6);
	stop();
}

TEST_F(unit, two_tones_on_one_carrier_end_at_their_best_and_teach_no_image)
{
	const struct sbdpd_band_report *report;
	double best_dbc = 0;

	learn_two_tones(INFINITY);
	report = sbdpd_learner_report(learner, SBDPD_IM1);
	for (size_t n = 0; n < report->points; n++)
		best_dbc = fmin(best_dbc, report->history[n].level_dbc);
	ASSERT_DOUBLE_LE(report->after.level_dbc, best_dbc + 2);
	ASSERT_DOUBLE_GE(live_gain_db(&live), 30);
	ASSERT_EQ(sbdpd_correction_mask(sbdpd_learner_correction(learner)), 1U << SBDPD_IM1);
	stop();
}

static double shortfall_db(void)
{
	return sbdpd_emissions_shortfall_db(sbdpd_learner_emissions(learner, 1));
}

TEST_F(unit, past_saturation_it_does_no_harm_and_its_advice_helps)
{
	double hot_db, advice_db;

	live_defaults(&live, 1);
	live.field.drive_db = 7.5;
	live_open(&live);
	learn();
	hot_db = live_gain_db(&live);
	advice_db = shortfall_db();
	ASSERT_DOUBLE_GE(hot_db, 0);
	ASSERT_DOUBLE_GE(advice_db, 0.5);

	live.field.drive_db -= advice_db + 1;
	live_change(&live);
	learn();
	ASSERT_DOUBLE_GE(live_gain_db(&live), 30);
	ASSERT_DOUBLE_LE(shortfall_db(), 0.1);
	stop();
}

TEST_F(unit, the_mean_power_is_kept_or_its_fall_is_told)
{
	unsigned int told = 0;

	for (int drive_db = 2; drive_db <= 8; drive_db += 3) {
		live_defaults(&live, 2);
		live.field.amplifier_name = "gan";
		live.field.drive_db = drive_db;
		live_open(&live);
		learn();
		ASSERT_DOUBLE_LE(fabs(moved_db()), live.events[SBDPD_EVENT_POWER] ? 3 : 0.3);
		ASSERT_DOUBLE_LE(moved_db(), live.events[SBDPD_EVENT_POWER] ? -0.1 : 0.1);
		told += live.events[SBDPD_EVENT_POWER];
		stop();
	}
	ASSERT_TRUE(told == 1 || told == 2);
}

/* The share is measured, so only the two ends are sure. */
TEST_F(unit, a_share_of_the_cpu_that_allows_no_term_is_named)
{
	live_defaults(&live, 1);
	live_open(&live);
	ASSERT_EQ(learn_within(1e-9), -EDOM);
	ASSERT_NE(NULL, strstr(sbdpd_last_error(), "share of a CPU"));
	ASSERT_EQ(live.events[SBDPD_EVENT_ORDER], 1);
	ASSERT_DOUBLE_LE(fabs(live_gain_db(&live)), 0);

	ASSERT_EQ(learn_within(1000), 0);
	ASSERT_EQ(live.events[SBDPD_EVENT_ORDER], 1);
	ASSERT_DOUBLE_GE(live_gain_db(&live), 35);
	stop();
}

/* Sets a limit of @level_dbc in a channel's width, and returns the verdict after learning. */
static enum sbdpd_judgement learn_to(double level_dbc)
{
	static struct sbdpd_limit limit = { -INFINITY, INFINITY, 0, 270e3 };
	static const struct sbdpd_limits limits = { &limit, 1, .margin_db = 1 };

	limit.level_dbm = level_dbc;
	live.field.options.limits = &limits;
	learn();
	return sbdpd_emissions_judge(sbdpd_learner_emissions(learner, 1), &limits, NULL);
}

TEST_F(unit, a_limit_is_met_with_few_terms_and_passes_only_if_it_is_met)
{
	for (unsigned int carriers = 1; carriers <= 2; carriers++) {
		double plain_dbc, best_dbc;
		size_t free_terms;

		live_defaults(&live, carriers);
		live_open(&live);
		learn();
		plain_dbc = live_truth_under(&live, NULL).worst_dbc;
		best_dbc = live_truth(&live).worst_dbc;
		free_terms = terms_on();

		ASSERT_EQ(learn_to(plain_dbc + 6), SBDPD_LIMITS_MET);
		ASSERT_EQ(terms_on(), 0);

		ASSERT_EQ(learn_to(plain_dbc - 10), SBDPD_LIMITS_MET);
		ASSERT_DOUBLE_LE(live_truth(&live).worst_dbc, plain_dbc - 10);
		ASSERT_LT(2 * terms_on(), free_terms);

		ASSERT_NE(learn_to(best_dbc - 6), SBDPD_LIMITS_MET);
		ASSERT_DOUBLE_GE(live_gain_db(&live), 25);
		stop();
	}
}

TEST_HARNESS_MAIN
