// SPDX-License-Identifier: GPL-2.0-only
/* Tones go through a linear model with one impairment, and are held against its formula. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/error.h>
#include <sbdpd/plan.h>
#include <sbdpd/radio.h>
#include <sbdpd/simulator.h>

#include "setup.h"
#include "sim/amplifier.h"

#define DAC_HZ		7.68e6
/* Every tone is a multiple of this, and so repeats after PERIOD samples of the DAC. */
#define GRID_HZ		30e3
#define PERIOD		256
#define SAMPLES		(160 * PERIOD)
#define UPPER_HZ	(25 * GRID_HZ)
#define LOWER_HZ	(-17 * GRID_HZ)
#define RANGE		0.8

static const struct sbdpd_amplifier_term unity = { .order = 1, .re = 1 };
static const struct sbdpd_amplifier_info linear = {
	.rate_hz = DAC_HZ, .max_amplitude = RANGE, .terms = &unity, .count = 1,
};

static struct sbdpd_plan plan = {
	DAC_HZ, 480000, { UPPER_HZ, LOWER_HZ }, .width_hz = { 100000, 100000 },
};

static struct scene {
	struct sbdpd_simulation loop;
	double upper;
	double lower;
	double centre_hz;
	double rate_hz;
	size_t cut;
	int16_t dac[2 * SAMPLES];
	int16_t iq[2 * SAMPLES + 40];
	size_t count;
} scene;

static void set_scene(double upper, double lower)
{
	scene = (struct scene){ .upper = upper, .lower = lower, .rate_hz = DAC_HZ, .cut = SAMPLES };
	scene.loop = sbdpd_simulation_clean();
	scene.loop.gain_db = 0;
	scene.loop.phase_deg = 0;
	scene.loop.noise_dbfs_mhz = -90;
}

static double complex sent(double t)
{
	return scene.upper * sbdpd_turn(UPPER_HZ * t) + scene.lower * sbdpd_turn(LOWER_HZ * t);
}

/* Frees @impairments. */
static void observe(struct sbdpd_impairments *impairments)
{
	struct sbdpd_amplifier *amplifier = sbdpd_amplifier_new(&linear);
	struct sbdpd_simulator *sim = sbdpd_simulator_new(amplifier, &plan, &scene.loop);

	ASSERT_NE(NULL, sim);
	for (size_t n = 0; n < SAMPLES; n++) {
		scene.dac[2 * n] = (int16_t)lrint(creal(sent((double)n / DAC_HZ)) * 32768);
		scene.dac[2 * n + 1] = (int16_t)lrint(cimag(sent((double)n / DAC_HZ)) * 32768);
	}
	sbdpd_simulator_impair(sim, impairments);
	sbdpd_impairments_free(impairments);
	ASSERT_EQ(0, sbdpd_simulator_start(sim, scene.centre_hz, scene.rate_hz, 0));
	scene.count = 0;
	for (size_t n = 0; n < SAMPLES; n += scene.cut)
		scene.count += sbdpd_simulator_run(sim, scene.dac + 2 * n, NULL,
						   (size_t)fmin(SAMPLES - n, scene.cut),
						   scene.iq + 2 * scene.count);
	sbdpd_simulator_free(sim);
	sbdpd_amplifier_free(amplifier);
}

static struct sbdpd_impairments *with(struct sbdpd_impairments *set, unsigned int which,
				      double value)
{
	ASSERT_EQ(0, sbdpd_impairments_set(set, which, value));
	return set;
}

static struct sbdpd_impairments *only(unsigned int which, double value)
{
	return with(sbdpd_impairments_new(), which, value);
}

/* The observation is judged from one tenth of it to nine, which is whole periods. */
static size_t tenth(void)
{
	return (size_t)(SAMPLES / 10.0 * scene.rate_hz / DAC_HZ);
}

static double complex sample(size_t m)
{
	return (scene.iq[2 * m] + scene.iq[2 * m + 1] * 1.0 * I) / SBDPD_SIMULATOR_FULL_SCALE;
}

/* What turns the line at @hz from the LO into sample @m. */
static double complex phase_of(double hz, size_t m, double ppm)
{
	return sbdpd_turn((hz - scene.centre_hz + scene.loop.offset_hz) *
			  ((double)m / scene.rate_hz / (1 + 1e-6 * ppm) - scene.loop.delay_s));
}

static double complex line(double hz)
{
	double complex sum = 0;

	for (size_t m = tenth(); m < 9 * tenth(); m++)
		sum += sample(m) / phase_of(hz, m, 0);
	return sum / (8.0 * (double)tenth()) / sbdpd_amplitude(scene.loop.gain_db);
}

static double db(double complex ratio)
{
	return 20 * log10(cabs(ratio));
}

static double power_dbfs(void)
{
	double sum = 0;

	for (size_t m = tenth(); m < 9 * tenth(); m++)
		sum += pow(cabs(sample(m)), 2);
	return 10 * log10(sum / (8.0 * (double)tenth())) - scene.loop.gain_db;
}

TEST_F(unit, a_coarse_dac_makes_the_harmonics_of_rounding)
{
	set_scene(0.3, 0);
	observe(only(SBDPD_TX_BITS, 5));
	for (int harmonic = -3; harmonic <= 1; harmonic += 4) {
		double complex sum = 0;

		for (size_t n = 0; n < PERIOD; n++)
			sum += CMPLX(rint(scene.dac[2 * n] / 2048.0),
				     rint(scene.dac[2 * n + 1] / 2048.0)) / 16.0 *
			       sbdpd_turn(-harmonic * UPPER_HZ * (double)n / DAC_HZ) / PERIOD;
		ASSERT_DOUBLE_GE(db(sum), -60);
		ASSERT_DOUBLE_LE(db(line(harmonic * UPPER_HZ) / sum - 1), -30);
	}
}

TEST_F(unit, loss_and_leakage_add_up_at_the_receiver)
{
	static const double losses_db[] = { 0, 20, INFINITY };

	for (size_t i = 0; i < sizeof(losses_db) / sizeof(*losses_db); i++) {
		double expected = 0.3 * (sbdpd_amplitude(-losses_db[i]) + 0.1);

		set_scene(0.3, 0.3);
		scene.cut = 1000;
		observe(with(only(SBDPD_RX_LOSS_DB, losses_db[i]), SBDPD_RX_LEAKAGE_DB, -20));
		ASSERT_DOUBLE_LE(db(line(UPPER_HZ) / expected - 1), -40);
		ASSERT_DOUBLE_LE(db(line(LOWER_HZ) / expected - 1), -40);
	}
}

TEST_F(unit, leakage_passes_the_amplifier_by)
{
	set_scene(0.3, 0.3);
	observe(with(with(only(SBDPD_PA_DIP_DB, 6), SBDPD_RX_LOSS_DB, INFINITY),
		     SBDPD_RX_LEAKAGE_DB, 0));
	ASSERT_DOUBLE_LE(db(line(UPPER_HZ) / 0.3 - 1), -50);
	ASSERT_DOUBLE_LE(db(line(2 * UPPER_HZ - LOWER_HZ) / 0.3), -70);
}

TEST_F(unit, the_filter_has_butterworths_gain_and_phase)
{
	static const double corners[] = { 0.05, 0.1, 0.72, 30 };

	for (size_t i = 0; i < sizeof(corners) / sizeof(*corners); i++) {
		set_scene(0.3, 0.3);
		observe(only(SBDPD_TX_CORNER, corners[i]));
		for (int c = 0; c < 2; c++) {
			double complex s = I * plan.offset_hz[c] / (corners[i] * DAC_HZ);

			ASSERT_DOUBLE_LE(db(line(plan.offset_hz[c]) / 0.3 *
					    (1 + 2 * s + 2 * s * s + s * s * s) - 1), -60);
		}
	}
}

TEST_F(unit, image_and_leakage_lie_about_the_transmitters_lo)
{
	set_scene(0.3, 0);
	scene.centre_hz = 7 * GRID_HZ;
	observe(with(only(SBDPD_TX_IMAGE_DB, -35), SBDPD_TX_LEAKAGE_DBFS, -50));
	ASSERT_DOUBLE_LE(fabs(db(line(-UPPER_HZ) / 0.3) + 35), 0.05);
	ASSERT_DOUBLE_LE(fabs(db(line(0)) + 50), 0.05);
	ASSERT_DOUBLE_LE(db(line(scene.centre_hz)), -90);
}

TEST_F(unit, the_transmitters_noise_ends_with_the_dacs_band)
{
	double own_dbfs;

	set_scene(0, 0);
	scene.loop.gain_db = 40;
	scene.rate_hz = DAC_HZ / 4;
	scene.centre_hz = 1.5e6;
	observe(only(SBDPD_TX_NOISE_DBFS_MHZ, -65));
	/* The receiver's filter is half-way down at 45% of its rate, and lets 88% of noise by. */
	ASSERT_DOUBLE_LE(fabs(power_dbfs() + 65 - 10 * log10(0.88 * 1.92)), 0.2);
	scene.centre_hz = 0.75 * DAC_HZ;
	observe(NULL);
	own_dbfs = power_dbfs();
	observe(with(only(SBDPD_TX_NOISE_DBFS_MHZ, -65), SBDPD_TX_BITS, 8));
	ASSERT_DOUBLE_LE(fabs(power_dbfs() - own_dbfs), 0.01);
	ASSERT_DOUBLE_LE(fabs(own_dbfs + 90 - 10 * log10(1.92)), 0.2);
}

TEST_F(unit, phase_noise_has_its_rms_and_its_corner)
{
	static const unsigned int ends[] = { SBDPD_TX_PHASE_NOISE_DEG, SBDPD_RX_PHASE_NOISE_DEG };
	const size_t lag = 8;

	for (int i = 0; i < 2; i++) {
		double square = 0, lagged = 0, ripple = 0, count;

		set_scene(0.5, 0);
		observe(only(ends[i], 3));
		count = 8.0 * (double)tenth();
		for (size_t m = tenth(); m < 9 * tenth(); m++) {
			double phase = carg(sample(m) / phase_of(UPPER_HZ, m, 0));

			square += phase * phase;
			lagged += phase * carg(sample(m + lag) / phase_of(UPPER_HZ, m + lag, 0));
			ripple += pow(cabs(sample(m)) / 0.5 - 1, 2);
		}
		ASSERT_DOUBLE_LE(fabs(sqrt(square / count) * 180 / M_PI - 3), 0.15);
		ASSERT_DOUBLE_LE(fabs(lagged / square - exp(-2 * M_PI * 150e3 * lag / DAC_HZ)),
				 0.04);
		ASSERT_DOUBLE_LE(ripple / square, 0.02);
	}
}

struct sag {
	double db;
	double deg;
	double time_s;
};

/* Two tones have a power of a constant and one cosine, which a pole scales and delays. */
static double complex sagged(const struct sag *sag, double t)
{
	double complex beat = sbdpd_turn((UPPER_HZ - LOWER_HZ) * t) /
			      (1 + 2 * M_PI * I * (UPPER_HZ - LOWER_HZ) * sag->time_s);
	double power = pow(scene.upper, 2) + pow(scene.lower, 2) +
		       2 * scene.upper * scene.lower * creal(beat);

	return 1 + (pow(10, -sag->db / 20) * sbdpd_turn(sag->deg / 360) - 1) * power /
		   (RANGE * RANGE);
}

static void check_class_ab(double dip_db, double knee, struct sag supply, struct sag thermal)
{
	const double values[] = { dip_db, knee, supply.db, supply.deg, supply.time_s,
				  thermal.db, thermal.deg, thermal.time_s };
	struct sbdpd_impairments *set = sbdpd_impairments_new();

	for (unsigned int i = 0; i < 8; i++)
		with(set, SBDPD_PA_DIP_DB + i, values[i]);
	set_scene(0.3, 0.25);
	observe(set);
	for (int k = -1; k <= 2; k++) {
		double hz = LOWER_HZ + k * (UPPER_HZ - LOWER_HZ);
		double complex sum = 0;

		for (int n = 0; n < 16 * PERIOD; n++) {
			double t = n / (16 * DAC_HZ), r = cabs(sent(t)) / RANGE;

			sum += sent(t) * (1 - (1 - pow(10, -dip_db / 20)) * exp(-r / knee)) *
			       sagged(&supply, t) * sagged(&thermal, t) * sbdpd_turn(-hz * t);
		}
		ASSERT_DOUBLE_LE(db(line(hz) / (sum / (16 * PERIOD)) - 1),
				 k == 0 || k == 1 ? -60 : -34);
	}
}

TEST_F(unit, the_dip_and_each_memory_follow_their_equations)
{
	const struct sag none = { 0, 0, 1e-6 }, supply = { 1.4, 11, 150e-9 };
	const struct sag thermal = { 3, -20, 2e-6 };

	check_class_ab(2, 0.15, none, none);
	check_class_ab(0, 0.08, supply, none);
	check_class_ab(0, 0.08, none, thermal);
	check_class_ab(1.1, 0.08, supply, thermal);
}

TEST_F(unit, a_receivers_clock_stretches_time_at_any_rate_and_offset)
{
	static const double cases[][4] = {
		{ 23, 1, -56e3, 2e-6 }, { -60, 4, 150e3, 2e-4 }, { 200, 7, -150e3, 0 },
		{ -200, 3, 0, 1e-4 },
	};

	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		double ppm = cases[i][0], error = 0;

		set_scene(0.7, 0);
		scene.rate_hz = DAC_HZ / cases[i][1];
		scene.loop.offset_hz = cases[i][2];
		scene.loop.delay_s = cases[i][3];
		scene.centre_hz = UPPER_HZ + scene.loop.offset_hz - 0.37 * scene.rate_hz;
		observe(only(SBDPD_RX_CLOCK_PPM, ppm));
		for (size_t m = tenth(); m < 9 * tenth(); m++)
			error += pow(cabs(sample(m) / phase_of(UPPER_HZ, m, ppm) / 0.7 - 1), 2);
		ASSERT_DOUBLE_LE(10 * log10(error / (8.0 * (double)tenth())), -66);
	}
}

static void check_same(const struct scene *other)
{
	ASSERT_EQ(other->count, scene.count);
	ASSERT_EQ(0, memcmp(scene.iq, other->iq, scene.count * 2 * sizeof(*scene.iq)));
}

TEST_F(unit, the_output_depends_neither_on_the_cuts_nor_on_what_is_off)
{
	static struct scene first;

	set_scene(0.2, 0.2);
	scene.loop = sbdpd_simulation_realistic();
	observe(sbdpd_impairments_new_realistic());
	first = scene;
	scene.cut = 7;
	observe(sbdpd_impairments_new_realistic());
	check_same(&first);
	observe(NULL);
	first = scene;
	observe(with(only(SBDPD_PA_DIP_KNEE, 0.5), SBDPD_PA_SUPPLY_TIME_S, 1e-3));
	check_same(&first);
}

TEST_F(unit, the_model_radio_takes_impairments)
{
	static int16_t silence[4 * 2000];
	struct sbdpd_impairments *set = only(SBDPD_TX_LEAKAGE_DBFS, -40);
	struct sbdpd_amplifier *amplifier = sbdpd_amplifier_new(&linear);
	struct sbdpd_capture_request request = { .width_hz = 1e6, .duration_s = 2e-3 };
	struct sbdpd_capture capture = {};
	struct sbdpd_radio *radio;
	const float *middle;

	with(set, SBDPD_RX_CLOCK_PPM, 200);
	radio = sbdpd_radio_new_impaired(&plan, silence, 2000, amplifier, NULL, set);
	ASSERT_NE(NULL, radio);
	ASSERT_EQ(0, sbdpd_radio_capture(radio, &request, &capture));
	middle = capture.observation + capture.observed_samples / 2 * 2;
	ASSERT_DOUBLE_LE(fabs(db(CMPLX(middle[0], middle[1])) - 20 + 40), 0.1);
	sbdpd_radio_free(radio);
	sbdpd_amplifier_free(amplifier);
	sbdpd_impairments_free(set);
}

TEST_F(unit, an_impossible_figure_is_named_and_changes_nothing)
{
	struct sbdpd_impairments *set = sbdpd_impairments_new_realistic();

	ASSERT_EQ(-EINVAL, sbdpd_impairments_set(set, SBDPD_TX_BITS, 11.5));
	ASSERT_CONTAINS(sbdpd_last_error(), "bits must be whole");
	ASSERT_EQ(-EINVAL, sbdpd_impairments_set(set, SBDPD_RX_CLOCK_PPM, 201));
	ASSERT_CONTAINS(sbdpd_last_error(), "ppm must be from -200 to 200");
	ASSERT_EQ(-EINVAL, sbdpd_impairments_set(set, SBDPD_PA_DIP_DB, NAN));
	ASSERT_EQ(-EINVAL, sbdpd_impairments_set(set, 99, 0));
	ASSERT_TRUE(sbdpd_impairments_get(set, SBDPD_TX_BITS) == 12);
	ASSERT_TRUE(isnan(sbdpd_impairments_get(set, 99)));
	sbdpd_impairments_free(set);
}

TEST_HARNESS_MAIN
