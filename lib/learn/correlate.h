/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds where, and at what frequency offset, a known waveform lies in an observation. */
#ifndef SBDPD_LEARN_CORRELATE_H
#define SBDPD_LEARN_CORRELATE_H

#include <sys/types.h>

#include "learn/feedback.h"

#define SBDPD_SEARCH_PATTERNS	2
/* The largest frequency offset that is looked for. */
#define SBDPD_OFFSET_SPAN_HZ	2500

/**
 * struct sbdpd_search - what to look for
 * @pattern: waveforms at the observation's rate, the likeliest first; the rest may be NULL
 * @count: the length of each
 * @offset_hz: the frequency offset expected
 * @span_hz: how far from it to look, on each side
 */
struct sbdpd_search {
	const float complex *pattern[SBDPD_SEARCH_PATTERNS];
	size_t count;
	double offset_hz;
	double span_hz;
};

/**
 * struct sbdpd_match - what was found
 * @pattern: the strongest of the patterns
 * @lag: the observation's sample n + @lag shows the pattern's sample n
 * @slack: @lag may be off by this many samples
 * @offset_hz: the observation's frequency offset
 * @first: the pattern's first sample in the longest stretch that was observed without a gap
 * @count: the length of that stretch
 * @has_gap: samples were dropped or put in, so that stretch is not all that was observed
 */
struct sbdpd_match {
	const float complex *pattern;
	ssize_t lag;
	size_t slack;
	double offset_hz;
	size_t first;
	size_t count;
	bool has_gap;
};

/* Returns 1 if a pattern was found, 0 if not, or -ENOMEM. */
int sbdpd_find_pattern(struct sbdpd_match *match, const struct sbdpd_narrowband *wave,
		       const struct sbdpd_search *search);

#endif
