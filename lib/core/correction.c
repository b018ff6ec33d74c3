// SPDX-License-Identifier: LGPL-2.1-or-later
/* The engine's correction as an opaque object. */
#include <stdlib.h>

#include <sbdpd/correction.h>

#include "core/error.h"
#include "core/verdict.h"

struct sbdpd_correction *sbdpd_correction_new(const struct sbdpd_correction *from)
{
	struct sbdpd_correction *correction = calloc(1, sizeof(*correction));

	if (!correction)
		sbdpd_no_memory();
	else if (from)
		*correction = *from;
	return correction;
}

void sbdpd_correction_free(struct sbdpd_correction *correction)
{
	free(correction);
}

uint32_t sbdpd_correction_mask(const struct sbdpd_correction *correction)
{
	return correction->mask;
}

void sbdpd_correction_set_mask(struct sbdpd_correction *correction, uint32_t mask)
{
	correction->mask = mask;
}

uint32_t sbdpd_correction_subbands(const struct sbdpd_correction *correction)
{
	uint32_t mask = 0;

	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (correction->band[band].count)
			mask |= BIT(band);
	return mask;
}

uint32_t sbdpd_correction_peak(const struct sbdpd_correction *correction, unsigned int which)
{
	return which < SBDPD_PEAKS ? correction->peak[which] : 0;
}

int sbdpd_correction_set_peak(struct sbdpd_correction *correction, unsigned int which,
			      uint32_t counts)
{
	if (which >= SBDPD_PEAKS)
		return sbdpd_fail(EINVAL, "there are peaks for two carriers and for their sum");
	correction->peak[which] = counts;
	return 0;
}

uint32_t sbdpd_correction_cap(const struct sbdpd_correction *correction)
{
	return correction->cap;
}

void sbdpd_correction_set_cap(struct sbdpd_correction *correction, uint32_t cap)
{
	correction->cap = cap;
}

const struct sbdpd_basis_term *sbdpd_correction_terms(const struct sbdpd_correction *correction,
						      unsigned int band, size_t *count)
{
	*count = band < SBDPD_SUBBANDS ? correction->band[band].count : 0;
	return band < SBDPD_SUBBANDS ? correction->band[band].term : NULL;
}

int sbdpd_correction_set_terms(struct sbdpd_correction *correction, unsigned int band,
			       const struct sbdpd_basis_term *terms, size_t count)
{
	struct sbdpd_band_terms *own;

	if (band >= SBDPD_SUBBANDS)
		return sbdpd_fail(EINVAL, "there is no sub-band %u", band);
	if (count > SBDPD_MAX_BAND_TERMS)
		return sbdpd_fail(EINVAL, "%s", sbdpd_fault_text(SBDPD_FAULT_TERMS));
	own = &correction->band[band];
	for (size_t n = 0; n < SBDPD_MAX_BAND_TERMS; n++)
		own->term[n] = n < count ? terms[n] : (struct sbdpd_basis_term){};
	own->count = (u32)count;
	return 0;
}

unsigned int sbdpd_correction_order(const struct sbdpd_correction *correction, unsigned int band)
{
	return band < SBDPD_SUBBANDS ? sbdpd_band_order(&correction->band[band], band) : 0;
}

unsigned int sbdpd_correction_taps(const struct sbdpd_correction *correction, unsigned int band)
{
	return band < SBDPD_SUBBANDS ? sbdpd_band_delays(&correction->band[band]) : 0;
}

int sbdpd_correction_check(const struct sbdpd_correction *correction, const struct sbdpd_plan *plan,
			   const struct sbdpd_pilot *pilot)
{
	return sbdpd_verdict_explain(plan, sbdpd_correction_vet(plan, correction, pilot));
}
