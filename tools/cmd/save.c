// SPDX-License-Identifier: GPL-2.0-only
#include <sbdpd/profile.h>

#include "shared/device.h"

static const char *output;

static const struct cli_option options[] = {
	CLI_GROUP(NULL, cli_device_options),
	CLI_FILE("output", &output, "the same as PROFILE", .letter = 'o'),
	CLI_END
};

static int run(char **operands)
{
	struct sbdpd_correction *correction = NULL;
	struct sbdpd_profile *profile = NULL;
	struct sbdpd_device_info info;
	struct sbdpd_device *device;
	int status;

	if (!operands[0] == !output)
		return cli_usage("name one file for the profile, or - for standard output");
	status = cli_device_open(&device, &info, &correction) ?: cli_device_needs_plan(&info);
	sbdpd_device_close(device);
	if (!status)
		profile = sbdpd_profile_new_correction(&info.plan, correction);
	if (!status && (!profile || sbdpd_profile_save_over(profile, output ?: operands[0], 0)))
		status = cli_fail_library();
	sbdpd_profile_free(profile);
	sbdpd_correction_free(correction);
	return status;
}

CLI_COMMAND(save,
	    .summary = "write a device's profile to a file",
	    .description =
		"Writes the plan, the coefficients and the mask of one instant. An existing file "
		"is replaced only once the new one is whole, and keeps the keys that this release "
		"does not know.",
	    .operands = "[PROFILE]",
	    .options = options,
	    .examples = { { "Keep what was learnt", "sbdpd save profile.json" },
			  { "Look at it", "sbdpd save -" } },
	    .run = run)
