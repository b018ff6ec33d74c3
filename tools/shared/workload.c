// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include <sbdpd/plan.h>

#include "shared/workload.h"

#define PEAK_COUNTS 11000

uint32_t cli_all_bands(const struct sbdpd_plan *plan)
{
	return sbdpd_plan_subbands(plan) & ~(sbdpd_plan_carriers(plan) == 2 ? 1U << SBDPD_IM1 : 0);
}

uint32_t cli_usual_bands(const struct sbdpd_plan *plan)
{
	return sbdpd_plan_carriers(plan) == 2 ? CLI_USUAL_BANDS : cli_all_bands(plan);
}

/* The highest power of the envelopes in a product of @order. */
static unsigned int degree_of(unsigned int band, unsigned int order)
{
	unsigned int own = band < SBDPD_BANDS ? SBDPD_BAND_ORDER(band) : 1;

	if (band >= SBDPD_IMAGE || order < own)
		return 0;
	return order - own < SBDPD_MAX_DEGREE ? order - own : SBDPD_MAX_DEGREE;
}

/* Every power of one envelope, or the even ones of two. The engine skips terms without weight. */
static size_t make_terms(struct sbdpd_basis_term *terms, unsigned int band, unsigned int order,
			 unsigned int taps)
{
	unsigned int most_taps = band == SBDPD_LO ? 1 :
				 band == SBDPD_IMAGE ? SBDPD_MAX_IMAGE_TERMS : taps;
	bool one = band == SBDPD_IM1;
	size_t count = 0;

	for (unsigned int tap = 0; tap < taps && tap < most_taps; tap++)
		for (unsigned int sum = 0; sum <= degree_of(band, order); sum += one ? 1 : 2)
			for (unsigned int far = 0; far <= (one ? 0 : sum); far += 2)
				terms[count++] = (struct sbdpd_basis_term){
					.delay = (int8_t)tap, .near_power = sum - far,
					.far_power = far, .weight = { 3000, -2000 },
				};
	return count;
}

void cli_workload(struct sbdpd_correction *correction, uint32_t mask, unsigned int order,
		  unsigned int taps)
{
	struct sbdpd_basis_term terms[SBDPD_MAX_BAND_TERMS];

	sbdpd_correction_set_coeffs(correction, &(struct sbdpd_coeffs){ 0 });
	sbdpd_correction_set_mask(correction, mask);
	for (unsigned int peak = 0; peak < SBDPD_PEAKS; peak++)
		sbdpd_correction_set_peak(correction, peak, PEAK_COUNTS);
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (mask >> band & 1)
			sbdpd_correction_set_terms(correction, band, terms,
						   make_terms(terms, band, order, taps));
}

double cli_engine_rate_hz(const struct sbdpd_kernel_speed *speed)
{
	return 1e9 * (double)speed->dac_samples / fmax((double)speed->engine_ns, 1);
}
