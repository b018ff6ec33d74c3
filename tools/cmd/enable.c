// SPDX-License-Identifier: GPL-2.0-only
/* The subcommands enable and disable. */
#include "shared/device.h"

static int parse_bands(char **operands, uint32_t *mask)
{
	for (*mask = *operands ? 0 : SBDPD_SUBBANDS_ALL; *operands; operands++) {
		uint32_t some;

		if (sbdpd_subbands_parse(*operands, &some))
			return cli_usage("%s", sbdpd_last_error());
		if (!some)
			return cli_usage("\"%s\" names no sub-band; give one, or no word for all",
					 *operands);
		*mask |= some;
	}
	return CLI_OK;
}

static int choose(const struct sbdpd_device_info *info, struct sbdpd_correction *correction,
		  uint32_t *mask)
{
	if (*mask == SBDPD_SUBBANDS_ALL)
		*mask = sbdpd_correction_subbands(correction) & sbdpd_plan_subbands(&info->plan);
	if (!*mask)
		return cli_fail("%s has no coefficients; learn or load them", info->name);
	sbdpd_correction_set_mask(correction, info->mask | *mask);
	return sbdpd_correction_check(correction, &info->plan, NULL) ? cli_fail_library() : CLI_OK;
}

static int switch_bands(char **operands, bool on)
{
	struct sbdpd_correction *correction = NULL;
	struct sbdpd_device_change change = { 0 };
	struct sbdpd_device *device = NULL;
	struct sbdpd_device_info info;
	int status = parse_bands(operands, on ? &change.enable : &change.disable) ?:
		     cli_device_open(&device, &info, &correction);

	status = status ?: cli_device_needs_plan(&info);
	if (!status && on)
		status = choose(&info, correction, &change.enable);
	status = status ?: cli_device_change(device, NULL, &change);
	sbdpd_correction_free(correction);
	sbdpd_device_close(device);
	return status;
}

static int enable(char **operands)
{
	return switch_bands(operands, true);
}

static int disable(char **operands)
{
	return switch_bands(operands, false);
}

CLI_COMMAND(enable,
	    .summary = "turn sub-bands on",
	    .description =
		"Fades the named sub-bands in, without stopping the stream. With none named, or "
		"all, it turns on all that have coefficients.",
	    .operands = "[BANDS...]",
	    .options = cli_device_options,
	    .examples = { { "One sub-band", "sbdpd enable im3+" },
			  { "Both sides of im3 and im5", "sbdpd enable im3,im5" },
			  { "Both shoulders, and the LO's leakage", "sbdpd enable im1+,im1-,lo" } },
	    .json = true,
	    .run = enable)

CLI_COMMAND(disable,
	    .summary = "turn sub-bands off",
	    .description =
		"Fades the named sub-bands out, or with none named all of them. They keep their "
		"coefficients, and cost nothing while they are off.",
	    .operands = "[BANDS...]",
	    .options = cli_device_options,
	    .examples = { { "One sub-band", "sbdpd disable im3-" },
			  { "Stop predistorting", "sbdpd disable" } },
	    .json = true,
	    .run = disable)
