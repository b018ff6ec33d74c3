// SPDX-License-Identifier: GPL-2.0-only
/* Levels against the truth, limits against sums done by hand, and the mask that limits choose. */
#include <math.h>
#include <string.h>

#include "lab.h"
#include "setup.h"

/* Two carriers of -16 dBFS. */
#define CARRIERS_DBFS (-13)

static struct sbdpd_measurement spurs[SBDPD_BANDS];
static struct lab lab;

TEST_F(unit, levels_are_true_even_near_the_noise_and_the_radio_is_left_alone)
{
	double noisy_dbc = -55 + 10 * log10(3.24) - CARRIERS_DBFS;

	for (int noisy = 0; noisy < 2; noisy++) {
		struct sbdpd_coeffs before, after;
		double true_dbc;

		lab_defaults(&lab);
		/* This amplifier's gain is 5 dB higher at the sub-band than at the carriers. */
		lab.plan.dac_rate_hz = 76800000;
		lab.plan.offset_hz[0] = 10000000;
		lab.plan.offset_hz[1] = -10000000;
		lab.simulation = sbdpd_simulation_rough();
		lab.simulation.gain_db = noisy ? 5 : 24;
		lab.simulation.noise_dbfs_mhz = noisy ? -55 : -90;
		lab_open(&lab);
		before = lab_coeffs(&lab);
		ASSERT_EQ(sbdpd_measure(lab.radio, LAB_UPPER, 0, spurs), 0);
		true_dbc = lab_spur_db(&lab, NULL, SBDPD_IM3_UPPER) - CARRIERS_DBFS;
		TH_LOG("%.1f dBc measured, %.1f true", spurs[0].level_dbc, true_dbc);
		ASSERT_DOUBLE_LE(fabs(spurs[0].level_dbc - true_dbc), 1);
		ASSERT_DOUBLE_LE(fabs(spurs[0].carriers_dbfs - CARRIERS_DBFS), 0.2);
		if (noisy)
			ASSERT_DOUBLE_LE(fabs(spurs[0].noise_dbc - noisy_dbc), 1);
		after = lab_coeffs(&lab);
		ASSERT_FALSE(memcmp(&before, &after, sizeof(before)));
		ASSERT_EQ(lab.pilot.amplitude, 0);
		lab_close(&lab);
	}
}

TEST_F(unit, a_close_carriers_skirt_is_not_taken_for_noise)
{
	struct sbdpd_band_report reports[SBDPD_BANDS];
	struct sbdpd_coeffs coeffs;
	double true_dbc;

	lab_defaults(&lab);
	lab.plan.offset_hz[0] = 1250000;
	lab.plan.offset_hz[1] = -1250000;
	lab_open(&lab);
	ASSERT_EQ(lab_learn(&lab, reports), 0);
	coeffs = lab_coeffs(&lab);
	true_dbc = lab_spur_db(&lab, &coeffs, SBDPD_IM3_UPPER) - CARRIERS_DBFS;
	ASSERT_DOUBLE_LE(fabs(reports[0].after.level_dbc - true_dbc), 2);
	ASSERT_DOUBLE_LE(lab.captures, 6);
	lab_close(&lab);
}

/* From 10 to 15 MHz, with the same density throughout. */
static struct sbdpd_measurement flat(double dbc_mhz)
{
	struct sbdpd_measurement m = { .centre_hz = 12.5e6, .width_hz = 5e6 };

	for (int i = 0; i < SBDPD_SPECTRUM_POINTS; i++)
		m.density_dbc_hz[i] = dbc_mhz - 60;
	return m;
}

TEST_F(unit, the_strictest_limit_that_covers_a_spur_counts)
{
	struct sbdpd_limit list[] = {
		{ -INFINITY, INFINITY, -30, 1e6 },
		{ 20e6, 30e6, -80, 1e6 },
		{ 14e6, 30e6, -50, 100e3 },
	};
	struct sbdpd_limits limits = { list, 2, .power_dbm = 23 };
	struct sbdpd_measurement m = flat(-60);
	struct sbdpd_compliance verdict = sbdpd_limits_judge(&limits, &m);

	ASSERT_DOUBLE_LE(fabs(verdict.level_dbm_mhz + 37), 0.01);
	ASSERT_DOUBLE_LE(fabs(verdict.margin_db - 7), 0.01);
	limits.count = 3;
	verdict = sbdpd_limits_judge(&limits, &m);
	ASSERT_DOUBLE_LE(fabs(verdict.limit_dbm_mhz + 40), 0.01);
	ASSERT_DOUBLE_LE(fabs(verdict.margin_db + 3), 0.01);
	limits.limit = &list[1];
	limits.count = 1;
	ASSERT_TRUE(isinf(sbdpd_limits_judge(&limits, &m).margin_db));
}

/* The paper: -73 dBm in 5 MHz behind the duplexer is 25 dB over the noise at a figure of 9 dB. */
TEST_F(unit, desensitisation_is_the_papers)
{
	struct sbdpd_limits limits = { .power_dbm = 25, .own_low_hz = 10e6, .own_high_hz = 15e6,
				       .isolation_db = 65, .noise_figure_db = 9,
				       .max_desense_db = 10 * log10(2) };
	struct sbdpd_measurement m = flat(-33 - 10 * log10(5));
	struct sbdpd_compliance verdict = sbdpd_limits_judge(&limits, &m);

	ASSERT_EQ(sbdpd_limits_check(&limits), 0);
	ASSERT_DOUBLE_LE(fabs(verdict.desense_db - 25), 0.05);
	ASSERT_DOUBLE_LE(fabs(verdict.margin_db + 25), 0.05);
}

/* Learns under a limit this far below the spur in im3+, and returns the order chosen. */
static unsigned int order_for(double below_db, bool own_receiver)
{
	struct sbdpd_limit limit = { 0, INFINITY, 0, 1e6 };
	struct sbdpd_limits limits = { &limit, !own_receiver, .power_dbm = 23, .margin_db = 3 };
	struct sbdpd_coeffs coeffs;
	double shift_db;

	if (own_receiver) {
		limits.own_low_hz = 6e6;
		limits.own_high_hz = 9e6;
		limits.max_desense_db = 1;
	}
	lab_defaults(&lab);
	lab.options.mask = 0;
	lab.options.limits = &limits;
	lab_open(&lab);
	ASSERT_EQ(sbdpd_measure(lab.radio, LAB_UPPER, 2e-3, spurs), 0);
	shift_db = sbdpd_limits_judge(&limits, &spurs[0]).margin_db + below_db;
	limit.level_dbm -= shift_db;
	limits.isolation_db -= shift_db;

	ASSERT_EQ(lab_learn(&lab, NULL), 0);
	coeffs = lab_coeffs(&lab);
	ASSERT_EQ(coeffs.mask, below_db > 0 ? LAB_UPPER : 0);
	ASSERT_EQ(sbdpd_measure(lab.radio, LAB_UPPER, 2e-3, spurs), 0);
	ASSERT_DOUBLE_GE(sbdpd_limits_judge(&limits, &spurs[0]).margin_db, 1.5);
	lab_close(&lab);
	return coeffs.band[0].order;
}

TEST_F(unit, limits_choose_the_mask_and_the_lowest_order)
{
	ASSERT_EQ(order_for(-3, false), 0);
	ASSERT_EQ(order_for(5, false), 3);
	ASSERT_DOUBLE_GE(order_for(30, false), 5);
}

TEST_F(unit, a_spur_that_another_sub_band_pushes_over_the_limit_is_turned_on)
{
	const uint32_t mask = LAB_UPPER | 1U << SBDPD_IM5_UPPER;
	struct sbdpd_limit limit = { -INFINITY, INFINITY, 0, 1e6 };
	struct sbdpd_limits limits = { &limit, 1, .margin_db = 3 };

	lab_defaults(&lab);
	lab.plan.dac_rate_hz = 30720000;
	lab.amplifier_name = "cubic";
	lab.options.mask = mask;
	lab.options.limits = &limits;
	limit.level_dbm = -60;
	lab_open(&lab);
	ASSERT_EQ(sbdpd_measure(lab.radio, mask, 1e-3, spurs), 0);
	ASSERT_DOUBLE_GE(sbdpd_limits_judge(&limits, &spurs[SBDPD_IM5_UPPER]).margin_db, 10);
	ASSERT_EQ(lab_learn(&lab, NULL), 0);
	ASSERT_EQ(lab_coeffs(&lab).mask, mask);
	ASSERT_EQ(sbdpd_measure(lab.radio, mask, 1e-3, spurs), 0);
	ASSERT_DOUBLE_GE(sbdpd_limits_judge(&limits, &spurs[SBDPD_IM5_UPPER]).margin_db, 0);
	lab_close(&lab);
}

TEST_F(unit, the_own_receiver_is_protected)
{
	ASSERT_DOUBLE_GE(order_for(25, true), 5);
}

TEST_HARNESS_MAIN
