// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "shared/input.h"
#include "shared/plan.h"

static double offset_hz[2], width_hz[2], dac_rate_hz, carrier_rate_hz;
static unsigned int separate;

const struct cli_option cli_plan_options[] = {
	CLI_HZ("f1", &offset_hz[0], "the first carrier's offset from the LO [0, if it is alone]",
	       .min = -INT32_MAX, .max = INT32_MAX),
	CLI_HZ("f2", &offset_hz[1], "the second carrier's offset from the LO",
	       .min = -INT32_MAX, .max = INT32_MAX),
	CLI_HZ("rate", &dac_rate_hz, "the DAC's sample rate", .max = UINT32_MAX),
	CLI_HZ("bw1", &width_hz[0], "the first carrier's occupied width [measured, from a file]",
	       .min = 1, .max = UINT32_MAX),
	CLI_HZ("bw2", &width_hz[1], "the second carrier's occupied width [likewise]",
	       .min = 1, .max = UINT32_MAX),
	CLI_HZ("carrier-rate", &carrier_rate_hz,
	       "the rate at which the engine takes the carriers [the lowest that suits the files]",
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

static bool second_given(void)
{
	return cli_given("f2") || cli_given("bw2");
}

static void set_carriers(struct sbdpd_plan *plan, unsigned int carriers)
{
	if (sbdpd_plan_is_composite(plan))
		plan->input = carriers == 2 ? SBDPD_INPUT_COMPOSITE : SBDPD_INPUT_WIDE;
	else
		plan->input = carriers == 2 ? SBDPD_INPUT_CARRIERS : SBDPD_INPUT_SINGLE;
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
	if (second_given())
		set_carriers(plan, 2);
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
	bool alone = sbdpd_plan_carriers(plan) == 1;
	const struct { const char *name; bool known; } needs[] = {
		{ "f1", placed || alone }, { "f2", placed || alone }, { "rate", plan->dac_rate_hz },
		{ "bw1", plan->width_hz[0] }, { "bw2", plan->width_hz[1] || alone },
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
	if (sbdpd_plan_carriers(plan) == 1)
		cli_note("%s at %s, %s wide.",
			 sbdpd_plan_is_composite(plan) ? "Taking the stream as one carrier" :
							 "Found a carrier",
			 cli_hz(plan->offset_hz[0]).text, cli_hz(plan->width_hz[0]).text);
	else
		cli_note("Found carriers at %s, %s wide, and at %s, %s wide.",
			 cli_hz(plan->offset_hz[0]).text, cli_hz(plan->width_hz[0]).text,
			 cli_hz(plan->offset_hz[1]).text, cli_hz(plan->width_hz[1]).text);
}

static bool has_second(const struct sbdpd_plan *plan)
{
	return plan->offset_hz[1] || plan->width_hz[1];
}

/* With composite input, 2 leaves the choice to the stream unless something is known of a pair. */
static unsigned int count_carriers(const struct sbdpd_plan *plan, const struct sbdpd_source *source)
{
	if (source && sbdpd_source_carriers(source))
		return sbdpd_source_carriers(source);
	if (cli_given("input"))
		return sbdpd_plan_carriers(plan);
	if (second_given())
		return 2;
	if (sbdpd_plan_carriers(plan) == 1)
		return 1;
	return !has_second(plan) && cli_given(source ? "f1" : "bw1") ? 1 : 2;
}

/* Of a plan for another number of carriers, only the DAC's rate still holds. */
static int choose_carriers(struct sbdpd_plan *plan, const struct sbdpd_source *source)
{
	unsigned int carriers = count_carriers(plan, source);

	if (carriers == 1 && second_given())
		return cli_usage("--f2 and --bw2 are for a second carrier, but there is only one");
	if (carriers == 1 ? has_second(plan) : plan->width_hz[0] && !has_second(plan))
		*plan = (struct sbdpd_plan){ plan->dac_rate_hz, .input = plan->input };
	set_carriers(plan, carriers);
	return CLI_OK;
}

static int check_reach(struct sbdpd_plan *plan, uint32_t mask, bool chosen)
{
	uint32_t of_pairs;

	if (mask == SBDPD_SUBBANDS_ALL)
		mask = 0;
	of_pairs = mask & ((1U << SBDPD_IM1) - 1);
	if (chosen && of_pairs && plan->input == SBDPD_INPUT_WIDE)
		return cli_fail(
			"the stream does not show just two carriers, so it has no %s; give --bands all, or to take it as two, --f1, --f2, --bw1 and --bw2",
			cli_bands(of_pairs).text);
	return sbdpd_plan_check_subbands(plan, mask) ? cli_fail_library() : CLI_OK;
}

int cli_plan(struct sbdpd_plan *plan, struct sbdpd_source *source, uint32_t mask)
{
	bool placed, measured, chosen;
	int status = choose_carriers(plan, source);

	if (status)
		return status;
	placed = plan->offset_hz[0] || plan->offset_hz[1];
	if (source && !plan->dac_rate_hz)
		plan->dac_rate_hz = (uint32_t)round(cli_composite_rate());
	cli_plan_overlay(plan);
	if ((cli_given("rate") && !plan->dac_rate_hz) ||
	    (cli_given("carrier-rate") && !plan->carrier_rate_hz))
		return cli_usage("the %s rate is zero; give it in Hz, such as 61.44M",
				 plan->dac_rate_hz ? "carrier" : "DAC");
	chosen = source && !sbdpd_source_carriers(source) && sbdpd_plan_carriers(plan) == 2 &&
		 !placed && !cli_given("f1") && !cli_given("f2");
	measured = chosen || !plan->width_hz[0] || !plan->width_hz[sbdpd_plan_carriers(plan) - 1];
	if (source && sbdpd_source_suggest_any(source, plan))
		return cli_fail_library();
	status = check_complete(plan, placed || chosen, source) ?: check_reach(plan, mask, chosen);
	if (status)
		return status;
	if (source && sbdpd_source_set_plan(source, plan))
		return cli_fail_library();
	if (source && measured) {
		cli_source_insist(source);
		note_findings(plan);
	}
	return CLI_OK;
}
