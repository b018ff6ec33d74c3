// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>
#include <stdio.h>

#include "shared/device.h"

#define COUNTER(field) { #field, stats->field }

static int print(const char *name, const struct sbdpd_device_stats *stats)
{
	const struct {
		const char *name;
		uint64_t value;
	} counters[] = {
		COUNTER(samples_in), COUNTER(samples_out), COUNTER(blocks), COUNTER(underruns),
		COUNTER(saturations), COUNTER(caps), COUNTER(simd_blocks), COUNTER(scalar_blocks),
		COUNTER(updates), COUNTER(engine_ns), COUNTER(longest_block_ns),
		COUNTER(dma_errors),
	};
	json_t *root;

	if (!cli_json) {
		for (size_t i = 0; i < ARRAY_SIZE(counters); i++)
			printf("%-17s %15" PRIu64 "\n", counters[i].name, counters[i].value);
		return CLI_OK;
	}
	root = json_pack("{ss}", "name", name);
	for (size_t i = 0; i < ARRAY_SIZE(counters); i++)
		json_object_set_new(root, counters[i].name,
				    json_integer((json_int_t)counters[i].value));
	return cli_json_print(root);
}

static int run(char **operands)
{
	struct sbdpd_device_stats stats;
	struct sbdpd_device *device;
	int status = cli_device_open(&device, NULL, NULL);

	if (status)
		return status;
	if (sbdpd_device_read_stats(device, &stats))
		status = cli_fail_library();
	else
		status = print(sbdpd_device_name(device), &stats);
	sbdpd_device_close(device);
	return status;
}

CLI_COMMAND(stats,
	    .summary = "print a device's counters",
	    .description =
		"Prints the counters of /sys/class/sbdpd/DEVICE/statistics, which run from the "
		"time that the device appeared. Underruns, saturations, caps and dma_errors "
		"should stay at zero.",
	    .options = cli_device_options,
	    .examples = { { "Watch them", "watch sbdpd stats" },
			  { "For a script", "sbdpd stats --json" } },
	    .json = true,
	    .run = run)
