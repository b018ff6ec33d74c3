/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One trip round the feedback loop. The learner, the tracker and the meter say where and when. */
#ifndef SBDPD_LEARN_LOOP_H
#define SBDPD_LEARN_LOOP_H

#include "learn/bands.h"

/**
 * struct sbdpd_visit - what the first three steps make of one capture
 * @observation: from capturing
 * @signal: from synchronising
 * @powers: from measuring
 */
struct sbdpd_visit {
	struct sbdpd_observation observation;
	struct sbdpd_error_signal signal;
	struct sbdpd_powers powers;
};

/**
 * enum sbdpd_purpose - what a capture is for
 * @SBDPD_TO_LEARN: its level will not be the last word, so no time goes on the receiver's noise
 * @SBDPD_TO_REPORT: the receiver's noise is measured too
 * @SBDPD_TO_CHECK: the same, within the time of one capture
 */
enum sbdpd_purpose {
	SBDPD_TO_LEARN,
	SBDPD_TO_REPORT,
	SBDPD_TO_CHECK,
};

/* The next two return an &enum sbdpd_trouble, or a negative errno value. */

/* Finds how strong the carriers are, which the pilot needs, without changing what is sent. */
int sbdpd_loop_begin(struct sbdpd_bands *bands, unsigned int band);

/* Captures, synchronises and measures. The pilot stays on. Release @visit whatever this returns. */
int sbdpd_loop_observe(struct sbdpd_bands *bands, unsigned int band, enum sbdpd_purpose purpose,
		       struct sbdpd_visit *visit);
void sbdpd_visit_release(struct sbdpd_visit *visit);

/* Judges the last step by @visit; with @step, also fits and steps. 0 or a negative errno value. */
int sbdpd_loop_adapt(struct sbdpd_bands *bands, struct sbdpd_visit *visit, bool step);

#endif
