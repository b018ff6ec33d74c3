// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/least_squares.h"
#include "learn/whole/choice.h"

/* Beside rho, this keeps the weights within the engine's format. */
#define SMALL_WEIGHTS	1e-8
#define MAX_NEW		40

int sbdpd_choice_init(struct sbdpd_choice *choice, const struct sbdpd_catalogue *catalogue,
		      const struct sbdpd_normal *normal, struct sbdpd_pull pull)
{
	size_t size = normal->size;

	*choice = (struct sbdpd_choice){ catalogue, size,
					 .matrix = calloc(size * size, sizeof(*choice->matrix)) };
	if (!choice->matrix)
		return sbdpd_no_memory();
	for (size_t i = 0; i < size; i++) {
		choice->vector[i] = normal->target[i] +
				    (pull.linear ? pull.linear[i] * normal->along[i] : 0);
		for (size_t j = 0; j < size; j++) {
			double q = sbdpd_candidates_overlap(&catalogue->candidate[i],
							    &catalogue->candidate[j]);

			q = pull.rho * normal->scale * (q + (i == j ? SMALL_WEIGHTS : 0));
			choice->matrix[i * size + j] = normal->gram[i * size + j] + q;
			choice->vector[i] += pull.anchor ? q * pull.anchor[j] : 0;
		}
	}
	return 0;
}

void sbdpd_choice_release(struct sbdpd_choice *choice)
{
	free(choice->matrix);
}

/* The pivot's row stays as it is, for sbdpd_choice_solve(). */
static void eliminate(struct sbdpd_choice *choice, size_t pivot)
{
	const double complex *from = choice->matrix + pivot * choice->size;
	size_t others[SBDPD_MAX_CANDIDATES], count = 0;

	choice->used[pivot] = true;
	if (!(creal(from[pivot]) > 0))
		return;
	choice->order[choice->taken++] = pivot;
	for (size_t n = 0; n < choice->size; n++)
		if (!choice->used[n] && from[n])
			others[count++] = n;
	for (size_t a = 0; a < count; a++) {
		double complex *row = choice->matrix + others[a] * choice->size;
		double complex share = conj(from[others[a]]) / creal(from[pivot]);

		for (size_t b = 0; b < count; b++)
			row[others[b]] -= share * from[others[b]];
		choice->vector[others[a]] -= share * choice->vector[pivot];
	}
}

void sbdpd_choice_take(struct sbdpd_choice *choice, const bool *which)
{
	for (size_t n = 0; n < choice->size; n++)
		if ((!which || which[n]) && !choice->used[n])
			eliminate(choice, n);
}

double sbdpd_choice_gain(const struct sbdpd_choice *choice, const bool *which, size_t *count)
{
	double complex matrix[MAX_NEW * MAX_NEW], vector[MAX_NEW];
	size_t index[MAX_NEW], size = 0;
	double gain = 0;

	for (size_t n = 0; n < choice->size && size < MAX_NEW; n++)
		if (which[n] && !choice->used[n])
			index[size++] = n;
	*count = size;
	for (size_t i = 0; i < size; i++) {
		for (size_t j = 0; j <= i; j++)
			matrix[i * size + j] = choice->matrix[index[i] * choice->size + index[j]];
		vector[i] = choice->vector[index[i]];
	}
	if (sbdpd_cholesky(matrix, size, 0))
		return 0;
	sbdpd_solve_lower(matrix, size, vector);
	for (size_t i = 0; i < size; i++)
		gain += creal(vector[i] * conj(vector[i]));
	return gain;
}

void sbdpd_choice_solve(const struct sbdpd_choice *choice, double complex *weights)
{
	memset(weights, 0, choice->size * sizeof(*weights));
	for (size_t a = choice->taken; a--;) {
		size_t pivot = choice->order[a];
		const double complex *row = choice->matrix + pivot * choice->size;
		double complex sum = choice->vector[pivot];

		for (size_t b = a + 1; b < choice->taken; b++)
			sum -= row[choice->order[b]] * weights[choice->order[b]];
		weights[pivot] = sum / creal(row[pivot]);
	}
}

int sbdpd_choice_best_change(double complex *change, const struct sbdpd_catalogue *catalogue,
			     const struct sbdpd_normal *normal, const double complex *now)
{
	struct sbdpd_choice choice;
	int err = sbdpd_choice_init(&choice, catalogue, normal,
				    (struct sbdpd_pull){ .rho = SBDPD_RHO, .anchor = now });

	if (!err) {
		sbdpd_choice_take(&choice, NULL);
		sbdpd_choice_solve(&choice, change);
	}
	for (size_t n = 0; n < normal->size && !err; n++)
		change[n] -= now[n];
	sbdpd_choice_release(&choice);
	return err;
}
