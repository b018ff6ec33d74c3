// SPDX-License-Identifier: GPL-2.0-only
/* The sub-bands and terms of <sbdpd/terms.h> against their definition in double precision. */
#include <math.h>
#include <stdlib.h>

#include "dsp/fft.h"
#include "engine/engine.h"
#include "ideal.h"
#include "setup.h"

#define SAMPLES	700
#define BINS	2048

#define TERM(...) ((struct sbdpd_basis_term){ __VA_ARGS__ })

static double decibels(double ratio)
{
	return 10 * log10(ratio);
}

static struct sbdpd_plan composite(struct sbdpd_plan plan)
{
	plan.input = SBDPD_INPUT_COMPOSITE;
	return plan;
}

/* The first DAC sample that the carriers' sudden start has no bearing on. */
static size_t settled(const struct ideal *ideal)
{
	return (ideal->timing.tail_samples + SBDPD_MAX_TERM_DELAY) * (size_t)ideal->timing.ratio;
}

/* What @correction adds to the output beyond what it should add, against the latter. */
static double injection_error_db(const struct ideal *ideal,
				 const struct sbdpd_correction *correction, size_t samples)
{
	struct sbdpd_buffers on = ideal_correct(ideal, correction, samples, NULL);
	double complex *want = ideal_output(ideal, correction, samples);
	struct sbdpd_buffers off = ideal_run(ideal, samples);
	double error = 0, power = 0;

	for (size_t n = settled(ideal); n < samples * ideal->timing.ratio; n++) {
		double time = ideal_time(ideal, n) - ideal->timing.split_samples;
		double complex added = want[n] - ideal_carriers(ideal, time);

		error += ideal_power(ideal_sample(on.dac, n) - ideal_sample(off.dac, n) - added);
		power += ideal_power(added);
	}
	ideal_free(&on);
	ideal_free(&off);
	free(want);
	return decibels(error / power);
}

/* A steady line under each carrier keeps it from zero, so that neither cusps nor the cap matter. */
static void keep_from_zero(struct ideal *ideal)
{
	for (unsigned int c = 0; c < sbdpd_plan_carriers(&ideal->plan); c++) {
		for (unsigned int t = 0; t < IDEAL_TONES; t++) {
			ideal->hz[c][t] /= 2;
			ideal->amplitude[c][t] /= 2;
		}
		ideal->amplitude[c][IDEAL_TONES / 2] = c ? 0.25 : 0.35;
	}
}

static void check_kinds(struct sbdpd_plan plan, unsigned int band)
{
	const struct sbdpd_basis_term kinds[] = {
		{},
		{ .near_power = 1 },
		{ .near_power = 2, .delay = 1 },
		{ .near_power = 7, .delay = -SBDPD_MAX_LEAD },
		{ .near_power = SBDPD_MAX_DEGREE, .delay = SBDPD_MAX_TERM_DELAY },
		{ .far_power = 1 },
		{ .near_power = 1, .far_power = 2, .delay = 2 },
		{ .near_power = 3, .far_power = 3 },
		{ .near_power = 2, .far_power = 6 },
		{ .near_power = 2, .lag = SBDPD_MAX_TERM_DELAY },
		{ .near_power = 3, .delay = 9, .lag = -9 - SBDPD_MAX_LEAD },
		{ .smoothing = 1 },
		{ .smoothing = 2, .near_power = 2, .delay = 1 },
		{ .smoothing = 3, .far_power = 2 },
		{ .smoothing = 3, .lag = 3 },
		{ .smoothing = 4, .near_power = 2 },
	};
	double worst = -INFINITY;
	struct ideal ideal;
	size_t samples;
	int lead;

	ideal_init(&ideal, plan);
	keep_from_zero(&ideal);
	if (band == SBDPD_IM1)
		ideal.amplitude[1][IDEAL_TONES / 2] /= 4;
	samples = settled(&ideal) / ideal.timing.ratio + 100;
	lead = (int)sbdpd_band_lead(&ideal.plan, band);
	for (size_t k = 0; k < ARRAY_SIZE(kinds); k++) {
		struct sbdpd_correction *correction;
		struct sbdpd_basis_term term = kinds[k];
		double error;

		if (band == SBDPD_IM1) {
			term.near_power += term.far_power;
			term.far_power = 0;
		} else if (term.near_power & 1) {
			term.near_power = (uint8_t)fmin(term.near_power, SBDPD_MAX_ODD_DEGREE - 1);
		}
		term.delay = (int8_t)fmax(term.delay, -lead);
		term.lag = (int8_t)fmax(term.lag, -lead - term.delay);
		correction = ideal_correction(&ideal, samples);
		ideal_add_term(correction, band, term, 0.05 * cexp(I * (double)k));
		error = injection_error_db(&ideal, correction, samples);
		ASSERT_TRUE(error <= -42)
			TH_LOG("kind %zu in %s: %.1f dB", k, sbdpd_subband_name(band), error);
		worst = fmax(worst, error);
		sbdpd_correction_free(correction);
	}
	TH_LOG("%s at %u of %u, lead %d: %.1f dB", sbdpd_subband_name(band),
	       sbdpd_plan_subband(&ideal.plan, band).oversampling, ideal.timing.ratio, lead, worst);
}

TEST_F(unit, every_kind_of_term_follows_the_definition_with_one_carrier)
{
	for (int input = SBDPD_INPUT_SINGLE; input <= SBDPD_INPUT_WIDE; input++) {
		check_kinds(ideal_single(input, 30.72e6, 2, 0, 3.96e6), SBDPD_IM1);
		check_kinds(ideal_single(input, 30.72e6, 1, 3e6, 3.96e6), SBDPD_IM1);
		check_kinds(ideal_single(input, 30.72e6, 16, -4100001, 1.08e6), SBDPD_IM1);
		check_kinds(ideal_single(input, 28.8e6, 15, 0, 1.08e6), SBDPD_IM1);
	}
}

TEST_F(unit, every_kind_of_term_follows_the_definition_with_two_carriers)
{
	const struct sbdpd_plan plans[] = {
		ideal_plan(61.44e6, 32, 5e6, -5e6, 1.08e6, 1.08e6),
		ideal_plan(30.72e6, 16, -1.4e6, 3400001, 1.08e6, 0.8e6),
		composite(ideal_plan(30.72e6, 16, 3.4e6, -1.4e6, 1.08e6, 1.08e6)),
	};
	const unsigned int bands[] = { SBDPD_IM3_LOWER, SBDPD_IM1_UPPER, SBDPD_IM1_LOWER };
	struct sbdpd_plan close = ideal_plan(61.44e6, 32, 3.7e6, 2.3e6, 1.08e6, 1.08e6);

	for (size_t p = 0; p < ARRAY_SIZE(plans); p++) {
		for (size_t b = 0; b < ARRAY_SIZE(bands); b++)
			check_kinds(plans[p], bands[b]);
		check_kinds(plans[p], SBDPD_IM1);
	}
	check_kinds(close, SBDPD_IM1);
	check_kinds(composite(close), SBDPD_IM1);
}

/* The gain, less one, that undoes a class-AB amplifier at 1.7 dB of compression. */
static double complex wanted_gain(double magnitude)
{
	double dip = 0.12 / (1 + pow(magnitude / 0.15, 2));

	return pow(1 - 0.55 * pow(magnitude, 4), -0.25) / (1 - dip) *
	       cexp(0.25 * I * (magnitude * magnitude - 0.3)) / 1.05 - 1;
}

/* The polynomial that meets it at Chebyshev's nodes, by Newton's divided differences. */
static void fit_gain(double complex *weight, unsigned int count)
{
	double node[SBDPD_MAX_DEGREE + 1];

	for (unsigned int n = 0; n < count; n++) {
		node[n] = (1 - cos(M_PI * (n + 0.5) / count)) / 2;
		weight[n] = wanted_gain(node[n]);
	}
	for (unsigned int step = 1; step < count; step++)
		for (unsigned int n = count - 1; n >= step; n--)
			weight[n] = (weight[n] - weight[n - 1]) / (node[n] - node[n - step]);
	for (unsigned int step = count - 1; step--;)
		for (unsigned int n = step; n < count - 1; n++)
			weight[n] -= node[step] * weight[n + 1];
}

/* Degree 7 at three taps 1 / 5W apart, a lagged envelope, slow memory, image and lo. */
static struct sbdpd_correction *wide_correction(const struct ideal *ideal)
{
	struct sbdpd_correction *correction =
		ideal_correction(ideal, SAMPLES + BINS / ideal->timing.ratio);
	double rate_hz = sbdpd_plan_subband(&ideal->plan, SBDPD_IM1).working_rate_hz;
	int8_t apart = (int8_t)fmax(1, rint(rate_hz / 5 / (double)sbdpd_plan_span(&ideal->plan)));
	int8_t early = (int8_t)-fmin(apart, sbdpd_band_lead(&ideal->plan, SBDPD_IM1));
	double peak = sbdpd_correction_peak(correction, SBDPD_PEAK_OF_SUM) / 32768.0;
	double complex weight[8];

	fit_gain(weight, ARRAY_SIZE(weight));
	for (size_t p = 0; p < ARRAY_SIZE(weight); p++)
		weight[p] *= peak;
	for (size_t p = 0; p < ARRAY_SIZE(weight); p++) {
		ideal_add_term(correction, SBDPD_IM1, TERM(.near_power = p), weight[p]);
		ideal_add_term(correction, SBDPD_IM1, TERM(.near_power = p, .delay = apart),
			       (0.2 + 0.1 * I) * weight[p] / 2);
		ideal_add_term(correction, SBDPD_IM1,
			       TERM(.near_power = p, .delay = early ?: 2 * apart),
			       (-0.15 - 0.1 * I) * weight[p] / 2);
	}
	ideal_add_term(correction, SBDPD_IM1, TERM(.near_power = 2, .lag = apart), 0.01 * I);
	for (uint8_t k = 1; k <= SBDPD_SMOOTHINGS; k++) {
		ideal_add_term(correction, SBDPD_IM1, TERM(.smoothing = k), 0.008 * cexp(I * k));
		ideal_add_term(correction, SBDPD_IM1, TERM(.smoothing = k, .near_power = 2),
			       0.004 * cexp(-I * k));
	}
	ideal_add_term(correction, SBDPD_IMAGE, TERM(), 0.015 - 0.01 * I);
	ideal_add_term(correction, SBDPD_IMAGE, TERM(.delay = 2), 0.002 * I);
	ideal_add_term(correction, SBDPD_LO, TERM(), -0.002 + 0.001 * I);
	return correction;
}

/* Against the carriers: all of the error, and the most in any width that is clear of them. */
struct errors {
	double total_dbc;
	double skirt_dbc;
};

static double worst_skirt(const struct sbdpd_plan *plan, const double *spectrum)
{
	double bin_hz = (double)plan->dac_rate_hz / BINS, worst = 0;
	int bins = (int)(plan->width_hz[0] / bin_hz);

	for (int first = -BINS / 2; first + bins <= BINS / 2; first++) {
		double centre_hz = (first + bins / 2.0) * bin_hz, power = 0;
		bool clear = true;

		for (unsigned int c = 0; c < sbdpd_plan_carriers(plan); c++)
			clear &= fabs(centre_hz - plan->offset_hz[c]) > 1.11 * plan->width_hz[0];
		for (int bin = first; clear && bin < first + bins; bin++)
			power += spectrum[(bin + BINS) % BINS];
		worst = fmax(worst, power);
	}
	return worst;
}

static struct errors errors_of(const struct ideal *ideal, const struct sbdpd_correction *correction,
			       size_t samples)
{
	struct sbdpd_buffers got = ideal_correct(ideal, correction, samples, NULL);
	double complex *want = ideal_output(ideal, correction, samples);
	double spectrum[BINS] = {}, carriers = 0, total = 0;
	struct sbdpd_fft *fft = sbdpd_fft_new(BINS);
	float complex error[BINS];

	for (size_t at = settled(ideal); at + BINS <= samples * ideal->timing.ratio;
	     at += BINS / 4) {
		for (size_t n = 0; n < BINS; n++) {
			double window = pow(sin(M_PI * (double)n / BINS), 2);

			error[n] = (float complex)(window * (ideal_sample(got.dac, at + n) -
							     want[at + n]));
			carriers += BINS * ideal_power(window * want[at + n]);
		}
		sbdpd_fft_forward(fft, error, error);
		for (size_t n = 0; n < BINS; n++) {
			spectrum[n] += ideal_power(error[n]);
			total += ideal_power(error[n]);
		}
	}
	sbdpd_fft_free(fft);
	ideal_free(&got);
	free(want);
	return (struct errors){ decibels(total / carriers),
				decibels(worst_skirt(&ideal->plan, spectrum) / carriers) };
}

TEST_F(unit, a_real_correction_of_a_wide_carrier_is_exact_into_its_skirts)
{
	const struct sbdpd_plan plans[] = {
		ideal_single(SBDPD_INPUT_SINGLE, 30.72e6, 2, 0, 3.96e6),
		ideal_single(SBDPD_INPUT_SINGLE, 122.88e6, 4, 0, 18e6),
		ideal_single(SBDPD_INPUT_SINGLE, 61.44e6, 32, 4e6, 1.08e6),
		ideal_single(SBDPD_INPUT_SINGLE, 30.72e6, 16, 0, 1.5e6),
		ideal_single(SBDPD_INPUT_SINGLE, 30.72e6, 16, 0, 0.76e6),
		ideal_single(SBDPD_INPUT_SINGLE, 61.44e6, 32, 0, 1.3e6),
		ideal_single(SBDPD_INPUT_WIDE, 12.8e6, 4, 0, 2e6),
		ideal_single(SBDPD_INPUT_WIDE, 1e6, 5, 87500, 137000),
		ideal_single(SBDPD_INPUT_WIDE, 30.72e6, 16, -3e6, 1.08e6),
		ideal_plan(15.36e6, 8, 0.7e6, -0.7e6, 1.08e6, 1.08e6),
		ideal_plan(61.44e6, 32, 3.7e6, 2.3e6, 1.08e6, 1.08e6),
		composite(ideal_plan(61.44e6, 32, 3.7e6, 2.3e6, 1.08e6, 1.08e6)),
		ideal_plan(8e6, 8, 24e3, -24e3, 5e3, 5e3),
	};

	for (size_t p = 0; p < ARRAY_SIZE(plans); p++) {
		struct sbdpd_correction *correction;
		struct errors errors;
		struct ideal ideal;

		ideal_init(&ideal, plans[p]);
		correction = wide_correction(&ideal);
		errors = errors_of(&ideal, correction, SAMPLES + BINS / ideal.timing.ratio);
		TH_LOG("plan %zu: %.1f dBc in all, %.1f dBc in the worst skirt", p,
		       errors.total_dbc, errors.skirt_dbc);
		ASSERT_DOUBLE_LE(errors.total_dbc, -70);
		ASSERT_DOUBLE_LE(errors.skirt_dbc, -78);
		sbdpd_correction_free(correction);
	}
}

static double binomial(unsigned int n, unsigned int k)
{
	return tgamma(n + 1) / tgamma(k + 1) / tgamma(n - k + 1);
}

/* The parts of @weight x |x|^2m that fall into @band, with x the sum of two equal carriers. */
static void add_products(struct sbdpd_correction *correction, unsigned int band, unsigned int m,
			 double complex weight)
{
	unsigned int k = band < SBDPD_BANDS ? SBDPD_BAND_K(band) : 0;

	for (unsigned int i = 0; i + k <= m; i++)
		ideal_add_term(correction, band,
			       TERM(.near_power = 2 * i, .far_power = 2 * (m - k - i)),
			       weight * binomial(m + 1, i + k + 1) * binomial(m, i));
}

TEST_F(unit, a_real_correction_of_two_carriers_is_exact_into_their_skirts)
{
	const struct sbdpd_plan plans[] = {
		ideal_plan(61.44e6, 32, 5e6, -5e6, 1.08e6, 1.08e6),
		ideal_plan(30.72e6, 16, 3.4e6, -1.4e6, 1.08e6, 1.08e6),
		ideal_plan(30.72e6, 16, 1.6e6, -1.6e6, 1.08e6, 1.08e6),
		ideal_plan(61.44e6, 32, 5e6, -5e6, 1.19e6, 1.19e6),
		ideal_plan(61.44e6, 32, 5e6, -5e6, 0.62e6, 0.62e6),
		ideal_plan(122.88e6, 16, 10e6, -10e6, 4.5e6, 4.5e6),
		composite(ideal_plan(61.44e6, 32, 5e6, -5e6, 1.08e6, 1.08e6)),
	};
	/* Roughly the inverse of a GaN amplifier, for a sum that peaks at 1. */
	const double complex weight[] = {
		-0.03 + 0.02 * I, 0.06 - 0.12 * I, 0.7 + 0.19 * I, -0.8 - 0.2 * I, 0.3 + 0.07 * I,
	};

	for (size_t p = 0; p < ARRAY_SIZE(plans); p++) {
		struct sbdpd_correction *correction;
		struct errors errors;
		struct ideal ideal;
		double peak;

		ideal_init(&ideal, plans[p]);
		correction = ideal_correction(&ideal, SAMPLES);
		correction->peak[0] = max_t(u32, correction->peak[0], correction->peak[1]);
		correction->peak[1] = correction->peak[0];
		peak = correction->peak[0];
		for (unsigned int m = 0; m < ARRAY_SIZE(weight); m++) {
			double scale = pow(peak / correction->peak[SBDPD_PEAK_OF_SUM], 2 * m) *
				       peak / 32768;

			add_products(correction, SBDPD_IM1_UPPER, m, weight[m] * scale);
			add_products(correction, SBDPD_IM1_LOWER, m, weight[m] * scale);
		}
		errors = errors_of(&ideal, correction, SAMPLES);
		TH_LOG("plan %zu: %.1f dBc in all, %.1f dBc in the worst skirt", p,
		       errors.total_dbc, errors.skirt_dbc);
		ASSERT_DOUBLE_LE(errors.total_dbc, -70);
		ASSERT_DOUBLE_LE(errors.skirt_dbc, -80);
		sbdpd_correction_free(correction);
	}
}

TEST_F(unit, the_image_mirrors_the_other_injections_too)
{
	const struct sbdpd_plan plans[] = {
		ideal_plan(61.44e6, 32, 5e6, -3e6, 1.08e6, 1.08e6),
		composite(ideal_plan(30.72e6, 16, 3.4e6, -1.4e6, 1.08e6, 1.08e6)),
		ideal_single(SBDPD_INPUT_SINGLE, 30.72e6, 1, 3e6, 1.08e6),
		ideal_single(SBDPD_INPUT_WIDE, 1e6, 5, 87500, 37000),
	};

	for (size_t p = 0; p < ARRAY_SIZE(plans); p++) {
		unsigned int band =
			sbdpd_plan_carriers(&plans[p]) == 2 ? SBDPD_IM3_UPPER : SBDPD_IM1;
		struct sbdpd_correction *correction;
		struct ideal ideal;

		ideal_init(&ideal, plans[p]);
		correction = ideal_correction(&ideal, SAMPLES);
		ideal_add_term(correction, SBDPD_LO, TERM(), 0.007 - 0.009 * I);
		ASSERT_DOUBLE_LE(injection_error_db(&ideal, correction, SAMPLES), -54);
		ideal_add_term(correction, SBDPD_IMAGE, TERM(), 0.04 - 0.03 * I);
		ideal_add_term(correction, SBDPD_IMAGE, TERM(.delay = 1), 0.02 * I);
		ideal_add_term(correction, SBDPD_IMAGE, TERM(.delay = SBDPD_MAX_TERM_DELAY), -0.03);
		ASSERT_DOUBLE_LE(injection_error_db(&ideal, correction, SAMPLES), -54);
		/* Left unmirrored, this would be an error of -25 dB. */
		ideal_add_term(correction, band, TERM(.near_power = 2), 0.1);
		ASSERT_DOUBLE_LE(injection_error_db(&ideal, correction, SAMPLES), -50);
		sbdpd_correction_free(correction);
	}
}

TEST_HARNESS_MAIN
