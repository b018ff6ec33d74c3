// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>

#include "learn/equations.h"
#include "learn/weights.h"

static const double complex no_weights[SBDPD_MAX_WEIGHTS];

static void change_to(const struct sbdpd_equations *eq, const double complex *weights,
		      double complex *change)
{
	for (size_t i = 0; i < eq->size; i++)
		change[i] = weights[i] - eq->sent[i];
}

void sbdpd_equations_init(struct sbdpd_equations *eq, struct sbdpd_error_signal *signal,
			  struct sbdpd_powers powers, const struct sbdpd_scale *scale,
			  const struct sbdpd_correction *correction, unsigned int band)
{
	struct sbdpd_columns *columns = &signal->columns;

	*eq = (struct sbdpd_equations){
		.signal = signal,
		.powers = powers,
		.scale = scale,
		.band = band,
		.size = sbdpd_shape_size(columns->shape),
	};
	if (correction->mask >> band & 1)
		sbdpd_weights_read(&correction->band[band], columns->shape, eq->sent);
	sbdpd_columns_correlate(columns, signal->e, eq->cross);
	eq->uncancelled = fmax(sbdpd_equations_error(eq, no_weights) - powers.noise, 0);
}

struct sbdpd_subspace sbdpd_equations_subspace(const struct sbdpd_equations *eq,
					       enum sbdpd_basis basis, struct sbdpd_size size)
{
	const struct sbdpd_baseband *reference = eq->signal->reference;

	return sbdpd_subspace(eq->signal->columns.shape, basis, eq->band, size,
			      reference->far_scale / reference->near_scale);
}

void sbdpd_equations_target(const struct sbdpd_equations *eq, const double complex *cross,
			    double complex *target)
{
	const double complex *gram = eq->signal->columns.gram;

	for (size_t i = 0; i < eq->size; i++) {
		target[i] = -cross[i];
		for (size_t j = 0; j < eq->size; j++)
			target[i] += gram[i * eq->size + j] * eq->sent[j];
	}
}

int sbdpd_equations_solve(const struct sbdpd_equations *eq, const struct sbdpd_subspace *space,
			  double complex *weights)
{
	const double complex *gram = eq->signal->columns.gram;
	double complex target[SBDPD_MAX_WEIGHTS];

	sbdpd_equations_target(eq, eq->cross, target);
	return sbdpd_subspace_solve(space, gram, target, sbdpd_least_penalty(gram), weights);
}

double sbdpd_equations_change(const struct sbdpd_equations *eq, const double complex *weights)
{
	double complex change[SBDPD_MAX_WEIGHTS];

	change_to(eq, weights, change);
	return sbdpd_gram_power(eq->signal->columns.gram, eq->size, change);
}

double sbdpd_equations_error(const struct sbdpd_equations *eq, const double complex *weights)
{
	double power = eq->powers.total + sbdpd_equations_change(eq, weights);

	for (size_t i = 0; i < eq->size; i++)
		power += 2 * creal(conj(weights[i] - eq->sent[i]) * eq->cross[i]);
	return fmax(power, 0);
}

void sbdpd_equations_predict(const struct sbdpd_equations *eq, const double complex *weights,
			     struct sbdpd_tally *tally)
{
	double complex change[SBDPD_MAX_WEIGHTS];

	change_to(eq, weights ?: no_weights, change);
	*tally = (struct sbdpd_tally){ 0 };
	sbdpd_tally_add(tally, eq->signal, &eq->powers, change);
}
