/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between the engine's coefficients and the learner's floating-point weights. */
#ifndef SBDPD_LEARN_WEIGHTS_H
#define SBDPD_LEARN_WEIGHTS_H

#include "learn/visit.h"

static inline double complex sbdpd_weight_value(struct sbdpd_weight fixed)
{
	return ldexp(fixed.re, -SBDPD_WEIGHT_BITS) + ldexp(fixed.im, -SBDPD_WEIGHT_BITS) * I;
}

/* Returns false if @weight does not fit. */
bool sbdpd_weight_round(struct sbdpd_weight *fixed, double complex weight);

/* The size that comes nearest to holding a spur's @terms; its order is 0 if there are none. */
struct sbdpd_size sbdpd_terms_size(const struct sbdpd_band_terms *terms, unsigned int band);

/* Weights that @shape has and @terms lack are 0. */
void sbdpd_weights_read(const struct sbdpd_band_terms *terms, struct sbdpd_shape shape,
			double complex *weights);

/* Fills in @terms, which has none, up to @size. Returns false if a weight does not fit. */
bool sbdpd_weights_write(struct sbdpd_band_terms *terms, unsigned int band, struct sbdpd_size size,
			 struct sbdpd_shape shape, const double complex *weights);

/* By how much a term's weight grows if the near and the far peak grow by these factors. */
double sbdpd_weight_growth(unsigned int band, unsigned int term, double near, double far);

#endif
