/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A capture's carriers as one sub-band of the engine saw them. */
#ifndef SBDPD_LEARN_BASEBAND_H
#define SBDPD_LEARN_BASEBAND_H

#include <complex.h>
#include <stdbool.h>

#include <sbdpd/plan.h>
#include <sbdpd/radio.h>

#include "dsp/vector.h"

/**
 * struct sbdpd_carrier_stats - how strong the carriers are, in units of the DAC's full scale
 * @power: each carrier's mean power
 * @active_power: both carriers' power while they are on
 * @peak: each carrier's largest magnitude, between its samples too
 * @u_power: by sub-band, the mean power of u without the division by the peaks
 * @duty: roughly the share of the time for which both carriers are on
 */
struct sbdpd_carrier_stats {
	double power[2];
	double active_power;
	double peak[2];
	double u_power[SBDPD_BANDS];
	double duty;
};

/**
 * struct sbdpd_baseband - what params.h defines, at the working rate
 * @count: working samples in each array
 * @u: the kernel, as if no envelope were ever held
 * @pilot: the kernel with the pilot's signs
 * @a: the near carrier's envelope, which may pass 1
 * @b: the far carrier's
 * @near_scale: the near carrier's power at @a = 1
 * @far_scale: the far carrier's at @b = 1
 * @stats: how strong the carriers are
 */
struct sbdpd_baseband {
	size_t count;
	float complex *u;
	float complex *pilot;
	float *a;
	float *b;
	double near_scale;
	double far_scale;
	struct sbdpd_carrier_stats stats;
};

/* |u|^2 summed over the sample at @u and its neighbours, which the taps reach. */
static inline float sbdpd_envelope_at(const float complex *u)
{
	return sbdpd_norm(u[-1]) + sbdpd_norm(u[0]) + sbdpd_norm(u[1]);
}

/* One of a capture's carriers at @factor times the carrier rate. Returns 0 or -ENOMEM. */
int sbdpd_raise_carrier(const struct sbdpd_plan *plan, const struct sbdpd_capture *capture,
			unsigned int carrier, unsigned int factor, float complex *out);

int sbdpd_carrier_stats(struct sbdpd_carrier_stats *stats, const struct sbdpd_plan *plan,
			const struct sbdpd_capture *capture);

/* The peak for coefficients that are to hold for this carrier. */
uint32_t sbdpd_peak_for(const struct sbdpd_carrier_stats *stats, unsigned int carrier);

/* Whether the carriers are too weak, or too seldom on together, to breed a spur. */
bool sbdpd_carriers_silent(const struct sbdpd_carrier_stats *stats);

/* The sub-band is the pilot's. Release @reference whatever this returns. */
int sbdpd_baseband_init(struct sbdpd_baseband *reference, const struct sbdpd_plan *plan,
			const uint32_t peak[2], const struct sbdpd_pilot *pilot,
			const struct sbdpd_capture *capture);
void sbdpd_baseband_release(struct sbdpd_baseband *reference);

#endif
