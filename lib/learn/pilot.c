// SPDX-License-Identifier: LGPL-2.1-or-later
#include "learn/pilot.h"

#define WEAKEST_DBC	(-75)
/* Only noise, or a capture that missed the pilot, raises it past the first of these. */
#define STRONG_DBC	(-45)
#define STRONGEST_DBC	(-32)

struct sbdpd_pilot sbdpd_pilot_make(const struct sbdpd_plan *plan, unsigned int band,
				    const struct sbdpd_carrier_stats *stats,
				    const uint32_t peak[2], double power, uint32_t number)
{
	struct sbdpd_band_info info = sbdpd_plan_band(plan, band);
	unsigned int k = SBDPD_BAND_K(band);
	double amplitude = sqrt(power / stats->u_power[band]) *
			   pow(peak[info.near] / (double)SBDPD_FULL_SCALE, k + 1) *
			   pow(peak[!info.near] / (double)SBDPD_FULL_SCALE, k);
	struct sbdpd_pilot pilot = {
		.band = band,
		.amplitude = (uint32_t)fmin(fmax(ldexp(amplitude, SBDPD_WEIGHT_BITS), 16),
					    SBDPD_MAX_PILOT),
		.seed = number * 0x632be5abU,
	};

	/* Chips this slow keep the pilot within the sub-band. */
	while (pilot.chip_shift < 16 &&
	       plan->carrier_rate_hz >> pilot.chip_shift > info.width_hz / 3)
		pilot.chip_shift++;
	return pilot;
}

/*
 * The next pilot must show beside what this capture held, or what one step leaves of that.
 * It also dithers the receiver, which would round a small spur away.
 */
double sbdpd_pilot_after_lock(const struct sbdpd_powers *p, double lsb)
{
	double spur_dbc = fmin(sbdpd_db(p->total / p->carriers) - 4, STRONG_DBC);
	double noise_dbc = sbdpd_db(fmax(0.4 * p->noise, 2 * lsb * lsb) / p->carriers);

	return fmin(fmax(fmax(spur_dbc, noise_dbc), WEAKEST_DBC), STRONGEST_DBC);
}

double sbdpd_pilot_after_miss(double level_dbc)
{
	return fmin(fmax(level_dbc + 10, SBDPD_FIRST_PILOT_DBC - 5), STRONGEST_DBC);
}

bool sbdpd_pilot_is_strongest(const struct sbdpd_pilot *pilot, double level_dbc)
{
	return pilot->amplitude == SBDPD_MAX_PILOT || level_dbc >= STRONGEST_DBC;
}
