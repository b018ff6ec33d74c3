// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/* Which corrections the engine can run. */
#include "engine.h"
#include "fixed.h"

#define MAX_MODULATOR_WEIGHT ((1 << (SBDPD_WEIGHT_BITS - 3)) - 16)

static bool has_function(const struct sbdpd_basis_term *t, unsigned int band)
{
	u32 degree = t->near_power + t->far_power;

	if (t->zero[0] || t->zero[1] || t->zero[2] || t->smoothing > SBDPD_SMOOTHINGS)
		return false;
	if (band >= SBDPD_IMAGE)
		return !degree && !t->smoothing && !t->lag && (band == SBDPD_IMAGE || !t->delay);
	if (band == SBDPD_IM1 && t->far_power)
		return false;
	return t->smoothing ? degree <= 2 && !(t->near_power & 1) && !(degree & 1) :
			      degree <= SBDPD_MAX_DEGREE;
}

static bool is_in_time(int delay, int lead)
{
	return delay >= -lead && delay <= SBDPD_MAX_TERM_DELAY;
}

/* Counts the taps, and sees that no term is there twice. */
static enum sbdpd_fault vet_taps(const struct sbdpd_band_terms *terms)
{
	u32 taps = 0;

	for (const struct sbdpd_basis_term *t = terms->term; t < terms->term + terms->count; t++) {
		bool fresh = true;

		for (const struct sbdpd_basis_term *before = terms->term; before < t; before++) {
			if (!memcmp(before, t, offsetof(struct sbdpd_basis_term, weight)))
				return SBDPD_FAULT_TERM_TWICE;
			fresh &= !sbdpd_terms_share_tap(before, t);
		}
		taps += fresh;
	}
	return taps > SBDPD_MAX_BAND_TAPS ? SBDPD_FAULT_TERMS : SBDPD_FAULT_NONE;
}

static enum sbdpd_fault vet_terms(const struct sbdpd_band_terms *terms, unsigned int band, int lead)
{
	u32 degree = 0, odd = 0;
	u64 size = 0;

	if (terms->count > (band == SBDPD_IMAGE ? SBDPD_MAX_IMAGE_TERMS : SBDPD_MAX_BAND_TERMS))
		return SBDPD_FAULT_TERMS;
	for (const struct sbdpd_basis_term *t = terms->term; t < terms->term + terms->count; t++) {
		if (!has_function(t, band))
			return SBDPD_FAULT_TERM;
		if (!is_in_time(t->delay, lead) || !is_in_time(t->delay + t->lag, lead))
			return SBDPD_FAULT_TERM_DELAY;
		degree = max_t(u32, degree, t->near_power + t->far_power);
		odd |= (t->near_power | t->far_power) & 1;
		size += sbdpd_magnitude(t->weight.re) + sbdpd_magnitude(t->weight.im);
	}
	if (odd && band != SBDPD_IM1 && degree > SBDPD_MAX_ODD_DEGREE)
		return SBDPD_FAULT_TERM;
	if (band >= SBDPD_IMAGE && size > MAX_MODULATOR_WEIGHT)
		return SBDPD_FAULT_WEIGHT;
	return vet_taps(terms);
}

static enum sbdpd_fault vet_band(const struct sbdpd_plan *plan,
				 const struct sbdpd_correction *correction, unsigned int band)
{
	const struct sbdpd_band_terms *terms = &correction->band[band];
	u32 most_delay = plan->separate & BIT(band) ? SBDPD_MAX_DELAY : 0;

	if (sbdpd_magnitude(terms->delay_samples) > most_delay)
		return SBDPD_FAULT_DELAY;
	if (!terms->count)
		return correction->mask & BIT(band) ? SBDPD_FAULT_EMPTY : SBDPD_FAULT_NONE;
	return vet_terms(terms, band, (int)sbdpd_band_lead(plan, band));
}

enum sbdpd_fault sbdpd_reach_fault(const struct sbdpd_plan *plan, unsigned int band)
{
	return band < SBDPD_BANDS && sbdpd_plan_carriers(plan) == 2 ? SBDPD_FAULT_NYQUIST :
	       band == SBDPD_IM1 ? SBDPD_FAULT_SPAN : SBDPD_FAULT_ONE_CARRIER;
}

struct sbdpd_verdict sbdpd_correction_vet(const struct sbdpd_plan *plan,
					  const struct sbdpd_correction *correction,
					  const struct sbdpd_pilot *pilot)
{
	u32 active = correction->mask, reach = sbdpd_plan_reach(plan);

	if (active & ~SBDPD_SUBBANDS_ALL)
		return sbdpd_verdict(SBDPD_FAULT_MASK, 0);
	if (correction->cap > SBDPD_MAX_CAP)
		return sbdpd_verdict(SBDPD_FAULT_CAP, 0);
	if (pilot && pilot->amplitude) {
		if (pilot->band >= SBDPD_BANDS || pilot->amplitude > SBDPD_MAX_PILOT ||
		    pilot->chip_shift > 16)
			return sbdpd_verdict(SBDPD_FAULT_PILOT, 0);
		active |= BIT(pilot->band);
	}
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++) {
		enum sbdpd_fault fault = active & ~reach & BIT(band) ?
			sbdpd_reach_fault(plan, band) : vet_band(plan, correction, band);

		if (fault)
			return sbdpd_verdict(fault, band);
	}
	for (unsigned int c = 0; c < SBDPD_PEAKS; c++) {
		u32 users = c == SBDPD_PEAK_OF_SUM ? BIT(SBDPD_IM1) : BIT(SBDPD_IM1) - 1;
		u32 peak = correction->peak[c];

		if ((active & users || peak) && (peak < 16 || peak > 65535))
			return sbdpd_verdict(SBDPD_FAULT_PEAK, c);
	}
	return sbdpd_verdict(SBDPD_FAULT_NONE, 0);
}
