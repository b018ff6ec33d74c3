/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Levels are given against the carriers, but the pilot measures the loop only at its own
 * sub-band, where the amplifier's gain may be several dB from theirs.
 */
#ifndef SBDPD_LEARN_CALIBRATION_H
#define SBDPD_LEARN_CALIBRATION_H

#include <stdbool.h>

#include <sbdpd/radio.h>

/*
 * Observes one carrier. @power_gain receives the loop's, or 0 if the capture does not tell.
 * Returns 0 or the radio's negative errno value.
 */
int sbdpd_carrier_gain(struct sbdpd_radio *radio, const struct sbdpd_capture_request *request,
		       unsigned int carrier, bool invert, double *power_gain);

#endif
