// SPDX-License-Identifier: GPL-2.0-only
/*
 * Starvation that no queue shows, as when the memory bus is busy. A DAC with a clock never
 * makes up lost time, so every completion after a gap is late by at least the gap. After a
 * slow interrupt the next one is on time again.
 */
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/timekeeping.h>

#include "pace.h"

/* How far the DAC's crystal may fall behind the CPU's. */
#define DRIFT_PPM		200
#define LATE_COMPLETIONS	4

void sbdpd_pace_init(struct sbdpd_pace *pace, u32 planned_hz, u32 block_samples)
{
	*pace = (struct sbdpd_pace){ .planned_hz = planned_hz, .block_samples = block_samples };
}

/* Just before an idle DAC is given a transfer. */
void sbdpd_pace_start(struct sbdpd_pace *pace)
{
	/* The raw clock, because NTP slews the other by more than a crystal drifts. */
	pace->start_ns = ktime_get_raw_ns();
	pace->due_ns = pace->start_ns;
	pace->sent_samples = 0;
	pace->late_count = 0;
}

/* Such a DAC is clocked otherwise than planned, and is held to its own rate. */
bool sbdpd_pace_is_slow(const struct sbdpd_pace *pace)
{
	return pace->shown_hz < pace->planned_hz / 2;
}

/* The longest that @samples take without a gap. */
u64 sbdpd_pace_duration_ns(const struct sbdpd_pace *pace, u32 samples)
{
	u32 rate_hz = pace->planned_hz - pace->planned_hz / (1000000 / DRIFT_PPM);

	if (sbdpd_pace_is_slow(pace))
		rate_hz = pace->shown_hz - pace->shown_hz / 8;
	return div_u64((u64)samples * NSEC_PER_SEC, max(rate_hz, 1U));
}

/* Gaps and slow interrupts only lower the mean since the start, so the highest is the truest. */
static void measure_rate(struct sbdpd_pace *pace, u64 now_ns)
{
	u64 mean_hz = mul_u64_u64_div_u64(pace->sent_samples, NSEC_PER_SEC,
					  now_ns - pace->start_ns + 1);

	pace->shown_hz = clamp_t(u64, mean_hz, pace->shown_hz, pace->planned_hz);
}

/* The DAC has just finished @samples more. Returns whether it has lost half a block's time. */
bool sbdpd_pace_advance(struct sbdpd_pace *pace, u32 samples)
{
	u64 now_ns = ktime_get_raw_ns(), late_ns;

	pace->sent_samples += samples;
	if (sbdpd_pace_is_slow(pace))
		measure_rate(pace, now_ns);
	pace->due_ns = min(pace->due_ns + sbdpd_pace_duration_ns(pace, samples), now_ns);

	late_ns = now_ns - pace->due_ns;
	if (late_ns <= sbdpd_pace_duration_ns(pace, pace->block_samples / 2)) {
		pace->late_count = 0;
		return false;
	}
	pace->late_ns = pace->late_count ? min(pace->late_ns, late_ns) : late_ns;
	if (++pace->late_count < LATE_COMPLETIONS)
		return false;
	pace->due_ns += pace->late_ns;
	pace->late_count = 0;
	return true;
}
