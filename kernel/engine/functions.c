// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/* What a tier's sub-bands share: the scaled carriers, the cap, and their terms' functions. */
#include "state.h"

static void scale_carriers(const struct sbdpd_chunk *chunk, const struct sbdpd_tier *tier,
			   const struct sbdpd_program *program, struct sbdpd_tally *tally)
{
	const struct sbdpd_scratch *scratch = &chunk->engine->scratch;
	u32 over_peak = 0;

	for (u32 c = 0; c < tier->envelopes; c++) {
		u32 peak = tier->envelopes == 1 ? SBDPD_PEAK_OF_SUM : c;
		struct sbdpd_scaling job = {
			.in = scratch->stream[c],
			.out = scratch->scaled[c],
			.envelope = scratch->envelope[c],
			.limit_in = c ? scratch->limit : scratch->silence.i,
			.limit = scratch->limit,
			.gain = program->gain[peak],
			.gain_shift = program->gain_shift[peak],
			.cap = program->cap,
			.over_peak = &over_peak,
			.top_excess = &tally->top_excess,
		};

		SBDPD_RUN(chunk->path, scale, &job, chunk->samples * tier->oversampling);
	}
	tally->over_peak += over_peak;
}

/*
 * A one-pole low-pass that a vector can run. With the pole r,
 *
 *	1 / (1 - r / z) = (1 + r / z) (1 + r^2 / z^2) ... (1 + r^16 / z^16) / (1 - r^32 / z^32)
 *
 * so the only feedback reaches back further than the widest vector is long.
 */
static void low_pass(const struct sbdpd_chunk *chunk, const s16 *share, struct sbdpd_past *past,
		     s16 *out, size_t count)
{
	const struct sbdpd_scratch *scratch = &chunk->engine->scratch;
	s16 *in = scratch->power;
	u32 last = 0;

	while (last < SBDPD_SMOOTHING_STAGES - 1 && share[last + 1])
		last++;
	for (u32 stage = 0; stage <= last; stage++) {
		s16 *to = stage == last ? out : stage & 1 ? scratch->kernel.i : scratch->kernel.q;
		s16 *delayed = stage == SBDPD_SMOOTHING_STAGES - 1 ? to : in;
		struct sbdpd_smoothing job = { in, delayed - BIT(stage), share[stage], to };

		sbdpd_past_recall(&past[stage], delayed);
		SBDPD_RUN(chunk->path, smooth, &job, count);
		sbdpd_past_keep(&past[stage], delayed + count);
		in = to;
	}
}

static void make_smoothed(const struct sbdpd_chunk *chunk, const struct sbdpd_tier *tier,
			  struct sbdpd_voice *voice, u32 smoothings, struct sbdpd_expanding *job)
{
	const struct sbdpd_scratch *scratch = &chunk->engine->scratch;
	struct sbdpd_smoother *smoother = &voice->smoother[tier - chunk->engine->tier];
	size_t count = chunk->samples * tier->oversampling;
	struct sbdpd_pooling pooling = {
		{ job->envelope[0], job->envelope[1] }, voice->program.first_share, scratch->power,
	};

	SBDPD_RUN(chunk->path, pool, &pooling, count);
	for (u32 k = 0; k < SBDPD_SMOOTHINGS; k++) {
		job->smoothed[k] = smoothings & BIT(k) ? scratch->smoothed[k] : scratch->silence.i;
		if (smoothings & BIT(k))
			low_pass(chunk, tier->smoothing[k], smoother->past[k], scratch->smoothed[k],
				 count);
	}
	job->terms = scratch->terms[SBDPD_SMOOTHED];
	SBDPD_RUN(chunk->path, expand_smoothed, job, count);
}

void sbdpd_make_functions(const struct sbdpd_chunk *chunk, const struct sbdpd_tier *tier,
			  struct sbdpd_voice *voice, u32 bands, struct sbdpd_tally *tally)
{
	const struct sbdpd_scratch *scratch = &chunk->engine->scratch;
	const struct sbdpd_program *program = &voice->program;
	size_t count = chunk->samples * tier->oversampling;
	u32 degree[SBDPD_FAMILIES] = {}, smoothings = 0;
	u32 lowest = program->active & -program->active;
	struct sbdpd_expanding job = {
		.envelopes = tier->envelopes,
		.magnitude = { scratch->magnitude[0], scratch->magnitude[1] },
		.envelope = { scratch->envelope[0], scratch->envelope[tier->envelopes - 1] },
	};

	/* Every tier sees the same carriers, so only one counts. */
	scale_carriers(chunk, tier, program, bands & lowest ? tally : &(struct sbdpd_tally){});
	sbdpd_for_each_bit(band, bands) {
		for (u32 family = 0; family < SBDPD_FAMILIES; family++)
			degree[family] = max_t(u32, degree[family],
					       program->band[band].degree[family]);
		smoothings |= program->band[band].smoothings;
	}
	if (degree[SBDPD_POWERS] > 1) {
		job.degree = degree[SBDPD_POWERS] - 1;
		job.terms = scratch->terms[SBDPD_POWERS];
		SBDPD_RUN(chunk->path, expand_powers, &job, count);
	}
	if (degree[SBDPD_MAGNITUDES] > 1) {
		for (u32 c = 0; c < tier->envelopes; c++)
			SBDPD_RUN(chunk->path, root, &((struct sbdpd_rooting){
				scratch->scaled[c], scratch->envelope[c], scratch->magnitude[c],
			}), count);
		job.degree = degree[SBDPD_MAGNITUDES] - 1;
		job.terms = scratch->terms[SBDPD_MAGNITUDES];
		SBDPD_RUN(chunk->path, expand_magnitudes, &job, count);
	}
	if (smoothings)
		make_smoothed(chunk, tier, voice, smoothings, &job);
}
