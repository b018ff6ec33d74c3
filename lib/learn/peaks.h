/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Terms go with the peaks that the carriers are divided by. Each is a monomial, so new peaks only
 * scale its weight. But no polynomial can be trusted far beyond where it was learnt: when a peak
 * grows by more than 15 %, each tap is fitted anew to the old one, held at the old peak.
 *
 * If a weight no longer fits the engine's format, all of the sub-band's become 0.
 */
#ifndef SBDPD_LEARN_PEAKS_H
#define SBDPD_LEARN_PEAKS_H

#include <sbdpd/plan.h>

#include "engine/correction.h"

/* Each returns 0, or a negative errno value with nothing changed. */

/* Gives @terms the peaks @to in place of @from. Only for im1 is the third of each looked at. */
int sbdpd_terms_move_peaks(struct sbdpd_band_terms *terms, const struct sbdpd_plan *plan,
			   unsigned int band, const uint32_t *from, const uint32_t *to);

/* The carriers' peaks, which the spurs, im1+ and im1- go by. */
int sbdpd_move_peaks(struct sbdpd_correction *correction, const struct sbdpd_plan *plan,
		     const uint32_t peak[2]);

/* That of their sum, which im1 goes by. */
int sbdpd_move_peak_of_sum(struct sbdpd_correction *correction, const struct sbdpd_plan *plan,
			   uint32_t peak);

#endif
