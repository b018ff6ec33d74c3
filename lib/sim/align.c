// SPDX-License-Identifier: LGPL-2.1-or-later
/* The envelopes give the whole delay, whatever the frequency offset; then come it and the rest. */
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/fft.h"
#include "dsp/vector.h"
#include "sim/align.h"
#include "sim/amplifier.h"

/* A fractional delay rings for about this long at each end. */
#define EDGE_SAMPLES	64
#define MIN_SAMPLES	512
/* The share of the capture's power that the reference must explain. */
#define MIN_LIKENESS	0.5
/* Distortion of amplitude d makes the phase seem to drift by up to this many cycles times d. */
#define FALSE_DRIFT	0.02

struct work {
	struct sbdpd_fft *fft;
	size_t size;
	float complex *x;
	float complex *y;
};

double complex sbdpd_inner_product(const float complex *y, const float complex *x, size_t count)
{
	double complex sum = 0;

	for (size_t n = 0; n < count; n++)
		sum += (double complex)y[n] * conj(x[n]);
	return sum;
}

static void transform(const struct work *work, float complex *buffer, size_t count)
{
	memset(buffer + count, 0, (work->size - count) * sizeof(*buffer));
	sbdpd_fft_forward(work->fft, buffer, buffer);
}

static void transform_envelope(const struct work *work, const struct sbdpd_signal *signal,
			       float complex *buffer)
{
	double mean = 0;

	for (size_t n = 0; n < signal->count; n++)
		mean += cabsf(signal->samples[n]) / (double)signal->count;
	for (size_t n = 0; n < signal->count; n++)
		buffer[n] = (float)(cabsf(signal->samples[n]) / (mean + 1e-30) - 1);
	transform(work, buffer, signal->count);
}

static ssize_t whole_delay(const struct work *work, const struct sbdpd_signal *reference,
			   const struct sbdpd_signal *capture)
{
	size_t best = 0;

	transform_envelope(work, reference, work->x);
	transform_envelope(work, capture, work->y);
	for (size_t k = 0; k < work->size; k++)
		work->y[k] *= conjf(work->x[k]);
	sbdpd_fft_inverse(work->fft, work->y, work->y);
	for (size_t n = 0; n < work->size; n++)
		if (crealf(work->y[n]) > crealf(work->y[best]))
			best = n;
	return best < capture->count ? (ssize_t)best : (ssize_t)best - (ssize_t)work->size;
}

static double coarse_offset(const struct work *work, const float complex *x,
			    const float complex *y, size_t count)
{
	size_t best = 0;

	for (size_t n = 0; n < count; n++)
		work->y[n] = y[n] * conjf(x[n]);
	transform(work, work->y, count);
	for (size_t k = 0; k < work->size; k++)
		if (cabsf(work->y[k]) > cabsf(work->y[best]))
			best = k;
	return sbdpd_fft_frequency(best, work->size);
}

static double likeness(const float complex *x, const float complex *y, size_t count)
{
	return pow(cabs(sbdpd_inner_product(y, x, count)) / (double)count, 2) /
	       (sbdpd_mean_power(x, count) * sbdpd_mean_power(y, count));
}

double sbdpd_fine_offset(const float complex *x, const float complex *y, size_t count)
{
	double least = FALSE_DRIFT * sqrt(fabs(1 - likeness(x, y, count)));
	size_t half = count / 2;
	double turn = carg(sbdpd_inner_product(y + half, x + half, half) *
			   conj(sbdpd_inner_product(y, x, half))) / (2 * M_PI);

	return 2 * fabs(turn) > least ? turn / (double)half : 0;
}

/* How well the two spectra match once the capture's is moved @delay samples earlier. */
static double match(const struct work *work, double delay)
{
	double complex step = sbdpd_turn(delay / (double)work->size), turn = 1, sum = 0;

	for (size_t k = 0; k < work->size; k++, turn *= step) {
		if (k == (work->size + 1) / 2)
			turn *= sbdpd_turn(-delay);
		sum += turn * work->y[k] * conj(work->x[k]);
	}
	return cabs(sum);
}

/* Finds the fraction by ever closer parabolas, and takes it out of @y. */
static double remove_fraction(const struct work *work, const float complex *x, float complex *y,
			      size_t count)
{
	static const double spans[] = { 0.5, 0.5, 0.25, 0.25, 0.05 };
	double delay = 0;

	memcpy(work->x, x, count * sizeof(*x));
	memcpy(work->y, y, count * sizeof(*y));
	transform(work, work->x, count);
	transform(work, work->y, count);
	for (size_t i = 0; i < sizeof(spans) / sizeof(*spans); i++) {
		double early = match(work, delay - spans[i]), late = match(work, delay + spans[i]);
		double bend = fmax(2 * match(work, delay) - early - late, 1e-300);

		delay += spans[i] * fmax(-2, fmin(2, (late - early) / (2 * bend)));
	}
	sbdpd_fft_inverse(work->fft, work->y, work->y);
	sbdpd_fft_delay(work->fft, work->y, -delay);
	memcpy(y, work->y, count * sizeof(*y));
	return delay;
}

static void refine(const struct work *work, const float complex *x, struct sbdpd_alignment *found)
{
	float complex *y = found->samples;
	double rest;

	found->offset = coarse_offset(work, x, y, found->count);
	sbdpd_mix(y, y, found->count, -found->offset, 0);
	found->delay_samples += remove_fraction(work, x, y, found->count);
	rest = sbdpd_fine_offset(x, y, found->count);
	sbdpd_mix(y, y, found->count, -rest, 0);
	found->offset += rest;
}

static int align(const struct work *work, const struct sbdpd_signal *reference,
		 const struct sbdpd_signal *capture, struct sbdpd_alignment *found)
{
	ssize_t delay = whole_delay(work, reference, capture);
	size_t skip = delay > 0 ? delay : 0, first = skip - delay;
	size_t count = (size_t)fmin((double)reference->count - (double)first,
				    (double)(capture->count - skip));
	bool alike = first < reference->count && count >= MIN_SAMPLES;

	if (alike) {
		*found = (struct sbdpd_alignment){ first, count, NULL, (double)delay, 0 };
		found->samples = malloc(count * sizeof(*found->samples));
		if (!found->samples)
			return sbdpd_no_memory();
		memcpy(found->samples, capture->samples + skip, count * sizeof(*found->samples));
		refine(work, reference->samples + first, found);
		alike = likeness(reference->samples + first, found->samples, count) >= MIN_LIKENESS;
	}
	if (!alike)
		return sbdpd_fail(EBADMSG, "the output is unlike the input at every delay; %s",
				  "check the files and their rates, and whether I and Q are swapped");
	found->first += EDGE_SAMPLES;
	found->count -= 2UL * EDGE_SAMPLES;
	memmove(found->samples, found->samples + EDGE_SAMPLES,
		found->count * sizeof(*found->samples));
	return 0;
}

int sbdpd_align(const struct sbdpd_signal *reference, const struct sbdpd_signal *capture,
		struct sbdpd_alignment *alignment)
{
	struct work work = { .size = sbdpd_fft_fast_size(reference->count + capture->count) };
	int err;

	*alignment = (struct sbdpd_alignment){};
	if (reference->count < MIN_SAMPLES || capture->count < MIN_SAMPLES)
		return sbdpd_fail(EINVAL, "a capture needs at least %d samples", MIN_SAMPLES);
	work.fft = sbdpd_fft_new(work.size);
	work.x = calloc(work.size, sizeof(*work.x));
	work.y = calloc(work.size, sizeof(*work.y));
	if (work.fft && work.x && work.y)
		err = align(&work, reference, capture, alignment);
	else
		err = sbdpd_no_memory();
	sbdpd_fft_free(work.fft);
	free(work.x);
	free(work.y);
	if (err) {
		free(alignment->samples);
		alignment->samples = NULL;
	}
	return err;
}
