// SPDX-License-Identifier: LGPL-2.1-or-later
/* Plans, and the places of their sub-bands. */
#include <sbdpd/plan.h>

#include "core/error.h"
#include "core/verdict.h"

int sbdpd_plan_check_subbands(struct sbdpd_plan *plan, uint32_t mask)
{
	struct sbdpd_plan settled = *plan;
	int err = sbdpd_verdict_explain(plan, sbdpd_plan_settle(&settled));

	if (err)
		return err;
	if (mask & ~SBDPD_SUBBANDS_ALL)
		return sbdpd_fail(EINVAL, "%s", sbdpd_fault_text(SBDPD_FAULT_MASK));
	mask &= ~sbdpd_plan_reach(&settled);
	if (mask) {
		unsigned int band = __builtin_ctz(mask);

		return sbdpd_verdict_explain(&settled,
					     sbdpd_verdict(sbdpd_reach_fault(&settled, band),
							   band));
	}
	*plan = settled;
	return 0;
}

double sbdpd_plan_carrier_rate(const struct sbdpd_plan *plan)
{
	uint32_t ratio = plan->carrier_rate_hz ? plan->dac_rate_hz / plan->carrier_rate_hz : 0;

	return ratio ? (double)plan->dac_rate_hz / ratio : plan->carrier_rate_hz;
}

uint32_t sbdpd_plan_subbands(const struct sbdpd_plan *plan)
{
	return sbdpd_plan_reach(plan);
}

struct sbdpd_band_info sbdpd_plan_subband(const struct sbdpd_plan *plan, unsigned int band)
{
	if (band >= SBDPD_SUBBANDS || (band < SBDPD_IM1 && sbdpd_plan_carriers(plan) == 1))
		return (struct sbdpd_band_info){};
	return (struct sbdpd_band_info){
		.centre_hz = (double)sbdpd_band_centre(plan, band),
		.width_hz = (double)sbdpd_band_width(plan, band),
		.working_rate_hz = sbdpd_plan_carrier_rate(plan) *
				   sbdpd_band_oversampling(plan, band),
		.oversampling = sbdpd_band_oversampling(plan, band),
		.near = sbdpd_band_near(plan, band),
	};
}

struct sbdpd_timing sbdpd_plan_timing(const struct sbdpd_plan *plan)
{
	struct sbdpd_plan settled = *plan;

	if (sbdpd_plan_settle(&settled).fault)
		return (struct sbdpd_timing){};
	return sbdpd_engine_timing(&settled);
}
