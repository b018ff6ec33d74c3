/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Model selection: more terms, where the amplifier needs them.
 *
 * A capture is analysed with room for order 11 on four taps, so each visit tells at no cost whether
 * one more order or tap would pay. If much is left even then, the same capture is searched with all
 * three families and with eight taps. That takes no time on air. The size that wins has the least
 *
 *	10 log (what it would leave + what is not worth removing) + its price
 */
#ifndef SBDPD_LEARN_GROWTH_H
#define SBDPD_LEARN_GROWTH_H

#include "learn/bands.h"

/* Changes the size to learn, where the options allow it, and @eq's basis with it. 0 or -ENOMEM. */
int sbdpd_grow(struct sbdpd_bands *bands, struct sbdpd_equations *eq);

#endif
