/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A capture's carriers as one sub-band of the engine saw them. */
#ifndef SBDPD_LEARN_BASEBAND_H
#define SBDPD_LEARN_BASEBAND_H

#include <complex.h>
#include <stdbool.h>

#include <sbdpd/plan.h>
#include <sbdpd/radio.h>
#include <sbdpd/terms.h>

#include "dsp/vector.h"

/* An instant's drive is |carrier 1| |carrier 2|. It is counted in steps of 0.75 dB. */
#define SBDPD_DRIVES		80
#define SBDPD_DRIVES_PER_OCTAVE	4

/* Takes the product of the carriers' powers. */
static inline unsigned int sbdpd_drive(float product)
{
	float step = SBDPD_DRIVES + SBDPD_DRIVES_PER_OCTAVE / 2.0f * log2f(product + 1e-30f);

	return (unsigned int)fminf(fmaxf(step, 0), SBDPD_DRIVES - 1);
}

/**
 * struct sbdpd_census - how often a recording reaches each drive
 * @samples: its length in carrier samples; 0 if the signal is not a recording
 * @strongest: the carrier sample with the highest drive
 * @strongest_product: the product of the carriers' powers there
 * @power: the mean power of both carriers
 * @seconds: for how long it has each drive
 */
struct sbdpd_census {
	size_t samples;
	size_t strongest;
	double strongest_product;
	double power;
	double seconds[SBDPD_DRIVES];
};

/**
 * struct sbdpd_carrier_stats - how strong the carriers are, in units of the DAC's full scale
 * @alone: the plan has one carrier, so the second's figures and those of the spurs are 0
 * @power: each carrier's mean power
 * @active_power: both carriers' power while they are on
 * @peak: each carrier's largest magnitude, between its samples too
 * @u_power: by sub-band, the mean power of u without the division by the peaks
 * @duty: roughly the share of the time for which both carriers are on
 * @has_line: a carrier or a spur has a spectral line at its centre, as a tone does
 */
struct sbdpd_carrier_stats {
	bool alone;
	double power[2];
	double active_power;
	double peak[2];
	double u_power[SBDPD_BANDS];
	double duty;
	bool has_line;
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
 * @samples_per_width: working samples in 1 / W, which S's time constants go by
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
	double samples_per_width;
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

/* Also adds the capture to @census's drives, unless that is NULL. Returns 0 or -ENOMEM. */
int sbdpd_carrier_stats(struct sbdpd_carrier_stats *stats, struct sbdpd_census *census,
			const struct sbdpd_plan *plan, const struct sbdpd_capture *capture);

/* Makes @stats describe @more too, which is @share of the whole. */
void sbdpd_carrier_stats_merge(struct sbdpd_carrier_stats *stats,
			       const struct sbdpd_carrier_stats *more, double share);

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
