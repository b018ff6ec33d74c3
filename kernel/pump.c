// SPDX-License-Identifier: GPL-2.0-only
/*
 * The softirq path. Each run takes back what the DMA has finished, makes blocks from the
 * ring until its budget is spent, and queues them.
 */
#include <linux/poll.h>

#include "flow.h"
#include "intake.h"
#include "loop.h"
#include "pump.h"
#include "stream_types.h"

#define BUDGET_DAC_SAMPLES 65536

static void wake_writer(struct sbdpd_stream *stream)
{
	wake_up_poll(&stream->sdev->buffer.pollq, EPOLLOUT | EPOLLWRNORM);
}

static void begin_record(struct sbdpd_stream *stream)
{
	stream->pump.record = (struct sbdpd_tap_record){
		.sample = stream->next_sample,
		.engine_sample = stream->next_sample,
		.streams = stream->number,
		.generation = stream->pump.record.generation,
	};
}

/* Updates enter only here, between blocks, so a block never shows part of one. */
static void take_update(struct sbdpd_stream *stream)
{
	struct sbdpd_tap_record *record = &stream->pump.record;
	u64 sample;

	if (!stream->updated ||
	    !sbdpd_engine_update(stream->renderer.engine, &stream->program, &sample))
		return;
	stream->updated = false;
	record->generation = stream->generation;
	if (record->sample)
		record->flags |= SBDPD_TAP_FADE;
}

static bool begin_block(struct sbdpd_stream *stream)
{
	struct sbdpd_pump *pump = &stream->pump;
	bool tapped;

	spin_lock(&stream->sdev->stream_lock);
	tapped = !list_empty(&stream->sdev->taps);
	begin_record(stream);
	pump->input_bytes = sbdpd_intake_cut(stream, &pump->record);
	if (pump->record.samples)
		take_update(stream);
	stream->next_sample += pump->record.samples;
	spin_unlock(&stream->sdev->stream_lock);
	if (!pump->record.samples)
		return false;

	sbdpd_stats_add(&stream->sdev->stats, SBDPD_STAT_SAMPLES_IN,
			pump->input_bytes / stream->format.written_bytes);
	pump->block = stream->blocks[pump->turn];
	pump->turn = (pump->turn + 1) % stream->queue_blocks;
	sbdpd_block_begin(pump->block, tapped || !stream->format.carriers_on_demand);
	return true;
}

/* Returns how many carrier samples it added to the block. */
static u32 render_section(struct sbdpd_stream *stream)
{
	struct sbdpd_renderer *renderer = &stream->renderer;
	struct sbdpd_pump *pump = &stream->pump;
	u32 samples = min(pump->record.samples - pump->block->samples, renderer->section_samples);
	u32 bytes = samples * stream->format.input_bytes;
	u32 taken = sbdpd_ring_read(&stream->ring, renderer->input, min(bytes, pump->input_bytes));

	memset(renderer->input + taken, 0, bytes - taken);
	pump->input_bytes -= taken;
	sbdpd_renderer_append(renderer, READ_ONCE(stream->sdev->isa), pump->block, samples);
	return samples;
}

/* Works on a block until it is queued or @budget, in carrier samples, is spent. */
static bool make_block(struct sbdpd_stream *stream, int *budget)
{
	struct sbdpd_pump *pump = &stream->pump;

	if (!pump->block && !begin_block(stream))
		return false;
	while (pump->block->samples < pump->record.samples) {
		if (*budget < (int)stream->renderer.section_samples) {
			tasklet_schedule(&pump->tasklet);
			return false;
		}
		*budget -= render_section(stream);
	}
	sbdpd_block_seal(pump->block);
	sbdpd_stats_add_block(&stream->sdev->stats, pump->block);
	sbdpd_queue_add(&stream->queue, pump->block, &pump->record);
	pump->block = NULL;
	wake_writer(stream);
	return true;
}

static bool repeat_block(struct sbdpd_stream *stream)
{
	struct sbdpd_pump *pump = &stream->pump;
	const struct sbdpd_block *block;

	spin_lock(&stream->sdev->stream_lock);
	begin_record(stream);
	stream->intake.exhausted = stream->ending;
	block = stream->ending ? NULL : sbdpd_loop_next(stream->loop, &pump->record);
	stream->next_sample += pump->record.samples;
	spin_unlock(&stream->sdev->stream_lock);
	if (!block)
		return false;
	sbdpd_queue_add(&stream->queue, block, &pump->record);
	return true;
}

static void fill(struct sbdpd_stream *stream)
{
	int budget = BUDGET_DAC_SAMPLES / stream->format.timing.ratio;

	while (sbdpd_flow_send(stream) && !stream->intake.exhausted &&
	       sbdpd_queue_length(&stream->queue) < stream->queue_blocks) {
		bool added = stream->loop ? repeat_block(stream) : make_block(stream, &budget);

		if (!added && !stream->intake.exhausted)
			break;
	}
}

static void give_up(struct sbdpd_stream *stream, int error, const char *why)
{
	dev_err_ratelimited(&stream->sdev->dev, "stream stopped: %s\n", why);
	sbdpd_stats_add(&stream->sdev->stats, SBDPD_STAT_DMA_ERRORS, 1);
	sbdpd_queue_abort(&stream->queue);
	sbdpd_pump_fail(stream, error);
}

static void run(struct tasklet_struct *tasklet)
{
	struct sbdpd_stream *stream = from_tasklet(stream, tasklet, pump.tasklet);

	if (READ_ONCE(stream->error) || sbdpd_flow_is_parked(stream))
		return;
	sbdpd_flow_reap(stream);
	if (READ_ONCE(stream->queue.broken)) {
		give_up(stream, -EIO, "a DMA transfer failed");
		return;
	}
	if (sbdpd_flow_timed_out(stream)) {
		give_up(stream, -ETIMEDOUT, "the DMA finishes nothing");
		return;
	}
	fill(stream);
	if (stream->intake.exhausted && !sbdpd_queue_length(&stream->queue))
		complete_all(&stream->finished);
	sbdpd_flow_park_if_stuck(stream);
}

void sbdpd_pump_init(struct sbdpd_stream *stream)
{
	tasklet_setup(&stream->pump.tasklet, run);
	sbdpd_intake_init(stream);
	sbdpd_flow_init(stream);
}

/* From process context. Enabling softirqs runs the pump here, without waking ksoftirqd. */
void sbdpd_pump_kick(struct sbdpd_stream *stream)
{
	local_bh_disable();
	tasklet_schedule(&stream->pump.tasklet);
	local_bh_enable();
}

/* From housekeeping: for all that falls due with time, and that no completion will set off. */
void sbdpd_pump_tick(struct sbdpd_stream *stream)
{
	sbdpd_pump_kick(stream);
	if (!sbdpd_flow_is_parked(stream))
		return;
	sbdpd_flow_unpark(stream);
	sbdpd_pump_kick(stream);
}

/* Stops the pump for good, and wakes those who wait for it. */
void sbdpd_pump_fail(struct sbdpd_stream *stream, int error)
{
	spin_lock_bh(&stream->sdev->stream_lock);
	if (!stream->error)
		WRITE_ONCE(stream->error, error);
	spin_unlock_bh(&stream->sdev->stream_lock);
	complete_all(&stream->finished);
	wake_writer(stream);
}
