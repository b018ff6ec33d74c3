/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whether a plan's carriers are all that a stream holds. */
#ifndef SBDPD_DSP_CENSUS_H
#define SBDPD_DSP_CENSUS_H

#include <sbdpd/spectrum.h>

/*
 * Returns 0, or -ENODATA with a message that places the third. The two carriers' skirts,
 * sidebands, products and images, and LO leakage, are no third. If bit c of @whole is set,
 * carrier c must also have no gap of @gap_bins or more.
 */
int sbdpd_census(const struct sbdpd_spectrum *spectrum, const double offset_hz[2],
		 const double width_hz[2], unsigned int whole, size_t gap_bins);

/* The same for one wide carrier: beside LO leakage, nothing of weight may lie outside it. */
int sbdpd_census_wide(const struct sbdpd_spectrum *spectrum, double offset_hz, double width_hz);

#endif
