/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Finds a receiver that is far off frequency, as one with its own crystal is. The carriers are
 * strong, so their spectrum is looked for first, in a capture wide enough for any offset.
 */
#ifndef SBDPD_LEARN_ACQUIRE_H
#define SBDPD_LEARN_ACQUIRE_H

#include "learn/tuning.h"

/* Crystals that differ by 60 ppm, at 2.6 GHz. */
#define SBDPD_MAX_OFFSET_HZ	160e3

/* What to capture. It is never centred on a carrier, which may be a line. */
struct sbdpd_capture_request sbdpd_acquisition_request(const struct sbdpd_plan *plan,
						       unsigned int band, double duration_s);

/* The carriers' spectrum lies @offset_hz too high, give or take @error_hz, which is 0 for none. */
struct sbdpd_offset_guess {
	double offset_hz;
	double error_hz;
};

/* Guesses for a receiver that keeps the spectrum, and for one that inverts it. 0 or -ENOMEM. */
int sbdpd_acquire(struct sbdpd_offset_guess guess[2], const struct sbdpd_plan *plan,
		  const struct sbdpd_capture *capture);

#endif
