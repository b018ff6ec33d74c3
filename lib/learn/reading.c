// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdio.h>

#include "learn/limits.h"
#include "learn/reading.h"

/* An uncertainty is this many standard deviations, plus the errors that are not random. */
#define SIGMAS			2
/* With more uncertainty than this, only an upper bound is given. */
#define MAX_UNCERTAINTY_DB	2
/* The receiver's noise is measured at another frequency, where it may be 1 dB off. */
#define NOISE_TOLERANCE		1.26
/* A spur comes in spikes, so each clipped sample has lost many times the mean power. */
#define CLIPPING_LOSS		60
#define WHOLE_WIDTH		0.97

static bool is_bound(const struct sbdpd_reading *r)
{
	return fmax(r->high / r->likely, r->likely / r->low) > sbdpd_from_db(MAX_UNCERTAINTY_DB);
}

/*
 * Fills @out with a spectrum whose sum is @power. It has the shape of the tally's, less @noise;
 * and what the whole signal has more than the captures is shared among the parts that stand out.
 */
static void shape(float *out, const struct sbdpd_tally *t, double noise, double scale, double power)
{
	double floor = t->noise / t->captures / (double)t->parts, sum = 0, above = 1e-60;

	for (size_t i = 0; i < t->parts; i++) {
		sum += t->part[i] / t->captures;
		above += fmax(t->part[i] / t->captures - floor, floor / 100);
	}
	for (size_t i = 0; i < t->parts; i++) {
		double part = t->part[i] / t->captures;

		out[i] = (float)(scale * (part - noise / (double)t->parts) +
				 (power - scale * (sum - noise)) *
				 fmax(part - floor, floor / 100) / above);
	}
}

static void publish(struct sbdpd_reading *r)
{
	struct sbdpd_measurement *m = &r->measurement;
	const float *part = is_bound(r) ? r->high_part : r->likely_part;
	double power = is_bound(r) ? r->high : r->likely;
	double per_point = (double)r->parts / SBDPD_SPECTRUM_POINTS;
	double least = fmin(power, sbdpd_from_db(m->noise_dbc)) / 16 / SBDPD_SPECTRUM_POINTS;

	m->level_dbc = sbdpd_db(power);
	for (int point = 0; point < SBDPD_SPECTRUM_POINTS; point++) {
		double from = point * per_point, to = from + per_point, sum = 0;

		for (size_t i = (size_t)from; (double)i < to && i < r->parts; i++)
			sum += part[i] * (fmin((double)i + 1, to) - fmax((double)i, from));
		m->density_dbc_hz[point] = sbdpd_db(fmax(sum, least) * SBDPD_SPECTRUM_POINTS /
						    m->width_hz);
	}
}

void sbdpd_reading_make(struct sbdpd_reading *r, const struct sbdpd_tally *t,
			const struct sbdpd_scale *scale)
{
	double variance;
	double mean = sbdpd_tally_mean(t, scale->census, scale->independent_hz, &variance);
	double carriers = scale->census->power ?: t->carriers / t->captures;
	double white = t->noise / t->captures, spread = SIGMAS * sqrt(variance);
	double per_density = t->width_hz * t->inverse_gain / t->captures;
	double own = fmin(fmin(scale->receiver_noise * per_density, white), mean);
	/* Noise that was not measured as the receiver's may still be; its rounding is not white. */
	double most = scale->most_receiver_noise * per_density;
	double rounding = own ? fmin(most - scale->receiver_noise * per_density, white) : 0;
	double most_own = NOISE_TOLERANCE * fmin(most, white + rounding);
	double gain_error = sbdpd_from_db(scale->gain_error_db);
	double raise = gain_error * (1 + CLIPPING_LOSS * t->clipped / t->captures) / carriers;

	r->measurement = (struct sbdpd_measurement){
		.centre_hz = t->centre_hz,
		.width_hz = t->width_hz,
		.noise_dbc = sbdpd_db((own ?: most_own / NOISE_TOLERANCE) / carriers),
		.carriers_dbfs = t->carriers_dbfs,
	};
	r->likely = fmax(mean - own, 1e-30) / carriers;
	r->high = (mean + spread - own / NOISE_TOLERANCE) * raise;
	r->low = fmax(mean - spread - most_own, 0) / gain_error / carriers;
	r->sampling_db = sbdpd_db(1 + spread / (mean - own / NOISE_TOLERANCE));
	r->whole_width = t->width_hz >= WHOLE_WIDTH * scale->width_hz;
	r->width_hz = scale->width_hz;
	r->parts = t->parts;
	shape(r->likely_part, t, own, 1 / carriers, r->likely);
	shape(r->high_part, t, own / NOISE_TOLERANCE, raise, r->high);
	publish(r);
}

void sbdpd_reading_widen(struct sbdpd_reading *r, double power)
{
	double growth = pow(1 + sqrt(power / r->high), 2);

	r->high *= growth;
	r->low = pow(fmax(sqrt(r->low) - sqrt(power), 0), 2);
	for (size_t i = 0; i < r->parts; i++)
		r->high_part[i] *= (float)growth;
	publish(r);
}

static struct sbdpd_compliance judge(const struct sbdpd_reading *r, const float *power,
				     const struct sbdpd_limits *limits)
{
	struct sbdpd_parts parts = { r->measurement.centre_hz, r->measurement.width_hz, r->parts,
				     power, .may_hold_lines = power == r->high_part };

	return sbdpd_limits_judge_parts(limits, &parts);
}

double sbdpd_reading_likely_margin_db(const struct sbdpd_reading *reading,
				      const struct sbdpd_limits *limits)
{
	return judge(reading, reading->likely_part, limits).margin_db;
}

struct sbdpd_remark sbdpd_reading_remark(const struct sbdpd_reading *reading)
{
	struct sbdpd_remark remark = { "upper bound" };

	if (!is_bound(reading))
		snprintf(remark.text, sizeof(remark.text), "+-%.1f dB",
			 sbdpd_reading_uncertainty_db(reading));
	return remark;
}

const struct sbdpd_measurement *sbdpd_reading_measurement(const struct sbdpd_reading *reading)
{
	return &reading->measurement;
}

double sbdpd_reading_uncertainty_db(const struct sbdpd_reading *r)
{
	return is_bound(r) ? INFINITY : sbdpd_db(fmax(r->high / r->likely, r->likely / r->low));
}

enum sbdpd_judgement sbdpd_reading_judge(const struct sbdpd_reading *r,
					 const struct sbdpd_limits *limits,
					 struct sbdpd_compliance *compliance)
{
	struct sbdpd_compliance worst = judge(r, r->high_part, limits);
	double room = sbdpd_limits_room(limits, r->measurement.centre_hz, r->width_hz, 0);

	if (compliance)
		*compliance = worst;
	if (worst.margin_db >= 0)
		return r->whole_width || isinf(room) ? SBDPD_LIMITS_MET : SBDPD_LIMITS_UNPROVEN;
	if (r->low && sbdpd_reading_likely_margin_db(r, limits) < sbdpd_db(r->low / r->likely))
		return SBDPD_LIMITS_BROKEN;
	return SBDPD_LIMITS_UNPROVEN;
}
