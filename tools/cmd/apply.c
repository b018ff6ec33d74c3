// SPDX-License-Identifier: GPL-2.0-only
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/predistorter.h>
#include <sbdpd/profile.h>

#include "shared/input.h"
#include "shared/peaks.h"
#include "shared/plan.h"

/* A block stays in the second-level cache on its way from the engine to the output. */
#define BLOCK_DAC_SAMPLES	32768
#define CACHE_LINE_BYTES	64
/* Outputs are numbered by sub-band, and then comes the main DAC. */
#define MAIN			SBDPD_BANDS

#define OTHER_PLAN		"%s: the profile is for another plan: "

static const char *profile_path, *output_path[MAIN + 1], *output_format;
static unsigned int isa, bands;

struct job {
	struct sbdpd_plan plan;
	double dac_rate_hz;
	uint32_t mask;
	struct sbdpd_source *source;
	struct sbdpd_predistorter *engine;
	size_t block_samples;
	uint64_t samples;
	int16_t *in;
	struct output {
		char path[PATH_MAX];
		struct sbdpd_writer *writer;
		unsigned int ratio;
		double rate_hz;
		int16_t *iq;
	} output[MAIN + 1];
};

static int take_separate_output(const char *text)
{
	size_t length = strcspn(text, "=");
	char name[8];
	int band;

	snprintf(name, sizeof(name), "%.*s", (int)length, text);
	band = sbdpd_band_parse(name);
	if (band < 0 || !text[length] || !text[length + 1])
		return cli_usage("--separate-output: write it like im3+=im3.sigmf-meta");
	output_path[band] = text + length + 1;
	return 0;
}

static const struct cli_option options[] = {
	CLI_FILE("profile", &profile_path, "the plan and correction, from learn or save"),
	CLI_FILE("output", &output_path[MAIN],
		 "the DAC stream: SigMF, or raw for a name such as .cs16, or for -",
		 .letter = 'o', .required = true),
	CLI_TEXT("output-format", "FORMAT", &output_format,
		 "a sample type such as cf32 [by the extension, or ci16_le]"),
	CLI_EACH("separate-output", "BAND=FILE", take_separate_output,
		 "a separate DAC's stream [the output's name, as in tx.im3+.sigmf-meta]"),
	CLI_BANDS("bands", &bands,
		  "turn on only these, all that have terms, or none [the profile's mask]"),
	CLI_CHOICE("isa", "scalar|avx2|avx512|neon", &isa,
		   "the engine's path; all give the same bytes [the fastest]"),
	CLI_GROUP("Input", cli_input_options),
	CLI_GROUP("Plan, without a profile", cli_plan_options),
	CLI_END
};

/* Slower carriers could be raised to the plan's rate, but are more likely the wrong files. */
static int check_carrier_rate(struct job *job, const struct sbdpd_plan *learnt)
{
	struct sbdpd_plan natural = *learnt;

	natural.carrier_rate_hz = 0;
	if (cli_given("carrier-rate") || sbdpd_plan_is_composite(learnt) ||
	    sbdpd_plan_is_composite(&job->plan) || sbdpd_source_suggest(job->source, &natural) ||
	    natural.carrier_rate_hz == learnt->carrier_rate_hz)
		return CLI_OK;
	return cli_fail(OTHER_PLAN
			"its carrier rate is %s, not %s; to raise the carriers to it, give --carrier-rate %u",
			profile_path, cli_hz(learnt->carrier_rate_hz).text,
			cli_hz(natural.carrier_rate_hz).text, learnt->carrier_rate_hz);
}

static int use_profile(struct job *job, const struct sbdpd_profile *profile)
{
	job->plan = *sbdpd_profile_plan(profile);
	cli_plan_overlay(&job->plan);
	if (sbdpd_profile_match(profile, &job->plan))
		return cli_fail("%s: %s", profile_path, sbdpd_last_error());
	if (sbdpd_source_set_plan(job->source, &job->plan))
		return cli_fail(OTHER_PLAN "%s", profile_path, sbdpd_last_error());
	return check_carrier_rate(job, sbdpd_profile_plan(profile));
}

static int start_engine(struct job *job, const struct sbdpd_profile *profile)
{
	struct sbdpd_correction *correction;
	bool failed;

	correction = sbdpd_correction_new(profile ? sbdpd_profile_correction(profile) : NULL);
	if (!correction)
		return cli_fail_library();
	job->mask = cli_given("bands") ? bands : sbdpd_correction_mask(correction);
	if (job->mask == SBDPD_SUBBANDS_ALL)
		job->mask = sbdpd_correction_subbands(correction) & sbdpd_plan_subbands(&job->plan);
	sbdpd_correction_set_mask(correction, job->mask);
	job->engine = sbdpd_predistorter_new(&job->plan);
	failed = !job->engine ||
		 sbdpd_predistorter_set_correction(job->engine, correction, NULL, NULL) ||
		 (cli_given("isa") && sbdpd_predistorter_set_isa(job->engine, isa));
	sbdpd_correction_free(correction);
	return failed ? cli_fail_library() : CLI_OK;
}

static int make_engine(struct job *job)
{
	struct sbdpd_profile *profile = profile_path ? sbdpd_profile_open(profile_path) : NULL;
	int status;

	if (profile_path && !profile)
		return cli_fail_library();
	status = profile ? use_profile(job, profile) : cli_plan(&job->plan, job->source, 0);
	job->dac_rate_hz = cli_dac_rate(&job->plan, profile);
	status = status ?: start_engine(job, profile);
	sbdpd_profile_free(profile);
	return status;
}

static int name_output(struct job *job, unsigned int index)
{
	const char *whole = output_path[MAIN], *dot = strrchr(whole, '.');
	char *path = job->output[index].path;

	if (!dot || strchr(dot, '/'))
		dot = whole + strlen(whole);
	if (output_path[index])
		snprintf(path, PATH_MAX, "%s", output_path[index]);
	else if (strcmp(whole, "-") != 0 && strncmp(whole, "/dev/", 5) != 0)
		snprintf(path, PATH_MAX, "%.*s.%s%s", (int)(dot - whole), whole,
			 sbdpd_band_name(index), dot);
	else
		return cli_usage("%s goes to a DAC of its own; give --separate-output %s=FILE",
				 sbdpd_band_name(index), sbdpd_band_name(index));
	for (unsigned int other = 0; other < index; other++)
		if (!strcmp(path, job->output[other].path) && strcmp(path, "/dev/null") != 0)
			return cli_usage("two DACs cannot both go to %s", path);
	return cli_check_sample_output(path);
}

static int16_t *new_block(size_t values)
{
	size_t lines = values * sizeof(int16_t) / CACHE_LINE_BYTES + 1;

	return aligned_alloc(CACHE_LINE_BYTES, lines * CACHE_LINE_BYTES);
}

static int open_output(struct job *job, unsigned int index)
{
	struct sbdpd_write_options how = { .format = output_format };
	unsigned int ratio = sbdpd_plan_timing(&job->plan).ratio;
	struct output *output = &job->output[index];
	int status;

	if (index != MAIN && !(job->plan.separate >> index & 1))
		return output_path[index] ? cli_usage("the plan gives %s no DAC of its own",
						      sbdpd_band_name(index)) : CLI_OK;
	status = name_output(job, index);
	if (status)
		return status;
	output->ratio = index == MAIN ? ratio : sbdpd_plan_band(&job->plan, index).oversampling;
	output->iq = new_block(2 * job->block_samples * output->ratio);
	if (!output->iq)
		return cli_fail("out of memory");
	output->rate_hz = job->dac_rate_hz / round((double)ratio / output->ratio);
	how.rate_hz = output->rate_hz;
	output->writer = sbdpd_writer_open(output->path, &how);
	return output->writer ? CLI_OK : cli_fail_library();
}

static int run_block(struct job *job, size_t samples)
{
	struct sbdpd_buffers buffers = { .in = job->in, .dac = job->output[MAIN].iq };

	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		buffers.separate[band] = job->output[band].iq;
	sbdpd_predistorter_run(job->engine, &buffers, samples);
	job->samples += samples;
	for (struct output *output = job->output; output <= job->output + MAIN; output++)
		if (output->writer &&
		    sbdpd_writer_write_ci16(output->writer, output->iq, samples * output->ratio))
			return -1;
	return 0;
}

/* The tail of silence makes the stream the one that the kernel sends when it is closed. */
static int stream(struct job *job)
{
	size_t tail = sbdpd_plan_timing(&job->plan).tail_samples;
	double length = (double)sbdpd_source_length(job->source);
	ssize_t got;

	while ((got = sbdpd_source_read(job->source, job->in, job->block_samples))) {
		if (got < 0 || run_block(job, got))
			return cli_fail_library();
		cli_progress((double)job->samples / length, "%.1f s of signal",
			     (double)job->samples / job->plan.carrier_rate_hz);
	}
	if (cli_source_confirm(job->source))
		return CLI_FAILED;
	memset(job->in, 0,
	       job->block_samples * sbdpd_source_stride(job->source) * sizeof(*job->in));
	for (size_t step; tail; tail -= step) {
		step = tail < job->block_samples ? tail : job->block_samples;
		if (run_block(job, step))
			return cli_fail_library();
	}
	for (struct output *output = job->output; output <= job->output + MAIN; output++)
		if (output->writer && sbdpd_writer_commit(output->writer))
			return cli_fail_library();
	return CLI_OK;
}

static json_t *json_peaks(const struct cli_peaks *peaks)
{
	return json_pack("{s:b, s:I, s:f, s:f}", "warning", cli_peaks_passed(peaks),
			 "samples", (json_int_t)peaks->over_peak, "share", cli_peaks_share(peaks),
			 "excess_db", peaks->excess_db);
}

static int report_json(const struct job *job, struct sbdpd_clips clips,
		       const struct cli_peaks *peaks)
{
	struct sbdpd_timing timing = sbdpd_plan_timing(&job->plan);
	json_t *outputs = json_array();

	for (unsigned int n = 0; n <= MAIN; n++) {
		unsigned int index = (n + MAIN) % (MAIN + 1);
		const struct output *output = &job->output[index];

		if (output->writer)
			json_array_append_new(outputs, json_pack("{s:o, s:s?, s:I, s:f, s:I}",
				"path", cli_json_text(output->path), "band", sbdpd_band_name(index),
				"rate_hz", (json_int_t)round(output->rate_hz),
				"exact_rate_hz", output->rate_hz,
				"samples", (json_int_t)job->samples * output->ratio));
	}
	return cli_json_print(
		json_pack("{s:o, s:o, s:o, s:s, s:I, s:[f, f], s:I, s:I, s:o}", "outputs", outputs,
			  "plan", cli_json_plan(&job->plan), "mask",
			  cli_json_bands(job->mask), "isa",
			  sbdpd_isa_name(sbdpd_predistorter_isa(job->engine)), "delay_dac_samples",
			  ((json_int_t)timing.split_samples + timing.delay_samples) * timing.ratio,
			  "padding_s", sbdpd_source_padding(job->source, 0),
			  sbdpd_source_padding(job->source, 1), "saturations",
			  (json_int_t)clips.saturations, "caps", (json_int_t)clips.caps,
			  "over_peak", json_peaks(peaks)));
}

static int report(const struct job *job)
{
	struct sbdpd_clips clips = sbdpd_predistorter_clips(job->engine);
	struct cli_peaks peaks = { &job->plan, job->mask, .samples = job->samples };

	peaks.over_peak = sbdpd_predistorter_over_peak(job->engine, &peaks.excess_db);
	cli_peaks_warn(&peaks);
	if (clips.saturations)
		cli_warn("%llu values were held at full scale; lower the carriers' level",
			 (unsigned long long)clips.saturations);
	if (cli_json)
		return report_json(job, clips, &peaks);
	for (unsigned int index = 0; index <= MAIN; index++) {
		const struct output *output = &job->output[index];
		uint32_t mask = index == MAIN ? ~job->plan.separate : 1U << index;

		if (output->writer && strcmp(output->path, "-") != 0)
			cli_note("%s: %llu samples at %s; sub-bands on: %s.", output->path,
				 (unsigned long long)job->samples * output->ratio,
				 cli_hz(output->rate_hz).text,
				 cli_bands(job->mask & mask).text);
	}
	return CLI_OK;
}

static int apply(struct job *job)
{
	int status = make_engine(job);

	if (status)
		return status;
	job->block_samples = BLOCK_DAC_SAMPLES / sbdpd_plan_timing(&job->plan).ratio;
	job->in = new_block(job->block_samples * sbdpd_source_stride(job->source));
	if (!job->in)
		return cli_fail("out of memory");
	for (unsigned int index = 0; index <= MAIN && !status; index++)
		status = open_output(job, index);
	if (!status)
		status = stream(job);
	return status ? status : report(job);
}

static int run(char **operands)
{
	static struct job job;
	int status;

	if (!profile_path && !cli_plan_given() && !cli_given("bands"))
		return cli_usage(
			"it needs --profile FILE, or a plan to send the carriers as they are");
	status = cli_source_open(&job.source);
	if (!status)
		status = apply(&job);
	for (unsigned int index = 0; index <= MAIN; index++) {
		sbdpd_writer_free(job.output[index].writer);
		free(job.output[index].iq);
	}
	free(job.in);
	sbdpd_predistorter_free(job.engine);
	if (status)
		sbdpd_source_free(job.source);
	else
		cli_source_close(job.source);
	return status;
}

CLI_COMMAND(apply,
	.summary = "predistort files into a DAC stream",
	.description =
		"Runs the engine on files, and writes the same bytes that the kernel hands to the DMA. The stream is a little longer than the input, since the filters' delay comes first and their tail last.\n"
		"It takes one carrier, two, or a composite stream of any number. Two may differ in rate and in length; the shorter one goes on as silence. Given a plan and no profile, it combines the carriers without predistortion. Given both, it checks that they agree.",
	.options = options,
	.examples = {
		{ "Predistort two recordings",
		  "sbdpd apply --cc1 cc1.sigmf-meta --cc2 cc2.sigmf-meta \\\n"
		  "--profile profile.json -o tx.sigmf-meta" },
		{ "Predistort one carrier",
		  "sbdpd apply --cc1 dab.sigmf-meta --profile profile.json -o tx.sigmf-meta" },
		{ "Predistort a pipe that already holds the carriers",
		  "modem | sbdpd apply --composite - --input-format cs16 \\\n"
		  "--input-rate 61.44M --profile profile.json -o - | transmitter" },
		{ "Combine two carriers without predistortion",
		  "sbdpd apply --cc1 cc1.sigmf-meta --cc2 cc2.sigmf-meta \\\n"
		  "--f1 5M --f2 -5M --rate 61.44M -o plain.sigmf-meta" },
	},
	.json = true,
	.run = run,
)
