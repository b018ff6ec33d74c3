// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/* The released coefficients, with their fixed orders and taps, as a view of a correction. */
#include "engine.h"

static enum sbdpd_fault vet_band(const struct sbdpd_band_coeffs *view, unsigned int band)
{
	if (view->reserved)
		return SBDPD_FAULT_RESERVED;
	if (!view->order)
		return SBDPD_FAULT_NONE;
	if (!(view->order & 1) || view->order < SBDPD_BAND_ORDER(band) ||
	    view->order > SBDPD_MAX_ORDER)
		return SBDPD_FAULT_ORDER;
	return view->taps && view->taps <= SBDPD_MAX_TAPS ? SBDPD_FAULT_NONE : SBDPD_FAULT_TAPS;
}

struct sbdpd_verdict sbdpd_view_vet(const struct sbdpd_coeffs *view)
{
	for (size_t n = 0; n < ARRAY_SIZE(view->reserved); n++)
		if (view->reserved[n])
			return sbdpd_verdict(SBDPD_FAULT_RESERVED, 0);
	if (view->mask & ~SBDPD_MASK_ALL)
		return sbdpd_verdict(SBDPD_FAULT_MASK, 0);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (vet_band(&view->band[band], band))
			return sbdpd_verdict(vet_band(&view->band[band], band), band);
	return sbdpd_verdict(SBDPD_FAULT_NONE, 0);
}

/* Weights of zero become terms too, so that the order and the taps come back as they were. */
void sbdpd_band_from_view(struct sbdpd_band_terms *terms, const struct sbdpd_band_coeffs *view,
			  unsigned int band)
{
	memset(terms, 0, sizeof(*terms));
	terms->delay_samples = view->delay_samples;
	for (u32 tap = 0; view->order && tap < view->taps; tap++)
		for (u32 sum = 0; SBDPD_BAND_ORDER(band) + 2 * sum <= view->order; sum++)
			for (u32 j = 0; j <= sum; j++)
				terms->term[terms->count++] = (struct sbdpd_basis_term){
					.delay = (s8)tap,
					.near_power = 2 * (sum - j),
					.far_power = 2 * j,
					.weight = view->weight[tap][sbdpd_term(sum - j, j)],
				};
}

bool sbdpd_band_to_view(struct sbdpd_band_coeffs *view, const struct sbdpd_band_terms *terms,
			unsigned int band)
{
	memset(view, 0, sizeof(*view));
	view->delay_samples = terms->delay_samples;
	view->order = sbdpd_band_order(terms, band);
	if (terms->count && (band >= SBDPD_BANDS || view->order > SBDPD_MAX_ORDER))
		return false;
	for (const struct sbdpd_basis_term *t = terms->term; t < terms->term + terms->count; t++) {
		if (t->delay < 0 || t->delay >= SBDPD_MAX_TAPS || t->lag || t->smoothing ||
		    (t->near_power | t->far_power) & 1)
			return false;
		view->taps = max_t(u32, view->taps, t->delay + 1);
		view->weight[t->delay][sbdpd_term(t->near_power / 2, t->far_power / 2)] = t->weight;
	}
	return true;
}

void sbdpd_correction_from_view(struct sbdpd_correction *correction,
				const struct sbdpd_coeffs *view)
{
	memset(correction, 0, sizeof(*correction));
	correction->mask = view->mask;
	correction->cap = view->cap;
	memcpy(correction->peak, view->peak, sizeof(view->peak));
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		sbdpd_band_from_view(&correction->band[band], &view->band[band], band);
}

bool sbdpd_correction_to_view(struct sbdpd_coeffs *view, const struct sbdpd_correction *correction)
{
	view->mask = correction->mask;
	view->cap = correction->cap;
	memcpy(view->peak, correction->peak, sizeof(view->peak));
	memset(view->reserved, 0, sizeof(view->reserved));
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++) {
		const struct sbdpd_band_terms *terms = &correction->band[band];

		if (band < SBDPD_BANDS ? !sbdpd_band_to_view(&view->band[band], terms, band) :
					 terms->count)
			return false;
	}
	return true;
}
