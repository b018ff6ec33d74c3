// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>

#include "learn/equations.h"
#include "learn/weights.h"

static const double complex no_weights[SBDPD_MAX_WEIGHTS];

static void change_to(const struct sbdpd_lesson *lesson, const double complex *weights,
		      double complex *change)
{
	for (size_t i = 0; i < lesson->size; i++)
		change[i] = weights[i] - lesson->sent[i];
}

void sbdpd_lesson_init(struct sbdpd_lesson *lesson, struct sbdpd_analysis *analysis,
		       const struct sbdpd_coeffs *coeffs, unsigned int band)
{
	struct sbdpd_columns *columns = &analysis->columns;

	*lesson = (struct sbdpd_lesson){
		.analysis = analysis,
		.band = band,
		.size = sbdpd_shape_size(columns->shape),
		.level = sbdpd_analysis_level(analysis),
	};
	if (coeffs->mask >> band & 1)
		sbdpd_weights_read(&coeffs->band[band], band, columns->shape, lesson->sent);
	sbdpd_columns_correlate(columns, analysis->spur, lesson->cross);
	lesson->uncancelled = fmax(sbdpd_lesson_outcome(lesson, no_weights) - analysis->noise, 0);
}

struct sbdpd_subspace sbdpd_lesson_subspace(const struct sbdpd_lesson *lesson,
					    enum sbdpd_basis basis, unsigned int order,
					    unsigned int taps)
{
	const struct sbdpd_baseband *reference = &lesson->analysis->reference;

	return sbdpd_subspace(lesson->analysis->columns.shape, basis, lesson->band, order, taps,
			      reference->far_scale / reference->near_scale);
}

void sbdpd_lesson_target(const struct sbdpd_lesson *lesson, const double complex *cross,
			 double complex *target)
{
	const double complex *gram = lesson->analysis->columns.gram;

	for (size_t i = 0; i < lesson->size; i++) {
		target[i] = -cross[i];
		for (size_t j = 0; j < lesson->size; j++)
			target[i] += gram[i * lesson->size + j] * lesson->sent[j];
	}
}

int sbdpd_lesson_fit(const struct sbdpd_lesson *lesson, const struct sbdpd_subspace *space,
		     double complex *weights)
{
	const double complex *gram = lesson->analysis->columns.gram;
	double complex target[SBDPD_MAX_WEIGHTS];

	sbdpd_lesson_target(lesson, lesson->cross, target);
	return sbdpd_subspace_solve(space, gram, target, sbdpd_least_penalty(gram), weights);
}

double sbdpd_lesson_distance(const struct sbdpd_lesson *lesson, const double complex *weights)
{
	double complex change[SBDPD_MAX_WEIGHTS];

	change_to(lesson, weights, change);
	return sbdpd_gram_power(lesson->analysis->columns.gram, lesson->size, change);
}

double sbdpd_lesson_outcome(const struct sbdpd_lesson *lesson, const double complex *weights)
{
	double power = lesson->analysis->total + sbdpd_lesson_distance(lesson, weights);

	for (size_t i = 0; i < lesson->size; i++)
		power += 2 * creal(conj(weights[i] - lesson->sent[i]) * lesson->cross[i]);
	return fmax(power, 0);
}

void sbdpd_lesson_predict(const struct sbdpd_lesson *lesson, const double complex *weights,
			  struct sbdpd_measurement *measurement)
{
	double complex change[SBDPD_MAX_WEIGHTS];

	change_to(lesson, weights ?: no_weights, change);
	sbdpd_analysis_measure(lesson->analysis, change, measurement);
}
