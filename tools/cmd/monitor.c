// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "shared/device.h"

/* A signal that comes just before a wait is noticed after this long. */
#define WAIT_MS 250

static unsigned int count;

static const struct cli_option options[] = {
	CLI_GROUP(NULL, cli_device_options),
	CLI_UINT("count", &count, "stop after this many events", .min = 1, .max = UINT32_MAX),
	CLI_END
};

static const char *event_name(unsigned int event)
{
	static const char *const names[] = {
		[SBDPD_MONITOR_ADDED] = "added", [SBDPD_MONITOR_REMOVED] = "removed",
		[SBDPD_MONITOR_UPDATED] = "updated", [SBDPD_MONITOR_STARTED] = "started",
		[SBDPD_MONITOR_STOPPED] = "stopped", [SBDPD_MONITOR_UNDERRUN] = "underrun",
		[SBDPD_MONITOR_FAILED] = "failed",
	};

	return event < ARRAY_SIZE(names) ? names[event] : "unknown";
}

static int print(unsigned int event, const struct sbdpd_device_info *info)
{
	if (cli_json)
		return cli_json_print(json_pack("{ss so}", "event", event_name(event), "device",
						cli_json_device(info, NULL)));
	printf("%s %s", info->name, event_name(event));
	if (event == SBDPD_MONITOR_UPDATED)
		printf(": generation %u at sample %" PRIu64 ", mask %s, pilot %s", info->generation,
		       info->update_sample, cli_bands(info->mask).text,
		       info->pilot.amplitude ? sbdpd_band_name(info->pilot.band) : "none");
	else if (event > SBDPD_MONITOR_UPDATED)
		printf(": stream %u at sample %" PRIu64, info->streams, info->sent_samples);
	putchar('\n');
	return fflush(stdout) ? cli_fail("cannot write to standard output: %m") : CLI_OK;
}

static int follow(struct sbdpd_monitor *monitor, const struct sbdpd_device *only)
{
	int status = CLI_OK;

	cli_note("listening; press Ctrl-C to stop");
	for (unsigned int seen = 0; !status && !cli_interrupted() && (!count || seen < count);) {
		struct sbdpd_device_info info;
		int event = sbdpd_monitor_next_subbands(monitor, &info, WAIT_MS);

		if (event == -ENOBUFS) {
			cli_warn("events came too fast, and some were lost");
		} else if (event < 0) {
			if (event != -ETIMEDOUT && event != -EINTR)
				status = cli_fail_library();
		} else if (!only || !strcmp(info.name, sbdpd_device_name(only))) {
			status = print(event, &info);
			seen++;
		}
	}
	return status;
}

static int run(char **operands)
{
	struct sbdpd_device *only = NULL;
	struct sbdpd_monitor *monitor;
	int status;

	if (cli_device_name() && cli_device_open(&only, NULL, NULL))
		return CLI_FAILED;
	cli_catch_signals();
	monitor = sbdpd_monitor_open();
	status = monitor ? follow(monitor, only) : cli_fail_library();
	sbdpd_monitor_close(monitor);
	sbdpd_device_close(only);
	return status;
}

CLI_COMMAND(monitor,
	    .summary = "print the devices' events as they happen",
	    .description =
		"Prints a line when a device is added, removed or updated, and when a stream has "
		"started, stopped, underrun or failed. Without --device it listens to all of them.",
	    .options = options,
	    .examples = { { "Watch a tracker work", "sbdpd monitor" },
			  { "Wait for the next event", "sbdpd monitor --count 1 --json" } },
	    .json = true,
	    .endless = true,
	    .run = run)
