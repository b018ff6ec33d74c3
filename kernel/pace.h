/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_PACE_H
#define SBDPD_PACE_H

#include <linux/types.h>

/**
 * struct sbdpd_pace - a DAC's completions, held against the clock. Samples are the DAC's.
 * @planned_hz: the rate that the plan gives it
 * @block_samples: samples in a full block
 * @shown_hz: a rate that it has been seen to reach
 * @start_ns: when it was last started
 * @sent_samples: what it has finished since
 * @due_ns: when it should have finished that
 * @late_count: how many of the last completions in a row were late
 * @late_ns: by how much the least late of them
 */
struct sbdpd_pace {
	u32 planned_hz;
	u32 block_samples;
	u32 shown_hz;
	u64 start_ns;
	u64 sent_samples;
	u64 due_ns;
	u32 late_count;
	u64 late_ns;
};

void sbdpd_pace_init(struct sbdpd_pace *pace, u32 planned_hz, u32 block_samples);
void sbdpd_pace_start(struct sbdpd_pace *pace);
bool sbdpd_pace_advance(struct sbdpd_pace *pace, u32 samples);
bool sbdpd_pace_is_slow(const struct sbdpd_pace *pace);
u64 sbdpd_pace_duration_ns(const struct sbdpd_pace *pace, u32 samples);

#endif
