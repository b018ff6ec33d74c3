/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Synchronising, last: the error signal. The loop's linear response belongs partly to the receiver,
 * so it is fitted and taken out, and never corrected:
 *
 *	E = (Y - a conj(Y) - b) / g - (1 + sum over k of c_k P_k(f)) X
 *
 * g is each zone's gain, with each segment's own phase. The P_k are Legendre's polynomials over the
 * carriers, and a and b are the receiver's own image and DC offset.
 */
#ifndef SBDPD_LEARN_WHOLE_ERROR_H
#define SBDPD_LEARN_WHOLE_ERROR_H

#include "learn/whole/segments.h"

#define SBDPD_LINEAR_TERMS	9

/**
 * struct sbdpd_linear - what was taken out
 * @used: how many segments were in step; the others' spectra are zero
 * @gain: by zone, g in the first of them; 0 for one that is not in view
 * @sent: by zone, the mean power of its carriers that is in view
 * @received: the same in the observation
 * @own: a and b
 * @own_is_apart: the receiver was far enough from the LO to tell them from the transmitter's
 * @shortfall_db: how far the output fell short of the linear response at the highest peaks
 */
struct sbdpd_linear {
	size_t used;
	double complex gain[2];
	double sent[2];
	double received[2];
	double complex own[2];
	bool own_is_apart;
	double shortfall_db;
};

static inline double sbdpd_linear_power_gain(const struct sbdpd_linear *linear)
{
	return (linear->received[0] + linear->received[1]) / (linear->sent[0] + linear->sent[1]);
}

/* The P_k at the bin @index, for the zone whose carriers are in @bins. */
void sbdpd_linear_shapes(double shape[SBDPD_LINEAR_TERMS], struct sbdpd_bins bins, double index);

/* Leaves E in place of @segments->y. Returns an &enum sbdpd_trouble or an error. */
int sbdpd_error_make(struct sbdpd_linear *linear, struct sbdpd_segments *segments,
		     const struct sbdpd_lock *lock);

/* Whether @segment was in step. */
bool sbdpd_error_has(const struct sbdpd_segments *segments, size_t segment);

#endif
