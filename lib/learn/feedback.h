/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The observation on its own: its health, and its narrowing to one sub-band. */
#ifndef SBDPD_LEARN_FEEDBACK_H
#define SBDPD_LEARN_FEEDBACK_H

#include <complex.h>
#include <stdbool.h>

#include "learn/tuning.h"

/* A spur that clips less than this still shows the way down, and then clips no more. */
#define SBDPD_MAX_CLIPPED	0.08

/**
 * struct sbdpd_narrowband - one sub-band of an observation
 * @y: at baseband and at the working rate, without the receiver's DC offset
 * @count: how many samples
 * @rate_hz: the working rate
 * @width_hz: the part of the sub-band that the receiver passes
 * @lsb: the distance between the receiver's values
 * @rounding: the power that rounding to them adds within @width_hz
 */
struct sbdpd_narrowband {
	float complex *y;
	size_t count;
	double rate_hz;
	double width_hz;
	double lsb;
	double rounding;
};

/* Whether the observation never changes. */
bool sbdpd_feedback_silent(const struct sbdpd_capture *capture);

/* The share of the observation's values that the receiver held at its @full_scale. */
double sbdpd_feedback_clipped(const struct sbdpd_capture *capture, double *full_scale);

/* Whether it held even a few, which at the carriers' peaks would pass for the amplifier's work. */
bool sbdpd_feedback_has_clipped_peaks(const struct sbdpd_capture *capture);

/* What to say when the receiver is found to invert the spectrum, or no longer to. */
const char *sbdpd_inversion_text(bool inverted);

/* The distance between the receiver's values, or 0 if they never change. */
double sbdpd_feedback_lsb(const struct sbdpd_capture *capture);

/* With @invert, undoes an inverted spectrum. The caller frees @wave->y whatever this returns. */
int sbdpd_feedback_narrow(struct sbdpd_narrowband *wave, const struct sbdpd_place *place,
			  const struct sbdpd_capture *capture, bool invert);

/*
 * Returns 1 if @wave is flat and steady like a receiver's own noise, 0 if not, or -ENOMEM.
 * @in_width receives its power within its width.
 */
int sbdpd_feedback_is_noise(const struct sbdpd_narrowband *wave, double *in_width);

#endif
