// SPDX-License-Identifier: GPL-2.0-only
/*
 * From the queue to the DACs: when the DMA starts, whether it has starved, and what is done
 * when its completions stay away. All but sbdpd_flow_unpark() is the pump's.
 */
#include <linux/moduleparam.h>

#include "flow.h"
#include "stream_types.h"
#include "tap.h"

/* How much longer than twice their duration transfers may take, before they count as stuck. */
#define STUCK_JIFFIES		(HZ / 10)
#define SLIPS_TO_RESTART	2

static unsigned int dma_timeout_ms = 10000;
module_param(dma_timeout_ms, uint, 0644);
MODULE_PARM_DESC(dma_timeout_ms, "how long the DMA may finish nothing before the stream fails");

void sbdpd_flow_init(struct sbdpd_stream *stream)
{
	sbdpd_pace_init(&stream->flow.pace, stream->sdev->config.plan.dac_rate_hz,
			stream->block_samples * stream->format.timing.ratio);
	stream->flow.progress_jiffies = jiffies;
}

/* A sink that the firmware says can wait keeps no time, whatever sysfs asks for. */
static bool keeps_time(const struct sbdpd_stream *stream)
{
	return sbdpd_stream_is_clocked(stream) && !stream->sdev->sink_can_wait;
}

/* The DMA finishes what it has, and starts afresh. */
static void break_off(struct sbdpd_stream *stream)
{
	sbdpd_stats_add(&stream->sdev->stats, SBDPD_STAT_UNDERRUNS, 1);
	stream->flow.flowing = false;
}

/*
 * With scatter-gather the AXI DMAC's driver reports one completion for each interrupt. Once two
 * have shared one it stays a transfer behind, which looks like a gap and leaves one fewer in
 * flight. Only a restart mends that, but is a gap itself, so the first slip is let pass.
 */
static void slip(struct sbdpd_stream *stream)
{
	if (++stream->flow.slips == SLIPS_TO_RESTART) {
		break_off(stream);
		return;
	}
	sbdpd_stats_add(&stream->sdev->stats, SBDPD_STAT_UNDERRUNS, 1);
	sbdpd_queue_flag_oldest(&stream->queue, SBDPD_TAP_GAP);
}

static void check_pace(struct sbdpd_stream *stream, u32 dac_samples)
{
	struct sbdpd_flow *flow = &stream->flow;
	bool slipped = sbdpd_pace_advance(&flow->pace, dac_samples);

	if (!flow->flowing || !keeps_time(stream))
		return;
	if (slipped)
		slip(stream);
	if (sbdpd_pace_is_slow(&flow->pace) && !flow->warned &&
	    flow->pace.due_ns - flow->pace.start_ns > NSEC_PER_SEC) {
		dev_warn_ratelimited(&stream->sdev->dev,
				     "the DAC takes %u samples a second, and the plan has %u\n",
				     flow->pace.shown_hz, flow->pace.planned_hz);
		flow->warned = true;
	}
}

/* Takes back what the DMA has finished. */
void sbdpd_flow_reap(struct sbdpd_stream *stream)
{
	struct sbdpd_device *sdev = stream->sdev;
	const struct sbdpd_transfer *transfer;
	u32 dac_samples = 0;

	while ((transfer = sbdpd_queue_reap(&stream->queue))) {
		const struct sbdpd_tap_record *record = &transfer->record;

		dac_samples += record->samples * stream->format.timing.ratio;
		sbdpd_stats_add(&sdev->stats, SBDPD_STAT_BLOCKS, 1);
		spin_lock(&sdev->stream_lock);
		if (transfer->block->has_carriers)
			sbdpd_tap_push(sdev, record, transfer->block->carriers);
		stream->sent_samples += record->samples;
		spin_unlock(&sdev->stream_lock);
	}
	if (!dac_samples)
		return;
	sbdpd_stats_add(&sdev->stats, SBDPD_STAT_SAMPLES_OUT, dac_samples);
	stream->flow.progress_jiffies = jiffies;
	check_pace(stream, dac_samples);
}

/* DACs with a clock start together and with a reserve, at first and after a break. */
static bool may_issue(struct sbdpd_stream *stream)
{
	const struct sbdpd_queue *queue = &stream->queue;

	if (!sbdpd_stream_is_clocked(stream))
		return true;
	if (stream->flow.flowing && sbdpd_queue_ran_dry(queue))
		break_off(stream);
	if (stream->flow.flowing)
		return true;
	if (sbdpd_queue_in_flight(queue))
		return false;
	return stream->intake.exhausted || sbdpd_queue_length(queue) == stream->queue_blocks ||
	       (stream->intake.on_air && !sbdpd_stream_is_running_low(stream));
}

static void issue(struct sbdpd_stream *stream)
{
	struct sbdpd_flow *flow = &stream->flow;

	if (!flow->flowing) {
		if (stream->sent_samples)
			sbdpd_queue_flag_oldest(&stream->queue, SBDPD_TAP_GAP);
		stream->intake.on_air = true;
		flow->flowing = true;
		flow->slips = 0;
		sbdpd_pace_start(&flow->pace);
	}
	flow->progress_jiffies = jiffies;
	sbdpd_queue_issue(&stream->queue);
}

/* Gives the DMA what it has room for. Returns false if it had no descriptor. */
bool sbdpd_flow_send(struct sbdpd_stream *stream)
{
	while (sbdpd_queue_can_issue(&stream->queue)) {
		stream->flow.refused = !sbdpd_queue_prepare(&stream->queue);
		if (stream->flow.refused) {
			sbdpd_stats_add(&stream->sdev->stats, SBDPD_STAT_DMA_ERRORS, 1);
			return false;
		}
		if (!may_issue(stream))
			break;
		issue(stream);
	}
	return true;
}

/* A sink without a clock may take its time, except when someone waits for the end. */
bool sbdpd_flow_timed_out(struct sbdpd_stream *stream)
{
	bool due = sbdpd_stream_is_clocked(stream) || READ_ONCE(stream->ending);
	struct sbdpd_flow *flow = &stream->flow;

	if (!flow->refused && !(due && sbdpd_queue_in_flight(&stream->queue)))
		flow->progress_jiffies = jiffies;
	return time_is_before_jiffies(flow->progress_jiffies +
				      msecs_to_jiffies(READ_ONCE(dma_timeout_ms)));
}

/*
 * Transfers that are long overdue on a DMA that was working have gone out unreported; see slip().
 * The controller must be reset, which sleeps, so the pump leaves the queue to housekeeping.
 */
void sbdpd_flow_park_if_stuck(struct sbdpd_stream *stream)
{
	u32 samples = sbdpd_queue_in_flight(&stream->queue) * stream->flow.pace.block_samples;
	struct sbdpd_flow *flow = &stream->flow;
	u64 allowed_ns;

	if (!samples || !flow->pace.sent_samples || !keeps_time(stream))
		return;
	allowed_ns = 2 * sbdpd_pace_duration_ns(&flow->pace, samples);
	if (time_is_after_eq_jiffies(flow->progress_jiffies + STUCK_JIFFIES +
				     nsecs_to_jiffies(allowed_ns)))
		return;
	/* The pump's last word on the queue. Pairs with sbdpd_flow_is_parked(). */
	smp_store_release(&flow->parked, true);
}

bool sbdpd_flow_is_parked(const struct sbdpd_stream *stream)
{
	/* Whoever sees the queue as theirs also sees what the other did to it. */
	return smp_load_acquire(&stream->flow.parked);
}

/* From process context, with the pump parked. */
void sbdpd_flow_unpark(struct sbdpd_stream *stream)
{
	struct sbdpd_queue *queue = &stream->queue;
	bool all_issued = stream->intake.exhausted &&
			  sbdpd_queue_in_flight(queue) == sbdpd_queue_length(queue);

	dev_warn_ratelimited(&stream->sdev->dev, "the DMA owes %u completions, and is reset\n",
			     sbdpd_queue_in_flight(queue));
	sbdpd_queue_write_off(queue);
	if (stream->flow.flowing && !all_issued)
		break_off(stream);
	stream->flow.flowing = false;
	/* Pairs with sbdpd_flow_is_parked(). */
	smp_store_release(&stream->flow.parked, false);
}
