// SPDX-License-Identifier: GPL-2.0-only
#include "shared/device.h"

static int run(char **operands)
{
	struct sbdpd_device *device;
	int status = cli_device_open(&device, NULL, NULL) ?: cli_device_show(device);

	sbdpd_device_close(device);
	return status;
}

CLI_COMMAND(show,
	    .summary = "show a device's plan, latency and sub-bands",
	    .description =
		"Prints the state of the stream, the plan, and each sub-band within the DAC's "
		"reach. The latency runs from a write to the DAC, with the ring and the DMA "
		"queue full.",
	    .options = cli_device_options,
	    .examples = { { "Show the only device", "sbdpd show" },
			  { "For a script", "sbdpd show -d sbdpd1 --json" } },
	    .json = true,
	    .run = run)
