// SPDX-License-Identifier: GPL-2.0-only
/* What the next block is made of: input from the ring, silence for want of it, or the tail. */
#include "intake.h"
#include "stream_types.h"

/* How much longer than a queue's duration input is held back, for a reserve to build up. */
#define HOLD_MS 150

static void hold_input(struct sbdpd_stream *stream)
{
	stream->intake.release_jiffies = jiffies + stream->intake.hold_jiffies;
}

/* What is there may be a whole burst, which nothing will follow. */
static bool has_held_long_enough(const struct sbdpd_stream *stream)
{
	return time_is_before_jiffies(stream->intake.release_jiffies);
}

void sbdpd_intake_init(struct sbdpd_stream *stream)
{
	u64 queue_ns = div_u64((u64)stream->queue_blocks * stream->block_samples * NSEC_PER_SEC,
			       stream->sdev->config.plan.carrier_rate_hz);

	stream->intake.tail_samples = stream->format.timing.tail_samples;
	stream->intake.hold_jiffies = nsecs_to_jiffies(queue_ns + HOLD_MS * NSEC_PER_MSEC);
	hold_input(stream);
}

/* The last two blocks share what is left, since a short one ends on the heels of the other. */
static u32 last_block_samples(const struct sbdpd_stream *stream, u32 left_samples)
{
	if (left_samples <= stream->block_samples)
		return round_up(left_samples, stream->format.granule_samples);
	return clamp_t(u32, round_up(left_samples / 2, SBDPD_BLOCK_STEP_SAMPLES),
		       SBDPD_MIN_BLOCK_SAMPLES, stream->block_samples);
}

/* The rest of the ring, then the engine's tail. */
static u32 cut_ending(struct sbdpd_stream *stream, struct sbdpd_tap_record *record, u32 ready_bytes)
{
	u32 ready_samples = DIV_ROUND_UP(ready_bytes, stream->format.input_bytes);
	struct sbdpd_intake *intake = &stream->intake;

	record->samples = last_block_samples(stream, ready_samples + intake->tail_samples);
	if (record->samples > ready_samples)
		intake->tail_samples -= min(record->samples - ready_samples, intake->tail_samples);
	intake->exhausted = !record->samples;
	return min(ready_bytes, record->samples * stream->format.input_bytes);
}

/* To resume on the first block that arrives would be to break off again at once. */
static bool may_take_input(const struct sbdpd_stream *stream, u32 ready_bytes, u32 block_bytes)
{
	return !stream->intake.silent || !sbdpd_stream_is_clocked(stream) ||
	       ready_bytes >= stream->queue_blocks / 2 * block_bytes ||
	       has_held_long_enough(stream);
}

/**
 * sbdpd_intake_cut() - decide on the next block, under the stream lock
 * @stream: the stream
 * @record: gets the block's length, which stays 0 if there is none yet, and its flags
 *
 * Return: how many bytes of the ring the block begins with. Silence follows them.
 */
u32 sbdpd_intake_cut(struct sbdpd_stream *stream, struct sbdpd_tap_record *record)
{
	u32 block_bytes = stream->block_samples * stream->format.input_bytes;
	u32 ready_bytes = sbdpd_ring_length(&stream->ring);
	struct sbdpd_intake *intake = &stream->intake;
	u32 bytes = 0;

	ready_bytes = round_down(ready_bytes, stream->format.written_bytes);
	if (stream->ending)
		return cut_ending(stream, record, ready_bytes);
	if (may_take_input(stream, ready_bytes, block_bytes))
		bytes = min(ready_bytes, block_bytes);

	if (bytes < block_bytes) {
		if (!sbdpd_stream_is_clocked(stream))
			return 0;
		intake->on_air |= has_held_long_enough(stream);
		if (!intake->on_air || !sbdpd_stream_is_running_low(stream))
			return 0;
		if (bytes == ready_bytes)
			hold_input(stream);
		if (!intake->silent)
			sbdpd_stats_add(&stream->sdev->stats, SBDPD_STAT_UNDERRUNS, 1);
		record->flags = SBDPD_TAP_SILENCE;
	}
	intake->silent = bytes < block_bytes;
	record->samples = stream->block_samples;
	return bytes;
}
