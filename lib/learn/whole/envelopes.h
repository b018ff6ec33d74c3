/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The functions u F of <sbdpd/terms.h> over one capture, with the engine's hold past the peaks. */
#ifndef SBDPD_LEARN_WHOLE_ENVELOPES_H
#define SBDPD_LEARN_WHOLE_ENVELOPES_H

#include "learn/whole/sent.h"

/**
 * struct sbdpd_envelopes - at the working rate
 * @sent: the carriers
 * @gain: by zone, 1 over the peak
 * @magnitude: by zone, up to 1
 * @smoothed: each S
 */
struct sbdpd_envelopes {
	const struct sbdpd_sent *sent;
	float gain[2];
	float *magnitude[2];
	float *smoothed[SBDPD_SMOOTHINGS];
};

/* @peak is a correction's. Returns 0 or -ENOMEM. Release @e whatever this returns. */
int sbdpd_envelopes_init(struct sbdpd_envelopes *e, const struct sbdpd_layout *layout,
			 const struct sbdpd_sent *sent, const uint32_t *peak);
void sbdpd_envelopes_release(struct sbdpd_envelopes *e);

/*
 * @count samples of u from @first on; and of u F, given those. @count is a multiple of 64, and a
 * lag must not reach out of the capture.
 */
void sbdpd_envelopes_kernel(const struct sbdpd_envelopes *e, unsigned int zone, size_t first,
			    float complex *u, size_t count);
void sbdpd_envelopes_apply(const struct sbdpd_envelopes *e, unsigned int zone,
			   const struct sbdpd_basis_term *function, size_t first,
			   const float complex *u, float complex *out, size_t count);

/* One sample of a term, without its weight. */
double complex sbdpd_envelopes_term(const struct sbdpd_envelopes *e, unsigned int zone,
				    const struct sbdpd_basis_term *term, size_t at);

#endif
