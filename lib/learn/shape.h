/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Which terms a spur has. Every tap has the same functions of the envelopes, of three families:
 *
 *	even		1, a, b, a^2, ab ...
 *	odd		|near|^i |far|^j with i or j odd, for an amplifier that bends at low drive
 *	smoothed	each low-passed envelope S; then each S a and S b
 */
#ifndef SBDPD_LEARN_SHAPE_H
#define SBDPD_LEARN_SHAPE_H

#include <stdbool.h>

#include <sbdpd/learner.h>

#include "engine/correction.h"

#define SBDPD_ODD_FUNCTIONS		18
#define SBDPD_SMOOTHED_FUNCTIONS	(3 * SBDPD_SMOOTHINGS)
#define SBDPD_TAP_FUNCTIONS	(SBDPD_MAX_TERMS + SBDPD_ODD_FUNCTIONS + SBDPD_SMOOTHED_FUNCTIONS)
#define SBDPD_MAX_WEIGHTS	(SBDPD_LEARN_MAX_TAPS * SBDPD_TAP_FUNCTIONS)

/**
 * struct sbdpd_size - the terms that a sub-band sends
 * @order: the sub-band's own, plus the degree of its polynomial in the magnitudes; 0 for off
 * @taps: how many, a working sample apart
 * @odd: the polynomial has its odd powers too
 * @smoothed: how many functions of that family there are
 */
struct sbdpd_size {
	unsigned int order;
	unsigned int taps;
	bool odd;
	unsigned int smoothed;
};

/**
 * struct sbdpd_shape - the terms that a capture is analysed with, which may be more than are sent
 * @terms: for each tap, family after family. A weight stands at tap * @terms + term.
 * @taps: how many
 * @odd: how many of @terms are odd
 * @smoothed: how many are smoothed
 */
struct sbdpd_shape {
	unsigned int terms;
	unsigned int taps;
	unsigned int odd;
	unsigned int smoothed;
};

static inline size_t sbdpd_shape_size(struct sbdpd_shape shape)
{
	return (size_t)shape.terms * shape.taps;
}

static inline unsigned int sbdpd_shape_even(struct sbdpd_shape shape)
{
	return shape.terms - shape.odd - shape.smoothed;
}

/* The least shape that holds @size, and the least that holds two shapes. */
struct sbdpd_shape sbdpd_shape_of(struct sbdpd_size size, unsigned int band);
struct sbdpd_shape sbdpd_shape_join(struct sbdpd_shape a, struct sbdpd_shape b);

bool sbdpd_shape_holds(struct sbdpd_shape shape, struct sbdpd_shape part);

/* One of a tap's terms, with no delay and no weight. */
struct sbdpd_basis_term sbdpd_shape_term(struct sbdpd_shape shape, unsigned int term);

/* Where the weight of @term stands, or -1 if @shape lacks it. */
int sbdpd_shape_find(struct sbdpd_shape shape, const struct sbdpd_basis_term *term);

/* The size that comes nearest to holding a spur's @terms. */
struct sbdpd_size sbdpd_terms_size(const struct sbdpd_band_terms *terms, unsigned int band);

/* The powers of a and of b in an even term; the inverse of sbdpd_term(). */
void sbdpd_term_powers(unsigned int term, unsigned int *i, unsigned int *j);

#endif
