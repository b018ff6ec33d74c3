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

/* Weights that @shape has and @terms lack are 0. */
void sbdpd_weights_read(const struct sbdpd_band_terms *terms, struct sbdpd_shape shape,
			double complex *weights);

/* Fills in the empty @terms up to @size. Returns false if the engine cannot hold them. */
bool sbdpd_weights_write(struct sbdpd_band_terms *terms, unsigned int band, struct sbdpd_size size,
			 struct sbdpd_shape shape, const double complex *weights);

/* The factors by which the near and the far peak grow, and their powers' sum. */
struct sbdpd_growth {
	double near;
	double far;
	double power;
};

/* The factor by which the weight of @term must then grow. */
double sbdpd_weight_growth(unsigned int band, const struct sbdpd_basis_term *term,
			   const struct sbdpd_growth *growth);

#endif
