// SPDX-License-Identifier: GPL-2.0-only
/* The subcommands enable and disable. */
#include "shared/device.h"

static int parse_bands(char **operands, uint32_t *mask)
{
	for (*mask = 0; *operands; operands++) {
		uint32_t some;

		if (sbdpd_mask_parse(*operands, &some))
			return cli_usage("%s", sbdpd_last_error());
		if (!some)
			return cli_usage("\"%s\" names no sub-band; give one, or no word for all",
					 *operands);
		*mask |= some;
	}
	return CLI_OK;
}

static uint32_t with_coeffs(const struct sbdpd_coeffs *coeffs)
{
	uint32_t mask = 0;

	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (coeffs->band[band].order)
			mask |= 1U << band;
	return mask;
}

static int choose(const struct sbdpd_device_info *info, struct sbdpd_coeffs *coeffs, uint32_t *mask)
{
	if (!*mask)
		*mask = with_coeffs(coeffs) & sbdpd_plan_bands(&info->plan);
	if (!*mask)
		return cli_fail("%s has no coefficients; learn or load them", info->name);
	coeffs->mask |= *mask;
	return sbdpd_coeffs_check(&info->plan, coeffs, NULL) ? cli_fail_library() : CLI_OK;
}

static int switch_bands(char **operands, bool on)
{
	struct sbdpd_device_change change = { 0 };
	struct sbdpd_device *device = NULL;
	struct sbdpd_device_info info;
	struct sbdpd_coeffs coeffs;
	uint32_t mask;
	int status = parse_bands(operands, &mask) ?: cli_device_open(&device, &info, &coeffs);

	status = status ?: cli_device_needs_plan(&info);
	if (!status && on)
		status = choose(&info, &coeffs, &mask);
	if (on)
		change.enable = mask;
	else
		change.disable = *operands ? mask : SBDPD_MASK_ALL;
	status = status ?: cli_device_change(device, &change);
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
		"Fades the named sub-bands in, without stopping the stream. With none named, it "
		"turns on all that have coefficients.",
	    .operands = "[BANDS...]",
	    .options = cli_device_options,
	    .examples = { { "One sub-band", "sbdpd enable im3+" },
			  { "Both sides of im3 and im5", "sbdpd enable im3,im5" } },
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
