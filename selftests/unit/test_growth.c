// SPDX-License-Identifier: GPL-2.0-only
/* Terms beyond the released ones: where a spur gets them, and who may be handed them. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include <sbdpd/error.h>
#include <sbdpd/tracker.h>

#include "field.h"
#include "learn/loop.h"
#include "setup.h"

#define ANY	(SBDPD_LEARN_GROW | SBDPD_LEARN_ANY_TERMS)
#define UPPER	SBDPD_IM3_UPPER

static struct sbdpd_correction learnt;
static struct field field;

static void open_field(const struct sbdpd_amplifier_info *model, uint32_t flags)
{
	field_defaults(&field, SBDPD_OFDM_QAM64);
	field.model = model;
	field.options.flags = flags;
	field.options.capture_s = 4e-3;
	field_open(&field);
}

static double down_db(void)
{
	struct sbdpd_correction off;

	ASSERT_EQ(sbdpd_radio_get_correction(field.radio, &learnt), 0);
	off = learnt;
	off.mask &= ~SBDPD_MASK_ALL;
	return field_level_dbc(&field, &off, UPPER, INFINITY) -
	       field_level_dbc(&field, &learnt, UPPER, INFINITY);
}

/* Returns by how much im3+ has fallen, and leaves the correction in @learnt. */
static double learn(void)
{
	struct sbdpd_learner *learner = sbdpd_learner_new(field.radio, &field.options);
	double db;

	ASSERT_TRUE(learner && !sbdpd_learner_run(learner))
		TH_LOG("%s", sbdpd_last_error());
	db = down_db();
	ASSERT_EQ(memcmp(sbdpd_learner_correction(learner), &learnt, sizeof(learnt)), 0);
	ASSERT_EQ(!!sbdpd_learner_coeffs(learner),
		  !sbdpd_correction_get_coeffs(&learnt, &(struct sbdpd_coeffs){ 0 }));
	sbdpd_learner_free(learner);
	printf("# %.1f dB with %u terms\n", db, learnt.band[UPPER].count);
	return db;
}

static bool has_view(void)
{
	struct sbdpd_coeffs coeffs;

	return !sbdpd_correction_get_coeffs(&learnt, &coeffs);
}

static bool has_odd(const struct sbdpd_band_terms *terms)
{
	for (unsigned int i = 0; i < terms->count; i++)
		if (terms->term[i].near_power & 1)
			return true;
	return false;
}

TEST_F(unit, class_ab_gets_odd_powers_only_when_they_are_asked_for)
{
	double even_db;

	open_field(&field_class_ab, SBDPD_LEARN_GROW);
	even_db = learn();
	ASSERT_TRUE(has_view());
	field.options.flags = SBDPD_LEARN_ANY_TERMS;
	learn();
	ASSERT_TRUE(has_view());
	field.options.flags = ANY;
	field.options.order = 11;
	learn();
	ASSERT_TRUE(has_view());
	field.options.order = 0;
	ASSERT_DOUBLE_GE(learn(), even_db + 8);
	ASSERT_TRUE(has_odd(&learnt.band[UPPER]));
	field_close(&field);
}

TEST_F(unit, ordinary_amplifiers_keep_to_what_version_1_holds)
{
	for (unsigned int i = 0; sbdpd_amplifier_builtin(i); i++) {
		field_defaults(&field, SBDPD_OFDM_QAM64);
		field.amplifier_name = sbdpd_amplifier_builtin(i);
		field.options.flags = ANY;
		field_open(&field);
		ASSERT_DOUBLE_GE(learn(), 20);
		ASSERT_TRUE(has_view());
		field_close(&field);
	}
}

TEST_F(unit, a_long_memory_gets_more_than_four_taps)
{
	static const struct sbdpd_amplifier_term terms[] = {
		{ 1, 0, 0, 1, 0 }, { 3, 0, 0, -0.1, 0.05 }, { 3, 3, 0, 0.01, 0.01 },
		{ 3, 6, 0, 0.015, 0 },
	};
	static const struct sbdpd_amplifier_info echo = { "echo", 1.92e6, 2, 5, terms, .count = 4 };
	double four_db;

	open_field(&echo, SBDPD_LEARN_GROW);
	four_db = learn();
	field.options.taps = 8;
	ASSERT_EQ(NULL, sbdpd_learner_new(field.radio, &field.options));
	field.options.flags = ANY;
	ASSERT_DOUBLE_GE(learn(), four_db + 12);
	ASSERT_EQ(sbdpd_correction_taps(&learnt, UPPER), 8);
	field.options.taps = 0;
	ASSERT_DOUBLE_GE(learn(), four_db + 12);
	ASSERT_GT(sbdpd_correction_taps(&learnt, UPPER), 4);
	field_close(&field);
}

/* Where im1 makes up for a sagging supply, the carriers' gain moves, and the spur with it. */
TEST_F(unit, a_slow_gain_in_the_carriers_is_kept_and_gives_the_spur_low_passed_envelopes)
{
	struct sbdpd_basis_term sag = { .smoothing = 2, .weight = { 40000, -150000 } };
	struct sbdpd_correction slow = { .mask = 3U << SBDPD_IM1_UPPER, .peak = { 13000, 13000 } };
	bool smoothed = false;
	double plain_db;

	open_field(NULL, SBDPD_LEARN_ANY_TERMS);
	for (unsigned int band = SBDPD_IM1_UPPER; band <= SBDPD_IM1_LOWER; band++)
		ASSERT_EQ(sbdpd_correction_set_terms(&slow, band, &sag, 1), 0);
	ASSERT_EQ(sbdpd_radio_set_correction(field.radio, &slow, NULL), 0);
	plain_db = learn();
	field.options.flags = ANY;
	ASSERT_DOUBLE_GE(learn(), plain_db + 6);
	for (unsigned int i = 0; i < learnt.band[UPPER].count; i++)
		smoothed |= learnt.band[UPPER].term[i].smoothing;
	ASSERT_TRUE(smoothed);
	ASSERT_EQ(learnt.mask, slow.mask | FIELD_IM3);
	ASSERT_EQ(memcmp(&learnt.band[SBDPD_IM1_UPPER], &slow.band[SBDPD_IM1_UPPER],
			 2 * sizeof(*slow.band)), 0);
	field_close(&field);
}

TEST_F(unit, limits_get_odd_powers_only_where_even_ones_fall_short)
{
	struct sbdpd_limit limit = { -INFINITY, INFINITY, -48, 1e6 };
	struct sbdpd_limits limits = { &limit, 1, .margin_db = 1 };

	open_field(&field_class_ab, ANY);
	field.options.limits = &limits;
	field.options.capture_s = 8e-3;
	learn();
	ASSERT_TRUE(has_view());
	ASSERT_DOUBLE_LE(field_level_dbc(&field, &learnt, UPPER, INFINITY), limit.level_dbm);
	limit.level_dbm = -70;
	learn();
	ASSERT_TRUE(has_odd(&learnt.band[UPPER]));
	ASSERT_DOUBLE_LE(field_level_dbc(&field, &learnt, UPPER, INFINITY), limit.level_dbm);
	field_close(&field);
}

static bool affords_few(const struct sbdpd_bands *bands, const struct sbdpd_correction *candidate)
{
	ASSERT_EQ(sbdpd_correction_check(candidate, bands->probe.plan, NULL), 0);
	return candidate->band[UPPER].count <= 45;
}

TEST_F(unit, a_basis_grows_only_as_far_as_can_be_afforded)
{
	static struct sbdpd_bands bands;

	open_field(&field_class_ab, ANY);
	ASSERT_EQ(sbdpd_bands_init(&bands, field.radio, &field.options, false), 0);
	bands.affords = affords_few;
	ASSERT_EQ(sbdpd_loop_begin(&bands, UPPER), 0);
	ASSERT_GE(sbdpd_bands_follow_peak(&bands), 0);
	for (int i = 0; i < 5; i++) {
		struct sbdpd_visit visit;

		ASSERT_EQ(sbdpd_loop_observe(&bands, UPPER, SBDPD_TO_LEARN, &visit), 0);
		ASSERT_EQ(sbdpd_loop_adapt(&bands, &visit, true), 0);
		sbdpd_visit_release(&visit);
		ASSERT_LE(bands.correction.band[UPPER].count, 45);
	}
	ASSERT_TRUE(has_odd(&bands.correction.band[UPPER]));
	sbdpd_bands_release(&bands);
	field_close(&field);
}

static void step(struct sbdpd_tracker *tracker, int steps)
{
	while (steps--)
		ASSERT_GE(sbdpd_tracker_step(tracker), 0);
}

TEST_F(unit, a_tracker_goes_on_with_odd_powers_and_keeps_them_through_tones)
{
	struct sbdpd_test_carrier traffic;
	struct sbdpd_tracker *tracker;
	double learnt_db;

	open_field(&field_class_ab, ANY);
	learnt_db = learn();
	field.options.flags = SBDPD_LEARN_ANY_TERMS;
	tracker = sbdpd_tracker_new(field.radio, &field.options, NULL);
	ASSERT_NE(NULL, tracker);
	step(tracker, 8);
	ASSERT_DOUBLE_GE(down_db(), learnt_db - 2);

	traffic = field.carrier;
	field.carrier.modulation = SBDPD_TONE;
	field_send(&field);
	step(tracker, 8);
	field.carrier = traffic;
	field_send(&field);
	ASSERT_DOUBLE_GE(down_db(), learnt_db - 4);
	sbdpd_tracker_free(tracker);
	field_close(&field);
}

TEST_F(unit, a_caller_without_the_flag_is_refused_what_it_could_not_view)
{
	struct sbdpd_basis_term odd = { .near_power = 1, .weight = { 100, 0 } };
	struct sbdpd_correction more = { .mask = 1U << UPPER, .peak = { 13000, 13000 } };
	struct sbdpd_profile *profile;
	struct sbdpd_meter *meter;

	open_field(NULL, SBDPD_LEARN_GROW);
	ASSERT_EQ(sbdpd_correction_set_terms(&more, UPPER, &odd, 1), 0);
	profile = sbdpd_profile_new_correction(&field.plan, NULL);
	ASSERT_TRUE(profile && !sbdpd_profile_set_level_correction(profile, -20, &more));
	ASSERT_TRUE(!sbdpd_tracker_new(field.radio, &field.options, profile) && errno == EOVERFLOW);
	sbdpd_profile_free(profile);

	meter = sbdpd_meter_new(field.radio, NULL, 0);
	ASSERT_TRUE(meter && !sbdpd_radio_set_correction(field.radio, &more, NULL));
	ASSERT_EQ(sbdpd_meter_measure(meter, FIELD_IM3), -EOVERFLOW);
	sbdpd_meter_free(meter);
	ASSERT_TRUE(!sbdpd_learner_new(field.radio, &field.options) && errno == EOVERFLOW);
	ASSERT_TRUE(!sbdpd_tracker_new(field.radio, &field.options, NULL) && errno == EOVERFLOW);
	ASSERT_TRUE(!sbdpd_meter_new(field.radio, NULL, 0) && errno == EOVERFLOW);
	field_close(&field);
}

TEST_HARNESS_MAIN
