// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/*
 * The sub-bands image and lo, which undo the I/Q modulator's faults. The modulator mirrors all
 * that it is sent, so they come last, and work on the DAC's own samples.
 */
#include "state.h"

static void mirror(const struct sbdpd_chunk *chunk, const struct sbdpd_voice *voice,
		   struct sbdpd_planes out, size_t count)
{
	struct sbdpd_mirroring job = {
		chunk->engine->modulator.line + 2UL * SBDPD_MAX_TERM_DELAY,
		&voice->program.modulator,
		out,
	};

	SBDPD_RUN(chunk->path, mirror, &job, count);
}

/* Corrects @count of the chunk's DAC samples, from its sample @first on. */
static void run_piece(const struct sbdpd_chunk *chunk, size_t first, size_t count)
{
	struct sbdpd_engine *engine = chunk->engine;
	const struct sbdpd_modulator *modulator = &engine->modulator;
	u32 ratio = engine->timing.ratio, length = SBDPD_FADE_SAMPLES * ratio;
	s16 *dac = chunk->buffers.dac + 2 * first;
	struct sbdpd_merging job = {
		.in = { modulator->fresh },
		.weight = { 1 << (SBDPD_ROW_BITS - SBDPD_MODULATOR_HEADROOM) },
		.ins = 1,
		.base = dac,
		.base_weight = 1 << SBDPD_ROW_BITS,
		.out = dac,
	};

	memcpy(modulator->line + 2UL * SBDPD_MAX_TERM_DELAY, dac, 2 * sizeof(s16) * count);
	mirror(chunk, &engine->voice[engine->now], modulator->fresh, count);
	if (engine->fade) {
		mirror(chunk, &engine->voice[!engine->now], modulator->faded, count);
		sbdpd_blend(modulator->fresh, modulator->faded, count,
			    length - engine->fade * ratio + first, length);
	}
	SBDPD_RUN(chunk->path, merge, &job, count);
	memmove(modulator->line, modulator->line + 2 * count,
		2 * sizeof(s16) * SBDPD_MAX_TERM_DELAY);
}

void sbdpd_modulator_run(const struct sbdpd_chunk *chunk)
{
	size_t count = chunk->samples * chunk->engine->timing.ratio;

	for (size_t done = 0; done < count; done += SBDPD_MODULATOR_SAMPLES)
		run_piece(chunk, done, min_t(size_t, count - done, SBDPD_MODULATOR_SAMPLES));
}
