// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "learn/columns.h"

/* Each end of the window rises over this share of the stretch. */
#define TAPER		0.02
#define COINCIDENT	0.03
#define LOADING		3e-6
#define DELAY_GROUPS	256
#define DELAY_STEP	0.25

void sbdpd_monomials(double a, double b, unsigned int terms, double *value)
{
	value[0] = 1;
	for (unsigned int degree = 1, term = 1; term < terms; degree++) {
		for (unsigned int j = 0; j < degree; j++, term++)
			value[term] = a * value[term - degree];
		value[term] = b * value[term - degree - 1];
		term++;
	}
}

static void make_window(struct sbdpd_columns *c)
{
	size_t taper = (size_t)(TAPER * (double)c->count) + 32;
	double energy = 0;
	float gain;

	for (size_t n = 0; n < c->count; n++) {
		size_t edge = n < c->count - 1 - n ? n : c->count - 1 - n;

		c->window[n] = 1;
		if (edge < taper)
			c->window[n] = (float)pow(sin(M_PI / 2 * (double)edge / (double)taper), 4);
		energy += c->window[n] * c->window[n];
	}
	gain = (float)(1 / sqrt(energy * (double)c->size));
	for (size_t n = 0; n < c->count; n++)
		c->window[n] *= gain;
}

void sbdpd_columns_taper(struct sbdpd_columns *c)
{
	for (size_t n = 0; n < c->count; n++)
		c->time[n] *= c->window[n];
	memset(c->time + c->count, 0, (c->size - c->count) * sizeof(*c->time));
}

void sbdpd_columns_to_spectrum(struct sbdpd_columns *c, float complex *spectrum)
{
	size_t half = c->bins / 2;

	sbdpd_fft_forward(c->fft, c->time, c->time);
	memcpy(spectrum, c->time + c->size - half, half * sizeof(*spectrum));
	memcpy(spectrum + half, c->time, (half + 1) * sizeof(*spectrum));
}

void sbdpd_columns_to_time(struct sbdpd_columns *c, const float complex *spectrum)
{
	size_t half = c->bins / 2;

	memset(c->time, 0, c->size * sizeof(*c->time));
	memcpy(c->time + c->size - half, spectrum, half * sizeof(*spectrum));
	memcpy(c->time, spectrum + half, (half + 1) * sizeof(*spectrum));
	sbdpd_fft_inverse(c->fft, c->time, c->time);
}

/* Multiplies the stretch by S, which has run since the reference's start as the engine's does. */
static void apply_smoothing(struct sbdpd_columns *c, const struct sbdpd_baseband *reference,
			    unsigned int smoothing)
{
	double tau = sbdpd_smoothing_tenths(smoothing) * reference->samples_per_width / 10;
	double scale = reference->near_scale + reference->far_scale;
	double s = (reference->stats.power[0] + reference->stats.power[1]) / scale;
	double near = reference->near_scale / scale, share = 1 / (tau + 1);

	for (size_t n = 0; n < c->first + c->count; n++) {
		/* The offset keeps silence from reaching numbers that are slow to work with. */
		s += share * (near * reference->a[n] + (1 - near) * reference->b[n] + 1e-12 - s);
		if (n >= c->first)
			c->time[n - c->first] *= (float)s;
	}
}

static void expand(struct sbdpd_columns *c, const struct sbdpd_baseband *reference,
		   const float complex *x, struct sbdpd_basis_term t, float complex *spectrum)
{
	unsigned int i = t.near_power / 2, j = t.far_power / 2;

	for (size_t n = c->first; n < c->first + c->count; n++) {
		float a = reference->a[n], b = reference->b[n], envelope = 1;

		if ((t.near_power | t.far_power) & 1)
			envelope = sqrtf((t.near_power & 1 ? a : 1) * (t.far_power & 1 ? b : 1));
		for (unsigned int k = 0; k < i + j; k++)
			envelope *= k < i ? a : b;
		c->time[n - c->first] = envelope * x[n];
	}
	if (t.smoothing)
		apply_smoothing(c, reference, t.smoothing);
	sbdpd_columns_taper(c);
	sbdpd_columns_to_spectrum(c, spectrum);
}

void sbdpd_columns_expand(struct sbdpd_columns *c, const struct sbdpd_baseband *reference,
			  const float complex *x, struct sbdpd_shape shape, float complex *spectra)
{
	for (unsigned int term = 0; term < shape.terms; term++)
		expand(c, reference, x, sbdpd_shape_term(shape, term), spectra + term * c->bins);
}

/* The columns are nearly dependent, so even the products need double precision. */
double complex sbdpd_columns_dot(const struct sbdpd_columns *c, const float complex *x,
				 const float complex *y)
{
	double complex sum = 0;

	for (size_t k = 0; k < c->bins; k++)
		sum += conj(x[k]) * (double complex)y[k];
	return sum;
}

/* Columns that coincide differ only by rounding, which must not pass for something to fit. */
static void load_diagonal(struct sbdpd_columns *c)
{
	size_t size = sbdpd_shape_size(c->shape);
	double excitation[SBDPD_EXCITATIONS], least = 1;

	sbdpd_gram_excitation(c->gram, c->shape, excitation);
	for (size_t i = 0; i < SBDPD_EXCITATIONS; i++)
		least = fmin(least, excitation[i]);
	for (size_t i = 0; i < size && least < COINCIDENT; i++)
		c->gram[i * size + i] *= 1 + LOADING;
}

int sbdpd_columns_init(struct sbdpd_columns *c, const struct sbdpd_baseband *reference,
		       double width, const struct sbdpd_columns *known)
{
	size_t weights = sbdpd_shape_size(c->shape);
	int err;

	c->size = sbdpd_fft_fast_size(c->count);
	c->bins = 2 * (size_t)(width / 2 * (double)c->size) + 1;
	c->fft = sbdpd_fft_new(c->size);
	c->window = calloc(c->count, sizeof(*c->window));
	c->time = calloc(c->size, sizeof(*c->time));
	c->unit_delay = calloc(c->bins, sizeof(*c->unit_delay));
	c->term = calloc(c->bins * c->shape.terms, sizeof(*c->term));
	c->gram = calloc(weights * weights, sizeof(*c->gram));
	if (!c->fft || !c->window || !c->time || !c->unit_delay || !c->term || !c->gram)
		return sbdpd_no_memory();

	make_window(c);
	for (size_t k = 0; k < c->bins; k++)
		c->unit_delay[k] = 1;
	sbdpd_columns_delay(c, c->unit_delay, 1);
	for (unsigned int term = 0; term < c->shape.terms; term++) {
		struct sbdpd_basis_term t = sbdpd_shape_term(c->shape, term);
		int place = known ? sbdpd_shape_find(known->shape, &t) : -1;
		float complex *spectrum = c->term + term * c->bins;

		if (place < 0)
			expand(c, reference, reference->u, t, spectrum);
		else
			memcpy(spectrum, known->term + place * c->bins,
			       c->bins * sizeof(*spectrum));
	}
	err = sbdpd_gram_make(c->gram, c->shape, c->term, c->unit_delay, c->bins);
	if (!err)
		load_diagonal(c);
	return err;
}

void sbdpd_columns_release(struct sbdpd_columns *c)
{
	sbdpd_fft_free(c->fft);
	free(c->window);
	free(c->time);
	free(c->unit_delay);
	free(c->term);
	free(c->gram);
	*c = (struct sbdpd_columns){ 0 };
}

void sbdpd_columns_correlate(struct sbdpd_columns *c, const float complex *spectrum,
			     double complex *cross)
{
	memcpy(c->time, spectrum, c->bins * sizeof(*c->time));
	for (size_t t = 0; t < c->shape.taps; t++) {
		for (size_t k = 0; k < c->bins && t; k++)
			c->time[k] *= conjf(c->unit_delay[k]);
		for (size_t i = 0; i < c->shape.terms; i++)
			*cross++ = sbdpd_columns_dot(c, c->term + i * c->bins, c->time);
	}
}

void sbdpd_columns_add(struct sbdpd_columns *c, const double complex *weights,
		       float complex *spectrum)
{
	memset(c->time, 0, c->bins * sizeof(*c->time));
	for (size_t t = c->shape.taps; t--;) {
		for (size_t i = 0; i < c->shape.terms; i++) {
			float complex weight = (float complex)weights[t * c->shape.terms + i];
			const float complex *term = c->term + i * c->bins;

			for (size_t k = 0; k < c->bins && weight; k++)
				c->time[k] += weight * term[k];
		}
		for (size_t k = 0; k < c->bins && t; k++)
			c->time[k] *= c->unit_delay[k];
	}
	for (size_t k = 0; k < c->bins; k++)
		spectrum[k] += c->time[k];
}

void sbdpd_columns_delay(const struct sbdpd_columns *c, float complex *spectrum,
			 double delay_samples)
{
	double step = -delay_samples / (double)c->size;

	sbdpd_mix(spectrum, spectrum, c->bins, step, -step * (double)(c->bins - 1) / 2);
}

static double strength_at(const double complex *group, double step)
{
	double complex turn = cexp(2 * M_PI * I * step), sum = 0;

	for (int i = DELAY_GROUPS; i--;)
		sum = sum * turn + group[i];
	return cabs(sum);
}

double sbdpd_columns_find_delay(const struct sbdpd_columns *c, const float complex *spectrum,
				const float complex *pattern, double reach)
{
	double spacing = (double)c->bins / DELAY_GROUPS / (double)c->size;
	double complex group[DELAY_GROUPS] = { 0 };
	double best = 0, delay = 0, early, late;
	int steps = (int)(reach / DELAY_STEP);

	for (size_t k = 0; k < c->bins; k++)
		group[(uint64_t)k * DELAY_GROUPS / c->bins] += spectrum[k] * conjf(pattern[k]);
	for (int i = -steps; i <= steps; i++) {
		double strength = strength_at(group, i * DELAY_STEP * spacing);

		if (strength > best) {
			best = strength;
			delay = i * DELAY_STEP;
		}
	}
	early = strength_at(group, (delay - DELAY_STEP) * spacing);
	late = strength_at(group, (delay + DELAY_STEP) * spacing);
	if (early >= best || late >= best)
		return delay;
	return delay + DELAY_STEP * (late - early) / (2 * (2 * best - early - late));
}
