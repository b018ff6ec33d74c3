/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The default rule: recursive least squares, with a capture as its sample. With z = R w0 - r,
 *
 *	R' <- k R' + (1 - k) R		z' <- k z' + (1 - k) z		(R' + lambda Q) w = z'
 *
 * The forgetting factor k weighs the capture and the average by each other's mean square error,
 * as a Kalman gain does. w^H Q w is the mean of |G|^2 over all envelopes up to the peaks.
 */
#ifndef SBDPD_LEARN_AVERAGE_H
#define SBDPD_LEARN_AVERAGE_H

#include "learn/equations.h"

/**
 * struct sbdpd_average - the captures of one sub-band so far; all zero for none
 * @shape: of the weights
 * @near_scale: as in the reference that the sums go with
 * @far_scale: likewise
 * @gram: R'
 * @target: z'
 * @captures: how many captures the average is worth
 * @bias: the power of the error that more captures would not average away
 * @variance: the power of the error that they would, for one capture
 * @noise_variance: the part of that which noise causes
 * @compression: the average of the loop's c0, c1 and c2
 * @compression_snr: the sum of the pilots' signal-to-noise ratios behind it
 */
struct sbdpd_average {
	struct sbdpd_shape shape;
	double near_scale;
	double far_scale;
	double complex *gram;
	double complex target[SBDPD_MAX_WEIGHTS];
	double captures;
	double bias;
	double variance;
	double noise_variance;
	double complex compression[SBDPD_GAIN_TERMS];
	double compression_snr;
};

/* Leaves @average with no captures. */
void sbdpd_average_release(struct sbdpd_average *average);

/* Both return 0, -EDOM or -ENOMEM. */

/* @disturbance is the power by which other sub-bands' injections changed since the last. */
int sbdpd_average_add(struct sbdpd_average *average, const struct sbdpd_equations *eq,
		      const struct sbdpd_subspace *space, double disturbance);
int sbdpd_average_solve(const struct sbdpd_average *average, const struct sbdpd_equations *eq,
			const struct sbdpd_subspace *space, double complex *weights);

#endif
