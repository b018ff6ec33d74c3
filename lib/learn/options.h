/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The defaults of learning. */
#ifndef SBDPD_LEARN_OPTIONS_H
#define SBDPD_LEARN_OPTIONS_H

#include <sbdpd/learner.h>

#include "learn/visit.h"

/*
 * Fills in the defaults, apart from the order, the taps and the air time, and drops limits that
 * are not to choose anything. Returns 0 or -EINVAL.
 */
int sbdpd_options_settle(struct sbdpd_learn_options *options, const struct sbdpd_plan *plan);

/* The size that @band starts from, or with limits the largest. */
struct sbdpd_size sbdpd_options_size(const struct sbdpd_learn_options *options,
				     const struct sbdpd_plan *plan, unsigned int band);

/* The same for a sub-band that goes on from terms of the size @sent. */
struct sbdpd_size sbdpd_options_resume(const struct sbdpd_learn_options *options,
				       const struct sbdpd_plan *plan, unsigned int band,
				       struct sbdpd_size sent);

/* A basis that tells @band's spur from noise, and holds @sent, @size and all that may grow. */
struct sbdpd_shape sbdpd_options_shape(const struct sbdpd_learn_options *options, unsigned int band,
				       struct sbdpd_size size, struct sbdpd_size sent);

static inline bool sbdpd_may_grow_order(const struct sbdpd_learn_options *options)
{
	return options->flags & SBDPD_LEARN_GROW && !options->order && !options->limits;
}

static inline bool sbdpd_may_grow_taps(const struct sbdpd_learn_options *options)
{
	return options->flags & SBDPD_LEARN_GROW && !options->taps && !options->limits;
}

#endif
