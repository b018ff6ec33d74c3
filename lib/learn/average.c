// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "learn/average.h"
#include "learn/weights.h"

/* A step misses by this share of its power, since the loop is not quite the pilot's gain. */
#define STEP_ERROR	0.01
/* This share of a change in one sub-band's injection shows in another sub-band. */
#define COUPLING	0.003
/* What the basis cannot express pulls one capture's weights by this share of its power. */
#define MISFIT_PULL	0.1
/* Chance can make a capture differ from the average by this many times the power expected. */
#define OUTLIER		4
/* Older captures fade, so that slow drift is followed. */
#define MAX_CAPTURES	12
/* The gain's variation is believed once the pilots' signal-to-noise ratios add up to this. */
#define COMPRESSION_SNR	3000

void sbdpd_average_release(struct sbdpd_average *average)
{
	free(average->gram);
	memset(average, 0, sizeof(*average));
}

/* What is known of the loop outlasts a change of the basis. */
static int match_shape(struct sbdpd_average *average, const struct sbdpd_equations *eq)
{
	struct sbdpd_shape shape = eq->signal->columns.shape;
	double complex *gram;

	if (!memcmp(&shape, &average->shape, sizeof(shape)))
		return 0;
	gram = calloc(eq->size * eq->size, sizeof(*gram));
	if (!gram)
		return sbdpd_no_memory();
	free(average->gram);
	average->gram = gram;
	average->shape = shape;
	average->captures = 0;
	return 0;
}

static void match_scale(struct sbdpd_average *average, const struct sbdpd_equations *eq)
{
	const struct sbdpd_baseband *reference = eq->signal->reference;
	struct sbdpd_growth peaks = {
		sqrt(average->near_scale / reference->near_scale),
		sqrt(average->far_scale / reference->far_scale),
		(average->near_scale + average->far_scale) /
		(reference->near_scale + reference->far_scale),
	};
	double growth[SBDPD_MAX_WEIGHTS];

	for (unsigned int i = 0; i < eq->size; i++) {
		struct sbdpd_basis_term term = sbdpd_shape_term(average->shape,
								i % average->shape.terms);

		growth[i] = sbdpd_weight_growth(eq->band, &term, &peaks);
	}
	for (size_t i = 0; i < eq->size; i++) {
		average->target[i] *= growth[i];
		for (size_t j = 0; j < eq->size; j++)
			average->gram[i * eq->size + j] *= growth[i] * growth[j];
	}
	average->near_scale = reference->near_scale;
	average->far_scale = reference->far_scale;
}

static void add_compression(struct sbdpd_average *average, const struct sbdpd_response *response)
{
	double old = fmin(0.8 * average->compression_snr, 1e5), fresh = fmin(response->snr, 1e5);

	for (int i = 0; i < SBDPD_GAIN_TERMS; i++)
		average->compression[i] += (response->compression[i] - average->compression[i]) *
					   fresh / (old + fresh);
	average->compression_snr = old + fresh;
}

/*
 * At the peaks the amplifier compresses the injection too, and a plain step would fall short
 * just where the spur is strongest. Dividing by the gain at each instant makes it Newton's.
 */
static void correlate_at_input(const struct sbdpd_average *average,
			       struct sbdpd_error_signal *s, double complex *cross)
{
	double shrinkage = average->compression_snr / (average->compression_snr + COMPRESSION_SNR);
	const struct sbdpd_baseband *reference = s->reference;
	struct sbdpd_columns *c = &s->columns;

	sbdpd_columns_to_time(c, s->e);
	for (size_t n = 0; n < c->count; n++) {
		double term[SBDPD_GAIN_TERMS], size;
		double complex change = -1;

		sbdpd_monomials(reference->a[c->first + n], reference->b[c->first + n],
				SBDPD_GAIN_TERMS, term);
		for (int i = 0; i < SBDPD_GAIN_TERMS; i++)
			change += average->compression[i] * term[i];
		change *= shrinkage;
		size = creal(change * conj(change));
		if (size > 0.25)
			change *= 0.5 / sqrt(size);
		c->time[n] /= (float complex)(1 + change);
	}
	sbdpd_columns_to_spectrum(c, s->scratch);
	sbdpd_columns_correlate(c, s->scratch, cross);
}

static double misfit_variance(const struct sbdpd_equations *eq, const double complex *alone)
{
	/* Through strong noise, a misfit this small is only the error in the noise's estimate. */
	return MISFIT_PULL * fmax(sbdpd_equations_error(eq, alone) - 1.05 * eq->powers.noise, 0);
}

int sbdpd_average_add(struct sbdpd_average *average, const struct sbdpd_equations *eq,
		      const struct sbdpd_subspace *space, double disturbance)
{
	double complex alone[SBDPD_MAX_WEIGHTS], cross[SBDPD_MAX_WEIGHTS];
	double complex target[SBDPD_MAX_WEIGHTS];
	const double complex *gram = eq->signal->columns.gram;
	double variance, innovation, bias, old_bias, old_variance = 0, k = 0;
	int err = sbdpd_equations_solve(eq, space, alone) ?: match_shape(average, eq);

	if (err)
		return err;
	match_scale(average, eq);
	add_compression(average, &eq->signal->response);
	correlate_at_input(average, eq->signal, cross);
	sbdpd_equations_target(eq, cross, target);

	average->noise_variance = eq->powers.noise * space->functions * space->taps /
				  (double)eq->signal->columns.bins;
	variance = average->noise_variance + misfit_variance(eq, alone);
	innovation = sbdpd_equations_change(eq, alone);
	bias = (STEP_ERROR + 1 / eq->signal->response.snr) * innovation;
	old_bias = average->bias + COUPLING * disturbance;
	if (average->captures) {
		old_variance = 1 / fmin(average->captures, MAX_CAPTURES);
		/* A larger innovation than chance allows means that something has changed. */
		old_bias = fmax(old_bias, innovation - OUTLIER * variance * (1 + old_variance));
		k = (variance + bias) / (variance + bias + variance * old_variance + old_bias);
	}
	for (size_t i = 0; i < eq->size * eq->size; i++)
		average->gram[i] = k * average->gram[i] + (1 - k) * gram[i];
	for (size_t i = 0; i < eq->size; i++)
		average->target[i] = k * average->target[i] + (1 - k) * target[i];
	average->captures = 1 / (k * k * old_variance + (1 - k) * (1 - k));
	average->bias = pow(k * sqrt(old_bias) + (1 - k) * sqrt(bias), 2);
	average->variance = variance;
	return 0;
}

int sbdpd_average_solve(const struct sbdpd_average *average, const struct sbdpd_equations *eq,
			const struct sbdpd_subspace *space, double complex *weights)
{
	/* G is expected to be about as large where there were no samples as where there were. */
	double weight_variance = average->variance / average->captures /
				 (space->functions * space->taps) /
				 (eq->uncancelled + eq->powers.noise);
	double penalty = sbdpd_least_penalty(average->gram) +
			 weight_variance * creal(average->gram[0]);

	return sbdpd_subspace_solve(space, average->gram, average->target, penalty, weights);
}
