/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The result of a checkup: its faults and figures. */
#ifndef SBDPD_LEARN_FINDINGS_H
#define SBDPD_LEARN_FINDINGS_H

#include <sbdpd/checkup.h>

#define SBDPD_FIGURES	(SBDPD_FIGURE_LEAKAGE_DB + 1)

struct sbdpd_checkup {
	uint32_t faults;
	double figure[SBDPD_FIGURES];
};

/* With no fault, no capture, and every other figure NAN. */
struct sbdpd_checkup *sbdpd_findings_new(void);
/* Notes the fault behind @result, if that is an &enum sbdpd_trouble. Returns 0 or the error. */
int sbdpd_findings_explain(struct sbdpd_checkup *checkup, int result);
/* Returns @checkup, or after @err frees it and returns NULL. */
struct sbdpd_checkup *sbdpd_findings_finish(struct sbdpd_checkup *checkup, int err);

static inline void sbdpd_findings_add(struct sbdpd_checkup *checkup, enum sbdpd_fault fault,
				      bool found)
{
	checkup->faults |= (uint32_t)found << fault;
}

/* What a gain is counted against: the receiver's full scale, or else the observation's unit. */
static inline double sbdpd_capture_unit(const struct sbdpd_capture *capture)
{
	return capture->full_scale ?: 1;
}

#endif
