// SPDX-License-Identifier: GPL-2.0-only
/* The sizes and the latency that follow from a configuration. */
#include <linux/log2.h>

#include "block.h"
#include "config.h"

#define DEFAULT_BLOCK_DAC_SAMPLES	32768U
#define DEFAULT_BLOCK_MAX_SAMPLES	4096U
/* After this many time constants, a low-passed envelope's past is below its last bit. */
#define SETTLING_TIME_CONSTANTS		11

u32 sbdpd_config_block_samples(const struct sbdpd_config *config)
{
	u32 ratio, samples;

	if (!sbdpd_config_has_plan(config))
		return 0;
	ratio = config->plan.dac_rate_hz / config->plan.carrier_rate_hz;
	if (config->block_samples)
		samples = min(config->block_samples, SBDPD_MAX_BLOCK_DAC_SAMPLES / ratio);
	else
		samples = min(DEFAULT_BLOCK_MAX_SAMPLES, DEFAULT_BLOCK_DAC_SAMPLES / ratio);
	return round_down(samples, SBDPD_BLOCK_STEP_SAMPLES);
}

u32 sbdpd_config_ring_bytes(const struct sbdpd_config *config, u32 input_bytes)
{
	return roundup_pow_of_two(config->queue_blocks * sbdpd_config_block_samples(config) *
				  input_bytes);
}

static u64 band_memory_samples(const struct sbdpd_config *config, u32 band)
{
	const struct sbdpd_band_terms *terms = &config->correction.band[band];
	const struct sbdpd_plan *plan = &config->plan;
	u32 tenths = 0;
	int delay = 0;

	for (const struct sbdpd_basis_term *t = terms->term; t < terms->term + terms->count; t++) {
		delay = max3(delay, (int)t->delay, t->delay + t->lag);
		if (t->smoothing)
			tenths = max(tenths, sbdpd_smoothing_tenths(t->smoothing));
	}
	return DIV_ROUND_UP(delay, sbdpd_band_oversampling(plan, band)) +
	       div64_u64((u64)SETTLING_TIME_CONSTANTS * tenths * plan->carrier_rate_hz,
			 10 * sbdpd_band_envelope_width(plan, band));
}

/* For how many carrier samples the terms that are on remember the signal. */
u64 sbdpd_config_memory_samples(const struct sbdpd_config *config)
{
	u32 mask = config->correction.mask;
	u64 samples = 0;

	for (u32 band = 0; band < SBDPD_KERNEL_BANDS; band++)
		if (mask & BIT(band))
			samples = max(samples, band_memory_samples(config, band));
	/* The image is made from what the others put out. */
	return samples + (mask & BIT(SBDPD_IMAGE) ? band_memory_samples(config, SBDPD_IMAGE) : 0);
}

u64 sbdpd_config_latency_ns(const struct sbdpd_config *config, const struct sbdpd_dac *dacs)
{
	struct sbdpd_format format;
	u64 samples;

	if (!sbdpd_config_has_plan(config))
		return 0;
	sbdpd_format_init(&format, &config->plan, dacs);
	samples = sbdpd_config_ring_bytes(config, format.input_bytes) / format.input_bytes +
		  config->queue_blocks * sbdpd_config_block_samples(config) +
		  format.timing.split_samples + format.timing.delay_samples;
	return div_u64(samples * NSEC_PER_SEC, config->plan.carrier_rate_hz);
}
