/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_STATS_H
#define SBDPD_STATS_H

#include <linux/atomic.h>

struct sbdpd_block;

enum sbdpd_stat {
	SBDPD_STAT_SAMPLES_IN,
	SBDPD_STAT_SAMPLES_OUT,
	SBDPD_STAT_BLOCKS,
	SBDPD_STAT_UNDERRUNS,
	SBDPD_STAT_SATURATIONS,
	SBDPD_STAT_CAPS,
	SBDPD_STAT_OVER_PEAK,
	SBDPD_STAT_SIMD_BLOCKS,
	SBDPD_STAT_SCALAR_BLOCKS,
	SBDPD_STAT_UPDATES,
	SBDPD_STAT_ENGINE_NS,
	SBDPD_STAT_LONGEST_BLOCK_NS,
	SBDPD_STAT_DMA_ERRORS,
	SBDPD_STATS
};

struct sbdpd_stats {
	atomic64_t counter[SBDPD_STATS];
};

static inline void sbdpd_stats_add(struct sbdpd_stats *stats, enum sbdpd_stat stat, u64 amount)
{
	atomic64_add(amount, &stats->counter[stat]);
}

static inline u64 sbdpd_stats_read(const struct sbdpd_stats *stats, enum sbdpd_stat stat)
{
	return atomic64_read(&stats->counter[stat]);
}

void sbdpd_stats_add_block(struct sbdpd_stats *stats, const struct sbdpd_block *block);

#endif
