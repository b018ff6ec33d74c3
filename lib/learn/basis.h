/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which weights the learner may move, and the best choice of them. */
#ifndef SBDPD_LEARN_BASIS_H
#define SBDPD_LEARN_BASIS_H

#include <sbdpd/learner.h>

#include "learn/columns.h"

/**
 * struct sbdpd_subspace - the functions that the learner combines, the same for every tap
 * @shape: all the weights
 * @taps: how many taps are used
 * @functions: how many for each tap
 * @function: by term, the function that it is part of
 * @share: by term, its weight in that function; 0 for a term that is not used
 */
struct sbdpd_subspace {
	struct sbdpd_shape shape;
	unsigned int taps;
	unsigned int functions;
	unsigned int function[SBDPD_TAP_FUNCTIONS];
	double share[SBDPD_TAP_FUNCTIONS];
};

/* The paper's factor for a^i b^j in sub-band im(2k+1), with the carriers as they are sent. */
double sbdpd_paper_factor(unsigned int k, unsigned int i, unsigned int j);

/* @balance is the far carrier's power over the near one's when a = b. */
struct sbdpd_subspace sbdpd_subspace(struct sbdpd_shape shape, enum sbdpd_basis basis,
				     unsigned int band, struct sbdpd_size size, double balance);

/*
 * The lower triangle of the functions' Gram matrix, from that of all the weights. @penalty
 * times the mean of |G|^2 over the unit square is added to the cost.
 */
void sbdpd_subspace_gram(const struct sbdpd_subspace *space, const double complex *gram,
			 double penalty, double complex *out);

/* From a weight for each tap and function to one for each tap and term. */
void sbdpd_subspace_spread(const struct sbdpd_subspace *space, const double complex *in,
			   double complex *weights);

/* The weights that best match a target whose correlations are @cross. 0, -EDOM or -ENOMEM. */
int sbdpd_subspace_solve(const struct sbdpd_subspace *space, const double complex *gram,
			 const double complex *cross, double penalty, double complex *weights);

#endif
