/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Changes the rate of a stream by a ratio of whole numbers, or with 1/1 only filters it. */
#ifndef SBDPD_DSP_RESAMPLE_H
#define SBDPD_DSP_RESAMPLE_H

#include <complex.h>
#include <stddef.h>

struct sbdpd_resampler;

/* A Kaiser window's value at @x, from -1 to 1. */
double sbdpd_kaiser(double x, double beta);

/*
 * The output's rate is @up / @down times the input's. The filter is flat up to @pass and
 * 100 dB down from @stop, both as shares of the lower of the two rates: 0.4 and 0.6 keep
 * 80% of it clean. There is no delay: output m is the signal at input m * @down / @up.
 */
struct sbdpd_resampler *sbdpd_resampler_new(unsigned int up, unsigned int down, double pass,
					    double stop);
void sbdpd_resampler_free(struct sbdpd_resampler *resampler);
void sbdpd_resampler_reset(struct sbdpd_resampler *resampler);

/* An output appears this many inputs late, so this much silence pushes the last one out. */
size_t sbdpd_resampler_lookahead(const struct sbdpd_resampler *resampler);

/*
 * Takes @count samples, or that much silence if @in is NULL. Returns how many it put in
 * @out, which is at most @count * up / down, rounded up.
 */
size_t sbdpd_resampler_run(struct sbdpd_resampler *resampler, const float complex *in,
			   size_t count, float complex *out);

/* Resets, then gives all @count * up / down (rounded up) outputs of one whole signal. */
size_t sbdpd_resampler_whole(struct sbdpd_resampler *resampler, const float complex *in,
			     size_t count, float complex *out);

#endif
