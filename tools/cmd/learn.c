// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdio.h>
#include <string.h>

#include <sbdpd/samples.h>

#include "shared/compliance.h"
#include "shared/emissions.h"
#include "shared/learning.h"
#include "shared/limits.h"
#include "shared/plan.h"
#include "shared/spectra.h"

static const char *output, *plot, *convergence_plot, *coefficient_plot;

static const struct cli_option options[] = {
	CLI_FILE("output", &output, "save the profile; needed with --rig or --amplifier",
		 .letter = 'o'),
	CLI_FILE("plot", &plot, "draw the spectrum, or the spurs, before and after, as SVG"),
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

/**
 * struct result - what is reported
 * @learner: the sub-bands that were learnt
 * @limits: those that each spur is held against, or NULL
 * @emissions: the whole spectrum, with the limits if it is judged in their place
 * @whole: the whole spectrum was worked on
 * @meter: with limits, every sub-band within reach, measured afterwards; otherwise NULL
 */
struct result {
	const struct sbdpd_learner *learner;
	const struct sbdpd_limits *limits;
	struct cli_emissions emissions;
	bool whole;
	struct sbdpd_meter *meter;
};

static const struct sbdpd_reading *after(const struct result *result, unsigned int band)
{
	return result->limits ? sbdpd_meter_reading(result->meter, band) :
			       sbdpd_learner_reading(result->learner, band, true);
}

static double suppression_db(const struct result *result, unsigned int band)
{
	const struct sbdpd_band_report *report = sbdpd_learner_report(result->learner, band);

	if (band >= SBDPD_BANDS && report->outcome != SBDPD_OUTCOME_LEARNT)
		return NAN;
	return report->before.level_dbc -
	       (band < SBDPD_BANDS ? sbdpd_reading_measurement(after(result, band)) :
				     &report->after)->level_dbc;
}

static json_t *json_learnt(const struct result *result, unsigned int band)
{
	const struct sbdpd_correction *correction = sbdpd_learner_correction(result->learner);
	const struct sbdpd_band_report *report = sbdpd_learner_report(result->learner, band);
	json_t *object;
	size_t terms;

	sbdpd_correction_terms(correction, band, &terms);
	object = json_pack("{ss,ss,si,si,si,so,si,so,s{so,so,so,so},so}",
			   "band", sbdpd_subband_name(band),
			   "outcome", outcomes[report->outcome].word, "terms", (int)terms,
			   "order", (int)sbdpd_correction_order(correction, band),
			   "taps", (int)sbdpd_correction_taps(correction, band),
			   "suppression_db", cli_json_number(suppression_db(result, band)),
			   "captures", (int)report->captures,
			   "air_s", cli_json_number(report->air_s),
			   "loop", "delay_s", cli_json_number(report->loop_delay_s),
			   "gain_db", cli_json_number(report->loop_gain_db),
			   "phase_deg", cli_json_number(report->loop_phase_deg),
			   "offset_hz", cli_json_number(report->loop_offset_hz),
			   "history", json_history(report));
	if (band < SBDPD_BANDS) {
		cli_json_level(object, "before",
			       sbdpd_learner_reading(result->learner, band, false));
		return object;
	}
	cli_json_figure(object, "before", result->emissions.survey[0], cli_band_figure(band));
	cli_json_figure(object, "after", result->emissions.survey[1], cli_band_figure(band));
	json_object_set_new(object, "centre_hz", cli_json_number(report->after.centre_hz));
	json_object_set_new(object, "width_hz", cli_json_number(report->after.width_hz));
	return object;
}

static int print_json(const struct result *result, const struct sbdpd_plan *plan)
{
	uint32_t breaches = cli_breaches(result->meter, result->limits, SBDPD_LIMITS_UNPROVEN) |
			    cli_emissions_breaches(&result->emissions);
	uint32_t mask = sbdpd_correction_mask(sbdpd_learner_correction(result->learner));
	json_t *bands = json_array(), *others = json_array();

	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		bool learnt = sbdpd_learner_report(result->learner, band);
		json_t *object;

		if (!after(result, band))
			continue;
		object = learnt ? json_learnt(result, band) :
				  json_pack("{ss}", "band", sbdpd_band_name(band));
		cli_json_level(object, "after", after(result, band));
		cli_json_compliance(object, result->limits, after(result, band));
		json_array_append_new(learnt ? bands : others, object);
	}
	for (unsigned int band = SBDPD_BANDS; band < SBDPD_SUBBANDS; band++)
		if (sbdpd_learner_report(result->learner, band))
			json_array_append_new(bands, json_learnt(result, band));
	return cli_json_print(json_pack("{so,so,so,so,so,so,so}", "plan", cli_json_plan(plan),
					"emissions", cli_json_emissions(&result->emissions),
					"mask", cli_json_bands(mask),
					"profile", cli_json_text(output), "bands", bands,
					"other_bands", others,
					"breaches", cli_json_bands(breaches)));
}

static void print_row(const struct result *result, unsigned int band)
{
	const struct sbdpd_band_report *report = sbdpd_learner_report(result->learner, band);
	const struct sbdpd_reading *before = sbdpd_learner_reading(result->learner, band, false);
	const struct sbdpd_correction *correction = sbdpd_learner_correction(result->learner);
	double after_dbc = sbdpd_reading_measurement(after(result, band))->level_dbc;

	printf("%-8s  ", sbdpd_band_name(band));
	if (report)
		printf("%6.1f dBc  %6.1f dBc  %5.1f dB  ", report->before.level_dbc, after_dbc,
		       round(10 * suppression_db(result, band)) / 10 + 0.0);
	else
		printf("%10s  %6.1f dBc  %8s  ", "-", after_dbc, "-");
	printf(sbdpd_correction_mask(correction) >> band & 1 ? "%5u" : "  off",
	       sbdpd_correction_order(correction, band));
	printf("  %8u  %-11s  %-11s", report ? report->captures : 0,
	       report ? cli_uncertainty(before).text : "-",
	       cli_uncertainty(after(result, band)).text);
	cli_print_compliance(result->limits, after(result, band));
	printf("%s\n", report ? outcomes[report->outcome].remark : "");
}

static void print_swept_row(const struct result *result, unsigned int band)
{
	const struct sbdpd_band_report *report = sbdpd_learner_report(result->learner, band);
	const struct sbdpd_correction *correction = sbdpd_learner_correction(result->learner);
	double uncertainty_db[2];

	printf("%-8s  ", sbdpd_subband_name(band));
	if (isnan(report->before.level_dbc + report->after.level_dbc)) {
		puts("not measured: the receiver cannot be tuned to show it");
		return;
	}
	for (int n = 0; n < 2; n++)
		printf("%6.1f dBc  ", sbdpd_emissions_level_db(result->emissions.survey[n],
							       cli_band_figure(band),
							       &uncertainty_db[n]));
	if (sbdpd_correction_mask(correction) >> band & 1)
		printf(band < SBDPD_IMAGE ? "%5.1f dB  %5u" : "%5.1f dB     on",
		       round(10 * suppression_db(result, band)) / 10 + 0.0,
		       sbdpd_correction_order(correction, band));
	else
		printf("%8s    off", "-");
	printf("  %8u  %-11s  %-11s%s\n", report->captures,
	       cli_uncertainty_text(uncertainty_db[0]).text,
	       cli_uncertainty_text(uncertainty_db[1]).text, outcomes[report->outcome].remark);
}

static void print_table(const struct result *result)
{
	printf("%-8s  %10s  %10s  %8s  %5s  %8s  %-11s  %-11s", "sub-band", "before", "after",
	       "down by", "order", "captures", "before is", "after is");
	cli_print_compliance_heading(result->limits);
	putchar('\n');
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (after(result, band))
			print_row(result, band);
	for (unsigned int band = SBDPD_BANDS; band < SBDPD_SUBBANDS; band++)
		if (sbdpd_learner_report(result->learner, band))
			print_swept_row(result, band);
	if (result->emissions.survey[0])
		putchar('\n');
	cli_print_emissions(&result->emissions);
}

static int report(const struct result *result, const struct sbdpd_plan *plan)
{
	struct cli_spectra spectra = { plan, result->limits, .label = { "before", "after" } };
	int status = CLI_OK;

	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		const struct sbdpd_band_report *learnt =
			sbdpd_learner_report(result->learner, band);

		if (!learnt)
			continue;
		spectra.spur[0][band] = &learnt->before;
		spectra.spur[1][band] = sbdpd_reading_measurement(after(result, band));
	}
	if (cli_json)
		status = print_json(result, plan);
	else
		print_table(result);
	if (!status)
		status = result->whole ? cli_plot_emissions(&result->emissions, plot) :
					 cli_plot_spectra(&spectra, plot);
	return status ?:
	       cli_plot_convergence(result->learner, result->limits, convergence_plot) ?:
	       cli_plot_coefficients(result->learner, coefficient_plot) ?:
	       cli_emissions_verdict(&result->emissions) ?:
	       cli_verdict(result->meter, plan, result->limits);
}

/* Cancelling one spur moves the others, so limits are held against all of them afresh. */
static bool judge(struct result *result, struct sbdpd_radio *radio)
{
	result->meter = sbdpd_meter_new_flags(radio, result->limits, cli_learning.capture_s,
					      SBDPD_LEARN_ANY_TERMS);
	if (!result->meter)
		return false;
	if (!result->whole)
		return !sbdpd_meter_measure(result->meter,
					    sbdpd_plan_bands(sbdpd_radio_plan(radio)));
	result->emissions.limits = result->limits;
	result->limits = NULL;
	result->emissions.survey[1] = sbdpd_meter_survey(result->meter);
	return result->emissions.survey[1];
}

static int judge_and_report(const struct sbdpd_learner *learner, struct sbdpd_radio *radio,
			    const struct sbdpd_limits *limits)
{
	const struct sbdpd_plan *plan = sbdpd_radio_plan(radio);
	struct result result = {
		learner, limits,
		{ { "before", "after" },
		  { sbdpd_learner_emissions(learner, false),
		    sbdpd_learner_emissions(learner, true) },
		  .corrected = sbdpd_correction_mask(sbdpd_learner_correction(learner)) >>
			       SBDPD_IM1_UPPER & 7 },
		.whole = cli_is_whole(plan, cli_learning.mask),
	};
	int status = CLI_OK;

	if (!result.emissions.survey[1])
		result.emissions.survey[0] = NULL;
	result.whole &= !!result.emissions.survey[0];
	if (limits && !judge(&result, radio))
		status = cli_fail("learnt, but not judged against the limits: %s",
				  sbdpd_last_error());
	status = status ?: report(&result, plan);
	sbdpd_meter_free(result.meter);
	return status;
}

static int save(const struct sbdpd_learner *learner)
{
	struct sbdpd_profile *profile = sbdpd_learner_profile(learner);
	int status = !profile || cli_profile_save(profile, output) ? cli_fail_library() : CLI_OK;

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
	if (cli_loop_on_files() || cli_cpu_share() || settings.mask == SBDPD_SUBBANDS_ALL)
		settings.flags |= SBDPD_LEARN_GROW;
	if (!cli_loop_is_rig())
		settings.flags |= SBDPD_LEARN_FREE_AIR |
				  (settings.air_s ? 0 : SBDPD_LEARN_EMISSIONS);
	learner = sbdpd_learner_new(radio, &settings);
	if (!learner)
		return cli_fail_library();
	sbdpd_learner_set_cpu_share(learner, cli_cpu_share());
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
		status = output ? save(learner) : CLI_OK;
	if (!status)
		status = judge_and_report(learner, radio, limits);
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
	    .summary = "learn coefficients that cancel the distortion",
	    .description =
		"Learns each sub-band afresh, on a device that is streaming, through a rig command, or on an amplifier model. It measures the loop's delay, gain and phase itself, with a weak pilot or from the carriers. A device is left with the new coefficients on.\n"
		"With two carriers it cancels IM3 unless told otherwise. --bands all cleans the whole spectrum, and is the default for one carrier and for three or more. ACLR, EVM and the worst emission are given before and after; through a rig, only for the whole spectrum.\n"
		"If learning cannot work, it names the cause and leaves the device and any existing profile as they were.\n"
		"Given limits, it then measures every spur that the DAC reaches, or else the whole spectrum. The exit status is 3 unless they are shown to be met; the coefficients are kept either way.",
	    .options = options,
	    .examples = {
		{ "Cancel both IM3 spurs on a device that is streaming",
		  "sbdpd learn -o profile.json --plot spurs.svg" },
		{ "Clean the whole spectrum with half of a CPU at most",
		  "sbdpd learn --bands all --cpu-share 50 --plot spectrum.svg" },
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
