/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The default rule. Each capture shows the injection that would have cancelled its spur,
 * and the estimate is their least-squares blend. A capture counts for less the further its
 * weights were from the mark, and loses its worth as other sub-bands or the amplifier move.
 */
#ifndef SBDPD_LEARN_ESTIMATE_H
#define SBDPD_LEARN_ESTIMATE_H

#include "learn/equations.h"

/**
 * struct sbdpd_estimate - the captures of one sub-band so far; all zero for none
 * @shape: of the weights
 * @near_scale: as in the reference that the sums go with
 * @far_scale: likewise
 * @gram: the blend of the captures' Gram matrices
 * @target: the blend of their targets
 * @captures: how many captures the blend is worth
 * @bias: the power of the error that more captures would not average away
 * @scatter: the power of the error that they would, for one capture
 * @noise_scatter: the part of that which the receiver's noise causes
 * @local_gain: the blend of the captures' gain polynomials
 * @gain_snr: the worth of that blend
 */
struct sbdpd_estimate {
	struct sbdpd_shape shape;
	double near_scale;
	double far_scale;
	double complex gram[SBDPD_MAX_WEIGHTS * SBDPD_MAX_WEIGHTS];
	double complex target[SBDPD_MAX_WEIGHTS];
	double captures;
	double bias;
	double scatter;
	double noise_scatter;
	double complex local_gain[SBDPD_GAIN_TERMS];
	double gain_snr;
};

/* @disturbance is the power by which other sub-bands' injections changed since the last. */
int sbdpd_estimate_add(struct sbdpd_estimate *estimate, const struct sbdpd_lesson *lesson,
		       const struct sbdpd_subspace *space, double disturbance);

/* Both return 0, -EDOM or -ENOMEM. */
int sbdpd_estimate_solve(const struct sbdpd_estimate *estimate, const struct sbdpd_lesson *lesson,
			 const struct sbdpd_subspace *space, double complex *weights);

#endif
