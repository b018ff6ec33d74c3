// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include <sbdpd/text.h>

#include "cmd/compare/compare.h"
#include "shared/input.h"
#include "shared/model_range.h"
#include "shared/plan.h"
#include "shared/spectra.h"

#define IM3		(1U << SBDPD_IM3_UPPER | 1U << SBDPD_IM3_LOWER)
#define IM5		(1U << SBDPD_IM5_UPPER | 1U << SBDPD_IM5_LOWER)
#define LEARNT_METHODS	"paper-basis, full-basis, full-band, all"
#define ALL_METHODS	"inverse3, inverse5, mmse, decorrelation, " LEARNT_METHODS
#define SWEPT_METHODS	"full-basis:3,full-basis:5,full-basis:7,full-basis:9"
#define SWEEP_STEP_DB	2
#define SWEEP_DB	10
/* More of the time than this beyond the model's range shows in the results. */
#define BEYOND_PERCENT	0.01

struct method_list {
	struct sbdpd_trial_options options[COMPARE_MAX_METHODS];
	size_t count;
};

static struct compare_result result = { .mask = IM3, .power_dbm = 23, .limit_dbm_mhz = -30 };
static const char *amplifier_name, *method_names;
static const char *plot, *convergence_plot, *coefficient_plot, *power_plot;
static struct sbdpd_trial_options common;
static unsigned int full_band_taps;
static double drive_db, sweep_db;
static int16_t *input;
static size_t samples;

static int take_limit(const char *text)
{
	size_t length = strcspn(text, "/");
	char *level = strndup(text, length);
	bool good = level && !sbdpd_number_parse(level, "dB", &result.limit_dbm_mhz) &&
		    fabs(result.limit_dbm_mhz) <= 200 &&
		    (!text[length] || !strcasecmp(text + length, "/MHz"));

	free(level);
	return good ? CLI_OK : cli_usage("--limit '%s' is not like -30 or -30dBm/MHz", text);
}

static const struct cli_option method_options[] = {
	CLI_TEXT("methods", "LIST", &method_names,
		 "some of " ALL_METHODS
		 "; paper-basis, full-basis and full-band also as NAME:ORDER [every one]"),
	CLI_BANDS("bands", &result.mask,
		  "the spurs to treat; the method all chooses its own [im3+,im3-]", .spurs = true),
	CLI_UINT("order", &common.order, "the learnt methods' odd order [9]", .min = 3,
		 .max = SBDPD_MAX_ORDER),
	CLI_UINT("taps", &common.taps, "taps of the learnt sub-band methods [2]", .min = 1,
		 .max = SBDPD_MAX_TAPS),
	CLI_CHOICE("rule", "capture|block|sample", &common.rule, "how they learn [capture]"),
	CLI_UINT("full-band-taps", &full_band_taps, "taps of the full-band method [4]", .min = 1,
		 .max = 16),
	CLI_DB("backoff", &common.backoff_db, "by which it lowers the output [0]", .max = 20),
	CLI_END
};

static const struct cli_option plot_options[] = {
	CLI_FILE("plot", &plot, "draw each method's spectrum"),
	CLI_FILE("convergence-plot", &convergence_plot,
		 "draw the last learnt sub-band method's spurs, capture by capture"),
	CLI_FILE("coefficient-plot", &coefficient_plot, "draw its weights likewise"),
	CLI_FILE("power-plot", &power_plot, "draw the sweep, which this turns on"),
	CLI_END
};

static const struct cli_option options[] = {
	CLI_TEXT("amplifier", "MODEL", &amplifier_name,
		 "a model file from 'sbdpd fit', or ninth, cubic, fifth or gan [ninth]"),
	CLI_DB("drive", &drive_db, "drive the model this much harder [0]", .min = -60, .max = 60),
	CLI_NUMBER("power", "DBM", "dB", &result.power_dbm,
		   "the output power that this stands for [23 plus the drive]", .min = -100,
		   .max = 100),
	CLI_EACH("limit", "LEVEL", take_limit, "the emission limit [-30dBm/MHz]"),
	CLI_DB("loss", &result.loss_db, "from the amplifier to where the limit holds [0]",
	       .max = 200),
	CLI_DB("sweep", &sweep_db,
	       "also treat the first sub-band at drives down to this much lower, 2 dB apart [10], with --methods or else at orders 3 to 9",
	       .min = SWEEP_STEP_DB, .max = SWEEP_STEP_DB * (COMPARE_MAX_STEPS - 1)),
	CLI_GROUP("Methods", method_options),
	CLI_GROUP("Plots, as SVG", plot_options),
	CLI_GROUP("Carriers [two built-in LTE uplinks]", cli_input_options),
	CLI_GROUP("Plan [1 MHz wide at 10 and -10 MHz, and a rate to suit]", cli_plan_options),
	CLI_END
};

static int parse_method(const char *word, size_t length, struct sbdpd_trial_options *method)
{
	size_t name = strcspn(word, ":, ");
	char *end = NULL;

	for (method->method = 0; sbdpd_method_name(method->method); method->method++)
		if (strlen(sbdpd_method_name(method->method)) == name &&
		    !strncasecmp(word, sbdpd_method_name(method->method), name))
			break;
	if (name < length && compare_has_order(method->method))
		method->order = (uint32_t)fmax(1, fmin(99, strtol(word + name + 1, &end, 10)));
	if (!sbdpd_method_name(method->method) || (name < length && end != word + length))
		return cli_usage("\"%.*s\" is no method; choose from %s, or such as full-basis:5",
				 (int)length, word, ALL_METHODS);
	if (method->method == SBDPD_METHOD_FULL_BAND)
		method->taps = full_band_taps;
	return sbdpd_trial_check(method) ? cli_usage("%s", sbdpd_last_error()) : CLI_OK;
}

static int parse_methods(const char *names, uint32_t mask, struct method_list *list)
{
	*list = (struct method_list){ .count = 1 };
	for (const char *word = names + strspn(names, ", "); *word; word += strspn(word, ", ")) {
		struct sbdpd_trial_options method = common;
		size_t length = strcspn(word, ", ");

		method.mask = mask;
		if (parse_method(word, length, &method))
			return CLI_USAGE;
		if (list->count == COMPARE_MAX_METHODS)
			return cli_usage("--methods takes at most %d", COMPARE_MAX_METHODS - 1);
		if (method.method != SBDPD_METHOD_NONE)
			list->options[list->count++] = method;
		word += length;
	}
	return CLI_OK;
}

static int fill_table(struct compare_table *table, const struct method_list *list,
		      uint32_t measured, const char *stage)
{
	struct sbdpd_comparison *comparison;
	int status = CLI_OK;

	cli_progress(0, "%s", stage);
	comparison = sbdpd_comparison_new(result.amplifier, &result.plan, measured, input, samples);
	if (!comparison)
		return cli_fail_library();
	for (size_t i = 0; !status && i < list->count; i++) {
		struct cli_text label = compare_label(&list->options[i]);

		cli_progress((double)i / (double)list->count, "%s: %s", stage, label.text);
		table->trials[i] = sbdpd_comparison_try(comparison, &list->options[i]);
		if (table->trials[i])
			table->count++;
		else
			status = cli_fail("%s: %s", label.text, sbdpd_last_error());
	}
	sbdpd_comparison_free(comparison);
	cli_progress_clear();
	return status;
}

static int sweep(const struct method_list *list, uint32_t band_mask)
{
	size_t steps = (size_t)(sweep_db / SWEEP_STEP_DB) + 1;
	int status = CLI_OK;

	if (sbdpd_amplifier_add_drive(result.amplifier, -SWEEP_STEP_DB * (double)steps))
		return cli_fail_library();
	while (!status && result.steps < steps) {
		struct compare_table *table = &result.sweep[result.steps++];
		char stage[40];

		snprintf(stage, sizeof(stage), "drive %zu of %zu", result.steps, steps);
		sbdpd_amplifier_add_drive(result.amplifier, SWEEP_STEP_DB);
		status = fill_table(table, list, band_mask, stage);
		for (size_t i = 0; i < table->count; i++)
			sbdpd_trial_forget(table->trials[i]);
	}
	return status;
}

static void warn_of_doubts(void)
{
	if (result.table.trials[0]->beyond_percent > BEYOND_PERCENT)
		cli_warn("the input passes the model's range %.2g%% of the time; lower --drive",
			 result.table.trials[0]->beyond_percent);
	cli_model_range(result.amplifier, &result.plan, result.mask, NULL, 0);
	for (size_t i = 0; i < result.table.count; i++) {
		const struct sbdpd_trial *trial = result.table.trials[i];
		uint32_t off = trial->options.mask & ~trial->coeffs.mask;

		if (trial->options.method == SBDPD_METHOD_ALL &&
		    !sbdpd_correction_mask(sbdpd_trial_correction(trial)))
			cli_warn("all found nothing to gain");
		if (off && trial->options.method != SBDPD_METHOD_FULL_BAND)
			cli_warn("%s found nothing to gain in %s",
				 compare_label(&trial->options).text, cli_bands(off).text);
	}
}

static int plot_learning(void)
{
	struct sbdpd_limit limit = { -INFINITY, INFINITY, result.limit_dbm_mhz, 1e6 };
	struct sbdpd_limits limits = {
		.limit = &limit, .count = 1, .power_dbm = result.power_dbm - result.loss_db,
	};

	for (size_t i = result.table.count; i--;) {
		const struct sbdpd_learner *learner = result.table.trials[i]->learner;

		if (learner)
			return cli_plot_convergence(learner, &limits, convergence_plot) ?:
			       cli_plot_coefficients(learner, coefficient_plot);
	}
	if (convergence_plot || coefficient_plot)
		return cli_fail("convergence is not drawn, since neither basis was learnt");
	return CLI_OK;
}

static int compare(const struct method_list *listed, const struct method_list *swept)
{
	int status = compare_input(&result, &input, &samples);

	if (status)
		return status;
	if (sbdpd_amplifier_add_drive(result.amplifier, drive_db))
		return cli_fail_library();
	if (!cli_given("power"))
		result.power_dbm += drive_db;
	result.measured = result.mask | (sbdpd_plan_bands(&result.plan) & (IM3 | IM5));
	status = fill_table(&result.table, listed, result.measured, "comparing");
	if (!status && sweep_db)
		status = sweep(swept, result.mask & -result.mask);
	if (status)
		return status;
	warn_of_doubts();
	return compare_print(&result) ?: compare_plot_spectra(&result, plot) ?:
	       compare_plot_power(&result, power_plot) ?: plot_learning();
}

static void free_table(const struct compare_table *table)
{
	for (size_t i = 0; i < table->count; i++)
		sbdpd_trial_free(table->trials[i]);
}

static int run(char **operands)
{
	const char *const paths[] = { plot, convergence_plot, coefficient_plot, power_plot };
	const char *all = result.mask & IM3 ? ALL_METHODS : LEARNT_METHODS;
	struct method_list listed, swept;
	int status;

	if (!result.mask)
		return cli_usage("--bands needs a sub-band; for no predistortion, --methods none");
	if (power_plot && !sweep_db)
		sweep_db = SWEEP_DB;
	if (parse_methods(method_names ?: all, result.mask, &listed) ||
	    parse_methods(method_names ?: SWEPT_METHODS, result.mask & -result.mask, &swept))
		return CLI_USAGE;
	for (size_t i = 0; i < ARRAY_SIZE(paths); i++)
		if (paths[i] && sbdpd_path_check_writable(paths[i]))
			return cli_fail_library();
	result.amplifier = sbdpd_amplifier_open(amplifier_name);
	status = result.amplifier ? compare(&listed, &swept) : cli_fail_library();
	free_table(&result.table);
	for (size_t step = 0; step < result.steps; step++)
		free_table(&result.sweep[step]);
	sbdpd_amplifier_free(result.amplifier);
	free(input);
	return status;
}

CLI_COMMAND(compare,
	.summary = "compare methods of predistortion on an amplifier model",
	.description =
		"Sends two carriers through an amplifier model, without predistortion and with each method, and gives the spurs, the worst emission, EVM, output power and cost of each. It needs no radio and no options.\n"
		"The methods learn from the first half of the carriers and are judged on the second. The inverses and the two closed forms, mmse and decorrelation, read the model and treat only IM3. paper-basis and full-basis are what 'sbdpd learn' does for the spurs, and all is what it does with --bands all. full-band is a conventional predistorter.",
	.options = options,
	.examples = {
		{ "Compare all methods on the built-in amplifier",
		  "sbdpd compare --plot spectra.svg" },
		{ "Compare them on your amplifier and carriers",
		  "sbdpd compare --amplifier amplifier.json --cc1 a.sigmf-meta --cc2 b.sigmf-meta \\\n"
		  "--f1 20M --f2 -20M --rate 245.76M" },
		{ "See which order meets the limit at which power",
		  "sbdpd compare --power-plot power.svg" },
	},
	.json = true,
	.run = run,
)
