// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/* Where a plan puts its sub-bands, and which plans and coefficients can be run. */
#include "engine.h"
#include "fixed.h"

static const char *const fault_texts[] = {
	[SBDPD_FAULT_NONE] = "no fault",
	[SBDPD_FAULT_RESERVED] = "a reserved field is set; zero the structure first",
	[SBDPD_FAULT_DAC_RATE] = "the DAC rate is zero; give it in Hz",
	[SBDPD_FAULT_CARRIER_RATE] = "the carrier rate is zero; give it in Hz",
	[SBDPD_FAULT_RATIO] = "the DAC rate must be a whole 1 to 256 times the carrier rate",
	[SBDPD_FAULT_WIDTH] = "a carrier's width must be above zero and at most 95% of its rate",
	[SBDPD_FAULT_OFFSET] = "a carrier lies past the Nyquist edge; raise the DAC rate",
	[SBDPD_FAULT_OVERLAP] = "the carriers overlap; move them apart or narrow them",
	[SBDPD_FAULT_INPUT] = "the input must be carriers or composite",
	[SBDPD_FAULT_OVERSAMPLING] = "the oversampling must divide the ratio and hold the sub-band",
	[SBDPD_FAULT_MASK] = "the mask names a sub-band beyond im11",
	[SBDPD_FAULT_NYQUIST] = "a sub-band lies past the Nyquist edge; raise the DAC rate",
	[SBDPD_FAULT_EMPTY] = "a sub-band that is on has no coefficients; learn or load them",
	[SBDPD_FAULT_ORDER] = "the order must be odd, from the sub-band's own up to 11",
	[SBDPD_FAULT_TAPS] = "a sub-band must have 1 to 4 taps",
	[SBDPD_FAULT_DELAY] = "a delay needs a separate DAC, and is at most 32 samples",
	[SBDPD_FAULT_PEAK] = "a carrier's peak must be 16 to 65535 counts",
	[SBDPD_FAULT_CAP] = "the injection cap must be at most 16384, half the carriers",
	[SBDPD_FAULT_PILOT] = "the pilot's sub-band, amplitude or chip length is out of range",
};

const char *sbdpd_fault_text(enum sbdpd_fault fault)
{
	return fault_texts[fault];
}

static struct sbdpd_verdict verdict(enum sbdpd_fault fault, unsigned int index)
{
	return (struct sbdpd_verdict){ fault, index };
}

static bool any_set(const u32 *words, size_t count)
{
	while (count--)
		if (words[count])
			return true;
	return false;
}

u64 sbdpd_plan_spacing(const struct sbdpd_plan *plan)
{
	return sbdpd_magnitude((s64)plan->offset_hz[0] - plan->offset_hz[1]);
}

unsigned int sbdpd_band_near(const struct sbdpd_plan *plan, unsigned int band)
{
	return (plan->offset_hz[1] > plan->offset_hz[0]) ^ (band & 1);
}

s64 sbdpd_band_centre(const struct sbdpd_plan *plan, unsigned int band)
{
	unsigned int near = sbdpd_band_near(plan, band);
	s64 k = SBDPD_BAND_K(band);

	return (k + 1) * plan->offset_hz[near] - k * plan->offset_hz[!near];
}

u64 sbdpd_band_product_width(const struct sbdpd_plan *plan, unsigned int band)
{
	unsigned int near = sbdpd_band_near(plan, band);
	u64 k = SBDPD_BAND_K(band);

	return (k + 1) * plan->width_hz[near] + k * plan->width_hz[!near];
}

u64 sbdpd_band_width(const struct sbdpd_plan *plan, unsigned int band)
{
	return min_t(u64, sbdpd_band_product_width(plan, band), sbdpd_plan_spacing(plan));
}

u64 sbdpd_band_min_rate(const struct sbdpd_plan *plan, unsigned int band)
{
	if (plan->separate & BIT(band))
		return sbdpd_band_width(plan, band);
	return 2 * sbdpd_magnitude(sbdpd_band_centre(plan, band)) + sbdpd_band_width(plan, band);
}

u32 sbdpd_plan_reach(const struct sbdpd_plan *plan)
{
	u32 mask = 0;

	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (sbdpd_band_min_rate(plan, band) <= plan->dac_rate_hz)
			mask |= BIT(band);
	return mask;
}

/*
 * At twice the width of the lowest-order product, the products of the next three orders
 * do not fold back into the sub-band, and a short filter can raise the rate further.
 */
static bool settle_oversampling(struct sbdpd_plan *plan, unsigned int pair)
{
	u64 width = max_t(u64, sbdpd_band_product_width(plan, 2 * pair),
			  sbdpd_band_product_width(plan, 2 * pair + 1));
	u32 ratio = plan->dac_rate_hz / plan->carrier_rate_hz;
	u32 factor = plan->oversampling[pair];

	if (factor)
		return factor == ratio || (!(ratio % factor) &&
		       (u64)factor * plan->carrier_rate_hz >= width + width / 4);
	for (factor = 1; factor < ratio; factor++)
		if (!(ratio % factor) && (u64)factor * plan->carrier_rate_hz >= 2 * width)
			break;
	plan->oversampling[pair] = factor;
	return true;
}

struct sbdpd_verdict sbdpd_plan_settle(struct sbdpd_plan *plan)
{
	u32 ratio;

	if (any_set(plan->reserved, ARRAY_SIZE(plan->reserved)))
		return verdict(SBDPD_FAULT_RESERVED, 0);
	if (!plan->dac_rate_hz)
		return verdict(SBDPD_FAULT_DAC_RATE, 0);
	if (!plan->carrier_rate_hz)
		return verdict(SBDPD_FAULT_CARRIER_RATE, 0);
	ratio = plan->dac_rate_hz / plan->carrier_rate_hz;
	if (!ratio || ratio > SBDPD_MAX_RATIO || plan->dac_rate_hz / ratio != plan->carrier_rate_hz)
		return verdict(SBDPD_FAULT_RATIO, 0);
	for (unsigned int c = 0; c < 2; c++) {
		u64 width = plan->width_hz[c];

		if (!width || 20 * width > 19ULL * plan->carrier_rate_hz)
			return verdict(SBDPD_FAULT_WIDTH, c);
		if (2 * sbdpd_magnitude(plan->offset_hz[c]) + width > plan->dac_rate_hz)
			return verdict(SBDPD_FAULT_OFFSET, c);
	}
	if (2 * sbdpd_plan_spacing(plan) < (u64)plan->width_hz[0] + plan->width_hz[1])
		return verdict(SBDPD_FAULT_OVERLAP, 0);
	if (plan->input > SBDPD_INPUT_COMPOSITE)
		return verdict(SBDPD_FAULT_INPUT, 0);
	if (plan->separate & ~SBDPD_MASK_ALL)
		return verdict(SBDPD_FAULT_MASK, 0);
	for (unsigned int pair = 0; pair < ARRAY_SIZE(plan->oversampling); pair++)
		if (!settle_oversampling(plan, pair))
			return verdict(SBDPD_FAULT_OVERSAMPLING, 2 * pair);
	return verdict(SBDPD_FAULT_NONE, 0);
}

static enum sbdpd_fault vet_band(const struct sbdpd_plan *plan, const struct sbdpd_coeffs *coeffs,
				 unsigned int band)
{
	const struct sbdpd_band_coeffs *c = &coeffs->band[band];
	u32 most_delay = plan->separate & BIT(band) ? SBDPD_MAX_DELAY : 0;

	if (c->reserved)
		return SBDPD_FAULT_RESERVED;
	if (sbdpd_magnitude(c->delay_samples) > most_delay)
		return SBDPD_FAULT_DELAY;
	if (!c->order)
		return coeffs->mask & BIT(band) ? SBDPD_FAULT_EMPTY : SBDPD_FAULT_NONE;
	if (!(c->order & 1) || c->order < SBDPD_BAND_ORDER(band) || c->order > SBDPD_MAX_ORDER)
		return SBDPD_FAULT_ORDER;
	if (!c->taps || c->taps > SBDPD_MAX_TAPS)
		return SBDPD_FAULT_TAPS;
	return SBDPD_FAULT_NONE;
}

struct sbdpd_verdict sbdpd_coeffs_vet(const struct sbdpd_plan *plan,
				      const struct sbdpd_coeffs *coeffs,
				      const struct sbdpd_pilot *pilot)
{
	u32 active = coeffs->mask, reach = sbdpd_plan_reach(plan);

	if (any_set(coeffs->reserved, ARRAY_SIZE(coeffs->reserved)))
		return verdict(SBDPD_FAULT_RESERVED, 0);
	if (active & ~SBDPD_MASK_ALL)
		return verdict(SBDPD_FAULT_MASK, 0);
	if (coeffs->cap > SBDPD_MAX_CAP)
		return verdict(SBDPD_FAULT_CAP, 0);
	if (pilot && pilot->amplitude) {
		if (pilot->band >= SBDPD_BANDS || pilot->amplitude > SBDPD_MAX_PILOT ||
		    pilot->chip_shift > 16)
			return verdict(SBDPD_FAULT_PILOT, 0);
		active |= BIT(pilot->band);
	}
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		enum sbdpd_fault fault = vet_band(plan, coeffs, band);

		if (active & ~reach & BIT(band))
			return verdict(SBDPD_FAULT_NYQUIST, band);
		if (fault)
			return verdict(fault, band);
	}
	for (unsigned int c = 0; c < 2; c++)
		if ((active || coeffs->peak[c]) &&
		    (coeffs->peak[c] < 16 || coeffs->peak[c] > 65535))
			return verdict(SBDPD_FAULT_PEAK, c);
	return verdict(SBDPD_FAULT_NONE, 0);
}
