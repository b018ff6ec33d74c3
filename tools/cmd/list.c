// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <stdlib.h>

#include "shared/device.h"

static int print_json(const struct sbdpd_device_info *list, int count)
{
	json_t *devices = json_array();

	for (int i = 0; i < count; i++)
		json_array_append_new(devices, cli_json_device(&list[i], NULL));
	return cli_json_print(json_pack("{so}", "devices", devices));
}

static int print_table(const struct sbdpd_device_info *list, int count)
{
	if (!count) {
		cli_note("no devices; add one to the device tree, or run modprobe sbdpd-sim");
		return CLI_OK;
	}
	printf("%-9s %-8s %-12s %s\n", "device", "stream", "DAC rate", "mask");
	for (const struct sbdpd_device_info *info = list; info < list + count; info++)
		printf("%-9s %-8s %-12s %s\n", info->name, cli_stream_name(info),
		       info->plan.dac_rate_hz ? cli_hz(info->plan.dac_rate_hz).text : "no plan",
		       cli_bands(info->mask).text);
	return CLI_OK;
}

static int run(char **operands)
{
	struct sbdpd_device_info *list;
	int count = sbdpd_device_list_subbands(&list), status;

	if (count < 0)
		return cli_fail_library();
	status = cli_json ? print_json(list, count) : print_table(list, count);
	free(list);
	return status;
}

CLI_COMMAND(list,
	    .summary = "list the devices",
	    .description = "Prints one line for each device of the kernel module.",
	    .examples = { { "See which devices there are", "sbdpd list" } },
	    .json = true,
	    .run = run)
