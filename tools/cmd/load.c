// SPDX-License-Identifier: GPL-2.0-only
#include <sbdpd/profile.h>

#include "shared/device.h"

static unsigned int input;

static const struct cli_option options[] = {
	CLI_GROUP(NULL, cli_device_options),
	CLI_CHOICE("input", CLI_INPUTS, &input, "what applications write"),
	CLI_END
};

static int load(struct sbdpd_device *device, const struct sbdpd_device_info *info,
		const struct sbdpd_profile *profile, const char *path)
{
	struct sbdpd_plan plan = *sbdpd_profile_plan(profile);

	if (info->plan.dac_rate_hz && !sbdpd_profile_match(profile, &info->plan))
		plan = info->plan;
	else if (info->stream != SBDPD_DEVICE_IDLE)
		return cli_fail("%s cannot be loaded during this stream; stop it first: %s", path,
				sbdpd_last_error());
	if (cli_given("input") && input >= SBDPD_INPUT_SINGLE && sbdpd_plan_carriers(&plan) == 2)
		return cli_fail("%s is for two carriers; give --input carriers or composite", path);
	if (cli_given("input"))
		cli_set_composite(&plan,
				  input == SBDPD_INPUT_COMPOSITE || input == SBDPD_INPUT_WIDE);
	return cli_device_change(device, sbdpd_profile_correction(profile),
				 &(struct sbdpd_device_change){ .plan = &plan });
}

static int run(char **operands)
{
	struct sbdpd_profile *profile = sbdpd_profile_open(operands[0]);
	struct sbdpd_device_info info;
	struct sbdpd_device *device;
	int status;

	if (!profile)
		return cli_fail_library();
	status = cli_device_open(&device, &info, NULL) ?: load(device, &info, profile, operands[0]);
	sbdpd_device_close(device);
	sbdpd_profile_free(profile);
	return status;
}

CLI_COMMAND(load,
	    .summary = "put a profile on a device",
	    .description =
		"Sets the plan, the coefficients and the mask in one update. A profile for the "
		"device's own plan fades in during a stream, and leaves the kind of input as it "
		"is. One for another plan needs the stream stopped.",
	    .operands = "PROFILE",
	    .options = options,
	    .examples = { { "Restore what was learnt", "sbdpd load profile.json" },
			  { "Use it for an application that mixes the carriers itself",
			    "sbdpd load profile.json --input composite" } },
	    .json = true,
	    .run = run)
