// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdio.h>

#include <sbdpd/learner.h>
#include <sbdpd/predistorter.h>
#include <sbdpd/profile.h>

#include "shared/device.h"
#include "shared/plan.h"
#include "shared/workload.h"

static const char *profile_path;
static unsigned int bands, input, order = CLI_USUAL_ORDER, taps = CLI_USUAL_TAPS;
static double seconds = 1;
static bool composite;

static const struct cli_option options[] = {
	CLI_GROUP(NULL, cli_device_options),
	CLI_FILE("profile", &profile_path, "take the plan and the coefficients from here"),
	CLI_BANDS("bands", &bands, "the sub-bands that are on [im3+,im3-; all with one carrier]"),
	CLI_UINT("order", &order, "their order [9]", .min = 3, .max = SBDPD_MAX_ORDER),
	CLI_UINT("taps", &taps, "their taps [2]", .min = 1, .max = SBDPD_LEARN_MAX_TAPS),
	CLI_CHOICE("input", CLI_INPUTS, &input, "the kind of input [the plan's]"),
	CLI_FLAG("composite", &composite, "--input composite, or with one carrier wide"),
	CLI_SECONDS("duration", &seconds, "how long to measure [1 s]", .min = 0.001, .max = 5),
	CLI_GROUP("Plan", cli_plan_options),
	CLI_END
};

/* Leaves @plan alone if there is no profile, and no one device with a plan. */
static int find_workload(struct sbdpd_plan *plan, struct sbdpd_correction **correction)
{
	struct sbdpd_profile *profile = profile_path ? sbdpd_profile_open(profile_path) : NULL;
	struct sbdpd_device_info info;
	struct sbdpd_device *device;

	if (profile_path && !profile)
		return cli_fail_library();
	if (profile)
		*plan = *sbdpd_profile_plan(profile);
	*correction = sbdpd_correction_new(profile ? sbdpd_profile_correction(profile) : NULL);
	sbdpd_profile_free(profile);
	if (!*correction || profile_path)
		return *correction ? CLI_OK : cli_fail_library();
	device = sbdpd_device_open(cli_device_name());
	if (!device)
		return cli_device_name() ? cli_fail_library() : CLI_OK;
	if (!sbdpd_device_get_correction(device, &info, *correction) && info.plan.dac_rate_hz)
		*plan = info.plan;
	sbdpd_device_close(device);
	return CLI_OK;
}

/* Applies the options to what was found. */
static int adjust_workload(struct sbdpd_plan *plan, struct sbdpd_correction *correction)
{
	unsigned int carriers = sbdpd_plan_carriers(plan);
	int status;

	if (cli_given("input"))
		plan->input = input;
	if (composite)
		cli_set_composite(plan, true);
	status = cli_plan(plan, NULL, 0);
	if (status)
		return status;
	if (!cli_given("bands"))
		bands = cli_usual_bands(plan);
	if (!(sbdpd_correction_mask(correction) || profile_path) || cli_given("bands") ||
	    cli_given("order") || cli_given("taps") || carriers != sbdpd_plan_carriers(plan))
		cli_workload(correction, bands == SBDPD_SUBBANDS_ALL ? cli_all_bands(plan) : bands,
			     order, taps);
	return CLI_OK;
}

static int report(const struct sbdpd_plan *plan, uint32_t mask,
		  const struct sbdpd_kernel_speed *speed)
{
	double rate_hz = cli_engine_rate_hz(speed);
	double share = plan->dac_rate_hz / rate_hz;
	const char *isa = sbdpd_isa_name(speed->isa) ?: "unknown";

	if (cli_json)
		return cli_json_print(json_pack("{so,so,ss,so,so,so,sb}",
						"plan", cli_json_plan(plan),
						"mask", cli_json_bands(mask),
						"isa", isa,
						"engine_rate_hz", cli_json_number(round(rate_hz)),
						"sustained_rate_hz",
						cli_json_number(round(CLI_USABLE_SHARE * rate_hz)),
						"core_share", cli_json_number(share),
						"fits", share <= CLI_USABLE_SHARE));
	printf("engine:     %.1f MS/s on one core, on the %s path, with %s on\n", 1e-6 * rate_hz,
	       isa, cli_bands(mask).text);
	printf("sustained:  a DAC rate of up to %.1f MS/s, at %.0f%% of the core\n",
	       1e-6 * CLI_USABLE_SHARE * rate_hz, 100 * CLI_USABLE_SHARE);
	printf("this plan:  %s takes %.0f%% of the core; %s\n", cli_hz(plan->dac_rate_hz).text,
	       100 * share, share <= CLI_USABLE_SHARE ? "it fits" :
	       "lower the rate, or use sbdpd send --loop");
	return CLI_OK;
}

static int run(char **operands)
{
	struct sbdpd_plan plan = { .dac_rate_hz = 61440000, .carrier_rate_hz = 1920000,
		.offset_hz = { 5000000, -5000000 }, .width_hz = { 1080000, 1080000 } };
	struct sbdpd_correction *correction = NULL;
	struct sbdpd_kernel_speed speed;
	int status = find_workload(&plan, &correction) ?: adjust_workload(&plan, correction);

	if (!status && sbdpd_kernel_time_correction(&plan, correction,
						    (unsigned int)lround(1000 * seconds), &speed))
		status = cli_fail_library();
	status = status ?: report(&plan, sbdpd_correction_mask(correction), &speed);
	sbdpd_correction_free(correction);
	return status;
}

CLI_COMMAND(speed,
	    .summary = "find the DAC rate that this machine's kernel can sustain",
	    .description =
		"Times a private copy of the kernel's engine, on the path that a stream would "
		"take. Nothing is transmitted and no device changes. The workload is the "
		"profile, or else the device's, or else two 1.08 MHz carriers at 61.44 MS/s; the "
		"options change it.\n"
		"The result holds for plans with the same ratio of the rates.",
	    .options = options,
	    .examples = { { "Will this profile run here?", "sbdpd speed --profile profile.json" },
			  { "Try a lighter workload",
			    "sbdpd speed --rate 30.72M --f1 3M --f2 -3M --order 5 --taps 1" } },
	    .json = true,
	    .run = run)
