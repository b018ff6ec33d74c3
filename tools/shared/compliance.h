/* SPDX-License-Identifier: GPL-2.0-only */
/* What limits add to the reports of learn and measure. */
#ifndef SBDPD_TOOLS_SHARED_COMPLIANCE_H
#define SBDPD_TOOLS_SHARED_COMPLIANCE_H

#include <sbdpd/measure.h>

#include "frame/cli.h"

/* A spur breaks a limit. */
#define CLI_BREACH 3

/* Adds a measurement's fields, and with @limits its compliance, to a JSON object. */
void cli_json_compliance(json_t *band, const struct sbdpd_limits *limits,
			 const struct sbdpd_measurement *measurement);
/* The columns that limits add to a table; nothing without them. */
void cli_print_compliance_heading(const struct sbdpd_limits *limits);
void cli_print_compliance(const struct sbdpd_limits *limits,
			  const struct sbdpd_measurement *measurement);

#endif
