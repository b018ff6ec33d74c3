// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdlib.h>

#include "core/error.h"
#include "learn/findings.h"
#include "learn/trouble.h"

static const enum sbdpd_fault fault_behind[SBDPD_TROUBLES] = {
	[SBDPD_TROUBLE_NO_STREAM] = SBDPD_FAULT_NO_STREAM,
	[SBDPD_TROUBLE_NO_CARRIERS] = SBDPD_FAULT_NO_CARRIERS,
	[SBDPD_TROUBLE_UNDERRUN] = SBDPD_FAULT_UNDERRUNS,
	[SBDPD_TROUBLE_OVERFLOW] = SBDPD_FAULT_OVERFLOWS,
	[SBDPD_TROUBLE_SILENT] = SBDPD_FAULT_SILENT,
	[SBDPD_TROUBLE_CLIPPING] = SBDPD_FAULT_CLIPPING,
	[SBDPD_TROUBLE_ON_DC] = SBDPD_FAULT_ON_DC,
	[SBDPD_TROUBLE_RETUNED] = SBDPD_FAULT_WANDERS,
	[SBDPD_TROUBLE_NOISE] = SBDPD_FAULT_NOISE,
	[SBDPD_TROUBLE_UNRELATED] = SBDPD_FAULT_UNRELATED,
	[SBDPD_TROUBLE_NO_PILOT] = SBDPD_FAULT_NO_PILOT,
	[SBDPD_TROUBLE_PILOT_LIMITED] = SBDPD_FAULT_NO_PILOT,
	[SBDPD_TROUBLE_BELOW_NOISE] = SBDPD_FAULT_WEAK,
};

struct sbdpd_checkup *sbdpd_findings_new(void)
{
	struct sbdpd_checkup *checkup = calloc(1, sizeof(*checkup));

	if (!checkup) {
		sbdpd_no_memory();
		return NULL;
	}
	for (unsigned int i = SBDPD_FIGURE_BROKEN_CAPTURES + 1; i < SBDPD_FIGURES; i++)
		checkup->figure[i] = NAN;
	return checkup;
}

int sbdpd_findings_explain(struct sbdpd_checkup *checkup, int result)
{
	if (result <= 0)
		return result;
	sbdpd_findings_add(checkup, fault_behind[result], true);
	return 0;
}

struct sbdpd_checkup *sbdpd_findings_finish(struct sbdpd_checkup *checkup, int err)
{
	if (!err)
		return checkup;
	sbdpd_checkup_free(checkup);
	errno = -err;
	return NULL;
}

void sbdpd_checkup_free(struct sbdpd_checkup *checkup)
{
	free(checkup);
}

bool sbdpd_checkup_found(const struct sbdpd_checkup *checkup, unsigned int fault)
{
	return fault <= SBDPD_FAULT_MASKED && checkup->faults >> fault & 1;
}

double sbdpd_checkup_figure(const struct sbdpd_checkup *checkup, unsigned int figure)
{
	return figure < SBDPD_FIGURES ? checkup->figure[figure] : NAN;
}
