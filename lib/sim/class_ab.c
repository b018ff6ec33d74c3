// SPDX-License-Identifier: LGPL-2.1-or-later
#include "sim/class_ab.h"

#define OCTAVE	(1 << SBDPD_DIP_BITS)

static const struct {
	enum sbdpd_impairment sag_db, phase_deg, time_s;
} memories[2] = {
	{ SBDPD_PA_SUPPLY_SAG_DB, SBDPD_PA_SUPPLY_PHASE_DEG, SBDPD_PA_SUPPLY_TIME_S },
	{ SBDPD_PA_THERMAL_SAG_DB, SBDPD_PA_THERMAL_PHASE_DEG, SBDPD_PA_THERMAL_TIME_S },
};

static double complex weight(const struct sbdpd_impairments *impairments, int memory)
{
	return sbdpd_amplitude(-impairments->value[memories[memory].sag_db]) *
	       sbdpd_turn(impairments->value[memories[memory].phase_deg] / 360) - 1;
}

bool sbdpd_class_ab_wanted(const struct sbdpd_impairments *impairments)
{
	return impairments->value[SBDPD_PA_DIP_DB] || weight(impairments, 0) ||
	       weight(impairments, 1);
}

void sbdpd_class_ab_init(struct sbdpd_class_ab *stage, const struct sbdpd_impairments *impairments,
			 double rate_hz)
{
	double dip = 1 - sbdpd_amplitude(-impairments->value[SBDPD_PA_DIP_DB]);
	double knee = impairments->value[SBDPD_PA_DIP_KNEE];

	*stage = (struct sbdpd_class_ab){};
	for (int i = 0; i < SBDPD_DIP_ENTRIES; i++) {
		int shift = i < OCTAVE ? 0 : i / OCTAVE - 1;
		double r = sqrt(ldexp(i - shift * OCTAVE, shift - SBDPD_RANGE_BITS));

		stage->dip[i] = (int32_t)lrint(ldexp(1 - dip * exp(-r / knee), SBDPD_GAIN_BITS));
	}
	for (int i = 0; i < 2; i++) {
		double samples = impairments->value[memories[i].time_s] * rate_hz;

		stage->memory[i].weight = sbdpd_to_fixed(weight(impairments, i), SBDPD_GAIN_BITS);
		stage->memory[i].share = llrint(ldexp(1 / (samples + 0.5), SBDPD_GAIN_BITS));
	}
}

/* The table is spaced like a floating-point number, which spares a square root. */
static int32_t dip_at(const struct sbdpd_class_ab *stage, int64_t power)
{
	int shift = 31 - __builtin_clz((uint32_t)power | OCTAVE) - SBDPD_DIP_BITS;
	const int32_t *entry = &stage->dip[(power >> shift) + (int64_t)shift * OCTAVE];

	return entry[0] + (int32_t)((entry[1] - entry[0]) * (power & ((1 << shift) - 1)) >> shift);
}

void sbdpd_class_ab_run(struct sbdpd_class_ab *stage, struct sbdpd_fixed *samples, size_t count)
{
	for (size_t n = 0; n < count; n++) {
		int64_t power = sbdpd_range_power(samples[n]);
		/* The trapezoidal rule keeps the phase right at any rate of simulation. */
		int64_t mean = (power + stage->last_power) / 2;
		struct sbdpd_fixed gain = { dip_at(stage, power), 0 };

		stage->last_power = power;
		for (int i = 0; i < 2; i++) {
			int64_t *state = &stage->memory[i].state;
			struct sbdpd_fixed factor = stage->memory[i].weight;
			int64_t slow;

			*state += stage->memory[i].share * (mean - (*state >> SBDPD_GAIN_BITS));
			slow = *state >> SBDPD_GAIN_BITS;
			factor.re = (int32_t)(factor.re * slow >> SBDPD_RANGE_BITS) +
				    (1 << SBDPD_GAIN_BITS);
			factor.im = (int32_t)(factor.im * slow >> SBDPD_RANGE_BITS);
			gain = sbdpd_multiply(gain, factor);
		}
		samples[n] = sbdpd_multiply(samples[n], gain);
	}
}
