// SPDX-License-Identifier: GPL-2.0-only
/*
 * The softirq path. Each run takes back what the DMA has finished, makes blocks from the
 * ring until its budget is spent, and queues them.
 */
#include <linux/moduleparam.h>
#include <linux/poll.h>

#include "device.h"
#include "loop.h"
#include "pump.h"
#include "stream_types.h"
#include "tap.h"

#define BUDGET_DAC_SAMPLES 65536

static unsigned int dma_timeout_ms = 10000;
module_param(dma_timeout_ms, uint, 0644);
MODULE_PARM_DESC(dma_timeout_ms, "how long the DMA may finish nothing before the stream fails");

static bool has_own_clock(const struct sbdpd_stream *stream)
{
	return !READ_ONCE(stream->sdev->wait_on_underrun);
}

static void wake_writer(struct sbdpd_stream *stream)
{
	wake_up_interruptible_poll(&stream->sdev->buffer.pollq, EPOLLOUT | EPOLLWRNORM);
}

static void count_underrun(struct sbdpd_stream *stream)
{
	if (!stream->pump.starved)
		sbdpd_stats_add(&stream->sdev->stats, SBDPD_STAT_UNDERRUNS, 1);
	stream->pump.starved = true;
}

static void reap(struct sbdpd_stream *stream)
{
	struct sbdpd_device *sdev = stream->sdev;
	const struct sbdpd_transfer *transfer;

	while ((transfer = sbdpd_queue_reap(&stream->queue))) {
		const struct sbdpd_tap_record *record = &transfer->record;

		sbdpd_stats_add(&sdev->stats, SBDPD_STAT_BLOCKS, 1);
		sbdpd_stats_add(&sdev->stats, SBDPD_STAT_SAMPLES_OUT,
				(u64)record->samples * stream->format.timing.ratio);
		spin_lock(&sdev->stream_lock);
		sbdpd_tap_push(sdev, record, transfer->block->carriers);
		stream->sent_samples += record->samples;
		spin_unlock(&sdev->stream_lock);
		stream->pump.progress_jiffies = jiffies;
	}
}

/* The rest of the ring, then the engine's tail. */
static void measure_last_blocks(struct sbdpd_stream *stream, u32 block_bytes)
{
	const struct sbdpd_format *format = &stream->format;
	struct sbdpd_pump *pump = &stream->pump;
	u32 samples, silence;

	pump->input_bytes = min(round_down(kfifo_len(&stream->ring), format->written_bytes),
				block_bytes);
	samples = DIV_ROUND_UP(pump->input_bytes, format->input_bytes);
	silence = min(stream->block_samples - samples, pump->tail_samples);
	pump->tail_samples -= silence;
	pump->record.samples = round_up(samples + silence, format->granule_samples);
}

static bool is_running_low(const struct sbdpd_stream *stream)
{
	return sbdpd_queue_length(&stream->queue) <= max(stream->queue_blocks / 4, 1U);
}

/* Decides how long the next block is, if there is one yet, and how much of it is input. */
static void measure_block(struct sbdpd_stream *stream)
{
	u32 block_bytes = stream->block_samples * stream->format.input_bytes;
	u32 ready_bytes = kfifo_len(&stream->ring), needed_bytes = block_bytes;
	struct sbdpd_pump *pump = &stream->pump;

	/* To resume on the first block that arrives would be to break off again at once. */
	if (pump->silent && has_own_clock(stream))
		needed_bytes *= stream->queue_blocks / 2;

	if (stream->ending) {
		measure_last_blocks(stream, block_bytes);
		pump->exhausted = !pump->record.samples;
	} else if (ready_bytes >= needed_bytes) {
		pump->input_bytes = block_bytes;
		pump->record.samples = stream->block_samples;
		pump->silent = false;
		pump->starved &= !pump->flowing;
	} else if (has_own_clock(stream) && pump->started && is_running_low(stream)) {
		pump->input_bytes = pump->silent ? 0 :
				    rounddown(ready_bytes, stream->format.input_bytes);
		pump->record.samples = stream->block_samples;
		pump->record.flags = SBDPD_TAP_SILENCE;
		pump->silent = true;
		count_underrun(stream);
	}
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

	spin_lock(&stream->sdev->stream_lock);
	begin_record(stream);
	measure_block(stream);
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
	sbdpd_block_begin(pump->block);
	return true;
}

/* Returns how many carrier samples it added to the block. */
static u32 render_section(struct sbdpd_stream *stream)
{
	struct sbdpd_renderer *renderer = &stream->renderer;
	struct sbdpd_pump *pump = &stream->pump;
	u32 samples = min(pump->record.samples - pump->block->samples, renderer->section_samples);
	u32 bytes = samples * stream->format.input_bytes;
	u32 taken = kfifo_out(&stream->ring, renderer->input, min(bytes, pump->input_bytes));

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
	pump->exhausted = stream->ending;
	block = pump->exhausted ? NULL : sbdpd_loop_next(stream->loop, &pump->record);
	stream->next_sample += pump->record.samples;
	spin_unlock(&stream->sdev->stream_lock);
	if (!block)
		return false;
	pump->starved &= !pump->flowing;
	sbdpd_queue_add(&stream->queue, block, &pump->record);
	return true;
}

/* DACs with a clock start together and with a reserve, at first and after running dry. */
static bool may_issue(struct sbdpd_stream *stream)
{
	struct sbdpd_queue *queue = &stream->queue;
	struct sbdpd_pump *pump = &stream->pump;

	if (!has_own_clock(stream))
		return true;
	if (pump->flowing && sbdpd_queue_ran_dry(queue)) {
		pump->flowing = false;
		count_underrun(stream);
	}
	if (pump->flowing)
		return true;
	if (queue->reaped != queue->issued)
		return false;
	return pump->exhausted || sbdpd_queue_length(queue) == stream->queue_blocks ||
	       (pump->started && !is_running_low(stream));
}

/* Returns false if the DMA could not take everything. */
static bool send(struct sbdpd_stream *stream)
{
	struct sbdpd_queue *queue = &stream->queue;
	struct sbdpd_pump *pump = &stream->pump;
	bool taken = sbdpd_queue_submit(queue);

	if (!taken)
		sbdpd_stats_add(&stream->sdev->stats, SBDPD_STAT_DMA_ERRORS, 1);
	if (queue->issued != queue->submitted && may_issue(stream)) {
		sbdpd_queue_issue(queue, pump->started && !pump->flowing ? SBDPD_TAP_GAP : 0);
		pump->started = true;
		pump->flowing = true;
	}
	return taken;
}

static void fill(struct sbdpd_stream *stream)
{
	int budget = BUDGET_DAC_SAMPLES / stream->format.timing.ratio;

	while (send(stream) && !stream->pump.exhausted &&
	       sbdpd_queue_length(&stream->queue) < stream->queue_blocks) {
		bool added = stream->loop ? repeat_block(stream) : make_block(stream, &budget);

		if (!added && !stream->pump.exhausted)
			break;
	}
}

/* A sink without a clock may take its time, except when someone waits for the end. */
static bool is_overdue(struct sbdpd_stream *stream)
{
	const struct sbdpd_queue *queue = &stream->queue;
	struct sbdpd_pump *pump = &stream->pump;
	bool due = has_own_clock(stream) || READ_ONCE(stream->ending);

	if (queue->submitted == queue->added && (!due || queue->reaped == queue->issued))
		pump->progress_jiffies = jiffies;
	return time_is_before_jiffies(pump->progress_jiffies +
				      msecs_to_jiffies(READ_ONCE(dma_timeout_ms)));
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

	if (READ_ONCE(stream->error))
		return;
	reap(stream);
	if (READ_ONCE(stream->queue.broken)) {
		give_up(stream, -EIO, "a DMA transfer failed");
		return;
	}
	if (is_overdue(stream)) {
		give_up(stream, -ETIMEDOUT, "the DMA finishes nothing");
		return;
	}
	fill(stream);
	if (stream->pump.exhausted && !sbdpd_queue_length(&stream->queue))
		complete_all(&stream->finished);
}

void sbdpd_pump_init(struct sbdpd_stream *stream)
{
	tasklet_setup(&stream->pump.tasklet, run);
	stream->pump.tail_samples = stream->format.timing.tail_samples;
	stream->pump.progress_jiffies = jiffies;
}

/* From process context. Enabling softirqs runs the pump here, without waking ksoftirqd. */
void sbdpd_pump_kick(struct sbdpd_stream *stream)
{
	local_bh_disable();
	tasklet_schedule(&stream->pump.tasklet);
	local_bh_enable();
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
