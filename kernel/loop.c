// SPDX-License-Identifier: GPL-2.0-only
/*
 * Loop mode. A lap is rendered once, in process context, and the pump queues its blocks
 * over and over. A cyclic transfer would need no pump, but cannot move to other memory
 * without a gap, and an update written under it would go out in pieces.
 */
#include <linux/gcd.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "loop.h"
#include "stream_types.h"

#define MAX_LAP_BYTES SZ_64M

/**
 * struct sbdpd_lap - the waveform under one program
 * @node: in the list of retired laps
 * @end_sample: once retired, where in the stream its last block ends
 * @generation: the generation of @program
 * @program: the program
 * @memory_samples: how far back its terms remember
 * @fade_samples: the length of the fade from the lap before, or 0
 * @fade_blocks: its blocks, which are sent once in place of as many of the lap's. They last until
 *	low-passed envelopes have settled, which may take several laps.
 * @blocks: the lap, and then the fade
 */
struct sbdpd_lap {
	struct list_head node;
	u64 end_sample;
	u32 generation;
	struct sbdpd_program program;
	u32 memory_samples;
	u32 fade_samples;
	u32 fade_blocks;
	struct sbdpd_block *blocks[];
};

/**
 * struct sbdpd_loop - a waveform and its laps
 * @waveform: as it was written
 * @waveform_bytes: its length
 * @filled_bytes: how much of it has come; under the write lock
 * @loaded: all has come, and been rendered; under the device's lock
 * @most_samples: the carrier samples that a lap has memory for
 * @lap_samples: carrier samples in a lap
 * @lap_blocks: its blocks
 * @playing: the lap being queued. This and what follows are under the stream lock.
 * @next: the lap that takes over at the seam, or NULL
 * @position: the carrier sample of @playing that is queued next
 * @turn: the block that starts there
 * @fade_turn: how many blocks of its fade have been queued
 * @fade_left_samples: what remains of that fade
 * @retired: laps that the DMA may still be reading
 */
struct sbdpd_loop {
	void *waveform;
	u32 waveform_bytes;
	u32 filled_bytes;
	bool loaded;
	u32 most_samples;
	u32 lap_samples;
	u32 lap_blocks;

	struct sbdpd_lap *playing;
	struct sbdpd_lap *next;
	u32 position;
	u32 turn;
	u32 fade_turn;
	u32 fade_left_samples;
	struct list_head retired;
};

/* The least multiple of @samples that is one of @period too; past 32 bits, just too large. */
static u64 extend(u64 samples, u32 period)
{
	return samples > U32_MAX ? samples : samples * (period / gcd(samples, period));
}

/* A lap holds whole waveforms, whole cycles of each offset and whole granules. */
static u64 measure_lap(const struct sbdpd_format *format, const struct sbdpd_plan *plan,
		       u64 samples, u32 block_samples)
{
	for (int c = 0; c < 2; c++) {
		u32 period = plan->dac_rate_hz / gcd(plan->dac_rate_hz, abs(plan->offset_hz[c]));

		samples = extend(samples, period / gcd(period, format->timing.ratio));
	}
	samples = extend(samples, format->granule_samples);
	return samples < block_samples ? roundup(block_samples, (u32)samples) : samples;
}

int sbdpd_loop_alloc(struct sbdpd_stream *stream, const struct sbdpd_plan *plan,
		     u32 written_samples)
{
	const struct sbdpd_format *format = &stream->format;
	u32 factor = format->input_bytes / format->written_bytes;
	u32 sample_bytes = SBDPD_CARRIER_BYTES, least_samples, block_samples;
	struct sbdpd_loop *loop;
	u64 lap_samples;

	if (written_samples % factor)
		return -EINVAL;
	/* Unless its terms have a long memory, a fade is over within the first block. */
	least_samples = round_up(SBDPD_FADE_SAMPLES + 2 * format->timing.tail_samples,
				 SBDPD_BLOCK_STEP_SAMPLES);
	block_samples = max(least_samples, stream->block_samples);
	lap_samples = measure_lap(format, plan, written_samples / factor, block_samples);
	for (u32 i = 0; i < format->lanes; i++)
		sample_bytes += format->lane[i].bytes;
	if (lap_samples > MAX_LAP_BYTES / sample_bytes)
		return -EFBIG;

	loop = kzalloc(sizeof(*loop), GFP_KERNEL);
	if (!loop)
		return -ENOMEM;
	stream->loop = loop;
	INIT_LIST_HEAD(&loop->retired);
	loop->most_samples = MAX_LAP_BYTES / sample_bytes;
	loop->lap_samples = lap_samples;
	loop->lap_blocks = min(DIV_ROUND_UP(loop->lap_samples, block_samples),
			       loop->lap_samples / least_samples);
	loop->waveform_bytes = written_samples * format->written_bytes;
	loop->waveform = kvmalloc(loop->waveform_bytes, GFP_KERNEL);
	return loop->waveform ? 0 : -ENOMEM;
}

static void free_lap(const struct sbdpd_loop *loop, struct sbdpd_lap *lap)
{
	if (!lap)
		return;
	for (u32 i = 0; i < loop->lap_blocks + lap->fade_blocks; i++)
		sbdpd_block_free(lap->blocks[i]);
	kvfree(lap);
}

static void free_laps(const struct sbdpd_loop *loop, struct list_head *laps)
{
	struct sbdpd_lap *lap, *following;

	list_for_each_entry_safe(lap, following, laps, node)
		free_lap(loop, lap);
}

void sbdpd_loop_free(struct sbdpd_loop *loop)
{
	if (!loop)
		return;
	free_laps(loop, &loop->retired);
	free_lap(loop, loop->playing);
	free_lap(loop, loop->next);
	kvfree(loop->waveform);
	kfree(loop);
}

static void free_sent_laps(struct sbdpd_stream *stream)
{
	struct sbdpd_lap *lap, *following;
	LIST_HEAD(sent);

	spin_lock_bh(&stream->sdev->stream_lock);
	list_for_each_entry_safe(lap, following, &stream->loop->retired, node)
		if (lap->end_sample <= stream->sent_samples)
			list_move(&lap->node, &sent);
	spin_unlock_bh(&stream->sdev->stream_lock);
	free_laps(stream->loop, &sent);
}

/* Blocks are equal to within a granule, since a short one ends on the heels of the one before. */
static u32 block_length(const struct sbdpd_stream *stream, u32 index)
{
	u32 granule = stream->format.granule_samples, blocks = stream->loop->lap_blocks;
	u32 granules = stream->loop->lap_samples / granule;

	return (granules / blocks + (index % blocks < granules % blocks)) * granule;
}

static struct sbdpd_lap *alloc_lap(struct sbdpd_stream *stream, const struct sbdpd_config *config)
{
	const struct sbdpd_loop *loop = stream->loop;
	u32 memory_samples = min_t(u64, sbdpd_config_memory_samples(config), loop->most_samples);
	u32 settled = SBDPD_FADE_SAMPLES + stream->format.timing.tail_samples + memory_samples;
	u32 fade_samples = 0, fade_blocks = 0;
	struct sbdpd_lap *lap;

	while (loop->loaded && fade_samples < settled)
		fade_samples += block_length(stream, fade_blocks++);
	lap = kvzalloc(struct_size(lap, blocks, loop->lap_blocks + fade_blocks), GFP_KERNEL);
	if (!lap)
		return NULL;
	lap->memory_samples = memory_samples;
	lap->fade_samples = fade_samples;
	lap->fade_blocks = fade_blocks;
	for (u32 i = 0; i < loop->lap_blocks + fade_blocks; i++) {
		lap->blocks[i] = sbdpd_block_alloc(&stream->format, block_length(stream, i));
		if (!lap->blocks[i]) {
			free_lap(loop, lap);
			return NULL;
		}
	}
	return lap;
}

/* Fills @block with @samples carrier samples of the endless waveform, from @first. */
static void render_block(struct sbdpd_stream *stream, struct sbdpd_block *block, u32 first,
			 u32 samples)
{
	struct sbdpd_renderer *renderer = &stream->renderer;
	u32 sample_bytes = stream->format.input_bytes;
	u32 period = stream->loop->waveform_bytes / sample_bytes;

	sbdpd_block_begin(block, true);
	while (block->samples < samples) {
		u32 from = (first + block->samples) % period;
		u32 count = min3(samples - block->samples, period - from,
				 renderer->section_samples);

		memcpy(renderer->input, stream->loop->waveform + from * sample_bytes,
		       count * sample_bytes);
		sbdpd_renderer_append(renderer, READ_ONCE(stream->sdev->isa), block, count);
		cond_resched();
	}
	sbdpd_block_seal(block);
}

/* Brings the engine to the seam as endless turns of @lap leave it. It overwrites @scratch. */
static void prime(struct sbdpd_stream *stream, const struct sbdpd_lap *lap,
		  struct sbdpd_block *scratch)
{
	u32 left = 2 * stream->format.timing.tail_samples + lap->memory_samples;
	u32 lap_samples = stream->loop->lap_samples;
	u64 sample;

	sbdpd_engine_seek(stream->renderer.engine, -(u64)left);
	sbdpd_engine_update(stream->renderer.engine, &lap->program, &sample);
	for (; left; left -= scratch->samples)
		render_block(stream, scratch, lap_samples - left % lap_samples,
			     min(left, scratch->capacity));
}

static void render_blocks(struct sbdpd_stream *stream, struct sbdpd_block **blocks, u32 count)
{
	for (u32 i = 0, first = 0; i < count; first += blocks[i++]->samples)
		render_block(stream, blocks[i], first, blocks[i]->capacity);
}

static void render_lap(struct sbdpd_stream *stream, struct sbdpd_lap *lap,
		       const struct sbdpd_lap *before)
{
	u32 lap_blocks = stream->loop->lap_blocks;
	struct sbdpd_block **fade = lap->blocks + lap_blocks;
	u64 sample;

	prime(stream, lap, lap->blocks[0]);
	render_blocks(stream, lap->blocks, lap_blocks);
	for (u32 i = 0; i < lap_blocks; i++)
		sbdpd_stats_add_block(&stream->sdev->stats, lap->blocks[i]);
	if (!before)
		return;
	prime(stream, before, fade[0]);
	sbdpd_engine_update(stream->renderer.engine, &lap->program, &sample);
	render_blocks(stream, fade, lap->fade_blocks);
}

/* Renders a lap to take over at the first seam after any fade, and sets the update's sample. */
int sbdpd_loop_render(struct sbdpd_stream *stream, const struct sbdpd_config *config,
		      u32 generation)
{
	struct sbdpd_device *sdev = stream->sdev;
	struct sbdpd_loop *loop = stream->loop;
	struct sbdpd_lap *lap, *withdrawn;

	lockdep_assert_held(&sdev->lock);
	free_sent_laps(stream);
	lap = alloc_lap(stream, config);
	if (!lap)
		return -ENOMEM;
	sbdpd_program_compile(&lap->program, &config->plan, &config->correction, &config->pilot);
	lap->generation = generation;

	/* With no lap waiting, the one to fade from cannot change. */
	spin_lock_bh(&sdev->stream_lock);
	withdrawn = loop->next;
	loop->next = NULL;
	spin_unlock_bh(&sdev->stream_lock);
	free_lap(loop, withdrawn);
	render_lap(stream, lap, loop->playing);

	spin_lock_bh(&sdev->stream_lock);
	loop->next = lap;
	sdev->update_sample = stream->next_sample - loop->position +
			      roundup(loop->position + loop->fade_left_samples, loop->lap_samples);
	spin_unlock_bh(&sdev->stream_lock);
	return 0;
}

bool sbdpd_loop_loaded(const struct sbdpd_loop *loop)
{
	return loop->loaded;
}

ssize_t sbdpd_loop_write(struct sbdpd_stream *stream, const char __user *data, size_t bytes)
{
	struct sbdpd_device *sdev = stream->sdev;
	struct sbdpd_loop *loop = stream->loop;
	int err;

	bytes = min_t(size_t, bytes, loop->waveform_bytes - loop->filled_bytes);
	if (!bytes)
		return -ENOSPC;
	if (copy_from_user(loop->waveform + loop->filled_bytes, data, bytes))
		return -EFAULT;
	if (loop->filled_bytes + bytes == loop->waveform_bytes) {
		mutex_lock(&sdev->lock);
		err = sbdpd_loop_render(stream, &sdev->config, sdev->generation);
		loop->loaded = !err;
		mutex_unlock(&sdev->lock);
		if (err)
			return err;
		sbdpd_stats_add(&sdev->stats, SBDPD_STAT_SAMPLES_IN,
				loop->waveform_bytes / stream->format.written_bytes);
	}
	loop->filled_bytes += bytes;
	return bytes;
}

/* For the pump, under the stream lock: the block that @record stands for, or NULL for now. */
const struct sbdpd_block *sbdpd_loop_next(struct sbdpd_loop *loop, struct sbdpd_tap_record *record)
{
	const struct sbdpd_block *block;

	if (!loop->position && !loop->fade_left_samples && loop->next) {
		if (loop->playing) {
			loop->playing->end_sample = record->sample;
			list_add_tail(&loop->playing->node, &loop->retired);
			loop->fade_left_samples = loop->next->fade_samples;
			loop->fade_turn = 0;
		}
		loop->playing = loop->next;
		loop->next = NULL;
	}
	if (!loop->playing)
		return NULL;

	if (loop->fade_left_samples) {
		block = loop->playing->blocks[loop->lap_blocks + loop->fade_turn++];
		loop->fade_left_samples -= block->samples;
		record->flags |= SBDPD_TAP_FADE;
	} else {
		block = loop->playing->blocks[loop->turn];
	}
	record->engine_sample = loop->position;
	record->samples = block->samples;
	record->generation = loop->playing->generation;
	record->flags |= SBDPD_TAP_LOOP;
	loop->position = (loop->position + block->samples) % loop->lap_samples;
	loop->turn = (loop->turn + 1) % loop->lap_blocks;
	return block;
}
