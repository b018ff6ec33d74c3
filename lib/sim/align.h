/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lines up a capture with the signal that caused it. */
#ifndef SBDPD_SIM_ALIGN_H
#define SBDPD_SIM_ALIGN_H

#include <complex.h>

#include <sbdpd/samples.h>

/**
 * struct sbdpd_alignment - the stretch that two signals share
 * @first: where it starts in the reference
 * @count: its length
 * @samples: the capture over it, without delay and frequency offset; the caller frees them
 * @delay_samples: how late the capture was
 * @offset: its frequency offset, in cycles for each sample
 */
struct sbdpd_alignment {
	size_t first;
	size_t count;
	float complex *samples;
	double delay_samples;
	double offset;
};

/* Both have one rate. Returns 0, -ENOMEM, or -EBADMSG if they are not alike. */
int sbdpd_align(const struct sbdpd_signal *reference, const struct sbdpd_signal *capture,
		struct sbdpd_alignment *alignment);

/* The small frequency offset of @y against @x, or 0 where distortion could feign it. */
double sbdpd_fine_offset(const float complex *x, const float complex *y, size_t count);

/* The sum of @y conj(@x). */
double complex sbdpd_inner_product(const float complex *y, const float complex *x, size_t count);

#endif
