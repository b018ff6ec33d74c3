/* SPDX-License-Identifier: GPL-2.0-only */
/* Levels and verdicts in the reports of learn, measure and track. */
#ifndef SBDPD_TOOLS_SHARED_COMPLIANCE_H
#define SBDPD_TOOLS_SHARED_COMPLIANCE_H

#include <sbdpd/meter.h>

#include "frame/cli.h"

/* A limit is broken, or is not shown to be met. */
#define CLI_BREACH 3

/* "+-0.6 dB" or "upper bound", for a table. */
struct cli_text cli_uncertainty_text(double uncertainty_db);

static inline struct cli_text cli_uncertainty(const struct sbdpd_reading *reading)
{
	return cli_uncertainty_text(sbdpd_reading_uncertainty_db(reading));
}

/* Adds to @object the level as PREFIX_dbc, PREFIX_uncertainty_db and PREFIX_is_upper_bound. */
void cli_json_uncertain(json_t *object, const char *prefix, double level_dbc,
			double uncertainty_db);
void cli_json_level(json_t *object, const char *prefix, const struct sbdpd_reading *reading);

/* Adds a reading's other fields, and with @limits its compliance, to a JSON object. */
void cli_json_compliance(json_t *band, const struct sbdpd_limits *limits,
			 const struct sbdpd_reading *reading);
void cli_json_verdict(json_t *object, const struct sbdpd_limits *limits,
		      enum sbdpd_judgement judgement, const struct sbdpd_compliance *verdict);
/* The columns that limits add to a table; nothing without them. */
void cli_print_compliance_heading(const struct sbdpd_limits *limits);
void cli_print_verdict(const struct sbdpd_limits *limits, enum sbdpd_judgement judgement,
		       const struct sbdpd_compliance *verdict);
void cli_print_compliance(const struct sbdpd_limits *limits, const struct sbdpd_reading *reading);

/* The sub-bands that @meter has measured and that stand at least as badly as @judgement. */
uint32_t cli_breaches(const struct sbdpd_meter *meter, const struct sbdpd_limits *limits,
		      enum sbdpd_judgement judgement);

/* Says which limits are not met, and what was not judged. Returns an exit status. */
int cli_verdict(const struct sbdpd_meter *meter, const struct sbdpd_plan *plan,
		const struct sbdpd_limits *limits);

#endif
