// SPDX-License-Identifier: GPL-2.0-only
/* The paper's basis against its printed tables, and weights against a change of peak. */
#include <math.h>
#include <string.h>

#include "learn/basis.h"
#include "learn/peaks.h"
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
		struct sbdpd_size size = { .order = SBDPD_MAX_ORDER, .taps = 1 };
		struct sbdpd_shape shape = sbdpd_shape_of(size, band);
		struct sbdpd_subspace space =
			sbdpd_subspace(shape, SBDPD_BASIS_PAPER, band, size, 1);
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

/* The injection for steady, real carriers of these sizes in counts, as terms.h defines it. */
static double complex inject(const struct sbdpd_correction *correction, unsigned int band,
			     double near, double far)
{
	const struct sbdpd_band_terms *terms = &correction->band[band];
	const uint32_t *peak = correction->peak;
	double power = pow(hypot(near, far) / hypot(peak[0], peak[1]), 2);
	double complex g = 0;

	near /= peak[band == SBDPD_IM1 ? SBDPD_PEAK_OF_SUM : band & 1];
	far /= peak[!(band & 1)];
	if (band == SBDPD_IM1)
		power = near * near;
	for (const struct sbdpd_basis_term *t = terms->term; t < terms->term + terms->count; t++)
		g += (t->weight.re + I * t->weight.im) * pow(near, t->near_power) *
		     pow(far, t->far_power) * (t->smoothing ? power : 1);
	return near * pow(near * far, sbdpd_band_k(band)) * g;
}

static struct sbdpd_correction moved_to(const struct sbdpd_correction *correction, uint32_t first,
					uint32_t second, uint32_t sum)
{
	struct sbdpd_plan plan = { 61440000, 1920000, { 5000000, -5000000 },
				   .width_hz = { 1080000, 1080000 } };
	const uint32_t peak[2] = { first, second };
	struct sbdpd_correction moved = *correction;

	ASSERT_EQ(sbdpd_plan_check(&plan, 0), 0);
	ASSERT_EQ(sbdpd_move_peaks(&moved, &plan, peak), 0);
	ASSERT_EQ(sbdpd_move_peak_of_sum(&moved, &plan, sum), 0);
	return moved;
}

TEST_F(unit, new_peaks_keep_the_injection_and_do_not_extrapolate)
{
	struct sbdpd_coeffs coeffs = { .peak = { 8000, 9000 },
				       .band = { { .order = 9, .taps = 1 } } };
	struct sbdpd_correction old, moved;
	double edge;

	for (int i = 0; i < 10; i++)
		coeffs.band[0].weight[0][i] = (struct sbdpd_weight){ 40000 - 9000 * i, 3000 * i };
	ASSERT_EQ(sbdpd_correction_set_coeffs(&old, &coeffs), 0);
	moved = moved_to(&old, 8800, 7000, 0);
	ASSERT_DOUBLE_LE(cabs(inject(&moved, 0, 6000, 5000) / inject(&old, 0, 6000, 5000) - 1),
			 1e-3);

	moved = moved_to(&old, 16000, 18000, 0);
	edge = cabs(inject(&old, 0, 8000, 9000));
	ASSERT_DOUBLE_GE(cabs(inject(&old, 0, 16000, 18000)), 300 * edge);
	ASSERT_DOUBLE_LE(cabs(inject(&moved, 0, 16000, 18000)), 16 * edge);
}

TEST_F(unit, new_peaks_keep_odd_powers_and_low_passed_envelopes_in_every_sub_band)
{
	struct sbdpd_correction old = { .peak = { 8000, 9000, 15000 } }, moved;

	for (unsigned int band = 0; band <= SBDPD_IMAGE; band++) {
		struct sbdpd_basis_term terms[] = {
			{ .weight = { 40000, 0 } },
			{ .near_power = 3, .far_power = band != SBDPD_IM1, .weight = { 0, 90000 } },
			{ .near_power = 2, .smoothing = 2, .weight = { -70000, 50000 } },
		};

		ASSERT_EQ(sbdpd_correction_set_terms(&old, band, terms, 3), 0);
	}
	moved = moved_to(&old, 8800, 7000, 17000);
	for (unsigned int band = 0; band <= SBDPD_IM1; band++)
		ASSERT_DOUBLE_LE(cabs(inject(&moved, band, 6000, 5000) /
				      inject(&old, band, 6000, 5000) - 1), 1e-3);
	ASSERT_EQ(memcmp(&moved.band[SBDPD_IMAGE], &old.band[SBDPD_IMAGE], sizeof(*old.band)), 0);
}

TEST_HARNESS_MAIN
