/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Gram matrix of a basis: the mean of conj(column i) times column j, by rows. */
#ifndef SBDPD_LEARN_GRAM_H
#define SBDPD_LEARN_GRAM_H

#include <complex.h>

#include "learn/shape.h"

/*
 * Fills in @gram, which is all zero, from the @spectra of one tap's terms. Each further tap turns
 * them by @unit_delay. Returns 0 or -ENOMEM.
 */
int sbdpd_gram_make(double complex *gram, struct sbdpd_shape shape, const float complex *spectra,
		    const float complex *unit_delay, size_t bins);

/* The power of the columns times @weights. */
double sbdpd_gram_power(const double complex *gram, size_t size, const double complex *weights);

/*
 * The ways in which a signal can excite more than its first weight: by a varying a, a varying b,
 * and a width. Each is the share of that column which the first does not explain, so all are
 * near 0 for tones, and the first two for any constant envelope. A column that @shape
 * lacks counts as 1.
 */
#define SBDPD_EXCITATIONS	3
void sbdpd_gram_excitation(const double complex *gram, struct sbdpd_shape shape,
			   double excitation[SBDPD_EXCITATIONS]);

#endif
