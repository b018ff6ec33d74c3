// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <string.h>

#include <sbdpd/board.h>

#include "shared/device.h"

static const char *uri, *journal = "/run/sbdpd-board.json";
static double rate_hz;

static const struct cli_option options[] = {
	CLI_GROUP(NULL, cli_device_options),
	CLI_HZ("rate", &rate_hz, "the DAC rate to check for [the device's plan]",
	       .min = 1, .max = UINT32_MAX),
	CLI_TEXT("uri", "URI", &uri, "the board's libiio context [local:]"),
	CLI_FILE("journal", &journal, "where the old settings are kept [/run/sbdpd-board.json]"),
	CLI_END
};

static int list(void)
{
	json_t *presets = cli_json ? json_array() : NULL;
	const char *description;

	for (unsigned int i = 0; sbdpd_board_preset(i, NULL); i++) {
		const char *name = sbdpd_board_preset(i, &description);

		if (cli_json)
			json_array_append_new(presets, json_pack("{ss ss}", "name", name,
								 "description", description));
		else
			printf("%-17s %s\n", name, description);
	}
	return cli_json ? cli_json_print(json_pack("{so}", "presets", presets)) : CLI_OK;
}

static int setup(const char *preset)
{
	if (!rate_hz) {
		struct sbdpd_device_info info;
		struct sbdpd_device *device;
		int status = cli_device_open(&device, &info, NULL) ?: cli_device_needs_plan(&info);

		sbdpd_device_close(device);
		if (status)
			return status;
		rate_hz = info.plan.dac_rate_hz;
	}
	if (sbdpd_board_setup(preset, uri, rate_hz, journal))
		return cli_fail_library();
	cli_note("the DAC takes the DMA at %s; observe with --receiver %s", cli_hz(rate_hz).text,
		 preset);
	return CLI_OK;
}

static int run(char **operands)
{
	const char *action = operands[0], *preset = operands[1];

	/* A board should not be left half set up. */
	cli_catch_signals();
	if (!strcmp(action, "setup") && preset)
		return setup(preset);
	if (!strcmp(action, "list") && !preset)
		return list();
	if (!strcmp(action, "undo") && !preset)
		return sbdpd_board_undo(journal) ? cli_fail_library() : CLI_OK;
	return cli_usage("\"%s%s%s\" is none of list, setup PRESET and undo", action,
			 preset ? " " : "", preset ?: "");
}

CLI_COMMAND(board,
	    .summary = "set a known board up for a device, or undo that",
	    .description =
		"ACTION is list, setup or undo. Setting up checks that the board's DAC runs at the "
		"plan's rate, readies the observation receiver, and switches the DAC from the "
		"vendor's tone generator to the DMA. Undoing puts each setting back, and with it "
		"any tone that was playing. Both can halt and recalibrate the transmitter, so run "
		"them while nothing is sent.\n"
		"The presets follow the vendor's sources, and have not been tried on hardware.",
	    .operands = "ACTION [PRESET]",
	    .options = options,
	    .examples = { { "See the presets", "sbdpd board list" },
			  { "After setting a plan on a Pluto", "sbdpd board setup pluto" },
			  { "Hand the DAC back", "sbdpd board undo" } },
	    .json = true,
	    .run = run)
