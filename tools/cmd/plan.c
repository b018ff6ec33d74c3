// SPDX-License-Identifier: GPL-2.0-only
#include "shared/device.h"
#include "shared/plan.h"

static unsigned int input, bands, block_samples, queue_blocks;
static bool composite;

static const struct cli_option options[] = {
	CLI_GROUP(NULL, cli_device_options),
	CLI_CHOICE("input", CLI_INPUTS, &input, "what applications write [carriers]"),
	CLI_FLAG("composite", &composite, "--input composite, or with one carrier wide"),
	CLI_BANDS("bands", &bands, "refuse the plan unless these are within reach [any spur]"),
	CLI_UINT("block", &block_samples, "carrier samples in a DMA block, a multiple of 32",
		 .min = 128, .max = 262144),
	CLI_UINT("queue", &queue_blocks, "blocks in the DMA queue [8]", .min = 2, .max = 64),
	CLI_GROUP("Plan", cli_plan_options),
	CLI_END
};

static int settle(struct sbdpd_plan *plan)
{
	int status;

	if (cli_given("input"))
		plan->input = input;
	if (composite)
		cli_set_composite(plan, true);
	status = cli_plan(plan, NULL, bands);
	if (status || bands || sbdpd_plan_carriers(plan) == 1 || sbdpd_plan_bands(plan))
		return status;
	return sbdpd_plan_check(plan, 1U << SBDPD_IM3_UPPER) ? cli_fail_library() : CLI_OK;
}

static int run(char **operands)
{
	bool changes = cli_plan_given() || composite || cli_given("input") || bands ||
		       block_samples || queue_blocks;
	struct sbdpd_device_info info;
	struct sbdpd_device *device;
	int status = cli_device_open(&device, &info, NULL);

	if (!status && (changes || !info.plan.dac_rate_hz))
		status = settle(&info.plan) ?:
			 cli_device_replan(device, &info.plan, block_samples, queue_blocks);
	if (!status && (cli_json || !cli_quiet))
		status = cli_device_show(device);
	sbdpd_device_close(device);
	return status;
}

CLI_COMMAND(plan,
	    .summary = "set a device's rates, carriers and DMA queue",
	    .description =
		"Changes what is given and keeps the rest. A different plan clears the "
		"coefficients, unless only the kind of input differs. Nothing here can change "
		"during a stream.\n"
		"The input is two carriers at baseband, a composite of both at the DAC's rate, a "
		"single carrier at baseband, or a composite of any number that counts as one wide "
		"carrier. A new plan without --f2 and --bw2 is one of the last two.\n"
		"Smaller blocks and a shorter queue lower the latency, and leave less slack "
		"before an underrun.",
	    .options = options,
	    .examples = {
		{ "Two 1.4 MHz LTE carriers, 10 MHz apart",
		  "sbdpd plan --rate 61.44M --carrier-rate 1.92M \\\n"
		  "--f1 5M --f2 -5M --bw1 1.08M --bw2 1.08M" },
		{ "Take one stream that already holds both carriers", "sbdpd plan --composite" },
		{ "One DAB carrier",
		  "sbdpd plan --rate 16.384M --carrier-rate 2.048M --bw1 1.536M" },
		{ "Give im5+ a DAC of its own", "sbdpd plan --separate im5+" },
		{ "Trade slack for latency", "sbdpd plan --block 256 --queue 4" } },
	    .json = true,
	    .run = run)
