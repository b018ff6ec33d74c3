/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What captures under one correction have shown of the whole spectrum. */
#ifndef SBDPD_LEARN_WHOLE_EMISSIONS_H
#define SBDPD_LEARN_WHOLE_EMISSIONS_H

#include <sbdpd/emissions.h>

#include "learn/whole/cross.h"

/**
 * struct sbdpd_part - sums over the captures that showed one part of the spectrum
 * @power: its power
 * @carriers: that of all carriers
 * @noise: what the candidates did not explain of it, against the carriers
 * @noise_seen: how many captures that is from
 */
struct sbdpd_part {
	float power;
	float carriers;
	float noise;
	float noise_seen;
};

/* Sums of an error's power, of what the candidates did not explain, and of the carriers'. */
struct sbdpd_error_sums {
	double error;
	double noise;
	double carriers;
};

/* Sums of conj(S) E, of |S|^2, and of the first one's variance. */
struct sbdpd_match_sums {
	double complex along;
	double power;
	double variance;
};

/**
 * struct sbdpd_emissions - the sums
 * @layout: the spectrum's
 * @low_hz: where the first part begins
 * @part_hz: each part's width
 * @parts: how many there are
 * @part: by rising frequency
 * @channel: by channel
 * @zone: by zone
 * @modulator: for the image and the LO
 * @power: the sum of the carriers' powers at the DAC
 * @captures: how many showed carriers
 * @seconds: their length together
 * @coverage: the share of the signal that each slice has seen, if it is a recording
 * @segments: how many segments they had
 * @spikes: the sum of each one's error outside the channels, and that of its square
 * @shortfall_db: the highest
 */
struct sbdpd_emissions {
	struct sbdpd_layout layout;
	double low_hz;
	double part_hz;
	size_t parts;
	struct sbdpd_part *part;
	struct sbdpd_error_sums channel[SBDPD_MAX_CHANNELS];
	struct sbdpd_error_sums zone[2];
	struct sbdpd_match_sums modulator[2];
	double power;
	unsigned int captures;
	double seconds;
	double coverage;
	double segments;
	double spikes[2];
	double shortfall_db;
};

/* Empties @e, which starts out zeroed. Returns 0 or -ENOMEM. */
int sbdpd_emissions_reset(struct sbdpd_emissions *e, const struct sbdpd_layout *layout);
void sbdpd_emissions_release(struct sbdpd_emissions *e);

/* A slice with carriers. @change would leave the least error. Returns 0 or -ENOMEM. */
int sbdpd_emissions_add_slice(struct sbdpd_emissions *e, const struct sbdpd_cross *cross,
			      const struct sbdpd_linear *linear, const struct sbdpd_lock *lock,
			      const double complex *change);

/* One with none, in which all of them would have had the power @carriers. Returns the same. */
int sbdpd_emissions_add_rest(struct sbdpd_emissions *e, const struct sbdpd_capture *capture,
			     const struct sbdpd_tuning *tuning, double carriers);

/* The margin of the likeliest spectrum, where im1, image and lo reach, to aim by. */
double sbdpd_emissions_likely_margin_db(const struct sbdpd_emissions *e,
					const struct sbdpd_limits *limits);

#endif
