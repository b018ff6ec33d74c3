// SPDX-License-Identifier: GPL-2.0-only
/* Tones go in, so what must come out follows from the model's formula in continuous time. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/plan.h>
#include <sbdpd/simulator.h>

#include "sim/amplifier.h"
#include "setup.h"

#define DAC_HZ		61.44e6
/* Every tone is a multiple of this, and so repeats after PERIOD samples of the DAC. */
#define GRID_HZ		60e3
#define PERIOD		1024
#define SAMPLES		(16 * PERIOD)
#define START		(7 * 32)
#define UPPER_HZ	(200 * GRID_HZ)
#define LOWER_HZ	(-150 * GRID_HZ)
#define SPUR_HZ		(2 * UPPER_HZ - LOWER_HZ)
#define LEVEL		0.2

static const struct sbdpd_amplifier_term terms[] = {
	{ 1, 0, 0, 1, 0 }, { 1, -1, 0, 0.1, 0.05 }, { 3, 0, 0, -0.3, 0.2 }, { 3, 2, 0, 0.1, 0 },
	{ 3, 1, -2, 0, 0.15 }, { 5, -1, 1, 0.2, -0.1 },
};

static const struct sbdpd_amplifier_info model = {
	.rate_hz = 171e6, .max_amplitude = 1.5, .drive_db = 6, .terms = terms, .count = 6,
};

/* What is sent, and then the receiver's samples. The spur lies beyond the Nyquist edge. */
static struct scene {
	struct sbdpd_simulation loop;
	double centre_hz;
	double rate_hz;
	double injection;
	double drift_db;
	double drift_deg;
	size_t cut;
	int16_t iq[2 * SAMPLES + 2];
	size_t count;
} scene;

static void set_scene(void)
{
	scene = (struct scene){ .loop = sbdpd_simulation_clean(), .rate_hz = 7.68e6 };
	scene.cut = SAMPLES;
	scene.centre_hz = SPUR_HZ - 9 * GRID_HZ;
}

static double complex carriers(double t)
{
	return LEVEL * (sbdpd_turn(UPPER_HZ * t) + sbdpd_turn(LOWER_HZ * t));
}

static double complex driven(double t)
{
	double complex separate = scene.injection * sbdpd_amplitude(scene.loop.separate_gain_db) *
				  sbdpd_turn(scene.loop.separate_phase_deg / 360 + SPUR_HZ * t +
					     GRID_HZ * (t - scene.loop.separate_delay_s));

	return (carriers(t) + separate) * sbdpd_amplitude(model.drive_db + scene.drift_db);
}

/* The amplifier's output at @hz. */
static double complex amplified(double hz)
{
	double complex sum = 0;

	for (int n = 0; n < 8 * PERIOD; n++) {
		for (const struct sbdpd_amplifier_term *term = terms; term < terms + 6; term++) {
			double t = n / (8 * DAC_HZ), at = t - term->delay_samples / model.rate_hz;

			sum += sbdpd_term_weight(term) * driven(at) * sbdpd_turn(-hz * t) *
			       pow(cabs(driven(at - term->lag_samples / model.rate_hz)),
				   term->order - 1) *
			       sbdpd_turn(term->order > 1 ? scene.drift_deg / 360 : 0);
		}
	}
	return sum / (8.0 * PERIOD);
}

static double complex expected(double hz)
{
	struct sbdpd_amplifier *amplifier = sbdpd_amplifier_new(&model);
	double linear = hypot(cabs(sbdpd_amplifier_response(amplifier, 1, 0, UPPER_HZ)),
			      cabs(sbdpd_amplifier_response(amplifier, 1, 0, LOWER_HZ))) / M_SQRT2;
	double seen_hz = hz - scene.centre_hz + scene.loop.offset_hz;

	sbdpd_amplifier_free(amplifier);
	return amplified(hz) / linear * sbdpd_amplitude(scene.loop.gain_db - model.drive_db) *
	       sbdpd_turn(scene.loop.phase_deg / 360 +
			  seen_hz * (START / DAC_HZ - scene.loop.delay_s));
}

static void put(int16_t *iq, double complex x)
{
	iq[0] = (int16_t)lrint(creal(x) * 32768);
	iq[1] = (int16_t)lrint(cimag(x) * 32768);
}

static struct sbdpd_simulator *make(struct sbdpd_plan *plan)
{
	struct sbdpd_amplifier *amplifier = sbdpd_amplifier_new(&model);
	struct sbdpd_simulator *sim;

	*plan = (struct sbdpd_plan){ DAC_HZ, 1920000, { UPPER_HZ, LOWER_HZ }, { 1000000, 1000000 },
				     .separate = scene.injection ? 1 << SBDPD_IM3_UPPER : 0 };
	ASSERT_EQ(sbdpd_plan_check(plan, 0), 0);
	sim = sbdpd_simulator_new(amplifier, plan, &scene.loop);
	ASSERT_NE(NULL, sim);
	sbdpd_amplifier_free(amplifier);
	return sim;
}

static void observe(void)
{
	static int16_t dac[2 * SAMPLES], side[2 * SAMPLES];
	struct sbdpd_plan plan;
	struct sbdpd_simulator *sim = make(&plan);
	size_t each = 32 / sbdpd_plan_band(&plan, SBDPD_IM3_UPPER).oversampling;

	for (size_t n = 0; n < SAMPLES; n++) {
		put(dac + 2 * n, carriers((double)(START + n) / DAC_HZ));
		put(side + 2 * n,
		    scene.injection * sbdpd_turn(GRID_HZ * (double)(START + n * each) / DAC_HZ));
	}
	ASSERT_EQ(sbdpd_simulator_start(sim, scene.centre_hz, scene.rate_hz, START), 0);
	ASSERT_EQ(sbdpd_simulator_drift(sim, scene.drift_db, scene.drift_deg), 0);
	scene.count = 0;
	for (size_t n = 0; n < SAMPLES; n += scene.cut) {
		const int16_t *separate[SBDPD_BANDS] = { side + 2 * (n / each) };
		size_t count = SAMPLES - n < scene.cut ? SAMPLES - n : scene.cut;

		scene.count += sbdpd_simulator_run(sim, dac + 2 * n, separate, count,
						   scene.iq + 2 * scene.count);
	}
	sbdpd_simulator_free(sim);
}

/* Whole periods of the observation; as many again lie before and after them together. */
static size_t settled(void)
{
	return (size_t)(SAMPLES / 2.0 * scene.rate_hz / DAC_HZ);
}

static double complex sample(size_t m)
{
	ASSERT_DOUBLE_LE(m + 1, scene.count);
	return (scene.iq[2 * m] + scene.iq[2 * m + 1] * 1.0 * I) / SBDPD_SIMULATOR_FULL_SCALE;
}

static double complex tone(double hz)
{
	double complex sum = 0;

	for (size_t m = settled() / 2; m < settled() * 3 / 2; m++)
		sum += sample(m) * sbdpd_turn(-hz * (double)m / scene.rate_hz);
	return sum / (double)settled();
}

static double power(void)
{
	double sum = 0;

	for (size_t m = settled() / 2; m < settled() * 3 / 2; m++)
		sum += pow(cabs(sample(m)), 2);
	return sum / (double)settled();
}

static void check_tone(double hz)
{
	double complex seen = tone(hz - scene.centre_hz + scene.loop.offset_hz);

	ASSERT_DOUBLE_GE(cabs(seen), 0.01);
	ASSERT_DOUBLE_LE(cabs(seen / expected(hz) - 1), 2e-3);
}

TEST_F(unit, a_spur_has_the_models_level_and_phase_at_any_rate_and_delay)
{
	static const double cases[][2] = {
		{ 7.68e6, 2.71e-6 }, { 3.84e6, 0 }, { DAC_HZ / 2, 41.234e-6 }, { DAC_HZ / 8, 1e-9 },
	};

	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		set_scene();
		scene.rate_hz = cases[i][0];
		scene.loop.delay_s = cases[i][1];
		observe();
		check_tone(SPUR_HZ);
		/* Nothing else is there: no carrier, no image and no folded product. */
		ASSERT_DOUBLE_LE(power() / pow(cabs(tone(SPUR_HZ - scene.centre_hz)), 2), 1.0002);
	}
}

TEST_F(unit, a_wideband_receiver_sees_both_carriers)
{
	set_scene();
	scene.centre_hz = 0;
	scene.rate_hz = DAC_HZ;
	scene.loop.gain_db = 0;
	observe();
	check_tone(UPPER_HZ);
	check_tone(LOWER_HZ);
}

TEST_F(unit, drift_and_the_frequency_offset_act_as_stated)
{
	set_scene();
	scene.drift_db = 1;
	scene.drift_deg = 20;
	scene.loop.offset_hz = 1000;
	observe();
	check_tone(SPUR_HZ);
}

TEST_F(unit, a_separate_dac_adds_its_own_delay_gain_and_phase)
{
	for (int sign = -1; sign <= 1; sign += 2) {
		set_scene();
		scene.injection = 0.05;
		scene.loop.separate_delay_s = sign * 3.33e-6;
		scene.cut = 96;
		observe();
		check_tone(SPUR_HZ + GRID_HZ);
		check_tone(SPUR_HZ);
	}
}

TEST_F(unit, the_output_does_not_depend_on_the_cuts)
{
	static struct scene whole;

	set_scene();
	scene.loop = sbdpd_simulation_rough();
	observe();
	whole = scene;
	scene.cut = 37;
	observe();
	ASSERT_EQ(scene.count, whole.count);
	ASSERT_FALSE(memcmp(scene.iq, whole.iq, scene.count * 2 * sizeof(*scene.iq)));
}

static double db(double complex ratio)
{
	return 20 * log10(cabs(ratio));
}

TEST_F(unit, dc_image_and_noise_have_their_levels)
{
	double hz;

	set_scene();
	hz = SPUR_HZ - scene.centre_hz;
	scene.loop.dc_dbfs = -50;
	scene.loop.image_db = -30;
	observe();
	ASSERT_DOUBLE_LE(fabs(db(tone(0)) - scene.loop.gain_db + 50), 0.1);
	ASSERT_DOUBLE_LE(fabs(db(tone(-hz) / tone(hz)) + 30), 0.1);
	set_scene();
	scene.loop.feedback = SBDPD_FEEDBACK_NOISE;
	scene.loop.noise_dbfs_mhz = -60;
	observe();
	ASSERT_DOUBLE_LE(fabs(10 * log10(power() / 7.68) - scene.loop.gain_db + 60), 0.4);
}

static double complex tone_with(const char *feedback, double side)
{
	set_scene();
	scene.loop.feedback = sbdpd_feedback_parse(feedback);
	observe();
	return tone(side * (SPUR_HZ - scene.centre_hz));
}

TEST_F(unit, each_wrong_feedback_is_what_its_name_says)
{
	double complex good = tone_with("good", 1);

	ASSERT_DOUBLE_LE(db(tone_with("inverted", -1) / conj(good) - 1), -60);
	ASSERT_DOUBLE_LE(db(tone_with("swapped", -1) / (I * conj(good)) - 1), -60);
	ASSERT_DOUBLE_LE(db(tone_with("before", 1) / good), -60);
	ASSERT_DOUBLE_LE(db(tone_with("unrelated", 1) / good), -25);
	ASSERT_DOUBLE_LE(fabs(10 * log10(power()) - scene.loop.gain_db + 45), 1);
	tone_with("silent", 1);
	ASSERT_TRUE(power() == 0);
	tone_with("clipping", 1);
	ASSERT_DOUBLE_GE(power(), 1.8);
	ASSERT_DOUBLE_LE(power(), 2);
	ASSERT_EQ(sbdpd_feedback_parse("loud"), -EINVAL);
}

TEST_F(unit, impossible_settings_are_refused_and_full_scale_does_not_wrap)
{
	static int16_t dac[2 * PERIOD];
	struct sbdpd_simulator *sim;
	struct sbdpd_plan plan;

	set_scene();
	scene.loop.gain_db = -6;
	sim = make(&plan);
	ASSERT_EQ(sbdpd_simulator_run(sim, dac, NULL, PERIOD, scene.iq), 0);
	ASSERT_EQ(sbdpd_simulator_start(sim, 0, 7e6, 0), -EINVAL);
	ASSERT_EQ(sbdpd_simulator_start(sim, 0, 0, 0), -EINVAL);
	ASSERT_EQ(sbdpd_simulator_start(sim, NAN, DAC_HZ, 0), -EINVAL);
	ASSERT_EQ(sbdpd_simulator_drift(sim, 30, 0), -EINVAL);
	scene.loop.delay_s = -1;
	ASSERT_EQ(sbdpd_simulator_configure(sim, &scene.loop), -EINVAL);
	for (size_t n = 0; n < 2UL * PERIOD; n++)
		dac[n] = INT16_MIN;
	ASSERT_EQ(sbdpd_simulator_start(sim, 0, DAC_HZ / 3, 0), 0);
	scene.count = sbdpd_simulator_run(sim, dac, NULL, PERIOD, scene.iq);
	/* The input is held at 1.5, where the terms come to 1.5 (1.66 + 0.33j), over the gain. */
	ASSERT_DOUBLE_LE(fabs(cabs(sample(scene.count - 1)) - 0.59), 0.01);
	sbdpd_simulator_free(sim);
}

TEST_HARNESS_MAIN
