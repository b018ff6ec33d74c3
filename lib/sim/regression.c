// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/least_squares.h"
#include "dsp/random.h"
#include "dsp/vector.h"
#include "sim/regression.h"

/* Keeps the weights small where the input has no power, at no visible cost in error. */
#define RIDGE		1e-8
#define CROSS_ORDER	5
#define MAX_ROWS	(1U << 17)
#define TRIAL_ROWS	(1U << 14)
#define ROWS_EACH	10
/* Every sample above this share of the peak's power is fitted. */
#define PEAK_SHARE	0.9
/* A larger or a less stiff model must be this much better. */
#define WORTH_DB	0.1
#define REACH		(SBDPD_AMPLIFIER_MAX_DELAY + SBDPD_AMPLIFIER_MAX_LAG)

/* A part of an aligned pair, of which about @rows samples are used. */
struct part {
	const struct sbdpd_signal *input;
	const struct sbdpd_alignment *output;
	size_t from;
	size_t to;
	size_t rows;
};

static void add_term(struct sbdpd_regression *model, int order, int delay, int lag)
{
	if (model->count < SBDPD_AMPLIFIER_MAX_TERMS)
		model->terms[model->count] = (struct sbdpd_amplifier_term){
			.order = order, .delay_samples = delay, .lag_samples = lag,
		};
	model->count++;
}

static void list_terms(struct sbdpd_regression *model, const struct sbdpd_model_shape *shape)
{
	model->shape = *shape;
	model->count = 0;
	for (int order = 3; order <= shape->order; order += 2) {
		int lags = order <= CROSS_ORDER ? shape->cross : 0;

		for (int i = 0; i < (2 * lags + 1) * shape->taps; i++)
			add_term(model, order, i % shape->taps - (shape->taps - 1) / 2,
				 i / shape->taps - lags);
	}
	for (int i = 0; i < shape->linear_taps; i++)
		add_term(model, 1, i % 2 ? (i + 1) / 2 : -i / 2, 0);
}

int sbdpd_regression_shape(struct sbdpd_regression *model, const struct sbdpd_model_shape *shape)
{
	list_terms(model, shape);
	if (model->count > SBDPD_AMPLIFIER_MAX_TERMS)
		return sbdpd_fail(EINVAL, "that makes over %d terms; ask for %s",
				  SBDPD_AMPLIFIER_MAX_TERMS, "fewer taps or cross terms");
	return 0;
}

/* The terms at sample @n. The model's input is silent outside the capture, and limited. */
static void fill_row(const struct sbdpd_regression *model, const struct sbdpd_signal *input,
		     size_t n, double complex *row)
{
	int reach = (int)fmax(model->shape.linear_taps, model->shape.taps) / 2 + model->shape.cross;
	double limit = model->max_amplitude * model->max_amplitude, power[2 * REACH + 1];
	double complex x[2 * REACH + 1];

	for (int i = REACH - reach; i <= REACH + reach; i++) {
		size_t at = n + REACH - i;

		x[i] = at < input->count ? input->samples[at] : 0;
		power[i] = creal(x[i] * conj(x[i]));
		if (power[i] > limit) {
			x[i] *= sqrt(limit / power[i]);
			power[i] = limit;
		}
	}
	for (size_t i = 0; i < model->count; i++) {
		const struct sbdpd_amplifier_term *term = &model->terms[i];
		double gain = 1;

		for (int order = 1; order < term->order; order += 2)
			gain *= power[REACH + term->delay_samples + term->lag_samples];
		row[i] = x[REACH + term->delay_samples] * gain;
	}
}

float complex sbdpd_regression_predict(const struct sbdpd_regression *model,
				       const struct sbdpd_signal *input, size_t n)
{
	double complex row[SBDPD_AMPLIFIER_MAX_TERMS], sum = 0;

	fill_row(model, input, n, row);
	for (size_t i = 0; i < model->count; i++)
		sum += model->weights[i] * row[i];
	return (float complex)sum;
}

/* At random, since even steps could meet a periodic signal at the same few phases. */
static bool is_drawn(const struct part *part, size_t n)
{
	uint64_t state = n;

	return sbdpd_random(&state) % (part->to - part->from) < part->rows;
}

static int gather(struct sbdpd_regression *model, const struct part *part, struct sbdpd_lsq *lsq)
{
	const float complex *x = part->input->samples + part->output->first;
	double peak = PEAK_SHARE * model->max_amplitude * model->max_amplitude;
	double complex row[SBDPD_AMPLIFIER_MAX_TERMS];
	size_t peaks = 0;

	if (sbdpd_lsq_init(lsq, model->count))
		return -ENOMEM;
	model->rows = 0;
	for (size_t n = part->from; n < part->to; n++) {
		/* A steady envelope is nearly all peaks. */
		if (!is_drawn(part, n) && (sbdpd_norm(x[n]) < peak || peaks++ > part->rows / 4))
			continue;
		fill_row(model, part->input, part->output->first + n, row);
		sbdpd_lsq_add(lsq, row, part->output->samples[n]);
		model->rows++;
	}
	return 0;
}

/* Solves for the model's terms, which are the first of those that were gathered. */
static int weigh(struct sbdpd_regression *model, const struct sbdpd_lsq *gathered)
{
	struct sbdpd_lsq lsq;
	int err;

	if (sbdpd_lsq_init(&lsq, model->count))
		return -ENOMEM;
	for (size_t i = 0; i < lsq.size; i++) {
		memcpy(lsq.gram + i * lsq.size, gathered->gram + i * gathered->size,
		       (i + 1) * sizeof(*lsq.gram));
		lsq.cross[i] = gathered->cross[i];
		if (model->terms[i].delay_samples || model->terms[i].lag_samples)
			lsq.gram[i * lsq.size + i] *= 1 + model->shape.stiffness;
	}
	err = sbdpd_lsq_solve(&lsq, RIDGE, model->weights);
	sbdpd_lsq_release(&lsq);
	return err;
}

static double error_db(const struct sbdpd_regression *model, const struct part *part)
{
	const struct sbdpd_alignment *output = part->output;
	double error = 0, energy = 1e-300;

	for (size_t n = part->from; n < part->to; n++) {
		if (!is_drawn(part, n))
			continue;
		error += sbdpd_norm(output->samples[n] -
				    sbdpd_regression_predict(model, part->input,
							     output->first + n));
		energy += sbdpd_norm(output->samples[n]);
	}
	return sbdpd_db(error / energy);
}

int sbdpd_regression_solve(struct sbdpd_regression *model, const struct sbdpd_signal *input,
			   const struct sbdpd_alignment *output, size_t count)
{
	struct part all = { input, output, 0, count, MAX_ROWS };
	struct sbdpd_lsq lsq;
	int err;

	if (count < ROWS_EACH * model->count)
		return sbdpd_fail(EINVAL, "%zu samples are too few for %zu terms; %s", count,
				  model->count, "capture more, or ask for a smaller model");
	model->max_amplitude = sqrt(sbdpd_peak_power(input->samples + output->first, count));
	err = gather(model, &all, &lsq) ?: weigh(model, &lsq);
	sbdpd_lsq_release(&lsq);
	if (!err)
		model->error_db = error_db(model, &all);
	return err;
}

/* The best shape so far, with its error on the samples that were held out. */
struct search {
	struct sbdpd_regression *model;
	struct part fitted;
	struct part held;
	struct sbdpd_model_shape best;
	double best_db;
};

static bool is_affordable(const struct search *search, const struct sbdpd_model_shape *shape)
{
	list_terms(search->model, shape);
	return shape->taps <= SBDPD_MAX_FIT_TAPS && shape->linear_taps <= SBDPD_MAX_LINEAR_TAPS &&
	       search->model->count <= SBDPD_AMPLIFIER_MAX_TERMS &&
	       search->model->count * ROWS_EACH <= search->held.to;
}

/* Tries @shape from stiff to free. */
static int try_shape(struct search *search, struct sbdpd_model_shape shape,
		     const struct sbdpd_lsq *gathered)
{
	static const double stiffnesses[] = { 1e-1, 1e-3, 1e-5, 0 };

	for (size_t i = 0; i < sizeof(stiffnesses) / sizeof(*stiffnesses); i++) {
		double held_db;
		int err;

		shape.stiffness = stiffnesses[i];
		list_terms(search->model, &shape);
		err = weigh(search->model, gathered);
		if (err)
			return err;
		held_db = error_db(search->model, &search->held);
		if (held_db < search->best_db - WORTH_DB) {
			search->best = shape;
			search->best_db = held_db;
		}
	}
	return 0;
}

static int deeper(int taps)
{
	return 2 * taps - 1;
}

/* An echo shows only once the taps reach it, so every depth is tried. One sum serves all. */
static int try_linear_depths(struct search *search, struct sbdpd_model_shape shape)
{
	struct sbdpd_model_shape deepest = shape, next = shape;
	struct sbdpd_lsq lsq;
	int err;

	for (; is_affordable(search, &next); next.linear_taps = deeper(next.linear_taps))
		deepest = next;
	list_terms(search->model, &deepest);
	err = gather(search->model, &search->fitted, &lsq);
	for (; !err && shape.linear_taps <= deepest.linear_taps;
	     shape.linear_taps = deeper(shape.linear_taps))
		err = try_shape(search, shape, &lsq);
	sbdpd_lsq_release(&lsq);
	return err;
}

int sbdpd_regression_choose(struct sbdpd_regression *model, const struct sbdpd_signal *input,
			    const struct sbdpd_alignment *output, size_t count)
{
	struct search search = {
		.model = model,
		.fitted = { input, output, 0, count - count / 5, TRIAL_ROWS },
		.held = { input, output, count - count / 5, count, TRIAL_ROWS / 2 },
		.best = model->shape,
		.best_db = INFINITY,
	};
	struct sbdpd_model_shape shape = model->shape;
	int err = 0;

	while (!err && is_affordable(&search, &shape)) {
		err = try_linear_depths(&search, shape);
		if (search.best.taps != shape.taps)
			break;
		shape.taps = deeper(shape.taps);
		shape.linear_taps = shape.taps;
	}
	list_terms(model, &search.best);
	return err;
}
