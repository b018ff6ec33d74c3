// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/least_squares.h"
#include "learn/basis.h"

#define RIDGE 1e-12

static double binomial(unsigned int n, unsigned int k)
{
	double value = 1;

	for (unsigned int i = 1; i <= k; i++)
		value = value * (n - k + i) / i;
	return value;
}

double sbdpd_paper_factor(unsigned int k, unsigned int i, unsigned int j)
{
	return binomial(k + i + j + 1, j) * binomial(k + i + j, i);
}

struct sbdpd_subspace sbdpd_subspace(struct sbdpd_shape shape, enum sbdpd_basis basis,
				     unsigned int band, unsigned int order, unsigned int taps,
				     double balance)
{
	struct sbdpd_subspace space = { .shape = shape, .taps = taps };

	for (unsigned int term = 0; term < sbdpd_terms(band, order); term++) {
		unsigned int i, j;

		sbdpd_term_powers(term, &i, &j);
		space.function[term] = term;
		space.share[term] = 1;
		if (basis == SBDPD_BASIS_PAPER) {
			space.function[term] = i + j;
			space.share[term] = sbdpd_paper_factor(SBDPD_BAND_K(band), i, j) *
					    pow(balance, j);
		}
		space.functions = space.function[term] + 1;
	}
	return space;
}

/* The mean over the unit square of one term times another. */
static double square_mean(unsigned int first, unsigned int second)
{
	unsigned int i[2], j[2];

	sbdpd_term_powers(first, &i[0], &j[0]);
	sbdpd_term_powers(second, &i[1], &j[1]);
	return 1.0 / ((i[0] + i[1] + 1) * (j[0] + j[1] + 1));
}

static size_t place(const struct sbdpd_subspace *space, size_t weight)
{
	return weight / space->shape.terms * space->functions +
	       space->function[weight % space->shape.terms];
}

void sbdpd_subspace_gram(const struct sbdpd_subspace *space, const double complex *gram,
			 double penalty, double complex *out)
{
	size_t all = sbdpd_shape_size(space->shape), size = (size_t)space->taps * space->functions;
	unsigned int terms = space->shape.terms, used = space->taps * terms;

	memset(out, 0, size * size * sizeof(*out));
	for (unsigned int i = 0; i < used; i++) {
		for (unsigned int j = 0; j < used; j++) {
			double complex entry = gram[i * all + j];

			if (i / terms == j / terms)
				entry += penalty * square_mean(i % terms, j % terms);
			out[place(space, i) * size + place(space, j)] +=
				space->share[i % terms] * space->share[j % terms] * entry;
		}
	}
}

void sbdpd_subspace_spread(const struct sbdpd_subspace *space, const double complex *in,
			   double complex *weights)
{
	size_t terms = space->shape.terms;

	for (size_t i = 0; i < sbdpd_shape_size(space->shape); i++)
		weights[i] = i / terms < space->taps ?
			space->share[i % terms] * in[place(space, i)] : 0;
}

int sbdpd_subspace_solve(const struct sbdpd_subspace *space, const double complex *gram,
			 const double complex *cross, double penalty, double complex *weights)
{
	size_t size = (size_t)space->taps * space->functions, terms = space->shape.terms;
	double complex *factor = calloc(size * size, sizeof(*factor));
	double complex solution[SBDPD_MAX_WEIGHTS] = { 0 };
	int err;

	if (!factor)
		return sbdpd_no_memory();
	sbdpd_subspace_gram(space, gram, penalty, factor);
	for (size_t i = 0; i < space->taps * terms; i++)
		solution[place(space, i)] += space->share[i % terms] * cross[i];
	err = sbdpd_cholesky(factor, size, RIDGE);
	if (!err) {
		sbdpd_solve_lower(factor, size, solution);
		sbdpd_solve_upper(factor, size, solution);
		sbdpd_subspace_spread(space, solution, weights);
	}
	free(factor);
	return err;
}
