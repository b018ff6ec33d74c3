/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Synchronising, finely. In each of a few segments, the delay tau and the phase are those of the
 * strongest
 *
 *	sum over bins of  Y conj(X) exp(j 2 pi f tau)
 *
 * Straight lines through them give the delay, the clock error and the frequency offset.
 */
#ifndef SBDPD_LEARN_WHOLE_ALIGN_H
#define SBDPD_LEARN_WHOLE_ALIGN_H

#include "learn/whole/segments.h"

/* A segment in which the carriers explain less of what lies in their place has lost samples. */
#define SBDPD_MIN_COHERENCE	0.7

/* Refines @lock. Returns an &enum sbdpd_trouble. */
int sbdpd_lock_refine(struct sbdpd_lock *lock, struct sbdpd_segments *segments);

#endif
