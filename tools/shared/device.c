// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "shared/device.h"

static const char *device_name;
static struct sbdpd_receiver_options receiver = { .max_delay_s = 5e-3 };
static bool fixed;

const struct cli_option cli_device_options[] = {
	CLI_TEXT("device", "NAME", &device_name, "such as sbdpd0 [the only one]", .letter = 'd'),
	CLI_END
};

const struct cli_option cli_receiver_options[] = {
	CLI_TEXT("receiver", "NAME", &receiver.name,
		 "its IIO device, or a board preset [the simulated one]"),
	CLI_TEXT("uri", "URI", &receiver.uri, "its libiio context, as in ip:pluto.local [local:]"),
	CLI_TEXT("rx-lo", "DEVICE/CHANNEL", &receiver.lo, "the channel that tunes it [RX_LO]"),
	CLI_HZ("tx-lo", &receiver.tx_lo_hz, "the transmitter's LO [TX_LO beside the receiver's]",
	       .min = 1, .max = 1e12),
	CLI_HZ("rx-rate", &receiver.rate_hz, "set its rate; on a Pluto, the DAC's or an eighth",
	       .min = 1, .max = 1e12),
	CLI_DB("rx-gain", &receiver.gain_db, "set its gain", .min = -200, .max = 200),
	CLI_UINT("rx-input", &receiver.input, "which of its I/Q inputs, from 0 [0]"),
	CLI_FLAG("rx-fixed", &fixed, "leave its LO alone, and narrow its wide band in software"),
	CLI_SECONDS("max-delay", &receiver.max_delay_s,
		    "the longest delay from the DMA to the receiver [5 ms]",
		    .min = 1e-9, .max = CLI_LONGEST_DELAY_S),
	CLI_END
};

const char *cli_device_name(void)
{
	return device_name;
}

double cli_tx_lo_hz(void)
{
	return receiver.tx_lo_hz;
}

struct sbdpd_receiver_options cli_receiver(void)
{
	receiver.flags = (fixed ? SBDPD_RECEIVER_FIXED : 0) |
			 (cli_given("rx-gain") ? SBDPD_RECEIVER_GAIN : 0);
	return receiver;
}

int cli_device_read(struct sbdpd_device *device, struct sbdpd_device_info *info,
		    struct sbdpd_correction **correction)
{
	struct sbdpd_correction *made = correction ? sbdpd_correction_new(NULL) : NULL;

	if ((correction && !made) || sbdpd_device_get_correction(device, info, made)) {
		sbdpd_correction_free(made);
		return cli_fail_library();
	}
	if (correction)
		*correction = made;
	return CLI_OK;
}

int cli_device_open(struct sbdpd_device **device, struct sbdpd_device_info *info,
		    struct sbdpd_correction **correction)
{
	int status;

	*device = sbdpd_device_open(device_name);
	status = *device ? cli_device_read(*device, info, correction) : cli_fail_library();
	if (status) {
		sbdpd_device_close(*device);
		*device = NULL;
	}
	return status;
}

int cli_device_needs_plan(const struct sbdpd_device_info *info)
{
	if (info->plan.dac_rate_hz)
		return CLI_OK;
	return cli_fail("%s has no plan; set one with sbdpd plan or sbdpd load", info->name);
}

int cli_device_change(struct sbdpd_device *device, const struct sbdpd_correction *correction,
		      const struct sbdpd_device_change *change)
{
	if (sbdpd_device_set_correction(device, correction, change, NULL, NULL))
		return cli_fail_library();
	return cli_quiet && !cli_json ? CLI_OK : cli_device_show(device);
}

void cli_set_composite(struct sbdpd_plan *plan, bool composite)
{
	if (sbdpd_plan_carriers(plan) == 2)
		plan->input = composite ? SBDPD_INPUT_COMPOSITE : SBDPD_INPUT_CARRIERS;
	else
		plan->input = composite ? SBDPD_INPUT_WIDE : SBDPD_INPUT_SINGLE;
}

int cli_device_replan(struct sbdpd_device *device, const struct sbdpd_plan *plan,
		      uint32_t block_samples, uint32_t queue_blocks)
{
	struct sbdpd_device_change change = {
		.plan = plan, .block_samples = block_samples, .queue_blocks = queue_blocks,
	};
	struct sbdpd_correction *correction = NULL;
	struct sbdpd_device_info old = { 0 };
	bool other_input, other_plan;
	int status = cli_device_read(device, &old, &correction);

	if (status)
		return status;
	other_input = old.plan.input != plan->input;
	old.plan.input = plan->input;
	other_plan = memcmp(&old.plan, plan, sizeof(*plan)) != 0;
	if (sbdpd_device_set_correction(device, other_input && !other_plan ? correction : NULL,
					&change, NULL, NULL))
		status = cli_fail_library();
	else if (other_plan && old.mask)
		cli_warn("the old plan's coefficients are gone; learn or load new ones");
	sbdpd_correction_free(correction);
	return status;
}

int cli_radio_open(struct cli_radio *radio)
{
	struct sbdpd_receiver_options options = cli_receiver();

	if (!radio->device && cli_device_open(&radio->device, NULL, NULL))
		return CLI_FAILED;
	radio->receiver = sbdpd_receiver_open(radio->device, &options);
	if (radio->receiver)
		radio->radio = sbdpd_radio_new_device(radio->device, radio->receiver);
	return radio->radio ? CLI_OK : cli_fail_library();
}

void cli_radio_close(struct cli_radio *radio)
{
	sbdpd_radio_free(radio->radio);
	sbdpd_receiver_close(radio->receiver);
	sbdpd_device_close(radio->device);
	*radio = (struct cli_radio){ 0 };
}
