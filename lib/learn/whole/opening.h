/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What must be known before the first slice: the receiver's width, the channels and the peaks. */
#ifndef SBDPD_LEARN_WHOLE_OPENING_H
#define SBDPD_LEARN_WHOLE_OPENING_H

#include "learn/probe.h"
#include "learn/whole/sent.h"

/**
 * struct sbdpd_signal_facts - all that was seen of the signal; a recording is gone through whole
 * @peak: by zone, the largest magnitude
 * @drive: the most that the zones' magnitudes add up to
 * @strongest: the carrier sample at which they do
 * @samples: a recording's length in carrier samples, or 0
 */
struct sbdpd_signal_facts {
	double peak[2];
	double drive;
	size_t strongest;
	size_t samples;
};

/* Each returns an &enum sbdpd_trouble or a negative errno value. */

/* Finds over what width the receiver can be flat. */
int sbdpd_find_flat_width(double *flat_hz, struct sbdpd_probe *probe, double duration_s);

/* Also finds @layout's channels. */
int sbdpd_find_facts(struct sbdpd_signal_facts *facts, struct sbdpd_layout *layout,
		     struct sbdpd_probe *probe, double duration_s);

/* Looks for the carriers as far off frequency as a second radio may be, and retunes the probe. */
int sbdpd_find_far_offset(struct sbdpd_probe *probe, double duration_s);

#endif
