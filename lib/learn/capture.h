/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Step 1: capture. The sub-band carries the injection Phi w and a weak pilot, and the receiver
 * records y. The pilot is u with pseudo-random signs s:
 *
 *	p[n] = A s[n] u[n]
 */
#ifndef SBDPD_LEARN_CAPTURE_H
#define SBDPD_LEARN_CAPTURE_H

#include "learn/visit.h"

/* Each returns an &enum sbdpd_trouble, or the radio's negative errno value. */

/* One capture, whose flags become the trouble. */
int sbdpd_capture_record(struct sbdpd_capture *capture, struct sbdpd_radio *radio,
			 struct sbdpd_capture_request request);

/*
 * Finds how strong the carriers are, without changing what is sent. A recording is gone through
 * whole, and fills in @census.
 */
int sbdpd_capture_carriers(struct sbdpd_carrier_stats *stats, struct sbdpd_census *census,
			   struct sbdpd_radio *radio, struct sbdpd_capture_request request);

/* The pilot stays on. Release @observation whatever this returns. */
int sbdpd_capture_band(struct sbdpd_observation *observation, struct sbdpd_radio *radio,
		       const struct sbdpd_transmission *sent);
void sbdpd_observation_release(struct sbdpd_observation *observation);

#endif
