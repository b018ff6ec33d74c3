/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/* The one form in which engine, driver and library hold what is injected. */
#ifndef SBDPD_ENGINE_CORRECTION_H
#define SBDPD_ENGINE_CORRECTION_H

#include "port.h"
#include "terms.h"

/**
 * struct sbdpd_band_terms - one sub-band's terms
 * @count: how many; 0 for no coefficients
 * @delay_samples: as in &struct sbdpd_band_coeffs
 * @term: the terms, in any order; those past @count are zero
 */
struct sbdpd_band_terms {
	u32 count;
	s32 delay_samples;
	struct sbdpd_basis_term term[SBDPD_MAX_BAND_TERMS];
};

/**
 * struct sbdpd_correction - terms and mask; all zero means no predistortion
 * @mask: the sub-bands that are on; each needs terms
 * @peak: largest learnt magnitudes in counts, 16 to 65535, or 0 while nothing that is on needs it
 * @cap: as in &struct sbdpd_coeffs
 * @band: by sub-band
 *
 * It is too large for the kernel's stack.
 */
struct sbdpd_correction {
	u32 mask;
	u32 peak[SBDPD_PEAKS];
	u32 cap;
	struct sbdpd_band_terms band[SBDPD_SUBBANDS];
};

#define SBDPD_MODULATOR_BANDS (1U << SBDPD_IMAGE | 1U << SBDPD_LO)

/* The k of sub-band im(2k+1). */
static inline u32 sbdpd_band_k(unsigned int band)
{
	return band < SBDPD_BANDS ? SBDPD_BAND_K(band) : 0;
}

static inline bool sbdpd_terms_share_tap(const struct sbdpd_basis_term *a,
					 const struct sbdpd_basis_term *b)
{
	return a->delay == b->delay && a->lag == b->lag && !a->smoothing == !b->smoothing;
}

/* The order of the highest product that @terms make in @band, or 0 if there are none. */
u32 sbdpd_band_order(const struct sbdpd_band_terms *terms, unsigned int band);
/* How many different delays they have. */
u32 sbdpd_band_delays(const struct sbdpd_band_terms *terms);

/*
 * view.c: the released structures as views. Their orders and taps must be in range. The way back
 * returns false if the view cannot hold all that there is, and then leaves it undefined. Only the
 * peak of the sum is let go, which means nothing without im1.
 */
void sbdpd_band_from_view(struct sbdpd_band_terms *terms, const struct sbdpd_band_coeffs *view,
			  unsigned int band);
bool sbdpd_band_to_view(struct sbdpd_band_coeffs *view, const struct sbdpd_band_terms *terms,
			unsigned int band);
void sbdpd_correction_from_view(struct sbdpd_correction *correction,
				const struct sbdpd_coeffs *view);
bool sbdpd_correction_to_view(struct sbdpd_coeffs *view, const struct sbdpd_correction *correction);

#endif
