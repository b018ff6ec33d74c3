// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/* Turns coefficients into the 16-bit form that the stages use. */
#include "fixed.h"
#include "state.h"

#define MAX_DEGREE	4
#define CENTRED_BITS	(SBDPD_WEIGHT_BITS + MAX_DEGREE)
#define HALF_ROOT_2_Q15	23170

/* One tap's weights in Q24, by real or imaginary part and term. */
struct centred {
	s64 part[2][SBDPD_MAX_TERMS];
};

/* Adds the weight of a^i b^j, given a = (1 + a') / 2 and b = (1 + b') / 2. */
static void spread(s64 *terms, u32 i, u32 j, s64 weight)
{
	static const u8 binomial[MAX_DEGREE + 1][MAX_DEGREE + 1] = {
		{ 1 }, { 1, 1 }, { 1, 2, 1 }, { 1, 3, 3, 1 }, { 1, 4, 6, 4, 1 },
	};

	weight *= 1 << (MAX_DEGREE - i - j);
	for (u32 p = 0; p <= i; p++)
		for (u32 q = 0; q <= j; q++)
			terms[sbdpd_term(p, q)] += weight * binomial[i][p] * binomial[j][q];
}

/* The engine's u is already turning, so a delayed tap has fallen behind by @lag. */
static void centre(struct centred *out, const struct sbdpd_weight *weight, u32 degree, u32 near,
		   u64 lag)
{
	struct sbdpd_phasor ahead = sbdpd_phasor(lag);

	memset(out, 0, sizeof(*out));
	for (u32 i = 0; i <= degree; i++) {
		for (u32 j = 0; i + j <= degree; j++) {
			const struct sbdpd_weight *w = &weight[near ? sbdpd_term(j, i) :
								      sbdpd_term(i, j)];
			s64 re = w->re, im = w->im;

			sbdpd_turn(&re, &im, ahead);
			spread(out->part[0], i, j, re);
			spread(out->part[1], i, j, im);
		}
	}
}

static u64 bound(const s64 *terms)
{
	u64 sum = 0;

	for (u32 term = 0; term < SBDPD_MAX_TERMS; term++)
		sum += sbdpd_magnitude(terms[term]);
	return sum;
}

/* Taps and degrees that have no weight are not worth computing. */
static void trim(struct sbdpd_band_program *out, const struct sbdpd_band_coeffs *in, u32 band)
{
	for (u32 tap = 0; tap < in->taps; tap++) {
		for (u32 term = 0; term < sbdpd_terms(band, in->order); term++) {
			if (!in->weight[tap][term].re && !in->weight[tap][term].im)
				continue;
			out->taps = tap + 1;
			while (term > sbdpd_term(0, out->degree))
				out->degree++;
		}
	}
}

static void compile_band(struct sbdpd_band_program *out, const struct sbdpd_plan *plan,
			 const struct sbdpd_band_coeffs *in, u32 band)
{
	u32 phases = plan->dac_rate_hz / plan->carrier_rate_hz / plan->oversampling[band / 2];
	u64 step = sbdpd_stream_step(plan, SBDPD_STREAM(band)) * phases, total = 0;
	u32 near = sbdpd_band_near(plan, band), drop = 0;
	struct centred tap;

	trim(out, in, band);
	for (u32 t = 0; t < out->taps; t++) {
		centre(&tap, in->weight[t], out->degree, near, step * t);
		total += max_t(u64, bound(tap.part[0]), bound(tap.part[1]));
	}
	while (total >> drop > S16_MAX - SBDPD_MAX_TAPS * SBDPD_MAX_TERMS)
		drop++;
	for (u32 t = 0; t < out->taps; t++) {
		centre(&tap, in->weight[t], out->degree, near, step * t);
		for (u32 part = 0; part < 2; part++)
			for (u32 term = 0; term < SBDPD_MAX_TERMS; term++)
				out->weight[t][part][term] = (s16)sbdpd_round(tap.part[part][term],
									      drop);
	}
	/* Weights too large for any shift lose their scale, far beyond where the cap acts. */
	out->shift = max_t(s32, CENTRED_BITS - SBDPD_HEADROOM(band) - (s32)drop, 1);
}

static void compile_gain(struct sbdpd_program *program, u32 carrier, u32 peak)
{
	u32 shift = 0;

	while (peak << shift <= 1 << 14)
		shift++;
	program->gain[carrier] = (s16)(((1 << 29) + (peak << shift) / 2) / (peak << shift));
	program->gain_shift[carrier] = shift;
}

void sbdpd_program_compile(struct sbdpd_program *program, const struct sbdpd_plan *plan,
			   const struct sbdpd_coeffs *coeffs, const struct sbdpd_pilot *pilot)
{
	memset(program, 0, sizeof(*program));
	program->cap = (s16)((coeffs->cap ?: SBDPD_MAX_CAP) * HALF_ROOT_2_Q15 >> 15);
	for (u32 band = 0; band < SBDPD_BANDS; band++) {
		struct sbdpd_band_program *out = &program->band[band];

		out->shift = 1;
		out->delay_samples = coeffs->band[band].delay_samples;
		if (coeffs->mask & BIT(band))
			compile_band(out, plan, &coeffs->band[band], band);
		if (pilot && pilot->amplitude && pilot->band == band) {
			program->pilot = *pilot;
			out->taps = max_t(u32, out->taps, 1);
		}
		if (out->taps)
			program->active |= BIT(band);
	}
	for (u32 c = 0; c < 2 && program->active; c++)
		compile_gain(program, c, coeffs->peak[c]);
}
