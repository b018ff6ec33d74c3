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
	u32 gain = 0;

	for (u32 n = 0; n < filter.taps * filter.phases; n++) {
		u32 phase = n % filter.phases, tap = n / filter.phases;
		s32 lag = sbdpd_filter_lag(&filter, phase, tap);
		s64 re = div64_s64(sbdpd_filter_weight(&filter, phase, tap), filter.phases), im = 0;
		size_t at = 2 * (size_t)(splitter->length / 2 - 1 - lag);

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

/* One sample of each carrier, still at its offset. */
static void decimate(const struct sbdpd_chunk *chunk, const s16 *in, s16 *out)
{
	const struct sbdpd_splitter *splitter = &chunk->engine->splitter;
	s32 sums[4] = {};
	struct sbdpd_correlating job = { in, splitter->weights, sums };

	SBDPD_RUN(chunk->path, correlate, &job, splitter->length);
	for (size_t n = 0; n < 4; n++)
		out[n] = (s16)sbdpd_saturate((s32)sbdpd_round(sums[n], splitter->bits));
}

static void to_baseband(const struct sbdpd_chunk *chunk, size_t carrier)
{
	const struct sbdpd_engine *engine = chunk->engine;
	s16 *frames = engine->splitter.carriers + 2 * carrier, *alone = engine->scratch.raised;
	struct sbdpd_planes turned = engine->scratch.stream[carrier];

	for (size_t n = 0; n < chunk->samples; n++)
		memcpy(alone + 2 * n, frames + 4 * n, 2 * sizeof(s16));
	sbdpd_oscillator_mix(&engine->splitter.oscillator[carrier], chunk->path, engine->position,
			     alone, turned, chunk->samples);
	for (size_t n = 0; n < chunk->samples; n++) {
		frames[4 * n] = turned.i[n];
		frames[4 * n + 1] = turned.q[n];
	}
}

const s16 *sbdpd_splitter_take(const struct sbdpd_chunk *chunk)
{
	const struct sbdpd_engine *engine = chunk->engine;
	const struct sbdpd_timing *timing = &engine->timing;
	size_t pitch = 2 * (size_t)timing->ratio, bytes = chunk->samples * pitch * sizeof(s16);
	s16 *fresh = engine->splitter.line + 2 * (size_t)engine->splitter.history;

	memcpy(fresh, chunk->buffers.in, bytes);
	memcpy(chunk->buffers.dac, fresh - (timing->split_samples + timing->delay_samples) * pitch,
	       bytes);
	return fresh - (timing->split_samples + engine->raise_delay) * pitch;
}

const s16 *sbdpd_splitter_run(const struct sbdpd_chunk *chunk)
{
	const struct sbdpd_engine *engine = chunk->engine;
	const struct sbdpd_splitter *splitter = &engine->splitter;
	const s16 *in = splitter->line + 2 * ((size_t)splitter->history - splitter->length + 1);

	for (size_t n = 0; n < chunk->samples; n++)
		decimate(chunk, in + 2 * n * engine->timing.ratio, splitter->carriers + 4 * n);
	for (u32 c = 0; c < sbdpd_plan_carriers(&engine->plan); c++)
		to_baseband(chunk, c);
	return splitter->carriers;
}

void sbdpd_splitter_advance(const struct sbdpd_chunk *chunk)
{
	const struct sbdpd_splitter *splitter = &chunk->engine->splitter;

	memmove(splitter->line, splitter->line + 2 * chunk->samples * chunk->engine->timing.ratio,
		2 * sizeof(s16) * splitter->history);
}
