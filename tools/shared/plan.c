// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "shared/input.h"
#include "shared/plan.h"

static double offset_hz[2], width_hz[2], dac_rate_hz, carrier_rate_hz;
static unsigned int separate;

const struct cli_option cli_plan_options[] = {
	CLI_HZ("f1", &offset_hz[0], "the first carrier's offset from the LO",
	       .min = -INT32_MAX, .max = INT32_MAX),
	CLI_HZ("f2", &offset_hz[1], "the second carrier's offset from the LO",
	       .min = -INT32_MAX, .max = INT32_MAX),
	CLI_HZ("rate", &dac_rate_hz, "the DAC's sample rate", .max = UINT32_MAX),
	CLI_HZ("bw1", &width_hz[0], "the first carrier's occupied width [measured, from a file]",
	       .min = 1, .max = UINT32_MAX),
	CLI_HZ("bw2", &width_hz[1], "the second carrier's occupied width [likewise]",
	       .min = 1, .max = UINT32_MAX),
	CLI_HZ("carrier-rate", &carrier_rate_hz,
	       "the rate at which the engine takes both carriers [the lowest that suits the files]",
	       .max = UINT32_MAX),
	CLI_BANDS("separate", &separate, "spurs that go to a DAC of their own [none]",
		  .spurs = true),
	CLI_END
};

bool cli_plan_given(void)
{
	for (const struct cli_option *option = cli_plan_options; option->type; option++)
		if (cli_given(option->name))
			return true;
	return false;
}

/* The plan holds the carrier rate as the DAC's over their ratio, however either was rounded. */
static void overlay_rates(struct sbdpd_plan *plan)
{
	double carrier_hz = cli_given("carrier-rate") ? carrier_rate_hz :
							sbdpd_plan_carrier_rate(plan);
	uint32_t ratio;

	if (cli_given("rate"))
		plan->dac_rate_hz = (uint32_t)round(dac_rate_hz);
	ratio = sbdpd_rate_ratio(plan->dac_rate_hz, carrier_hz);
	plan->carrier_rate_hz = ratio ? plan->dac_rate_hz / ratio : (uint32_t)round(carrier_hz);
}

static bool same_rates(const struct sbdpd_plan *a, const struct sbdpd_plan *b)
{
	return sbdpd_rate_ratio(a->dac_rate_hz, b->dac_rate_hz) == 1 &&
	       sbdpd_rate_ratio(sbdpd_plan_carrier_rate(a), sbdpd_plan_carrier_rate(b)) == 1;
}

void cli_plan_overlay(struct sbdpd_plan *plan)
{
	struct sbdpd_plan before = *plan;

	for (unsigned int c = 0; c < 2; c++) {
		if (cli_given(c ? "f2" : "f1"))
			plan->offset_hz[c] = (int32_t)round(offset_hz[c]);
		if (cli_given(c ? "bw2" : "bw1"))
			plan->width_hz[c] = (uint32_t)round(width_hz[c]);
	}
	if (cli_given("separate"))
		plan->separate = separate;
	overlay_rates(plan);
	if (same_rates(&before, plan)) {
		before.dac_rate_hz = plan->dac_rate_hz;
		before.carrier_rate_hz = plan->carrier_rate_hz;
	}
	if (memcmp(&before, plan, sizeof(before)) != 0)
		memset(plan->oversampling, 0, sizeof(plan->oversampling));
}

static double stated_dac_rate(void)
{
	return cli_composite_rate() ?: dac_rate_hz;
}

double cli_dac_rate(const struct sbdpd_plan *plan, const struct sbdpd_profile *profile)
{
	return stated_dac_rate() ?: profile ? sbdpd_profile_dac_rate(profile) : plan->dac_rate_hz;
}

int cli_profile_save(const struct sbdpd_profile *profile, const char *path)
{
	return sbdpd_profile_save_over(profile, path, stated_dac_rate());
}

/* An offset may be zero, so it counts as known if it was given or the plan already had a pair. */
static int check_complete(const struct sbdpd_plan *plan, bool placed, bool has_source)
{
	const struct { const char *name; bool known; } needs[] = {
		{ "f1", placed }, { "f2", placed }, { "rate", plan->dac_rate_hz },
		{ "bw1", plan->width_hz[0] }, { "bw2", plan->width_hz[1] },
		{ "carrier-rate", plan->carrier_rate_hz || has_source },
	};
	char missing[80];
	size_t length = 0;

	for (size_t n = 0; n < ARRAY_SIZE(needs); n++)
		if (!needs[n].known && !cli_given(needs[n].name))
			length += snprintf(missing + length, sizeof(missing) - length, "%s--%s",
					   length ? ", " : "", needs[n].name);
	return length ? cli_usage("the plan still needs %s", missing) : CLI_OK;
}

static void note_findings(const struct sbdpd_plan *plan)
{
	cli_note("Found carriers at %s, %s wide, and at %s, %s wide.",
		 cli_hz(plan->offset_hz[0]).text, cli_hz(plan->width_hz[0]).text,
		 cli_hz(plan->offset_hz[1]).text, cli_hz(plan->width_hz[1]).text);
}

int cli_plan(struct sbdpd_plan *plan, struct sbdpd_source *source, uint32_t mask)
{
	bool placed = plan->offset_hz[0] || plan->offset_hz[1], measured;
	int status;

	if (source && !plan->dac_rate_hz)
		plan->dac_rate_hz = (uint32_t)round(cli_composite_rate());
	cli_plan_overlay(plan);
	if ((cli_given("rate") && !plan->dac_rate_hz) ||
	    (cli_given("carrier-rate") && !plan->carrier_rate_hz))
		return cli_usage("the %s rate is zero; give it in Hz, such as 61.44M",
				 plan->dac_rate_hz ? "carrier" : "DAC");
	measured = !plan->width_hz[0] || !plan->width_hz[1];
	if (source && sbdpd_source_suggest(source, plan))
		return cli_fail_library();
	if (source && plan->input == SBDPD_INPUT_COMPOSITE && !placed && !cli_given("f1") &&
	    !cli_given("f2")) {
		placed = true;
		measured = true;
	}
	status = check_complete(plan, placed, source);
	if (status)
		return status;
	if (sbdpd_plan_check(plan, mask) || (source && sbdpd_source_set_plan(source, plan)))
		return cli_fail_library();
	if (source && measured) {
		cli_source_expect_two(source);
		note_findings(plan);
	}
	return CLI_OK;
}
