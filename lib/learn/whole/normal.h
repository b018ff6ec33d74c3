/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Fitting, first half: the normal equations of the candidates Phi, which add up over slices. With
 * L the projection onto the carriers' linear response, and W a weight for each frequency,
 *
 *	R = Phi^H W (1 - L) Phi		r = Phi^H W (1 - L) E
 *
 * That leaves the injection's own linear part free. It is pinned to s X, where s keeps the mean
 * power as it was, by adding epsilon |L Phi w - s X|^2 to the cost.
 */
#ifndef SBDPD_LEARN_WHOLE_NORMAL_H
#define SBDPD_LEARN_WHOLE_NORMAL_H

#include "learn/whole/cross.h"

/**
 * struct sbdpd_normal - for all candidates
 * @size: how many there are
 * @gram: R + epsilon Phi^H W L Phi, by rows
 * @target: R w0 - r, where w0 are the weights that the captures were sent under
 * @along: epsilon Phi^H W X
 * @pinned: by zone, epsilon X^H W X
 * @scale: the power of u, which the size of any weight is held against
 * @error: E^H W E
 * @chance: how much of that one weight takes out by chance alone
 */
struct sbdpd_normal {
	size_t size;
	double complex *gram;
	double complex target[SBDPD_MAX_CANDIDATES];
	double complex along[SBDPD_MAX_CANDIDATES];
	double pinned[2];
	double scale;
	double error;
	double chance;
};

/* All zero. Returns 0 or -ENOMEM. Release @normal whatever this returns. */
int sbdpd_normal_init(struct sbdpd_normal *normal, size_t size);
void sbdpd_normal_release(struct sbdpd_normal *normal);

/* Fills in a new @normal from a capture. W is @in_channel in the channels, and 1 elsewhere. */
int sbdpd_normal_make(struct sbdpd_normal *normal, const struct sbdpd_cross *cross,
		      const double complex *weights, const uint32_t *peak, double in_channel);

/* @normal becomes @keep times itself and @share times @more. */
void sbdpd_normal_mix(struct sbdpd_normal *normal, double keep, const struct sbdpd_normal *more,
		      double share);

/* For when each candidate's signal has been multiplied by its @growth. */
void sbdpd_normal_rescale(struct sbdpd_normal *normal, const double *growth);

/* The power of Phi times @weights, as the equations weigh it. */
double sbdpd_normal_power(const struct sbdpd_normal *normal, const double complex *weights);

#endif
