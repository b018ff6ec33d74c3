// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "engine/engine.h"
#include "learn/whole/envelopes.h"

#define BLOCK	64

static void smooth(struct sbdpd_envelopes *e, const struct sbdpd_layout *layout)
{
	unsigned int band = layout->zone[0].band, last = layout->zones - 1;
	double samples = sbdpd_plan_subband(layout->plan, band).working_rate_hz /
			 (double)sbdpd_band_envelope_width(layout->plan, band);
	float share = 1 / (1 + powf(e->gain[0] / e->gain[last], 2));
	float pole[SBDPD_SMOOTHINGS], state[SBDPD_SMOOTHINGS] = { 0 };

	for (unsigned int k = 0; k < SBDPD_SMOOTHINGS; k++)
		pole[k] = (float)(1 / (1 + 10 / (samples * sbdpd_smoothing_tenths(k + 1))));
	for (size_t n = 0; n < e->sent->count; n++) {
		float a = e->magnitude[0][n], b = e->magnitude[last][n];
		/* Silence must not let the state sink into numbers that are slow to work with. */
		float power = share * a * a + (1 - share) * b * b + 1e-12f;

		for (unsigned int k = 0; k < SBDPD_SMOOTHINGS; k++) {
			state[k] = power + pole[k] * (state[k] - power);
			e->smoothed[k][n] = state[k];
		}
	}
}

int sbdpd_envelopes_init(struct sbdpd_envelopes *e, const struct sbdpd_layout *layout,
			 const struct sbdpd_sent *sent, const uint32_t *peak)
{
	float *all = calloc((2 + SBDPD_SMOOTHINGS) * sent->count, sizeof(*all));

	*e = (struct sbdpd_envelopes){ .sent = sent };
	if (!all)
		return sbdpd_no_memory();
	for (unsigned int z = 0; z < 2; z++)
		e->magnitude[z] = all + z * sent->count;
	for (unsigned int k = 0; k < SBDPD_SMOOTHINGS; k++)
		e->smoothed[k] = all + (2 + k) * sent->count;
	for (unsigned int z = 0; z < layout->zones; z++) {
		e->gain[z] = SBDPD_FULL_SCALE /
			     (float)peak[sbdpd_peak_index(layout->plan, layout->zone[z].band)];
		for (size_t n = 0; n < sent->count; n++) {
			float magnitude = sqrtf(sbdpd_norm(sent->x[z][n])) * e->gain[z];

			e->magnitude[z][n] = magnitude < 1 ? magnitude : 1;
		}
	}
	smooth(e, layout);
	return 0;
}

void sbdpd_envelopes_release(struct sbdpd_envelopes *e)
{
	free(e->magnitude[0]);
}

void sbdpd_envelopes_kernel(const struct sbdpd_envelopes *e, unsigned int zone, size_t first,
			    float complex *u, size_t count)
{
	for (size_t n = 0; n < count; n++) {
		float excess;

		u[n] = e->sent->x[zone][first + n] * e->gain[zone];
		excess = (sbdpd_norm(u[n]) - 1) / 4;
		if (excess > 0)
			u[n] *= powf(fmaxf(1 - excess, 0.25f), 2);
	}
}

static void multiply(float *restrict product, const float *restrict by, unsigned int power)
{
	while (power--)
		for (size_t n = 0; n < BLOCK; n++)
			product[n] *= by[n];
}

void sbdpd_envelopes_apply(const struct sbdpd_envelopes *e, unsigned int zone,
			   const struct sbdpd_basis_term *function, size_t first,
			   const float complex *u, float complex *out, size_t count)
{
	for (size_t done = 0; done < count; done += BLOCK) {
		size_t at = first + done - (size_t)(ssize_t)function->lag;
		float f[BLOCK];

		for (size_t n = 0; n < BLOCK; n++)
			f[n] = 1;
		multiply(f, e->magnitude[zone] + at, function->near_power);
		multiply(f, e->magnitude[!zone] + at, function->far_power);
		if (function->smoothing)
			multiply(f, e->smoothed[function->smoothing - 1] + at, 1);
		for (size_t n = 0; n < BLOCK; n++)
			out[done + n] = u[done + n] * f[n];
	}
}

double complex sbdpd_envelopes_term(const struct sbdpd_envelopes *e, unsigned int zone,
				    const struct sbdpd_basis_term *term, size_t at)
{
	size_t lagged = at - (size_t)(ssize_t)(term->delay + term->lag);
	double f = term->smoothing ? e->smoothed[term->smoothing - 1][lagged] : 1;
	float complex u;

	sbdpd_envelopes_kernel(e, zone, at - (size_t)(ssize_t)term->delay, &u, 1);
	for (unsigned int n = 0; n < term->near_power + term->far_power; n++)
		f *= e->magnitude[n < term->near_power ? zone : !zone][lagged];
	return u * f;
}
