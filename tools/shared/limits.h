/* SPDX-License-Identifier: GPL-2.0-only */
/* Emission limits and the own receiver: their options, and what they add to reports. */
#ifndef SBDPD_TOOLS_SHARED_LIMITS_H
#define SBDPD_TOOLS_SHARED_LIMITS_H

#include "shared/learning.h"

/* A spur breaks a limit. */
#define CLI_BREACH 3

/* --power --limit --own-band --isolation --noise-figure --max-desense */
extern const struct cli_option cli_limit_options[];
/* --margin --hysteresis */
extern const struct cli_option cli_margin_options[];
/* The transmit power in dBm, or NAN. */
double cli_power_dbm(void);
/* @limits receives NULL if there are none. */
int cli_limits(const struct cli_loop *loop, const struct sbdpd_limits **limits);

/* Adds a measurement's fields, and with @limits its compliance, to a JSON object. */
void cli_json_compliance(json_t *band, const struct sbdpd_limits *limits,
			 const struct sbdpd_measurement *measurement);
/* The columns that limits add to a table; nothing without them. */
void cli_print_compliance_heading(const struct sbdpd_limits *limits);
void cli_print_compliance(const struct sbdpd_limits *limits,
			  const struct sbdpd_measurement *measurement);

#endif
