// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <sbdpd/sender.h>

#include "shared/background.h"
#include "shared/device.h"
#include "shared/input.h"
#include "shared/peaks.h"
#include "shared/plan.h"

/* A file of up to this many values is repeated from memory, and a longer one read again. */
#define KEPT_VALUES (1 << 22)

static struct sbdpd_test_carrier test = SBDPD_TEST_CARRIER_DEFAULTS;
static bool generate, repeat, loop;

static const struct cli_option test_options[] = {
	CLI_FLAG("generate", &generate, "send LTE-like carriers that fill the plan's widths"),
	CLI_DB("level", &test.level_dbfs, "each one's power against full scale [-16]",
	       .min = -90, .max = -6),
	CLI_SECONDS("duration", &test.seconds, "their length [10 ms]", .min = 1e-4, .max = 60),
	CLI_NUMBER("duty", "SHARE", NULL, &test.duty, "of each millisecond that they are on [1]",
		   .min = 0.01, .max = 1),
	CLI_UINT("seed", &test.seed, "picks their data [1]"),
	CLI_END
};

static const struct cli_option options[] = {
	CLI_GROUP(NULL, cli_device_options),
	CLI_FLAG("repeat", &repeat, "stream the input again and again, until a signal"),
	CLI_FLAG("loop", &loop, "predistort it once and let the DMA repeat it, until a signal"),
	CLI_GROUP(NULL, cli_background_options),
	CLI_GROUP("Input", cli_input_options),
	CLI_GROUP("Test carriers", test_options),
	CLI_GROUP("Plan, where the device's is missing or is to change", cli_plan_options),
	CLI_END
};

/**
 * struct job - one run of the subcommand; lengths are in carrier samples
 * @device: the device
 * @info: its state
 * @sender: its stream
 * @source: the files, or NULL
 * @stride: values for each carrier sample
 * @scale: the sender's samples for each carrier sample
 * @waveform: the whole input, or NULL if it is read as it is sent
 * @length: of the input, or -1 if unknown
 * @sent: how much has been queued
 */
struct job {
	struct sbdpd_device *device;
	struct sbdpd_device_info info;
	struct sbdpd_sender *sender;
	struct sbdpd_source *source;
	size_t stride;
	size_t scale;
	int16_t *waveform;
	int64_t length;
	uint64_t sent;
};

static int choose_plan(struct job *job, struct sbdpd_plan *plan)
{
	int status = CLI_OK;

	*plan = job->info.plan;
	if (!cli_plan_given() && !job->source)
		status = cli_device_needs_plan(&job->info);
	else if (cli_plan_given() || !plan->dac_rate_hz)
		status = cli_plan(plan, job->source, 0);
	if (!status && job->source && sbdpd_source_set_plan(job->source, plan))
		status = cli_fail_library();
	if (status)
		return status;
	job->scale = sbdpd_plan_is_composite(plan) ? plan->dac_rate_hz / plan->carrier_rate_hz : 1;
	job->stride = sbdpd_plan_input_values(plan);
	return CLI_OK;
}

static int prepare_input(struct job *job, const struct sbdpd_plan *plan)
{
	if (job->source) {
		/* A close watch could make the stream underrun. */
		sbdpd_source_watch(job->source, false);
		job->length = sbdpd_source_length(job->source);
		if (!loop && !(repeat && job->length * (int64_t)job->stride <= KEPT_VALUES))
			return CLI_OK;
		job->length = sbdpd_source_load(job->source, &job->waveform, 0);
		if (job->length >= 0)
			return cli_source_confirm(job->source);
	} else {
		job->length = sbdpd_test_input(&job->waveform, plan, &test);
	}
	return job->length < 0 ? cli_fail_library() : CLI_OK;
}

static int transmit(struct job *job, const int16_t *values, size_t samples)
{
	double rate_hz = job->info.plan.carrier_rate_hz;
	bool endless = repeat || job->length <= 0;

	for (size_t left = samples * job->scale; left && !cli_interrupted();) {
		ssize_t queued = sbdpd_sender_write(job->sender, values, left);

		if (queued < 0)
			return cli_fail_library();
		values += queued * (job->stride / job->scale);
		left -= queued;
	}
	job->sent += samples;
	cli_background_ready();
	if (!cli_quiet)
		cli_progress(endless ? -1 : (double)job->sent / (double)job->length, "%.3f s sent",
			     (double)job->sent / rate_hz);
	return CLI_OK;
}

static int stream_waveform(struct job *job)
{
	size_t length = job->length, at = 0;
	int status = CLI_OK;

	while (!status && at < length && !cli_interrupted()) {
		size_t samples = length - at < job->info.block_samples ? length - at :
				 job->info.block_samples;

		status = transmit(job, job->waveform + at * job->stride, samples);
		at += samples;
		if (at == length && repeat)
			at = 0;
	}
	return status;
}

static int stream_source(struct job *job)
{
	int16_t *block = calloc(job->info.block_samples, job->stride * sizeof(*block));
	int status = block ? CLI_OK : cli_fail("out of memory");

	while (!status && !cli_interrupted()) {
		ssize_t samples = sbdpd_source_read(job->source, block, job->info.block_samples);

		if (samples > 0)
			status = transmit(job, block, samples);
		else if (cli_interrupted() || (!samples && !repeat))
			break;
		else if (samples < 0 || sbdpd_source_rewind(job->source))
			status = cli_fail_library();
	}
	free(block);
	return status;
}

static int stream_loop(struct job *job)
{
	if (sbdpd_sender_loop(job->sender, job->waveform, job->length * job->scale))
		return cli_fail_library();
	cli_background_ready();
	cli_note("%s is looping; press Ctrl-C to stop", job->info.name);
	while (!cli_interrupted()) {
		if (sbdpd_device_get_correction(job->device, &job->info, NULL))
			return cli_fail_library();
		if (job->info.stream == SBDPD_DEVICE_FAILED)
			return cli_fail("the DMA of %s has failed; see dmesg", job->info.name);
		if (job->info.stream == SBDPD_DEVICE_IDLE)
			return cli_fail("another program has ended the loop on %s", job->info.name);
		sleep(1);
	}
	return CLI_OK;
}

/* An older driver does not count them. */
static uint64_t count_over_peak(const struct job *job)
{
	uint64_t count;

	return sbdpd_device_read_counter(job->device, "over_peak", &count) ? 0 : count;
}

static void warn_of_peaks(struct job *job, uint64_t before)
{
	struct cli_peaks peaks = { &job->info.plan, .samples = job->sent };
	uint64_t after = count_over_peak(job);

	if (after <= before || sbdpd_device_get_correction(job->device, &job->info, NULL))
		return;
	peaks.mask = job->info.mask;
	peaks.over_peak = after - before;
	cli_peaks_warn(&peaks);
}

static int stream(struct job *job)
{
	uint64_t over_peak = count_over_peak(job);
	struct sbdpd_device_stats before, after;
	int status;

	if (sbdpd_device_get_correction(job->device, &job->info, NULL) ||
	    sbdpd_device_read_stats(job->device, &before))
		return cli_fail_library();
	job->sender = sbdpd_sender_open(job->device);
	if (!job->sender)
		return cli_fail_library();
	cli_catch_signals();
	if (loop)
		status = stream_loop(job);
	else
		status = job->waveform ? stream_waveform(job) : stream_source(job);
	sbdpd_sender_close(job->sender);
	cli_progress_clear();
	if (status || sbdpd_device_read_stats(job->device, &after))
		return status;
	if (after.dma_errors > before.dma_errors)
		return cli_fail("the DMA of %s has failed; see dmesg", job->info.name);
	if (after.underruns > before.underruns)
		cli_warn("%" PRIu64 " underruns; see sbdpd speed, or lengthen the queue",
			 after.underruns - before.underruns);
	if (after.saturations > before.saturations)
		cli_warn("%" PRIu64 " values were held at full scale; lower the carriers",
			 after.saturations - before.saturations);
	warn_of_peaks(job, over_peak);
	return CLI_OK;
}

static int send_input(void)
{
	struct sbdpd_plan plan;
	struct job job = { 0 };
	int status = cli_device_open(&job.device, &job.info, NULL);

	if (!status && !generate)
		status = cli_source_open(&job.source);
	status = status ?: choose_plan(&job, &plan);
	status = status ?: prepare_input(&job, &plan);
	if (!status && memcmp(&plan, &job.info.plan, sizeof(plan)) != 0)
		status = cli_device_replan(job.device, &plan, 0, 0);
	status = status ?: stream(&job);
	free(job.waveform);
	cli_source_close(job.source);
	sbdpd_device_close(job.device);
	return status;
}

static int run(char **operands)
{
	if (generate == cli_input_given())
		return cli_usage("give one input: --cc1 [--cc2], --composite, or --generate");
	if (repeat && loop)
		return cli_usage("--loop repeats by itself; leave --repeat out");
	for (const struct cli_option *option = test_options; !generate && option->type; option++)
		if (cli_given(option->name))
			return cli_usage("--%s needs --generate", option->name);
	return cli_background_run(send_input);
}

CLI_COMMAND(send,
	    .summary = "stream carriers to a device",
	    .description =
		"Sends one or two carrier files, a composite file or test carriers, and returns "
		"when the last sample has left. The device is switched to the files' kind of "
		"input, and keeps its coefficients.\n"
		"A loop takes no processor time, so a slow board reaches its full rate. It is "
		"made again, without a gap, whenever the coefficients change.",
	    .options = options,
	    .examples = {
		{ "Two recordings, once", "sbdpd send --cc1 a.sigmf-meta --cc2 b.sigmf-meta" },
		{ "Test carriers to learn on", "sbdpd send --generate --repeat --background" },
		{ "A waveform from the DMA alone",
		  "sbdpd send --composite both.sigmf-meta --loop" },
		{ "From another program",
		  "modem | sbdpd send --composite - --input-format cs16 --input-rate 61.44M" } },
	    .endless = true,
	    .run = run)
