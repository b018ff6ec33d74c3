// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/* Composite input: passes it on, and recovers the carriers with band-pass decimators. */
#include "fixed.h"
#include "state.h"

/* Fills one carrier's weights, and returns the sum of their magnitudes. */
static u32 fill(struct sbdpd_splitter *splitter, const struct sbdpd_plan *plan, u32 carrier)
{
	struct sbdpd_filter filter = sbdpd_split_filter(plan, carrier);
	s16 *const *weights = &splitter->weights[2 * carrier];
	u64 step = sbdpd_stream_step(plan, carrier);
	u32 middle = sbdpd_engine_timing(plan).split_samples * filter.phases, gain = 0;

	for (u32 n = 0; n < filter.taps * filter.phases; n++) {
		u32 phase = n % filter.phases, tap = n / filter.phases;
		s32 lag = sbdpd_filter_lag(&filter, phase, tap);
		s64 re = div64_s64(sbdpd_filter_weight(&filter, phase, tap), filter.phases), im = 0;
		size_t at = 2 * (size_t)(splitter->length - middle - 1 - lag);

		sbdpd_turn(&re, &im, sbdpd_phasor(step * lag));
		re = sbdpd_round(re, 30 - splitter->bits);
		im = sbdpd_round(im, 30 - splitter->bits);
		weights[0][at] = (s16)re;
		weights[0][at + 1] = (s16)-im;
		weights[1][at] = (s16)im;
		weights[1][at + 1] = (s16)re;
		gain += sbdpd_magnitude(re) + sbdpd_magnitude(im);
	}
	return gain;
}

void sbdpd_splitter_fill(struct sbdpd_splitter *splitter, const struct sbdpd_plan *plan)
{
	/* As many bits as leave the sums within 32. */
	splitter->bits = 14;
	while (fill(splitter, plan, 0) >= 1 << 16 ||
	       (sbdpd_plan_carriers(plan) == 2 && fill(splitter, plan, 1) >= 1 << 16))
		splitter->bits--;
}

void sbdpd_splitter_take(const struct sbdpd_chunk *chunk)
{
	const struct sbdpd_splitter *splitter = &chunk->engine->splitter;

	memcpy(splitter->line + 2 * (size_t)splitter->history, chunk->buffers.in,
	       2 * sizeof(s16) * chunk->samples * chunk->engine->timing.ratio);
}

const s16 *sbdpd_splitter_delayed(const struct sbdpd_engine *engine, u32 samples)
{
	size_t back = (size_t)(engine->timing.split_samples + samples) * engine->timing.ratio;

	return engine->splitter.line + 2 * (engine->splitter.history - back);
}

static void recover(const struct sbdpd_chunk *chunk, u32 carrier, struct sbdpd_planes out)
{
	const struct sbdpd_engine *engine = chunk->engine;
	const struct sbdpd_splitter *splitter = &engine->splitter;
	struct sbdpd_decimating job = {
		.in = splitter->line + 2 * ((size_t)splitter->history - splitter->length + 1),
		.ratio = engine->timing.ratio,
		.length = splitter->length,
		.weights = { splitter->weights[2 * carrier], splitter->weights[2 * carrier + 1] },
		.bits = splitter->bits,
		.out = engine->scratch.raised,
	};

	SBDPD_RUN_SPLIT(chunk->path, decimate, &job, chunk->samples & ~1UL, chunk->samples);
	sbdpd_oscillator_mix(&splitter->oscillator[carrier], chunk->path, engine->position, job.out,
			     out, chunk->samples);
}

void sbdpd_splitter_run(const struct sbdpd_chunk *chunk, s16 *frames)
{
	const struct sbdpd_scratch *scratch = &chunk->engine->scratch;
	struct sbdpd_framing job = { { scratch->silence, scratch->silence }, frames };

	for (u32 c = 0; c < sbdpd_plan_carriers(&chunk->engine->plan); c++) {
		job.carrier[c] = scratch->scaled[c];
		recover(chunk, c, job.carrier[c]);
	}
	SBDPD_RUN(chunk->path, frame, &job, chunk->samples);
}

void sbdpd_splitter_advance(const struct sbdpd_chunk *chunk)
{
	const struct sbdpd_splitter *splitter = &chunk->engine->splitter;

	memmove(splitter->line, splitter->line + 2 * chunk->samples * chunk->engine->timing.ratio,
		2 * sizeof(s16) * splitter->history);
}
