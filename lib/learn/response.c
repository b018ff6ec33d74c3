// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/least_squares.h"
#include "dsp/vector.h"
#include "learn/response.h"

/* Far above the rounding of single-precision spectra, and far below any receiver's noise. */
#define RIDGE		1e-11
/* How far apart the pilot and the spur may lie, in working samples. */
#define REACH		(SBDPD_MAX_DELAY + 8)
#define SINC_REACH	12
/* A clock error is believed once it explains this share of the residual, and is no fluke. */
#define CLOCK_SHARE	0.03
#define CLOCK_SIGMAS	5
/* The pilot's columns: one for each term of the gain, and one for a slope across the width. */
#define PILOT_COLUMNS	(SBDPD_GAIN_TERMS + 1)

/* The Cholesky factor of the basis's Gram matrix R, and the pilot's columns. */
struct workspace {
	double complex *factor;
	float complex *pilot;
};

/* Sets the residual to e - Phi R^-1 Phi^H e, and returns the power of what it took out. */
static double project(struct sbdpd_error_signal *s, const double complex *factor)
{
	size_t size = sbdpd_shape_size(s->columns.shape);
	double complex weights[SBDPD_MAX_WEIGHTS];
	double explained = 0;

	sbdpd_columns_correlate(&s->columns, s->e, weights);
	sbdpd_solve_lower(factor, size, weights);
	for (size_t i = 0; i < size; i++) {
		explained += creal(weights[i] * conj(weights[i]));
		weights[i] = -weights[i];
	}
	sbdpd_solve_upper(factor, size, weights);
	memcpy(s->residual, s->e, s->columns.bins * sizeof(*s->e));
	sbdpd_columns_add(&s->columns, weights, s->residual);
	return explained;
}

/* @y at a fractional place, by a windowed sinc. */
static float complex interpolate(const struct sbdpd_narrowband *wave, double at)
{
	ssize_t whole = (ssize_t)floor(at);
	double part = at - (double)whole + 1e-9, sine = sin(M_PI * part) / M_PI;
	float complex sum = 0;

	for (ssize_t i = 1 - SINC_REACH; i <= SINC_REACH; i++) {
		double x = part - (double)i, window = 1 - x * x / (SINC_REACH * SINC_REACH);

		window *= window;
		if (whole + i >= 0 && whole + i < (ssize_t)wave->count)
			sum += wave->y[whole + i] *
			       (float)((i & 1 ? -sine : sine) / x * window * window);
	}
	return sum;
}

/* Copies the stretch into the columns' time, on the transmitter's clock and frequency. */
static void take_stretch(struct sbdpd_error_signal *s, const struct sbdpd_narrowband *wave,
			 const struct sbdpd_match *match)
{
	struct sbdpd_columns *c = &s->columns;
	double error = s->response.clock_error, middle = (double)c->count / 2;
	ssize_t first = (ssize_t)c->first + match->lag;

	for (size_t n = 0; n < c->count && error; n++)
		c->time[n] = interpolate(wave, (double)first + (double)n +
					       error * ((double)n - middle));
	sbdpd_mix(error ? c->time : wave->y + first, c->time, c->count,
		  -match->offset_hz / wave->rate_hz * (1 + error), 0);
}

static void take_observation(struct sbdpd_error_signal *s, const struct sbdpd_narrowband *wave,
			     const struct sbdpd_match *match, const float complex *pilot)
{
	struct sbdpd_columns *c = &s->columns;
	const float complex *pattern = match->pattern == s->reference->u ? c->term : pilot;
	double delay;

	take_stretch(s, wave, match);
	sbdpd_columns_taper(c);
	sbdpd_columns_to_spectrum(c, s->e);
	delay = sbdpd_columns_find_delay(c, s->e, pattern, (double)match->slack);
	sbdpd_columns_delay(c, s->e, -delay);
	s->response.delay_samples = (double)match->lag + delay;
	s->response.offset_hz = match->offset_hz;
}

/* The Gram matrix of what the basis leaves of the pilot's columns, as a lower triangle. */
static void pilot_gram(struct sbdpd_error_signal *s, const struct workspace *work,
		       double complex *gram)
{
	double complex shared[PILOT_COLUMNS][SBDPD_MAX_WEIGHTS];
	struct sbdpd_columns *c = &s->columns;
	size_t size = sbdpd_shape_size(c->shape);

	for (size_t i = 0; i < PILOT_COLUMNS; i++) {
		const float complex *column = work->pilot + i * c->bins;

		sbdpd_columns_correlate(c, column, shared[i]);
		sbdpd_solve_lower(work->factor, size, shared[i]);
		for (size_t j = 0; j <= i; j++) {
			double complex *entry = &gram[i * PILOT_COLUMNS + j];

			*entry = sbdpd_columns_dot(c, column, work->pilot + j * c->bins);
			for (size_t k = 0; k < size; k++)
				*entry -= conj(shared[i][k]) * shared[j][k];
		}
	}
}

/*
 * The pilot is found in what the basis leaves, so a strong spur does not hide it. Only the
 * part of it that the basis cannot mimic tells the gain: @power receives that part's.
 */
static int take_pilot(struct sbdpd_error_signal *s, struct workspace *work, double reach,
		      double *delay, double *power)
{
	double complex gram[PILOT_COLUMNS * PILOT_COLUMNS], weights[PILOT_COLUMNS];
	const struct sbdpd_columns *c = &s->columns;
	float complex *slope = work->pilot + SBDPD_GAIN_TERMS * c->bins;
	int err;

	project(s, work->factor);
	*delay = sbdpd_columns_find_delay(c, s->residual, work->pilot, reach);
	for (size_t i = 0; i < SBDPD_GAIN_TERMS; i++)
		sbdpd_columns_delay(c, work->pilot + i * c->bins, *delay);
	for (size_t k = 0; k < c->bins; k++)
		slope[k] = work->pilot[k] * ((float)k / (float)c->bins - 0.5f);
	for (size_t i = 0; i < PILOT_COLUMNS; i++)
		weights[i] = sbdpd_columns_dot(c, work->pilot + i * c->bins, s->residual);
	pilot_gram(s, work, gram);
	*power = creal(gram[0]);
	s->response.gain = weights[0] / *power;

	err = sbdpd_cholesky(gram, PILOT_COLUMNS, 1e-5);
	if (err || !s->response.gain)
		return err;
	sbdpd_solve_lower(gram, PILOT_COLUMNS, weights);
	sbdpd_solve_upper(gram, PILOT_COLUMNS, weights);
	for (size_t i = 0; i < PILOT_COLUMNS; i++)
		for (size_t k = 0; k < c->bins; k++)
			s->e[k] -= (float complex)weights[i] * work->pilot[i * c->bins + k];
	for (size_t i = 0; i < SBDPD_GAIN_TERMS; i++)
		s->response.compression[i] = weights[i] / s->response.gain;
	return 0;
}

/* What blurs the pilot is the residual at the instants when u, and so the pilot, is large. */
static double residual_under_pilot(struct sbdpd_error_signal *s)
{
	struct sbdpd_columns *c = &s->columns;
	const float complex *u = s->reference->u + c->first;
	double mean = sbdpd_mean_power(u, c->count), sum = 0, weight = 1e-60;

	sbdpd_columns_to_time(c, s->residual);
	for (size_t n = 1; n + 1 < c->count; n++) {
		double envelope = sbdpd_envelope_at(u + n) / mean;

		sum += envelope * sbdpd_norm(c->time[n]);
		weight += envelope * (c->window[n] * c->window[n]);
	}
	return sum / weight + 1e-20;
}

static void align_with_spur(struct sbdpd_error_signal *s, unsigned int taps)
{
	struct sbdpd_columns *c = &s->columns;
	double delay = sbdpd_columns_find_delay(c, s->e, c->term, REACH);

	s->shift_samples = (int)lround(delay - (taps - 1) / 2.0);
	sbdpd_columns_delay(c, s->e, -s->shift_samples);
	sbdpd_columns_delay(c, s->scratch, -s->shift_samples);
}

static int take_apart(struct sbdpd_error_signal *s, struct workspace *work,
		      const struct sbdpd_narrowband *wave, const struct sbdpd_match *match,
		      double pilot_amplitude, unsigned int spur_taps)
{
	struct sbdpd_response *response = &s->response;
	struct sbdpd_columns *c = &s->columns;
	size_t size = sbdpd_shape_size(c->shape);
	double delay, pilot_power;
	int err;

	memcpy(work->factor, c->gram, size * size * sizeof(*c->gram));
	err = sbdpd_cholesky(work->factor, size, RIDGE);
	if (err)
		return err;
	sbdpd_columns_expand(c, s->reference, s->reference->pilot,
			     (struct sbdpd_shape){ .terms = SBDPD_GAIN_TERMS }, work->pilot);
	take_observation(s, wave, match, work->pilot);
	memcpy(s->scratch, s->e, c->bins * sizeof(*s->e));
	err = take_pilot(s, work, fmax(REACH, 2 * (double)match->slack), &delay, &pilot_power);
	if (err || !response->gain)
		return err;

	response->gain /= pilot_amplitude;
	response->delay_samples += delay;
	sbdpd_scale(s->e, c->bins, (float complex)(1 / response->gain));
	sbdpd_columns_delay(c, s->e, -delay);
	sbdpd_scale(s->scratch, c->bins, (float complex)(1 / response->gain));
	sbdpd_columns_delay(c, s->scratch, -delay);
	if (spur_taps)
		align_with_spur(s, spur_taps);
	s->explained = project(s, work->factor);
	pilot_power *= pow(pilot_amplitude, 2);
	response->snr = pilot_power * (wave->width_hz / wave->rate_hz) * (double)c->count /
			residual_under_pilot(s);
	s->rounding = wave->rounding / pow(cabs(response->gain), 2);
	s->lsb = wave->lsb / cabs(response->gain);
	return 0;
}

int sbdpd_take_response(struct sbdpd_error_signal *s, const struct sbdpd_narrowband *wave,
			const struct sbdpd_match *match, double pilot_amplitude,
			unsigned int spur_taps)
{
	struct sbdpd_columns *c = &s->columns;
	struct sbdpd_shape shape = c->shape;
	size_t size = sbdpd_shape_size(shape);
	struct workspace work;
	int err;

	sbdpd_columns_release(c);
	*c = (struct sbdpd_columns){ .shape = shape, .first = match->first, .count = match->count };
	err = sbdpd_columns_init(c, s->reference, wave->width_hz / wave->rate_hz, NULL);
	if (err)
		return err;

	free(s->e);
	s->e = calloc(3 * c->bins, sizeof(*s->e));
	s->width_hz = wave->width_hz;
	s->rate_hz = wave->rate_hz;
	s->response.snr = 0;
	work.factor = calloc(size * size, sizeof(*work.factor));
	work.pilot = calloc(PILOT_COLUMNS * c->bins, sizeof(*work.pilot));
	if (s->e && work.factor && work.pilot) {
		s->residual = s->e + c->bins;
		s->scratch = s->e + 2 * c->bins;
		err = take_apart(s, &work, wave, match, pilot_amplitude, spur_taps);
	} else {
		err = sbdpd_no_memory();
	}
	free(work.factor);
	free(work.pilot);
	return err;
}

double sbdpd_find_clock_error(struct sbdpd_error_signal *s)
{
	struct sbdpd_columns *c = &s->columns;
	double energy, along, left, gain;

	/* The slope of all that was fitted, times the time from the middle. */
	for (size_t k = 0; k < c->bins; k++) {
		double cycles = ((double)k - (double)(c->bins - 1) / 2) / (double)c->size;

		s->scratch[k] = (s->scratch[k] - s->residual[k]) * (I * (float)(2 * M_PI * cycles));
	}
	sbdpd_columns_to_time(c, s->scratch);
	for (size_t n = 0; n < c->count; n++)
		c->time[n] *= (float)n - (float)c->count / 2;
	memset(c->time + c->count, 0, (c->size - c->count) * sizeof(*c->time));
	sbdpd_columns_to_spectrum(c, s->scratch);

	energy = creal(sbdpd_columns_dot(c, s->scratch, s->scratch)) + 1e-60;
	along = creal(sbdpd_columns_dot(c, s->scratch, s->residual));
	left = creal(sbdpd_columns_dot(c, s->residual, s->residual));
	gain = along * along / energy;
	if (gain < fmax(CLOCK_SHARE, CLOCK_SIGMAS * CLOCK_SIGMAS / (double)c->bins) * left)
		return 0;
	return -along / energy;
}
