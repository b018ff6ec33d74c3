/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is known of a radio under observation, from one capture to the next. */
#ifndef SBDPD_LEARN_PROBE_H
#define SBDPD_LEARN_PROBE_H

#include "learn/reading.h"
#include "learn/trouble.h"

/**
 * struct sbdpd_probe_band - what is known of a sub-band
 * @response: the loop's in the last useful capture; its gain is 0 before the first
 * @scale: what turns its powers into levels
 * @gain_tilt: the loop's power gain at the carriers over that at the sub-band
 * @calibrated_gain: |g| when the carriers were looked at, or 0 before that
 * @noise_gain: |g| when the receiver's noise was looked at, or 0 before that
 * @most_u_power: the highest power that u has had
 * @pilot_dbc: the next pilot's level
 * @pilot_limited: the limits held the last pilot below that
 * @masking: the power of a spur that hid the pilot, against the carriers; 0 after any step
 * @margin_db: the spur's against the limits, or NAN
 */
struct sbdpd_probe_band {
	struct sbdpd_response response;
	struct sbdpd_scale scale;
	double gain_tilt;
	double calibrated_gain;
	double noise_gain;
	double most_u_power;
	double pilot_dbc;
	bool pilot_limited;
	double masking;
	double margin_db;
};

/**
 * struct sbdpd_probe - a radio under observation; it must not be moved
 * @radio: the radio
 * @plan: its plan
 * @limits: NULL, or those that the pilot keeps to
 * @duration_s: the length of a capture
 * @air_s: the length of all captures so far
 * @pilots: how many there have been
 * @stats: the carriers in the latest capture that had any
 * @census: the whole signal, if it is a recording
 * @tuning: what tuning allows for
 * @clock_error: by what share the receiver's clock is fast
 * @locked: a capture has been of use
 * @saw_carrier: a carrier has shown after a capture that missed the pilot
 * @carrier_gain: the loop's power gain at each carrier, or 0 while it is not known
 * @carrier_tries: how often that has been looked for
 * @failures: the sum of the weights of the troubles since the last useful capture
 * @misses: how many of those captures did not show the pilot
 * @band: by sub-band
 */
struct sbdpd_probe {
	struct sbdpd_radio *radio;
	const struct sbdpd_plan *plan;
	const struct sbdpd_limits *limits;
	double duration_s;
	double air_s;
	uint32_t pilots;
	struct sbdpd_carrier_stats stats;
	struct sbdpd_census census;
	struct sbdpd_tuning tuning;
	double clock_error;
	bool locked;
	bool saw_carrier;
	double carrier_gain[2];
	unsigned int carrier_tries;
	double failures;
	unsigned int misses;
	struct sbdpd_probe_band band[SBDPD_BANDS];
};

/* A @duration_s of 0 stands for the default. Returns 0 or -EINVAL. */
int sbdpd_probe_init(struct sbdpd_probe *probe, struct sbdpd_radio *radio,
		     const struct sbdpd_limits *limits, double duration_s);

void sbdpd_probe_note_carriers(struct sbdpd_probe *probe, const struct sbdpd_carrier_stats *stats);

/* How many captures it takes to cover the signal, or 0 if that is not a recording. */
size_t sbdpd_probe_stretches(const struct sbdpd_probe *probe);

/* In a recording, puts the next capture @stretch captures after the strongest peak, going round. */
void sbdpd_probe_aim(struct sbdpd_probe *probe, size_t stretch);

/* The next capture, of @share of the usual length, which this counts as time on air. */
struct sbdpd_transmission sbdpd_probe_next(struct sbdpd_probe *probe, unsigned int band,
					   const struct sbdpd_correction *correction, double share);

/* Counts a capture's @result, an &enum sbdpd_trouble or an error, and returns it. */
int sbdpd_probe_count(struct sbdpd_probe *probe, int result);

/* Whether the carriers come and go, so that a capture may fall between two bursts. */
static inline bool sbdpd_probe_has_bursts(const struct sbdpd_probe *probe)
{
	return probe->stats.duty < 0.7;
}

/* Whether the troubles since the last useful capture are more than bad luck. */
static inline bool sbdpd_probe_gives_up(const struct sbdpd_probe *probe)
{
	return probe->failures > 0.99;
}

/* Sends @correction with no pilot. Returns @err, with its message, or else the radio's error. */
int sbdpd_probe_leave(struct sbdpd_probe *probe, const struct sbdpd_correction *correction,
		      int err);

#endif
