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

/* Composite input that is one wide carrier is its own kernel, if im1 works at the DAC's rate. */
static bool input_is_kernel(const struct sbdpd_engine *engine)
{
	return engine->plan.input == SBDPD_INPUT_WIDE &&
	       engine->tier[0].oversampling == engine->timing.ratio;
}

static void give_carriers(const struct sbdpd_chunk *chunk, const s16 *in, bool single)
{
	const struct sbdpd_scratch *scratch = &chunk->engine->scratch;
	struct sbdpd_framing job = { { scratch->kernel, scratch->silence },
				     chunk->buffers.carriers };

	if (!single) {
		memcpy(job.out, in, 4 * sizeof(s16) * chunk->samples);
		return;
	}
	sbdpd_split(chunk->path, in, job.carrier[0], chunk->samples);
	SBDPD_RUN(chunk->path, frame, &job, chunk->samples);
}

static void take_in(const struct sbdpd_chunk *chunk)
{
	struct sbdpd_engine *engine = chunk->engine;
	bool single = engine->plan.input == SBDPD_INPUT_SINGLE;
	size_t history = 2 * (size_t)engine->raise_delay, values = single ? 2 : 4;
	s16 *fresh = engine->frames + 4;
	struct sbdpd_pairing job = {
		fresh - values, single, { engine->inlet[0] + history, engine->inlet[1] + history },
	};

	if (sbdpd_plan_is_composite(&engine->plan))
		sbdpd_splitter_run(chunk, fresh);
	else
		memcpy(fresh, chunk->buffers.in, values * sizeof(s16) * chunk->samples);
	if (chunk->buffers.carriers)
		give_carriers(chunk, fresh, single);
	if (input_is_kernel(engine))
		return;
	SBDPD_RUN(chunk->path, pair_up, &job, chunk->samples);
	memcpy(engine->frames, engine->frames + values * chunk->samples, 4 * sizeof(s16));
}

static void raise_carriers(const struct sbdpd_chunk *chunk, const struct sbdpd_tier *tier)
{
	struct sbdpd_engine *engine = chunk->engine;
	const struct sbdpd_planes *stream = engine->scratch.stream;
	size_t count = chunk->samples * tier->oversampling;
	u32 carriers = sbdpd_plan_carriers(&engine->plan);
	const struct sbdpd_row *row;
	struct sbdpd_pass pass = {
		.row = &row,
		.rows = 1,
		.phases = tier->oversampling,
		.out = engine->scratch.raised,
	};

	for (u32 c = 0; c < carriers; c++) {
		row = &tier->raise[c];
		sbdpd_interpolate(chunk->path, &pass, chunk->samples);
		sbdpd_oscillator_mix(&tier->oscillator[c], chunk->path,
				     engine->position * tier->oversampling, pass.out, stream[c],
				     count);
	}
	if (carriers > tier->envelopes)
		SBDPD_RUN(chunk->path, add, &((struct sbdpd_adding){ stream[1], stream[0] }),
			  count);
}

static void run_tiers(const struct sbdpd_chunk *chunk, u32 bands)
{
	struct sbdpd_engine *engine = chunk->engine;
	u32 live = bands << 2 | SBDPD_CARRIER_STREAMS;
	const struct sbdpd_row *rows[SBDPD_STREAMS];
	struct sbdpd_pass pass = { .row = rows };

	if (sbdpd_plan_is_composite(&engine->plan))
		pass.base = sbdpd_splitter_delayed(engine, engine->timing.delay_samples);
	/* Backwards, so that the carriers' tier comes last. */
	for (u32 n = SBDPD_TIERS; n--;) {
		const struct sbdpd_tier *tier = &engine->tier[n];
		u32 here = live & tier->streams;

		if (here && input_is_kernel(engine))
			sbdpd_split(chunk->path,
				    sbdpd_splitter_delayed(engine, engine->raise_delay),
				    engine->scratch.stream[0], chunk->samples * tier->oversampling);
		else if (here)
			raise_carriers(chunk, tier);
		if (here >> 2)
			sbdpd_inject(chunk, tier, here >> 2);
		if (here || engine->lingering & tier->streams)
			sbdpd_outlets_run(chunk, tier, here, &pass);
	}
	if (pass.base != chunk->buffers.dac)
		memcpy(chunk->buffers.dac, pass.base,
		       2 * sizeof(s16) * chunk->samples * engine->timing.ratio);
}

/* The sub-bands that inject anything now. */
static u32 live_bands(const struct sbdpd_engine *engine)
{
	return engine->voice[engine->now].program.active |
	       (engine->fade ? engine->voice[!engine->now].program.active : 0);
}

static void run_chunk(const struct sbdpd_chunk *chunk)
{
	struct sbdpd_engine *engine = chunk->engine;
	bool composite = sbdpd_plan_is_composite(&engine->plan);
	u32 bands = live_bands(engine);

	if (composite)
		sbdpd_splitter_take(chunk);
	if (!input_is_kernel(engine) || chunk->buffers.carriers)
		take_in(chunk);
	run_tiers(chunk, bands);
	for (u32 band = 0; engine->plan.separate >> band; band++)
		if (engine->plan.separate & BIT(band))
			sbdpd_sidestream_run(chunk, band, bands & BIT(band));
	if (bands & SBDPD_MODULATOR_BANDS)
		sbdpd_modulator_run(chunk);
	sbdpd_count_rails(chunk, chunk->buffers.dac, 2 * chunk->samples * engine->timing.ratio);

	if (composite)
		sbdpd_splitter_advance(chunk);
	for (u32 c = 0; c < sbdpd_plan_carriers(&engine->plan); c++)
		memmove(engine->inlet[c], engine->inlet[c] + chunk->samples,
			2 * sizeof(struct sbdpd_word) * engine->raise_delay);
}

static void advance(struct sbdpd_chunk *chunk)
{
	struct sbdpd_engine *engine = chunk->engine;
	struct sbdpd_buffers *buffers = &chunk->buffers;
	size_t samples = chunk->samples;

	buffers->in += samples * sbdpd_plan_input_values(&engine->plan);
	buffers->dac += 2 * samples * engine->timing.ratio;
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
		u32 busy = live_bands(engine) << 2 | engine->lingering;
		u32 most = busy & BIT(SBDPD_STREAM(SBDPD_IM1)) ? engine->wide_chunk : engine->chunk;
		/* After an odd cut, a short chunk brings the rest back to whole vectors. */
		u32 room = most - ((u32)engine->position & (most - 1));

		if (engine->fade)
			room = min_t(u32, room, engine->fade);
		chunk.samples = min_t(size_t, samples, room);
		run_chunk(&chunk);
		advance(&chunk);
	}
}

static void forget_past(struct sbdpd_voice *voice)
{
	memset(voice->past, 0, sizeof(voice->past));
	memset(voice->past_limit, 0, sizeof(voice->past_limit));
}

bool sbdpd_engine_update(struct sbdpd_engine *engine, const struct sbdpd_program *program,
			 u64 *sample)
{
	struct sbdpd_voice *voice = &engine->voice[!engine->now];

	if (engine->fade)
		return false;
	voice->program = *program;
	forget_past(voice);
	/* These remember for longer than a fade lasts. */
	memcpy(voice->smoother, engine->voice[engine->now].smoother, sizeof(voice->smoother));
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
	engine->lingering = 0;
	forget_past(&engine->voice[engine->now]);
	memset(engine->voice[engine->now].smoother, 0, sizeof(engine->voice->smoother));
	memset(engine->modulator.line, 0, 2 * sizeof(s16) * SBDPD_MAX_TERM_DELAY);
	memset(engine->frames, 0, 4 * sizeof(s16));
	for (u32 c = 0; c < 2; c++)
		memset(engine->inlet[c], 0, 2 * sizeof(struct sbdpd_word) * engine->raise_delay);
	for (u32 stream = 0; stream < SBDPD_STREAMS; stream++)
		sbdpd_outlet_clear(&engine->outlet[stream]);
	for (u32 band = 0; band < SBDPD_BANDS; band++) {
		const struct sbdpd_sidestream *side = &engine->sidestream[band];

		if (side->line)
			memset(side->line, 0, 2 * sizeof(s16) * side->history);
	}
	if (engine->splitter.line)
		memset(engine->splitter.line, 0, 2 * sizeof(s16) * engine->splitter.history);
}
