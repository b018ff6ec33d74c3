// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/* Turns a correction into the 16-bit form that the stages use. */
#include "fixed.h"
#include "state.h"

/* Sums are kept with enough bits to be exact. */
#define SPREAD_BITS	(2 * SBDPD_MAX_DEGREE)
#define SUM_BITS	(SBDPD_WEIGHT_BITS + SPREAD_BITS)
#define HALF_ROOT_2_Q15	23170

/**
 * struct compiler - one sub-band on its way
 * @terms: its terms
 * @band: which it is
 * @near: the carrier that it calls near
 * @family: that of its terms that have no low-passed envelope
 * @step: how far u turns in a working sample
 * @sum: one tap's weights with %SUM_BITS, by real or imaginary part and function; the
 *	constant comes first
 */
struct compiler {
	const struct sbdpd_band_terms *terms;
	u32 band;
	u32 near;
	enum sbdpd_family family;
	u64 step;
	s64 sum[2][SBDPD_FUNCTIONS];
};

/* Terms that have no weight are not worth computing. Returns the first from @n on that has. */
static u32 next_weighted(const struct sbdpd_band_terms *terms, u32 n)
{
	while (n < terms->count && !terms->term[n].weight.re && !terms->term[n].weight.im)
		n++;
	return n;
}

#define for_each_weighted(n, terms) \
	for (u32 n = next_weighted(terms, 0); (n) < (terms)->count;	\
	     (n) = next_weighted(terms, (n) + 1))

static u32 binomial(u32 n, u32 k)
{
	u32 value = 1;

	for (u32 i = 1; i <= k; i++)
		value = value * (n - k + i) / i;
	return value;
}

/*
 * How much of a family's function @k there is in the magnitude m to @power, times 4^@power:
 *
 *	m^2i = sum over k of  C(i, k) (2 m^2 - 1)^k / 2^i
 *	m^p  = sum over k of  (k ? 2 : 1) C(2p, p - k) T_k(2 m - 1) / 4^p
 */
static u32 share_of(enum sbdpd_family family, u32 power, u32 k)
{
	if (family == SBDPD_POWERS)
		return binomial(power / 2, k) << (3 * power / 2);
	return binomial(2 * power, power - k) << !!k;
}

static void add_to(struct compiler *c, u32 function, s64 re, s64 im, s64 share)
{
	c->sum[0][function] += re * share;
	c->sum[1][function] += im * share;
}

static void spread(struct compiler *c, const struct sbdpd_basis_term *t)
{
	u32 first = c->near ? t->far_power : t->near_power;
	u32 second = c->near ? t->near_power : t->far_power;
	u32 rest = SPREAD_BITS - 2 * (first + second), halved = c->family == SBDPD_POWERS;
	s64 re = t->weight.re, im = t->weight.im;

	/* The engine's u is already turning, so a delayed tap has fallen behind. */
	sbdpd_turn(&re, &im, sbdpd_phasor(c->step * t->delay));
	if (t->smoothing) {
		u32 k = t->smoothing - 1;

		add_to(c, 1 + (second ? 2 * SBDPD_SMOOTHINGS + k : 2 * k + first / 2), re, im,
		       1 << SPREAD_BITS);
		return;
	}
	for (u32 i = 0; i <= first >> halved; i++)
		for (u32 j = 0; j <= second >> halved; j++)
			add_to(c, c->band == SBDPD_IM1 ? i : sbdpd_term(i, j), re, im,
			       (s64)share_of(c->family, first, i) *
			       share_of(c->family, second, j) << rest);
}

/* Fills the sums for the tap that @first belongs to, and returns the most that its G can be. */
static u64 sum_tap(struct compiler *c, const struct sbdpd_basis_term *first)
{
	u64 bound[2] = {};

	memset(c->sum, 0, sizeof(c->sum));
	for_each_weighted(n, c->terms)
		if (sbdpd_terms_share_tap(&c->terms->term[n], first))
			spread(c, &c->terms->term[n]);
	for (u32 part = 0; part < 2; part++)
		for (u32 function = 0; function < SBDPD_FUNCTIONS; function++)
			bound[part] += sbdpd_magnitude(c->sum[part][function]);
	return max_t(u64, bound[0], bound[1]);
}

/* Leaves each tap's first term in @first, and returns how many there are. */
static u32 find_taps(struct sbdpd_band_program *out, struct compiler *c,
		     const struct sbdpd_basis_term **first)
{
	u32 taps = 0;

	for_each_weighted(n, c->terms)
		if ((c->terms->term[n].near_power | c->terms->term[n].far_power) & 1)
			c->family = SBDPD_MAGNITUDES;
	for_each_weighted(n, c->terms) {
		const struct sbdpd_basis_term *t = &c->terms->term[n];
		enum sbdpd_family family = t->smoothing ? SBDPD_SMOOTHED : c->family;
		u32 degree = (t->near_power + t->far_power) >> (family != SBDPD_MAGNITUDES);
		u32 tap = 0;

		while (tap < taps && !sbdpd_terms_share_tap(t, first[tap]))
			tap++;
		if (tap == taps)
			first[taps++] = t;
		out->tap[tap].family = family;
		out->degree[family] = max_t(u32, out->degree[family], degree + 1);
		out->smoothings |= BIT(t->smoothing) >> 1;
	}
	return taps;
}

static void round_tap(struct sbdpd_tap_program *tap, const struct compiler *c, u32 drop)
{
	for (u32 part = 0; part < 2; part++) {
		const s64 *sum = c->sum[part];

		tap->constant[part] = (s32)sbdpd_round(*sum++, drop) * S16_MAX;
		for (u32 function = 0; function < SBDPD_FUNCTIONS - 1; function++) {
			tap->weight[part][function] = (s16)sbdpd_round(sum[function], drop);
			if (sum[function])
				tap->pairs = max_t(u32, tap->pairs, function / 2 + 1);
		}
	}
}

static void compile_band(struct sbdpd_band_program *out, const struct sbdpd_plan *plan,
			 const struct sbdpd_band_terms *terms, u32 band)
{
	u32 ratio = plan->dac_rate_hz / plan->carrier_rate_hz;
	u32 phases = ratio / sbdpd_band_oversampling(plan, band);
	u32 lead = sbdpd_band_lead(plan, band), drop = SUM_BITS - 24;
	const struct sbdpd_basis_term *first[SBDPD_MAX_BAND_TAPS];
	struct compiler c = {
		.terms = terms,
		.band = band,
		.near = sbdpd_band_near(plan, band),
		.family = band == SBDPD_IM1 ? SBDPD_MAGNITUDES : SBDPD_POWERS,
		.step = sbdpd_stream_step(plan, SBDPD_STREAM(band)) * phases,
	};
	u32 taps = find_taps(out, &c, first);
	u64 total = 0;

	out->taps = taps;
	for (u32 t = 0; t < taps; t++)
		total += sum_tap(&c, first[t]);
	/* Rounding adds up to a half to each weight. */
	while (total >> drop > S16_MAX - taps * SBDPD_FUNCTIONS / 2)
		drop++;
	for (u32 t = 0; t < taps; t++) {
		sum_tap(&c, first[t]);
		round_tap(&out->tap[t], &c, drop);
		out->tap[t].kernel_delay = lead + first[t]->delay;
		out->tap[t].gain_delay = lead + first[t]->delay + first[t]->lag;
		out->kernel_delays |= BIT(out->tap[t].kernel_delay);
	}
	/* Weights too large for any shift lose their scale, far beyond where the cap acts. */
	out->shift = max_t(s32, SUM_BITS - SBDPD_HEADROOM(band) - (s32)drop, 1);
}

static s16 modulator_weight(s32 weight)
{
	return (s16)sbdpd_round(weight, SBDPD_WEIGHT_BITS - 15 - SBDPD_MODULATOR_HEADROOM);
}

static void compile_modulator(struct sbdpd_program *program, const struct sbdpd_correction *in)
{
	struct sbdpd_modulator_program *out = &program->modulator;
	const struct sbdpd_band_terms *image = &in->band[SBDPD_IMAGE];

	program->active |= in->mask & SBDPD_MODULATOR_BANDS;
	out->taps = in->mask & BIT(SBDPD_IMAGE) ? image->count : 0;
	for (u32 t = 0; t < out->taps; t++) {
		s16 re = modulator_weight(image->term[t].weight.re);
		s16 im = modulator_weight(image->term[t].weight.im);

		out->delay[t] = (u8)image->term[t].delay;
		out->weight[t][0][0] = re;
		out->weight[t][0][1] = im;
		out->weight[t][1][0] = im;
		out->weight[t][1][1] = (s16)-re;
	}
	if (in->mask & BIT(SBDPD_LO)) {
		out->offset[0] = modulator_weight(in->band[SBDPD_LO].term[0].weight.re);
		out->offset[1] = modulator_weight(in->band[SBDPD_LO].term[0].weight.im);
	}
}

static void compile_peaks(struct sbdpd_program *program, const u32 *peak)
{
	u64 first = (u64)peak[0] * peak[0], both = first + (u64)peak[1] * peak[1];

	program->first_share = (s16)(both ? div64_u64(first * S16_MAX, both) : 0);
	for (u32 c = 0; c < SBDPD_PEAKS; c++) {
		u32 shift = 0;

		if (!peak[c])
			continue;
		while (peak[c] << shift <= 1 << 14)
			shift++;
		program->gain[c] = (s16)(((1 << 29) + (peak[c] << shift) / 2) / (peak[c] << shift));
		program->gain_shift[c] = shift;
	}
}

void sbdpd_program_compile(struct sbdpd_program *program, const struct sbdpd_plan *plan,
			   const struct sbdpd_correction *correction,
			   const struct sbdpd_pilot *pilot)
{
	memset(program, 0, sizeof(*program));
	program->cap = (s16)((correction->cap ?: SBDPD_MAX_CAP) * HALF_ROOT_2_Q15 >> 15);
	for (u32 band = 0; band < SBDPD_KERNEL_BANDS; band++) {
		struct sbdpd_band_program *out = &program->band[band];

		out->shift = 1;
		out->delay_samples = correction->band[band].delay_samples;
		if (correction->mask & BIT(band))
			compile_band(out, plan, &correction->band[band], band);
		if (out->taps)
			program->active |= BIT(band);
	}
	if (pilot && pilot->amplitude) {
		program->pilot = *pilot;
		program->active |= BIT(pilot->band);
	}
	compile_modulator(program, correction);
	compile_peaks(program, correction->peak);
}
