// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include "core/error.h"
#include "dsp/power.h"
#include "learn/capture.h"
#include "learn/whole/trim.h"
#include "radio/playback.h"

#define TRIAL		0.25
#define ROUNDS		3
/* A step must promise, and then deliver, to take out this share of the power. */
#define WORTH_A_STEP	0.3
#define LARGEST_WEIGHT	0.08
/* The LO's line is taken over so many cycles of a capture. */
#define LINE_CYCLES	96
/* The receiver's own DC offset is kept this share of its width away. */
#define DETUNING	0.2137

static bool is_seen(const struct sbdpd_sweep *sweep, struct sbdpd_range range)
{
	for (unsigned int n = 0; n < sweep->slices.to_learn; n++)
		if (sbdpd_range_holds(sweep->slices.at[n], sbdpd_range_centre(range)))
			return true;
	return false;
}

void sbdpd_trim_begin(struct sbdpd_trim *trim, const struct sbdpd_sweep *sweep)
{
	const struct sbdpd_limits *limits = sweep->bands->options.limits;
	const struct sbdpd_layout *layout = &sweep->layout;

	*trim = (struct sbdpd_trim){ .mask = sweep->mask & SBDPD_MODULATOR_BANDS };
	if (is_seen(sweep, sbdpd_range_around(0, 0)))
		trim->mask &= ~(1U << SBDPD_LO);
	for (unsigned int c = 0; c < layout->channels; c++)
		if (is_seen(sweep, sbdpd_range_mirrored(layout->channel[c].occupied)))
			trim->mask &= ~(1U << SBDPD_IMAGE);
	if (limits && sbdpd_emissions_judge(&sweep->seen, limits, NULL) == SBDPD_LIMITS_MET)
		trim->mask = 0;
}

static void set_weight(struct sbdpd_correction *correction, unsigned int band,
		       double complex weight)
{
	weight *= 1 << SBDPD_WEIGHT_BITS;
	correction->band[band] = (struct sbdpd_band_terms){
		.count = weight != 0,
		.term[0].weight = { (s32)lround(creal(weight)), (s32)lround(cimag(weight)) },
	};
	correction->mask = (correction->mask & ~(1U << band)) |
			   correction->band[band].count << band;
}

/* The power that was sent in @range, of which a weight of one makes an image. */
static int sent_power(double *power, const struct sbdpd_plan *plan,
		      const struct sbdpd_capture *capture, struct sbdpd_range range)
{
	double centre_hz = sbdpd_range_centre(range);
	size_t carrier = sbdpd_plan_carriers(plan) == 2 &&
			 fabs(centre_hz - plan->offset_hz[1]) <
			 fabs(centre_hz - plan->offset_hz[0]);
	float complex *x = calloc(capture->carrier_samples, sizeof(*x));
	int err;

	if (!x)
		return sbdpd_no_memory();
	sbdpd_from_ci16(capture->carriers + 2 * carrier, 4, x, capture->carrier_samples);
	err = sbdpd_power_within(power, x, capture->carrier_samples, sbdpd_plan_carrier_rate(plan),
				 centre_hz - plan->offset_hz[carrier], sbdpd_range_width(range));
	free(x);
	return err;
}

/* The window is the LO's line, or the image of the lowest channel. */
static struct sbdpd_range window_of(const struct sbdpd_sweep *sweep, unsigned int band)
{
	struct sbdpd_range image = sbdpd_range_mirrored(sweep->layout.channel[0].occupied);

	if (band == SBDPD_LO)
		return sbdpd_range_around(0, fmin(LINE_CYCLES / sweep->duration_s,
						  sweep->flat_hz / 4));
	return sbdpd_range_around(sbdpd_range_centre(image),
				  fmin(sbdpd_range_width(image), sweep->flat_hz / 3));
}

/* Leaves @power at 0 if the receiver does not show the window. */
static int find_power(double *power, struct sbdpd_sweep *sweep, unsigned int band)
{
	struct sbdpd_range window = window_of(sweep, band);
	struct sbdpd_probe *probe = &sweep->bands->probe;
	double width_hz = fmin(sweep->flat_hz, 4 * sbdpd_layout_narrowest_hz(&sweep->layout));
	double centre_hz = sbdpd_range_centre(window) + probe->tuning.offset_hz, sent = 1;
	struct sbdpd_capture_request request = { round(centre_hz + DETUNING * width_hz), width_hz,
						 sweep->duration_s, .band = band };
	struct sbdpd_playback *playback = sbdpd_radio_playback(probe->radio);
	struct sbdpd_capture capture = { 0 };
	int result;

	*power = 0;
	/* On one stretch, all else in the window stays the same from trial to trial. */
	if (playback)
		playback->wanted = playback->start;
	probe->air_s += sweep->duration_s;
	sweep->report.air_s += sweep->duration_s;
	sweep->report.captures++;
	result = sbdpd_radio_set_correction(probe->radio, &sweep->bands->correction, NULL) ?:
		 sbdpd_capture_record(&capture, probe->radio, request);
	centre_hz -= capture.centre_hz;
	if (result || fabs(centre_hz) < sbdpd_range_width(window) / 2 ||
	    2 * fabs(centre_hz) + sbdpd_range_width(window) > SBDPD_FLAT_SHARE * capture.rate_hz)
		return result == -EINVAL || result == -EIO ? 0 : result;
	if (band == SBDPD_IMAGE)
		result = sent_power(&sent, probe->plan, &capture, sbdpd_range_mirrored(window));
	result = result ?: sbdpd_power_within(power, (const float complex *)capture.observation,
					      capture.observed_samples, capture.rate_hz,
					      probe->tuning.inverted ? -centre_hz : centre_hz,
					      sbdpd_range_width(window));
	*power = sent ? *power / (sweep->power_gain * sent) : 0;
	return result;
}

static double trial_step(const struct sbdpd_trim *trim)
{
	return TRIAL * sqrt(trim->power[0]);
}

/* Returns whether to go on, after the capture that found @trim->power[@trial]. */
static bool take_in(struct sbdpd_trim *trim, unsigned int trial)
{
	double d = trial_step(trim), *p = trim->power;
	double complex step = CMPLX(p[0] - p[1] + d * d, p[0] - p[2] + d * d) / (2 * d);

	if (!p[trial] || p[trial] > pow(LARGEST_WEIGHT, 2))
		return false;
	if (!trial && trim->good_power && p[0] > (1 - WORTH_A_STEP) * trim->good_power)
		return false;
	if (!trial) {
		trim->good = trim->weight;
		trim->good_power = p[0];
		return trim->captures < 3 * ROUNDS;
	}
	if (trial == 1)
		return true;
	/* Nothing that is further off could have left so little power. */
	trim->weight += step * fmin(sqrt(p[0]) / cabs(step), 1);
	return pow(cabs(step), 2) > WORTH_A_STEP * p[0] &&
	       cabs(trim->weight) + trial_step(trim) < LARGEST_WEIGHT;
}

int sbdpd_trim_visit(struct sbdpd_trim *trim, struct sbdpd_sweep *sweep)
{
	unsigned int band = (unsigned int)__builtin_ctz(trim->mask), trial = trim->captures % 3;
	struct sbdpd_correction *correction = &sweep->bands->correction;
	int result;

	set_weight(correction, band,
		   trim->weight + (trial ? trial_step(trim) * (trial == 1 ? 1 : I) : 0));
	result = sbdpd_probe_count(&sweep->bands->probe,
				   find_power(&trim->power[trial], sweep, band));
	if (result)
		return result;
	trim->captures++;
	if (take_in(trim, trial))
		return 0;
	set_weight(correction, band, trim->good);
	*trim = (struct sbdpd_trim){ .mask = trim->mask & ~(1U << band) };
	return 0;
}
