/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Why a capture is of no use, and what the user can do about it. */
#ifndef SBDPD_LEARN_TROUBLE_H
#define SBDPD_LEARN_TROUBLE_H

#include <stdbool.h>

enum sbdpd_trouble {
	SBDPD_TROUBLE_NONE,
	SBDPD_TROUBLE_NO_STREAM,
	SBDPD_TROUBLE_NO_CARRIERS,
	SBDPD_TROUBLE_UNDERRUN,
	SBDPD_TROUBLE_OVERFLOW,
	SBDPD_TROUBLE_SILENT,
	SBDPD_TROUBLE_CLIPPING,
	SBDPD_TROUBLE_ON_DC,
	SBDPD_TROUBLE_RETUNED,
	SBDPD_TROUBLE_NOISE,
	SBDPD_TROUBLE_UNRELATED,
	SBDPD_TROUBLE_NO_PILOT,
	SBDPD_TROUBLE_PILOT_LIMITED,
	/* Not a fault: the loop works, but spur and pilot are both lost in its noise. */
	SBDPD_TROUBLE_BELOW_NOISE,
	SBDPD_TROUBLES
};

/* Whether @result says that the observation did not show the pilot. */
static inline bool sbdpd_trouble_is_miss(int result)
{
	return result >= SBDPD_TROUBLE_NOISE && result <= SBDPD_TROUBLE_PILOT_LIMITED;
}

/* A few words for a log. */
const char *sbdpd_trouble_name(enum sbdpd_trouble trouble);

/* Records the cause and the remedy, and returns the trouble's negative errno value. */
int sbdpd_trouble_fail(enum sbdpd_trouble trouble, unsigned int band);

/* Troubles in a row are more than bad luck once their weights add up to 1. */
double sbdpd_trouble_weight(enum sbdpd_trouble trouble);

#endif
