/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Short looks at what the pilot cannot tell: the carriers, and the receiver's noise. */
#ifndef SBDPD_LEARN_LOOK_H
#define SBDPD_LEARN_LOOK_H

#include "learn/acquire.h"

/* Each returns 0 or the radio's negative errno value, and leaves 0 where the look does not tell. */

/**
 * struct sbdpd_carrier_look - a carrier through the loop
 * @found: it showed
 * @power_gain: the loop's there, which may be several dB from that at a sub-band
 * @offset_hz: its frequency offset, beyond what tuning allowed for
 */
struct sbdpd_carrier_look {
	bool found;
	double power_gain;
	double offset_hz;
};

/* Searches @span_hz either side of where @tuning puts the carrier. */
int sbdpd_look_at_carrier(struct sbdpd_carrier_look *look, struct sbdpd_radio *radio,
			  const struct sbdpd_capture_request *request, unsigned int carrier,
			  const struct sbdpd_tuning *tuning, double span_hz);

/* As sbdpd_acquire(), for a @request from sbdpd_acquisition_request(). */
int sbdpd_look_for_offset(struct sbdpd_offset_guess guess[2], struct sbdpd_radio *radio,
			  const struct sbdpd_capture_request *request);

/*
 * @most receives the power in each hertz at @place, where nothing should be transmitted, or else
 * INFINITY. @density receives the same if it is flat and steady like noise. @duty is the share
 * of the time for which the carriers are on.
 */
int sbdpd_look_at_noise(double *density, double *most, struct sbdpd_radio *radio,
			const struct sbdpd_capture_request *request,
			const struct sbdpd_place *place, double duty);

#endif
