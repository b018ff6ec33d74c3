/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * What earlier signals taught. A capture informs only the directions of the basis that it excites,
 * and tones or constant envelopes excite one or two. With P the Gram matrix of the signal that was
 * learnt on, such a capture may only make the step d that changes that signal's injection least:
 *
 *	(R + kappa P) d = -r
 *
 * P covers the even terms of the first four taps. The other weights stay as they are.
 */
#ifndef SBDPD_LEARN_PRIOR_H
#define SBDPD_LEARN_PRIOR_H

#include "io/profile.h"
#include "learn/equations.h"

/* In each of these, a @prior with no terms stands for none. */

/* For weights of unknown origin: noise-like carriers that fill the plan's widths. */
void sbdpd_prior_assume(struct sbdpd_gram *prior, const struct sbdpd_plan *plan, unsigned int band);

/* Whether the envelopes varied in the signal that was learnt on. */
bool sbdpd_prior_has_envelope(const struct sbdpd_gram *prior);

/* Whether that signal excited something that @eq does not. */
bool sbdpd_prior_exceeds(const struct sbdpd_gram *prior, const struct sbdpd_equations *eq);

/* Takes in a capture that is learnt from with @size. */
void sbdpd_prior_add(struct sbdpd_gram *prior, const struct sbdpd_equations *eq,
		     struct sbdpd_size size);

/* The weights after the step above. Returns 0, -EDOM or -ENOMEM. */
int sbdpd_prior_step(const struct sbdpd_gram *prior, const struct sbdpd_equations *eq,
		     const struct sbdpd_subspace *space, double complex *weights);

/* Keeps @prior in @profile, for coefficients with @peak. Returns 0 or a negative errno value. */
int sbdpd_prior_save(const struct sbdpd_gram *prior, struct sbdpd_profile *profile,
		     unsigned int band, const uint32_t peak[2]);

#endif
