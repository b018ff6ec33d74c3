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

/*
 * The carriers arrive turned to their offsets, so u comes out turned to its sub-band, with
 * exactly the phase that the amplifier gives the spur and with no oscillator of its own.
 */
static struct sbdpd_planes make_kernel(const struct sbdpd_chunk *chunk, u32 band, size_t count)
{
	const struct sbdpd_scratch *scratch = &chunk->engine->scratch;
	u32 near = sbdpd_band_near(&chunk->engine->plan, band);
	struct sbdpd_planes u = scratch->scaled[near];

	for (u32 k = 0; k < sbdpd_band_k(band); k++) {
		multiply(chunk->path, (struct sbdpd_multiplying){
			u, scratch->beat, near, scratch->kernel }, count);
		u = scratch->kernel;
	}
	return u;
}

/* Puts the last chunk's end before the planes, and keeps this chunk's end for the next. */
static void carry(struct sbdpd_planes planes, struct sbdpd_past *past, size_t count)
{
	sbdpd_past_recall(&past[0], planes.i);
	sbdpd_past_recall(&past[1], planes.q);
	sbdpd_past_keep(&past[0], planes.i + count);
	sbdpd_past_keep(&past[1], planes.q + count);
}

/*
 * A spur's cap goes by the carriers at that instant. But one carrier alone passes through zero,
 * where its other taps do not, and clipping them there would spray the whole band. So the cap of
 * im1, im1+ and im1- goes by the largest of the instants that the taps take u from.
 */
static const s16 *make_limit(const struct sbdpd_chunk *chunk, struct sbdpd_voice *voice, u32 band,
			     size_t count)
{
	const struct sbdpd_scratch *scratch = &chunk->engine->scratch;
	struct sbdpd_holding job = {
		scratch->limit, voice->program.band[band].kernel_delays, scratch->held_limit,
	};

	if (band < SBDPD_BANDS)
		return scratch->limit;
	sbdpd_past_recall(&voice->past_limit[band], scratch->limit);
	sbdpd_past_keep(&voice->past_limit[band], scratch->limit + count);
	SBDPD_RUN(chunk->path, hold, &job, count);
	return scratch->held_limit;
}

static u32 make_injection(const struct sbdpd_chunk *chunk, struct sbdpd_voice *voice, u32 band,
			  const struct sbdpd_tier *tier, struct sbdpd_planes out)
{
	const struct sbdpd_band_program *program = &voice->program.band[band];
	const struct sbdpd_scratch *scratch = &chunk->engine->scratch;
	const struct sbdpd_pilot *pilot = &voice->program.pilot;
	size_t count = chunk->samples * tier->oversampling;
	struct sbdpd_factors factors[SBDPD_MAX_BAND_TAPS];
	u32 caps = 0;
	struct sbdpd_summing job = {
		.u = make_kernel(chunk, band, count),
		.tap = factors,
		.taps = program->taps,
		.shift = program->shift,
		.pilot = pilot->amplitude && pilot->band == band ?
			 make_pilot(chunk, pilot, tier->oversampling) : NULL,
		.limit = make_limit(chunk, voice, band, count),
		.headroom = SBDPD_HEADROOM(band),
		.out = out,
		.caps = &caps,
	};

	carry(job.u, voice->past[band][0], count);
	for (u32 t = 0; t < program->taps; t++) {
		const struct sbdpd_tap_program *tap = &program->tap[t];
		struct sbdpd_weighing weighing = {
			scratch->terms[tap->family], tier->envelopes, tap, scratch->gain[t],
		};

		SBDPD_RUN(chunk->path, weigh, &weighing, count);
		if (tap->gain_delay)
			carry(scratch->gain[t], voice->past[band][1 + t], count);
		factors[t].u = sbdpd_delayed(job.u, tap->kernel_delay);
		factors[t].gain = sbdpd_delayed(scratch->gain[t], tap->gain_delay);
	}
	SBDPD_RUN(chunk->path, sum, &job, count);
	return caps;
}

/* Fills out[band] for each of @bands, and adds to @tally. */
static void run_voice(const struct sbdpd_chunk *chunk, const struct sbdpd_tier *tier,
		      struct sbdpd_voice *voice, u32 bands, const struct sbdpd_planes *out,
		      struct sbdpd_tally *tally)
{
	const struct sbdpd_scratch *scratch = &chunk->engine->scratch;
	size_t count = chunk->samples * tier->oversampling;
	u32 active = bands & voice->program.active, caps = 0;

	if (active)
		sbdpd_make_functions(chunk, tier, voice, active, tally);
	if (active & SBDPD_MASK_ALL)
		multiply(chunk->path, (struct sbdpd_multiplying){
			scratch->scaled[0], scratch->scaled[1], true, scratch->beat }, count);
	sbdpd_for_each_bit(band, bands) {
		if (active & BIT(band)) {
			caps += make_injection(chunk, voice, band, tier, out[band]);
		} else {
			memset(out[band].i, 0, count * sizeof(s16));
			memset(out[band].q, 0, count * sizeof(s16));
		}
	}
	tally->clips.caps += caps;
}

static s16 between(s16 old, s16 new, s32 share)
{
	return (s16)(old + (((new - old) * share + (1 << 13)) >> 14));
}

void sbdpd_blend(struct sbdpd_planes new, struct sbdpd_planes old, size_t count, u32 first,
		 u32 length)
{
	u32 step = (1U << 30) / length;

	for (size_t n = 0; n < count; n++) {
		s32 share = (s32)((first + n) * step >> 16);

		new.i[n] = between(old.i[n], new.i[n], share);
		new.q[n] = between(old.q[n], new.q[n], share);
	}
}

void sbdpd_inject(const struct sbdpd_chunk *chunk, const struct sbdpd_tier *tier, u32 bands)
{
	struct sbdpd_engine *engine = chunk->engine;
	const struct sbdpd_planes *new = &engine->scratch.stream[SBDPD_STREAM(0)];
	const struct sbdpd_planes *old = engine->scratch.faded;
	u32 factor = tier->oversampling, length = SBDPD_FADE_SAMPLES * factor;

	run_voice(chunk, tier, &engine->voice[engine->now], bands, new, chunk->tally);
	if (!engine->fade)
		return;
	run_voice(chunk, tier, &engine->voice[!engine->now], bands, old, &(struct sbdpd_tally){});
	sbdpd_for_each_bit(band, bands)
		sbdpd_blend(new[band], old[band], chunk->samples * factor,
			    length - engine->fade * factor, length);
}
