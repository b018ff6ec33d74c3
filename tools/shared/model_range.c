// SPDX-License-Identifier: GPL-2.0-only
#include "frame/cli.h"
#include "shared/model_range.h"

void cli_model_range_warn(void)
{
	cli_warn("%s; the results may not hold for the amplifier", sbdpd_last_error());
}

void cli_model_range(const struct sbdpd_amplifier *amplifier, const struct sbdpd_plan *plan,
		     uint32_t mask, const int16_t *input, size_t samples)
{
	uint32_t unfitted;

	if (!mask && sbdpd_plan_carriers(plan) == 2)
		mask = 1U << SBDPD_IM3_UPPER | 1U << SBDPD_IM3_LOWER;
	else if (!mask || mask == SBDPD_SUBBANDS_ALL)
		mask = sbdpd_plan_subbands(plan);
	if (sbdpd_amplifier_check_range(amplifier, plan, mask, input, samples)) {
		cli_model_range_warn();
		return;
	}
	unfitted = sbdpd_amplifier_unfitted_subbands(amplifier, plan, mask);
	if (unfitted)
		cli_note("The model's gain at %s is a guess: its fitted input had no power there.",
			 cli_bands(unfitted).text);
}
