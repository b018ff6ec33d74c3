// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/* Makes one tier's injections from its carriers, and fades between two programs. */
#include "fixed.h"
#include "state.h"

static const s16 *make_pilot(const struct sbdpd_chunk *chunk, const struct sbdpd_pilot *pilot,
			     u32 oversampling)
{
	s32 amplitude = (s32)sbdpd_round(pilot->amplitude,
					 SBDPD_WEIGHT_BITS - 15 - SBDPD_HEADROOM(pilot->band));
	u64 first = chunk->engine->position - chunk->engine->raise_delay;
	s16 *out = chunk->engine->scratch.pilot;

	for (size_t n = 0; n < chunk->samples; n++) {
		s16 value = (s16)(amplitude * sbdpd_pilot_sign(pilot, first + n));

		for (u32 phase = 0; phase < oversampling; phase++)
			*out++ = value;
	}
	return chunk->engine->scratch.pilot;
}

static void multiply(const struct sbdpd_path *path, struct sbdpd_multiplying job, size_t count)
{
	SBDPD_RUN(path, multiply, &job, count);
}

/* What all of a tier's sub-bands share: the carriers' beat, their monomials, and the cap. */
static void prepare(const struct sbdpd_chunk *chunk, const struct sbdpd_program *program, u32 bands,
		    size_t count, struct sbdpd_tally *tally)
{
	const struct sbdpd_scratch *scratch = &chunk->engine->scratch;
	struct sbdpd_expanding expanding = {
		{ scratch->envelope[0], scratch->envelope[1] }, 0, scratch->terms,
	};
	s16 top_excess = tally->top_excess;
	u32 over_peak = 0;

	for (u32 c = 0; c < 2; c++) {
		struct sbdpd_scaling job = {
			.in = scratch->stream[c],
			.out = scratch->scaled[c],
			.envelope = scratch->envelope[c],
			.limit_in = c ? scratch->limit : scratch->silence.i,
			.limit = scratch->limit,
			.gain = program->gain[c],
			.gain_shift = program->gain_shift[c],
			.cap = program->cap,
			.over_peak = &over_peak,
			.top_excess = &top_excess,
		};

		SBDPD_RUN(chunk->path, scale, &job, count);
	}
	/* Every tier sees the same carriers, so only one counts. */
	if (bands & program->active & -program->active) {
		tally->over_peak += over_peak;
		tally->top_excess = top_excess;
	}
	multiply(chunk->path, (struct sbdpd_multiplying){
		scratch->scaled[0], scratch->scaled[1], true, scratch->beat }, count);
	for (u32 band = 0; bands >> band; band++)
		if (bands & BIT(band))
			expanding.degree = max_t(u32, expanding.degree, program->band[band].degree);
	SBDPD_RUN(chunk->path, expand, &expanding, count);
}

/*
 * The carriers arrive turned to their offsets, so u comes out turned to its sub-band, with
 * exactly the phase that the amplifier gives the spur and with no oscillator of its own.
 */
static void make_kernel(const struct sbdpd_chunk *chunk, u32 band, size_t count)
{
	const struct sbdpd_scratch *scratch = &chunk->engine->scratch;
	u32 near = sbdpd_band_near(&chunk->engine->plan, band);

	for (u32 k = 0; k < SBDPD_BAND_K(band); k++)
		multiply(chunk->path, (struct sbdpd_multiplying){
			k ? scratch->kernel : scratch->scaled[near], scratch->beat, near,
			scratch->kernel }, count);
}

/* Puts the last chunk's end before the planes, and keeps this chunk's end for the next. */
static void carry(struct sbdpd_planes planes, struct sbdpd_past *past, size_t count)
{
	memcpy(planes.i - SBDPD_MAX_TAPS, past->i, sizeof(past->i));
	memcpy(planes.q - SBDPD_MAX_TAPS, past->q, sizeof(past->q));
	memcpy(past->i, planes.i + count - SBDPD_MAX_TAPS, sizeof(past->i));
	memcpy(past->q, planes.q + count - SBDPD_MAX_TAPS, sizeof(past->q));
}

static u32 make_injection(const struct sbdpd_chunk *chunk, struct sbdpd_voice *voice, u32 band,
			  u32 oversampling, struct sbdpd_planes out)
{
	const struct sbdpd_band_program *program = &voice->program.band[band];
	const struct sbdpd_scratch *scratch = &chunk->engine->scratch;
	const struct sbdpd_pilot *pilot = &voice->program.pilot;
	size_t count = chunk->samples * oversampling;
	u32 caps = 0;
	struct sbdpd_summing job = {
		.u = scratch->kernel,
		.gain = { scratch->gain[0], scratch->gain[1], scratch->gain[2], scratch->gain[3] },
		.taps = program->taps,
		.shift = program->shift,
		.pilot = pilot->amplitude && pilot->band == band ?
			 make_pilot(chunk, pilot, oversampling) : NULL,
		.limit = scratch->limit,
		.headroom = SBDPD_HEADROOM(band),
		.out = out,
		.caps = &caps,
	};

	make_kernel(chunk, band, count);
	for (u32 t = 0; t < program->taps; t++) {
		struct sbdpd_weighing weighing = {
			scratch->terms, program->degree, program->weight[t], scratch->gain[t],
		};

		SBDPD_RUN(chunk->path, weigh, &weighing, count);
		/* The first tap's G is never delayed, so its place keeps u. */
		carry(t ? scratch->gain[t] : scratch->kernel, &voice->past[band][t], count);
	}
	SBDPD_RUN(chunk->path, sum, &job, count);
	return caps;
}

/* Fills out[band] for each of @bands, and adds to @tally. */
static void run_voice(const struct sbdpd_chunk *chunk, struct sbdpd_voice *voice, u32 bands,
		      u32 oversampling, const struct sbdpd_planes *out, struct sbdpd_tally *tally)
{
	size_t count = chunk->samples * oversampling;
	u32 active = bands & voice->program.active, caps = 0;

	if (active)
		prepare(chunk, &voice->program, active, count, tally);
	for (u32 band = 0; bands >> band; band++) {
		if (active & BIT(band)) {
			caps += make_injection(chunk, voice, band, oversampling, out[band]);
		} else if (bands & BIT(band)) {
			memset(out[band].i, 0, count * sizeof(s16));
			memset(out[band].q, 0, count * sizeof(s16));
		}
	}
	tally->clips.caps += caps;
}

static void blend(s16 *new, const s16 *old, size_t count, u32 first, u32 length)
{
	u32 step = (1U << 30) / length;

	for (size_t n = 0; n < count; n++) {
		s32 share = (s32)((first + n) * step >> 16);

		new[n] = (s16)(old[n] + (((new[n] - old[n]) * share + (1 << 13)) >> 14));
	}
}

void sbdpd_inject(const struct sbdpd_chunk *chunk, const struct sbdpd_tier *tier, u32 bands)
{
	struct sbdpd_engine *engine = chunk->engine;
	const struct sbdpd_planes *new = &engine->scratch.stream[SBDPD_STREAM(0)];
	const struct sbdpd_planes *old = engine->scratch.faded;
	u32 factor = tier->oversampling, length = SBDPD_FADE_SAMPLES * factor;
	u32 first = length - engine->fade * factor;

	run_voice(chunk, &engine->voice[engine->now], bands, factor, new, chunk->tally);
	if (!engine->fade)
		return;
	run_voice(chunk, &engine->voice[!engine->now], bands, factor, old, &(struct sbdpd_tally){});
	for (u32 band = 0; bands >> band; band++) {
		if (!(bands & BIT(band)))
			continue;
		blend(new[band].i, old[band].i, chunk->samples * factor, first, length);
		blend(new[band].q, old[band].q, chunk->samples * factor, first, length);
	}
}
