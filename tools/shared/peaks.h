/* SPDX-License-Identifier: GPL-2.0-only */
/* The warning for carriers that pass the peaks on which their coefficients were learnt. */
#ifndef SBDPD_TOOLS_SHARED_PEAKS_H
#define SBDPD_TOOLS_SHARED_PEAKS_H

#include "frame/cli.h"

/**
 * struct cli_peaks - what an engine counted
 * @plan: its plan
 * @mask: the sub-bands that were on
 * @samples: how many carrier samples it took
 * @over_peak: as sbdpd_predistorter_over_peak() gives it
 * @excess_db: likewise, or 0 if unknown
 */
struct cli_peaks {
	const struct sbdpd_plan *plan;
	uint32_t mask;
	uint64_t samples;
	uint64_t over_peak;
	double excess_db;
};

/* The share of the time that a carrier was past its peak, as the mean of both, or their sum. */
double cli_peaks_share(const struct cli_peaks *peaks);

/* Whether that is more than the carriers that were learnt on do by themselves. */
bool cli_peaks_passed(const struct cli_peaks *peaks);
void cli_peaks_warn(const struct cli_peaks *peaks);

#endif
