// SPDX-License-Identifier: GPL-2.0-only
/* Checks and views of corrections, and the fades and limits of the sub-bands beside the spurs. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include <sbdpd/error.h>

#include "engine/engine.h"
#include "ideal.h"
#include "setup.h"

#define SAMPLES	500

#define TERM(...) ((struct sbdpd_basis_term){ __VA_ARGS__ })

static struct sbdpd_plan standard(void)
{
	return ideal_plan(61.44e6, 32, 5e6, -5e6, 1.08e6, 1.08e6);
}

static struct sbdpd_plan single(void)
{
	return ideal_single(SBDPD_INPUT_SINGLE, 15.36e6, 8, 0, 1.08e6);
}

static void steady(struct ideal *ideal, struct sbdpd_plan plan, double amplitude)
{
	ideal_init(ideal, plan);
	ideal->tones = 1;
	for (unsigned int c = 0; c < sbdpd_plan_carriers(&plan); c++) {
		ideal->hz[c][0] = 0;
		ideal->amplitude[c][0] = amplitude;
	}
}

/* Whatever DAC sample @n holds besides the carriers. */
static double complex extra(const struct ideal *ideal, const int16_t *dac, size_t n)
{
	return ideal_sample(dac, n) -
	       ideal_carriers(ideal, ideal_time(ideal, n) - ideal->timing.split_samples);
}

static void check_fade(struct sbdpd_plan plan, unsigned int band, struct sbdpd_basis_term term)
{
	struct sbdpd_correction *correction;
	struct sbdpd_buffers all, rest;
	struct sbdpd_predistorter *pd;
	struct ideal ideal;
	uint64_t start;
	size_t ratio;
	double full;

	steady(&ideal, plan, 0.3);
	ratio = ideal.timing.ratio;
	correction = ideal_correction(&ideal, 1);
	all = ideal_buffers(&ideal, 0, SAMPLES);
	pd = ideal_engine(&ideal);
	sbdpd_predistorter_run(pd, &all, 201);
	ideal_add_term(correction, band, term, 0.05);
	ASSERT_EQ(sbdpd_predistorter_set_correction(pd, correction, NULL, &start), 0);
	rest = (struct sbdpd_buffers){
		.in = all.in + 201UL * sbdpd_plan_input_values(&plan),
		.dac = all.dac + 2 * ratio * 201,
	};
	sbdpd_predistorter_run(pd, &rest, SAMPLES - 201);

	full = cabs(extra(&ideal, all.dac, SAMPLES * ratio - 1));
	ASSERT_DOUBLE_GE(full, 0.014);
	for (size_t n = 100 * ratio; n < SAMPLES * ratio; n++) {
		double share = (ideal_time(&ideal, n) - (double)start) / SBDPD_FADE_SAMPLES;

		ASSERT_DOUBLE_LE(fabs(cabs(extra(&ideal, all.dac, n)) / full -
				      fmin(fmax(share, 0), 1)),
				 0.03);
	}
	sbdpd_predistorter_free(pd);
	sbdpd_correction_free(correction);
	ideal_free(&all);
}

TEST_F(unit, every_sub_band_fades_in_from_the_sample_that_is_reported)
{
	check_fade(standard(), SBDPD_IM1_LOWER, TERM(.near_power = 1, .delay = -1));
	check_fade(single(), SBDPD_IM1, TERM(.near_power = 3, .delay = 2, .lag = -4));
	check_fade(ideal_single(SBDPD_INPUT_WIDE, 61.44e6, 32, 3e6, 1.08e6), SBDPD_IM1, TERM());
	check_fade(single(), SBDPD_IMAGE, TERM(.delay = 3));
	check_fade(standard(), SBDPD_LO, TERM());
}

TEST_F(unit, an_update_keeps_the_slow_envelopes)
{
	struct sbdpd_correction *correction;
	struct sbdpd_buffers plain, updated, rest;
	struct sbdpd_predistorter *pd;
	struct ideal ideal;

	ideal_init(&ideal, single());
	correction = ideal_correction(&ideal, SAMPLES);
	ideal_add_term(correction, SBDPD_IM1, TERM(.smoothing = SBDPD_SMOOTHINGS), 0.2);
	plain = ideal_correct(&ideal, correction, SAMPLES, NULL);
	updated = ideal_buffers(&ideal, 0, SAMPLES);
	pd = ideal_engine(&ideal);
	ASSERT_EQ(sbdpd_predistorter_set_correction(pd, correction, NULL, NULL), 0);
	sbdpd_predistorter_run(pd, &updated, 200);
	ASSERT_EQ(sbdpd_predistorter_set_correction(pd, correction, NULL, NULL), 0);
	rest = (struct sbdpd_buffers){ .in = updated.in + 400, .dac = updated.dac + 400L * 8 };
	sbdpd_predistorter_run(pd, &rest, SAMPLES - 200);
	for (size_t n = 0; n < SAMPLES * 8UL; n++)
		ASSERT_DOUBLE_LE(cabs(ideal_sample(plain.dac, n) - ideal_sample(updated.dac, n)),
				 2e-4);
	sbdpd_predistorter_free(pd);
	sbdpd_correction_free(correction);
	ideal_free(&plain);
	ideal_free(&updated);
}

TEST_F(unit, no_weights_take_im1_past_the_cap)
{
	static const double sizes[] = { 3, 40, 2047 };

	for (size_t s = 0; s < ARRAY_SIZE(sizes); s++) {
		struct sbdpd_correction *correction;
		struct sbdpd_buffers out;
		struct sbdpd_clips clips;
		struct ideal ideal;

		/* At the DAC's own rate no filter follows the cap, so every sample shows it. */
		ideal_init(&ideal, single());
		correction = ideal_correction(&ideal, SAMPLES);
		sbdpd_correction_set_cap(correction, 32768 / 20);
		ideal_add_term(correction, SBDPD_IM1, TERM(.near_power = 1), sizes[s]);
		ideal_add_term(correction, SBDPD_IM1, TERM(.delay = -2), sizes[s] * I);
		ideal_add_term(correction, SBDPD_IM1, TERM(.delay = 5, .smoothing = 1), -sizes[s]);
		out = ideal_correct(&ideal, correction, SAMPLES, &clips);
		for (size_t n = 400; n < 8UL * SAMPLES; n++) {
			double most =
				fmax(cabs(ideal_carrier(&ideal, 0, ideal_time(&ideal, n + 2))),
				     cabs(ideal_carrier(&ideal, 0, ideal_time(&ideal, n - 5))));

			most = fmax(most, cabs(ideal_carrier(&ideal, 0, ideal_time(&ideal, n))));
			ASSERT_DOUBLE_LE(cabs(extra(&ideal, out.dac, n)), most / 20 + 2e-4);
		}
		ASSERT_DOUBLE_GE(clips.caps, SAMPLES);
		sbdpd_correction_free(correction);
		ideal_free(&out);
	}
}

TEST_F(unit, past_the_peak_im1_neither_grows_nor_turns)
{
	for (int step = 0; step < 8; step++) {
		double level = 0.1 * pow(10, step * 1.5 / 20);
		struct sbdpd_correction *correction;
		struct sbdpd_buffers out;
		struct ideal ideal;

		steady(&ideal, ideal_single(SBDPD_INPUT_SINGLE, 15.36e6, 8, 1e5, 1.08e6), level);
		correction = ideal_correction(&ideal, 1);
		sbdpd_correction_set_peak(correction, SBDPD_PEAK_OF_SUM, 3277);
		ideal_add_term(correction, SBDPD_IM1, TERM(.near_power = 1), 0.01);
		ideal_add_term(correction, SBDPD_IM1, TERM(.near_power = SBDPD_MAX_DEGREE), 0.01);
		ideal_add_term(correction, SBDPD_IM1, TERM(.smoothing = 1, .near_power = 2), 0.01);
		out = ideal_correct(&ideal, correction, 200, NULL);
		for (size_t n = 800; n < 1600; n++) {
			double complex added = extra(&ideal, out.dac, n) *
					       ideal_turn(&ideal, -1e5, ideal_time(&ideal, n));

			ASSERT_DOUBLE_LE(creal(added), 0.03 + 3e-4);
			ASSERT_DOUBLE_GE(creal(added), step < 2 ? 0.028 : 0);
			ASSERT_DOUBLE_LE(fabs(cimag(added)), step < 5 ? 3e-4 : 1e-3);
		}
		sbdpd_correction_free(correction);
		ideal_free(&out);
	}
}

TEST_F(unit, the_tail_pushes_the_latest_terms_out)
{
	struct sbdpd_plan plans[] = {
		standard(),
		standard(),
		ideal_single(SBDPD_INPUT_SINGLE, 30.72e6, 1, 0, 1.08e6),
		ideal_single(SBDPD_INPUT_SINGLE, 30.72e6, 16, 1e6, 0.1e6),
		ideal_single(SBDPD_INPUT_WIDE, 1e6, 5, 87500, 137000),
	};

	plans[1].input = SBDPD_INPUT_COMPOSITE;
	for (size_t p = 0; p < ARRAY_SIZE(plans); p++) {
		size_t each = sbdpd_plan_input_values(&plans[p]), signal = 100, end, last = 0;
		struct sbdpd_correction *correction;
		struct sbdpd_predistorter *pd;
		struct sbdpd_buffers out;
		struct ideal ideal;

		steady(&ideal, plans[p], 0.3);
		correction = ideal_correction(&ideal, 1);
		for (unsigned int band = 0; band < SBDPD_LO; band++)
			if (sbdpd_plan_subbands(&ideal.plan) & BIT(band))
				ideal_add_term(correction, band,
					       TERM(.delay = SBDPD_MAX_TERM_DELAY), 0.1);
		out = ideal_buffers(&ideal, 0, SAMPLES);
		memset((int16_t *)out.in + signal * each, 0,
		       (SAMPLES - signal) * each * sizeof(*out.in));
		pd = ideal_engine(&ideal);
		ASSERT_EQ(sbdpd_predistorter_set_correction(pd, correction, NULL, NULL), 0);
		sbdpd_predistorter_run(pd, &out, SAMPLES);
		for (size_t n = 0; n < SAMPLES * (size_t)ideal.timing.ratio; n++)
			if (ideal_sample(out.dac, n))
				last = n / ideal.timing.ratio;
		end = signal + ideal.timing.tail_samples;
		ASSERT_TRUE(last > signal && last < end)
			TH_LOG("plan %zu ends at %zu, and its tail at %zu", p, last, end);
		sbdpd_predistorter_free(pd);
		sbdpd_correction_free(correction);
		ideal_free(&out);
	}
}

static void check_refused(const struct ideal *ideal, struct sbdpd_correction *correction,
			  const char *cause)
{
	ASSERT_EQ(sbdpd_correction_check(correction, &ideal->plan, NULL), -EINVAL)
		TH_LOG("wanted \"%s\"", cause);
	ASSERT_CONTAINS(sbdpd_last_error(), cause);
	sbdpd_correction_free(correction);
}

TEST_F(unit, a_term_that_cannot_run_is_refused_with_its_cause)
{
	static const struct {
		unsigned int band;
		struct sbdpd_basis_term term;
		const char *cause;
	} cases[] = {
		{ SBDPD_IM1, { .near_power = 9 }, "im1: a term's powers" },
		{ SBDPD_IM1, { .far_power = 2 }, "im1: a term's powers" },
		{ SBDPD_IM1, { .smoothing = 5 }, "smoothing" },
		{ SBDPD_IM1, { .smoothing = 1, .near_power = 1 }, "smoothing" },
		{ SBDPD_IM1, { .smoothing = 1, .near_power = 4 }, "smoothing" },
		{ SBDPD_IM1, { .zero = { 0, 0, 1 } }, "out of range" },
		{ SBDPD_IM1, { .delay = 25 }, "later than 24" },
		{ SBDPD_IM1, { .delay = 20, .lag = 5 }, "later than 24" },
		{ SBDPD_IM1, { .delay = -5, .lag = 5 }, "earlier" },
		{ SBDPD_IM1, { .lag = -128 }, "earlier" },
		{ SBDPD_IM1_UPPER, { .near_power = 4, .far_power = 3 }, "im1+: a term's powers" },
		{ SBDPD_IM1_UPPER, { .near_power = 128, .far_power = 128 }, "powers" },
		{ SBDPD_IM1_LOWER, { .smoothing = 1, .near_power = 1, .far_power = 1 }, "im1-: " },
		{ SBDPD_IM3_UPPER, { .delay = -1 }, "im3+: a term is earlier" },
		{ SBDPD_IMAGE, { .delay = -1 }, "image: a term is earlier" },
		{ SBDPD_IMAGE, { .near_power = 2 }, "image: a term's powers" },
		{ SBDPD_LO, { .delay = 1 }, "lo: " },
	};
	struct ideal ideal;

	steady(&ideal, standard(), 0.3);
	for (size_t n = 0; n < ARRAY_SIZE(cases); n++) {
		struct sbdpd_correction *correction = ideal_correction(&ideal, 1);

		ideal_add_term(correction, cases[n].band, cases[n].term, 0.01);
		check_refused(&ideal, correction, cases[n].cause);
	}
}

/* Terms at @count delays, @apart from one to the next. */
static struct sbdpd_correction *row_of(const struct ideal *ideal, unsigned int band, int count,
				       int apart, double complex weight)
{
	struct sbdpd_correction *correction = ideal_correction(ideal, 1);

	for (int n = 0; n < count; n++)
		ideal_add_term(correction, band, TERM(.delay = (int8_t)(n * apart)), weight);
	return correction;
}

TEST_F(unit, terms_that_cannot_run_together_are_refused_with_their_cause)
{
	struct sbdpd_correction *correction;
	struct ideal pair, one;

	steady(&pair, standard(), 0.3);
	steady(&one, single(), 0.3);
	check_refused(&one, row_of(&one, SBDPD_IM1, 2, 0, 0.01), "twice");
	check_refused(&one, row_of(&one, SBDPD_LO, 2, 0, 0.01), "twice");
	check_refused(&one, row_of(&one, SBDPD_IM1, SBDPD_MAX_BAND_TAPS + 1, 1, 0.01), "16 taps");
	check_refused(&one, row_of(&one, SBDPD_IMAGE, 4, 1, 0.01), "image 3 terms");
	check_refused(&one, row_of(&one, SBDPD_IMAGE, 3, 1, 0.03 - 0.012 * I), "less than 1/8");
	check_refused(&one, row_of(&one, SBDPD_LO, 1, 0, -2048), "less than 1/8");
	check_refused(&one, row_of(&one, SBDPD_IM1_UPPER, 1, 0, 0.01), "one carrier has only");
	check_refused(&one, row_of(&one, SBDPD_IM3_LOWER, 1, 0, 0.01), "one carrier has only");

	correction = row_of(&pair, SBDPD_IM1_UPPER, 0, 0, 0);
	ideal_add_term(correction, SBDPD_IM1_UPPER, TERM(.near_power = 8), 0.01);
	ideal_add_term(correction, SBDPD_IM1_UPPER, TERM(.near_power = 1), 0.01);
	check_refused(&pair, correction, "powers");
	correction = row_of(&one, SBDPD_IM1, 1, 0, 0.01);
	sbdpd_correction_set_peak(correction, SBDPD_PEAK_OF_SUM, 0);
	check_refused(&one, correction, "the carriers' sum");
	correction = row_of(&one, SBDPD_IM1, 1, 0, 0.01);
	sbdpd_correction_set_mask(correction, BIT(SBDPD_LO));
	check_refused(&one, correction, "lo: a sub-band that is on has no");
}

static void check_overflows(const struct sbdpd_coeffs *from, unsigned int band,
			    struct sbdpd_basis_term term)
{
	struct sbdpd_correction *correction = sbdpd_correction_new(NULL);
	struct sbdpd_coeffs view = *from;

	ASSERT_EQ(sbdpd_correction_set_coeffs(correction, from), 0);
	ideal_add_term(correction, band, term, 0.01);
	sbdpd_correction_set_mask(correction, from->mask);
	ASSERT_EQ(sbdpd_correction_get_coeffs(correction, &view), -EOVERFLOW);
	ASSERT_FALSE(memcmp(&view, from, sizeof(view)));
	sbdpd_correction_free(correction);
}

TEST_F(unit, the_view_comes_back_whole_or_not_at_all)
{
	struct sbdpd_correction *correction = sbdpd_correction_new(NULL);
	struct sbdpd_coeffs view;
	struct ideal ideal;

	ideal_init(&ideal, standard());
	for (unsigned int n = 0; n < 200; n++) {
		unsigned int band = n % SBDPD_BANDS;

		ideal_add_band(&ideal, band,
			       SBDPD_MAX_ORDER - 2 * (n / 10 % (6 - SBDPD_BAND_K(band))),
			       1 + n / 50, n % 7 ? 2000 : 0);
		ideal.coeffs.band[band].delay_samples = (int)(n % 5) - 2;
		ideal.coeffs.mask ^= n;
		ideal.coeffs.cap = n;
		ASSERT_EQ(sbdpd_correction_set_coeffs(correction, &ideal.coeffs), 0);
		memset(&view, 0xff, sizeof(view));
		ASSERT_EQ(sbdpd_correction_get_coeffs(correction, &view), 0);
		ASSERT_FALSE(memcmp(&view, &ideal.coeffs, sizeof(view)));
	}
	sbdpd_correction_free(correction);

	ideal_init(&ideal, standard());
	ideal_add_band(&ideal, SBDPD_IM3_UPPER, 5, 2, 0.1);
	for (unsigned int band = SBDPD_BANDS; band < SBDPD_SUBBANDS; band++)
		check_overflows(&ideal.coeffs, band, TERM());
	check_overflows(&ideal.coeffs, SBDPD_IM3_UPPER, TERM(.delay = SBDPD_MAX_TAPS));
	check_overflows(&ideal.coeffs, SBDPD_IM3_UPPER, TERM(.lag = 1));
	check_overflows(&ideal.coeffs, SBDPD_IM3_UPPER, TERM(.far_power = 1));
	check_overflows(&ideal.coeffs, SBDPD_IM3_UPPER, TERM(.smoothing = 1));
	check_overflows(&ideal.coeffs, SBDPD_IM5_LOWER, TERM(.near_power = 8));
}

TEST_F(unit, the_spurs_of_a_plan_without_a_carrier_rate_can_be_asked_for)
{
	struct sbdpd_plan plan = standard();

	plan.carrier_rate_hz = 0;
	ASSERT_EQ(sbdpd_plan_bands(&plan), BIT(SBDPD_IM7_UPPER) - 1);
}

/* No figure is held against a clock: only that there is one, or else an error. */
TEST_F(unit, the_share_of_a_cpu_is_given_only_for_what_can_run)
{
	struct sbdpd_correction *correction;
	struct ideal ideal;
	double share;

	steady(&ideal, single(), 0.3);
	correction = row_of(&ideal, SBDPD_IM1, 3, 1, 0.01);
	share = sbdpd_correction_cpu_share(correction, &ideal.plan);
	TH_LOG("%.4f", share);
	ASSERT_TRUE(share > 0 && isfinite(share));
	sbdpd_correction_set_mask(correction, BIT(SBDPD_LO));
	ASSERT_TRUE(sbdpd_correction_cpu_share(correction, &ideal.plan) == -EINVAL);
	ideal.plan.dac_rate_hz = 0;
	ASSERT_TRUE(sbdpd_correction_cpu_share(correction, &ideal.plan) == -EINVAL);
	ASSERT_CONTAINS(sbdpd_last_error(), "DAC rate");
	sbdpd_correction_free(correction);
}

TEST_HARNESS_MAIN
