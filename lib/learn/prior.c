// SPDX-License-Identifier: LGPL-2.1-or-later
/* A prior is scaled to a first entry of 1, and goes with whatever peaks are in use. */
#include <stdlib.h>

#include "core/error.h"
#include "learn/prior.h"

#define KAPPA		0.01
/* A capture lacks an excitation of which it has less than this share. */
#define LACKING		0.1
#define LEAST_EXCITED	1e-3
#define VARYING		0.03
/*
 * No polynomial fits an amplifier at every point, and mending one point harms the others. So what
 * is left of a spur 35 dB down is left alone.
 */
#define GOOD_ENOUGH	3e-4
/* The mean of a noise-like carrier's envelope, against its peak. */
#define MEAN_ENVELOPE	0.2
#define ENVELOPE_STEPS	64

static struct sbdpd_shape shape_of(const struct sbdpd_gram *prior)
{
	return (struct sbdpd_shape){ .terms = prior->terms, .taps = prior->taps };
}

/* The mean of a^@power, unscaled, for an envelope that is exponential up to its peak. */
static double moment(unsigned int power)
{
	double sum = 0;

	for (int i = 0; i < ENVELOPE_STEPS; i++) {
		double a = (i + 0.5) / ENVELOPE_STEPS;

		sum += pow(a, power) * exp(-a / MEAN_ENVELOPE);
	}
	return sum;
}

void sbdpd_prior_assume(struct sbdpd_gram *prior, const struct sbdpd_plan *plan, unsigned int band)
{
	struct sbdpd_band_info info = sbdpd_plan_band(plan, band);
	unsigned int k = SBDPD_BAND_K(band), terms = sbdpd_terms(band, SBDPD_MAX_ORDER);
	/* The variance of u's spectrum, in cycles for each sample. */
	double spread = pow(info.width_hz / info.working_rate_hz, 2) / (12 * (2 * k + 1));
	unsigned int size = terms * SBDPD_MAX_TAPS;
	double moments[2 * SBDPD_MAX_ORDER];

	for (unsigned int power = 0; power < 2 * SBDPD_MAX_ORDER; power++)
		moments[power] = moment(power);
	prior->terms = terms;
	prior->taps = SBDPD_MAX_TAPS;
	for (unsigned int row = 0; row < size; row++) {
		for (unsigned int column = 0; column < size; column++) {
			int lag = (int)(row / terms) - (int)(column / terms);
			unsigned int i[2], j[2];

			sbdpd_term_powers(row % terms, &i[0], &j[0]);
			sbdpd_term_powers(column % terms, &i[1], &j[1]);
			prior->entry[row * size + column] =
				moments[k + 1 + i[0] + i[1]] / moments[k + 1] *
				moments[k + j[0] + j[1]] / moments[k] *
				exp(-2 * M_PI * M_PI * spread * lag * lag);
		}
	}
}

bool sbdpd_prior_has_envelope(const struct sbdpd_gram *prior)
{
	double excitation[SBDPD_EXCITATIONS];

	if (prior->terms < 3)
		return false;
	sbdpd_gram_excitation(prior->entry, shape_of(prior), excitation);
	return fmax(excitation[0], excitation[1]) > VARYING;
}

bool sbdpd_prior_exceeds(const struct sbdpd_gram *prior, const struct sbdpd_equations *eq)
{
	double before[SBDPD_EXCITATIONS], now[SBDPD_EXCITATIONS];
	bool exceeds = false;

	if (!prior->terms)
		return false;
	sbdpd_gram_excitation(prior->entry, shape_of(prior), before);
	sbdpd_gram_excitation(eq->signal->columns.gram, eq->signal->columns.shape, now);
	for (int i = 0; i < SBDPD_EXCITATIONS; i++)
		exceeds |= before[i] > LEAST_EXCITED && before[i] < 1 &&
			   now[i] < LACKING * before[i];
	return exceeds;
}

/* Where entry @index of a matrix of shape @from stands in one of the larger shape @to. */
static size_t place(size_t index, struct sbdpd_shape from, struct sbdpd_shape to)
{
	size_t row = index / sbdpd_shape_size(from), column = index % sbdpd_shape_size(from);

	return (row / from.terms * to.terms + row % from.terms) * sbdpd_shape_size(to) +
	       column / from.terms * to.terms + column % from.terms;
}

/* As far as a prior can hold it. */
static struct sbdpd_shape overlap(struct sbdpd_shape a, struct sbdpd_shape b)
{
	return (struct sbdpd_shape){
		.terms = (unsigned int)fmin(sbdpd_shape_even(a), sbdpd_shape_even(b)),
		.taps = (unsigned int)fmin(fmin(a.taps, b.taps), SBDPD_MAX_TAPS),
	};
}

void sbdpd_prior_add(struct sbdpd_gram *prior, const struct sbdpd_equations *eq,
		     struct sbdpd_size size)
{
	const struct sbdpd_columns *c = &eq->signal->columns;
	/* Excitation is told from the first three terms and two taps. */
	struct sbdpd_shape shape = overlap(c->shape, (struct sbdpd_shape){
		.terms = (unsigned int)fmax(sbdpd_terms(eq->band, size.order), 3),
		.taps = (unsigned int)fmax(size.taps, 2) });
	double kept = shape.terms == prior->terms && shape.taps == prior->taps ? 0.5 : 0;

	prior->terms = shape.terms;
	prior->taps = shape.taps;
	for (size_t i = 0; i < sbdpd_shape_size(shape) * sbdpd_shape_size(shape); i++)
		prior->entry[i] = kept * prior->entry[i] + (1 - kept) *
				  c->gram[place(i, shape, c->shape)] / creal(c->gram[0]);
}

int sbdpd_prior_step(const struct sbdpd_gram *prior, const struct sbdpd_equations *eq,
		     const struct sbdpd_subspace *space, double complex *weights)
{
	const struct sbdpd_columns *c = &eq->signal->columns;
	struct sbdpd_shape shared = overlap(c->shape, shape_of(prior));
	double complex *gram = calloc(eq->size * eq->size, sizeof(*gram));
	double weight = KAPPA * creal(c->gram[0]), share;
	int err;

	if (!gram)
		return sbdpd_no_memory();
	for (size_t i = 0; i < eq->size * eq->size; i++)
		gram[i] = c->gram[i];
	for (size_t i = 0; i < sbdpd_shape_size(shared) * sbdpd_shape_size(shared); i++)
		gram[place(i, shared, c->shape)] += weight / creal(prior->entry[0]) *
						    prior->entry[place(i, shared, shape_of(prior))];
	err = sbdpd_subspace_solve(space, gram, eq->cross, KAPPA * weight, weights);
	free(gram);

	share = 1 - sqrt(fmin(GOOD_ENOUGH * eq->uncancelled / eq->signal->explained, 1));
	for (size_t i = 0; i < eq->size; i++)
		weights[i] = eq->sent[i] - share * weights[i];
	return err;
}

int sbdpd_prior_save(const struct sbdpd_gram *prior, struct sbdpd_profile *profile,
		     unsigned int band, const uint32_t peak[2])
{
	struct sbdpd_gram *copy;
	int err;

	if (!prior->terms)
		return 0;
	copy = malloc(sizeof(*copy));
	if (!copy)
		return sbdpd_no_memory();
	*copy = *prior;
	copy->peak[0] = peak[0];
	copy->peak[1] = peak[1];
	err = sbdpd_profile_set_gram(profile, band, copy);
	free(copy);
	return err;
}
