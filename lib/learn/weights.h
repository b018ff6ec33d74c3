/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between the engine's coefficients and the learner's floating-point weights. */
#ifndef SBDPD_LEARN_WEIGHTS_H
#define SBDPD_LEARN_WEIGHTS_H

#include "learn/columns.h"

/* Weights that @shape has and @coeffs lacks are 0. */
void sbdpd_weights_read(const struct sbdpd_band_coeffs *coeffs, unsigned int band,
			struct sbdpd_shape shape, double complex *weights);

/* Keeps the order, the taps and the delay of @coeffs. Returns false if a weight does not fit. */
bool sbdpd_weights_write(struct sbdpd_band_coeffs *coeffs, unsigned int band,
			 struct sbdpd_shape shape, const double complex *weights);

/* By how much a term's weight grows if the near and the far peak grow by these factors. */
double sbdpd_weight_growth(unsigned int band, unsigned int term, double near, double far);

/* Gives @coeffs the peaks @to in place of @from, and keeps its injection. 0 or -ENOMEM. */
int sbdpd_weights_move_peak(struct sbdpd_band_coeffs *coeffs, const struct sbdpd_plan *plan,
			    unsigned int band, const uint32_t from[2], const uint32_t to[2]);

/* The same for every sub-band. */
int sbdpd_coeffs_move_peak(struct sbdpd_coeffs *coeffs, const struct sbdpd_plan *plan,
			   const uint32_t peak[2]);

#endif
