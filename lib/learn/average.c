// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <string.h>

#include "learn/average.h"
#include "learn/weights.h"

/* A step misses by this share of its power, since the loop is not quite the pilot's gain. */
#define STEP_ERROR	0.01
/* This share of a change in one sub-band's injection shows in another sub-band. */
#define COUPLING	0.003
/* What the basis cannot express pulls one capture's weights by this share of its power. */
#define MISFIT_PULL	0.1
/* Chance can make a capture differ from the blend by this many times the power expected. */
#define CHANCE		4
/* Older captures fade, so that slow drift is followed. */
#define MAX_CAPTURES	12
/* The gain's variation is believed once the pilots' signal-to-noise ratios add up to this. */
#define GAIN_TRUST	3000

static void match_scale(struct sbdpd_estimate *estimate, const struct sbdpd_lesson *lesson)
{
	const struct sbdpd_baseband *reference = &lesson->analysis->reference;
	struct sbdpd_shape shape = lesson->analysis->columns.shape;
	double growth[SBDPD_MAX_WEIGHTS];

	if (memcmp(&shape, &estimate->shape, sizeof(shape)))
		memset(estimate, 0, sizeof(*estimate));
	for (size_t i = 0; i < lesson->size; i++)
		growth[i] = sbdpd_weight_growth(lesson->band, (unsigned int)(i % shape.terms),
						sqrt(estimate->near_scale / reference->near_scale),
						sqrt(estimate->far_scale / reference->far_scale));
	for (size_t i = 0; i < lesson->size; i++) {
		estimate->target[i] *= growth[i];
		for (size_t j = 0; j < lesson->size; j++)
			estimate->gram[i * lesson->size + j] *= growth[i] * growth[j];
	}
	estimate->shape = shape;
	estimate->near_scale = reference->near_scale;
	estimate->far_scale = reference->far_scale;
}

static void blend_gain(struct sbdpd_estimate *estimate, const struct sbdpd_analysis *an)
{
	double old = fmin(0.8 * estimate->gain_snr, 1e5), fresh = fmin(an->pilot_snr, 1e5);

	for (int i = 0; i < SBDPD_GAIN_TERMS; i++)
		estimate->local_gain[i] += (an->local_gain[i] - estimate->local_gain[i]) * fresh /
					   (old + fresh);
	estimate->gain_snr = old + fresh;
}

/*
 * At the peaks the amplifier compresses the injection too, and a plain step would fall short
 * just where the spur is strongest. Dividing by the gain at each instant makes it Newton's.
 */
static void correlate_at_input(const struct sbdpd_estimate *estimate, struct sbdpd_analysis *an,
			       double complex *cross)
{
	double trust = estimate->gain_snr / (estimate->gain_snr + GAIN_TRUST);
	const struct sbdpd_baseband *reference = &an->reference;
	struct sbdpd_columns *c = &an->columns;

	sbdpd_columns_to_time(c, an->spur);
	for (size_t n = 0; n < c->count; n++) {
		double term[SBDPD_GAIN_TERMS], size;
		double complex change = -1;

		sbdpd_monomials(reference->a[c->first + n], reference->b[c->first + n],
				SBDPD_GAIN_TERMS, term);
		for (int i = 0; i < SBDPD_GAIN_TERMS; i++)
			change += estimate->local_gain[i] * term[i];
		change *= trust;
		size = creal(change * conj(change));
		if (size > 0.25)
			change *= 0.5 / sqrt(size);
		c->time[n] /= (float complex)(1 + change);
	}
	sbdpd_columns_to_spectrum(c, an->residual);
	sbdpd_columns_correlate(c, an->residual, cross);
}

static double misfit_scatter(const struct sbdpd_lesson *lesson, const double complex *alone)
{
	const struct sbdpd_analysis *an = lesson->analysis;

	/* Through strong noise, a misfit this small is only the error in the noise's level. */
	return MISFIT_PULL * fmax(sbdpd_lesson_outcome(lesson, alone) - 1.05 * an->noise, 0);
}

int sbdpd_estimate_add(struct sbdpd_estimate *estimate, const struct sbdpd_lesson *lesson,
		       const struct sbdpd_subspace *space, double disturbance)
{
	double complex alone[SBDPD_MAX_WEIGHTS], cross[SBDPD_MAX_WEIGHTS];
	double complex target[SBDPD_MAX_WEIGHTS];
	const double complex *gram = lesson->analysis->columns.gram;
	double scatter, surprise, bias, old_bias, old_scatter = 0, kept = 0;
	int err = sbdpd_lesson_fit(lesson, space, alone);

	if (err)
		return err;
	match_scale(estimate, lesson);
	blend_gain(estimate, lesson->analysis);
	correlate_at_input(estimate, lesson->analysis, cross);
	sbdpd_lesson_target(lesson, cross, target);

	estimate->noise_scatter = lesson->analysis->noise * space->functions * space->taps /
				  (double)lesson->analysis->columns.bins;
	scatter = estimate->noise_scatter + misfit_scatter(lesson, alone);
	surprise = sbdpd_lesson_distance(lesson, alone);
	bias = (STEP_ERROR + 1 / lesson->analysis->pilot_snr) * surprise;
	old_bias = estimate->bias + COUPLING * disturbance;
	if (estimate->captures) {
		old_scatter = 1 / fmin(estimate->captures, MAX_CAPTURES);
		/* A larger surprise than chance allows means that something has changed. */
		old_bias = fmax(old_bias, surprise - CHANCE * scatter * (1 + old_scatter));
		kept = (scatter + bias) / (scatter + bias + scatter * old_scatter + old_bias);
	}
	for (size_t i = 0; i < lesson->size * lesson->size; i++)
		estimate->gram[i] = kept * estimate->gram[i] + (1 - kept) * gram[i];
	for (size_t i = 0; i < lesson->size; i++)
		estimate->target[i] = kept * estimate->target[i] + (1 - kept) * target[i];
	estimate->captures = 1 / (kept * kept * old_scatter + (1 - kept) * (1 - kept));
	estimate->bias = pow(kept * sqrt(old_bias) + (1 - kept) * sqrt(bias), 2);
	estimate->scatter = scatter;
	return 0;
}

int sbdpd_estimate_solve(const struct sbdpd_estimate *estimate, const struct sbdpd_lesson *lesson,
			 const struct sbdpd_subspace *space, double complex *weights)
{
	/* G is expected to be about as large where there were no samples as where there were. */
	double doubt = estimate->scatter / estimate->captures / (space->functions * space->taps) /
		       (lesson->uncancelled + lesson->analysis->noise);
	double penalty = sbdpd_least_penalty(estimate->gram) +
			 doubt * creal(estimate->gram[0]);

	return sbdpd_subspace_solve(space, estimate->gram, estimate->target, penalty, weights);
}
