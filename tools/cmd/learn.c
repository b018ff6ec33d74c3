// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdio.h>
#include <string.h>

#include <sbdpd/samples.h>

#include "shared/compliance.h"
#include "shared/learning.h"
#include "shared/limits.h"
#include "shared/spectra.h"

static const char *output, *plot, *convergence_plot, *coefficient_plot;

static const struct cli_option options[] = {
	CLI_FILE("output", &output, "save the profile; needed with --rig or --amplifier",
		 .letter = 'o'),
	CLI_FILE("plot", &plot, "draw the spurs before and after, as SVG"),
	CLI_FILE("convergence-plot", &convergence_plot, "draw each spur capture by capture"),
	CLI_FILE("coefficient-plot", &coefficient_plot, "draw the weights capture by capture"),
	CLI_SECONDS("air-time", &cli_learning.air_s,
		    "the most time on air for each sub-band [78 ms; through a quiet rig, 25.6]",
		    .min = 1e-4, .max = 100),
	CLI_GROUP("Learning", cli_learning_options),
	CLI_GROUP("Limits", cli_limit_options),
	CLI_GROUP("Margins for --auto", cli_margin_options),
	CLI_GROUP(NULL, cli_loop_options),
	CLI_END
};

static const struct {
	const char *word;
	const char *remark;
} outcomes[] = {
	[SBDPD_OUTCOME_NONE] = { "none", "" },
	[SBDPD_OUTCOME_LEARNT] = { "learnt", "" },
	[SBDPD_OUTCOME_QUIET] = { "below_noise", "  left off: below the receiver's noise" },
	[SBDPD_OUTCOME_WITHIN_LIMITS] = { "within_limits", "  left off: within the limits" },
	[SBDPD_OUTCOME_NO_GAIN] = { "no_gain", "  left off: no coefficients lowered it" },
};

static void on_event(void *context, const struct sbdpd_event *event)
{
	unsigned int *captures = context;

	if (event->kind == SBDPD_EVENT_CAPTURE)
		cli_progress(-1, "capture %u, %s", ++*captures, event->text);
	else
		cli_note("%s", event->text);
}

static json_t *json_history(const struct sbdpd_band_report *report)
{
	json_t *history = json_array();

	for (size_t i = 0; i < report->points; i++)
		json_array_append_new(history,
				      json_pack("{so,so}",
						"air_s", cli_json_number(report->history[i].air_s),
						"level_dbc",
						cli_json_number(report->history[i].level_dbc)));
	return history;
}

static json_t *json_band(const struct sbdpd_learner *learner, unsigned int band,
			 const struct sbdpd_limits *limits)
{
	const struct sbdpd_band_coeffs *coeffs = &sbdpd_learner_coeffs(learner)->band[band];
	const struct sbdpd_band_report *report = sbdpd_learner_report(learner, band);
	json_t *object;

	object = json_pack("{ss,ss,si,si,so,so,so,si,so,s{so,so,so,so},so}",
			   "band", sbdpd_band_name(band), "outcome", outcomes[report->outcome].word,
			   "order", (int)coeffs->order, "taps", (int)coeffs->taps,
			   "before_dbc", cli_json_number(report->before.level_dbc),
			   "after_dbc", cli_json_number(report->after.level_dbc),
			   "suppression_db",
			   cli_json_number(report->before.level_dbc - report->after.level_dbc),
			   "captures", (int)report->captures,
			   "air_s", cli_json_number(report->air_s),
			   "loop", "delay_s", cli_json_number(report->loop_delay_s),
			   "gain_db", cli_json_number(report->loop_gain_db),
			   "phase_deg", cli_json_number(report->loop_phase_deg),
			   "offset_hz", cli_json_number(report->loop_offset_hz),
			   "history", json_history(report));
	cli_json_compliance(object, limits, &report->after);
	return object;
}

static int print_json(const struct sbdpd_learner *learner, const struct cli_spectra *spectra)
{
	json_t *bands = json_array();

	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (spectra->spur[0][band])
			json_array_append_new(bands, json_band(learner, band, spectra->limits));
	return cli_json_print(json_pack("{so,so,so,so}", "plan", cli_json_plan(spectra->plan),
					"mask", cli_json_bands(sbdpd_learner_coeffs(learner)->mask),
					"profile", cli_json_text(output), "bands", bands));
}

static void print_table(const struct sbdpd_learner *learner, const struct sbdpd_limits *limits)
{
	printf("%-8s  %10s  %10s  %8s  %5s  %8s", "sub-band", "before", "after", "down by", "order",
	       "captures");
	cli_print_compliance_heading(limits);
	putchar('\n');
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		const struct sbdpd_band_report *report = sbdpd_learner_report(learner, band);
		unsigned int order = sbdpd_learner_coeffs(learner)->band[band].order;

		if (!report)
			continue;
		printf("%-8s  %6.1f dBc  %6.1f dBc  %5.1f dB  ", sbdpd_band_name(band),
		       report->before.level_dbc, report->after.level_dbc,
		       round(10 * (report->before.level_dbc - report->after.level_dbc)) / 10 + 0.0);
		printf(order ? "%5u" : "  off", order);
		printf("  %8u", report->captures);
		cli_print_compliance(limits, &report->after);
		printf("%s\n", outcomes[report->outcome].remark);
	}
}

static int report(const struct sbdpd_learner *learner, const struct sbdpd_plan *plan,
		  const struct sbdpd_limits *limits)
{
	struct cli_spectra spectra = { plan, limits, .label = { "before", "after" } };
	int status = CLI_OK;

	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		const struct sbdpd_band_report *result = sbdpd_learner_report(learner, band);

		if (!result)
			continue;
		spectra.spur[0][band] = &result->before;
		spectra.spur[1][band] = &result->after;
		if (limits && sbdpd_limits_judge(limits, &result->after).margin_db < 0)
			cli_warn("%s still breaks a limit; lower the power, or try more taps",
				 sbdpd_band_name(band));
	}
	if (cli_json)
		status = print_json(learner, &spectra);
	else
		print_table(learner, limits);
	return status ?: cli_plot_spectra(&spectra, plot) ?:
	       cli_plot_convergence(learner, limits, convergence_plot) ?:
	       cli_plot_coefficients(learner, coefficient_plot);
}

static int save(const struct sbdpd_learner *learner, const struct sbdpd_plan *plan)
{
	struct sbdpd_profile *profile = sbdpd_profile_new(plan, sbdpd_learner_coeffs(learner));
	int status = !profile || sbdpd_profile_save(profile, output) ? cli_fail_library() : CLI_OK;

	sbdpd_profile_free(profile);
	return status;
}

static int learn(struct sbdpd_radio *radio, const struct sbdpd_limits *limits)
{
	struct sbdpd_learn_options settings = cli_learning;
	struct sbdpd_learner *learner;
	unsigned int captures = 0;
	int result, status;

	settings.on_event = on_event;
	settings.context = &captures;
	/* On a device, more weights would be a load on the kernel that nobody asked for. */
	settings.flags = (cli_loop_is_rig() ? 0 : SBDPD_LEARN_FREE_AIR) |
			 (cli_loop_on_files() ? SBDPD_LEARN_GROW : 0);
	learner = sbdpd_learner_new(radio, &settings);
	if (!learner)
		return cli_fail_library();
	cli_catch_signals();
	do
		result = sbdpd_learner_step(learner);
	while (result > 0 && !cli_interrupted());
	cli_progress_clear();

	if (result && cli_interrupted())
		status = cli_fail("interrupted; nothing has changed");
	else if (result)
		status = cli_fail_library();
	else
		status = output ? save(learner, sbdpd_radio_plan(radio)) : CLI_OK;
	if (!status)
		status = report(learner, sbdpd_radio_plan(radio), limits);
	sbdpd_learner_free(learner);
	return status;
}

static int run(char **operands)
{
	const char *const paths[] = { output, plot, convergence_plot, coefficient_plot };
	const struct sbdpd_limits *limits = NULL;
	struct cli_loop loop = { 0 };
	int status;

	if (cli_loop_on_files() && !output)
		return cli_usage("with --rig or --amplifier, name the profile to write with -o");
	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		if (paths[i] && !strcmp(paths[i], "-"))
			return cli_usage("the report goes to standard output; name a file");
		if (paths[i] && sbdpd_path_check_writable(paths[i]))
			return cli_fail_library();
	}
	status = cli_loop_open(&loop, cli_learning.mask) ?: cli_limits(&loop, &limits) ?:
		 cli_learning_settle(limits) ?: learn(loop.radio, limits);
	cli_loop_close(&loop);
	return status;
}

CLI_COMMAND(learn,
	    .summary = "learn coefficients that cancel the spurs",
	    .description =
		"Learns each sub-band afresh, on a device that is streaming, through a rig command, or on an amplifier model. It measures the loop's delay, gain and phase itself, with a weak pilot. A device is left with the new coefficients on.\n"
		"If learning cannot work, it names the cause and leaves the device and any existing profile as they were.",
	    .options = options,
	    .examples = {
		{ "Cancel both IM3 spurs on a device that is streaming",
		  "sbdpd learn -o profile.json --plot spurs.svg" },
		{ "Turn on only what the limits need",
		  "sbdpd learn --auto --power 23 --limit -30dBm/MHz" },
		{ "Learn through a signal generator and an analyser",
		  "sbdpd learn --cc1 a.sigmf-meta --cc2 b.sigmf-meta --f1 5M --f2 -5M \\\n"
		  "--rate 61.44M --rig ./play-and-record --rig-max-rate 15.36M -o profile.json" },
		{ "Precompute coefficients from a model that 'sbdpd fit' made",
		  "sbdpd learn --composite both.sigmf-meta --amplifier pa.json -o profile.json" },
	    },
	    .json = true,
	    .run = run)
