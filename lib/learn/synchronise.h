/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Step 2: synchronise. With the loop's delay d, clock error x, frequency offset f and gain g,
 *
 *	y[(1 + x) n + d] exp(-j 2 pi f n) = g (e[n] + (c0 + c1 a[n] + c2 b[n]) p[n])
 *
 * Correlation with the pilot p, or with u, finds d and f. Least squares over the pilot and the
 * basis together finds g, c and x, and leaves the error signal e.
 */
#ifndef SBDPD_LEARN_SYNCHRONISE_H
#define SBDPD_LEARN_SYNCHRONISE_H

#include "learn/visit.h"

/**
 * struct sbdpd_sync_setup - what to expect, and what to find
 * @last: the response in the sub-band's last useful capture; its gain is 0 before the first
 * @shape: the basis
 * @spur_taps: on a separate DAC whose delay is not yet set, align the basis so that the spur
 *	falls among this many taps; otherwise 0, which aligns it with the pilot
 */
struct sbdpd_sync_setup {
	struct sbdpd_response last;
	struct sbdpd_shape shape;
	unsigned int spur_taps;
};

/* Returns an &enum sbdpd_trouble or an error. Release @signal whatever this returns. */
int sbdpd_synchronise(struct sbdpd_error_signal *signal,
		      const struct sbdpd_observation *observation,
		      const struct sbdpd_sync_setup *setup);
void sbdpd_error_signal_release(struct sbdpd_error_signal *signal);

#endif
