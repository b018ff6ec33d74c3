// SPDX-License-Identifier: GPL-2.0-only
/* The paper's basis against its printed tables, and weights against a change of peak. */
#include <math.h>

#include "learn/basis.h"
#include "learn/weights.h"
#include "setup.h"

/* Each function's factors as the paper prints them, from |x1|^2d to |x2|^2d. */
static const struct {
	unsigned int band;
	unsigned int order;
	double factor[5];
} printed[] = {
	{ SBDPD_IM3_UPPER, 3, { 1 } },
	{ SBDPD_IM3_UPPER, 5, { 2, 3 } },
	{ SBDPD_IM3_UPPER, 7, { 3, 12, 6 } },
	{ SBDPD_IM3_UPPER, 9, { 4, 30, 40, 10 } },
	{ SBDPD_IM3_UPPER, 11, { 5, 60, 150, 100, 15 } },
	{ SBDPD_IM5_UPPER, 5, { 1 } },
	{ SBDPD_IM5_UPPER, 7, { 3, 4 } },
	{ SBDPD_IM5_UPPER, 9, { 6, 20, 10 } },
	{ SBDPD_IM5_UPPER, 11, { 10, 60, 75, 20 } },
	{ SBDPD_IM7_UPPER, 7, { 1 } },
	{ SBDPD_IM7_UPPER, 9, { 4, 5 } },
	{ SBDPD_IM7_UPPER, 11, { 10, 30, 15 } },
	{ SBDPD_IM9_UPPER, 9, { 1 } },
	{ SBDPD_IM9_UPPER, 11, { 5, 6 } },
	{ SBDPD_IM11_UPPER, 11, { 1 } },
};

TEST_F(unit, paper_basis_matches_the_printed_tables)
{
	for (size_t row = 0; row < sizeof(printed) / sizeof(printed[0]); row++) {
		unsigned int band = printed[row].band;
		unsigned int degree = (printed[row].order - SBDPD_BAND_ORDER(band)) / 2;
		struct sbdpd_shape shape = { sbdpd_terms(band, SBDPD_MAX_ORDER), 1 };
		struct sbdpd_subspace space = sbdpd_subspace(shape, SBDPD_BASIS_PAPER, band,
							     SBDPD_MAX_ORDER, 1, 1);
		double complex one[SBDPD_MAX_TERMS] = { 0 }, weights[SBDPD_MAX_TERMS];

		one[degree] = 1;
		sbdpd_subspace_spread(&space, one, weights);
		for (unsigned int term = 0; term < shape.terms; term++) {
			unsigned int i, j;

			sbdpd_term_powers(term, &i, &j);
			ASSERT_EQ(sbdpd_term(i, j), term);
			if (i + j == degree)
				weights[term] -= printed[row].factor[j];
			ASSERT_DOUBLE_LE(cabs(weights[term]), 1e-9);
		}
	}
}

/* The injection for real carriers of these sizes in counts, as params.h defines it. */
static double complex inject(const struct sbdpd_coeffs *coeffs, double near, double far)
{
	struct sbdpd_shape shape = { sbdpd_terms(SBDPD_IM3_UPPER, 9), 1 };
	double complex weights[SBDPD_MAX_TERMS], g = 0;
	double term[SBDPD_MAX_TERMS];

	near /= coeffs->peak[0];
	far /= coeffs->peak[1];
	sbdpd_weights_read(&coeffs->band[SBDPD_IM3_UPPER], SBDPD_IM3_UPPER, shape, weights);
	sbdpd_monomials(near * near, far * far, shape.terms, term);
	for (unsigned int i = 0; i < shape.terms; i++)
		g += weights[i] * term[i];
	return near * near * far * g;
}

static struct sbdpd_coeffs moved_to(const struct sbdpd_coeffs *coeffs, uint32_t near, uint32_t far)
{
	struct sbdpd_plan plan = { 61440000, 1920000, { 5000000, -5000000 },
				   .width_hz = { 1080000, 1080000 } };
	const uint32_t peak[2] = { near, far };
	struct sbdpd_coeffs moved = *coeffs;

	ASSERT_EQ(sbdpd_plan_check(&plan, 0), 0);
	ASSERT_EQ(sbdpd_coeffs_move_peak(&moved, &plan, peak), 0);
	return moved;
}

TEST_F(unit, new_peaks_keep_the_injection_and_do_not_extrapolate)
{
	struct sbdpd_coeffs coeffs = { .peak = { 8000, 9000 },
				       .band = { { .order = 9, .taps = 1 } } };
	struct sbdpd_coeffs moved;
	double edge;

	for (int i = 0; i < 10; i++)
		coeffs.band[0].weight[0][i] = (struct sbdpd_weight){ 40000 - 9000 * i, 3000 * i };
	moved = moved_to(&coeffs, 8800, 7000);
	ASSERT_DOUBLE_LE(cabs(inject(&moved, 6000, 5000) / inject(&coeffs, 6000, 5000) - 1), 1e-3);

	moved = moved_to(&coeffs, 16000, 18000);
	edge = cabs(inject(&coeffs, 8000, 9000));
	ASSERT_DOUBLE_GE(cabs(inject(&coeffs, 16000, 18000)), 300 * edge);
	ASSERT_DOUBLE_LE(cabs(inject(&moved, 16000, 18000)), 16 * edge);
}

TEST_HARNESS_MAIN
