/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The second half of synchronising: the loop's response from the pilot, by least squares. */
#ifndef SBDPD_LEARN_RESPONSE_H
#define SBDPD_LEARN_RESPONSE_H

#include "learn/correlate.h"
#include "learn/visit.h"

/*
 * Fills in @signal, whose reference, shape and clock error are set, from the stretch of @wave
 * that @match gives. It may be run again with another match. Returns 0, -EDOM or -ENOMEM.
 */
int sbdpd_take_response(struct sbdpd_error_signal *signal, const struct sbdpd_narrowband *wave,
			const struct sbdpd_match *match, double pilot_amplitude,
			unsigned int spur_taps);

/*
 * Straight after that: by how much more the receiver's clock is fast, or 0 if that does not show.
 * A clock error x makes the fitted waveform m late by x t, which leaves -x t dm/dt in the residual.
 */
double sbdpd_find_clock_error(struct sbdpd_error_signal *signal);

#endif
