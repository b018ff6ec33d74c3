// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/* The signal's way through the engine, a chunk at a time. */
#include "state.h"

static const struct {
	const char *name;
	const struct sbdpd_path *path;
} isas[SBDPD_ISAS] = {
	[SBDPD_ISA_SCALAR] = { "scalar", &sbdpd_path_scalar },
#ifdef __x86_64__
	[SBDPD_ISA_AVX2] = { "avx2", &sbdpd_path_avx2 },
	[SBDPD_ISA_AVX512] = { "avx512", &sbdpd_path_avx512 },
#else
	[SBDPD_ISA_AVX2] = { "avx2", &sbdpd_path_scalar },
	[SBDPD_ISA_AVX512] = { "avx512", &sbdpd_path_scalar },
#endif
#ifdef SBDPD_HAVE_NEON
	[SBDPD_ISA_NEON] = { "neon", &sbdpd_path_neon },
#else
	[SBDPD_ISA_NEON] = { "neon", &sbdpd_path_scalar },
#endif
};

const char *sbdpd_isa_text(enum sbdpd_isa isa)
{
	return isas[isa].name;
}

/*
 * Here a vector spans four phases of a step, and may spill up to three samples into the steps that
 * follow. So the tail is the last steps, whose spill would land past the end of the buffer.
 */
static void interpolate(const struct sbdpd_path *path, const struct sbdpd_pass *pass, size_t steps)
{
	size_t tail = pass->phases % 4 ? DIV_ROUND_UP(3U, pass->phases) : 0;

	SBDPD_RUN_SPLIT(path, interpolate, pass, steps - min_t(size_t, steps, tail), steps);
}

static void count_rails(const struct sbdpd_chunk *chunk, const s16 *values, size_t count)
{
	struct sbdpd_counting job = { values, &chunk->tally->clips.saturations };

	SBDPD_RUN(chunk->path, rails, &job, count);
}

static void take_in(const struct sbdpd_chunk *chunk, const s16 *carriers)
{
	struct sbdpd_engine *engine = chunk->engine;
	size_t history = 2 * (size_t)engine->raise_delay, frame = 4 * sizeof(s16);
	struct sbdpd_pairing job = {
		engine->frames, { engine->inlet[0] + history, engine->inlet[1] + history },
	};

	memcpy(engine->frames + 4, carriers, frame * chunk->samples);
	SBDPD_RUN(chunk->path, pair_up, &job, chunk->samples);
	memcpy(engine->frames, engine->frames + 4 * chunk->samples, frame);
}

static void raise_carriers(const struct sbdpd_chunk *chunk, const struct sbdpd_tier *tier)
{
	struct sbdpd_engine *engine = chunk->engine;
	const struct sbdpd_row *row;
	struct sbdpd_pass pass = {
		.row = &row,
		.rows = 1,
		.phases = tier->oversampling,
		.out = engine->scratch.raised,
	};

	for (u32 c = 0; c < 2; c++) {
		row = &tier->raise[c];
		interpolate(chunk->path, &pass, chunk->samples);
		sbdpd_oscillator_mix(&tier->oscillator[c], chunk->path,
				     engine->position * tier->oversampling, pass.out,
				     engine->scratch.stream[c],
				     chunk->samples * tier->oversampling);
	}
}

/* Gives an outlet its words for this chunk. Returns false if it has nothing to send. */
static bool feed(const struct sbdpd_chunk *chunk, u32 stream, u32 live, size_t count)
{
	const struct sbdpd_scratch *scratch = &chunk->engine->scratch;
	struct sbdpd_outlet *outlet = &chunk->engine->outlet[stream];
	struct sbdpd_weaving job = {
		scratch->silence, scratch->silence, outlet->words + outlet->history,
	};

	live &= outlet->streams;
	if (!live && !outlet->linger)
		return false;
	outlet->linger = live ? outlet->history :
				outlet->linger - min_t(u32, outlet->linger, count);
	if (live & BIT(stream))
		job.first = scratch->stream[stream];
	if (live & BIT(stream + 1))
		job.second = scratch->stream[stream + 1];
	SBDPD_RUN(chunk->path, weave, &job, count);
	if (stream < 2)
		count_rails(chunk, (const s16 *)job.words, 4 * count);
	return true;
}

static void flush(const struct sbdpd_path *path, struct sbdpd_pass *pass, size_t steps)
{
	if (!pass->rows)
		return;
	interpolate(path, pass, steps);
	pass->rows = 0;
	pass->base = pass->out;
	pass->base_weight = 1 << SBDPD_ROW_BITS;
}

static void send_out(const struct sbdpd_chunk *chunk, const struct sbdpd_tier *tier, u32 live,
		     struct sbdpd_pass *pass)
{
	struct sbdpd_engine *engine = chunk->engine;
	size_t count = chunk->samples * tier->oversampling;
	u32 fed = 0;

	pass->phases = engine->timing.ratio / tier->oversampling;
	pass->out = tier->to_subtotal ? engine->scratch.subtotal : chunk->buffers.dac;
	/* The carriers' tier takes the subtotal in, scaled down to the DAC's bits. */
	if (pass->base && pass->base != pass->out)
		pass->base_weight = 1 << (SBDPD_ROW_BITS - SBDPD_SUBTOTAL_BITS);
	for (u32 stream = 0; tier->streams >> stream; stream++) {
		const struct sbdpd_outlet *outlet = &engine->outlet[stream];

		if (!(outlet->streams & tier->streams))
			continue;
		if (outlet->new_pass)
			flush(chunk->path, pass, count);
		if (feed(chunk, stream, live, count)) {
			pass->row[pass->rows++] = &outlet->row;
			fed |= BIT(stream);
		}
	}
	flush(chunk->path, pass, count);
	for (u32 stream = 0; fed >> stream; stream++) {
		const struct sbdpd_outlet *outlet = &engine->outlet[stream];

		if (fed & BIT(stream))
			memmove(outlet->words, outlet->words + count,
				outlet->history * sizeof(*outlet->words));
	}
}

static void run_chunk(const struct sbdpd_chunk *chunk)
{
	struct sbdpd_engine *engine = chunk->engine;
	bool composite = engine->plan.input == SBDPD_INPUT_COMPOSITE;
	const s16 *carriers = composite ? sbdpd_splitter_run(chunk) : chunk->buffers.in;
	u32 bands = engine->voice[engine->now].program.active, live;
	const struct sbdpd_row *rows[SBDPD_STREAMS];
	struct sbdpd_pass pass = {
		.row = rows,
		.base = composite ? chunk->buffers.dac : NULL,
		.base_weight = 1 << SBDPD_ROW_BITS,
	};

	if (engine->fade)
		bands |= engine->voice[!engine->now].program.active;
	live = bands << 2 | (composite ? 0 : SBDPD_CARRIER_STREAMS);
	if (chunk->buffers.carriers)
		memcpy(chunk->buffers.carriers, carriers, 4 * sizeof(s16) * chunk->samples);
	take_in(chunk, carriers);

	/* Backwards, so that the carriers' tier comes last. */
	for (u32 pair = SBDPD_TIERS; pair--;) {
		const struct sbdpd_tier *tier = &engine->tier[pair];
		u32 here = live & tier->streams;

		if (here)
			raise_carriers(chunk, tier);
		if (here >> 2)
			sbdpd_inject(chunk, tier, here >> 2);
		if (tier->streams)
			send_out(chunk, tier, here, &pass);
	}
	for (u32 band = 0; engine->plan.separate >> band; band++)
		if (engine->plan.separate & BIT(band))
			sbdpd_sidestream_run(chunk, band, bands & BIT(band));
	count_rails(chunk, chunk->buffers.dac, 2 * chunk->samples * engine->timing.ratio);

	for (u32 c = 0; c < 2; c++)
		memmove(engine->inlet[c], engine->inlet[c] + chunk->samples,
			2 * sizeof(struct sbdpd_word) * engine->raise_delay);
}

static void advance(struct sbdpd_chunk *chunk)
{
	struct sbdpd_engine *engine = chunk->engine;
	struct sbdpd_buffers *buffers = &chunk->buffers;
	size_t samples = chunk->samples, dac_values = 2 * samples * engine->timing.ratio;

	buffers->in += engine->plan.input == SBDPD_INPUT_COMPOSITE ? dac_values : 4 * samples;
	buffers->dac += dac_values;
	if (buffers->carriers)
		buffers->carriers += 4 * samples;
	for (u32 band = 0; engine->plan.separate >> band; band++)
		if (buffers->separate[band])
			buffers->separate[band] += 2 * samples *
						   engine->plan.oversampling[band / 2];
	engine->position += samples;
	engine->started = true;
	if (engine->fade)
		engine->fade -= samples;
}

void sbdpd_engine_run(struct sbdpd_engine *engine, enum sbdpd_isa isa,
		      const struct sbdpd_buffers *buffers, size_t samples,
		      struct sbdpd_tally *tally)
{
	struct sbdpd_chunk chunk = { engine, isas[isa].path, *buffers, 0, tally };

	for (; samples; samples -= chunk.samples) {
		/* After an odd cut, a short chunk brings the rest back to whole vectors. */
		u32 room = engine->chunk - ((u32)engine->position & (engine->chunk - 1));

		if (engine->fade)
			room = min_t(u32, room, engine->fade);
		chunk.samples = min_t(size_t, samples, room);
		run_chunk(&chunk);
		advance(&chunk);
	}
}

bool sbdpd_engine_update(struct sbdpd_engine *engine, const struct sbdpd_program *program,
			 u64 *sample)
{
	struct sbdpd_voice *voice = &engine->voice[!engine->now];

	if (engine->fade)
		return false;
	voice->program = *program;
	memset(voice->past, 0, sizeof(voice->past));
	engine->now = !engine->now;
	*sample = engine->position;
	if (engine->started) {
		engine->fade = SBDPD_FADE_SAMPLES;
		*sample -= min_t(u64, engine->position, engine->raise_delay);
	}
	return true;
}

void sbdpd_engine_seek(struct sbdpd_engine *engine, u64 sample)
{
	engine->position = sample;
	engine->started = false;
	engine->fade = 0;
	memset(engine->voice[engine->now].past, 0, sizeof(engine->voice->past));
	memset(engine->frames, 0, 4 * sizeof(s16));
	for (u32 c = 0; c < 2; c++)
		memset(engine->inlet[c], 0, 2 * sizeof(struct sbdpd_word) * engine->raise_delay);
	for (u32 stream = 0; stream < SBDPD_STREAMS; stream++) {
		struct sbdpd_outlet *outlet = &engine->outlet[stream];

		if (outlet->words)
			memset(outlet->words, 0, outlet->history * sizeof(*outlet->words));
		outlet->linger = 0;
	}
	for (u32 band = 0; band < SBDPD_BANDS; band++) {
		const struct sbdpd_sidestream *side = &engine->sidestream[band];

		if (side->line)
			memset(side->line, 0, 2 * sizeof(s16) * side->history);
	}
	if (engine->splitter.line)
		memset(engine->splitter.line, 0, 2 * sizeof(s16) * engine->splitter.history);
}
