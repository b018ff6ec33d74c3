// SPDX-License-Identifier: GPL-2.0-only
/* A checkup names each fault of the simulated loop, and none in a sound one. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include <sbdpd/checkup.h>
#include <sbdpd/error.h>

#include "lab.h"
#include "scratch.h"
#include "setup.h"

#define FAULT(name)	(1U << SBDPD_FAULT_##name)
#define FIGURE(name)	figures[SBDPD_FIGURE_##name]
#define ASSERT_NEAR(value, wanted, error) ASSERT_DOUBLE_LE(fabs((value) - (wanted)), error)

static double figures[SBDPD_FIGURE_LEAKAGE_DB + 1];
static struct sbdpd_impairments *impairments;
static struct lab lab;

static void prepare(struct sbdpd_simulation simulation)
{
	lab_defaults(&lab);
	lab.plan = (struct sbdpd_plan){ 7680000, 1920000, { 750000, -750000 },
					.width_hz = { 270000, 270000 } };
	lab.simulation = simulation;
	impairments = sbdpd_impairments_new();
}

static void prepare_realistic(void)
{
	prepare(sbdpd_simulation_realistic());
	sbdpd_impairments_free(impairments);
	impairments = sbdpd_impairments_new_realistic();
}

static void impair(unsigned int which, double value)
{
	ASSERT_EQ(sbdpd_impairments_set(impairments, which, value), 0);
}

static void open_lab(void)
{
	lab_open(&lab);
	sbdpd_simulator_impair(lab.simulator, impairments);
	sbdpd_impairments_free(impairments);
}

/* Keeps the figures, frees @checkup and returns its faults. */
static uint32_t faults_of(struct sbdpd_checkup *checkup)
{
	uint32_t faults = 0;

	ASSERT_DONE(checkup);
	for (unsigned int fault = 0; fault < 32; fault++)
		faults |= (uint32_t)sbdpd_checkup_found(checkup, fault) << fault;
	for (unsigned int i = 0; i <= SBDPD_FIGURE_LEAKAGE_DB; i++)
		figures[i] = sbdpd_checkup_figure(checkup, i);
	TH_LOG("faults %#x, gain %.1f dB, spur %.1f dBc, noise %.1f dBc, leakage %.1f dB", faults,
	       FIGURE(GAIN_DB), FIGURE(SPUR_DBC), FIGURE(NOISE_DBC), FIGURE(LEAKAGE_DB));
	sbdpd_checkup_free(checkup);
	return faults;
}

/* Closes the lab, whose radio must be as it was. */
static uint32_t check_open_lab(void)
{
	struct sbdpd_coeffs before = lab_coeffs(&lab), after;
	uint32_t faults = faults_of(sbdpd_checkup_new_feedback(lab.radio, 0));

	after = lab_coeffs(&lab);
	ASSERT_FALSE(memcmp(&before, &after, sizeof(before)));
	ASSERT_EQ(lab.pilot.amplitude, 0);
	lab_close(&lab);
	return faults;
}

static uint32_t feedback_faults(void)
{
	open_lab();
	return check_open_lab();
}

static uint32_t leakage_faults(void)
{
	uint32_t faults;

	open_lab();
	faults = faults_of(sbdpd_checkup_new_leakage(lab.radio, lab.simulation.gain_db));
	ASSERT_EQ(lab.pilot.amplitude, 0);
	lab_close(&lab);
	return faults;
}

TEST_F(unit, a_sound_loop_has_no_fault_and_the_simulators_figures)
{
	prepare(sbdpd_simulation_clean());
	lab.simulation.delay_s = 300e-6;
	lab.simulation.gain_db = 6;
	lab.simulation.noise_dbfs_mhz = -75;
	lab.simulation.offset_hz = 40e3;
	ASSERT_EQ(feedback_faults(), 0);
	/* The amplifier compresses the carriers a little. */
	ASSERT_NEAR(FIGURE(GAIN_DB), 5.5, 1);
	ASSERT_NEAR(FIGURE(NOISE_DBC), -75 + 10 * log10(0.81) + 13, 2);
	ASSERT_NEAR(FIGURE(OFFSET_HZ), 40e3, 50);
	/* The engine's own delay is a part of it. */
	ASSERT_NEAR(FIGURE(LEAST_DELAY_S), 305e-6, 5e-6);
	ASSERT_NEAR(FIGURE(MOST_DELAY_S), 305e-6, 5e-6);
	ASSERT_TRUE(isnan(FIGURE(LEAKAGE_DB)));
}

TEST_F(unit, rough_and_real_hardware_and_bursts_are_sound)
{
	static const char *const amplifiers[] = { "cubic", "fifth", "ninth", "gan" };

	for (size_t i = 0; i < sizeof(amplifiers) / sizeof(*amplifiers); i++) {
		prepare(sbdpd_simulation_clean());
		lab.amplifier_name = amplifiers[i];
		ASSERT_EQ(feedback_faults(), 0);
	}
	prepare(sbdpd_simulation_rough());
	ASSERT_EQ(feedback_faults(), 0);
	prepare_realistic();
	ASSERT_EQ(feedback_faults(), 0);
	ASSERT_NEAR(FIGURE(OFFSET_HZ), -56e3, 200);
	prepare(sbdpd_simulation_rough());
	lab.duty = 0.5;
	ASSERT_EQ(feedback_faults(), 0);
}

TEST_F(unit, a_cancelled_spur_is_no_fault_and_is_given_as_it_was)
{
	double spur_dbc;

	prepare(sbdpd_simulation_rough());
	ASSERT_EQ(feedback_faults(), 0);
	spur_dbc = FIGURE(SPUR_DBC);
	prepare(sbdpd_simulation_rough());
	lab.options = (struct sbdpd_learn_options){ .mask = LAB_IM3, .order = 7 };
	open_lab();
	ASSERT_EQ(lab_learn(&lab, NULL), 0);
	ASSERT_EQ(check_open_lab(), 0);
	ASSERT_NEAR(FIGURE(SPUR_DBC), spur_dbc, 2);
}

TEST_F(unit, each_kind_of_feedback_is_named)
{
	static const uint32_t wanted[] = {
		[SBDPD_FEEDBACK_INVERTED] = FAULT(INVERTED),
		[SBDPD_FEEDBACK_SWAPPED] = FAULT(INVERTED),
		[SBDPD_FEEDBACK_SILENT] = FAULT(SILENT),
		[SBDPD_FEEDBACK_NOISE] = FAULT(NOISE),
		[SBDPD_FEEDBACK_UNRELATED] = FAULT(UNRELATED),
		[SBDPD_FEEDBACK_BEFORE] = FAULT(NO_SPUR),
		[SBDPD_FEEDBACK_CLIPPING] = FAULT(CLIPPING),
	};

	for (unsigned int kind = 1; sbdpd_feedback_name(kind); kind++) {
		TH_LOG("%s", sbdpd_feedback_name(kind));
		ASSERT_LT(kind, sizeof(wanted) / sizeof(*wanted));
		prepare(sbdpd_simulation_rough());
		lab.simulation.feedback = kind;
		ASSERT_EQ(feedback_faults(), wanted[kind]);
	}
}

TEST_F(unit, loss_makes_the_feedback_weak_and_then_noise)
{
	prepare(sbdpd_simulation_rough());
	impair(SBDPD_RX_LOSS_DB, 10);
	ASSERT_EQ(feedback_faults(), 0);
	for (int loss_db = 20; loss_db <= 50; loss_db += 15) {
		prepare(sbdpd_simulation_rough());
		impair(SBDPD_RX_LOSS_DB, loss_db);
		ASSERT_EQ(feedback_faults() & ~FAULT(NO_SPUR), FAULT(WEAK));
		ASSERT_NEAR(FIGURE(NOISE_DBC), -66 + loss_db, 3);
	}
	prepare(sbdpd_simulation_rough());
	impair(SBDPD_RX_LOSS_DB, INFINITY);
	ASSERT_EQ(feedback_faults(), FAULT(NOISE));
	ASSERT_TRUE(isnan(FIGURE(GAIN_DB)) && isnan(FIGURE(LEAST_DELAY_S)));
}

TEST_F(unit, clipping_that_learning_would_survive_is_named)
{
	prepare(sbdpd_simulation_clean());
	lab.simulation.gain_db = 46;
	ASSERT_EQ(feedback_faults(), FAULT(CLIPPING));
	ASSERT_DOUBLE_LE(FIGURE(CLIPPED), 0.08);
}

TEST_F(unit, an_overdriven_amplifier_is_named_and_not_taken_for_noise)
{
	for (int drive_db = 2; drive_db <= 12; drive_db += 2) {
		uint32_t faults;

		prepare(sbdpd_simulation_rough());
		open_lab();
		lab_drift(&lab, drive_db, 0);
		faults = check_open_lab();
		ASSERT_EQ(faults & ~FAULT(OVERDRIVEN), 0);
		ASSERT_TRUE(drive_db < 6 ? !faults : drive_db < 10 || faults);
	}
}

TEST_F(unit, a_separate_dac_that_is_far_out_of_step_is_named)
{
	for (int far = 0; far < 2; far++) {
		prepare(sbdpd_simulation_rough());
		lab.plan.separate = LAB_UPPER;
		lab.simulation.separate_delay_s = far ? 20e-6 : 2e-6;
		ASSERT_EQ(feedback_faults(), far ? FAULT(SKEW) : 0);
	}
}

static void lose_samples(struct lab *l, struct sbdpd_capture *capture, float *iq)
{
	size_t count = capture->observed_samples, at = count / 3, gap = 57;

	if (!count || l->captures != 2)
		return;
	memmove(iq + 2 * at, iq + 2 * (at + gap), 2 * (count - at - gap) * sizeof(*iq));
	capture->observed_samples -= gap;
}

static uint32_t flags;

static void flag_captures(struct lab *l, struct sbdpd_capture *capture, float *iq)
{
	capture->flags = flags;
}

TEST_F(unit, a_gap_without_a_flag_is_found)
{
	prepare(sbdpd_simulation_clean());
	lab.tamper = lose_samples;
	ASSERT_EQ(feedback_faults(), FAULT(GAPS));
	ASSERT_NEAR(FIGURE(BROKEN_CAPTURES), 1, 0);
}

TEST_F(unit, a_radio_that_gives_no_capture_is_named_and_has_no_figures)
{
	static const uint32_t cases[][2] = {
		{ SBDPD_CAPTURE_NO_STREAM, FAULT(NO_STREAM) },
		{ SBDPD_CAPTURE_UNDERRUN, FAULT(UNDERRUNS) },
		{ SBDPD_CAPTURE_OVERFLOW, FAULT(OVERFLOWS) },
	};

	for (size_t i = 0; i < 2 * sizeof(cases) / sizeof(*cases); i++) {
		uint32_t faults;

		prepare(sbdpd_simulation_clean());
		lab.tamper = flag_captures;
		flags = cases[i / 2][0];
		faults = i & 1 ? leakage_faults() : feedback_faults();
		ASSERT_EQ(faults & ~FAULT(GAPS), cases[i / 2][1]);
		ASSERT_TRUE(isnan(FIGURE(GAIN_DB)) && isnan(FIGURE(LEAKAGE_DB)));
	}
}

static void unplug(double leakage_db)
{
	impair(SBDPD_RX_LOSS_DB, INFINITY);
	impair(SBDPD_RX_LEAKAGE_DB, leakage_db);
}

TEST_F(unit, leakage_shows_only_with_the_coupler_unplugged)
{
	prepare_realistic();
	impair(SBDPD_RX_LEAKAGE_DB, -25);
	ASSERT_EQ(feedback_faults(), 0);
	for (int leakage_db = -37; leakage_db < 0; leakage_db += 12) {
		prepare_realistic();
		unplug(leakage_db);
		ASSERT_EQ(leakage_faults(), FAULT(LEAKAGE));
		ASSERT_NEAR(FIGURE(LEAKAGE_DB), leakage_db, 1);
	}
}

TEST_F(unit, little_leakage_passes_with_a_true_bound)
{
	for (int leakage_db = -83; leakage_db < -40; leakage_db += 20) {
		prepare_realistic();
		unplug(leakage_db);
		ASSERT_EQ(leakage_faults(), 0);
		ASSERT_DOUBLE_GE(FIGURE(LEAKAGE_DB), leakage_db - 0.5);
		ASSERT_DOUBLE_LE(FIGURE(LEAKAGE_DB), fmax(leakage_db + 1, -50));
	}
}

TEST_F(unit, a_coupler_that_is_still_plugged_in_is_leakage_though_it_clips)
{
	prepare(sbdpd_simulation_clean());
	ASSERT_EQ(leakage_faults(), FAULT(LEAKAGE));
	ASSERT_NEAR(FIGURE(LEAKAGE_DB), 0, 2);
}

TEST_F(unit, leakage_that_could_be_hidden_never_passes)
{
	prepare(sbdpd_simulation_rough());
	lab.simulation.noise_dbfs_mhz = -45;
	unplug(-INFINITY);
	ASSERT_EQ(leakage_faults(), FAULT(MASKED));

	prepare(sbdpd_simulation_rough());
	lab.simulation.feedback = SBDPD_FEEDBACK_UNRELATED;
	ASSERT_EQ(leakage_faults(), FAULT(MASKED));

	prepare(sbdpd_simulation_rough());
	lab.duty = 0.3;
	unplug(-INFINITY);
	ASSERT_EQ(leakage_faults(), FAULT(MASKED));

	prepare(sbdpd_simulation_rough());
	lab.simulation.feedback = SBDPD_FEEDBACK_SILENT;
	ASSERT_EQ(leakage_faults(), FAULT(SILENT));

	prepare(sbdpd_simulation_rough());
	open_lab();
	lab_set_gain(&lab, 0);
	ASSERT_EQ(faults_of(sbdpd_checkup_new_leakage(lab.radio, 10)), FAULT(NO_CARRIERS));
	lab_close(&lab);
}

TEST_F(unit, bad_arguments_and_a_cancelled_radio_are_errors)
{
	prepare(sbdpd_simulation_clean());
	open_lab();
	ASSERT_EQ(NULL, sbdpd_checkup_new_feedback(lab.radio, -1));
	ASSERT_CONTAINS(sbdpd_last_error(), "lead");
	ASSERT_EQ(NULL, sbdpd_checkup_new_leakage(lab.radio, NAN));
	ASSERT_CONTAINS(sbdpd_last_error(), "gain");
	sbdpd_radio_cancel(lab.radio);
	ASSERT_EQ(NULL, sbdpd_checkup_new_feedback(lab.radio, 0));
	ASSERT_EQ(errno, ECANCELED);
	lab_close(&lab);
}

TEST_HARNESS_MAIN
