// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "learn/acquire.h"
#include "learn/baseband.h"
#include "learn/correlate.h"
#include "learn/look.h"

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

static int find_carrier(struct sbdpd_carrier_look *look, const struct sbdpd_plan *plan,
			const struct sbdpd_capture *capture, unsigned int carrier,
			const struct sbdpd_narrowband *wave, double span_hz, bool alone)
{
	struct sbdpd_search search = {
		.count = capture->carrier_samples * plan->oversampling[0],
		.span_hz = span_hz,
	};
	float complex *x = calloc(search.count + 1, sizeof(*x));
	struct sbdpd_match match = { 0 };
	int result;

	if (!x)
		return sbdpd_no_memory();
	search.pattern[0] = x;
	result = sbdpd_raise_carrier(plan, capture, carrier, plan->oversampling[0], x) ?:
		 sbdpd_find_pattern(&match, wave, &search);
	if (result > 0)
		*look = (struct sbdpd_carrier_look){
			.found = true,
			.power_gain = compare(capture, wave, &match, x + match.first, alone),
			.offset_hz = match.offset_hz,
		};
	free(x);
	return result < 0 ? result : 0;
}

/* Not every receiver can be tuned to everything. */
static int unless_out_of_reach(int err)
{
	return err == -EINVAL ? 0 : err;
}

int sbdpd_look_at_carrier(struct sbdpd_carrier_look *look, struct sbdpd_radio *radio,
			  const struct sbdpd_capture_request *request, unsigned int carrier,
			  const struct sbdpd_tuning *tuning, double span_hz)
{
	const struct sbdpd_plan *plan = sbdpd_radio_plan(radio);
	struct sbdpd_place place = sbdpd_carrier_place(plan, carrier, tuning);
	struct sbdpd_place other = sbdpd_carrier_place(plan, !carrier, tuning);
	struct sbdpd_narrowband wave;
	struct sbdpd_capture capture;
	int err = sbdpd_radio_capture(radio, request, &capture);
	double other_hz;

	*look = (struct sbdpd_carrier_look){ 0 };
	if (err || capture.flags || !capture.observed_samples)
		return unless_out_of_reach(err);
	other_hz = fabs(other.centre_hz - capture.centre_hz) - plan->width_hz[!carrier] / 2.0;
	err = sbdpd_feedback_narrow(&wave, &place, &capture, tuning->inverted);
	if (!err && wave.width_hz >= 0.9 * plan->width_hz[carrier])
		err = find_carrier(look, plan, &capture, carrier, &wave, span_hz,
				   other_hz > 0.45 * capture.rate_hz);
	free(wave.y);
	return unless_out_of_reach(err);
}

int sbdpd_look_at_noise(double *density, double *most, struct sbdpd_radio *radio,
			const struct sbdpd_capture_request *request,
			const struct sbdpd_place *place, double duty)
{
	struct sbdpd_narrowband wave = { 0 };
	struct sbdpd_capture capture;
	int result = sbdpd_radio_capture(radio, request, &capture);
	double power = 0, rounding;

	if (!result && !capture.flags && capture.observed_samples)
		result = sbdpd_feedback_narrow(&wave, place, &capture, false) ?:
			 sbdpd_feedback_is_noise(&wave, &power);
	/* Where noise is too weak to dither it, all of a pilot's rounding may fall in the width. */
	rounding = power < 3 * wave.rounding ? wave.lsb * wave.lsb / 6 : 0;
	*most = power ? (power + rounding) / wave.width_hz : INFINITY;
	/* And between bursts, where there is no pilot either, rounding may add nothing. */
	*density = result > 0 ? (rounding ? duty : 1) * power / wave.width_hz : 0;
	free(wave.y);
	/* A rig that cannot be tuned so far has no way to say so but to fail. */
	return result > 0 || result == -EIO ? 0 : unless_out_of_reach(result);
}

int sbdpd_look_for_offset(struct sbdpd_offset_guess guess[2], struct sbdpd_radio *radio,
			  const struct sbdpd_capture_request *request)
{
	struct sbdpd_capture capture;
	int err = sbdpd_radio_capture(radio, request, &capture);

	guess[0] = (struct sbdpd_offset_guess){ 0 };
	guess[1] = guess[0];
	if (err || capture.flags || !capture.observed_samples)
		return err == -EIO ? 0 : unless_out_of_reach(err);
	return sbdpd_acquire(guess, sbdpd_radio_plan(radio), &capture);
}
