/* SPDX-License-Identifier: GPL-2.0-only */
/* The plots of learn and measure. Each int is an exit status. */
#ifndef SBDPD_TOOLS_SHARED_SPECTRA_H
#define SBDPD_TOOLS_SHARED_SPECTRA_H

#include <sbdpd/learner.h>
#include <sbdpd/plot.h>

#include "frame/cli.h"

/**
 * struct cli_spectra - the spurs, to be drawn
 * @plan: the plan
 * @limits: or NULL
 * @label: names each set; the second is NULL if there is one
 * @spur: each set by sub-band, with NULL for those not measured
 */
struct cli_spectra {
	const struct sbdpd_plan *plan;
	const struct sbdpd_limits *limits;
	const char *label[2];
	const struct sbdpd_measurement *spur[2][SBDPD_BANDS];
};

/* Writes @plot unless @path is NULL, and frees it. */
int cli_plot_save(struct sbdpd_plot *plot, const char *path);
/* A plot of densities against MHz, what takes dBc/Hz to its unit, and its limits and drawing. */
struct sbdpd_plot *cli_density_plot(const char *title);
double cli_density_shift_db(void);
int cli_density_plot_finish(struct sbdpd_plot *plot, const struct sbdpd_limits *limits,
			    const double reach_mhz[2], const char *path);
/* Draws in the terminal, unless --json or --quiet is given, and in @path unless it is NULL. */
int cli_plot_spectra(const struct cli_spectra *spectra, const char *path);
/* These two do nothing if @path is NULL. */
int cli_plot_convergence(const struct sbdpd_learner *learner, const struct sbdpd_limits *limits,
			 const char *path);
int cli_plot_coefficients(const struct sbdpd_learner *learner, const char *path);

#endif
