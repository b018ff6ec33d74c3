/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fourier transforms of any size, and what they do simply to a signal that repeats. */
#ifndef SBDPD_DSP_FFT_H
#define SBDPD_DSP_FFT_H

#include <complex.h>
#include <stddef.h>

struct sbdpd_fft;

/* Any size takes n log n, but one from sbdpd_fft_fast_size() is several times quicker. */
struct sbdpd_fft *sbdpd_fft_new(size_t size);
void sbdpd_fft_free(struct sbdpd_fft *fft);
size_t sbdpd_fft_fast_size(size_t at_least);

/* @in may be @out. The inverse divides by the size, so that it undoes the forward one. */
void sbdpd_fft_forward(struct sbdpd_fft *fft, const float complex *in, float complex *out);
void sbdpd_fft_inverse(struct sbdpd_fft *fft, const float complex *in, float complex *out);

/* A bin's frequency in cycles for each sample, from -0.5 up to 0.5. */
static inline double sbdpd_fft_frequency(size_t bin, size_t size)
{
	return (2 * bin < size ? (double)bin : (double)bin - (double)size) / (double)size;
}

/* These take @x, of the transform's size, as one period, and change it in place. */
void sbdpd_fft_delay(struct sbdpd_fft *fft, float complex *x, double delay_samples);
/* Gain 1 up to @flat and 0 from @stop, in cycles for each sample; a raised cosine between. */
void sbdpd_fft_lowpass(struct sbdpd_fft *fft, float complex *x, double flat, double stop);

/* Makes @out_count samples of the period that @in_count samples span. Returns 0 or -ENOMEM. */
int sbdpd_fft_resample(const float complex *in, size_t in_count, float complex *out,
		       size_t out_count);

#endif
