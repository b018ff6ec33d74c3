// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The amplifier as a stream. The model's delays are not whole samples at the simulation's
 * rate, so each is spread over a few whole ones, with Lagrange's weights turned to the
 * observed band. That keeps the filters short, and is right where the receiver listens.
 */
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "sim/class_ab.h"

#define SCALE_BITS	24
#define WEIGHT_BITS	30

/* A spread delay is right to this share across the band. */
#define DELAY_ERROR	3e-4
#define MAX_SPAN	1024

struct sbdpd_polynomial_tap {
	double complex exact[SBDPD_AMPLIFIER_ORDERS];
	struct sbdpd_fixed weight[SBDPD_AMPLIFIER_ORDERS];
	int orders;
};

static double stretch(const struct sbdpd_polynomial *poly)
{
	return poly->window.rate_hz / poly->amplifier->info.rate_hz;
}

static unsigned int find_lag(const struct sbdpd_polynomial *poly, int samples)
{
	unsigned int i = 0;

	while (i < poly->lags && poly->lag[i].samples != samples)
		i++;
	return i;
}

static int lay_out(struct sbdpd_polynomial *poly)
{
	const struct sbdpd_amplifier_info *info = &poly->amplifier->info;
	double edge = M_PI * poly->window.width_hz / poly->window.rate_hz;
	double earliest = 0, latest = 0;

	poly->lags = 1;
	for (size_t i = 0; i < info->count; i++) {
		earliest = fmin(earliest, info->terms[i].delay_samples * stretch(poly));
		latest = fmax(latest, info->terms[i].delay_samples * stretch(poly));
		if (find_lag(poly, info->terms[i].lag_samples) == poly->lags)
			poly->lag[poly->lags++].samples = info->terms[i].lag_samples;
	}
	if (latest - earliest > MAX_SPAN || (poly->lags > 1 && stretch(poly) > MAX_SPAN))
		return sbdpd_fail(EINVAL, "the model's rate of %g Hz is far too low for this plan",
				  info->rate_hz);
	poly->nodes = (int)fmax(2, ceil(log(DELAY_ERROR) / log(sin(edge / 2))));
	poly->lead = (int)ceil(-earliest) + poly->nodes;
	poly->span = poly->lead + (int)ceil(latest) + poly->nodes;
	return 0;
}

int sbdpd_polynomial_init(struct sbdpd_polynomial *poly, const struct sbdpd_amplifier *amplifier,
			  const struct sbdpd_window *window, size_t room)
{
	struct sbdpd_fir_shape shape = sbdpd_fir_shape(1, 1, 0.41, 0.59);
	double wait = 0;
	int err;

	poly->amplifier = amplifier;
	poly->window = *window;
	err = lay_out(poly);
	if (err)
		return err;
	for (unsigned int i = 0; i < poly->lags; i++)
		wait = fmax(wait, ceil(shape.half_length - poly->lag[i].samples * stretch(poly)));
	for (unsigned int i = 0; i < poly->lags; i++) {
		shape.delay = wait + poly->lag[i].samples * stretch(poly);
		if (sbdpd_fir_init(&poly->lag[i].delay, &shape, room) ||
		    sbdpd_line_init(&poly->lag[i].envelope, poly->span, room))
			return -ENOMEM;
	}
	poly->latency = wait + poly->lead;
	poly->taps = calloc((size_t)poly->lags * poly->span, sizeof(*poly->taps));
	if (!poly->taps)
		return sbdpd_no_memory();
	return sbdpd_line_init(&poly->input, poly->span, room);
}

static void spread(struct sbdpd_polynomial *poly, const struct sbdpd_amplifier_term *term,
		   double complex weight)
{
	size_t row = (size_t)find_lag(poly, term->lag_samples) * poly->span;
	double delay = term->delay_samples * stretch(poly) + poly->lead;
	double centre = poly->window.centre_hz / poly->window.rate_hz;
	int first = (int)lround(delay - (poly->nodes - 1) / 2.0);

	for (int t = first; t < first + poly->nodes; t++) {
		double complex share = weight * sbdpd_turn(centre * (t - delay));

		for (int other = first; other < first + poly->nodes; other++)
			if (other != t)
				share *= (delay - other) / (t - other);
		poly->taps[row + t].exact[term->order / 2] += share;
	}
}

/* Scales the weights so that not even all of them together can overflow. */
static void quantise(struct sbdpd_polynomial *poly, size_t count)
{
	double total = 1e-300;

	for (size_t t = 0; t < count; t++)
		for (int p = 0; p < SBDPD_AMPLIFIER_ORDERS; p++)
			total += cabs(poly->taps[t].exact[p]);
	poly->unit = ldexp(total, -SBDPD_RANGE_BITS);
	for (struct sbdpd_polynomial_tap *tap = poly->taps; tap < poly->taps + count; tap++) {
		for (int p = 0; p < SBDPD_AMPLIFIER_ORDERS; p++) {
			double complex weight = tap->exact[p] / total * (1 << WEIGHT_BITS);

			tap->weight[p].re = (int32_t)lrint(creal(weight));
			tap->weight[p].im = (int32_t)lrint(cimag(weight));
			if (tap->weight[p].re || tap->weight[p].im)
				tap->orders = p + 1;
		}
	}
}

void sbdpd_polynomial_set(struct sbdpd_polynomial *poly, double gain_db, double phase_deg,
			  bool linear)
{
	const struct sbdpd_amplifier_info *info = &poly->amplifier->info;
	double share = sbdpd_amplitude(info->drive_db + gain_db) / info->max_amplitude;
	double complex turn = linear ? 0 : sbdpd_turn(phase_deg / 360);
	double end = ldexp(1 / share, SBDPD_FIXED_BITS);
	size_t count = (size_t)poly->lags * poly->span;

	poly->scale = llrint(ldexp(share, SBDPD_RANGE_BITS - SBDPD_FIXED_BITS + SCALE_BITS));
	poly->limit = (uint64_t)fmin(end * end, 0x1p63);
	memset(poly->taps, 0, count * sizeof(*poly->taps));
	for (const struct sbdpd_amplifier_term *term = info->terms;
	     term < info->terms + info->count; term++)
		spread(poly, term, sbdpd_term_weight(term) * (term->order > 1 ? turn : 1) *
				   pow(info->max_amplitude, term->order));
	quantise(poly, count);
}

static struct sbdpd_fixed drive(const struct sbdpd_polynomial *poly, struct sbdpd_fixed x)
{
	int64_t scale = poly->scale;

	if (sbdpd_fixed_norm(x) > poly->limit)
		scale = (int64_t)ldexp(1 / sqrt((double)sbdpd_fixed_norm(x)),
				       SBDPD_RANGE_BITS + SCALE_BITS);
	return (struct sbdpd_fixed){ (int32_t)(x.re * scale >> SCALE_BITS),
				     (int32_t)(x.im * scale >> SCALE_BITS) };
}

static void add_tap(const struct sbdpd_polynomial_tap *tap, const struct sbdpd_fixed *x,
		    const struct sbdpd_fixed *envelope, size_t count, struct sbdpd_fixed *out)
{
	const struct sbdpd_fixed *top = tap->weight + tap->orders - 1;

	for (size_t n = 0; n < count; n++) {
		int64_t re = top->re, im = top->im, a = envelope[n].re;

		for (const struct sbdpd_fixed *weight = top; weight > tap->weight; weight--) {
			re = (re * a >> SBDPD_RANGE_BITS) + weight[-1].re;
			im = (im * a >> SBDPD_RANGE_BITS) + weight[-1].im;
		}
		out[n].re += (int32_t)sbdpd_round_shift(re * x[n].re - im * x[n].im, WEIGHT_BITS);
		out[n].im += (int32_t)sbdpd_round_shift(re * x[n].im + im * x[n].re, WEIGHT_BITS);
	}
}

static void make_envelopes(struct sbdpd_polynomial *poly, const struct sbdpd_fixed *in,
			   size_t count)
{
	struct sbdpd_fixed *driven = poly->lag[0].delay.in.now;

	for (size_t n = 0; n < count; n++)
		driven[n] = drive(poly, in[n]);
	if (poly->class_ab)
		sbdpd_class_ab_run(poly->class_ab, driven, count);
	for (unsigned int i = poly->lags; i--;) {
		struct sbdpd_fixed *envelope = poly->lag[i].envelope.now;
		struct sbdpd_fixed *x = i ? envelope : poly->input.now;

		if (i)
			memcpy(poly->lag[i].delay.in.now, driven, count * sizeof(*driven));
		sbdpd_fir_run(&poly->lag[i].delay, count, x);
		for (size_t n = 0; n < count; n++)
			envelope[n].re = sbdpd_range_power(x[n]);
	}
}

void sbdpd_polynomial_run(struct sbdpd_polynomial *poly, const struct sbdpd_fixed *in, size_t count,
			  struct sbdpd_fixed *out)
{
	const struct sbdpd_polynomial_tap *tap = poly->taps;

	make_envelopes(poly, in, count);
	memset(out, 0, count * sizeof(*out));
	for (unsigned int i = 0; i < poly->lags; i++) {
		for (int t = 0; t < poly->span; t++, tap++)
			if (tap->orders)
				add_tap(tap, poly->input.now - t, poly->lag[i].envelope.now - t,
					count, out);
		sbdpd_line_advance(&poly->lag[i].envelope, count);
	}
	sbdpd_line_advance(&poly->input, count);
}

void sbdpd_polynomial_release(struct sbdpd_polynomial *poly)
{
	for (unsigned int i = 0; i < poly->lags; i++) {
		sbdpd_fir_release(&poly->lag[i].delay);
		sbdpd_line_release(&poly->lag[i].envelope);
	}
	sbdpd_line_release(&poly->input);
	free(poly->taps);
}
