/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Step 4: fit. Chooses the order and the taps, and finds the weights w* that decorrelate the
 * error signal from the basis:
 *
 *	Phi^H (e + Phi (w* - w0)) = 0
 *
 * average.h solves that over many captures, and rules.h by the paper's two iterations.
 */
#ifndef SBDPD_LEARN_FIT_H
#define SBDPD_LEARN_FIT_H

#include "learn/average.h"

/**
 * struct sbdpd_model - what fitting keeps from one visit to the next
 * @size: the order and the taps to learn; with limits, the highest order
 * @average: the captures so far
 * @disturbance: the sum of the amplitudes of other sub-bands' steps since the last visit
 */
struct sbdpd_model {
	struct sbdpd_size size;
	struct sbdpd_average average;
	double disturbance;
};

/**
 * struct sbdpd_solution - what a sub-band should send
 * @outcome: learnt, or why it should be off; %SBDPD_OUTCOME_NONE if the capture does not tell
 * @size: of @weights
 * @weights: w*
 */
struct sbdpd_solution {
	enum sbdpd_outcome outcome;
	struct sbdpd_size size;
	double complex weights[SBDPD_MAX_WEIGHTS];
};

/* @order is that in use, or 0 if the sub-band is off. Returns 0 or -ENOMEM. */
int sbdpd_fit_weights(struct sbdpd_solution *solution, struct sbdpd_model *model,
		      const struct sbdpd_equations *eq, unsigned int order,
		      const struct sbdpd_learn_options *options);

#endif
