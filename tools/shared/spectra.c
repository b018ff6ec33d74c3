// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <sbdpd/plot.h>

#include "shared/limits.h"
#include "shared/spectra.h"

#define MHZ		1e6
#define TEXT_COLUMNS	76
#define TEXT_ROWS	10
/* More lines than this cannot be told apart. */
#define MAX_CURVES	6

int cli_plot_save(struct sbdpd_plot *plot, const char *path)
{
	int status = path && sbdpd_plot_save(plot, path) ? cli_fail_library() : CLI_OK;

	sbdpd_plot_free(plot);
	return status;
}

static void add_spur(struct sbdpd_plot *plot, const char *label, const struct sbdpd_measurement *m,
		     double shift_db)
{
	double x[SBDPD_SPECTRUM_POINTS], y[SBDPD_SPECTRUM_POINTS];

	for (int i = 0; i < SBDPD_SPECTRUM_POINTS; i++) {
		double place = (i + 0.5) / SBDPD_SPECTRUM_POINTS - 0.5;

		x[i] = (m->centre_hz + place * m->width_hz) / MHZ;
		y[i] = m->density_dbc_hz[i] + shift_db;
	}
	sbdpd_plot_add(plot, label, SBDPD_PLOT_LINE, x, y, SBDPD_SPECTRUM_POINTS);
}

static void add_place(struct sbdpd_plot *plot, const char *name, double centre_hz, double width_hz,
		      double reach_mhz[2])
{
	double low_mhz = (centre_hz - width_hz / 2) / MHZ, high_mhz = low_mhz + width_hz / MHZ;

	sbdpd_plot_add_span(plot, name, low_mhz, high_mhz);
	reach_mhz[0] = fmin(reach_mhz[0], low_mhz);
	reach_mhz[1] = fmax(reach_mhz[1], high_mhz);
}

static void add_limit(struct sbdpd_plot *plot, const char *label, const struct sbdpd_limit *limit,
		      const double reach_mhz[2])
{
	double from = fmax(limit->low_hz / MHZ, reach_mhz[0]);
	double to = fmin(limit->high_hz / MHZ, reach_mhz[1]);

	if (from < to)
		sbdpd_plot_add_limit(plot, label, from, to,
				     limit->level_dbm + 10 * log10(MHZ / limit->bandwidth_hz));
}

double cli_density_shift_db(void)
{
	return 10 * log10(MHZ) + (isnan(cli_power_dbm()) ? 0 : cli_power_dbm());
}

struct sbdpd_plot *cli_density_plot(const char *title)
{
	return sbdpd_plot_new(title, "Offset from the LO (MHz)",
			      isnan(cli_power_dbm()) ? "Density (dBc/MHz)" : "Density (dBm/MHz)");
}

int cli_density_plot_finish(struct sbdpd_plot *plot, const struct sbdpd_limits *limits,
			    const double reach_mhz[2], const char *path)
{
	for (size_t i = 0; limits && i < limits->count; i++)
		add_limit(plot, "limit", &limits->limit[i], reach_mhz);
	if (!cli_json && !cli_quiet) {
		char *text = sbdpd_plot_text(plot, TEXT_COLUMNS, TEXT_ROWS);

		printf("\n%s", text ?: "");
		free(text);
	}
	return cli_plot_save(plot, path);
}

int cli_plot_spectra(const struct cli_spectra *spectra, const char *path)
{
	struct sbdpd_plot *plot = cli_density_plot("Spurs at the amplifier's output");
	double reach_mhz[2] = { INFINITY, -INFINITY }, shift_db = cli_density_shift_db();

	for (int c = 0; c < 2; c++)
		add_place(plot, "carrier", spectra->plan->offset_hz[c], spectra->plan->width_hz[c],
			  reach_mhz);
	for (int set = 0; set < 2; set++) {
		for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
			const struct sbdpd_measurement *m = spectra->spur[set][band];

			if (m)
				add_spur(plot, spectra->label[set], m, shift_db);
			if (m && !set)
				add_place(plot, sbdpd_band_name(band), m->centre_hz, m->width_hz,
					  reach_mhz);
		}
	}
	return cli_density_plot_finish(plot, spectra->limits, reach_mhz, path);
}

/* Adds one value for each of a report's captures, against the time on air. */
static void add_history(struct sbdpd_plot *plot, const char *label,
			const struct sbdpd_band_report *report,
			double (*value)(const struct sbdpd_learn_point *point, unsigned int term),
			unsigned int term)
{
	double *x = calloc(2 * report->points + 1, sizeof(*x));

	if (!x)
		return;
	for (size_t i = 0; i < report->points; i++) {
		x[i] = report->history[i].air_s * 1e3;
		x[report->points + i] = value(&report->history[i], term);
	}
	sbdpd_plot_add(plot, label, SBDPD_PLOT_POINTS, x, x + report->points, report->points);
	free(x);
}

static double level_of(const struct sbdpd_learn_point *point, unsigned int term)
{
	return point->level_dbc;
}

int cli_plot_convergence(const struct sbdpd_learner *learner, const struct sbdpd_limits *limits,
			 const char *path)
{
	struct sbdpd_plot *plot = sbdpd_plot_new("Convergence of the spurs",
						 "Time on air for the sub-band (ms)", "Spur (dBc)");
	double strictest_dbc = INFINITY, limit_dbc;
	char label[32] = "";

	for (unsigned int band = 0; band < SBDPD_IMAGE; band++) {
		const struct sbdpd_band_report *report = sbdpd_learner_report(learner, band);

		if (!report)
			continue;
		add_history(plot, sbdpd_subband_name(band), report, level_of, 0);
		if (!limits || band >= SBDPD_BANDS)
			continue;
		limit_dbc = report->after.level_dbc +
			    sbdpd_limits_judge(limits, &report->after).margin_db;
		if (limit_dbc < strictest_dbc) {
			strictest_dbc = limit_dbc;
			snprintf(label, sizeof(label), "limit for %s", sbdpd_band_name(band));
		}
	}
	if (*label)
		sbdpd_plot_add_limit(plot, label, -INFINITY, INFINITY, strictest_dbc);
	return cli_plot_save(plot, path);
}

static double size_of(const struct sbdpd_learn_point *point, unsigned int term)
{
	double re = 0, im = 0;

	for (unsigned int t = 0; t < point->coeffs.taps; t++) {
		re += point->coeffs.weight[t][term].re;
		im += point->coeffs.weight[t][term].im;
	}
	return ldexp(hypot(re, im), -SBDPD_WEIGHT_BITS);
}

int cli_plot_coefficients(const struct sbdpd_learner *learner, const char *path)
{
	static const char *const terms[MAX_CURVES] = { "u", "u a", "u b", "u a\u00b2", "u a b",
						       "u b\u00b2" };
	const struct sbdpd_coeffs *coeffs = sbdpd_learner_coeffs(learner);
	unsigned int band = 0, count;
	struct sbdpd_plot *plot;
	char title[80];

	if (!path)
		return CLI_OK;
	if (!coeffs) {
		cli_warn("%s is not written, since it shows only spurs with even powers on up to four taps",
			 path);
		return CLI_OK;
	}
	while (band < SBDPD_BANDS &&
	       !(sbdpd_learner_report(learner, band) && coeffs->mask >> band & 1))
		band++;
	if (band == SBDPD_BANDS) {
		cli_warn("%s is not written, since no sub-band is on", path);
		return CLI_OK;
	}
	snprintf(title, sizeof(title), "Convergence of %s's lowest weights", sbdpd_band_name(band));
	plot = sbdpd_plot_new(title, "Time on air for the sub-band (ms)",
			      "Magnitude, taps summed (DAC full scale)");
	count = sbdpd_terms(band, coeffs->band[band].order);
	for (unsigned int term = 0; term < count && term < MAX_CURVES; term++)
		add_history(plot, terms[term], sbdpd_learner_report(learner, band), size_of, term);
	return cli_plot_save(plot, path);
}
