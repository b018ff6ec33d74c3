// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include <sbdpd/predistorter.h>
#include <sbdpd/simulator.h>

#include "compare/methods.h"
#include "core/error.h"
#include "dsp/fft.h"
#include "dsp/vector.h"

#define IM3_MASK	(1U << SBDPD_IM3_UPPER | 1U << SBDPD_IM3_LOWER)
#define BURST_S		0.01
#define MAX_LAB_SAMPLES	5e6
#define MIN_SAMPLES	512
#define FADE_SAMPLES	64

/* The learner's receiver is set so that the strongest spur is this far below clipping. */
#define HEADROOM_DB	24
/* Its pilot has to fit as well, and is no weaker than this. */
#define PILOT_DBC	(-50)
/* For the whole spectrum it holds the carriers, whose peaks the model may raise as well. */
#define CARRIERS_DBFS	(-16)
/* Just enough noise to dither its converter, against that converter's full scale. */
#define DITHER_DB_MHZ	(-82)

/* @plain is the result without predistortion, and @signal the room for each trial's. */
struct sbdpd_comparison {
	struct sbdpd_lab lab;
	struct sbdpd_burst learning;
	struct sbdpd_burst judging;
	struct sbdpd_result plain;
	float complex *signal;
};

static const struct {
	const char *name;
	uint32_t mask;
	uint32_t order;
	uint32_t taps;
} methods[] = {
	[SBDPD_METHOD_NONE] = { "none", 0, 0, 0 },
	[SBDPD_METHOD_INVERSE3] = { "inverse3", IM3_MASK, 3, 1 },
	[SBDPD_METHOD_INVERSE5] = { "inverse5", IM3_MASK, 5, 1 },
	[SBDPD_METHOD_MMSE] = { "mmse", IM3_MASK, 3, 1 },
	[SBDPD_METHOD_DECORRELATION] = { "decorrelation", IM3_MASK, 3, 1 },
	[SBDPD_METHOD_PAPER_BASIS] = { "paper-basis", SBDPD_MASK_ALL, 9, 2 },
	[SBDPD_METHOD_FULL_BASIS] = { "full-basis", SBDPD_MASK_ALL, 9, 2 },
	[SBDPD_METHOD_FULL_BAND] = { "full-band", SBDPD_MASK_ALL, 9, 4 },
	[SBDPD_METHOD_ALL] = { "all", 0, 0, 0 },
};

const char *sbdpd_method_name(unsigned int method)
{
	return method < ARRAY_SIZE(methods) ? methods[method].name : NULL;
}

int sbdpd_trial_check(struct sbdpd_trial_options *options)
{
	unsigned int method = options->method;
	bool learnt = method >= SBDPD_METHOD_PAPER_BASIS && method != SBDPD_METHOD_ALL;
	unsigned int taps = method == SBDPD_METHOD_FULL_BAND ? SBDPD_FULL_BAND_MAX_TAPS :
							       SBDPD_MAX_TAPS;

	if (!sbdpd_method_name(method))
		return sbdpd_fail(EINVAL, "there is no method %u", method);
	options->mask &= methods[method].mask;
	if (!learnt || !options->order)
		options->order = methods[method].order;
	if (!learnt || !options->taps)
		options->taps = methods[method].taps;
	if (method == SBDPD_METHOD_NONE || method == SBDPD_METHOD_ALL)
		return 0;
	if (!options->mask)
		return sbdpd_fail(EINVAL, "%s needs %s", methods[method].name,
				  learnt ? "a sub-band" : "im3+ or im3- among the sub-bands");
	if (options->order % 2 == 0 || options->order < 3 || options->order > SBDPD_MAX_ORDER)
		return sbdpd_fail(EINVAL, "the order of %s must be odd and from 3 to %d",
				  methods[method].name, SBDPD_MAX_ORDER);
	if (options->taps > taps)
		return sbdpd_fail(EINVAL, "%s takes 1 to %u taps", methods[method].name, taps);
	if (!(options->backoff_db >= 0 && options->backoff_db <= 20))
		return sbdpd_fail(EINVAL, "the back-off must be from 0 to 20 dB");
	return 0;
}

static double mean_power(const struct sbdpd_burst *burst, unsigned int carrier)
{
	double sum = 0;

	for (size_t n = 0; n < burst->samples; n++)
		sum += sbdpd_burst_power(burst, carrier, n);
	return sum / (double)burst->samples;
}

static void fade(const struct sbdpd_burst *burst)
{
	for (size_t n = 0; n < FADE_SAMPLES; n++) {
		double gain = pow(sin(M_PI / 2 * (double)n / FADE_SAMPLES), 2);
		int16_t *first = burst->carriers + 4 * n;
		int16_t *last = burst->carriers + 4 * (burst->samples - 1 - n);

		for (int i = 0; i < 4; i++) {
			first[i] = (int16_t)lrint(first[i] * gain);
			last[i] = (int16_t)lrint(last[i] * gain);
		}
	}
}

/* The engine gives back the carriers of either kind of input. */
static int take_carriers(const struct sbdpd_plan *plan, const int16_t *input, size_t samples,
			 int16_t *carriers)
{
	struct sbdpd_predistorter *engine = sbdpd_predistorter_new(plan);
	size_t ratio = plan->dac_rate_hz / plan->carrier_rate_hz;
	size_t stride = plan->input == SBDPD_INPUT_COMPOSITE ? 2 * ratio : 4;
	int16_t dac[2 * SBDPD_MAX_RATIO];

	if (!engine)
		return -errno;
	for (size_t n = 0; n < samples; n++) {
		struct sbdpd_buffers buffers = { input + n * stride, dac, carriers + 4 * n, {} };

		sbdpd_predistorter_run(engine, &buffers, 1);
	}
	sbdpd_predistorter_free(engine);
	return 0;
}

/* The carrier that ends first was padded with silence, in which there is no spur. */
static size_t without_padding(const struct sbdpd_burst *all)
{
	size_t end = all->samples;

	while (end && !(sbdpd_burst_power(all, 0, end - 1) && sbdpd_burst_power(all, 1, end - 1)))
		end--;
	return end ?: all->samples;
}

static int split(struct sbdpd_comparison *comparison, const int16_t *input, size_t samples)
{
	struct sbdpd_lab *lab = &comparison->lab;
	double most_s = fmin(BURST_S, MAX_LAB_SAMPLES / lab->window.rate_hz);
	double most = 2 * fmax(round(most_s * lab->plan.carrier_rate_hz), MIN_SAMPLES);
	struct sbdpd_burst *all = &comparison->learning;
	size_t half;
	int err;

	all->samples = (size_t)fmin((double)samples, most);
	all->carriers = calloc(all->samples + 1, 4 * sizeof(*all->carriers));
	if (!all->carriers)
		return sbdpd_no_memory();
	err = take_carriers(&lab->plan, input, all->samples, all->carriers);
	half = without_padding(all) / 2;
	if (half < MIN_SAMPLES)
		return sbdpd_fail(EINVAL, "the carriers are too short; give at least %d samples",
				  2 * MIN_SAMPLES);
	comparison->judging = (struct sbdpd_burst){ all->carriers + 4 * half, half };
	comparison->learning.samples = half;
	for (unsigned int c = 0; !err && c < 2; c++)
		if (!mean_power(&comparison->learning, c) || !mean_power(&comparison->judging, c))
			err = sbdpd_fail(ENODATA, "carrier %u is silent for %s", c + 1,
					 "half of what is compared or more, so there is no spur");
	lab->plan.input = SBDPD_INPUT_CARRIERS;
	fade(&comparison->learning);
	fade(&comparison->judging);
	return err;
}

static int set_up(struct sbdpd_comparison *comparison, const int16_t *input, size_t samples)
{
	struct sbdpd_lab *lab = &comparison->lab;
	int err;

	if (sbdpd_plan_carriers(&lab->plan) == 1)
		return sbdpd_fail(EINVAL, "methods are compared on two carriers; %s",
				  "learn one carrier on the model instead");
	err = sbdpd_plan_check(&lab->plan, lab->mask);
	if (err)
		return err;
	if (lab->plan.separate)
		return sbdpd_fail(EINVAL, "methods are compared on one DAC; %s",
				  "raise its rate to reach the sub-bands, which changes no level");
	sbdpd_lab_choose_rate(lab);
	err = split(comparison, input, samples) ?: sbdpd_lab_prepare(lab, &comparison->judging);
	if (err)
		return err;
	comparison->signal = calloc(lab->size, sizeof(*comparison->signal));
	if (!comparison->signal)
		return sbdpd_no_memory();
	return sbdpd_lab_render(lab, &comparison->judging, NULL, comparison->signal) ?:
	       sbdpd_lab_judge(lab, comparison->signal, &comparison->plain);
}

struct sbdpd_comparison *sbdpd_comparison_new(const struct sbdpd_amplifier *amplifier,
					      const struct sbdpd_plan *plan, uint32_t mask,
					      const int16_t *input, size_t samples)
{
	struct sbdpd_comparison *comparison = calloc(1, sizeof(*comparison));

	if (!comparison) {
		sbdpd_no_memory();
		return NULL;
	}
	comparison->lab.amplifier = sbdpd_amplifier_new(&amplifier->info);
	comparison->lab.plan = *plan;
	comparison->lab.mask = mask;
	if (comparison->lab.amplifier && !set_up(comparison, input, samples))
		return comparison;
	sbdpd_comparison_free(comparison);
	return NULL;
}

void sbdpd_comparison_free(struct sbdpd_comparison *comparison)
{
	if (!comparison)
		return;
	sbdpd_amplifier_free(comparison->lab.amplifier);
	sbdpd_fft_free(comparison->lab.fft);
	free(comparison->lab.reference);
	free(comparison->learning.carriers);
	free(comparison->signal);
	free(comparison);
}

static void solve(const struct sbdpd_comparison *comparison, struct sbdpd_trial *trial)
{
	const struct sbdpd_lab *lab = &comparison->lab;

	for (unsigned int band = SBDPD_IM3_UPPER; band <= SBDPD_IM3_LOWER; band++) {
		struct sbdpd_im3_problem problem;
		double complex weights[3];

		if (!(trial->options.mask >> band & 1))
			continue;
		problem = sbdpd_im3_problem(lab->amplifier, &lab->plan, band,
					    &comparison->learning);
		sbdpd_im3_solve(&problem, trial->options.method, weights);
		sbdpd_im3_store(weights, trial->options.order, &lab->plan, band,
				&comparison->learning, &trial->coeffs);
	}
}

static int learn_at_gain(const struct sbdpd_comparison *comparison, struct sbdpd_result *result,
			 double gain_db)
{
	struct sbdpd_trial *trial = &result->trial;
	const struct sbdpd_trial_options *options = &trial->options;
	bool all = options->method == SBDPD_METHOD_ALL;
	struct sbdpd_simulation loop = sbdpd_simulation_clean();
	struct sbdpd_learn_options how = {
		.mask = all ? SBDPD_SUBBANDS_ALL : options->mask,
		.flags = all ? SBDPD_LEARN_ANY_TERMS : 0,
		.basis = options->method == SBDPD_METHOD_PAPER_BASIS ? SBDPD_BASIS_PAPER :
								       SBDPD_BASIS_FULL,
		.rule = all ? 0 : options->rule,
		.order = options->order,
		.taps = options->taps,
	};
	int err;

	loop.gain_db = gain_db;
	loop.noise_dbfs_mhz = DITHER_DB_MHZ - gain_db;
	trial->radio = sbdpd_radio_new_model(&comparison->lab.plan, comparison->learning.carriers,
					     comparison->learning.samples,
					     comparison->lab.amplifier, &loop);
	trial->learner = trial->radio ? sbdpd_learner_new(trial->radio, &how) : NULL;
	err = trial->learner ? sbdpd_learner_run(trial->learner) : -errno;
	if (!err)
		result->correction = *sbdpd_learner_correction(trial->learner);
	/* Whoever finds a learner in a trial expects it to have coefficients. */
	if (err || all)
		sbdpd_trial_forget(trial);
	else
		trial->coeffs = *sbdpd_learner_coeffs(trial->learner);
	return err;
}

static int learn(const struct sbdpd_comparison *comparison, struct sbdpd_result *result)
{
	const struct sbdpd_trial *trial = &result->trial;
	double carriers_dbfs = sbdpd_db(mean_power(&comparison->learning, 0) +
					mean_power(&comparison->learning, 1));
	double level_dbc = PILOT_DBC;
	int err;

	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (trial->options.mask >> band & 1)
			level_dbc = fmax(level_dbc, comparison->plain.trial.level_dbc[band]);
	if (trial->options.method == SBDPD_METHOD_ALL)
		level_dbc = -HEADROOM_DB - CARRIERS_DBFS;
	/* A carrier that lies close to the sub-band gets into the receiver, and clips it. */
	do {
		err = learn_at_gain(comparison, result, -HEADROOM_DB - carriers_dbfs - level_dbc);
		level_dbc += HEADROOM_DB / 2.0;
	} while (err == -ERANGE && level_dbc < 0);
	/* Finding no spur, or no way to lower it, is a result: the sub-bands stay off. */
	return err == -ENOMSG || err == -EDOM || err == -EBADMSG ? 0 : err;
}

static int run(struct sbdpd_comparison *comparison, struct sbdpd_result *result)
{
	struct sbdpd_trial *trial = &result->trial;
	const struct sbdpd_lab *lab = &comparison->lab;
	unsigned int method = trial->options.method;
	int err = 0;

	if (trial->options.mask & ~lab->mask)
		return sbdpd_fail(EINVAL, "a method may treat only sub-bands that are measured");
	if (method == SBDPD_METHOD_NONE)
		return 0;
	if (method < SBDPD_METHOD_PAPER_BASIS) {
		solve(comparison, trial);
		err = sbdpd_correction_set_coeffs(&result->correction, &trial->coeffs);
	} else if (method != SBDPD_METHOD_FULL_BAND) {
		err = learn(comparison, result);
	}
	if (!err)
		err = sbdpd_lab_render(lab, &comparison->judging, &result->correction,
				       comparison->signal);
	if (!err && method == SBDPD_METHOD_FULL_BAND)
		err = sbdpd_full_band(lab, &trial->options, &comparison->learning,
				      pow(comparison->plain.trial.evm_percent / 100, 2),
				      comparison->signal);
	return err ?: sbdpd_lab_judge(lab, comparison->signal, result);
}

struct sbdpd_trial *sbdpd_comparison_try(struct sbdpd_comparison *comparison,
					 const struct sbdpd_trial_options *options)
{
	const struct sbdpd_plan *plan = &comparison->lab.plan;
	struct sbdpd_result *result = malloc(sizeof(*result));
	struct sbdpd_trial *trial;
	int err;

	if (!result) {
		sbdpd_no_memory();
		return NULL;
	}
	*result = comparison->plain;
	trial = &result->trial;
	trial->options = *options;
	err = sbdpd_trial_check(&trial->options) ?: run(comparison, result);
	if (err) {
		sbdpd_trial_free(trial);
		sbdpd_set_errno(-err);
		return NULL;
	}
	result->cost = options->method == SBDPD_METHOD_ALL ?
			sbdpd_terms_cost(&result->correction, plan) :
			sbdpd_trial_cost(&trial->options, plan);
	return trial;
}

/* The trial comes first in its result. */
static const struct sbdpd_result *result_of(const struct sbdpd_trial *trial)
{
	return (const struct sbdpd_result *)trial;
}

const struct sbdpd_correction *sbdpd_trial_correction(const struct sbdpd_trial *trial)
{
	return &result_of(trial)->correction;
}

double sbdpd_trial_worst_emission(const struct sbdpd_trial *trial, double *centre_hz)
{
	if (centre_hz)
		*centre_hz = result_of(trial)->worst_hz;
	return result_of(trial)->worst_dbc;
}

struct sbdpd_cost sbdpd_trial_running_cost(const struct sbdpd_trial *trial)
{
	return result_of(trial)->cost;
}

void sbdpd_trial_forget(struct sbdpd_trial *trial)
{
	sbdpd_learner_free(trial->learner);
	sbdpd_radio_free(trial->radio);
	trial->learner = NULL;
	trial->radio = NULL;
}

void sbdpd_trial_free(struct sbdpd_trial *trial)
{
	if (trial)
		sbdpd_trial_forget(trial);
	free(trial);
}
