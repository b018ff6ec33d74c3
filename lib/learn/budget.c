// SPDX-License-Identifier: LGPL-2.1-or-later
#include "learn/budget.h"

static bool affords(const struct sbdpd_bands *bands, const struct sbdpd_correction *candidate)
{
	double share = sbdpd_correction_cpu_share(candidate, bands->probe.plan);

	return share >= 0 && share <= bands->cpu_share;
}

void sbdpd_budget_set(struct sbdpd_bands *bands, double share)
{
	bands->cpu_share = share;
	bands->affords = share > 0 ? affords : NULL;
}
