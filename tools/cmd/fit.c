// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/fit.h>

#include "shared/input.h"

/* A model that is this much worse on new samples has learnt the noise. */
#define OVERFIT_DB 3

enum { TX, RX, TEST_TX, TEST_RX, CAPTURES };

static const char *paths[CAPTURES], *model_path;
static struct sbdpd_fit_options shape = SBDPD_FIT_DEFAULTS;

static const struct cli_option options[] = {
	CLI_FILE("tx", &paths[TX], "what went into the amplifier", .required = true),
	CLI_FILE("rx", &paths[RX], "what came out of it", .required = true),
	CLI_FILE("test-tx", &paths[TEST_TX],
		 "another input, to judge the model [the last fifth of --tx, not fitted]"),
	CLI_FILE("test-rx", &paths[TEST_RX], "the output that goes with --test-tx"),
	CLI_FILE("output", &model_path, "the model file to write [only report]", .letter = 'o'),
	CLI_UINT("order", &shape.order, "the highest order, odd [9]", .min = 1,
		 .max = SBDPD_AMPLIFIER_MAX_ORDER),
	CLI_UINT("taps", &shape.taps, "delays for each order [as many as pay]", .min = 1,
		 .max = SBDPD_AMPLIFIER_MAX_DELAY + 1),
	CLI_UINT("cross", &shape.cross, "cross terms for lags up to N samples; 0 for none [2]",
		 .max = SBDPD_AMPLIFIER_MAX_LAG),
	CLI_GROUP("Raw and CSV files", cli_raw_options),
	CLI_END
};

/* How many delays the terms of @order have. */
static int taps_of(const struct sbdpd_amplifier_info *model, int order)
{
	int taps = 0;

	for (size_t i = 0; i < model->count; i++)
		taps += model->terms[i].order == order && !model->terms[i].lag_samples;
	return taps;
}

static json_t *json_bands(const struct sbdpd_amplifier *amplifier)
{
	json_t *list = json_array();
	double from_hz, to_hz;

	for (unsigned int i = 0; !sbdpd_amplifier_fitted_band(amplifier, i, &from_hz, &to_hz); i++)
		json_array_append_new(list, json_pack("[ff]", from_hz, to_hz));
	return list;
}

static int print_json(const struct sbdpd_fit *fit)
{
	const struct sbdpd_amplifier *amplifier = sbdpd_fit_get_amplifier(fit);
	const struct sbdpd_amplifier_info *model = sbdpd_amplifier_describe(amplifier);
	const struct sbdpd_fit_report *report = sbdpd_fit_get_report(fit);

	return cli_json_print(json_pack(
		"{sosisisisisIsfsfsfsfsfsfsfsososososIsIsI}",
		"model", cli_json_text(model_path),
		"order", shape.order, "taps", taps_of(model, (int)shape.order),
		"linear_taps", taps_of(model, 1), "cross", shape.cross,
		"terms", (json_int_t)model->count,
		"rate_hz", model->rate_hz,
		"delay_samples", report->delay_samples,
		"offset_hz", report->offset_hz,
		"clock_ppm", sbdpd_fit_get_clock_ppm(fit),
		"dc_dbc", sbdpd_fit_get_dc_dbc(fit),
		"max_amplitude", model->max_amplitude,
		"rms_amplitude", report->rms_amplitude,
		"fitted_bands_hz", json_bands(amplifier),
		"test_error_db", cli_json_number(report->test_error_db),
		"fitted_error_db", cli_json_number(report->fitted_error_db),
		"linear_error_db", cli_json_number(report->linear_error_db),
		"test_samples", (json_int_t)report->test_samples,
		"fitted_samples", (json_int_t)report->fitted_samples,
		"beyond_samples", (json_int_t)report->beyond_samples));
}

static int print_text(const struct sbdpd_fit *fit)
{
	const struct sbdpd_amplifier *amplifier = sbdpd_fit_get_amplifier(fit);
	const struct sbdpd_amplifier_info *model = sbdpd_amplifier_describe(amplifier);
	const struct sbdpd_fit_report *report = sbdpd_fit_get_report(fit);
	double from_hz, to_hz;

	printf("model:        order %u, taps %d (linear: %d), cross %u: %zu terms at %s\n",
	       shape.order, taps_of(model, (int)shape.order), taps_of(model, 1), shape.cross,
	       model->count, cli_hz(model->rate_hz).text);
	printf("alignment:    the output is %.2f samples late and %.1f Hz off\n",
	       fabs(report->delay_samples) < 0.005 ? 0 : report->delay_samples, report->offset_hz);
	printf("receiver:     its clock is %+.2f ppm off, and its DC offset is at %.0f dBc\n",
	       sbdpd_fit_get_clock_ppm(fit), sbdpd_fit_get_dc_dbc(fit));
	printf("test error:   %.1f dB on %llu samples not fitted (a plain gain: %.1f dB)\n",
	       report->test_error_db, (unsigned long long)report->test_samples,
	       report->linear_error_db);
	printf("fitted error: %.1f dB on %llu samples\n", report->fitted_error_db,
	       (unsigned long long)report->fitted_samples);
	printf("holds for:    input amplitudes from 0 to %.4g, fitted at an RMS of %.4g\n",
	       model->max_amplitude, report->rms_amplitude);
	if (report->beyond_samples)
		printf("beyond that:  %llu of the test samples\n",
		       (unsigned long long)report->beyond_samples);
	for (unsigned int i = 0; !sbdpd_amplifier_fitted_band(amplifier, i, &from_hz, &to_hz); i++)
		printf("%-13s %s to %s\n", i ? "" : "frequencies:", cli_hz(round(from_hz)).text,
		       cli_hz(round(to_hz)).text);
	return CLI_OK;
}

static int fit_signals(const struct sbdpd_signal *signals)
{
	const struct sbdpd_fit_report *report;
	struct sbdpd_fit *fit;
	char source[160];
	int status;

	snprintf(source, sizeof(source), "fitted to %s", paths[RX]);
	shape.source = source;
	cli_progress(-1, "fitting");
	fit = sbdpd_fit_new(signals, paths[TEST_TX] ? signals + TEST_TX : NULL, &shape);
	shape.source = NULL;
	cli_progress_clear();
	if (!fit)
		return cli_fail("%s and %s: %s", paths[TX], paths[RX], sbdpd_last_error());
	report = sbdpd_fit_get_report(fit);
	if (report->test_error_db > report->fitted_error_db + OVERFIT_DB)
		cli_warn("the model is %.1f dB worse on new samples; capture more, or try a smaller one",
			 report->test_error_db - report->fitted_error_db);
	if (model_path && sbdpd_amplifier_save(sbdpd_fit_get_amplifier(fit), model_path))
		status = cli_fail_library();
	else if (model_path && !strcmp(model_path, "-"))
		status = CLI_OK;
	else
		status = (cli_json ? print_json : print_text)(fit);
	sbdpd_fit_free(fit);
	return status;
}

static int run(char **operands)
{
	struct sbdpd_read_options how = cli_read_options();
	struct sbdpd_signal signals[CAPTURES] = {};
	int status = CLI_OK;

	if (!paths[TEST_TX] != !paths[TEST_RX])
		return cli_usage("--test-tx and --test-rx go together");
	if (!cli_given("taps"))
		shape.taps = 0;
	if (shape.order % 2 == 0)
		return cli_usage("--order must be odd");
	if (model_path && sbdpd_path_check_writable(model_path))
		return cli_fail_library();
	how.flags |= SBDPD_READ_ANY_LEVEL;
	for (int i = 0; !status && i < CAPTURES && paths[i]; i++) {
		if (sbdpd_signal_load(&signals[i], paths[i], &how))
			status = cli_fail_library();
		else if (signals[i].count > SBDPD_FIT_MAX_SAMPLES)
			cli_note("%s: using the first %u samples", paths[i], SBDPD_FIT_MAX_SAMPLES);
	}
	if (!status)
		status = fit_signals(signals);
	for (int i = 0; i < CAPTURES; i++)
		free(signals[i].samples);
	return status;
}

CLI_COMMAND(fit,
	.summary = "make an amplifier model from captures",
	.description =
		"Fits a memory polynomial with cross terms to an amplifier's input and output. The two captures need not be aligned: delay, phase, frequency offset, clock error and DC offset are found.\n"
		"It reports the error on samples that it did not fit, and the amplitudes and frequencies for which the model holds. compare, learn, measure, track and simulate take the model file, and warn beyond that range.",
	.options = options,
	.examples = {
		{ "Fit a model",
		  "sbdpd fit --tx in.sigmf-meta --rx out.sigmf-meta -o amplifier.json" },
		{ "Fit I,Q CSV files, and judge the model on a second pair",
		  "sbdpd fit --tx in.csv --rx out.csv --input-rate 640M \\\n"
		  "--test-tx in2.csv --test-rx out2.csv -o amplifier.json" },
	},
	.json = true,
	.run = run,
)
