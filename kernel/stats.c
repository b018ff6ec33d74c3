// SPDX-License-Identifier: GPL-2.0-only
/* A device's counters. */
#include "block.h"
#include "stats.h"

void sbdpd_stats_add_block(struct sbdpd_stats *stats, const struct sbdpd_block *block)
{
	enum sbdpd_stat path = block->scalar ? SBDPD_STAT_SCALAR_BLOCKS : SBDPD_STAT_SIMD_BLOCKS;

	sbdpd_stats_add(stats, path, 1);
	sbdpd_stats_add(stats, SBDPD_STAT_SATURATIONS, block->tally.clips.saturations);
	sbdpd_stats_add(stats, SBDPD_STAT_CAPS, block->tally.clips.caps);
	sbdpd_stats_add(stats, SBDPD_STAT_OVER_PEAK, block->tally.over_peak);
	sbdpd_stats_add(stats, SBDPD_STAT_ENGINE_NS, block->engine_ns);
	/* A device makes one block at a time, so nobody else writes this. */
	if (block->engine_ns > sbdpd_stats_read(stats, SBDPD_STAT_LONGEST_BLOCK_NS))
		atomic64_set(&stats->counter[SBDPD_STAT_LONGEST_BLOCK_NS], block->engine_ns);
}
