// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include <kiss_fft.h>

#include "core/error.h"
#include "dsp/fft.h"
#include "dsp/vector.h"

#define MAX_SIZE	(1U << 27)
/* KISS FFT takes the square of each prime factor. Past this one, a convolution is quicker. */
#define MAX_FACTOR	31

/* @chirp and @response are set where the transform is Bluestein's convolution of @span. */
struct sbdpd_fft {
	size_t size;
	size_t span;
	kiss_fft_cfg kiss;
	float complex *work;
	float complex *chirp;
	float complex *response;
};

static bool has_small_factors(size_t size)
{
	for (size_t factor = 2; factor <= MAX_FACTOR; factor++)
		while (!(size % factor))
			size /= factor;
	return size == 1;
}

size_t sbdpd_fft_fast_size(size_t at_least)
{
	if (at_least > MAX_SIZE)
		return at_least;
	return at_least > 1 ? kiss_fft_next_fast_size((int)at_least) : 1;
}

static void transform(struct sbdpd_fft *fft, const float complex *in, float complex *out)
{
	kiss_fft(fft->kiss, (const kiss_fft_cpx *)in, (kiss_fft_cpx *)out);
}

static bool prepare_chirp(struct sbdpd_fft *fft)
{
	fft->chirp = calloc(fft->size, sizeof(*fft->chirp));
	fft->response = calloc(fft->span, sizeof(*fft->response));
	if (!fft->chirp || !fft->response)
		return false;
	for (uint64_t n = 0; n < fft->size; n++) {
		double angle = M_PI * (double)(n * n % (2 * fft->size)) / (double)fft->size;

		fft->chirp[n] = (float complex)cexp(-angle * I);
		fft->work[n] = conjf(fft->chirp[n]) / (float)fft->span;
		fft->work[(fft->span - n) % fft->span] = fft->work[n];
	}
	transform(fft, fft->work, fft->response);
	return true;
}

struct sbdpd_fft *sbdpd_fft_new(size_t size)
{
	struct sbdpd_fft *fft;

	if (!size || size > MAX_SIZE) {
		sbdpd_fail(EINVAL, "a transform takes 1 to %u samples, not %zu", MAX_SIZE, size);
		return NULL;
	}
	fft = calloc(1, sizeof(*fft));
	if (fft) {
		bool direct = has_small_factors(size);

		fft->size = size;
		fft->span = direct ? size : (size_t)kiss_fft_next_fast_size(2 * (int)size - 1);
		fft->work = calloc(direct ? size : 2 * fft->span, sizeof(*fft->work));
		if (fft->work)
			fft->kiss = kiss_fft_alloc((int)fft->span, 0, NULL, NULL);
		if (fft->kiss && (direct || prepare_chirp(fft)))
			return fft;
	}
	sbdpd_fft_free(fft);
	sbdpd_no_memory();
	return NULL;
}

void sbdpd_fft_free(struct sbdpd_fft *fft)
{
	if (!fft)
		return;
	kiss_fft_free(fft->kiss);
	free(fft->work);
	free(fft->chirp);
	free(fft->response);
	free(fft);
}

/* Transforms the first @size samples of the work area. */
static void transform_work(struct sbdpd_fft *fft, float complex *out)
{
	float complex *a = fft->work, *b = fft->work + fft->span;

	if (!fft->chirp) {
		transform(fft, a, out);
		return;
	}
	for (size_t n = 0; n < fft->span; n++)
		a[n] = n < fft->size ? a[n] * fft->chirp[n] : 0;
	transform(fft, a, b);
	for (size_t n = 0; n < fft->span; n++)
		b[n] = conjf(b[n] * fft->response[n]);
	transform(fft, b, a);
	for (size_t n = 0; n < fft->size; n++)
		out[n] = conjf(a[n]) * fft->chirp[n];
}

void sbdpd_fft_forward(struct sbdpd_fft *fft, const float complex *in, float complex *out)
{
	if (in != out && !fft->chirp) {
		transform(fft, in, out);
		return;
	}
	memcpy(fft->work, in, fft->size * sizeof(*in));
	transform_work(fft, out);
}

/* The inverse is the forward transform of the bins in reverse order. */
void sbdpd_fft_inverse(struct sbdpd_fft *fft, const float complex *in, float complex *out)
{
	float scale = 1 / (float)fft->size;

	fft->work[0] = in[0] * scale;
	for (size_t n = 1; n < fft->size; n++)
		fft->work[n] = in[fft->size - n] * scale;
	transform_work(fft, out);
}

void sbdpd_fft_delay(struct sbdpd_fft *fft, float complex *x, double delay_samples)
{
	size_t positive = (fft->size + 1) / 2, negative = fft->size - positive;
	double step = -delay_samples / (double)fft->size;

	sbdpd_fft_forward(fft, x, x);
	sbdpd_mix(x, x, positive, step, 0);
	sbdpd_mix(x + positive, x + positive, negative, step, -step * (double)negative);
	sbdpd_fft_inverse(fft, x, x);
}

void sbdpd_fft_lowpass(struct sbdpd_fft *fft, float complex *x, double flat, double stop)
{
	sbdpd_fft_forward(fft, x, x);
	for (size_t bin = 0; bin < fft->size; bin++) {
		double frequency = fabs(sbdpd_fft_frequency(bin, fft->size));

		if (frequency <= flat)
			continue;
		if (frequency >= stop)
			x[bin] = 0;
		else
			x[bin] *= (float)(1 + cos(M_PI * (frequency - flat) / (stop - flat))) / 2;
	}
	sbdpd_fft_inverse(fft, x, x);
}

int sbdpd_fft_resample(const float complex *in, size_t in_count, float complex *out,
		       size_t out_count)
{
	struct sbdpd_fft *from = sbdpd_fft_new(in_count), *to = sbdpd_fft_new(out_count);
	size_t kept = in_count < out_count ? in_count : out_count;
	float complex *bins = from && to ? calloc(in_count, sizeof(*bins)) : NULL;
	float scale = (float)out_count / (float)in_count;
	int err = 0;

	if (bins) {
		sbdpd_fft_forward(from, in, bins);
		memset(out, 0, out_count * sizeof(*out));
		for (size_t n = 0; n < (kept + 1) / 2; n++)
			out[n] = bins[n] * scale;
		for (size_t n = 1; n <= kept / 2; n++)
			out[out_count - n] = bins[in_count - n] * scale;
		sbdpd_fft_inverse(to, out, out);
	} else {
		err = from && to ? sbdpd_no_memory() : -errno;
	}
	free(bins);
	sbdpd_fft_free(from);
	sbdpd_fft_free(to);
	return err;
}
