/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Step 3: measure. Every product in the sub-band vanishes with u, so the noise is the white part
 * of the residual at the instants when u is small:
 *
 *	spur = mean |e|^2 - noise
 *
 * These steer the learner. Some of that noise is the transmitter's, so the level that the user is
 * told comes from reading.h instead.
 */
#ifndef SBDPD_LEARN_MEASURE_H
#define SBDPD_LEARN_MEASURE_H

#include "learn/visit.h"

/* @gain_tilt is the loop's power gain at the carriers over that at the sub-band. */
struct sbdpd_powers sbdpd_measure_powers(struct sbdpd_error_signal *signal, double gain_tilt);

/* The power of what the basis explains, against carriers that come back with @power_gain. */
double sbdpd_measure_without_pilot(const struct sbdpd_error_signal *signal, double power_gain);

#endif
