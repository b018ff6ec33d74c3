/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Small regularised complex least squares. Matrices are square and stored by rows. */
#ifndef SBDPD_DSP_LEAST_SQUARES_H
#define SBDPD_DSP_LEAST_SQUARES_H

#include <complex.h>
#include <stddef.h>

/*
 * Replaces the lower triangle of the Hermitian @matrix by L, where L L^H is @matrix with its
 * diagonal multiplied by 1 + @ridge. The upper triangle is neither read nor written.
 * Returns 0, or -EDOM if that is not positive definite.
 */
int sbdpd_cholesky(double complex *matrix, size_t size, double ridge);

/* @vector becomes L^-1 @vector: correlations with a basis become those with its orthonormal one. */
void sbdpd_solve_lower(const double complex *factor, size_t size, double complex *vector);

/* @vector becomes L^-H @vector: weights of the orthonormal basis become those of the basis. */
void sbdpd_solve_upper(const double complex *factor, size_t size, double complex *vector);

/**
 * struct sbdpd_lsq - the normal equations of sum over i of weight[i] row[i] = target
 * @size: the number of weights
 * @gram: the lower triangle of the sums of conj(row[i]) row[j]
 * @cross: the sums of conj(row[i]) target
 */
struct sbdpd_lsq {
	size_t size;
	double complex *gram;
	double complex *cross;
};

int sbdpd_lsq_init(struct sbdpd_lsq *lsq, size_t size);
void sbdpd_lsq_release(struct sbdpd_lsq *lsq);
void sbdpd_lsq_add(struct sbdpd_lsq *lsq, const double complex *row, double complex target);

/* Leaves @lsq as it is. @ridge is relative to each column's energy. 0, -EDOM or -ENOMEM. */
int sbdpd_lsq_solve(const struct sbdpd_lsq *lsq, double ridge, double complex *weights);

#endif
