// SPDX-License-Identifier: GPL-2.0-only
#include <sbdpd/profile.h>

#include "shared/device.h"

static unsigned int input;

static const struct cli_option options[] = {
	CLI_GROUP(NULL, cli_device_options),
	CLI_CHOICE("input", "carriers|composite", &input, "what applications write"),
	CLI_END
};

static int load(struct sbdpd_device *device, const struct sbdpd_device_info *info,
		const struct sbdpd_profile *profile, const char *path)
{
	struct sbdpd_plan plan = *sbdpd_profile_plan(profile);
	struct sbdpd_device_change change = { .plan = &plan,
					      .coeffs = sbdpd_profile_coeffs(profile) };

	if (info->plan.dac_rate_hz && !sbdpd_profile_match(profile, &info->plan))
		plan = info->plan;
	else if (info->stream != SBDPD_DEVICE_IDLE)
		return cli_fail("%s cannot be loaded during this stream; stop it first: %s", path,
				sbdpd_last_error());
	if (cli_given("input"))
		plan.input = input;
	return cli_device_change(device, &change);
}

static int run(char **operands)
{
	struct sbdpd_profile *profile = sbdpd_profile_load(operands[0]);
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
