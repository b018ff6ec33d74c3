/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs of neighbouring bins that stand above a threshold. */
#ifndef SBDPD_DSP_RUN_H
#define SBDPD_DSP_RUN_H

#include <stdbool.h>

#include <sbdpd/spectrum.h>

/* The window spreads a line, such as LO leakage, over no more bins than this. */
#define SBDPD_LINE_BINS		12
/* With less than this share of the carriers' power, a line or a product may be a mere spur. */
#define SBDPD_SPUR_SHARE	0.03
/* Two lines no further apart than this share of the carriers' spacing are one carrier's. */
#define SBDPD_TWIN_SHARE	(1.0 / 32)
/* The most of its carrier's power that a sideband has. A square pulse's first has a fortieth. */
#define SBDPD_SIDEBAND_SHARE	0.04
/* The two sidebands of a pair differ in power by less than this factor. */
#define SBDPD_SIDEBAND_BALANCE	4
#define SBDPD_MAX_RUNS		256

/* @end is past the last bin, and @power sums their densities. */
struct sbdpd_run {
	size_t start;
	size_t end;
	double power;
};

/* They rise in frequency. */
struct sbdpd_runs {
	struct sbdpd_run run[SBDPD_MAX_RUNS];
	size_t count;
};

static inline size_t sbdpd_run_span(const struct sbdpd_run *run)
{
	return run->end - run->start;
}

static inline bool sbdpd_run_is_line(const struct sbdpd_run *run)
{
	return sbdpd_run_span(run) <= SBDPD_LINE_BINS;
}

/* Moves @run, which starts zeroed, on to the next one. Returns false past the last. */
static inline bool sbdpd_run_next(const struct sbdpd_spectrum *spectrum, double threshold,
				  struct sbdpd_run *run)
{
	size_t bins = sbdpd_spectrum_bins(spectrum);
	double density;

	run->start = run->end;
	while (run->start < bins && sbdpd_spectrum_density(spectrum, run->start) <= threshold)
		run->start++;
	run->end = run->start;
	run->power = 0;
	for (; (density = sbdpd_spectrum_density(spectrum, run->end)) > threshold; run->end++)
		run->power += density;
	return run->end > run->start;
}

static inline double sbdpd_bin_hz(const struct sbdpd_spectrum *spectrum)
{
	return sbdpd_spectrum_frequency(spectrum, 1) - sbdpd_spectrum_frequency(spectrum, 0);
}

#endif
