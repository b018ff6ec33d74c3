// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>
#include <stdio.h>

#include "shared/device.h"

static const char *const counters[] = {
	"samples_in", "samples_out", "blocks", "underruns", "saturations", "caps", "simd_blocks",
	"scalar_blocks", "updates", "engine_ns", "longest_block_ns", "dma_errors", "over_peak",
};

/* An older driver lacks those after these. */
#define FIRST_COUNTERS 12

static int print(const char *name, const uint64_t *values, size_t count)
{
	json_t *root;

	if (!cli_json) {
		for (size_t i = 0; i < count; i++)
			printf("%-17s %15" PRIu64 "\n", counters[i], values[i]);
		return CLI_OK;
	}
	root = json_pack("{ss}", "name", name);
	for (size_t i = 0; i < count; i++)
		json_object_set_new(root, counters[i], json_integer((json_int_t)values[i]));
	return cli_json_print(root);
}

static int run(char **operands)
{
	uint64_t values[ARRAY_SIZE(counters)];
	struct sbdpd_device *device;
	int status = cli_device_open(&device, NULL, NULL);
	size_t count = 0;

	if (status)
		return status;
	while (count < ARRAY_SIZE(counters) &&
	       !sbdpd_device_read_counter(device, counters[count], &values[count]))
		count++;
	if (count < FIRST_COUNTERS)
		status = cli_fail_library();
	else
		status = print(sbdpd_device_name(device), values, count);
	sbdpd_device_close(device);
	return status;
}

CLI_COMMAND(stats,
	    .summary = "print a device's counters",
	    .description =
		"Prints the counters of /sys/class/sbdpd/DEVICE/statistics, which run from the "
		"time that the device appeared. Underruns, saturations, caps and dma_errors "
		"should stay at zero. If over_peak keeps rising, the carriers are louder than "
		"those that the coefficients were learnt on.",
	    .options = cli_device_options,
	    .examples = { { "Watch them", "watch sbdpd stats" },
			  { "For a script", "sbdpd stats --json" } },
	    .json = true,
	    .run = run)
