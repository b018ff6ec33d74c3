/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The paper's sample-adaptive and block-adaptive decorrelation; the first is the second with
 * M = L = 1. A radio cannot change its weights that often, so within a capture the effect
 * of the updates so far is added to the observation, through the loop that the pilot measured.
 *
 *	alpha <- alpha - mu / (|S|^2 + C) S^H e
 *
 * S is the basis made orthonormal, over a block of M samples in every L.
 */
#ifndef SBDPD_LEARN_RULES_H
#define SBDPD_LEARN_RULES_H

#include "learn/equations.h"

/* @options has its defaults filled in. Returns 0, -EDOM or -ENOMEM. */
int sbdpd_paper_rule(const struct sbdpd_equations *eq, const struct sbdpd_subspace *space,
		     const struct sbdpd_learn_options *options, double complex *weights);

#endif
