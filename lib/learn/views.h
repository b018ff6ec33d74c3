/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the released calls of learning show of a correction. */
#ifndef SBDPD_LEARN_VIEWS_H
#define SBDPD_LEARN_VIEWS_H

#include "learn/bands.h"

/**
 * struct sbdpd_views - what a learner's released calls point to; all zero at first
 * @coeffs: the correction so far
 * @holds: @coeffs can hold it
 * @history: by spur, what its report points to
 */
struct sbdpd_views {
	struct sbdpd_coeffs coeffs;
	bool holds;
	struct sbdpd_learn_point *history[SBDPD_BANDS];
};

const struct sbdpd_views *sbdpd_learner_views(const struct sbdpd_learner *learner);

/* Whether a caller with the SBDPD_LEARN_* @flags may be handed @correction. 0 or -EOVERFLOW. */
int sbdpd_views_admit(uint32_t flags, const struct sbdpd_correction *correction);

void sbdpd_views_update(struct sbdpd_views *views, const struct sbdpd_correction *correction);

/* Adds a capture to a spur's history. Returns 0 or -ENOMEM. */
int sbdpd_views_record(struct sbdpd_views *views, struct sbdpd_bands *bands, unsigned int band,
		       const struct sbdpd_powers *powers);
void sbdpd_views_release(struct sbdpd_views *views);

#endif
