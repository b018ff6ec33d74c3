/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Looks at sub-bands through a radio: runs the pilot, and says why a capture is of no use. */
#ifndef SBDPD_LEARN_PROBE_H
#define SBDPD_LEARN_PROBE_H

#include "learn/synchronise.h"
#include "learn/trouble.h"

/**
 * struct sbdpd_probe_band - what the probe remembers of a sub-band
 * @pilot_dbc: the next pilot's level against the carriers
 * @offset_hz: the receiver's last frequency offset
 * @tilt: the loop's power gain at the carriers over that at the sub-band
 * @locked: a capture has been of use
 */
struct sbdpd_probe_band {
	double pilot_dbc;
	double offset_hz;
	double tilt;
	bool locked;
};

/**
 * struct sbdpd_probe - a radio under observation
 * @radio: the radio
 * @duration_s: the length of a capture
 * @air_s: the length of all captures so far
 * @survey: the carriers in the latest capture that had any
 * @carrier_gain: the loop's power gain at each carrier, or 0 while it is not known
 * @carrier_tries: how often that has been looked for
 * @inverted: the receiver inverts the spectrum
 * @strikes: grows with each capture of no use since the last good one
 * @misses: how many of those did not show the pilot
 * @seed: of the latest pilot
 * @noise_power: of the latest observation that was only noise, in its own unit
 * @buried: what can be said of the latest buried sub-band
 * @band: by sub-band
 */
struct sbdpd_probe {
	struct sbdpd_radio *radio;
	double duration_s;
	double air_s;
	struct sbdpd_survey survey;
	double carrier_gain[2];
	unsigned int carrier_tries;
	bool inverted;
	double strikes;
	unsigned int misses;
	uint32_t seed;
	double noise_power;
	struct sbdpd_measurement buried;
	struct sbdpd_probe_band band[SBDPD_BANDS];
};

/* A @duration_s of 0 stands for the default. Returns 0 or -EINVAL. */
int sbdpd_probe_init(struct sbdpd_probe *probe, struct sbdpd_radio *radio, double duration_s);

/* The next two return an &enum sbdpd_trouble, or the radio's negative errno value. */

/* Finds the carriers' levels, which the pilot needs, without changing what is sent. */
int sbdpd_probe_survey(struct sbdpd_probe *probe, unsigned int band);

/*
 * Sends @coeffs with a pilot, which it leaves on, and takes the observation apart. Release
 * @analysis whatever this returns.
 */
int sbdpd_probe_look(struct sbdpd_probe *probe, const struct sbdpd_coeffs *coeffs,
		     unsigned int band, struct sbdpd_analysis_setup setup,
		     struct sbdpd_analysis *analysis);

/* Sends @coeffs with no pilot. Returns @err, whose message it keeps, or else the radio's error. */
int sbdpd_probe_leave(struct sbdpd_probe *probe, const struct sbdpd_coeffs *coeffs, int err);

/* The basis that tells @band's spur from noise well. */
struct sbdpd_shape sbdpd_probe_shape(unsigned int band);

/* The peak for coefficients that are to hold for this carrier. */
uint32_t sbdpd_probe_peak(const struct sbdpd_survey *survey, unsigned int carrier);

/* Whether the troubles since the last good capture are more than bad luck. */
static inline bool sbdpd_probe_gives_up(const struct sbdpd_probe *probe)
{
	return probe->strikes > 0.99;
}

#endif
