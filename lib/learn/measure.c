// SPDX-License-Identifier: LGPL-2.1-or-later
#include "learn/measure.h"

/* A spur this far below the noise cannot be told from it. */
#define NOISE_FLOOR	(1 / 16.0)
#define WHITE_PARTS	8
#define WHITE_RIPPLE	1.3

/* The most power that white noise can have, given the lowest part of the residual's spectrum. */
static double white_bound(const struct sbdpd_error_signal *s)
{
	size_t bins = s->columns.bins, part = bins / WHITE_PARTS;
	double lowest = INFINITY;

	for (size_t i = 0; i < WHITE_PARTS; i++)
		lowest = fmin(lowest, sbdpd_mean_power(s->residual + i * part, part));
	return WHITE_RIPPLE * lowest * (double)bins;
}

static double residual_where_u_is_small(struct sbdpd_error_signal *s)
{
	struct sbdpd_columns *c = &s->columns;
	const float complex *u = s->reference->u + c->first;
	double mean = sbdpd_mean_power(u, c->count), sum = 0, weights = 1e-60;

	sbdpd_columns_to_time(c, s->residual);
	for (size_t n = 1; n + 1 < c->count; n++) {
		double envelope = sbdpd_envelope_at(u + n) / mean;
		double weight = 1 / ((0.05 + envelope) * (0.05 + envelope));

		sum += weight * sbdpd_norm(c->time[n]);
		weights += weight * (c->window[n] * c->window[n]);
	}
	return sum / weights;
}

static double carriers_power(const struct sbdpd_error_signal *s)
{
	const struct sbdpd_baseband *ref = s->reference;
	const struct sbdpd_columns *c = &s->columns;
	double sum = 0;

	for (size_t n = 1; n + 1 < c->count; n++)
		sum += c->window[n] * c->window[n] * (ref->near_scale * ref->a[c->first + n] +
						      ref->far_scale * ref->b[c->first + n]);
	return sum * (double)c->size;
}

struct sbdpd_powers sbdpd_measure_powers(struct sbdpd_error_signal *s, double gain_tilt)
{
	struct sbdpd_powers p = {
		.total = creal(sbdpd_columns_dot(&s->columns, s->e, s->e)),
		.sent = carriers_power(s),
	};

	p.carriers = p.sent * gain_tilt;
	/* A near carrier's skirt goes on when u is small too, but it is not white. */
	p.noise = fmin(residual_where_u_is_small(s), white_bound(s));
	p.noise = fmin(p.noise, fmax(p.total - s->explained, 1e-20));
	/* A receiver with little noise of its own rounds silence without error. */
	p.noise = fmax(p.noise, s->rounding);
	p.spur = fmax(fmax(p.total - p.noise, s->explained), NOISE_FLOOR * p.noise);
	return p;
}

/* The gain that a lost pilot gives is wrong, but e was divided by it, so the product is right. */
double sbdpd_measure_without_pilot(const struct sbdpd_error_signal *s, double power_gain)
{
	double spur = s->explained * pow(cabs(s->response.gain), 2);

	return s->response.snr > 0 ? spur / (power_gain * carriers_power(s)) : 0;
}
