/* SPDX-License-Identifier: GPL-2.0-only */
/* The options for emission limits and the own receiver. */
#ifndef SBDPD_TOOLS_SHARED_LIMITS_H
#define SBDPD_TOOLS_SHARED_LIMITS_H

#include "shared/learning.h"

/* --power --limit --mask --own-band --isolation --noise-figure --max-desense */
extern const struct cli_option cli_limit_options[];
/* --margin --hysteresis */
extern const struct cli_option cli_margin_options[];
/* The transmit power in dBm, or NAN. */
double cli_power_dbm(void);
/*
 * @limits receives NULL if there are none. A mask in dBc with no --power is laid out for 0 dBm, so
 * that its levels in dBm are really in dBc.
 */
int cli_limits(const struct cli_loop *loop, const struct sbdpd_limits **limits);

#endif
