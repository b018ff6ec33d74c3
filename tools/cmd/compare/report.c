// SPDX-License-Identifier: GPL-2.0-only
/* The table, the JSON and the plots of sbdpd compare. */
#include <math.h>
#include <stdio.h>

#include <sbdpd/plot.h>

#include "cmd/compare/compare.h"
#include "shared/spectra.h"

/* A spectrum is drawn down to this far below the carriers' power. */
#define DEPTH_DB 110

struct cli_text compare_label(const struct sbdpd_trial_options *options)
{
	struct cli_text label;

	snprintf(label.text, sizeof(label.text),
		 compare_has_order(options->method) ? "%s:%u" : "%s",
		 sbdpd_method_name(options->method), options->order);
	return label;
}

double compare_power_dbm(const struct compare_result *result, const struct sbdpd_trial *trial)
{
	return result->power_dbm + trial->output_db - result->table.trials[0]->output_db;
}

double compare_emission(const struct compare_result *result, const struct sbdpd_trial *trial,
			double dbc_mhz)
{
	return compare_power_dbm(result, trial) - result->loss_db + dbc_mhz;
}

static double worst_emission(const struct compare_result *result, const struct sbdpd_trial *trial,
			     unsigned int band)
{
	return compare_emission(result, trial, trial->peak_dbc_mhz[band]);
}

static json_t *spur_json(const struct compare_result *result, const struct sbdpd_trial *trial,
			 unsigned int band)
{
	return json_pack("{soso}", "level_dbc", cli_json_number(trial->level_dbc[band]),
			 "level_dbm_mhz", cli_json_number(worst_emission(result, trial, band)));
}

/* The method all chooses its own sub-bands, and an order and taps for each. */
static struct sbdpd_trial_options as_it_ran(const struct sbdpd_trial *trial)
{
	const struct sbdpd_correction *correction = sbdpd_trial_correction(trial);
	struct sbdpd_trial_options options = trial->options;

	if (options.method != SBDPD_METHOD_ALL)
		return options;
	options.mask = sbdpd_correction_mask(correction);
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++) {
		if (!(options.mask >> band & 1))
			continue;
		options.order =
			(uint32_t)fmax(options.order, sbdpd_correction_order(correction, band));
		options.taps =
			(uint32_t)fmax(options.taps, sbdpd_correction_taps(correction, band));
	}
	return options;
}

static double evm_db(const struct sbdpd_trial *trial)
{
	return 20 * log10(trial->evm_percent / 100);
}

static json_t *trial_json(const struct compare_result *result, const struct sbdpd_trial *trial)
{
	struct sbdpd_trial_options options = as_it_ran(trial);
	struct sbdpd_cost cost = sbdpd_trial_running_cost(trial);
	double worst_hz, worst_dbc = sbdpd_trial_worst_emission(trial, &worst_hz);
	json_t *spurs = json_object();

	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (!isnan(trial->level_dbc[band]))
			json_object_set_new(spurs, sbdpd_band_name(band),
					    spur_json(result, trial, band));
	return json_pack("{sssisisososososososososisisfsfsfsf}",
			 "method", sbdpd_method_name(options.method),
			 "order", options.order, "taps", options.taps,
			 "bands", cli_json_bands(options.mask), "spurs", spurs,
			 "worst_emission_dbc", cli_json_number(worst_dbc),
			 "worst_emission_hz", cli_json_number(isnan(worst_dbc) ? NAN : worst_hz),
			 "evm_percent", cli_json_number(trial->evm_percent),
			 "evm_db", cli_json_number(evm_db(trial)),
			 "power_dbm", cli_json_number(compare_power_dbm(result, trial)),
			 "beyond_range_percent", cli_json_number(trial->beyond_percent),
			 "coefficients", cost.coefficients, "paper_flops", cost.paper_flops,
			 "paper_rate_hz", cost.paper_rate_hz, "paper_gflops", cost.paper_gflops,
			 "working_rate_hz", cost.working_rate_hz,
			 "total_gflops", cost.total_gflops);
}

static json_t *table_json(const struct compare_result *result, const struct compare_table *table)
{
	json_t *list = json_array();

	for (size_t i = 0; i < table->count; i++)
		json_array_append_new(list, trial_json(result, table->trials[i]));
	return list;
}

static int print_json(const struct compare_result *result)
{
	const struct sbdpd_amplifier_info *model = sbdpd_amplifier_describe(result->amplifier);
	json_t *sweep = json_array();

	for (size_t step = 0; step < result->steps; step++)
		json_array_append_new(sweep, json_pack("{so}", "methods",
						       table_json(result, &result->sweep[step])));
	return cli_json_print(json_pack("{s{sosf}sososfsfsoso}",
					"amplifier", "source", cli_json_text(model->source),
					"drive_db", model->drive_db,
					"plan", cli_json_plan(&result->plan),
					"bands", cli_json_bands(result->mask),
					"loss_db", result->loss_db,
					"limit_dbm_mhz", result->limit_dbm_mhz,
					"methods", table_json(result, &result->table),
					"sweep", sweep));
}

static void print_row(const struct compare_result *result, const struct sbdpd_trial *trial)
{
	struct sbdpd_cost cost = sbdpd_trial_running_cost(trial);

	printf("%-14s", compare_label(&trial->options).text);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (result->measured >> band & 1)
			printf(" %6.1f", trial->level_dbc[band]);
	printf(" %6.1f %6.1f", sbdpd_trial_worst_emission(trial, NULL), evm_db(trial));
	printf(" %6.2f %6.2f %6u  %7.2f %7.3f  %7.2f %7.2f\n", trial->evm_percent,
	       compare_power_dbm(result, trial), cost.coefficients, cost.paper_rate_hz / 1e6,
	       cost.paper_gflops, cost.working_rate_hz / 1e6, cost.total_gflops);
}

static void print_table(const struct compare_result *result)
{
	printf("%-14s", "");
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (result->measured >> band & 1)
			printf(" %6s", sbdpd_band_name(band));
	printf("  worst    EVM    EVM  power coeffs    paper's count   with resampling\n%-14s",
	       "method");
	for (int n = __builtin_popcount(result->measured); n; n--)
		printf(" %6s", "dBc");
	printf("    dBc     dB      %%    dBm            MS/s  GFLOPS     MS/s  GFLOPS\n");
	for (size_t i = 0; i < result->table.count; i++)
		print_row(result, result->table.trials[i]);
	printf("\nCosts are for %s; \"with resampling\" adds interpolation and mixing.\n",
	       cli_bands(result->mask).text);
	for (size_t i = 0; i < result->table.count; i++)
		if (result->table.trials[i]->options.method == SBDPD_METHOD_ALL)
			printf("The method all chose %s, and its costs are for those.\n",
			       cli_bands(as_it_ran(result->table.trials[i]).mask).text);
}

static void print_sweep(const struct compare_result *result)
{
	unsigned int band = __builtin_ctz(result->mask);

	printf("\n%s in dBm/MHz by output power; the limit is %g\n%7s", sbdpd_band_name(band),
	       result->limit_dbm_mhz, "dBm");
	for (size_t i = 0; i < result->sweep[0].count; i++)
		printf(" %14s", compare_label(&result->sweep[0].trials[i]->options).text);
	for (const struct compare_table *table = result->sweep;
	     table < result->sweep + result->steps; table++) {
		printf("\n%7.1f", compare_power_dbm(result, table->trials[0]));
		for (size_t i = 0; i < table->count; i++)
			printf(" %14.1f", worst_emission(result, table->trials[i], band));
	}
	printf("\n");
}

int compare_print(const struct compare_result *result)
{
	const struct sbdpd_plan *plan = &result->plan;

	if (cli_json)
		return print_json(result);
	cli_note("Amplifier: %s.", sbdpd_amplifier_describe(result->amplifier)->source);
	printf("Carriers at %s and %s, %s and %s wide; DAC at %s.\n\n",
	       cli_hz(plan->offset_hz[0]).text, cli_hz(plan->offset_hz[1]).text,
	       cli_hz(plan->width_hz[0]).text, cli_hz(plan->width_hz[1]).text,
	       cli_hz(plan->dac_rate_hz).text);
	print_table(result);
	if (result->steps)
		print_sweep(result);
	return CLI_OK;
}

static int save_with_limit(const struct compare_result *result, struct sbdpd_plot *plot,
			   const char *path)
{
	char label[40];

	snprintf(label, sizeof(label), "limit, %g dBm/MHz", result->limit_dbm_mhz);
	sbdpd_plot_add_limit(plot, label, -INFINITY, INFINITY, result->limit_dbm_mhz);
	return cli_plot_save(plot, path);
}

static const char *legend(const struct sbdpd_trial *trial, struct cli_text *room)
{
	*room = compare_label(&trial->options);
	return trial->options.method == SBDPD_METHOD_NONE ? "no predistortion" : room->text;
}

static void add_spectrum(struct sbdpd_plot *plot, const struct compare_result *result,
			 const struct sbdpd_trial *trial)
{
	double x[SBDPD_TRIAL_POINTS], y[SBDPD_TRIAL_POINTS];
	struct cli_text room;

	for (int i = 0; i < SBDPD_TRIAL_POINTS; i++) {
		x[i] = ((2.0 * i + 1) / SBDPD_TRIAL_POINTS - 1) * trial->edge_hz / 1e6;
		y[i] = compare_emission(result, trial, trial->density_dbc_mhz[i]);
	}
	sbdpd_plot_add(plot, legend(trial, &room), SBDPD_PLOT_LINE, x, y, SBDPD_TRIAL_POINTS);
}

int compare_plot_spectra(const struct compare_result *result, const char *path)
{
	struct sbdpd_plot *plot;
	char title[160];

	if (!path)
		return CLI_OK;
	snprintf(title, sizeof(title), "Simulated output at %.1f dBm, with %s treated",
		 result->power_dbm, cli_bands(result->mask).text);
	plot = sbdpd_plot_new(title, "Offset from the LO (MHz)", "Power density (dBm/MHz)");
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		struct sbdpd_band_info info = sbdpd_plan_band(&result->plan, band);

		if (result->measured >> band & 1)
			sbdpd_plot_add_span(plot, sbdpd_band_name(band),
					    (info.centre_hz - info.width_hz / 2) / 1e6,
					    (info.centre_hz + info.width_hz / 2) / 1e6);
	}
	for (size_t i = 0; i < result->table.count; i++)
		add_spectrum(plot, result, result->table.trials[i]);
	sbdpd_plot_set_floor(plot,
			     10 * round((result->power_dbm - result->loss_db - DEPTH_DB) / 10));
	return save_with_limit(result, plot, path);
}

int compare_plot_power(const struct compare_result *result, const char *path)
{
	unsigned int band = __builtin_ctz(result->mask);
	double x[COMPARE_MAX_STEPS], y[COMPARE_MAX_STEPS];
	struct sbdpd_plot *plot;
	struct cli_text room;
	char title[80];

	if (!path)
		return CLI_OK;
	snprintf(title, sizeof(title), "Simulated %s against transmit power, for each order",
		 sbdpd_band_name(band));
	plot = sbdpd_plot_new(title, "Power at the amplifier's output (dBm)",
			      result->loss_db ? "Spur's worst megahertz, after the loss (dBm/MHz)" :
						"Spur's worst megahertz (dBm/MHz)");
	for (size_t i = 0; i < result->sweep[0].count; i++) {
		for (size_t step = 0; step < result->steps; step++) {
			x[step] = compare_power_dbm(result, result->sweep[step].trials[i]);
			y[step] = worst_emission(result, result->sweep[step].trials[i], band);
		}
		sbdpd_plot_add(plot, legend(result->sweep[0].trials[i], &room), SBDPD_PLOT_POINTS,
			       x, y, result->steps);
	}
	return save_with_limit(result, plot, path);
}
