// SPDX-License-Identifier: GPL-2.0-only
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
	if (!peaks->mask || !peaks->samples)
		return 0;
	return (double)peaks->over_peak / 2 / (double)peaks->samples /
	       sbdpd_plan_band(peaks->plan, __builtin_ctz(peaks->mask)).oversampling;
}

bool cli_peaks_passed(const struct cli_peaks *peaks)
{
	double share = cli_peaks_share(peaks);

	return share > 0 && (peaks->excess_db > CHANCE_DB ||
			     share > RARE_SHARE + RINGING_SAMPLES / (double)peaks->samples);
}

void cli_peaks_warn(const struct cli_peaks *peaks)
{
	char excess[40] = "";

	if (!cli_peaks_passed(peaks))
		return;
	if (peaks->excess_db)
		snprintf(excess, sizeof(excess),
			 peaks->excess_db > MOST_DB ? ", by %.0f dB or more" : ", by up to %.1f dB",
			 peaks->excess_db);
	cli_warn("the carriers passed the peaks that were learnt on %.3g%% of the time%s, and there the correction fails; lower their level, or learn at this one",
		 100 * cli_peaks_share(peaks), excess);
}
