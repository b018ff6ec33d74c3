// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <string.h>

#include "learn/weights.h"

bool sbdpd_weight_round(struct sbdpd_weight *fixed, double complex weight)
{
	weight *= 1 << SBDPD_WEIGHT_BITS;
	if (!(cabs(weight) < INT32_MAX))
		return false;
	fixed->re = (int32_t)lround(creal(weight));
	fixed->im = (int32_t)lround(cimag(weight));
	return true;
}

void sbdpd_weights_read(const struct sbdpd_band_terms *terms, struct sbdpd_shape shape,
			double complex *weights)
{
	memset(weights, 0, sbdpd_shape_size(shape) * sizeof(*weights));
	for (const struct sbdpd_basis_term *t = terms->term; t < terms->term + terms->count; t++) {
		int place = sbdpd_shape_find(shape, t);

		if (place >= 0)
			weights[place] = sbdpd_weight_value(t->weight);
	}
}

bool sbdpd_weights_write(struct sbdpd_band_terms *terms, unsigned int band, struct sbdpd_size size,
			 struct sbdpd_shape shape, const double complex *weights)
{
	struct sbdpd_shape sent = sbdpd_shape_of(size, band);

	if (sbdpd_shape_size(sent) > SBDPD_MAX_BAND_TERMS)
		return false;
	for (unsigned int i = 0; i < sbdpd_shape_size(sent); i++) {
		struct sbdpd_basis_term *t = &terms->term[terms->count++];

		*t = sbdpd_shape_term(sent, i % sent.terms);
		t->delay = (int8_t)(i / sent.terms);
		if (!sbdpd_weight_round(&t->weight, weights[sbdpd_shape_find(shape, t)]))
			return false;
	}
	return true;
}

double sbdpd_weight_growth(unsigned int band, const struct sbdpd_basis_term *term,
			   const struct sbdpd_growth *growth)
{
	unsigned int k = sbdpd_band_k(band);

	return pow(growth->near, k + 1 + term->near_power) * pow(growth->far, k + term->far_power) *
	       (term->smoothing ? growth->power : 1);
}
