/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_CONFIG_H
#define SBDPD_CONFIG_H

#include "engine/engine.h"

/* A block holds a whole fade, so an update never finds the last one still under way. */
#define SBDPD_MIN_BLOCK_SAMPLES		SBDPD_FADE_SAMPLES
#define SBDPD_BLOCK_STEP_SAMPLES	32
#define SBDPD_MAX_BLOCK_DAC_SAMPLES	262144
#define SBDPD_DEFAULT_QUEUE_BLOCKS	8

struct sbdpd_dac;

/**
 * struct sbdpd_config - everything that an update can change
 * @plan: settled, or all zero
 * @correction: vetted against @plan
 * @pilot: likewise
 * @pilot_owner: the netlink port that set @pilot; 0 without one, or once the port has closed
 * @block_samples: what was asked for; 0 follows the plan
 * @queue_blocks: blocks in the DMA queue
 *
 * It is too large for the stack.
 */
struct sbdpd_config {
	struct sbdpd_plan plan;
	struct sbdpd_correction correction;
	struct sbdpd_pilot pilot;
	u32 pilot_owner;
	u32 block_samples;
	u32 queue_blocks;
};

static inline bool sbdpd_config_has_plan(const struct sbdpd_config *config)
{
	return config->plan.dac_rate_hz;
}

u32 sbdpd_config_block_samples(const struct sbdpd_config *config);
u32 sbdpd_config_ring_bytes(const struct sbdpd_config *config, u32 input_bytes);
u64 sbdpd_config_memory_samples(const struct sbdpd_config *config);
u64 sbdpd_config_latency_ns(const struct sbdpd_config *config, const struct sbdpd_dac *dacs);

#endif
