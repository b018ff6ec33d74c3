/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where a spectrum's carriers lie, and how wide they are. */
#ifndef SBDPD_DSP_FIND_H
#define SBDPD_DSP_FIND_H

#include <stdbool.h>

#include <sbdpd/spectrum.h>

/**
 * struct sbdpd_found - one carrier
 * @offset_hz: its centre
 * @width_hz: its occupied width
 * @low_hz: where its skirt begins
 * @high_hz: and ends
 * @narrow: it spans so few bins that the window adds to @width_hz
 * @tone: nearly all of its power is in one line
 */
struct sbdpd_found {
	double offset_hz;
	double width_hz;
	double low_hz;
	double high_hz;
	bool narrow;
	bool tone;
};

/* How far below the peak a gap must reach. An average of few segments has deep dips by chance. */
#define SBDPD_GAP_DB		12
#define SBDPD_ROUGH_GAP_DB	30

/* The two strongest, the upper one first, or -ENODATA. A census must show that they are alone. */
int sbdpd_find_pair(const struct sbdpd_spectrum *spectrum, int gap_db, struct sbdpd_found found[2]);

/*
 * All the carriers, rising in frequency. LO leakage is none. While there are more than @most,
 * which is 1 or more, the closest two become one. Returns how many, or -ENODATA for silence.
 */
int sbdpd_find_all(const struct sbdpd_spectrum *spectrum, struct sbdpd_found *found, size_t most);

/* The power of ten, near a bin's width, to which offsets and widths are rounded. */
double sbdpd_find_grain(const struct sbdpd_spectrum *spectrum);

/* Measures what lies from @low_hz to @high_hz as one carrier. */
struct sbdpd_found sbdpd_find_within(const struct sbdpd_spectrum *spectrum, double low_hz,
				     double high_hz);

#endif
