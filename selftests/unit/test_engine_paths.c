// SPDX-License-Identifier: GPL-2.0-only
/*
 * For random plans, corrections, updates and input up to full scale, the bytes depend
 * neither on the path nor on how the input is cut. $SBDPD_TRIALS sets how many are tried.
 */
#include <stdlib.h>
#include <string.h>

#include <sbdpd/error.h>

#include "engine/engine.h"
#include "ideal.h"
#include "setup.h"

#define UPDATES		3
#define SAMPLES		(UPDATES * SPELL)
#define SPELL		(SBDPD_FADE_SAMPLES + 11UL)
#define ANY_ISA		SBDPD_ISAS

struct trial {
	struct ideal ideal;
	struct sbdpd_correction correction[UPDATES];
	struct sbdpd_pilot pilot[UPDATES];
	uint64_t first;
	unsigned short seed[3];
};

static uint32_t below(unsigned short *seed, uint32_t limit)
{
	return (uint32_t)(erand48(seed) * limit);
}

static struct sbdpd_plan random_plan(unsigned short *seed)
{
	struct sbdpd_plan plan;

	do {
		uint32_t ratio = 1 + below(seed, below(seed, 8) ? 40 : SBDPD_MAX_RATIO);
		double reach_hz = 1e6 * ratio / (2 + below(seed, 24));
		double first_hz = reach_hz * (2 * erand48(seed) - 1);

		plan = ideal_plan(1e6 * ratio, ratio, first_hz,
				  below(seed, 2) ? -first_hz : reach_hz * (2 * erand48(seed) - 1),
				  0.95e6 * erand48(seed), 0.95e6 * erand48(seed) * erand48(seed));
		plan.input = below(seed, 5) ? SBDPD_INPUT_CARRIERS : SBDPD_INPUT_COMPOSITE;
		plan.separate = below(seed, 4) ? 0 : below(seed, SBDPD_MASK_ALL);
		if (!below(seed, 3))
			plan = ideal_single(SBDPD_INPUT_SINGLE + below(seed, 2), 1e6 * ratio, ratio,
					    below(seed, 2) * first_hz,
					    plan.width_hz[below(seed, 2)]);
	} while (sbdpd_plan_check(&plan, 0));
	return plan;
}

static int8_t random_delay(unsigned short *seed, int lead)
{
	return (int8_t)((int)below(seed, lead + 1 + (below(seed, 4) ? 3 : SBDPD_MAX_TERM_DELAY)) -
			lead);
}

static double complex random_weight(unsigned short *seed, double size)
{
	return size * CMPLX(2 * erand48(seed) - 1, 2 * erand48(seed) - 1);
}

/* One tap's terms, with even powers, any powers, or low-passed envelopes. */
static void add_random_tap(struct trial *trial, struct sbdpd_correction *correction,
			   unsigned int band, unsigned int stride, double size)
{
	int lead = (int)sbdpd_band_lead(&trial->ideal.plan, band);
	unsigned short *seed = trial->seed;
	unsigned int most = stride == 1 && band != SBDPD_IM1 ? SBDPD_MAX_ODD_DEGREE :
							       SBDPD_MAX_DEGREE;
	struct sbdpd_basis_term term = { .delay = random_delay(seed, lead) };
	struct sbdpd_band_terms *terms = &correction->band[band];
	bool smoothed = !below(seed, 4);

	term.lag = (int8_t)(below(seed, 3) ? 0 : random_delay(seed, lead) - term.delay);
	most = smoothed ? 2 : below(seed, most + 1);
	stride = smoothed ? 2 : stride;
	for (unsigned int left = 1 + below(seed, 8); left; left--) {
		unsigned int degree = below(seed, most / stride + 1);
		bool fresh = true;

		term.smoothing = smoothed ? 1 + below(seed, SBDPD_SMOOTHINGS) : 0;
		term.far_power = band == SBDPD_IM1 ? 0 : stride * below(seed, degree + 1);
		term.near_power = stride * degree - term.far_power;
		for (u32 n = 0; n < terms->count; n++)
			fresh &= !!memcmp(&terms->term[n], &term, offsetof(typeof(term), weight));
		if (fresh)
			ideal_add_term(correction, band, term, random_weight(seed, size));
	}
}

static void add_random_band(struct trial *trial, struct sbdpd_correction *correction,
			    unsigned int band)
{
	static const double sizes[] = { 1e-5, 0.01, 0.2, 5, 2047 };
	unsigned short *seed = trial->seed;
	unsigned int stride = 1 + below(seed, 2), taps = 1 + below(seed, below(seed, 4) ? 4 : 16);
	double size = sizes[below(seed, ARRAY_SIZE(sizes))];

	if (band >= SBDPD_IMAGE) {
		taps = band == SBDPD_LO ? 1 : 1 + below(seed, SBDPD_MAX_IMAGE_TERMS);
		for (unsigned int t = 0; t < taps; t++) {
			struct sbdpd_basis_term term = {};

			if (band == SBDPD_IMAGE)
				term.delay = (int8_t)(8 * t + !!t + below(seed, 8));
			ideal_add_term(correction, band, term, random_weight(seed, 0.062 / taps));
		}
		return;
	}
	while (taps--)
		add_random_tap(trial, correction, band, stride, size);
	if (trial->ideal.plan.separate & 1U << band)
		correction->band[band].delay_samples =
			(int)below(seed, 2 * SBDPD_MAX_DELAY + 1) - SBDPD_MAX_DELAY;
}

static void random_update(struct trial *trial, unsigned int update)
{
	struct sbdpd_correction *correction = &trial->correction[update];
	uint32_t reach = sbdpd_plan_subbands(&trial->ideal.plan);
	unsigned int pilot_band = below(trial->seed, 4);
	unsigned short *seed = trial->seed;

	correction->cap = below(seed, 2) * below(seed, SBDPD_MAX_CAP);
	for (unsigned int c = 0; c < SBDPD_PEAKS; c++)
		correction->peak[c] = 16 + below(seed, 65520 >> below(seed, 6));
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (reach & 1U << band && below(seed, band == SBDPD_IM1 ? 4 : 2))
			add_random_band(trial, correction, band);
	trial->pilot[update] = (struct sbdpd_pilot){ .band = pilot_band, .seed = update };
	if (reach & 1U << pilot_band)
		trial->pilot[update].amplitude = below(seed, SBDPD_MAX_PILOT + 1);
}

/* Stretches of noise at every level, of the two rails, and of the lower rail alone. */
static struct sbdpd_buffers random_input(const struct trial *trial)
{
	struct sbdpd_buffers buffers = ideal_buffers(&trial->ideal, 0, SAMPLES);
	size_t each = sbdpd_plan_input_values(&trial->ideal.plan);
	int16_t *in = (int16_t *)buffers.in;
	unsigned short seed[3];
	unsigned int kind = 0;

	memcpy(seed, trial->seed, sizeof(seed));
	for (size_t n = 0; n < each * SAMPLES; n++) {
		int noise = (int)below(seed, 65536) - 32768;

		if (!(n % (each * 30)))
			kind = below(seed, 8);
		if (kind < 6)
			in[n] = (int16_t)(noise >> kind);
		else
			in[n] = kind == 6 && noise > 0 ? INT16_MAX : INT16_MIN;
	}
	return buffers;
}

static void run_part(struct sbdpd_predistorter *pd, const struct ideal *ideal,
		     struct sbdpd_buffers part, size_t first, size_t samples)
{
	part.in += first * sbdpd_plan_input_values(&ideal->plan);
	part.dac += 2 * first * ideal->timing.ratio;
	part.carriers += 4 * first;
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (part.separate[band])
			part.separate[band] += 2 * first * ideal->plan.oversampling[band / 2];
	sbdpd_predistorter_run(pd, &part, samples);
}

/* With ANY_ISA, the input is cut at random and the path changes at each cut. */
static struct sbdpd_clips play(struct trial *trial, struct sbdpd_predistorter *pd, uint32_t isa,
			       const struct sbdpd_buffers *buffers)
{
	struct sbdpd_clips before = sbdpd_predistorter_clips(pd), after;
	unsigned short seed[3] = { trial->seed[1], 1, 2 };

	sbdpd_predistorter_seek(pd, trial->first);
	for (size_t update = 0; update < UPDATES; update++) {
		ASSERT_FALSE(sbdpd_predistorter_set_correction(pd, &trial->correction[update],
							       &trial->pilot[update], NULL))
			TH_LOG("%s", sbdpd_last_error());
		for (size_t done = 0, samples = SPELL; done < SPELL; done += samples) {
			if (isa == ANY_ISA)
				samples = 1 + below(seed, (SPELL - done) >> below(seed, 4));
			sbdpd_predistorter_set_isa(pd, isa == ANY_ISA ? below(seed, ANY_ISA) : isa);
			run_part(pd, &trial->ideal, *buffers, update * SPELL + done, samples);
		}
	}
	after = sbdpd_predistorter_clips(pd);
	return (struct sbdpd_clips){ after.saturations - before.saturations,
				     after.caps - before.caps };
}

static bool same(const struct ideal *ideal, const struct sbdpd_buffers *a,
		 const struct sbdpd_buffers *b)
{
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (a->separate[band] && memcmp(a->separate[band], b->separate[band],
						4 * SAMPLES * ideal->plan.oversampling[band / 2]))
			return false;
	return !memcmp(a->dac, b->dac, 4 * SAMPLES * ideal->timing.ratio) &&
	       !memcmp(a->carriers, b->carriers, 8 * SAMPLES);
}

static void compare(unsigned int number, int isa)
{
	struct trial trial = { .seed = { 0x330e, number, isa } };
	struct sbdpd_clips want_clips, clips;
	struct sbdpd_buffers want, got;
	struct sbdpd_predistorter *pd;
	double want_db, excess_db;
	uint64_t over_peak;

	ideal_init(&trial.ideal, random_plan(trial.seed));
	trial.ideal.tones = 0;
	trial.first = below(trial.seed, 2) ? 0 : (1ULL << 32) - below(trial.seed, SAMPLES);
	for (unsigned int update = 0; update < UPDATES; update++)
		random_update(&trial, update);
	want = random_input(&trial);
	got = random_input(&trial);

	/* One engine serves both runs, so a seek that forgot too little would show too. */
	pd = ideal_engine(&trial.ideal);
	want_clips = play(&trial, pd, SBDPD_ISA_SCALAR, &want);
	over_peak = sbdpd_predistorter_over_peak(pd, &want_db);
	clips = play(&trial, pd, isa, &got);
	ASSERT_TRUE(same(&trial.ideal, &want, &got))
		TH_LOG("trial %u differs", number);
	ASSERT_EQ(clips.saturations, want_clips.saturations);
	ASSERT_EQ(clips.caps, want_clips.caps);
	ASSERT_EQ(sbdpd_predistorter_over_peak(pd, &excess_db), 2 * over_peak);
	ASSERT_TRUE(excess_db == want_db);
	sbdpd_predistorter_free(pd);
	ideal_free(&want);
	ideal_free(&got);
}

FIXTURE(path) {
	struct test_folder folder;
};

FIXTURE_VARIANT(path) {
	int isa;
};

FIXTURE_VARIANT_ADD(path, avx2) {
	.isa = SBDPD_ISA_AVX2,
};

FIXTURE_VARIANT_ADD(path, avx512) {
	.isa = SBDPD_ISA_AVX512,
};

FIXTURE_VARIANT_ADD(path, neon) {
	.isa = SBDPD_ISA_NEON,
};

FIXTURE_VARIANT_ADD(path, changing_at_random_cuts) {
	.isa = ANY_ISA,
};

FIXTURE_SETUP(path)
{
	test_begin(_metadata, &self->folder);
}

FIXTURE_TEARDOWN(path)
{
	test_end(_metadata, &self->folder);
}

TEST_F(path, equals_scalar)
{
	const char *trials = getenv("SBDPD_TRIALS");

	if (variant->isa != ANY_ISA && !sbdpd_isa_usable(variant->isa))
		SKIP(return, "this CPU lacks the path");
	for (unsigned long n = trials ? strtoul(trials, NULL, 10) : 100; n; n--)
		compare(n, variant->isa);
}

TEST_HARNESS_MAIN
