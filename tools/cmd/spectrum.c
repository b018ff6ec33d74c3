// SPDX-License-Identifier: GPL-2.0-only
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/plot.h>
#include <sbdpd/spectrum.h>

#include "shared/input.h"

#define BINS		1024
#define OCCUPIED_SHARE	0.99
#define RANGE_DB	110

static const char *plot_path, *title = "Spectrum";
static double span_hz = INFINITY;

static const struct cli_option options[] = {
	CLI_FILE("plot", &plot_path, "draw the spectra over each other, as SVG"),
	CLI_TEXT("title", "TEXT", &title, "the plot's title"),
	CLI_HZ("span", &span_hz, "draw only this much around the centre", .min = 1, .max = 1e12),
	CLI_GROUP("Raw files", cli_raw_options),
	CLI_END
};

struct summary {
	struct sbdpd_spectrum *spectrum;
	double rate_hz;
	double samples;
	double energy;
	double peak;
};

static double db(double power)
{
	return 10 * log10(power);
}

static int take_in(struct sbdpd_reader *reader, struct summary *summary)
{
	static float complex block[4096];
	ssize_t count;

	summary->rate_hz = sbdpd_reader_rate(reader);
	summary->spectrum = sbdpd_spectrum_new(summary->rate_hz, BINS);
	if (!summary->spectrum)
		return cli_fail_library();
	while ((count = sbdpd_reader_read(reader, block, ARRAY_SIZE(block))) > 0) {
		sbdpd_spectrum_add(summary->spectrum, block, count);
		summary->samples += (double)count;
		for (ssize_t i = 0; i < count; i++) {
			double power = crealf(block[i] * conjf(block[i]));

			summary->energy += power;
			summary->peak = fmax(summary->peak, power);
		}
	}
	return count ? cli_fail_library() : CLI_OK;
}

static double occupied_width(const struct summary *summary)
{
	double all = sbdpd_spectrum_power(summary->spectrum, 0, summary->rate_hz);
	double step_hz = 2 * summary->rate_hz / BINS;
	unsigned int steps = 0;

	while (sbdpd_spectrum_power(summary->spectrum, 0, steps * step_hz) < OCCUPIED_SHARE * all)
		steps++;
	return steps * step_hz;
}

static void draw(struct sbdpd_plot *plot, const char *path, const struct summary *summary)
{
	const char *name = basename(path), *end = strrchr(name, '.') ?: strchr(name, 0);
	double x[BINS], y[BINS], top = -INFINITY;
	size_t count = 0;
	char label[80];

	for (size_t bin = 0; bin < BINS; bin++) {
		double hz = sbdpd_spectrum_frequency(summary->spectrum, bin);

		if (fabs(hz) > span_hz / 2)
			continue;
		x[count] = 1e-6 * hz;
		y[count] = db(1e6 * sbdpd_spectrum_density(summary->spectrum, bin));
		top = fmax(top, y[count++]);
	}
	snprintf(label, sizeof(label), "%.*s", (int)(end - name), name);
	sbdpd_plot_add(plot, label, SBDPD_PLOT_LINE, x, y, count);
	sbdpd_plot_set_floor(plot, top - RANGE_DB);
}

static void report(json_t *files, const char *path, const struct summary *summary)
{
	double level_dbfs = db(summary->energy / summary->samples), peak_dbfs = db(summary->peak);
	double seconds = summary->samples / summary->rate_hz, width_hz = occupied_width(summary);

	if (!cli_json) {
		printf("%12s  %8.4g ms  %6.1f dBFS  %6.1f dBFS  %12s  %s\n",
		       cli_hz(summary->rate_hz).text, 1e3 * seconds, level_dbfs, peak_dbfs,
		       cli_hz(width_hz).text, path);
		return;
	}
	json_array_append_new(files, json_pack("{so,sf,sf,so,so,sf}", "file", cli_json_text(path),
					       "rate_hz", summary->rate_hz, "length_s", seconds,
					       "level_dbfs", cli_json_number(level_dbfs),
					       "peak_dbfs", cli_json_number(peak_dbfs),
					       "width_hz", width_hz));
}

static int examine(const char *path, struct sbdpd_plot *plot, json_t *files, bool first)
{
	struct sbdpd_read_options how = cli_read_options();
	struct summary summary = { 0 };
	struct sbdpd_reader *reader;
	int status;

	how.flags |= SBDPD_READ_ANY_LEVEL;
	reader = sbdpd_reader_open(path, &how);
	status = reader ? take_in(reader, &summary) : cli_fail_library();
	if (!status && summary.samples < BINS)
		status = cli_fail("%s: a spectrum needs at least %d samples", path, BINS);
	if (!status && first && !cli_json)
		printf("%12s  %11s  %11s  %11s  %12s  file\n", "rate", "length", "level", "peak",
		       "width");
	if (!status) {
		report(files, path, &summary);
		draw(plot, path, &summary);
	}
	sbdpd_spectrum_free(summary.spectrum);
	sbdpd_reader_free(reader);
	return status;
}

static int run(char **operands)
{
	struct sbdpd_plot *plot = sbdpd_plot_new(title, "Offset from the centre (MHz)",
						 "Density (dBFS/MHz)");
	json_t *files = json_array();
	int status = CLI_OK;

	for (char **path = operands; !status && *path; path++)
		status = examine(*path, plot, files, path == operands);
	if (!status && plot_path && sbdpd_plot_save(plot, plot_path))
		status = cli_fail_library();
	if (!status && cli_json)
		status = cli_json_print(json_pack("{sO}", "files", files));
	json_decref(files);
	sbdpd_plot_free(plot);
	return status;
}

CLI_COMMAND(spectrum,
	    .summary = "describe files of samples, and plot their spectra",
	    .description =
		"Prints each file's rate, length, mean and peak level, and the width around its "
		"centre that holds 99% of its power: what is needed to choose a plan.",
	    .operands = "FILE...",
	    .options = options,
	    .examples = {
		{ "Look at two carriers", "sbdpd spectrum a.sigmf-meta b.sigmf-meta" },
		{ "Compare two recordings of iio_readdev",
		  "sbdpd spectrum before.cs16 after.cs16 --input-rate 61.44M --plot both.svg" } },
	    .json = true,
	    .run = run)
