/* SPDX-License-Identifier: GPL-2.0-only */
/* The whole spectrum's figures in the reports of learn, measure and track. */
#ifndef SBDPD_TOOLS_SHARED_EMISSIONS_H
#define SBDPD_TOOLS_SHARED_EMISSIONS_H

#include <sbdpd/emissions.h>

#include "frame/cli.h"

/**
 * struct cli_emissions - one or two surveys
 * @label: names each; the second is NULL if there is one
 * @survey: the surveys; the first is NULL if there are none
 * @limits: NULL, or those that the last is held against
 * @corrected: the last had a correction of the carriers on
 */
struct cli_emissions {
	const char *label[2];
	const struct sbdpd_emissions *survey[2];
	const struct sbdpd_limits *limits;
	bool corrected;
};

static inline const struct sbdpd_emissions *cli_last_survey(const struct cli_emissions *e)
{
	return e->survey[1] ?: e->survey[0];
}

/* The figure that stands for @band, which is no spur. */
static inline unsigned int cli_band_figure(unsigned int band)
{
	return SBDPD_EMISSION_IM1_UPPER + band - SBDPD_IM1_UPPER;
}

/* As cli_json_level(). */
void cli_json_figure(json_t *object, const char *prefix, const struct sbdpd_emissions *survey,
		     unsigned int figure);

/* The sub-band that stands for the whole spectrum among the breaches, if it is one; or none. */
uint32_t cli_emissions_breaches(const struct cli_emissions *e);

/* JSON's null if there is no survey. */
json_t *cli_json_emissions(const struct cli_emissions *e);
void cli_print_emissions(const struct cli_emissions *e);

/* Says how far to back off, and whether the limits are met. Returns an exit status. */
int cli_emissions_verdict(const struct cli_emissions *e);

/* Draws in the terminal, unless --json or --quiet is given, and in @path unless it is NULL. */
int cli_plot_emissions(const struct cli_emissions *e, const char *path);

#endif
