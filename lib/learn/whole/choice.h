/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Fitting, second half: which candidates pay, and their weights.
 *
 *	(gram + rho Q) w = target + s along + rho Q anchor
 *
 * w^H Q w is the mean of each tap's |G|^2 over all envelopes up to the peaks, so rho keeps G tame
 * where there were few samples. Gaussian elimination takes the candidates in, and what is left
 * of the equations says how much more error each bundle would take out.
 */
#ifndef SBDPD_LEARN_WHOLE_CHOICE_H
#define SBDPD_LEARN_WHOLE_CHOICE_H

#include "learn/whole/normal.h"

#define SBDPD_RHO 1e-5

/**
 * struct sbdpd_choice - equations with some candidates taken in
 * @catalogue: the candidates
 * @size: how many there are
 * @matrix: by rows
 * @vector: the right side
 * @taken: how many are in
 * @order: those, in turn
 * @used: by candidate, whether it is in
 */
struct sbdpd_choice {
	const struct sbdpd_catalogue *catalogue;
	size_t size;
	double complex *matrix;
	double complex vector[SBDPD_MAX_CANDIDATES];
	size_t taken;
	size_t order[SBDPD_MAX_CANDIDATES];
	bool used[SBDPD_MAX_CANDIDATES];
};

/**
 * struct sbdpd_pull - what the weights are drawn to, beside the least error
 * @linear: s, by candidate; NULL for 0
 * @rho: as a share of the power of u
 * @anchor: NULL for zero
 */
struct sbdpd_pull {
	const double complex *linear;
	double rho;
	const double complex *anchor;
};

/* With none taken in. Returns 0 or -ENOMEM. Release @choice whatever this returns. */
int sbdpd_choice_init(struct sbdpd_choice *choice, const struct sbdpd_catalogue *catalogue,
		      const struct sbdpd_normal *normal, struct sbdpd_pull pull);
void sbdpd_choice_release(struct sbdpd_choice *choice);

/* Takes in those of @which that are not in yet, or all if it is NULL. */
void sbdpd_choice_take(struct sbdpd_choice *choice, const bool *which);

/* The error that taking in @which would take out. @count receives how many of them are new. */
double sbdpd_choice_gain(const struct sbdpd_choice *choice, const bool *which, size_t *count);

/* The best weights for those that are in, and 0 for the others. */
void sbdpd_choice_solve(const struct sbdpd_choice *choice, double complex *weights);

/* What all candidates together would change in the weights @now. Returns 0 or -ENOMEM. */
int sbdpd_choice_best_change(double complex *change, const struct sbdpd_catalogue *catalogue,
			     const struct sbdpd_normal *normal, const double complex *now);

#endif
