// SPDX-License-Identifier: LGPL-2.1-or-later
#include "learn/limits.h"
#include "learn/pilot.h"

#define WEAKEST_DBC	(-75)
/* Only noise, or a capture that missed the pilot, raises it past this. */
#define STRONG_DBC	(-45)
/* The pilot takes at most this share of a limit; and of one that is nearly met, this much. */
#define MOST_OF_LIMIT	0.25
#define LEAST_OF_LIMIT	0.01
/* It then raises the spur by 0.04 dB. */
#define MOST_OF_MASKING	0.01

struct sbdpd_pilot sbdpd_pilot_make(const struct sbdpd_plan *plan, unsigned int band,
				    double u_power, const uint32_t peak[2], double power,
				    uint32_t number)
{
	struct sbdpd_band_info info = sbdpd_plan_band(plan, band);
	unsigned int k = SBDPD_BAND_K(band);
	double amplitude = sqrt(power / u_power) *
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

double sbdpd_pilot_room(const struct sbdpd_pilot *pilot, const struct sbdpd_plan *plan,
			const struct sbdpd_limits *limits, double margin_db, double masking)
{
	struct sbdpd_band_info info = sbdpd_plan_band(plan, pilot->band);
	double chip_rate_hz = plan->carrier_rate_hz >> pilot->chip_shift;
	double share = MOST_OF_LIMIT;

	if (isnan(margin_db))
		share /= 2;
	else if (margin_db >= 0)
		share = fmin(fmax((1 - sbdpd_from_db(-margin_db)) / 2, LEAST_OF_LIMIT), share);
	return fmax(share * sbdpd_limits_room(limits, info.centre_hz, info.width_hz, chip_rate_hz),
		    MOST_OF_MASKING * masking);
}

/*
 * The next pilot must show beside what this capture held, or what one step leaves of that.
 * It also dithers the receiver, which would round a small spur away.
 */
double sbdpd_pilot_after_lock(const struct sbdpd_powers *p, double lsb)
{
	double spur_dbc = fmin(sbdpd_db(p->total / p->carriers) - 4, STRONG_DBC);
	double noise_dbc = sbdpd_db(fmax(0.4 * p->noise, 2 * lsb * lsb) / p->carriers);

	return fmin(fmax(fmax(spur_dbc, noise_dbc), WEAKEST_DBC), SBDPD_MAX_PILOT_DBC);
}

double sbdpd_pilot_after_miss(double level_dbc)
{
	return fmin(fmax(level_dbc + 10, SBDPD_FIRST_PILOT_DBC - 5), SBDPD_MAX_PILOT_DBC);
}
