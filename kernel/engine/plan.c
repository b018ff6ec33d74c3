// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/* Where a plan puts its sub-bands, and which plans can be run. */
#include "engine.h"
#include "fixed.h"

/*
 * For im1 on a pair. With less, its interpolator might not fit the delay that the spurs set. With
 * more, the carriers are so far apart that im1+ and im1- do the same for a fraction of the cost.
 */
#define MIN_PAIR_OVERSAMPLING 4
#define MAX_PAIR_OVERSAMPLING 64

static const char *const fault_texts[] = {
	[SBDPD_FAULT_NONE] = "no fault",
	[SBDPD_FAULT_RESERVED] = "a reserved field is set; zero the structure first",
	[SBDPD_FAULT_DAC_RATE] = "the DAC rate is zero; give it in Hz",
	[SBDPD_FAULT_CARRIER_RATE] = "the carrier rate is zero; give it in Hz",
	[SBDPD_FAULT_RATIO] = "the DAC rate must be a whole 1 to 256 times the carrier rate",
	[SBDPD_FAULT_WIDTH] = "a carrier's width must be above zero and at most 95% of its rate",
	[SBDPD_FAULT_OFFSET] = "a carrier lies past the Nyquist edge; raise the DAC rate",
	[SBDPD_FAULT_OVERLAP] = "the carriers overlap; move them apart or narrow them",
	[SBDPD_FAULT_INPUT] = "the input must be carriers or composite, and suit their number",
	[SBDPD_FAULT_OVERSAMPLING] = "the oversampling must divide the ratio and hold the sub-band",
	[SBDPD_FAULT_MASK] = "the mask names a sub-band beyond im11, or beyond lo if that may be",
	[SBDPD_FAULT_NYQUIST] = "a sub-band lies past the Nyquist edge; raise the DAC rate",
	[SBDPD_FAULT_EMPTY] = "a sub-band that is on has no coefficients; learn or load them",
	[SBDPD_FAULT_ORDER] = "the order must be odd, from the sub-band's own up to 11",
	[SBDPD_FAULT_TAPS] = "a sub-band must have 1 to 4 taps",
	[SBDPD_FAULT_DELAY] = "a delay needs a separate DAC, and is at most 32 samples",
	[SBDPD_FAULT_PEAK] = "a carrier's peak must be 16 to 65535 counts",
	[SBDPD_FAULT_CAP] = "the injection cap must be at most 16384, half the carriers",
	[SBDPD_FAULT_PILOT] = "the pilot's sub-band, amplitude or chip length is out of range",
	[SBDPD_FAULT_ONE_CARRIER] = "one carrier has only the sub-bands im1, image and lo",
	[SBDPD_FAULT_SPAN] = "the carriers are too far apart to count as one; use im1+ and im1-",
	[SBDPD_FAULT_TERMS] = "a sub-band has at most 128 terms on 16 taps, and image 3 terms",
	[SBDPD_FAULT_TERM] = "a term's powers or smoothing are out of range for its sub-band",
	[SBDPD_FAULT_TERM_DELAY] = "a term is earlier than the plan allows, or later than 24",
	[SBDPD_FAULT_TERM_TWICE] = "a term is given twice",
	[SBDPD_FAULT_WEIGHT] = "the weights of image, and of lo, must add up to less than 1/8",
};

const char *sbdpd_fault_text(enum sbdpd_fault fault)
{
	return fault_texts[fault];
}

static bool any_set(const u32 *words, size_t count)
{
	while (count--)
		if (words[count])
			return true;
	return false;
}

/* Programs ask where a plan's spurs lie before they have chosen its carrier rate. */
static u32 ratio_of(const struct sbdpd_plan *plan)
{
	return plan->carrier_rate_hz ? plan->dac_rate_hz / plan->carrier_rate_hz : 0;
}

u64 sbdpd_plan_spacing(const struct sbdpd_plan *plan)
{
	return sbdpd_magnitude((s64)plan->offset_hz[0] - plan->offset_hz[1]);
}

static s64 doubled_edge(const struct sbdpd_plan *plan, int side)
{
	s64 edge = 2LL * side * plan->offset_hz[0] + plan->width_hz[0];

	if (sbdpd_plan_carriers(plan) == 2)
		edge = max_t(s64, edge, 2LL * side * plan->offset_hz[1] + plan->width_hz[1]);
	return side * edge;
}

u64 sbdpd_plan_span(const struct sbdpd_plan *plan)
{
	return (doubled_edge(plan, 1) - doubled_edge(plan, -1)) >> 1;
}

unsigned int sbdpd_band_near(const struct sbdpd_plan *plan, unsigned int band)
{
	return band < SBDPD_IM1 && (plan->offset_hz[1] > plan->offset_hz[0]) ^ (band & 1);
}

/* The lowest factor that divides the ratio and gives @rate_hz, or else the ratio. */
static u32 oversampling_for(const struct sbdpd_plan *plan, u64 rate_hz)
{
	u32 ratio = ratio_of(plan), factor = 1;

	while (factor < ratio && (ratio % factor || (u64)factor * plan->carrier_rate_hz < rate_hz))
		factor++;
	return factor;
}

/* Odd powers have long skirts. What folds back at this rate is some 80 dB down. */
static u64 wide_rate(const struct sbdpd_plan *plan)
{
	return 10 * sbdpd_plan_span(plan);
}

u32 sbdpd_band_oversampling(const struct sbdpd_plan *plan, unsigned int band)
{
	u64 least_hz = (u64)MIN_PAIR_OVERSAMPLING * plan->carrier_rate_hz;

	if (band >= SBDPD_IMAGE)
		return ratio_of(plan);
	if (band == SBDPD_IM1 && sbdpd_plan_carriers(plan) == 2)
		return oversampling_for(plan, max_t(u64, wide_rate(plan), least_hz));
	return plan->oversampling[band < SBDPD_BANDS ? band / 2 : 0];
}

s64 sbdpd_band_centre(const struct sbdpd_plan *plan, unsigned int band)
{
	unsigned int near = sbdpd_band_near(plan, band);
	s64 k = sbdpd_band_k(band), middle = (doubled_edge(plan, 1) + doubled_edge(plan, -1)) >> 2;

	if (band >= SBDPD_IM1)
		return band == SBDPD_IM1 ? middle : band == SBDPD_IMAGE ? -middle : 0;
	return (k + 1) * plan->offset_hz[near] - k * plan->offset_hz[!near];
}

u64 sbdpd_band_envelope_width(const struct sbdpd_plan *plan, unsigned int band)
{
	return band >= SBDPD_IM1 ? sbdpd_plan_span(plan) :
				   max_t(u32, plan->width_hz[0], plan->width_hz[1]);
}

u64 sbdpd_band_product_width(const struct sbdpd_plan *plan, unsigned int band)
{
	unsigned int near = sbdpd_band_near(plan, band);
	u64 k = sbdpd_band_k(band);

	if (band >= SBDPD_IM1)
		return (band == SBDPD_IM1 ? 3 : band == SBDPD_IMAGE) * sbdpd_plan_span(plan);
	if (!k)
		return plan->width_hz[near] + 2 * sbdpd_band_envelope_width(plan, band);
	return (k + 1) * plan->width_hz[near] + k * plan->width_hz[!near];
}

/* Below the DAC's rate, im1's interpolator needs room for a transition. */
static u64 wide_width(const struct sbdpd_plan *plan)
{
	u32 oversampling = sbdpd_band_oversampling(plan, SBDPD_IM1);
	u64 rate_hz = (u64)plan->carrier_rate_hz * oversampling, span_hz = sbdpd_plan_span(plan);

	if (oversampling == ratio_of(plan))
		return min_t(u64, 7 * span_hz, plan->dac_rate_hz);
	return min_t(u64, 5 * span_hz, rate_hz - rate_hz / 4);
}

u64 sbdpd_band_width(const struct sbdpd_plan *plan, unsigned int band)
{
	u64 width = sbdpd_band_product_width(plan, band);

	if (band == SBDPD_IM1)
		return wide_width(plan);
	return band < SBDPD_IM1 ? min_t(u64, width, sbdpd_plan_spacing(plan)) : width;
}

u64 sbdpd_band_min_rate(const struct sbdpd_plan *plan, unsigned int band)
{
	if (plan->separate & BIT(band))
		return sbdpd_band_width(plan, band);
	return 2 * sbdpd_magnitude(sbdpd_band_centre(plan, band)) + sbdpd_band_width(plan, band);
}

u32 sbdpd_plan_reach(const struct sbdpd_plan *plan)
{
	u32 mask = SBDPD_MODULATOR_BANDS;

	if (sbdpd_plan_carriers(plan) == 1)
		return mask | BIT(SBDPD_IM1);
	if (sbdpd_band_oversampling(plan, SBDPD_IM1) <= MAX_PAIR_OVERSAMPLING)
		mask |= BIT(SBDPD_IM1);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (sbdpd_band_min_rate(plan, band) <= plan->dac_rate_hz)
			mask |= BIT(band);
	return mask | BIT(SBDPD_IM1_UPPER) | BIT(SBDPD_IM1_LOWER);
}

/* Checks *@factor against a product @width, or chooses one that gives @rate_hz. */
static bool settle_factor(const struct sbdpd_plan *plan, u32 *factor, u64 width, u64 rate_hz)
{
	u32 ratio = ratio_of(plan);

	*factor = *factor ?: oversampling_for(plan, rate_hz);
	return *factor == ratio ||
	       (!(ratio % *factor) && (u64)*factor * plan->carrier_rate_hz >= width + width / 4);
}

/*
 * At twice the width of the lowest-order product, the products of the next three orders
 * do not fold back into the sub-band, and a short filter can raise the rate further.
 */
static struct sbdpd_verdict settle_pair(struct sbdpd_plan *plan)
{
	if (2 * sbdpd_plan_spacing(plan) < (u64)plan->width_hz[0] + plan->width_hz[1])
		return sbdpd_verdict(SBDPD_FAULT_OVERLAP, 0);
	if (plan->separate & ~SBDPD_MASK_ALL)
		return sbdpd_verdict(SBDPD_FAULT_MASK, 0);
	for (unsigned int band = 0; band < SBDPD_BANDS; band += 2) {
		u64 width = max_t(u64, sbdpd_band_product_width(plan, band),
				  sbdpd_band_product_width(plan, band + 1));

		if (!settle_factor(plan, &plan->oversampling[band / 2], width, 2 * width))
			return sbdpd_verdict(SBDPD_FAULT_OVERSAMPLING, band);
	}
	return sbdpd_verdict(SBDPD_FAULT_NONE, 0);
}

static struct sbdpd_verdict settle_single(struct sbdpd_plan *plan)
{
	if (plan->offset_hz[1] || plan->width_hz[1])
		return sbdpd_verdict(SBDPD_FAULT_INPUT, 0);
	if (plan->separate)
		return sbdpd_verdict(SBDPD_FAULT_ONE_CARRIER, 0);
	if (!settle_factor(plan, &plan->oversampling[0], sbdpd_band_product_width(plan, SBDPD_IM1),
			   wide_rate(plan)))
		return sbdpd_verdict(SBDPD_FAULT_OVERSAMPLING, SBDPD_IM1);
	for (size_t pair = 1; pair < ARRAY_SIZE(plan->oversampling); pair++)
		plan->oversampling[pair] = plan->oversampling[0];
	return sbdpd_verdict(SBDPD_FAULT_NONE, 0);
}

struct sbdpd_verdict sbdpd_plan_settle(struct sbdpd_plan *plan)
{
	u32 ratio;

	if (any_set(plan->reserved, ARRAY_SIZE(plan->reserved)))
		return sbdpd_verdict(SBDPD_FAULT_RESERVED, 0);
	if (!plan->dac_rate_hz)
		return sbdpd_verdict(SBDPD_FAULT_DAC_RATE, 0);
	if (!plan->carrier_rate_hz)
		return sbdpd_verdict(SBDPD_FAULT_CARRIER_RATE, 0);
	ratio = ratio_of(plan);
	if (!ratio || ratio > SBDPD_MAX_RATIO || plan->dac_rate_hz / ratio != plan->carrier_rate_hz)
		return sbdpd_verdict(SBDPD_FAULT_RATIO, 0);
	for (unsigned int c = 0; c < sbdpd_plan_carriers(plan); c++) {
		u64 width = plan->width_hz[c];

		if (!width || 20 * width > 19ULL * plan->carrier_rate_hz)
			return sbdpd_verdict(SBDPD_FAULT_WIDTH, c);
		if (2 * sbdpd_magnitude(plan->offset_hz[c]) + width > plan->dac_rate_hz)
			return sbdpd_verdict(SBDPD_FAULT_OFFSET, c);
	}
	if (plan->input > SBDPD_INPUT_WIDE)
		return sbdpd_verdict(SBDPD_FAULT_INPUT, 0);
	return sbdpd_plan_carriers(plan) == 2 ? settle_pair(plan) : settle_single(plan);
}
