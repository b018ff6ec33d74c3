// SPDX-License-Identifier: GPL-2.0-only
/* The sizes and the latency that follow from a configuration. */
#include <linux/log2.h>

#include "block.h"
#include "config.h"

#define DEFAULT_BLOCK_DAC_SAMPLES	32768U
#define DEFAULT_BLOCK_MAX_SAMPLES	4096U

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
