/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The normal equations of one capture. To first order, weights w in place of those that were
 * sent, w0, would have left the error e + Phi (w - w0). With R = Phi^H Phi and r = Phi^H e,
 * that is least, and is decorrelated from the basis, where
 *
 *	R w = R w0 - r
 */
#ifndef SBDPD_LEARN_EQUATIONS_H
#define SBDPD_LEARN_EQUATIONS_H

#include "learn/basis.h"
#include "learn/reading.h"

/**
 * struct sbdpd_equations - one capture, with the weights that it was sent under
 * @signal: e, and R in its columns
 * @powers: its powers
 * @scale: what turns them into levels
 * @band: the sub-band
 * @size: how many weights
 * @sent: w0; all 0 if the sub-band was off
 * @cross: r
 * @uncancelled: what the spur's power would have been without this sub-band's injection
 */
struct sbdpd_equations {
	struct sbdpd_error_signal *signal;
	struct sbdpd_powers powers;
	const struct sbdpd_scale *scale;
	unsigned int band;
	size_t size;
	double complex sent[SBDPD_MAX_WEIGHTS];
	double complex cross[SBDPD_MAX_WEIGHTS];
	double uncancelled;
};

void sbdpd_equations_init(struct sbdpd_equations *eq, struct sbdpd_error_signal *signal,
			  struct sbdpd_powers powers, const struct sbdpd_scale *scale,
			  const struct sbdpd_correction *correction, unsigned int band);

struct sbdpd_subspace sbdpd_equations_subspace(const struct sbdpd_equations *eq,
					       enum sbdpd_basis basis, struct sbdpd_size size);

/* The right-hand side, R w0 - @cross. */
void sbdpd_equations_target(const struct sbdpd_equations *eq, const double complex *cross,
			    double complex *target);

/* The weights that suit this capture alone. Returns 0, -EDOM or -ENOMEM. */
int sbdpd_equations_solve(const struct sbdpd_equations *eq, const struct sbdpd_subspace *space,
			  double complex *weights);

/* |Phi (w - w0)|^2: the power of the change that @weights make to the injection. */
double sbdpd_equations_change(const struct sbdpd_equations *eq, const double complex *weights);

/* |e + Phi (w - w0)|^2: the error's power under @weights, noise included. */
double sbdpd_equations_error(const struct sbdpd_equations *eq, const double complex *weights);

/* Makes @tally of the capture as it would have been under @weights, or with NULL under none. */
void sbdpd_equations_predict(const struct sbdpd_equations *eq, const double complex *weights,
			     struct sbdpd_tally *tally);

/* Whether there is no spur to learn from. @on says that the sub-band had an injection. */
static inline bool sbdpd_spur_is_below_noise(const struct sbdpd_equations *eq, bool on)
{
	return on ? eq->uncancelled < eq->powers.noise / 4 :
		    eq->signal->explained < eq->powers.noise;
}

/* The regularisation that keeps G within what 16 bits resolve. */
static inline double sbdpd_least_penalty(const double complex *gram)
{
	return 3e-8 * creal(gram[0]);
}

#endif
