// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <string.h>

#include <sbdpd/error.h>

#include "ideal.h"
#include "setup.h"

static void refused(struct sbdpd_plan plan, uint32_t mask, const char *cause)
{
	struct sbdpd_plan checked = plan;

	ASSERT_EQ(sbdpd_plan_check(&checked, mask), -EINVAL);
	ASSERT_CONTAINS(sbdpd_last_error(), cause);
	ASSERT_FALSE(memcmp(&checked, &plan, sizeof(plan)));
}

TEST_F(unit, impossible_plans_are_refused_with_the_cause)
{
	struct sbdpd_plan good = ideal_plan(61.44e6, 32, 5e6, -5e6, 1.08e6, 1.08e6), plan = good;

	refused(good, 1 << SBDPD_IM7_LOWER, "im7- at -35 MHz");
	ASSERT_CONTAINS(sbdpd_last_error(), "at least 77.56 MS/s");
	refused(ideal_plan(0, 1, 5e6, -5e6, 1e6, 1e6), 0, "DAC rate is zero");
	refused(ideal_plan(61.44e6, 32, 0.5e6, -0.5e6, 1.08e6, 1.08e6), 0, "overlap");
	refused(ideal_plan(61.44e6, 32, 5e6, -31e6, 1.08e6, 1.08e6), 0, "carrier 2 at -31 MHz");
	refused(ideal_plan(61.44e6, 32, 5e6, -5e6, 1.9e6, 1.08e6), 0, "carrier 1 is 1.9 MHz wide");
	refused(ideal_plan(257e6, 257, 5e6, -5e6, 0.5e6, 0.5e6), 0, "1 to 256");
	plan.carrier_rate_hz = 2000000;
	refused(plan, 0, "whole");
	plan = good;
	plan.oversampling[1] = 5;
	refused(plan, 0, "im5+: the oversampling");
}

TEST_F(unit, sub_bands_lie_the_same_with_the_carriers_in_either_order)
{
	struct sbdpd_plan plans[] = {
		ideal_plan(92.16e6, 24, 9.1e6, -4.3e6, 2.7e6, 1.08e6),
		ideal_plan(92.16e6, 24, -4.3e6, 9.1e6, 1.08e6, 2.7e6),
	};

	for (unsigned int p = 0; p < 2; p++) {
		ASSERT_EQ(sbdpd_plan_check(&plans[p], 3), 0);
		ASSERT_EQ(sbdpd_plan_band(&plans[p], SBDPD_IM3_UPPER).near, p);
		ASSERT_EQ(sbdpd_plan_band(&plans[p], SBDPD_IM3_UPPER).centre_hz, 22.5e6);
		ASSERT_EQ(sbdpd_plan_band(&plans[p], SBDPD_IM3_UPPER).width_hz, 6.48e6);
		ASSERT_EQ(sbdpd_plan_band(&plans[p], SBDPD_IM5_LOWER).centre_hz, -31.1e6);
		ASSERT_EQ(sbdpd_plan_band(&plans[p], SBDPD_IM3_LOWER).working_rate_hz, 15.36e6);
	}
}

TEST_F(unit, bad_coefficients_are_refused_with_the_cause)
{
	struct sbdpd_band_coeffs *band;
	struct ideal ideal;

	ideal_init(&ideal, ideal_plan(61.44e6, 32, 5e6, -5e6, 1.08e6, 1.08e6));
	band = &ideal.coeffs.band[SBDPD_IM5_LOWER];
	ideal.coeffs.mask = 1 << SBDPD_IM5_LOWER;
	ASSERT_EQ(sbdpd_coeffs_check(&ideal.plan, &ideal.coeffs, NULL), -EINVAL);
	ASSERT_CONTAINS(sbdpd_last_error(), "im5-: a sub-band that is on has no coefficients");
	band->order = 3;
	ASSERT_EQ(sbdpd_coeffs_check(&ideal.plan, &ideal.coeffs, NULL), -EINVAL);
	ASSERT_CONTAINS(sbdpd_last_error(), "order");
	band->order = 5;
	band->taps = 5;
	ASSERT_EQ(sbdpd_coeffs_check(&ideal.plan, &ideal.coeffs, NULL), -EINVAL);
	ASSERT_CONTAINS(sbdpd_last_error(), "taps");
	band->taps = 4;
	ASSERT_EQ(sbdpd_coeffs_check(&ideal.plan, &ideal.coeffs, NULL), 0);
}

TEST_F(unit, names_are_read_in_either_case)
{
	uint32_t mask = 0;

	ASSERT_EQ(sbdpd_band_parse("IM11-"), SBDPD_IM11_LOWER);
	ASSERT_EQ(sbdpd_band_parse("im3"), -EINVAL);
	ASSERT_EQ(sbdpd_mask_parse("IM3+, im5", &mask), 0);
	ASSERT_EQ(mask, 0xd);
	ASSERT_EQ(sbdpd_mask_parse("im3+,im1", &mask), -EINVAL);
	ASSERT_CONTAINS(sbdpd_last_error(), "\"im1\"");
	ASSERT_EQ(mask, 0xd);
}

TEST_HARNESS_MAIN
