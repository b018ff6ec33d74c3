// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>

#include "dsp/least_squares.h"
#include "dsp/random.h"
#include "setup.h"

TEST_F(unit, recovers_weights_of_columns_that_differ_in_scale)
{
	const double complex wanted[] = { 1 + 2 * I, -3e6 * I, 5e-6 };
	double complex found[3];
	struct sbdpd_lsq lsq;
	uint64_t seed = 1;

	ASSERT_EQ(sbdpd_lsq_init(&lsq, 3), 0);
	for (int n = 0; n < 50; n++) {
		double complex x = sbdpd_random_noise(&seed);
		double complex row[] = { x, 1e-6 * x * cabs(x), 1e6 * sbdpd_random_noise(&seed) };

		sbdpd_lsq_add(&lsq, row,
			      wanted[0] * row[0] + wanted[1] * row[1] + wanted[2] * row[2]);
	}
	ASSERT_EQ(sbdpd_lsq_solve(&lsq, 1e-12, found), 0);
	for (int i = 0; i < 3; i++)
		ASSERT_DOUBLE_LE(cabs(found[i] / wanted[i] - 1), 1e-8);
	sbdpd_lsq_release(&lsq);
}

TEST_F(unit, the_ridge_shares_a_weight_between_equal_columns)
{
	double complex found[2];
	struct sbdpd_lsq lsq;

	ASSERT_EQ(sbdpd_lsq_init(&lsq, 2), 0);
	ASSERT_EQ(sbdpd_lsq_solve(&lsq, 1e-6, found), -EDOM);
	sbdpd_lsq_add(&lsq, (double complex[]){ 2, 2 }, 4 * I);
	ASSERT_EQ(sbdpd_lsq_solve(&lsq, 0, found), -EDOM);
	ASSERT_EQ(sbdpd_lsq_solve(&lsq, 1e-6, found), 0);
	ASSERT_DOUBLE_LE(cabs(found[0] - I) + cabs(found[1] - I), 1e-5);
	sbdpd_lsq_release(&lsq);
}

TEST_HARNESS_MAIN
