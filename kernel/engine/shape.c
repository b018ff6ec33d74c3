// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/* The filters that a plan needs, and the delay that they add up to. */
#include "fixed.h"
#include "state.h"

#define WIDEST_EDGE		31130	/* Q16: half of the 95% that a plan allows */
#define MAX_SHARP_TAPS		64
#define MAX_SHARP_LENGTH	4096

/* A sub-band's step comes from the carriers', so that their phases stay locked for ever. */
u64 sbdpd_stream_step(const struct sbdpd_plan *plan, u32 stream)
{
	u32 near = stream < 2 ? stream : sbdpd_band_near(plan, stream - 2);
	u64 k = stream < 2 ? 0 : sbdpd_band_k(stream - 2);

	if (stream == SBDPD_STREAM(SBDPD_IM1))
		return sbdpd_angle_step(sbdpd_band_centre(plan, SBDPD_IM1), plan->dac_rate_hz);
	return (k + 1) * sbdpd_angle_step(plan->offset_hz[near], plan->dac_rate_hz) -
	       k * sbdpd_angle_step(plan->offset_hz[!near], plan->dac_rate_hz);
}

/* The carriers go out from the first tier. */
u32 sbdpd_stream_oversampling(const struct sbdpd_plan *plan, u32 stream)
{
	return stream < 2 ? plan->oversampling[0] : sbdpd_band_oversampling(plan, stream - 2);
}

u32 sbdpd_plan_streams(const struct sbdpd_plan *plan)
{
	u32 carriers = sbdpd_plan_is_composite(plan) ? 0 : BIT(sbdpd_plan_carriers(plan)) - 1;

	return (sbdpd_plan_reach(plan) & ~SBDPD_MODULATOR_BANDS) << 2 | carriers;
}

static u32 stream_phases(const struct sbdpd_plan *plan, u32 stream)
{
	return plan->dac_rate_hz / plan->carrier_rate_hz / sbdpd_stream_oversampling(plan, stream);
}

/* The streams of the outlet that starts at @stream. */
u32 sbdpd_outlet_streams(const struct sbdpd_plan *plan, u32 stream)
{
	u32 streams = sbdpd_plan_streams(plan) & ~(plan->separate << 2);
	u32 both = 3U << (stream & ~1U);

	if ((s64)plan->offset_hz[0] + plan->offset_hz[1] || (streams & both) != both ||
	    stream_phases(plan, stream) == 1)
		return streams & BIT(stream);
	return stream & 1 ? 0 : both;
}

/*
 * The width whose images must be 60 dB down. Shoulders fall so steeply that the outer two fifths
 * of im1+ and im1- do with less: their images still lie 80 dB below the carriers.
 */
static u64 pure_width(const struct sbdpd_plan *plan, u32 band)
{
	u64 width = sbdpd_band_width(plan, band);

	if (band != SBDPD_IM1_UPPER && band != SBDPD_IM1_LOWER)
		return width;
	return min_t(u64, width, div64_u64(3 * sbdpd_band_product_width(plan, band), 5));
}

static struct sbdpd_filter injection_filter(const struct sbdpd_plan *plan, u32 bands, u32 phases)
{
	u64 widest = max_t(u32, plan->width_hz[0], plan->width_hz[1]);
	u64 gap_hz = sbdpd_plan_spacing(plan) - widest / 2;
	u32 rate_hz = plan->dac_rate_hz / phases, pass = 0;
	u32 stop = sbdpd_filter_share(gap_hz, rate_hz);
	bool crowded = false;

	for (u32 band = 0; bands >> band; band++) {
		if (!(bands & BIT(band)))
			continue;
		pass = max_t(u32, pass, sbdpd_filter_share(pure_width(plan, band) / 2, rate_hz));
		/* Does the next order's product reach a carrier? */
		crowded |= band < SBDPD_BANDS &&
			   sbdpd_band_product_width(plan, band) / 2 + widest > gap_hz;
	}
	if (!crowded || pass + stop >= 1 << 16)
		return sbdpd_filter_interpolator(phases, pass, SBDPD_PURITY_INJECTION);
	return sbdpd_filter_lowpass(phases, pass, stop,
				    min_t(u32, MAX_SHARP_TAPS, MAX_SHARP_LENGTH / phases & ~1U),
				    SBDPD_PURITY_INJECTION);
}

static struct sbdpd_filter wanted_filter(const struct sbdpd_plan *plan, u32 stream)
{
	u32 rate_hz = plan->carrier_rate_hz * sbdpd_stream_oversampling(plan, stream);
	u32 streams = sbdpd_outlet_streams(plan, stream), phases = plan->dac_rate_hz / rate_hz;
	u32 width_hz = 0;

	if (stream >= 2)
		return injection_filter(plan, streams >> 2, phases);
	for (u32 c = 0; c < 2; c++)
		if (streams & BIT(c))
			width_hz = max_t(u32, width_hz, plan->width_hz[c]);
	return sbdpd_filter_interpolator(phases, sbdpd_filter_share(width_hz / 2, rate_hz),
					 SBDPD_PURITY_CARRIER);
}

/* Real carriers have skirts: pass a tenth more than the width, where there is room. */
static u32 carrier_edge(const struct sbdpd_plan *plan, u32 carrier)
{
	u32 edge = sbdpd_filter_share(plan->width_hz[carrier] / 2, plan->carrier_rate_hz);

	return edge + min_t(u32, edge / 10, (WIDEST_EDGE - edge) / 5);
}

struct sbdpd_filter sbdpd_raise_filter(const struct sbdpd_plan *plan, u32 carrier, u32 phases)
{
	return sbdpd_filter_interpolator(phases, carrier_edge(plan, carrier), SBDPD_PURITY_CARRIER);
}

struct sbdpd_filter sbdpd_split_filter(const struct sbdpd_plan *plan, u32 carrier)
{
	u32 pass = carrier_edge(plan, carrier), other = 1 << 16;

	if (sbdpd_plan_carriers(plan) == 2)
		other = sbdpd_filter_share(sbdpd_plan_spacing(plan) - plan->width_hz[!carrier] / 2,
					   plan->carrier_rate_hz);
	return sbdpd_filter_lowpass(plan->dac_rate_hz / plan->carrier_rate_hz, pass,
				    min_t(u32, other, (1 << 16) - pass), MAX_SHARP_TAPS,
				    SBDPD_PURITY_CARRIER);
}

u32 sbdpd_raise_delay(const struct sbdpd_plan *plan)
{
	u32 ratio = plan->dac_rate_hz / plan->carrier_rate_hz, taps = 0;

	for (u32 c = 0; c < sbdpd_plan_carriers(plan); c++)
		taps = max_t(u32, taps, sbdpd_raise_filter(plan, c, ratio).taps);
	return taps / 2;
}

/*
 * Carrier samples from a tier to the DAC. With two carriers, they and the spurs alone set it, so
 * that the sub-bands which many users leave off add no latency. Those make do with what there is.
 */
static u32 outlet_delay(const struct sbdpd_plan *plan)
{
	bool single = sbdpd_plan_carriers(plan) == 1;
	u32 delay = 0;

	for (u32 stream = 0; stream < (single ? SBDPD_STREAMS : SBDPD_STREAM(SBDPD_BANDS));
	     stream++) {
		u32 lead = 0;

		if (sbdpd_outlet_streams(plan, stream))
			lead = wanted_filter(plan, stream).taps / 2 + (single ? SBDPD_MAX_LEAD : 0);
		else if (plan->separate << 2 & BIT(stream))
			lead = SBDPD_MAX_DELAY;
		delay = max_t(u32, delay,
			      DIV_ROUND_UP(lead, sbdpd_stream_oversampling(plan, stream)));
	}
	return max_t(u32, delay, 1);
}

struct sbdpd_filter sbdpd_outlet_filter(const struct sbdpd_plan *plan, u32 stream)
{
	u32 most = 2 * outlet_delay(plan) * sbdpd_stream_oversampling(plan, stream);
	struct sbdpd_filter filter = wanted_filter(plan, stream);

	filter.taps = min_t(u32, filter.taps, most);
	return filter;
}

u32 sbdpd_band_lead(const struct sbdpd_plan *plan, unsigned int band)
{
	u32 stream = SBDPD_STREAM(band), room;

	if (band < SBDPD_BANDS || band >= SBDPD_KERNEL_BANDS ||
	    !(sbdpd_plan_reach(plan) & BIT(band)))
		return 0;
	if (!sbdpd_outlet_streams(plan, stream))
		stream--;
	room = outlet_delay(plan) * sbdpd_stream_oversampling(plan, stream);
	return min_t(u32, room - sbdpd_outlet_filter(plan, stream).taps / 2, SBDPD_MAX_LEAD);
}

/*
 * Carrier samples by which the latest term of im1, and then the image's, can hold a signal. A pair
 * keeps the tail that programs count on. The filters' delay leaves room in it for late terms,
 * unless there are no filters: carriers at the DAC's rate lose the end of such terms.
 */
static u32 term_delay(const struct sbdpd_plan *plan)
{
	u32 slowest = min_t(u32, plan->oversampling[0], sbdpd_band_oversampling(plan, SBDPD_IM1));

	if (sbdpd_plan_carriers(plan) == 2)
		return SBDPD_MAX_TAPS;
	return DIV_ROUND_UP(SBDPD_MAX_TERM_DELAY, slowest) +
	       DIV_ROUND_UP(SBDPD_MAX_TERM_DELAY, sbdpd_band_oversampling(plan, SBDPD_IMAGE));
}

struct sbdpd_timing sbdpd_engine_timing(const struct sbdpd_plan *plan)
{
	struct sbdpd_timing timing = {
		.ratio = plan->dac_rate_hz / plan->carrier_rate_hz,
		.delay_samples = sbdpd_raise_delay(plan) + outlet_delay(plan),
	};

	for (u32 c = 0; c < sbdpd_plan_carriers(plan) && sbdpd_plan_is_composite(plan); c++)
		timing.split_samples = max_t(u32, timing.split_samples,
					     sbdpd_split_filter(plan, c).taps / 2);
	timing.tail_samples = 2 * (timing.split_samples + timing.delay_samples) + term_delay(plan);
	return timing;
}
