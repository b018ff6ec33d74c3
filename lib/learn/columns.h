/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * A stretch of a capture as spectra over the sub-band's width. There the band limit is a
 * choice of bins, and a tap or any other delay is a turn of each bin.
 */
#ifndef SBDPD_LEARN_COLUMNS_H
#define SBDPD_LEARN_COLUMNS_H

#include "dsp/fft.h"
#include "learn/baseband.h"
#include "learn/gram.h"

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
 * @term: the spectrum of each of the first tap's terms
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
 * cycles for each sample. Spectra are copied from @known, unless that is NULL, where it has them;
 * it must be of the same stretch. Release @columns whatever this returns.
 */
int sbdpd_columns_init(struct sbdpd_columns *columns, const struct sbdpd_baseband *reference,
		       double width, const struct sbdpd_columns *known);
void sbdpd_columns_release(struct sbdpd_columns *columns);

/* These work on the stretch in @columns->time. The last two undo each other. */
void sbdpd_columns_taper(struct sbdpd_columns *columns);
void sbdpd_columns_to_spectrum(struct sbdpd_columns *columns, float complex *spectrum);
void sbdpd_columns_to_time(struct sbdpd_columns *columns, const float complex *spectrum);

/* The spectra of @x times each function of @shape, one after another. @x is the reference's. */
void sbdpd_columns_expand(struct sbdpd_columns *columns, const struct sbdpd_baseband *reference,
			  const float complex *x, struct sbdpd_shape shape, float complex *spectra);

/* The mean of conj(@x) times @y. */
double complex sbdpd_columns_dot(const struct sbdpd_columns *columns, const float complex *x,
				 const float complex *y);

/* Each column's sbdpd_columns_dot() with @spectrum. */
void sbdpd_columns_correlate(struct sbdpd_columns *columns, const float complex *spectrum,
			     double complex *cross);

/* Adds the columns, times @weights, to @spectrum. */
void sbdpd_columns_add(struct sbdpd_columns *columns, const double complex *weights,
		       float complex *spectrum);

void sbdpd_columns_delay(const struct sbdpd_columns *columns, float complex *spectrum,
			 double delay_samples);

/* By how many samples, up to @reach either way, @pattern lies late in @spectrum. */
double sbdpd_columns_find_delay(const struct sbdpd_columns *columns, const float complex *spectrum,
				const float complex *pattern, double reach);

#endif
