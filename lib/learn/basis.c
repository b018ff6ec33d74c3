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
				     unsigned int band, struct sbdpd_size size, double balance)
{
	struct sbdpd_subspace space = { .shape = shape, .taps = size.taps };
	struct sbdpd_shape used = sbdpd_shape_of(size, band);

	for (unsigned int n = 0; n < used.terms; n++) {
		struct sbdpd_basis_term t = sbdpd_shape_term(used, n);
		unsigned int i = t.near_power / 2, j = t.far_power / 2;
		int term = sbdpd_shape_find(shape, &t);

		space.function[term] = space.functions;
		space.share[term] = 1;
		if (basis == SBDPD_BASIS_PAPER && n < sbdpd_shape_even(used)) {
			space.function[term] = i + j;
			space.share[term] = sbdpd_paper_factor(SBDPD_BAND_K(band), i, j) *
					    pow(balance, j);
		}
		space.functions = space.function[term] + 1;
	}
	return space;
}

/* The mean of one term times another, with a, b and each S anywhere between 0 and 1. */
static double square_mean(const struct sbdpd_basis_term *x, const struct sbdpd_basis_term *y)
{
	double smoothed = (x->smoothing ? 0.5 : 1) * (y->smoothing ? 0.5 : 1);

	if (x->smoothing && x->smoothing == y->smoothing)
		smoothed = 1 / 3.0;
	return 4 * smoothed /
	       ((x->near_power + y->near_power + 2) * (x->far_power + y->far_power + 2));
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
	struct sbdpd_basis_term term[SBDPD_TAP_FUNCTIONS];

	for (unsigned int i = 0; i < terms; i++)
		term[i] = sbdpd_shape_term(space->shape, i);
	memset(out, 0, size * size * sizeof(*out));
	for (unsigned int i = 0; i < used; i++) {
		for (unsigned int j = 0; j < used; j++) {
			double complex entry = gram[i * all + j];

			if (i / terms == j / terms)
				entry += penalty * square_mean(&term[i % terms], &term[j % terms]);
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
