/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is known of a radio under observation, from one capture to the next. */
#ifndef SBDPD_LEARN_PROBE_H
#define SBDPD_LEARN_PROBE_H

#include "learn/trouble.h"
#include "learn/visit.h"

/**
 * struct sbdpd_probe_band - what is known of a sub-band
 * @response: the loop's in the last useful capture; its gain is 0 before the first
 * @gain_tilt: the loop's power gain at the carriers over that at the sub-band
 * @pilot_dbc: the next pilot's level
 */
struct sbdpd_probe_band {
	struct sbdpd_response response;
	double gain_tilt;
	double pilot_dbc;
};

/**
 * struct sbdpd_probe - a radio under observation
 * @radio: the radio
 * @plan: its plan
 * @duration_s: the length of a capture
 * @air_s: the length of all captures so far
 * @pilots: how many there have been
 * @stats: the carriers in the latest capture that had any
 * @carrier_gain: the loop's power gain at each carrier, or 0 while it is not known
 * @carrier_tries: how often that has been looked for
 * @inverted: the receiver inverts the spectrum
 * @failures: the sum of the weights of the troubles since the last useful capture
 * @misses: how many of those captures did not show the pilot
 * @band: by sub-band
 */
struct sbdpd_probe {
	struct sbdpd_radio *radio;
	const struct sbdpd_plan *plan;
	double duration_s;
	double air_s;
	uint32_t pilots;
	struct sbdpd_carrier_stats stats;
	double carrier_gain[2];
	unsigned int carrier_tries;
	bool inverted;
	double failures;
	unsigned int misses;
	struct sbdpd_probe_band band[SBDPD_BANDS];
};

/* A @duration_s of 0 stands for the default. Returns 0 or -EINVAL. */
int sbdpd_probe_init(struct sbdpd_probe *probe, struct sbdpd_radio *radio, double duration_s);

/* The pilot and the length of the next capture, which this counts as time on air. */
struct sbdpd_pilot sbdpd_probe_next(struct sbdpd_probe *probe, unsigned int band,
				    const uint32_t peak[2], double *duration_s);

/* Sets @power to that of both carriers as the receiver shows them, or to 0 if it does not. */
int sbdpd_probe_carriers(struct sbdpd_probe *probe, unsigned int band, double *power);

/* Keeps the response of a useful capture. After the first, also finds the gain's tilt. */
int sbdpd_probe_lock(struct sbdpd_probe *probe, unsigned int band,
		     const struct sbdpd_response *response);

/* Counts a capture's @result, an &enum sbdpd_trouble or an error, and returns it. */
int sbdpd_probe_count(struct sbdpd_probe *probe, unsigned int band, int result);

/* Whether the troubles since the last useful capture are more than bad luck. */
static inline bool sbdpd_probe_gives_up(const struct sbdpd_probe *probe)
{
	return probe->failures > 0.99;
}

/* Sends @coeffs with no pilot. Returns @err, whose message it keeps, or else the radio's error. */
int sbdpd_probe_leave(struct sbdpd_probe *probe, const struct sbdpd_coeffs *coeffs, int err);

#endif
