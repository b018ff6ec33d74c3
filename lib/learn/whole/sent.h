/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A capture's carriers as the engine saw them: at the working rate, and turned to their offsets. */
#ifndef SBDPD_LEARN_WHOLE_SENT_H
#define SBDPD_LEARN_WHOLE_SENT_H

#include <complex.h>

#include "learn/whole/layout.h"

/**
 * struct sbdpd_sent - the zones' carriers, in units of the DAC's full scale
 * @factor: working samples for each carrier sample
 * @count: working samples in each array
 * @x: by zone
 * @peak: by zone, the largest magnitude
 * @strongest: the carrier sample at which the magnitudes add up to the most
 * @drive: that sum
 * @power: the mean power of all carriers
 */
struct sbdpd_sent {
	unsigned int factor;
	size_t count;
	float complex *x[2];
	double peak[2];
	size_t strongest;
	double drive;
	double power;
};

/* Returns 0 or -ENOMEM. Release @sent whatever this returns. */
int sbdpd_sent_init(struct sbdpd_sent *sent, const struct sbdpd_layout *layout,
		    const struct sbdpd_capture *capture);
void sbdpd_sent_release(struct sbdpd_sent *sent);

/* Which of a correction's peaks the carriers of @band are divided by. */
static inline unsigned int sbdpd_peak_index(const struct sbdpd_plan *plan, unsigned int band)
{
	return band == SBDPD_IM1 ? SBDPD_PEAK_OF_SUM : sbdpd_plan_subband(plan, band).near;
}

#endif
