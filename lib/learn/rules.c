// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/least_squares.h"
#include "dsp/vector.h"
#include "learn/rules.h"

#define POWER_ROUNDS 3

/*
 * The functions made orthonormal by the lower triangle @factor, as @signal: one waveform
 * after another, then the observation. The window is on, which fades the ends out.
 */
struct orthonormal {
	double complex factor[SBDPD_TAP_FUNCTIONS * SBDPD_TAP_FUNCTIONS];
	size_t count;
	float complex signal[];
};

static void to_time(struct sbdpd_columns *columns, const float complex *spectrum,
		    float complex *out)
{
	sbdpd_columns_to_time(columns, spectrum);
	memcpy(out, columns->time, columns->count * sizeof(*out));
	sbdpd_scale(out, columns->count, 1 / columns->window[columns->count / 2]);
}

/* As in the paper, the orders are made orthogonal and the taps are not. */
static int orthogonalise(struct orthonormal *basis, const struct sbdpd_equations *eq,
			 const struct sbdpd_subspace *space, const double complex *start)
{
	struct sbdpd_error_signal *s = eq->signal;
	struct sbdpd_columns *columns = &s->columns;
	double complex weights[SBDPD_MAX_WEIGHTS];
	struct sbdpd_subspace one_tap = *space;
	int err;

	one_tap.taps = 1;
	sbdpd_subspace_gram(&one_tap, columns->gram, 30 * sbdpd_least_penalty(columns->gram),
			    basis->factor);
	err = sbdpd_cholesky(basis->factor, space->functions, 1e-12);
	if (err)
		return err;
	for (size_t f = 0; f < space->functions; f++) {
		double complex unit[SBDPD_TAP_FUNCTIONS] = { 0 };

		unit[f] = 1;
		sbdpd_solve_upper(basis->factor, space->functions, unit);
		sbdpd_subspace_spread(&one_tap, unit, weights);
		memset(s->scratch, 0, columns->bins * sizeof(*s->scratch));
		sbdpd_columns_add(columns, weights, s->scratch);
		to_time(columns, s->scratch, basis->signal + f * basis->count);
	}
	for (size_t i = 0; i < eq->size; i++)
		weights[i] = start[i] - eq->sent[i];
	memcpy(s->scratch, s->e, columns->bins * sizeof(*s->scratch));
	sbdpd_columns_add(columns, weights, s->scratch);
	to_time(columns, s->scratch, basis->signal + space->functions * basis->count);
	return 0;
}

/* A stretch of the orthonormal basis, with a row for each tap and function. */
struct block {
	const struct orthonormal *basis;
	const struct sbdpd_subspace *space;
	size_t first;
	size_t count;
};

/* Sets @out to S* (S @weights + @observation), and returns the sum of |S|^2. */
static double correlate(const struct block *block, const double complex *weights,
			const float complex *observation, double complex *out)
{
	const struct sbdpd_subspace *space = block->space;
	size_t size = (size_t)space->taps * space->functions;
	double complex s[SBDPD_MAX_WEIGHTS];
	double energy = 0;

	memset(out, 0, size * sizeof(*out));
	for (size_t n = block->first; n < block->first + block->count; n++) {
		double complex error = observation ? observation[n] : 0;

		for (size_t i = 0; i < size; i++) {
			size_t tap = i / space->functions, function = i % space->functions;

			s[i] = block->basis->signal[function * block->basis->count + n - tap];
			error += weights[i] * s[i];
			energy += creal(s[i] * conj(s[i]));
		}
		for (size_t i = 0; i < size; i++)
			out[i] += conj(s[i]) * error;
	}
	return energy;
}

static double length_of(const double complex *vector, size_t size)
{
	double sum = 0;

	for (size_t i = 0; i < size; i++)
		sum += creal(vector[i] * conj(vector[i]));
	return sqrt(sum);
}

/*
 * The square of the block's spectral norm, by power iteration. The sum of |S|^2 would be
 * as safe, but would slow each step by the number of weights.
 */
static double squared_norm(const struct block *block, const double complex *start)
{
	size_t size = (size_t)block->space->taps * block->space->functions;
	double complex vector[SBDPD_MAX_WEIGHTS], next[SBDPD_MAX_WEIGHTS];
	double length = length_of(start, size);

	memcpy(next, start, size * sizeof(*next));
	for (int round = 0; round < POWER_ROUNDS && length > 0; round++) {
		for (size_t i = 0; i < size; i++)
			vector[i] = next[i] / length;
		correlate(block, vector, NULL, next);
		length = length_of(next, size);
	}
	return length;
}

/* One update: alpha -= mu / (|S|^2 + C) S* e, with C the power of one sample of the basis. */
static void update(const struct block *block, double step, double complex *alpha)
{
	const struct orthonormal *basis = block->basis;
	size_t functions = block->space->functions, size = block->space->taps * functions;
	double complex gradient[SBDPD_MAX_WEIGHTS];
	double norm = correlate(block, alpha, basis->signal + functions * basis->count, gradient);

	/* The floor keeps a block of little signal from fitting its noise. */
	if (block->count > 1)
		norm = fmax(squared_norm(block, gradient), (double)block->count);
	for (size_t i = 0; i < size; i++)
		alpha[i] -= step / (norm + (double)size) * gradient[i];
}

static void run(const struct orthonormal *basis, const struct sbdpd_subspace *space,
		const struct sbdpd_learn_options *options, double complex *change)
{
	size_t first = space->taps > SBDPD_MAX_TAPS ? space->taps : SBDPD_MAX_TAPS;
	size_t left = basis->count - first;
	size_t count = options->block_samples < left ? options->block_samples : left;
	double complex alpha[SBDPD_MAX_WEIGHTS] = { 0 };

	for (uint64_t n = first; n + count <= basis->count; n += options->interval_samples)
		update(&(struct block){ basis, space, (size_t)n, count }, options->step, alpha);
	for (size_t t = 0; t < space->taps; t++)
		sbdpd_solve_upper(basis->factor, space->functions, alpha + t * space->functions);
	sbdpd_subspace_spread(space, alpha, change);
}

int sbdpd_paper_rule(const struct sbdpd_equations *eq, const struct sbdpd_subspace *space,
		     const struct sbdpd_learn_options *options, double complex *weights)
{
	const struct sbdpd_columns *columns = &eq->signal->columns;
	double complex change[SBDPD_MAX_WEIGHTS] = { 0 }, target[SBDPD_MAX_WEIGHTS];
	struct orthonormal *basis;
	int err;

	basis = malloc(sizeof(*basis) +
		       (space->functions + 1) * columns->count * sizeof(*basis->signal));
	if (!basis)
		return sbdpd_no_memory();
	basis->count = columns->count;

	/* What was sent may be of another order: start from the nearest that is allowed. */
	sbdpd_equations_target(eq, change, target);
	err = sbdpd_subspace_solve(space, columns->gram, target, sbdpd_least_penalty(columns->gram),
				   weights);
	if (!err)
		err = orthogonalise(basis, eq, space, weights);
	if (!err)
		run(basis, space, options, change);
	for (size_t i = 0; i < eq->size; i++)
		weights[i] += change[i];
	free(basis);
	return err;
}
