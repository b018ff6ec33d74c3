/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Step 5: step. The weights go a share mu of the way to the fit, and are rounded for the engine:
 *
 *	w = w0 + mu (w* - w0)
 */
#ifndef SBDPD_LEARN_STEP_H
#define SBDPD_LEARN_STEP_H

#include "learn/equations.h"

/**
 * struct sbdpd_step - a sub-band's next coefficients
 * @terms: the coefficients
 * @power: |Phi (w - w0)|^2, the power of the change in the injection
 */
struct sbdpd_step {
	struct sbdpd_band_terms terms;
	double power;
};

/*
 * From @sent towards @weights, which have @size. Returns 1 with @step filled in, 0 if a weight
 * would not fit the engine's format, or -EDOM if the delay would not.
 */
int sbdpd_step_towards(struct sbdpd_step *step, const struct sbdpd_band_terms *sent,
		       const double complex *weights, struct sbdpd_size size, double mu,
		       const struct sbdpd_equations *eq);

#endif
