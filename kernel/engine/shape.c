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
	u64 k = stream / 2;

	return (k + 1) * sbdpd_angle_step(plan->offset_hz[near], plan->dac_rate_hz) -
	       k * sbdpd_angle_step(plan->offset_hz[!near], plan->dac_rate_hz);
}

/* The carriers go out from im3's tier. */
u32 sbdpd_stream_oversampling(const struct sbdpd_plan *plan, u32 stream)
{
	return plan->oversampling[stream < 2 ? 0 : stream / 2 - 1];
}

/* The streams of the outlet that starts at @stream. */
u32 sbdpd_outlet_streams(const struct sbdpd_plan *plan, u32 stream)
{
	u32 streams = (sbdpd_plan_reach(plan) & ~plan->separate) << 2;
	u32 both = 3U << (stream & ~1U);

	if (plan->input == SBDPD_INPUT_CARRIERS)
		streams |= SBDPD_CARRIER_STREAMS;
	if ((s64)plan->offset_hz[0] + plan->offset_hz[1] || (streams & both) != both)
		return streams & BIT(stream);
	return stream & 1 ? 0 : both;
}

static struct sbdpd_filter injection_filter(const struct sbdpd_plan *plan, u32 bands, u32 phases)
{
	u64 widest = max_t(u32, plan->width_hz[0], plan->width_hz[1]);
	u64 gap_hz = sbdpd_plan_spacing(plan) - widest / 2;
	u32 rate_hz = plan->dac_rate_hz / phases, pass = 0;
	u32 stop = sbdpd_filter_share(gap_hz, rate_hz);
	bool crowded = false;

	for (u32 band = 0; band < SBDPD_BANDS; band++) {
		if (!(bands & BIT(band)))
			continue;
		pass = max_t(u32, pass,
			     sbdpd_filter_share(sbdpd_band_width(plan, band) / 2, rate_hz));
		/* Does the next order's product reach a carrier? */
		crowded |= sbdpd_band_product_width(plan, band) / 2 + widest > gap_hz;
	}
	if (!crowded || pass + stop >= 1 << 16)
		return sbdpd_filter_interpolator(phases, pass, SBDPD_PURITY_INJECTION);
	return sbdpd_filter_lowpass(phases, pass, stop,
				    min_t(u32, MAX_SHARP_TAPS, MAX_SHARP_LENGTH / phases & ~1U),
				    SBDPD_PURITY_INJECTION);
}

struct sbdpd_filter sbdpd_outlet_filter(const struct sbdpd_plan *plan, u32 stream)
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
	u32 other = sbdpd_filter_share(sbdpd_plan_spacing(plan) - plan->width_hz[!carrier] / 2,
				       plan->carrier_rate_hz);
	u32 pass = carrier_edge(plan, carrier);

	return sbdpd_filter_lowpass(plan->dac_rate_hz / plan->carrier_rate_hz, pass,
				    min_t(u32, other, (1 << 16) - pass), MAX_SHARP_TAPS,
				    SBDPD_PURITY_CARRIER);
}

u32 sbdpd_raise_delay(const struct sbdpd_plan *plan)
{
	u32 ratio = plan->dac_rate_hz / plan->carrier_rate_hz;

	return max_t(u32, sbdpd_raise_filter(plan, 0, ratio).taps,
		     sbdpd_raise_filter(plan, 1, ratio).taps) / 2;
}

struct sbdpd_timing sbdpd_engine_timing(const struct sbdpd_plan *plan)
{
	struct sbdpd_timing timing = { .ratio = plan->dac_rate_hz / plan->carrier_rate_hz };

	for (u32 stream = 0; stream < SBDPD_STREAMS; stream++) {
		u32 oversampling = sbdpd_stream_oversampling(plan, stream), lead = 0;

		if (sbdpd_outlet_streams(plan, stream))
			lead = sbdpd_outlet_filter(plan, stream).taps / 2;
		else if (plan->separate << 2 & BIT(stream))
			lead = SBDPD_MAX_DELAY;
		timing.delay_samples = max_t(u32, timing.delay_samples,
					     DIV_ROUND_UP(lead, oversampling));
	}
	timing.delay_samples += sbdpd_raise_delay(plan);
	if (plan->input == SBDPD_INPUT_COMPOSITE)
		timing.split_samples = max_t(u32, sbdpd_split_filter(plan, 0).taps,
					     sbdpd_split_filter(plan, 1).taps) / 2;
	timing.tail_samples = 2 * (timing.split_samples + timing.delay_samples) + SBDPD_MAX_TAPS;
	return timing;
}
