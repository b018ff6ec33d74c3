// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "shared/workload.h"

/* The engine skips terms without weight, so every one gets some. */
void cli_workload(struct sbdpd_coeffs *coeffs, uint32_t mask, unsigned int order, unsigned int taps)
{
	*coeffs = (struct sbdpd_coeffs){ .mask = mask, .peak = { 11000, 11000 } };
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		struct sbdpd_band_coeffs *own = &coeffs->band[band];

		if (!(mask >> band & 1))
			continue;
		own->order = order > SBDPD_BAND_ORDER(band) ? order : SBDPD_BAND_ORDER(band);
		own->taps = taps;
		for (unsigned int i = 0; i < SBDPD_MAX_TAPS * SBDPD_MAX_TERMS; i++)
			own->weight[i / SBDPD_MAX_TERMS][i % SBDPD_MAX_TERMS] =
				(struct sbdpd_weight){ 3000, -2000 };
	}
}

double cli_engine_rate_hz(const struct sbdpd_kernel_speed *speed)
{
	return 1e9 * (double)speed->dac_samples / fmax((double)speed->engine_ns, 1);
}
