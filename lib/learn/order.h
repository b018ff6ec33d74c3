/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The least terms that limits ask for. */
#ifndef SBDPD_LEARN_ORDER_H
#define SBDPD_LEARN_ORDER_H

#include "learn/equations.h"

/* Returns 1 if the best weights of @size meet the limits with @spare_db, 0, or an error. */
int sbdpd_size_meets_limits(struct sbdpd_size size, double spare_db,
			    const struct sbdpd_equations *eq,
			    const struct sbdpd_learn_options *options);

/*
 * Shrinks @size to the lowest order that meets the options' limits, if one does; to order 0 for
 * off. @now is the size in use. Returns 0 or a negative errno value.
 */
int sbdpd_size_for_limits(struct sbdpd_size *size, struct sbdpd_size now,
			  const struct sbdpd_equations *eq,
			  const struct sbdpd_learn_options *options);

#endif
