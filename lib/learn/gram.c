// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdlib.h>

#include "core/error.h"
#include "learn/gram.h"

#define LANES	2
#define PIECES	32
#define DOUBLES	__attribute__((vector_size(LANES * sizeof(double)))) double

/*
 * A few bins of one spectrum. The columns are so nearly dependent that a product or a turn in
 * single precision would leave the matrix with negative eigenvalues.
 */
struct piece {
	DOUBLES re;
	DOUBLES im;
};

static void load(struct piece *out, const float complex *x, size_t count)
{
	for (size_t k = 0; k < LANES * PIECES; k++) {
		out[k / LANES].re[k % LANES] = k < count ? crealf(x[k]) : 0;
		out[k / LANES].im[k % LANES] = k < count ? cimagf(x[k]) : 0;
	}
}

static void load_turns(struct piece *out, const float complex *x, size_t count)
{
	load(out, x, count);
	for (struct piece *p = out; p < out + PIECES; p++) {
		/* One of Newton's steps towards a magnitude of 1. */
		DOUBLES gain = 1.5 - 0.5 * (p->re * p->re + p->im * p->im);

		*p = (struct piece){ p->re * gain, p->im * gain };
	}
}

static void multiply(struct piece *out, const struct piece *x, const struct piece *y)
{
	for (size_t k = 0; k < PIECES; k++)
		out[k] = (struct piece){ x[k].re * y[k].re - x[k].im * y[k].im,
					 x[k].re * y[k].im + x[k].im * y[k].re };
}

static double complex dot(const struct piece *x, const struct piece *y)
{
	struct piece sum = { 0 };

	for (size_t k = 0; k < PIECES; k++) {
		sum.re += x[k].re * y[k].re + x[k].im * y[k].im;
		sum.im += x[k].re * y[k].im - x[k].im * y[k].re;
	}
	return CMPLX(sum.re[0] + sum.re[1], sum.im[0] + sum.im[1]);
}

/* Adds to the first tap's rows, from the diagonal on. */
static void add_pieces(double complex *gram, struct sbdpd_shape shape, const struct piece *terms,
		       const struct piece *turns)
{
	size_t size = sbdpd_shape_size(shape);
	struct piece late[PIECES];

	for (size_t j = 0; j < shape.terms; j++) {
		const struct piece *column = terms + j * PIECES;

		for (size_t lag = 0; lag < shape.taps; lag++) {
			if (lag) {
				multiply(late, column, turns);
				column = late;
			}
			for (size_t i = 0; i < (lag ? shape.terms : j + 1); i++)
				gram[i * size + lag * shape.terms + j] +=
					dot(terms + i * PIECES, column);
		}
	}
}

int sbdpd_gram_make(double complex *gram, struct sbdpd_shape shape, const float complex *spectra,
		    const float complex *unit_delay, size_t bins)
{
	struct piece *terms = aligned_alloc(sizeof(*terms), shape.terms * sizeof(*terms) * PIECES);
	size_t size = sbdpd_shape_size(shape);
	struct piece turns[PIECES];

	if (!terms)
		return sbdpd_no_memory();
	for (size_t k = 0; k < bins; k += LANES * PIECES) {
		load_turns(turns, unit_delay + k, bins - k);
		for (size_t i = 0; i < shape.terms; i++)
			load(terms + i * PIECES, spectra + i * bins + k, bins - k);
		add_pieces(gram, shape, terms, turns);
	}
	free(terms);

	/* An entry depends on its two taps only through their distance. */
	for (size_t row = 0; row < size; row++) {
		size_t shift = row - row % shape.terms;

		for (size_t column = row; column < size; column++) {
			double complex entry = gram[(row - shift) * size + column - shift];

			gram[row * size + column] = entry;
			gram[column * size + row] = conj(entry);
		}
	}
	return 0;
}

void sbdpd_gram_excitation(const double complex *gram, struct sbdpd_shape shape,
			   double excitation[SBDPD_EXCITATIONS])
{
	size_t size = sbdpd_shape_size(shape);

	for (size_t i = 0; i < SBDPD_EXCITATIONS; i++) {
		size_t j = i < 2 ? i + 1 : shape.terms;

		excitation[i] = 1;
		if (i < 2 ? j < sbdpd_shape_even(shape) : j < size)
			excitation[i] -= pow(cabs(gram[j]), 2) /
					 creal(gram[0] * gram[j * size + j]);
	}
}

double sbdpd_gram_power(const double complex *gram, size_t size, const double complex *weights)
{
	double complex sum = 0;

	for (size_t i = 0; i < size; i++)
		for (size_t j = 0; j < size && weights[i]; j++)
			sum += conj(weights[i]) * gram[i * size + j] * weights[j];
	return fmax(creal(sum), 0);
}
