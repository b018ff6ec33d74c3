/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Model selection: the order and the taps that the amplifier needs, or that limits ask for. */
#ifndef SBDPD_LEARN_ORDER_H
#define SBDPD_LEARN_ORDER_H

#include "learn/equations.h"

/* Adds a tap or an order to @size where the options allow it and it pays. 0 or an error. */
int sbdpd_grow(struct sbdpd_size *size, const struct sbdpd_equations *eq,
	       const struct sbdpd_learn_options *options);

/*
 * The lowest order up to @size's that meets the options' limits, 0 for off, or a negative errno
 * value. @now is the order in use, or 0.
 */
int sbdpd_order_for_limits(struct sbdpd_size size, unsigned int now,
			   const struct sbdpd_equations *eq,
			   const struct sbdpd_learn_options *options);

#endif
