/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * A level is what an analyser would show: all the power in the sub-band, over the whole signal.
 * Only noise that was measured as the receiver's own is taken out.
 *
 *	level = 10 log10((mean |e|^2 - receiver's noise) / carriers)
 */
#ifndef SBDPD_LEARN_READING_H
#define SBDPD_LEARN_READING_H

#include <sbdpd/meter.h>

#include "learn/tally.h"

/**
 * struct sbdpd_scale - what turns a sub-band's powers into levels
 * @census: the whole signal, if it is a recording
 * @width_hz: the sub-band's whole width
 * @independent_hz: how many independent values the carriers' envelopes take in a second
 * @gain_error_db: how far the loop's gain at the carriers may be out
 * @receiver_noise: in each hertz and in the observation's unit; 0 if it was not measured
 * @most_receiver_noise: the most that it can be
 */
struct sbdpd_scale {
	const struct sbdpd_census *census;
	double width_hz;
	double independent_hz;
	double gain_error_db;
	double receiver_noise;
	double most_receiver_noise;
};

/**
 * struct sbdpd_reading - a level with its uncertainty; powers are against the carriers
 * @measurement: the level and its spectrum, or their upper bounds
 * @likely: the likeliest power
 * @low: the least that it can be
 * @high: the most
 * @sampling_db: how far more captures could move it
 * @whole_width: the receiver showed all of the sub-band
 * @width_hz: the sub-band's whole width
 * @parts: how many of the next two are used
 * @likely_part: the spectrum of @likely
 * @high_part: that of @high
 */
struct sbdpd_reading {
	struct sbdpd_measurement measurement;
	double likely;
	double low;
	double high;
	double sampling_db;
	bool whole_width;
	double width_hz;
	size_t parts;
	float likely_part[SBDPD_MAX_PARTS];
	float high_part[SBDPD_MAX_PARTS];
};

void sbdpd_reading_make(struct sbdpd_reading *reading, const struct sbdpd_tally *tally,
			const struct sbdpd_scale *scale);

/* Allows for an unseen change in the spur, of at most @power. */
void sbdpd_reading_widen(struct sbdpd_reading *reading, double power);

/* The margin of the likeliest spectrum, to aim by. */
double sbdpd_reading_likely_margin_db(const struct sbdpd_reading *reading,
				      const struct sbdpd_limits *limits);

/* "+-0.4 dB" or "upper bound", by value. */
struct sbdpd_remark {
	char text[16];
};

struct sbdpd_remark sbdpd_reading_remark(const struct sbdpd_reading *reading);

#endif
