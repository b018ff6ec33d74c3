/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Step 4: fit. Finds the weights w* that decorrelate the error signal from the basis:
 *
 *	Phi^H (e + Phi (w* - w0)) = 0
 *
 * average.h solves that over many captures, and rules.h by the paper's two iterations.
 * growth.h and order.h choose the terms.
 * prior.h takes their place when the signal is poorer than the one that was learnt on.
 */
#ifndef SBDPD_LEARN_FIT_H
#define SBDPD_LEARN_FIT_H

#include "learn/average.h"
#include "learn/prior.h"

/**
 * struct sbdpd_model - what fitting keeps from one visit to the next
 * @size: the terms to learn; with limits, the most
 * @searched: the share of the spur that was left when more terms were last sought in vain, or 0
 * @refused_db: the lowest price of a size that could not be afforded, or 0
 * @average: the captures so far
 * @prior: the signal that was learnt on
 * @disturbance: the sum of the amplitudes of other sub-bands' steps since the last visit
 */
struct sbdpd_model {
	struct sbdpd_size size;
	double searched;
	double refused_db;
	struct sbdpd_average average;
	struct sbdpd_gram prior;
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

/* @now is the size in use, with order 0 if the sub-band is off. Returns 0 or -ENOMEM. */
int sbdpd_fit_weights(struct sbdpd_solution *solution, struct sbdpd_model *model,
		      const struct sbdpd_equations *eq, struct sbdpd_size now,
		      const struct sbdpd_learn_options *options);

#endif
