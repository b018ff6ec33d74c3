// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdio.h>

#include "shared/peaks.h"

/*
 * Learning sees neither the ringing where a signal is cut off, nor the rarest peaks of a long
 * one. So much of the time, and so far, even its own carriers pass the peaks.
 */
#define RINGING_SAMPLES	8
#define RARE_SHARE	2e-5
#define CHANCE_DB	2.5
/* The engine measures no further. */
#define MOST_DB		5.95

double cli_peaks_share(const struct cli_peaks *peaks)
{
	uint32_t scaled = peaks->mask & ((1U << SBDPD_IMAGE) - 1);
	unsigned int band;

	if (!scaled || !peaks->samples)
		return 0;
	band = __builtin_ctz(scaled);
	return (double)peaks->over_peak / (band == SBDPD_IM1 ? 1 : 2) / (double)peaks->samples /
	       sbdpd_plan_subband(peaks->plan, band).oversampling;
}

bool cli_peaks_passed(const struct cli_peaks *peaks)
{
	double share = cli_peaks_share(peaks);

	return share > 0 && (peaks->excess_db > CHANCE_DB ||
			     share > RARE_SHARE + RINGING_SAMPLES / (double)peaks->samples);
}

void cli_peaks_warn(const struct cli_peaks *peaks)
{
	char excess[40] = "", remedy[40] = "lower their level";
	bool beyond = peaks->excess_db > MOST_DB;

	if (!cli_peaks_passed(peaks))
		return;
	if (peaks->excess_db) {
		snprintf(excess, sizeof(excess),
			 beyond ? ", by %.0f dB or more" : ", by up to %.1f dB", peaks->excess_db);
		snprintf(remedy, sizeof(remedy), "back off by %s%.1f dB", beyond ? "at least " : "",
			 beyond ? 6 : ceil(10 * peaks->excess_db) / 10);
	}
	cli_warn("the carriers passed the peaks that were learnt on %.3g%% of the time%s, and there the correction fails; %s, or learn at this level",
		 100 * cli_peaks_share(peaks), excess, remedy);
}
