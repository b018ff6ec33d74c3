// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/least_squares.h"

int sbdpd_cholesky(double complex *matrix, size_t size, double ridge)
{
	for (size_t i = 0; i < size; i++) {
		double complex *row = matrix + i * size;
		double pivot = creal(row[i]) * (1 + ridge);

		for (size_t j = 0; j < i; j++) {
			const double complex *above = matrix + j * size;
			double complex sum = row[j];

			for (size_t k = 0; k < j; k++)
				sum -= row[k] * conj(above[k]);
			row[j] = sum / creal(above[j]);
			pivot -= creal(row[j] * conj(row[j]));
		}
		if (!isfinite(pivot) || pivot <= 0)
			return sbdpd_fail(EDOM, "the signal varies too little to fix every weight");
		row[i] = sqrt(pivot);
	}
	return 0;
}

void sbdpd_solve_lower(const double complex *factor, size_t size, double complex *vector)
{
	for (size_t i = 0; i < size; i++) {
		for (size_t k = 0; k < i; k++)
			vector[i] -= factor[i * size + k] * vector[k];
		vector[i] /= creal(factor[i * size + i]);
	}
}

void sbdpd_solve_upper(const double complex *factor, size_t size, double complex *vector)
{
	for (size_t i = size; i--;) {
		for (size_t k = i + 1; k < size; k++)
			vector[i] -= conj(factor[k * size + i]) * vector[k];
		vector[i] /= creal(factor[i * size + i]);
	}
}

int sbdpd_lsq_init(struct sbdpd_lsq *lsq, size_t size)
{
	lsq->size = size;
	lsq->gram = calloc(size * (size + 1), sizeof(*lsq->gram));
	if (!lsq->gram)
		return sbdpd_no_memory();
	lsq->cross = lsq->gram + size * size;
	return 0;
}

void sbdpd_lsq_release(struct sbdpd_lsq *lsq)
{
	free(lsq->gram);
	lsq->gram = NULL;
}

void sbdpd_lsq_add(struct sbdpd_lsq *lsq, const double complex *row, double complex target)
{
	for (size_t i = 0; i < lsq->size; i++) {
		double complex *sums = lsq->gram + i * lsq->size;
		double complex left = conj(row[i]);

		for (size_t j = 0; j <= i; j++)
			sums[j] += left * row[j];
		lsq->cross[i] += left * target;
	}
}

int sbdpd_lsq_solve(const struct sbdpd_lsq *lsq, double ridge, double complex *weights)
{
	size_t bytes = lsq->size * lsq->size * sizeof(*lsq->gram);
	double complex *factor = malloc(bytes);
	int err;

	if (!factor)
		return sbdpd_no_memory();
	memcpy(factor, lsq->gram, bytes);
	err = sbdpd_cholesky(factor, lsq->size, ridge);
	if (!err) {
		memcpy(weights, lsq->cross, lsq->size * sizeof(*weights));
		sbdpd_solve_lower(factor, lsq->size, weights);
		sbdpd_solve_upper(factor, lsq->size, weights);
	}
	free(factor);
	return err;
}
