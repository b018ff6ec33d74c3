// SPDX-License-Identifier: GPL-2.0-only
/* Real signals and equipment: each level is the analyser's, and nothing does harm. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include <sbdpd/error.h>
#include <sbdpd/tracker.h>

#include "field.h"
#include "setup.h"

static struct sbdpd_meter *meter;
static struct field field;

static double true_dbc(const struct sbdpd_coeffs *coeffs)
{
	return field_true_dbc(&field, coeffs, SBDPD_IM3_UPPER, INFINITY);
}

static const struct sbdpd_reading *measure(struct sbdpd_radio *radio)
{
	sbdpd_meter_free(meter);
	meter = sbdpd_meter_new(radio, NULL, field.options.capture_s);
	ASSERT_TRUE(meter && !sbdpd_meter_measure(meter, 1U << SBDPD_IM3_UPPER))
		TH_LOG("%s", sbdpd_last_error());
	return sbdpd_meter_reading(meter, SBDPD_IM3_UPPER);
}

static void expect_true_level(void)
{
	const struct sbdpd_reading *reading = measure(field.radio);
	struct sbdpd_coeffs coeffs = field_coeffs(&field);

	ASSERT_DOUBLE_LE(sbdpd_reading_uncertainty_db(reading), 2);
	ASSERT_DOUBLE_LE(fabs(sbdpd_reading_measurement(reading)->level_dbc - true_dbc(&coeffs)),
			 sbdpd_reading_uncertainty_db(reading));
}

static enum sbdpd_judgement judge(double limit_dbc, double bandwidth_hz)
{
	struct sbdpd_limit limit = { -INFINITY, INFINITY, limit_dbc, bandwidth_hz };

	return sbdpd_reading_judge(sbdpd_meter_reading(meter, SBDPD_IM3_UPPER),
				   &(struct sbdpd_limits){ &limit, 1, .power_dbm = 0 }, NULL);
}

/* Returns the profile, which the caller frees. */
static struct sbdpd_profile *learn(double least_db)
{
	struct sbdpd_learner *learner = sbdpd_learner_new(field.radio, &field.options);
	struct sbdpd_profile *profile;

	ASSERT_TRUE(learner && !sbdpd_learner_run(learner))
		TH_LOG("%s", sbdpd_last_error());
	profile = sbdpd_learner_profile(learner);
	ASSERT_NE(NULL, profile);
	ASSERT_DOUBLE_GE(true_dbc(NULL) - true_dbc(sbdpd_profile_coeffs(profile)), least_db);
	sbdpd_learner_free(learner);
	return profile;
}

static void finish(void)
{
	sbdpd_meter_free(meter);
	meter = NULL;
	field_close(&field);
}

TEST_F(unit, a_two_tone_test_is_measured_beside_a_dc_offset_and_its_breach_is_found)
{
	field_defaults(&field, SBDPD_TONE);
	field.simulation.dc_dbfs = -40;
	field_open(&field);
	expect_true_level();
	ASSERT_EQ(judge(true_dbc(NULL) + 2, 1e6), SBDPD_LIMITS_MET);
	ASSERT_EQ(judge(true_dbc(NULL) + 0.01, 1e6), SBDPD_LIMITS_UNPROVEN);
	/* A line is as strong in a narrow bandwidth. */
	ASSERT_EQ(judge(true_dbc(NULL) - 3, 1e6), SBDPD_LIMITS_BROKEN);
	ASSERT_NE(judge(true_dbc(NULL) - 1, 300), SBDPD_LIMITS_MET);
	finish();
}

TEST_F(unit, tones_and_constant_envelopes_are_learnt_and_measured)
{
	for (unsigned int kind = SBDPD_TONE; kind <= SBDPD_FM; kind++) {
		field_defaults(&field, kind);
		field.carrier.width_hz = kind == SBDPD_TWO_TONES ? 120000 : 270000;
		field.options.mask = 1U << SBDPD_IM3_UPPER;
		field_open(&field);
		expect_true_level();
		sbdpd_profile_free(learn(25));
		finish();
	}
}

TEST_F(unit, a_second_radio_far_off_frequency_and_with_its_own_clock)
{
	static const struct {
		enum sbdpd_modulation kind;
		double offset_hz, ppm;
		enum sbdpd_feedback feedback;
	} cases[] = {
		{ SBDPD_SCFDMA_QPSK, 149e3, 60, SBDPD_FEEDBACK_GOOD },
		{ SBDPD_TONE, -150e3, -60, SBDPD_FEEDBACK_GOOD },
		{ SBDPD_GMSK, 31e3, 13, SBDPD_FEEDBACK_INVERTED },
	};

	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
		field_defaults(&field, cases[i].kind);
		field.carrier.seconds = 16e-3;
		field.options.capture_s = 8e-3;
		field.options.air_s = 50e-3;
		field.options.mask = 1U << SBDPD_IM3_UPPER;
		field.simulation.offset_hz = cases[i].offset_hz;
		field.simulation.feedback = cases[i].feedback;
		sbdpd_impairments_set(field.impairments, SBDPD_RX_CLOCK_PPM, cases[i].ppm);
		field_open(&field);
		sbdpd_profile_free(learn(38));
		finish();
	}
}

TEST_F(unit, the_transmitters_noise_counts_and_the_receivers_does_not)
{
	field_defaults(&field, SBDPD_SCFDMA_QPSK);
	field.simulation.noise_dbfs_mhz = -72;
	sbdpd_impairments_set(field.impairments, SBDPD_TX_NOISE_DBFS_MHZ, -70);
	field_open(&field);
	sbdpd_profile_free(learn(15));
	expect_true_level();
	finish();
}

TEST_F(unit, a_loud_passage_late_in_a_recording_counts)
{
	field_defaults(&field, SBDPD_SCFDMA_QPSK);
	field.carrier.seconds = 0.2;
	field_open(&field);
	for (size_t n = 0; n < field.samples; n++) {
		double away = (double)n / (double)field.samples - 0.9;
		double gain = 0.3 + 0.7 * exp(-900 * away * away);

		for (int i = 0; i < 4; i++)
			field.input[4 * n + i] = (int16_t)(gain * field.input[4 * n + i]);
	}
	expect_true_level();
	finish();
}

TEST_F(unit, tracking_on_idle_carriers_keeps_what_traffic_taught)
{
	/* With and without the profile's record of the signal; louder and softer than it. */
	for (int i = 0; i < 4; i++) {
		struct sbdpd_profile *profile;
		struct sbdpd_tracker *tracker;
		struct sbdpd_coeffs tracked;

		field_defaults(&field, SBDPD_SCFDMA_QPSK);
		field.options.mask = 1U << SBDPD_IM3_UPPER;
		field_open(&field);
		profile = learn(35);
		tracker = sbdpd_tracker_new(field.radio, &field.options, i & 1 ? profile : NULL);
		ASSERT_NE(NULL, tracker);
		if (i & 2)
			ASSERT_EQ(sbdpd_tracker_step(tracker), 1);
		field.carrier.modulation = SBDPD_TONE;
		field.carrier.level_dbfs = i & 2 ? -20 : -14;
		field_send(&field);
		for (int useful = 0, steps = 0; useful < 6; steps++) {
			ASSERT_LT(steps, 10);
			useful += sbdpd_tracker_step(tracker) > 0;
		}
		sbdpd_tracker_free(tracker);
		tracked = field_coeffs(&field);

		field.carrier.modulation = SBDPD_SCFDMA_QPSK;
		field.carrier.level_dbfs = -16;
		field_send(&field);
		ASSERT_DOUBLE_LE(true_dbc(&tracked), true_dbc(sbdpd_profile_coeffs(profile)) + 2);
		sbdpd_profile_free(profile);
		finish();
	}
}

/* The field's radio, with a cable to pull, a receiver to narrow, and an operator. */
static struct {
	unsigned int captures;
	unsigned int dead_from;
	double most_width_hz;
	bool untriggered;
	struct sbdpd_pilot pilot;
	struct sbdpd_coeffs beside_pilot;
	bool operated;
} wiring;

static int wired_get(void *context, struct sbdpd_coeffs *coeffs)
{
	wiring.operated = false;
	return sbdpd_radio_get(field.radio, coeffs);
}

static int wired_set(void *context, const struct sbdpd_coeffs *coeffs,
		     const struct sbdpd_pilot *pilot)
{
	if (pilot->amplitude) {
		wiring.pilot = *pilot;
		wiring.beside_pilot = *coeffs;
	}
	return wiring.operated ? -EAGAIN : sbdpd_radio_set(field.radio, coeffs, pilot);
}

/* As when a generator repeats the stream, and the recording starts somewhere in it. */
static void start_anywhere(struct sbdpd_capture *capture)
{
	static float turned[1 << 16];
	size_t values = 2 * capture->observed_samples, first = 2 * (++wiring.captures * 7919UL);

	ASSERT_LE(values, sizeof(turned) / sizeof(turned[0]));
	for (size_t i = 0; i < values; i++)
		turned[i] = capture->observation[(first + i) % values];
	capture->observation = turned;
}

static int wired_capture(void *context, const struct sbdpd_capture_request *request,
			 struct sbdpd_capture *capture)
{
	struct sbdpd_capture_request asked = *request;
	bool dead = wiring.dead_from && ++wiring.captures >= wiring.dead_from;
	int err;

	asked.width_hz = fmin(asked.width_hz, wiring.most_width_hz ?: INFINITY);
	/* Nothing is transmitted this far out. */
	asked.centre_hz = dead ? 40e6 : asked.centre_hz;
	err = sbdpd_radio_capture(field.radio, &asked, capture);
	capture->centre_hz = request->centre_hz;
	if (!err && wiring.untriggered && capture->observed_samples)
		start_anywhere(capture);
	return err;
}

static struct sbdpd_radio *open_wired(void)
{
	static const struct sbdpd_radio_ops ops = {
		.get = wired_get, .set = wired_set, .capture = wired_capture,
	};
	struct sbdpd_radio *radio;

	field_open(&field);
	radio = sbdpd_radio_new(&field.plan, &ops, NULL);
	ASSERT_NE(NULL, radio);
	return radio;
}

/* The last pilot's level: that of an injection of its size, with the amplifier backed off. */
static double pilot_dbc(void)
{
	struct sbdpd_coeffs alone = wiring.beside_pilot;
	double dbc;

	alone.mask = 1U << SBDPD_IM3_UPPER;
	alone.band[SBDPD_IM3_UPPER] = (struct sbdpd_band_coeffs){
		.order = 3, .taps = 1, .weight = { { { (int32_t)wiring.pilot.amplitude, 0 } } } };
	sbdpd_amplifier_add_drive(field.amplifier, -30);
	dbc = true_dbc(&alone);
	sbdpd_amplifier_add_drive(field.amplifier, 30);
	return dbc;
}

TEST_F(unit, the_pilot_keeps_to_a_limit_and_does_not_grow_when_the_cable_is_pulled)
{
	struct sbdpd_limit limit = { -INFINITY, INFINITY, -60, 1e6 };
	struct sbdpd_limits limits = { &limit, 1, .power_dbm = 0 };
	struct sbdpd_tracker *tracker;
	struct sbdpd_radio *radio;
	double before_dbc;

	field_defaults(&field, SBDPD_SCFDMA_QPSK);
	field.simulation.noise_dbfs_mhz = -85;
	radio = open_wired();
	sbdpd_profile_free(learn(30));
	field.options.mask = 1U << SBDPD_IM3_UPPER;
	field.options.limits = &limits;
	field.options.flags = SBDPD_LEARN_WATCH_LIMITS;
	tracker = sbdpd_tracker_new(radio, &field.options, NULL);
	ASSERT_NE(NULL, tracker);
	ASSERT_EQ(sbdpd_tracker_step(tracker), 1);
	ASSERT_DOUBLE_LE(pilot_dbc(), -64);
	sbdpd_tracker_free(tracker);

	field.options.limits = NULL;
	tracker = sbdpd_tracker_new(radio, &field.options, NULL);
	ASSERT_NE(NULL, tracker);
	for (int i = 0; i < 3; i++)
		ASSERT_EQ(sbdpd_tracker_step(tracker), 1);
	before_dbc = pilot_dbc();
	wiring.dead_from = 1;
	for (int i = 0; i < 8; i++)
		ASSERT_EQ(sbdpd_tracker_step(tracker), 0);
	ASSERT_DOUBLE_LE(pilot_dbc(), before_dbc + 3);
	sbdpd_tracker_free(tracker);
	sbdpd_radio_free(radio);
	finish();
}

TEST_F(unit, a_spur_far_over_its_limit_is_a_breach_though_it_hides_the_pilot)
{
	struct sbdpd_limit limit = { -INFINITY, INFINITY, -110, 1e6 };
	struct sbdpd_limits limits = { &limit, 1, .power_dbm = 0 };
	struct sbdpd_radio *radio;

	field_defaults(&field, SBDPD_SCFDMA_QPSK);
	radio = open_wired();
	meter = sbdpd_meter_new(radio, &limits, field.options.capture_s);
	ASSERT_TRUE(meter && !sbdpd_meter_measure(meter, 1U << SBDPD_IM3_UPPER))
		TH_LOG("%s", sbdpd_last_error());
	ASSERT_EQ(judge(-110, 1e6), SBDPD_LIMITS_BROKEN);
	ASSERT_DOUBLE_LE(pilot_dbc(), true_dbc(NULL) - 17);

	/* Once the spur is gone, nothing covers a pilot that could be seen. */
	sbdpd_profile_free(learn(30));
	sbdpd_meter_free(meter);
	meter = sbdpd_meter_new(radio, &limits, field.options.capture_s);
	ASSERT_TRUE(meter && sbdpd_meter_measure(meter, 1U << SBDPD_IM3_UPPER));
	ASSERT_CONTAINS(sbdpd_last_error(), "a pilot that keeps to the limits does not show");
	ASSERT_DOUBLE_LE(pilot_dbc(), -80);
	sbdpd_radio_free(radio);
	finish();
}

TEST_F(unit, a_cable_pulled_between_two_sub_bands_is_no_quiet_spur)
{
	struct sbdpd_radio *radio;

	field_defaults(&field, SBDPD_SCFDMA_QPSK);
	field.simulation.noise_dbfs_mhz = -80;
	radio = open_wired();
	measure(radio);
	wiring.dead_from = 1;
	ASSERT_EQ(sbdpd_meter_measure(meter, 1U << SBDPD_IM3_LOWER), -ENOLINK);
	sbdpd_radio_free(radio);
	finish();
}

TEST_F(unit, a_recording_may_start_anywhere_in_a_stream_that_repeats)
{
	struct sbdpd_learner *learner;
	struct sbdpd_radio *radio;

	field_defaults(&field, SBDPD_SCFDMA_QPSK);
	field.options.capture_s = 4e-3;
	field.options.mask = 1U << SBDPD_IM3_UPPER;
	field.simulation.offset_hz = -40e3;
	wiring.untriggered = true;
	radio = open_wired();
	learner = sbdpd_learner_new(radio, &field.options);
	ASSERT_TRUE(learner && !sbdpd_learner_run(learner))
		TH_LOG("%s", sbdpd_last_error());
	ASSERT_DOUBLE_GE(true_dbc(NULL) - true_dbc(sbdpd_learner_coeffs(learner)), 35);
	sbdpd_learner_free(learner);
	sbdpd_radio_free(radio);
	finish();
}

TEST_F(unit, a_receiver_that_misses_part_of_a_sub_band_proves_nothing)
{
	struct sbdpd_radio *radio;

	field_defaults(&field, SBDPD_SCFDMA_QPSK);
	wiring.most_width_hz = 400e3;
	radio = open_wired();
	measure(radio);
	ASSERT_EQ(judge(0, 1e6), SBDPD_LIMITS_UNPROVEN);
	sbdpd_radio_free(radio);
	finish();
}

static void operate(uint32_t mask)
{
	struct sbdpd_coeffs coeffs = field_coeffs(&field);

	coeffs.mask = mask;
	ASSERT_EQ(sbdpd_radio_set(field.radio, &coeffs, NULL), 0);
	wiring.operated = true;
}

TEST_F(unit, the_operator_wins_over_the_tracker)
{
	static const uint32_t masks[] = { FIELD_IM3, 1U << SBDPD_IM3_LOWER, 0, FIELD_IM3 };
	struct sbdpd_tracker *tracker;
	struct sbdpd_radio *radio;

	field_defaults(&field, SBDPD_SCFDMA_QPSK);
	radio = open_wired();
	tracker = sbdpd_tracker_new(radio, &field.options, NULL);
	ASSERT_NE(NULL, tracker);
	for (int i = 0; i < 4; i++)
		ASSERT_GE(sbdpd_tracker_step(tracker), 0);
	for (size_t m = 0; m < sizeof(masks) / sizeof(masks[0]); m++) {
		int useful = 0;

		operate(masks[m]);
		for (int i = 0; i < 4; i++) {
			useful += sbdpd_tracker_step(tracker);
			ASSERT_EQ(field_coeffs(&field).mask, masks[m]);
		}
		ASSERT_EQ(useful > 0, masks[m] != 0);
		/* A change of transmit power brings back another set of coefficients. */
		field.carrier.level_dbfs = m & 1 ? -16 : -19;
		field_send(&field);
	}
	sbdpd_tracker_free(tracker);
	sbdpd_radio_free(radio);
	finish();
}

TEST_F(unit, learning_ends_when_every_step_is_taken_back)
{
	struct sbdpd_learner *learner;
	int steps = 0;

	field_defaults(&field, SBDPD_SCFDMA_QPSK);
	field.options.mask = 1U << SBDPD_IM3_UPPER;
	field.options.rule = SBDPD_RULE_SAMPLE;
	field.options.step = 1.9;
	field.options.air_s = 1;
	field_open(&field);
	learner = sbdpd_learner_new(field.radio, &field.options);
	ASSERT_NE(NULL, learner);
	while (sbdpd_learner_step(learner) > 0)
		ASSERT_LE(++steps, 500);
	ASSERT_DOUBLE_LE(true_dbc(sbdpd_learner_coeffs(learner)), true_dbc(NULL) + 1);
	sbdpd_learner_free(learner);
	finish();
}

TEST_HARNESS_MAIN
