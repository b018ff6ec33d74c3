// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdlib.h>

#include <sbdpd/error.h>

#include "ideal.h"
#include "harness.h"

struct sbdpd_plan ideal_plan(double dac_rate_hz, unsigned int ratio, double f1_hz, double f2_hz,
			     double width1_hz, double width2_hz)
{
	return (struct sbdpd_plan){
		.dac_rate_hz = (uint32_t)dac_rate_hz,
		.carrier_rate_hz = (uint32_t)dac_rate_hz / ratio,
		.offset_hz = { (int32_t)f1_hz, (int32_t)f2_hz },
		.width_hz = { (uint32_t)width1_hz, (uint32_t)width2_hz },
	};
}

struct sbdpd_plan ideal_single(enum sbdpd_input input, double dac_rate_hz, unsigned int ratio,
			       double offset_hz, double width_hz)
{
	struct sbdpd_plan plan = ideal_plan(dac_rate_hz, ratio, offset_hz, 0, width_hz, 0);

	plan.input = input;
	return plan;
}

void ideal_init(struct ideal *ideal, struct sbdpd_plan plan)
{
	*ideal = (struct ideal){ .plan = plan, .tones = IDEAL_TONES, .seed = { 3, 1, 4 } };
	ASSERT_FALSE(sbdpd_plan_check(&ideal->plan, 0))
		TH_LOG("%s", sbdpd_last_error());
	ideal->timing = sbdpd_plan_timing(&ideal->plan);
	for (unsigned int c = 0; c < sbdpd_plan_carriers(&plan); c++) {
		for (unsigned int t = 0; t < IDEAL_TONES; t++) {
			double place = (t + erand48(ideal->seed)) / IDEAL_TONES - 0.5;

			ideal->hz[c][t] = place * plan.width_hz[c];
			ideal->amplitude[c][t] = cexp(2 * M_PI * I * erand48(ideal->seed)) *
						 0.158 / sqrt(IDEAL_TONES);
		}
		ideal->coeffs.peak[c] = 15000 + 1500 * c;
	}
}

void ideal_add_band(struct ideal *ideal, unsigned int band, unsigned int order, unsigned int taps,
		    double size)
{
	struct sbdpd_band_coeffs *c = &ideal->coeffs.band[band];
	double scale = size * (1 << SBDPD_WEIGHT_BITS);

	ideal->coeffs.mask |= 1U << band;
	*c = (struct sbdpd_band_coeffs){ .order = order, .taps = taps };
	for (unsigned int t = 0; t < taps; t++) {
		for (unsigned int term = 0; term < sbdpd_terms(band, order); term++) {
			c->weight[t][term].re = (int32_t)(scale * (2 * erand48(ideal->seed) - 1));
			c->weight[t][term].im = (int32_t)(scale * (2 * erand48(ideal->seed) - 1));
		}
	}
}

double complex ideal_turn(const struct ideal *ideal, double hz, double time)
{
	double rate_hz = ideal->plan.carrier_rate_hz, whole = floor(time);
	double turns = (double)fmodl((long double)hz * whole, rate_hz) + hz * (time - whole);

	return cexp(2 * M_PI * I * turns / rate_hz);
}

double complex ideal_carrier(const struct ideal *ideal, unsigned int carrier, double time)
{
	double complex sum = 0;

	for (unsigned int t = 0; t < ideal->tones; t++)
		sum += ideal->amplitude[carrier][t] * cexp(2 * M_PI * I * ideal->hz[carrier][t] *
							   time / ideal->plan.carrier_rate_hz);
	return sum;
}

static double complex normalised(const struct ideal *ideal, unsigned int carrier, double time)
{
	return ideal_carrier(ideal, carrier, time) * 32768 / ideal->coeffs.peak[carrier];
}

static double complex kernel(unsigned int band, double complex near, double complex far)
{
	double complex u = near;

	for (unsigned int k = 0; k < SBDPD_BAND_K(band); k++)
		u *= near * conj(far);
	return u;
}

double complex ideal_kernel(const struct ideal *ideal, unsigned int band, double time)
{
	unsigned int near = sbdpd_plan_band(&ideal->plan, band).near;

	return kernel(band, normalised(ideal, near, time), normalised(ideal, !near, time));
}

double complex ideal_injection(const struct ideal *ideal, unsigned int band, double time)
{
	struct sbdpd_band_info info = sbdpd_plan_band(&ideal->plan, band);
	const struct sbdpd_band_coeffs *c = &ideal->coeffs.band[band];
	unsigned int degree = (c->order - SBDPD_BAND_ORDER(band)) / 2;
	double complex sum = 0;

	for (unsigned int t = 0; t < c->taps; t++) {
		double then = time - (double)t / info.oversampling;
		double complex near = normalised(ideal, info.near, then);
		double complex far = normalised(ideal, !info.near, then), g = 0;

		for (unsigned int i = 0; i <= degree; i++) {
			for (unsigned int j = 0; i + j <= degree; j++) {
				struct sbdpd_weight w = c->weight[t][sbdpd_term(i, j)];

				g += CMPLX(w.re, w.im) * pow(ideal_power(near), i) *
				     pow(ideal_power(far), j);
			}
		}
		sum += kernel(band, near, far) * g;
	}
	return sum / (1 << SBDPD_WEIGHT_BITS);
}

double complex ideal_carriers(const struct ideal *ideal, double time)
{
	double complex sum = 0;

	for (unsigned int c = 0; c < 2; c++)
		sum += ideal_carrier(ideal, c, time) *
		       ideal_turn(ideal, ideal->plan.offset_hz[c], time);
	return sum;
}

double complex ideal_injections(const struct ideal *ideal, double time)
{
	double complex sum = 0;

	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (ideal->coeffs.mask & ~ideal->plan.separate & 1U << band)
			sum += ideal_injection(ideal, band, time) *
			       ideal_turn(ideal, sbdpd_plan_band(&ideal->plan, band).centre_hz,
					  time);
	return sum;
}

static int16_t *room(size_t values)
{
	int16_t *buffer = calloc(values, sizeof(*buffer));

	ASSERT_NE(NULL, buffer);
	return buffer;
}

static void put(int16_t *values, size_t n, double complex x)
{
	values[2 * n] = (int16_t)fmin(rint(creal(x) * 32768), INT16_MAX);
	values[2 * n + 1] = (int16_t)fmin(rint(cimag(x) * 32768), INT16_MAX);
}

struct sbdpd_buffers ideal_buffers(const struct ideal *ideal, double first, size_t samples)
{
	size_t ratio = ideal->timing.ratio, each = sbdpd_plan_input_values(&ideal->plan) / 2;
	bool composite = sbdpd_plan_is_composite(&ideal->plan);
	int16_t *in = room(2 * samples * each);
	struct sbdpd_buffers buffers = {
		.in = in,
		.dac = room(2 * samples * ratio),
		.carriers = room(4 * samples),
	};

	for (size_t n = 0; n < samples * each; n++) {
		double time = first + (double)n / (double)each;

		put(in, n, composite ? ideal_carriers(ideal, time) :
				       ideal_carrier(ideal, n % each, floor(time)));
	}
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (ideal->plan.separate & 1U << band)
			buffers.separate[band] = room(2 * samples *
						      ideal->plan.oversampling[band / 2]);
	return buffers;
}

void ideal_free(struct sbdpd_buffers *buffers)
{
	free((void *)buffers->in);
	free(buffers->dac);
	free(buffers->carriers);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		free(buffers->separate[band]);
}

struct sbdpd_predistorter *ideal_engine(const struct ideal *ideal)
{
	struct sbdpd_predistorter *pd = sbdpd_predistorter_new(&ideal->plan);

	ASSERT_TRUE(pd && !sbdpd_predistorter_update(pd, &ideal->coeffs, NULL, NULL))
		TH_LOG("%s", sbdpd_last_error());
	return pd;
}

struct sbdpd_buffers ideal_run(const struct ideal *ideal, size_t samples)
{
	struct sbdpd_buffers buffers = ideal_buffers(ideal, 0, samples);
	struct sbdpd_predistorter *pd = ideal_engine(ideal);

	sbdpd_predistorter_run(pd, &buffers, samples);
	sbdpd_predistorter_free(pd);
	return buffers;
}
