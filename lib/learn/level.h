/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From powers to the levels and spectra that users see. */
#ifndef SBDPD_LEARN_LEVEL_H
#define SBDPD_LEARN_LEVEL_H

#include <sbdpd/measure.h>

#include "learn/visit.h"

/* A spur this far below the noise cannot be told from it. */
#define SBDPD_NOISE_FLOOR	(1 / 16.0)

/* The spur as it was, or as it would be with @change added to the weights. */
void sbdpd_level_of(struct sbdpd_measurement *measurement, struct sbdpd_error_signal *signal,
		    const struct sbdpd_powers *powers, const double complex *change);

/* For a sub-band that showed only noise, of @noise times the carriers' power. */
void sbdpd_level_below_noise(struct sbdpd_measurement *measurement, struct sbdpd_band_info info,
			     double noise, const struct sbdpd_carrier_stats *stats);

#endif
