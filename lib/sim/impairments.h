/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef SBDPD_SIM_IMPAIRMENTS_H
#define SBDPD_SIM_IMPAIRMENTS_H

#include <stddef.h>

#include <sbdpd/impairments.h>

#define SBDPD_IMPAIRMENT_COUNT	(SBDPD_RX_LEAKAGE_DB + 1)
#define SBDPD_MAX_CLOCK_PPM	200

struct sbdpd_impairments {
	double value[SBDPD_IMPAIRMENT_COUNT];
};

/* From NULL, every impairment is off. */
void sbdpd_impairments_copy(struct sbdpd_impairments *to, const struct sbdpd_impairments *from);

/* Room for what the fastest receiver makes in the time of @samples at its nominal rate. */
static inline size_t sbdpd_fast_clock_room(size_t samples)
{
	return samples + samples / (1000000 / SBDPD_MAX_CLOCK_PPM) + 2;
}

#endif
