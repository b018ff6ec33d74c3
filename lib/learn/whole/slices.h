/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Where to tune a receiver that may be narrower than the correction. No slice is centred on the
 * LO or on a carrier, so the receiver's own DC offset and image fall where the transmitter's
 * do not.
 */
#ifndef SBDPD_LEARN_WHOLE_SLICES_H
#define SBDPD_LEARN_WHOLE_SLICES_H

#include "learn/whole/layout.h"

/* The first @to_learn each hold carriers. The others hold the rest of the products. */
struct sbdpd_slices {
	unsigned int to_learn;
	unsigned int count;
	struct sbdpd_range at[SBDPD_MAX_SLICES];
};

/*
 * A receiver that is flat over @flat_hz and falls only a little short leans to one side, and
 * in the next round, with @other_side, to the other.
 */
void sbdpd_slices_plan(struct sbdpd_slices *slices, const struct sbdpd_layout *layout,
		       double flat_hz, bool other_side);

#endif
