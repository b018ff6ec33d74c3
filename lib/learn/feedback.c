// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include <sbdpd/plan.h>
#include <sbdpd/spectrum.h>

#include "core/error.h"
#include "dsp/fft.h"
#include "dsp/resample.h"
#include "dsp/vector.h"
#include "learn/feedback.h"

/* The share of its rate over which a receiver is taken to be flat. */
#define FLAT_SHARE	0.8
#define MAX_PHASES	2048
#define NOISE_PARTS	8
#define NOISE_BINS	48

bool sbdpd_feedback_silent(const struct sbdpd_capture *capture)
{
	for (size_t i = 2; i < 2 * capture->observed_samples; i++)
		if (capture->observation[i] != capture->observation[i & 1])
			return false;
	return true;
}

/* Converters of 8 bits and more end at a power of two, or one step short of it. */
static bool is_rail(double value)
{
	int exponent;
	double mantissa = frexp(value, &exponent);

	return mantissa == 0.5 || mantissa > 0.99;
}

double sbdpd_feedback_clipped(const struct sbdpd_capture *capture, double *full_scale)
{
	size_t values = 2 * capture->observed_samples, held = 0, below = 0;
	float top = (float)capture->full_scale;
	const float *x = capture->observation;
	double share;

	for (size_t i = 0; i < values && !capture->full_scale; i++)
		if (fabsf(x[i]) > top)
			top = fabsf(x[i]);
	for (size_t i = 0; i < values; i++) {
		held += fabsf(x[i]) >= 0.99f * top;
		below += fabsf(x[i]) < 0.99f * top && fabsf(x[i]) >= 0.9f * top;
	}
	*full_scale = top;
	share = (double)held / (double)values;
	if (capture->full_scale)
		return share;
	/* With the full scale unknown, look for a pile-up that coarse steps do not explain. */
	return below && held > below && (is_rail(top) || share > 0.15) ? share : 0;
}

bool sbdpd_feedback_has_clipped_peaks(const struct sbdpd_capture *capture)
{
	size_t held = 0, near = 0;
	double top, share = sbdpd_feedback_clipped(capture, &top);

	for (size_t i = 0; i < 2 * capture->observed_samples; i++) {
		held += fabsf(capture->observation[i]) >= 0.999 * top;
		near += fabsf(capture->observation[i]) >= 0.99 * top;
	}
	if (capture->full_scale)
		return held > 1;
	return share || (is_rail(top) && held > 2 && 2 * held > near);
}

const char *sbdpd_inversion_text(bool inverted)
{
	return inverted ?
		"the feedback's spectrum is inverted, or I and Q are swapped; correcting for it" :
		"the feedback's spectrum is no longer inverted";
}

double sbdpd_feedback_lsb(const struct sbdpd_capture *capture)
{
	const float *x = capture->observation;
	float step = INFINITY;

	for (size_t i = 2; i < 2 * capture->observed_samples; i++) {
		float change = fabsf(x[i] - x[i - 2]);

		if (change > 0 && change < step)
			step = change;
	}
	return isfinite(step) ? step : 0;
}

/* The simplest fraction that slips by no more than a sample in a million. */
static void approximate(double ratio, unsigned int *up, unsigned int *down)
{
	double best = INFINITY;

	for (unsigned int n = 1; n <= MAX_PHASES && best > 1e-6; n++) {
		double d = fmax(round(n / ratio), 1), error = fabs(n / d / ratio - 1);

		if (error < best) {
			best = error;
			*up = n;
			*down = (unsigned int)d;
		}
	}
}

static struct sbdpd_resampler *new_filter(const struct sbdpd_narrowband *wave, double clear_hz,
					  double rate_hz)
{
	double stop_hz = fmax(fmin(0.8 * wave->width_hz, clear_hz), 0.575 * wave->width_hz);
	double lower_hz = fmin(rate_hz, wave->rate_hz), pass = wave->width_hz / 2 / lower_hz;
	unsigned int up = 1, down = 1;

	approximate(wave->rate_hz / rate_hz, &up, &down);
	return sbdpd_resampler_new(up, down, pass, fmin(stop_hz / lower_hz, 1 - pass));
}

static void centre(float complex *x, const struct sbdpd_capture *capture, bool invert,
		   double shift_hz)
{
	size_t count = capture->observed_samples;
	const float *iq = capture->observation;
	double complex sum = 0;
	float complex mean;

	for (size_t n = 0; n < count; n++) {
		x[n] = CMPLXF(iq[2 * n], invert ? -iq[2 * n + 1] : iq[2 * n + 1]);
		sum += x[n];
	}
	mean = (float complex)(sum / (double)count);
	for (size_t n = 0; n < count; n++)
		x[n] -= mean;
	if (shift_hz)
		sbdpd_mix(x, x, count, -shift_hz / capture->rate_hz, 0);
}

int sbdpd_feedback_narrow(struct sbdpd_narrowband *wave, const struct sbdpd_place *place,
			  const struct sbdpd_capture *capture, bool invert)
{
	double shift_hz = place->centre_hz - capture->centre_hz;
	double flat_hz = FLAT_SHARE * capture->rate_hz - 2 * fabs(shift_hz);
	double room = (double)capture->observed_samples * place->rate_hz / capture->rate_hz;
	struct sbdpd_resampler *filter;
	float complex *x;
	int err = 0;

	*wave = (struct sbdpd_narrowband){
		.rate_hz = place->rate_hz,
		.width_hz = fmin(fmin(place->width_hz, flat_hz), FLAT_SHARE * place->rate_hz),
		.lsb = sbdpd_feedback_lsb(capture),
	};
	wave->rounding = wave->lsb * wave->lsb / 6 * wave->width_hz / capture->rate_hz;
	if (wave->width_hz < place->width_hz / 4)
		return sbdpd_fail(EINVAL,
				  "a receiver at %.6g MS/s around %.6g MHz sees too little of %s; it needs %.4g MS/s around %.6g MHz",
				  capture->rate_hz / 1e6, capture->centre_hz / 1e6,
				  place->name, place->width_hz / FLAT_SHARE / 1e6,
				  place->centre_hz / 1e6);
	filter = new_filter(wave, place->clear_hz, capture->rate_hz);
	x = calloc(capture->observed_samples, sizeof(*x));
	wave->y = calloc((size_t)(1.01 * room) + 2, sizeof(*wave->y));
	if (filter && x && wave->y) {
		centre(x, capture, invert, shift_hz);
		wave->count = sbdpd_resampler_whole(filter, x, capture->observed_samples, wave->y);
	} else {
		err = sbdpd_no_memory();
	}
	sbdpd_resampler_free(filter);
	free(x);
	return err;
}

int sbdpd_feedback_is_noise(const struct sbdpd_narrowband *wave, double *in_width)
{
	double bins = fmin(NOISE_BINS * wave->rate_hz / wave->width_hz, (double)wave->count / 2);
	struct sbdpd_spectrum *spectrum =
		sbdpd_spectrum_new(wave->rate_hz, 2 * sbdpd_fft_fast_size((size_t)bins / 2 + 8));
	double part_hz = wave->width_hz / NOISE_PARTS, low = INFINITY, high = 0;
	double power = sbdpd_mean_power(wave->y, wave->count), fourth = 0;

	if (!spectrum)
		return -errno;
	sbdpd_spectrum_add(spectrum, wave->y, wave->count);
	for (int i = 0; i < NOISE_PARTS; i++) {
		double centre_hz = (i + 0.5) * part_hz - wave->width_hz / 2;
		double part = sbdpd_spectrum_power(spectrum, centre_hz, part_hz);

		low = fmin(low, part);
		high = fmax(high, part);
	}
	*in_width = sbdpd_spectrum_power(spectrum, 0, wave->width_hz);
	sbdpd_spectrum_free(spectrum);
	for (size_t n = 0; n < wave->count; n++)
		fourth += pow(sbdpd_norm(wave->y[n]), 2) / (double)wave->count;
	/* Noise of less than a step is rounded to rare spikes. */
	if (power < 2 * wave->rounding)
		return 1;
	/* Gaussian noise has a fourth moment of twice its power squared. */
	return high <= 2 * low && fourth <= 3 * power * power;
}
