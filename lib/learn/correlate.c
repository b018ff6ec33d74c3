// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The search runs on sums of a few samples, at a rate near the sub-band's width. Spurs come
 * in spikes, so each delay's correlation is held against its own variance under chance, the
 * correlation of the two envelopes.
 */
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/fft.h"
#include "dsp/vector.h"
#include "learn/correlate.h"

/* A peak must be this many times the mean. Chance passes it once in 10^13 delays. */
#define THRESHOLD	30
/* A pattern's spikes are held to 1 / sqrt() of this times its size, or a few would be all. */
#define SOFTNESS	0.5f
#define SPIKE_SOFTNESS	10
/*
 * Tones match at every delay, so no peak stands out. Then the best match counts, if it explains
 * this share of the observation.
 */
#define COHERENCE	0.2
#define LEAST_MEAN	0.7
#define MIN_OVERLAP	256
#define MIN_SUMS	96
#define BLOCKS		64

/* A waveform's spectrum, and its envelope's. */
struct spectra {
	float complex *wave;
	float complex *envelope;
};

struct correlator {
	struct sbdpd_fft *fft;
	size_t size;
	size_t step;
	ssize_t min_lag;
	ssize_t max_lag;
	struct spectra observed;
	struct spectra pattern;
	float complex *work;
	double best_score;
	struct sbdpd_match best;
};

static void transform(struct correlator *c, struct spectra *to, const float complex *x,
		      size_t count, float softness)
{
	float gain = (float)(1 / sqrt(sbdpd_mean_power(x, count) + 1e-60));

	memset(to->wave, 0, c->size * sizeof(*to->wave));
	for (size_t i = 0; i < count / c->step; i++) {
		float complex sum = 0;

		for (size_t n = i * c->step; n < (i + 1) * c->step; n++)
			sum += x[n];
		sum *= gain / (float)c->step;
		to->wave[i] = sum / sqrtf(1 + softness * sbdpd_norm(sum));
	}
	for (size_t i = 0; i < c->size; i++)
		to->envelope[i] = sbdpd_norm(to->wave[i]);
	sbdpd_fft_forward(c->fft, to->wave, to->wave);
	sbdpd_fft_forward(c->fft, to->envelope, to->envelope);
}

/* Leaves each delay's variance under chance, inverted, in place of the pattern's envelope. */
static void take_pattern(struct correlator *c, const float complex *pattern, size_t count)
{
	float complex *chance = c->pattern.envelope;
	float least;

	transform(c, &c->pattern, pattern, count, SOFTNESS);
	for (size_t i = 0; i < c->size; i++)
		chance[i] = c->observed.envelope[i] * conjf(chance[i]);
	sbdpd_fft_inverse(c->fft, chance, chance);
	least = (float)(1e-3 * sqrt(sbdpd_peak_power(chance, c->size))) + 1e-30f;
	for (size_t i = 0; i < c->size; i++)
		chance[i] = 1 / (fabsf(crealf(chance[i])) + least);
}

/* Correlates with the observation moved down by @bins. Returns the peak over the mean. */
static double correlate(struct correlator *c, ssize_t bins, struct sbdpd_match *match)
{
	ssize_t size = (ssize_t)c->size, from = (bins % size + size) % size;
	double sum = 1e-30;
	float best = 0;

	for (ssize_t i = 0; i < size; i++) {
		c->work[i] = c->observed.wave[from] * conjf(c->pattern.wave[i]);
		from = from + 1 < size ? from + 1 : 0;
	}
	sbdpd_fft_inverse(c->fft, c->work, c->work);
	for (ssize_t lag = c->min_lag; lag <= c->max_lag; lag++) {
		ssize_t i = lag < 0 ? lag + size : lag;
		float score = sbdpd_norm(c->work[i]) * crealf(c->pattern.envelope[i]);

		sum += score;
		if (score > best) {
			best = score;
			match->lag = lag * (ssize_t)c->step;
		}
	}
	if (best > c->best_score) {
		c->best_score = best;
		c->best = *match;
	}
	/* Tones that are off frequency cancel, and leave a mean far below what chance would. */
	return best / fmax(sum / (double)(c->max_lag - c->min_lag + 1), LEAST_MEAN);
}

/* Tries offsets half a cycle apart, from the expected one outwards. */
static bool scan(struct correlator *c, struct sbdpd_match *match,
		 const struct sbdpd_narrowband *wave, const struct sbdpd_search *search)
{
	double bin_hz = wave->rate_hz / (double)(c->step * c->size);
	double step_hz = fmax(wave->rate_hz / 2 / fmin((double)wave->count, (double)search->count),
			      bin_hz);
	int steps = (int)ceil(search->span_hz / step_hz);

	for (int i = 0; i <= 2 * steps; i++) {
		int away = i & 1 ? (i + 1) / 2 : -i / 2;

		match->offset_hz = search->offset_hz + away * step_hz;
		if (correlate(c, lround(match->offset_hz / bin_hz), match) > THRESHOLD)
			return true;
	}
	return false;
}

static int find_lag(struct sbdpd_match *match, const struct sbdpd_narrowband *wave,
		    const struct sbdpd_search *search)
{
	size_t step = (size_t)fmax(wave->rate_hz / (0.75 * wave->width_hz), 1);
	size_t observed = wave->count / step, known = search->count / step;
	size_t overlap = (observed < known ? observed : known) / 4;
	struct correlator c = {
		.size = sbdpd_fft_fast_size(observed + known - overlap + 1),
		.step = step,
		.min_lag = -(ssize_t)(known - overlap),
		.max_lag = (ssize_t)(observed - overlap),
	};
	int found = 0;

	if (4 * overlap < MIN_SUMS)
		return 0;
	c.fft = sbdpd_fft_new(c.size);
	c.work = calloc(5 * c.size, sizeof(*c.work));
	if (c.fft && c.work) {
		c.observed = (struct spectra){ c.work + c.size, c.work + 2 * c.size };
		c.pattern = (struct spectra){ c.work + 3 * c.size, c.work + 4 * c.size };
	} else {
		found = sbdpd_no_memory();
	}
	/* What saturation leaves of a spur can be one spike, which the second round holds down. */
	for (int round = 0; round < 2 && !found; round++) {
		transform(&c, &c.observed, wave->y, wave->count, round ? SPIKE_SOFTNESS : 0);
		for (int i = 0; i < SBDPD_SEARCH_PATTERNS && search->pattern[i] && !found; i++) {
			take_pattern(&c, search->pattern[i], search->count);
			found = scan(&c, match, wave, search);
		}
		if (!found && c.best_score > fmax(COHERENCE * 4 * (double)overlap, THRESHOLD)) {
			*match = c.best;
			found = 1;
		}
	}
	match->slack = step + 1;
	sbdpd_fft_free(c.fft);
	free(c.work);
	return found;
}

/* A stretch of the overlap: its correlation, the pattern's energy, and the former's variance. */
struct part {
	double complex sum;
	double energy;
	double chance;
};

static void correlate_blocks(struct part *block, const struct sbdpd_match *match,
			     const struct sbdpd_narrowband *wave, const float complex *pattern)
{
	double complex turn = cexp(-2 * M_PI * I * match->offset_hz / wave->rate_hz), phasor = 1;
	size_t length = match->count / BLOCKS;
	const float complex *y = wave->y;

	for (size_t i = 0; i < BLOCKS; i++) {
		size_t first = match->first + i * length;

		block[i] = (struct part){ 0 };
		for (size_t n = first; n < first + length; n++) {
			float complex product = y[(ssize_t)n + match->lag] * conjf(pattern[n]);

			block[i].sum += product * phasor;
			phasor *= turn;
			block[i].energy += sbdpd_norm(pattern[n]);
			block[i].chance += sbdpd_norm(product);
		}
	}
}

static double strength_at(const struct part *block, double cycles)
{
	double complex turn = cexp(-2 * M_PI * I * cycles / BLOCKS), phasor = 1, sum = 0;
	double chance = 1e-60;

	for (int i = 0; i < BLOCKS; i++, phasor *= turn) {
		sum += block[i].sum * phasor;
		chance += block[i].chance;
	}
	return cabs(sum) / sqrt(chance);
}

/* Moves @cycles, the turns over the whole overlap, to the strongest. Returns that strength. */
static double find_cycles(const struct part *block, double *cycles)
{
	double best = 0, span = 12;

	for (int round = 0; round < 3; round++) {
		double centre = *cycles;

		for (int i = -48; i <= 48; i++) {
			double strength = strength_at(block, centre + span * i / 48);

			if (strength > best) {
				best = strength;
				*cycles = centre + span * i / 48;
			}
		}
		span /= 48;
	}
	return best;
}

static struct part between(const struct part *upto, int from, int to)
{
	return (struct part){ upto[to].sum - upto[from].sum, upto[to].energy - upto[from].energy,
			      upto[to].chance - upto[from].chance };
}

/* Whether the pattern, which @good shows, is beyond doubt missing from @rest. */
static bool is_lost(struct part good, struct part rest)
{
	double complex gain, seen;
	double variance;

	if (rest.energy < 0.02 * good.energy)
		return false;
	gain = good.sum / good.energy;
	seen = rest.sum / rest.energy;
	variance = good.chance / pow(good.energy, 2) + rest.chance / pow(rest.energy, 2);
	return creal(seen / gain) < 0.3 && pow(cabs(gain - seen), 2) > 50 * variance;
}

/* Samples that were dropped or put in, with no flag to say so, leave one side misaligned. */
static void cut_at_gap(struct sbdpd_match *match, const struct part *block, double cycles)
{
	size_t length = match->count / BLOCKS;
	struct part upto[BLOCKS + 1] = { 0 };
	int first = 0, end = BLOCKS;
	struct part good;
	double best = 0;

	for (int i = 0; i < BLOCKS; i++)
		upto[i + 1] = (struct part){
			upto[i].sum + block[i].sum * cexp(-2 * M_PI * I * cycles * i / BLOCKS),
			upto[i].energy + block[i].energy, upto[i].chance + block[i].chance };
	for (int from = 0; from < BLOCKS; from++) {
		for (int to = from + 8; to <= BLOCKS; to++) {
			struct part part = between(upto, from, to);
			double fit = creal(part.sum * conj(part.sum)) / (part.energy + 1e-30);

			if (fit > best) {
				best = fit;
				first = from;
				end = to;
			}
		}
	}
	good = between(upto, first, end);
	first = is_lost(good, between(upto, 0, first)) ? first + 1 : 0;
	if (is_lost(good, between(upto, end, BLOCKS)))
		match->count = (size_t)(end - 1) * length;
	match->first += (size_t)first * length;
	match->count -= (size_t)first * length;
}

static void refine(struct sbdpd_match *match, const struct sbdpd_narrowband *wave,
		   const struct sbdpd_search *search)
{
	size_t length = match->count / BLOCKS;
	double span_s = (double)(length * BLOCKS) / wave->rate_hz;
	struct part block[BLOCKS], best_block[BLOCKS] = { 0 };
	double best = -1, best_cycles = 0;

	for (int i = 0; i < SBDPD_SEARCH_PATTERNS && search->pattern[i]; i++) {
		double cycles = 0, strength;

		correlate_blocks(block, match, wave, search->pattern[i]);
		strength = find_cycles(block, &cycles);
		if (i && strength <= best)
			continue;
		best = strength;
		best_cycles = cycles;
		match->pattern = search->pattern[i];
		memcpy(best_block, block, sizeof(block));
	}
	match->offset_hz += best_cycles / span_s;
	cut_at_gap(match, best_block, best_cycles);
}

int sbdpd_find_pattern(struct sbdpd_match *match, const struct sbdpd_narrowband *wave,
		       const struct sbdpd_search *search)
{
	int found = find_lag(match, wave, search);
	ssize_t end;
	size_t whole;

	if (found <= 0)
		return found;
	end = (ssize_t)wave->count - match->lag;
	match->first = match->lag < 0 ? (size_t)-match->lag : 0;
	whole = ((size_t)end < search->count ? (size_t)end : search->count) - match->first;
	match->count = whole;
	refine(match, wave, search);
	match->has_gap = match->count < whole;
	/* The misaligned side blurred the frequency. */
	if (match->has_gap && match->count >= MIN_OVERLAP)
		refine(match, wave, search);
	return match->count >= MIN_OVERLAP;
}
