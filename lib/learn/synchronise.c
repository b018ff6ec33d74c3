// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/least_squares.h"
#include "dsp/vector.h"
#include "learn/synchronise.h"

/* Far above the rounding of single-precision spectra, and far below any receiver's noise. */
#define RIDGE		1e-11
/* How far apart the pilot and the spur may lie, in working samples. */
#define REACH		(SBDPD_MAX_DELAY + 8)
/* A spur this far below the noise cannot be told from it. */
#define FLOOR		(1 / 16.0)
#define WHITE_PARTS	8
#define WHITE_RIPPLE	1.3
/* The pilot's columns: one for each term of the gain, and one for a slope across the width. */
#define PILOT_COLUMNS	(SBDPD_GAIN_TERMS + 1)

struct workspace {
	double complex factor[SBDPD_MAX_WEIGHTS * SBDPD_MAX_WEIGHTS];
	float complex pilot[];
};

/* Fits the basis to the spur, sets the residual, and returns the power explained. */
static double project(struct sbdpd_analysis *an, const double complex *factor)
{
	size_t size = sbdpd_shape_size(an->columns.shape);
	double complex weights[SBDPD_MAX_WEIGHTS];
	double explained = 0;

	sbdpd_columns_correlate(&an->columns, an->spur, weights);
	sbdpd_solve_lower(factor, size, weights);
	for (size_t i = 0; i < size; i++) {
		explained += creal(weights[i] * conj(weights[i]));
		weights[i] = -weights[i];
	}
	sbdpd_solve_upper(factor, size, weights);
	memcpy(an->residual, an->spur, an->columns.bins * sizeof(*an->spur));
	sbdpd_columns_add(&an->columns, weights, an->residual);
	return explained;
}

static void take_observation(struct sbdpd_analysis *an, const struct sbdpd_feedback_wave *wave,
			     const struct sbdpd_sync *sync, const float complex *pilot)
{
	struct sbdpd_columns *c = &an->columns;
	const float complex *pattern = sync->pattern == an->reference.u ? c->term : pilot;
	double delay;

	sbdpd_mix(wave->y + (ssize_t)c->first + sync->lag, c->time, c->count,
		  -sync->offset_hz / wave->rate_hz, 0);
	sbdpd_columns_taper(c);
	sbdpd_columns_to_spectrum(c, an->spur);
	delay = sbdpd_columns_find_delay(c, an->spur, pattern, (double)sync->slack);
	sbdpd_columns_delay(c, an->spur, -delay);
	an->delay_samples = (double)sync->lag + delay;
	an->offset_hz = sync->offset_hz;
}

/* The Gram matrix of what the basis leaves of the pilot's columns, as a lower triangle. */
static void pilot_gram(struct sbdpd_analysis *an, const struct workspace *work,
		       double complex *gram)
{
	double complex shared[PILOT_COLUMNS][SBDPD_MAX_WEIGHTS];
	struct sbdpd_columns *c = &an->columns;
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
static int take_pilot(struct sbdpd_analysis *an, struct workspace *work, double *delay,
		      double *power)
{
	double complex gram[PILOT_COLUMNS * PILOT_COLUMNS], weights[PILOT_COLUMNS];
	const struct sbdpd_columns *c = &an->columns;
	float complex *slope = work->pilot + SBDPD_GAIN_TERMS * c->bins;
	int err;

	project(an, work->factor);
	*delay = sbdpd_columns_find_delay(c, an->residual, work->pilot, REACH);
	for (size_t i = 0; i < SBDPD_GAIN_TERMS; i++)
		sbdpd_columns_delay(c, work->pilot + i * c->bins, *delay);
	for (size_t k = 0; k < c->bins; k++)
		slope[k] = work->pilot[k] * ((float)k / (float)c->bins - 0.5f);
	for (size_t i = 0; i < PILOT_COLUMNS; i++)
		weights[i] = sbdpd_columns_dot(c, work->pilot + i * c->bins, an->residual);
	pilot_gram(an, work, gram);
	*power = creal(gram[0]);
	an->gain = weights[0] / *power;

	err = sbdpd_cholesky(gram, PILOT_COLUMNS, 1e-5);
	if (err || !an->gain)
		return err;
	sbdpd_solve_lower(gram, PILOT_COLUMNS, weights);
	sbdpd_solve_upper(gram, PILOT_COLUMNS, weights);
	for (size_t i = 0; i < PILOT_COLUMNS; i++)
		for (size_t k = 0; k < c->bins; k++)
			an->spur[k] -= (float complex)weights[i] * work->pilot[i * c->bins + k];
	for (size_t i = 0; i < SBDPD_GAIN_TERMS; i++)
		an->local_gain[i] = weights[i] / an->gain;
	return 0;
}

/* The most power that white noise can have, given the lowest part of the residual's spectrum. */
static double white_bound(const struct sbdpd_analysis *an)
{
	size_t bins = an->columns.bins, part = bins / WHITE_PARTS;
	double lowest = INFINITY;

	for (size_t i = 0; i < WHITE_PARTS; i++)
		lowest = fmin(lowest, sbdpd_mean_power(an->residual + i * part, part));
	return WHITE_RIPPLE * lowest * (double)bins;
}

/*
 * Every product in the sub-band vanishes with u, so what is left at those instants is noise,
 * as far as it is white: a near carrier's skirt is not. What is left at the peaks of u is what
 * blurs the pilot.
 */
static void weigh_residual(struct sbdpd_analysis *an, double pilot_power, double width)
{
	struct sbdpd_columns *c = &an->columns;
	const struct sbdpd_baseband *ref = &an->reference;
	double mean = sbdpd_mean_power(ref->u + c->first, c->count);
	double quiet = 0, quiet_weight = 1e-60, loud = 0, loud_weight = 1e-60;
	double carriers = 0, size = (double)c->size;

	sbdpd_columns_to_time(c, an->residual);
	for (size_t i = 1; i + 1 < c->count; i++) {
		const float complex *u = ref->u + c->first + i;
		double envelope = (sbdpd_norm(u[-1]) + sbdpd_norm(u[0]) + sbdpd_norm(u[1])) / mean;
		double weight = 1 / ((0.05 + envelope) * (0.05 + envelope));
		double window = c->window[i] * c->window[i], left = sbdpd_norm(c->time[i]);

		quiet += weight * left;
		quiet_weight += weight * window;
		loud += envelope * left;
		loud_weight += envelope * window;
		carriers += window * (ref->near_scale * ref->a[c->first + i] +
				      ref->far_scale * ref->b[c->first + i]);
	}
	an->noise = fmin(quiet / quiet_weight, white_bound(an));
	an->noise = fmin(an->noise, fmax(an->total - an->explained, 1e-20));
	an->carriers = carriers * size;
	an->pilot_snr = pilot_power * width * (double)c->count / (loud / loud_weight + 1e-20);
}

int sbdpd_analysis_shift(const struct sbdpd_analysis *an, unsigned int align_spur)
{
	return align_spur ? (int)lround(an->spur_delay_samples - (align_spur - 1) / 2.0) : 0;
}

static int take_apart(struct sbdpd_analysis *an, struct workspace *work,
		      const struct sbdpd_feedback_wave *wave, const struct sbdpd_sync *sync,
		      const struct sbdpd_analysis_setup *setup)
{
	struct sbdpd_columns *c = &an->columns;
	size_t size = sbdpd_shape_size(c->shape);
	double delay, pilot_power;
	int err;

	memcpy(work->factor, c->gram, size * size * sizeof(*c->gram));
	err = sbdpd_cholesky(work->factor, size, RIDGE);
	if (err)
		return err;
	sbdpd_columns_expand(c, &an->reference, an->reference.pilot, SBDPD_GAIN_TERMS, work->pilot);
	take_observation(an, wave, sync, work->pilot);
	err = take_pilot(an, work, &delay, &pilot_power);
	if (err || !an->gain)
		return err;

	an->gain /= setup->pilot_amplitude;
	an->delay_samples += delay;
	sbdpd_scale(an->spur, c->bins, (float complex)(1 / an->gain));
	sbdpd_columns_delay(c, an->spur, -delay);
	if (setup->align_spur) {
		an->spur_delay_samples = sbdpd_columns_find_delay(c, an->spur, c->term, REACH);
		sbdpd_columns_delay(c, an->spur, -sbdpd_analysis_shift(an, setup->align_spur));
	}
	an->total = creal(sbdpd_columns_dot(c, an->spur, an->spur));
	an->explained = project(an, work->factor);
	pilot_power *= pow(setup->pilot_amplitude, 2);
	weigh_residual(an, pilot_power, wave->width_hz / wave->rate_hz);
	/* A receiver with little noise of its own rounds silence without error. */
	an->noise = fmax(an->noise, wave->rounding / pow(cabs(an->gain), 2));
	an->step = wave->step / cabs(an->gain);
	return 0;
}

int sbdpd_analysis_run(struct sbdpd_analysis *an, const struct sbdpd_feedback_wave *wave,
		       const struct sbdpd_sync *sync, const struct sbdpd_analysis_setup *setup)
{
	struct sbdpd_columns *c = &an->columns;
	struct workspace *work;
	int err;

	sbdpd_columns_release(c);
	c->shape = setup->shape;
	c->first = sync->first;
	c->count = sync->count;
	err = sbdpd_columns_init(c, &an->reference, wave->width_hz / wave->rate_hz);
	if (err)
		return err;

	free(an->spur);
	an->spur = calloc(2 * c->bins, sizeof(*an->spur));
	an->width_hz = wave->width_hz;
	an->pilot_snr = 0;
	work = malloc(sizeof(*work) + PILOT_COLUMNS * c->bins * sizeof(*work->pilot));
	if (an->spur && work) {
		an->residual = an->spur + c->bins;
		err = take_apart(an, work, wave, sync, setup);
	} else {
		err = sbdpd_no_memory();
	}
	free(work);
	return err;
}

void sbdpd_analysis_release(struct sbdpd_analysis *an)
{
	sbdpd_baseband_release(&an->reference);
	sbdpd_columns_release(&an->columns);
	free(an->spur);
	*an = (struct sbdpd_analysis){ 0 };
}

double sbdpd_analysis_level(const struct sbdpd_analysis *an)
{
	return fmax(fmax(an->total - an->noise, an->explained), FLOOR * an->noise);
}

void sbdpd_measurement_bury(struct sbdpd_measurement *m)
{
	m->level_dbc = m->noise_dbc + sbdpd_db(FLOOR);
	for (int i = 0; i < SBDPD_SPECTRUM_POINTS; i++)
		m->density_dbc_hz[i] = m->level_dbc - sbdpd_db(m->width_hz);
}

void sbdpd_analysis_measure(struct sbdpd_analysis *an, const double complex *change,
			    struct sbdpd_measurement *m)
{
	double part[SBDPD_SPECTRUM_POINTS] = { 0 }, total = 0;
	double part_hz = an->width_hz / SBDPD_SPECTRUM_POINTS;
	double part_noise = an->noise / SBDPD_SPECTRUM_POINTS;
	struct sbdpd_columns *c = &an->columns;

	memcpy(an->residual, an->spur, c->bins * sizeof(*an->spur));
	if (change)
		sbdpd_columns_add(c, change, an->residual);
	for (size_t k = 0; k < c->bins; k++)
		part[(uint64_t)k * SBDPD_SPECTRUM_POINTS / c->bins] += sbdpd_norm(an->residual[k]);

	*m = (struct sbdpd_measurement){
		.centre_hz = an->centre_hz,
		.width_hz = an->width_hz,
		.noise_dbc = sbdpd_db(an->noise / an->carriers),
		.carriers_dbfs = sbdpd_db(an->reference.survey.active_power),
	};
	for (int i = 0; i < SBDPD_SPECTRUM_POINTS; i++) {
		total += part[i];
		m->density_dbc_hz[i] = sbdpd_db(fmax(part[i] - part_noise, FLOOR * part_noise) /
						part_hz / an->carriers);
	}
	total = change ? fmax(total - an->noise, FLOOR * an->noise) : sbdpd_analysis_level(an);
	m->level_dbc = sbdpd_db(total / an->carriers);
}
