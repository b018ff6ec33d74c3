/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lines up a capture with the signal that caused it, and takes out what its receiver added. */
#ifndef SBDPD_SIM_ALIGN_H
#define SBDPD_SIM_ALIGN_H

#include <complex.h>

#include <sbdpd/samples.h>

/**
 * struct sbdpd_alignment - the stretch that two signals share
 * @first: where it starts in the reference
 * @count: its length
 * @samples: the capture over it, without all that follows; the caller frees them
 * @delay_samples: reference sample n shows at @delay_samples + n (1 + @clock) in the capture
 * @clock: how fast the capture's clock runs, as a share
 * @offset: its frequency offset, in cycles for each of its samples
 * @dc: its DC offset
 * @leakage: a constant that has the frequency offset too, and so is the transmitter's LO
 */
struct sbdpd_alignment {
	size_t first;
	size_t count;
	float complex *samples;
	double delay_samples;
	double clock;
	double offset;
	double complex dc;
	double complex leakage;
};

/* Both have one rate. Returns 0, -ENOMEM, or -EBADMSG if they are not alike. */
int sbdpd_align(const struct sbdpd_signal *reference, const struct sbdpd_signal *capture,
		struct sbdpd_alignment *alignment);

/*
 * Distortion biases the alignment, but not against a model's output that has it too. This
 * improves it by @expected, which covers the stretch. Returns 0, -ENOMEM or -EBADMSG.
 */
int sbdpd_align_again(const float complex *expected, const struct sbdpd_signal *capture,
		      struct sbdpd_alignment *alignment);

/* The sum of @y conj(@x). */
double complex sbdpd_inner_product(const float complex *y, const float complex *x, size_t count);

#endif
