// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "learn/baseband.h"
#include "learn/calibration.h"
#include "learn/correlate.h"

/* Below this share clipping takes no power to speak of, and above that too little is left. */
#define FEW_CLIPPED	0.01
#define MOST_CLIPPED	0.95

static double share_above(const float complex *x, size_t count, float limit)
{
	size_t above = 0;

	for (size_t n = 0; n < count; n++)
		above += (fabsf(crealf(x[n])) > limit) + (fabsf(cimagf(x[n])) > limit);
	return (double)above / (2 * (double)count);
}

/*
 * A receiver that is set for spurs clips on a carrier. How often it does so tells the gain,
 * once @x has the phase of @y: a modulation need not look the same at every angle.
 */
static float clipping_point(float complex *x, const float complex *y, size_t count, double step,
			    double share)
{
	float low = 0, high = (float)sqrt(sbdpd_peak_power(x, count));
	double complex sum = 0;

	sbdpd_mix(x, x, count, step, 0);
	for (size_t n = 0; n < count; n++)
		sum += y[n] * conjf(x[n]);
	sbdpd_scale(x, count, (float complex)cexp(I * carg(sum)));
	for (int i = 0; i < 12; i++) {
		float middle = (low + high) / 2;

		if (share_above(x, count, middle) > share)
			low = middle;
		else
			high = middle;
	}
	return high;
}

static double compare(const struct sbdpd_capture *capture, const struct sbdpd_narrowband *wave,
		      const struct sbdpd_match *match, float complex *x, bool alone)
{
	size_t first = (size_t)((ssize_t)match->first + match->lag), skipped;
	double scale = capture->rate_hz / wave->rate_hz, full_scale, share;
	struct sbdpd_capture part = *capture;

	skipped = (size_t)((double)first * scale);
	part.observation += 2 * skipped;
	part.observed_samples = (size_t)fmin((double)match->count * scale,
					     (double)(capture->observed_samples - skipped));
	share = sbdpd_feedback_clipped(&part, &full_scale);
	if (share < FEW_CLIPPED)
		return sbdpd_mean_power(wave->y + first, match->count) /
		       sbdpd_mean_power(x, match->count);
	if (share > MOST_CLIPPED || !alone)
		return 0;
	return pow(full_scale / clipping_point(x, wave->y + first, match->count,
					       match->offset_hz / wave->rate_hz, share), 2);
}

static int find_carrier(const struct sbdpd_plan *plan, const struct sbdpd_capture *capture,
			unsigned int carrier, const struct sbdpd_narrowband *wave,
			double *power_gain)
{
	struct sbdpd_search search = {
		.count = capture->carrier_samples * plan->oversampling[0],
		.span_hz = SBDPD_OFFSET_SPAN_HZ,
	};
	double other_hz = fabs(plan->offset_hz[!carrier] - capture->centre_hz) -
			  plan->width_hz[!carrier] / 2.0;
	float complex *x = calloc(search.count + 1, sizeof(*x));
	struct sbdpd_match match = { 0 };
	int result;

	if (!x)
		return sbdpd_no_memory();
	search.pattern[0] = x;
	result = sbdpd_raise_carrier(plan, capture, carrier, plan->oversampling[0], x) ?:
		 sbdpd_find_pattern(&match, wave, &search);
	if (result > 0)
		*power_gain = compare(capture, wave, &match, x + match.first,
				      other_hz > 0.45 * capture->rate_hz);
	free(x);
	return result < 0 ? result : 0;
}

int sbdpd_carrier_gain(struct sbdpd_radio *radio, const struct sbdpd_capture_request *request,
		       unsigned int carrier, bool invert, double *power_gain)
{
	const struct sbdpd_plan *plan = sbdpd_radio_plan(radio);
	struct sbdpd_place place = {
		.name = "a carrier",
		.centre_hz = request->centre_hz,
		.width_hz = request->width_hz,
		.rate_hz = sbdpd_plan_carrier_rate(plan) * plan->oversampling[0],
		.clear_hz = fabs(request->centre_hz - plan->offset_hz[!carrier]) -
			    plan->width_hz[!carrier] / 2.0,
	};
	struct sbdpd_narrowband wave;
	struct sbdpd_capture capture;
	int err = sbdpd_radio_capture(radio, request, &capture);

	*power_gain = 0;
	if (err || capture.flags || !capture.observed_samples)
		return err;
	err = sbdpd_feedback_narrow(&wave, &place, &capture, invert);
	if (!err && wave.width_hz >= 0.9 * plan->width_hz[carrier])
		err = find_carrier(plan, &capture, carrier, &wave, power_gain);
	free(wave.y);
	return err;
}
