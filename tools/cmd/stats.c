// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>

#include "shared/device.h"

static int print(const char *name, json_t *counters)
{
	const char *key;
	json_t *value;

	if (cli_json) {
		json_t *root = json_pack("{ss}", "name", name);

		json_object_update(root, counters);
		return cli_json_print(root);
	}
	json_object_foreach(counters, key, value)
		printf("%-17s %15lld\n", key, (long long)json_integer_value(value));
	return CLI_OK;
}

static int run(char **operands)
{
	struct sbdpd_device *device;
	int status = cli_device_open(&device, NULL, NULL);
	json_t *counters;

	if (status)
		return status;
	counters = cli_json_counters(device);
	status = counters ? print(sbdpd_device_name(device), counters) : cli_fail_library();
	json_decref(counters);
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
