// SPDX-License-Identifier: GPL-2.0-only
/* A device's state and counters, for people and as JSON. */
#include <inttypes.h>
#include <stdio.h>

#include <sbdpd/predistorter.h>

#include "shared/device.h"

static const char *const counters[] = {
	"samples_in", "samples_out", "blocks", "underruns", "saturations", "caps", "simd_blocks",
	"scalar_blocks", "updates", "engine_ns", "longest_block_ns", "dma_errors", "over_peak",
};

/* An older driver lacks those after these. */
#define FIRST_COUNTERS 12

json_t *cli_json_counters(struct sbdpd_device *device)
{
	json_t *object = json_object();
	uint64_t value;

	for (size_t i = 0; i < ARRAY_SIZE(counters) &&
	     !sbdpd_device_read_counter(device, counters[i], &value); i++)
		json_object_set_new(object, counters[i], json_integer((json_int_t)value));
	if (json_object_size(object) >= FIRST_COUNTERS)
		return object;
	json_decref(object);
	return NULL;
}

const char *cli_stream_name(const struct sbdpd_device_info *info)
{
	static const char *const names[] = {
		[SBDPD_DEVICE_IDLE] = "idle", [SBDPD_DEVICE_RUNNING] = "running",
		[SBDPD_DEVICE_LOOPING] = "looping", [SBDPD_DEVICE_FAILED] = "failed",
	};

	return info->stream < ARRAY_SIZE(names) ? names[info->stream] : "unknown";
}

static const char *underrun_name(const struct sbdpd_device_info *info)
{
	return info->wait_on_underrun ? "wait" : "silence";
}

static uint32_t reach(const struct sbdpd_device_info *info)
{
	return info->plan.dac_rate_hz ? sbdpd_plan_subbands(&info->plan) : 0;
}

static size_t count_terms(const struct sbdpd_correction *correction, unsigned int band)
{
	size_t count;

	sbdpd_correction_terms(correction, band, &count);
	return count;
}

static json_t *json_sub_band(const struct sbdpd_device_info *info,
			     const struct sbdpd_correction *correction, unsigned int band)
{
	struct sbdpd_band_info place = sbdpd_plan_subband(&info->plan, band);

	return json_pack("{ss,sb,sf,sf,sf,si,si,si}",
			 "band", sbdpd_subband_name(band),
			 "on", info->mask >> band & 1,
			 "centre_hz", place.centre_hz,
			 "width_hz", place.width_hz,
			 "working_rate_hz", place.working_rate_hz,
			 "order", sbdpd_correction_order(correction, band),
			 "taps", sbdpd_correction_taps(correction, band),
			 "terms", (int)count_terms(correction, band));
}

static json_t *json_sub_bands(const struct sbdpd_device_info *info,
			      const struct sbdpd_correction *correction)
{
	uint32_t listed = reach(info);
	json_t *list = json_array();

	/* A script that knows only spurs meets no other name until someone uses one. */
	if (sbdpd_plan_carriers(&info->plan) == 2)
		listed &= SBDPD_MASK_ALL | sbdpd_correction_subbands(correction);
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (listed >> band & 1)
			json_array_append_new(list, json_sub_band(info, correction, band));
	return list;
}

json_t *cli_json_device(const struct sbdpd_device_info *info,
			const struct sbdpd_correction *correction)
{
	const char *pilot = info->pilot.amplitude ? sbdpd_band_name(info->pilot.band) : NULL;

	return json_pack("{ss,ss,sI,sI,sI,sI,ss?,so,so,ss?,si,si,sI,ss,si,so*}",
			 "name", info->name,
			 "stream", cli_stream_name(info),
			 "streams", (json_int_t)info->streams,
			 "sent_samples", (json_int_t)info->sent_samples,
			 "generation", (json_int_t)info->generation,
			 "update_sample", (json_int_t)info->update_sample,
			 "isa", sbdpd_isa_name(info->isa),
			 "plan", info->plan.dac_rate_hz ? cli_json_plan(&info->plan) : json_null(),
			 "mask", cli_json_bands(info->mask),
			 "pilot", pilot,
			 "block_samples", info->block_samples,
			 "queue_blocks", info->queue_blocks,
			 "latency_ns", (json_int_t)info->latency_ns,
			 "on_underrun", underrun_name(info),
			 "separate_dacs", info->separate_dacs,
			 "bands", correction ? json_sub_bands(info, correction) : NULL);
}

static void print_plan(const struct sbdpd_device_info *info)
{
	static const char *const inputs[] = {
		[SBDPD_INPUT_CARRIERS] = "two carriers",
		[SBDPD_INPUT_COMPOSITE] = "composite, split into carriers",
		[SBDPD_INPUT_SINGLE] = "one carrier",
		[SBDPD_INPUT_WIDE] = "composite, taken as one wide carrier",
	};
	const struct sbdpd_plan *plan = &info->plan;

	printf("  DAC:        %s\n", cli_hz(plan->dac_rate_hz).text);
	printf("  input:      %s at %s\n",
	       plan->input < ARRAY_SIZE(inputs) ? inputs[plan->input] : "unknown",
	       cli_hz(plan->carrier_rate_hz).text);
	for (unsigned int c = 0; c < sbdpd_plan_carriers(plan); c++)
		printf("  carrier %u:  at %s, %s wide\n", c + 1, cli_hz(plan->offset_hz[c]).text,
		       cli_hz(plan->width_hz[c]).text);
	printf("  queue:      %u blocks of %u carrier samples; on an underrun, %s\n",
	       info->queue_blocks, info->block_samples, underrun_name(info));
	printf("  latency:    %.3f ms\n", 1e-6 * (double)info->latency_ns);
}

static void print_terms(const struct sbdpd_correction *correction, unsigned int band)
{
	unsigned int taps = sbdpd_correction_taps(correction, band);
	size_t terms = count_terms(correction, band);

	if (!terms || band == SBDPD_LO)
		printf("%s", terms ? "a constant" : "none");
	else if (band == SBDPD_IMAGE)
		printf("%u tap%s", taps, taps == 1 ? "" : "s");
	else
		printf("order %u, %u tap%s, %zu term%s", sbdpd_correction_order(correction, band),
		       taps, taps == 1 ? "" : "s", terms, terms == 1 ? "" : "s");
}

static void print_band(const struct sbdpd_device_info *info,
		       const struct sbdpd_correction *correction, unsigned int band)
{
	struct sbdpd_band_info place = sbdpd_plan_subband(&info->plan, band);

	printf("  %-9s %-5s %12s %12s  ", sbdpd_subband_name(band),
	       info->mask >> band & 1 ? "on" : "off", cli_hz(place.centre_hz).text,
	       cli_hz(place.width_hz).text);
	print_terms(correction, band);
	if (info->plan.separate >> band & 1)
		printf("; separate DAC at %s", cli_hz(place.working_rate_hz).text);
	puts(info->pilot.amplitude && info->pilot.band == band ? "; pilot" : "");
}

static void print_device(const struct sbdpd_device_info *info,
			 const struct sbdpd_correction *correction)
{
	printf("%s\n  stream:     %s", info->name, cli_stream_name(info));
	if (info->stream != SBDPD_DEVICE_IDLE)
		printf(", %" PRIu64 " carrier samples sent", info->sent_samples);
	printf("\n  path:       %s\n", sbdpd_isa_name(info->isa) ?: "unknown");
	if (!info->plan.dac_rate_hz) {
		puts("  plan:       none; set one with sbdpd plan or sbdpd load");
		return;
	}
	print_plan(info);
	printf("\n  %-9s %-5s %12s %12s  %s\n", "sub-band", "state", "centre", "width",
	       "coefficients");
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (reach(info) >> band & 1)
			print_band(info, correction, band);
}

int cli_device_show(struct sbdpd_device *device)
{
	struct sbdpd_correction *correction = NULL;
	struct sbdpd_device_info info;
	int status = cli_device_read(device, &info, &correction);

	if (status)
		return status;
	if (cli_json)
		status = cli_json_print(cli_json_device(&info, correction));
	else
		print_device(&info, correction);
	sbdpd_correction_free(correction);
	return status;
}
