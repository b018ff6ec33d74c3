// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/* From a tier's streams to the DAC's samples. */
#include "state.h"

/*
 * Here a vector spans four phases of a step, and may spill up to three samples into the steps that
 * follow. So the tail is the last steps, whose spill would land past the end of the buffer.
 */
void sbdpd_interpolate(const struct sbdpd_path *path, const struct sbdpd_pass *pass, size_t steps)
{
	size_t tail = pass->phases % 4 ? DIV_ROUND_UP(3U, pass->phases) : 0;

	SBDPD_RUN_SPLIT(path, interpolate, pass, steps - min_t(size_t, steps, tail), steps);
}

void sbdpd_count_rails(const struct sbdpd_chunk *chunk, const s16 *values, size_t count)
{
	struct sbdpd_counting job = { values, &chunk->tally->clips.saturations };

	SBDPD_RUN(chunk->path, rails, &job, count);
}

static void fill_line(const struct sbdpd_chunk *chunk, u32 stream, struct sbdpd_planes x,
		      size_t count)
{
	const struct sbdpd_outlet *outlet = &chunk->engine->outlet[stream];

	if (x.i != outlet->line.i) {
		memcpy(outlet->line.i, x.i, count * sizeof(s16));
		memcpy(outlet->line.q, x.q, count * sizeof(s16));
	}
	if (stream < 2) {
		sbdpd_count_rails(chunk, x.i, count);
		sbdpd_count_rails(chunk, x.q, count);
	}
}

/* Gives an outlet its samples for this chunk. Returns false if it has nothing to send. */
static bool feed(const struct sbdpd_chunk *chunk, u32 stream, u32 live, size_t count)
{
	const struct sbdpd_scratch *scratch = &chunk->engine->scratch;
	struct sbdpd_outlet *outlet = &chunk->engine->outlet[stream];
	struct sbdpd_weaving job = { .first = scratch->silence, .second = scratch->silence };

	live &= outlet->streams;
	if (!live && !outlet->linger)
		return false;
	outlet->linger = live ? outlet->history :
				outlet->linger - min_t(u32, outlet->linger, count);
	chunk->engine->lingering &= ~BIT(stream);
	chunk->engine->lingering |= outlet->linger ? BIT(stream) : 0;
	if (live & BIT(stream))
		job.first = scratch->stream[stream];
	if (!outlet->words) {
		fill_line(chunk, stream, job.first, count);
		return true;
	}
	if (live & BIT(stream + 1))
		job.second = scratch->stream[stream + 1];
	job.words = outlet->words + outlet->history;
	SBDPD_RUN(chunk->path, weave, &job, count);
	if (stream < 2)
		sbdpd_count_rails(chunk, (const s16 *)job.words, 4 * count);
	return true;
}

static void move_on(const struct sbdpd_outlet *outlet, size_t count)
{
	struct sbdpd_planes past;

	if (outlet->words) {
		memmove(outlet->words, outlet->words + count,
			outlet->history * sizeof(*outlet->words));
		return;
	}
	past = sbdpd_delayed(outlet->line, outlet->history);
	memmove(past.i, past.i + count, outlet->history * sizeof(s16));
	memmove(past.q, past.q + count, outlet->history * sizeof(s16));
}

static void merge(const struct sbdpd_chunk *chunk, const struct sbdpd_pass *pass, u32 fed,
		  size_t count)
{
	struct sbdpd_merging job = {
		.base = pass->base, .base_weight = pass->base_weight, .out = pass->out,
	};

	sbdpd_for_each_bit(stream, fed) {
		const struct sbdpd_outlet *outlet = &chunk->engine->outlet[stream];

		job.in[job.ins] = sbdpd_delayed(outlet->line, outlet->history);
		job.weight[job.ins++] = (s16)outlet->gain;
	}
	SBDPD_RUN(chunk->path, merge, &job, count);
}

/* One pass over the output, for the outlets in @fed. */
static void flush(const struct sbdpd_chunk *chunk, struct sbdpd_pass *pass, u32 fed, size_t count)
{
	const struct sbdpd_outlet *outlet = chunk->engine->outlet;

	if (!fed)
		return;
	pass->rows = 0;
	sbdpd_for_each_bit(stream, fed)
		pass->row[pass->rows++] = &outlet[stream].row;
	if (pass->phases == 1)
		merge(chunk, pass, fed, count);
	else
		sbdpd_interpolate(chunk->path, pass, count);
	sbdpd_for_each_bit(stream, fed)
		move_on(&outlet[stream], count);
	pass->base = pass->out;
	pass->base_weight = 1 << SBDPD_ROW_BITS;
}

void sbdpd_outlets_run(const struct sbdpd_chunk *chunk, const struct sbdpd_tier *tier, u32 live,
		       struct sbdpd_pass *pass)
{
	struct sbdpd_engine *engine = chunk->engine;
	size_t count = chunk->samples * tier->oversampling;
	u32 fed = 0;

	pass->phases = engine->timing.ratio / tier->oversampling;
	pass->out = tier->to_subtotal ? engine->scratch.subtotal : chunk->buffers.dac;
	/* The carriers' tier takes the subtotal in, scaled down to the DAC's bits. */
	pass->base_weight = 1 << SBDPD_ROW_BITS;
	if (pass->base == engine->scratch.subtotal && !tier->to_subtotal)
		pass->base_weight >>= SBDPD_SUBTOTAL_BITS;
	sbdpd_for_each_bit(stream, tier->outlets) {
		if (engine->outlet[stream].new_pass) {
			flush(chunk, pass, fed, count);
			fed = 0;
		}
		if (feed(chunk, stream, live, count))
			fed |= BIT(stream);
	}
	flush(chunk, pass, fed, count);
}

void sbdpd_outlet_clear(struct sbdpd_outlet *outlet)
{
	outlet->linger = 0;
	if (outlet->words)
		memset(outlet->words, 0, outlet->history * sizeof(*outlet->words));
	if (outlet->line.i) {
		memset(outlet->line.i - outlet->history, 0, outlet->history * sizeof(s16));
		memset(outlet->line.q - outlet->history, 0, outlet->history * sizeof(s16));
	}
}
