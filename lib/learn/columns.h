/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * A stretch of a capture as spectra over the sub-band's width. There the band limit is a
 * choice of bins, and a tap or any other delay is a turn of each bin.
 */
#ifndef SBDPD_LEARN_COLUMNS_H
#define SBDPD_LEARN_COLUMNS_H

#include <sbdpd/correction.h>

#include "dsp/fft.h"
#include "engine/correction.h"
#include "learn/baseband.h"

#define SBDPD_MAX_WEIGHTS	(SBDPD_MAX_TAPS * SBDPD_MAX_TERMS)

/* How many weights there are. That of a tap and a term stands at tap * @terms + term. */
struct sbdpd_shape {
	unsigned int terms;
	unsigned int taps;
};

static inline size_t sbdpd_shape_size(struct sbdpd_shape shape)
{
	return (size_t)shape.terms * shape.taps;
}

/* The powers of a and of b in a term; the inverse of sbdpd_term(). */
void sbdpd_term_powers(unsigned int term, unsigned int *i, unsigned int *j);

/* The first @terms of 1, a, b, a^2, ab ... */
void sbdpd_monomials(double a, double b, unsigned int terms, double *value);

/**
 * struct sbdpd_columns - the basis over one stretch
 * @shape: its terms and taps
 * @first: the stretch's first sample in the reference
 * @count: its length
 * @size: the transform's, at least @count
 * @bins: how many are kept, from the lowest frequency, with zero in the middle
 * @fft: the transform
 * @window: tapers the stretch's ends; a spectrum's energy is then the waveform's mean power
 * @time: @size samples to work in
 * @unit_delay: each bin's turn for a delay of one sample
 * @term: the spectrum of each u a^i b^j
 * @gram: the mean of conj(column i) times column j, by rows
 */
struct sbdpd_columns {
	struct sbdpd_shape shape;
	size_t first;
	size_t count;
	size_t size;
	size_t bins;
	struct sbdpd_fft *fft;
	float *window;
	float complex *time;
	float complex *unit_delay;
	float complex *term;
	double complex *gram;
};

/*
 * Takes @columns with its shape, first and count set, and the rest zero. @width is in
 * cycles for each sample. Release @columns whatever this returns.
 */
int sbdpd_columns_init(struct sbdpd_columns *columns, const struct sbdpd_baseband *reference,
		       double width);
void sbdpd_columns_release(struct sbdpd_columns *columns);

/* These work on the stretch in @columns->time. The last two undo each other. */
void sbdpd_columns_taper(struct sbdpd_columns *columns);
void sbdpd_columns_to_spectrum(struct sbdpd_columns *columns, float complex *spectrum);
void sbdpd_columns_to_time(struct sbdpd_columns *columns, const float complex *spectrum);

/* The spectra of @x a^i b^j for the first @terms, one after another. @x is the reference's. */
void sbdpd_columns_expand(struct sbdpd_columns *columns, const struct sbdpd_baseband *reference,
			  const float complex *x, unsigned int terms, float complex *spectra);

/* The mean of conj(@x) times @y. */
double complex sbdpd_columns_dot(const struct sbdpd_columns *columns, const float complex *x,
				 const float complex *y);

/* Each column's sbdpd_columns_dot() with @spectrum. */
void sbdpd_columns_correlate(struct sbdpd_columns *columns, const float complex *spectrum,
			     double complex *cross);

/* Adds the columns, times @weights, to @spectrum. */
void sbdpd_columns_add(struct sbdpd_columns *columns, const double complex *weights,
		       float complex *spectrum);

/* The power of the columns times @weights. */
double sbdpd_gram_power(const double complex *gram, size_t size, const double complex *weights);

/*
 * The ways in which a signal can excite more than its first weight: by a varying a, a varying b,
 * and a width. Each is the share of that column which the first does not explain, so all are
 * near 0 for tones, and the first two for any constant envelope. A column that @shape
 * lacks counts as 1.
 */
#define SBDPD_EXCITATIONS	3
void sbdpd_gram_excitation(const double complex *gram, struct sbdpd_shape shape,
			   double excitation[SBDPD_EXCITATIONS]);

void sbdpd_columns_delay(const struct sbdpd_columns *columns, float complex *spectrum,
			 double delay_samples);

/* By how many samples, up to @reach either way, @pattern lies late in @spectrum. */
double sbdpd_columns_find_delay(const struct sbdpd_columns *columns, const float complex *spectrum,
				const float complex *pattern, double reach);

#endif
