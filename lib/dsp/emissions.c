// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <string.h>

#include "dsp/emissions.h"

/* The least shares of all the power that count. Synthesizers leave weak lines everywhere. */
#define MIN_SHARE	3e-5
#define MIN_LINE_SHARE	1e-4
/* A valley lies this far below the mean density of what it sets apart. */
#define VALLEY_DEPTH	16
/* A valley is this share as wide, which is more than OFDM's null at its centre. */
#define VALLEY_SHARE	0.05

static bool has_valley(const struct sbdpd_spectrum *spectrum, const struct sbdpd_run *run,
		       size_t bin, int step)
{
	double span = (double)sbdpd_run_span(run), level = run->power / span;
	size_t wanted = (size_t)fmax(VALLEY_SHARE * span, sbdpd_run_is_line(run) ? 4 : 2);
	size_t quiet = 0;

	for (size_t walked = 0; walked < sbdpd_run_span(run) + SBDPD_LINE_BINS; walked++) {
		double density = sbdpd_spectrum_density(spectrum, bin += step);

		if (density > level)
			break;
		quiet = density < level / VALLEY_DEPTH ? quiet + 1 : 0;
		if (quiet == wanted)
			return true;
	}
	return false;
}

/* A run takes the place of its own top, and of several that were only ripples on it. */
static void enter(const struct sbdpd_spectrum *spectrum, struct sbdpd_runs *runs,
		  const struct sbdpd_run *run)
{
	size_t below = 0, covered = 0;
	double power = 0;

	for (const struct sbdpd_run *known = runs->run; known < runs->run + runs->count; known++) {
		if (known->end <= run->start) {
			below++;
		} else if (known->start < run->end) {
			power += known->power;
			covered++;
		}
	}
	if (run->power < (covered > 1 ? 2 : 1.05) * power ||
	    runs->count - covered == SBDPD_MAX_RUNS || !has_valley(spectrum, run, run->start, -1) ||
	    !has_valley(spectrum, run, run->end - 1, 1))
		return;
	memmove(&runs->run[below + 1], &runs->run[below + covered],
		(runs->count - below - covered) * sizeof(*run));
	runs->run[below] = *run;
	runs->count = runs->count + 1 - covered;
}

static double least_share(const struct sbdpd_run *run)
{
	return sbdpd_run_is_line(run) ? MIN_LINE_SHARE : MIN_SHARE;
}

double sbdpd_list_emissions(const struct sbdpd_spectrum *spectrum, struct sbdpd_runs *runs)
{
	size_t bins = sbdpd_spectrum_bins(spectrum);
	double threshold = 0, total = 0;

	for (size_t bin = 0; bin < bins; bin++) {
		total += sbdpd_spectrum_density(spectrum, bin);
		threshold = fmax(threshold, sbdpd_spectrum_density(spectrum, bin) / 8);
	}
	runs->count = 0;
	while (threshold > MIN_SHARE * total / (double)bins) {
		struct sbdpd_run run = { 0 };

		while (sbdpd_run_next(spectrum, threshold, &run))
			if (run.power / total >= least_share(&run))
				enter(spectrum, runs, &run);
		threshold /= 2;
	}
	return total;
}
