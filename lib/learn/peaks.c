// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>

#include "dsp/least_squares.h"
#include "learn/peaks.h"
#include "learn/weights.h"

/* A polynomial can be trusted this far beyond the peak that it was learnt up to. */
#define SAFE_GROWTH	1.15
#define GRID		16

static double monomial(const struct sbdpd_basis_term *term, double near, double far)
{
	return pow(near, term->near_power) * pow(far, term->far_power);
}

/* Fits the tap of term @first, up to the new peaks, to the old polynomial held at the old ones. */
static int refit(double complex *weights, const struct sbdpd_band_terms *terms, unsigned int first,
		 unsigned int band, const struct sbdpd_growth *growth)
{
	double kernel = sbdpd_weight_growth(band, &(struct sbdpd_basis_term){ 0 }, growth);
	const struct sbdpd_basis_term *tap[SBDPD_MAX_BAND_TERMS];
	double complex row[SBDPD_MAX_BAND_TERMS];
	bool odd = false, has_far = false;
	unsigned int count = 0, steps;
	struct sbdpd_lsq lsq;
	int err;

	for (const struct sbdpd_basis_term *t = terms->term; t < terms->term + terms->count; t++) {
		if (!sbdpd_terms_share_tap(t, &terms->term[first]))
			continue;
		if (t < &terms->term[first])
			return 0;
		tap[count++] = t;
		odd |= (t->near_power | t->far_power) & 1;
		has_far |= t->far_power;
	}
	err = sbdpd_lsq_init(&lsq, count);
	if (err)
		return err;
	steps = has_far ? GRID : GRID * GRID;
	for (unsigned int point = 0; point < GRID * GRID; point++) {
		unsigned int across = point % steps, up = point / steps;
		/* The points lie evenly in what the polynomial is of: magnitudes, or powers. */
		double near = pow((across + 0.5) / steps, odd ? 1 : 0.5);
		double far = pow((up + 0.5) / GRID, odd ? 1 : 0.5);
		double complex target = 0;

		for (unsigned int i = 0; i < count; i++) {
			row[i] = monomial(tap[i], near, far);
			target += sbdpd_weight_value(tap[i]->weight) *
				  monomial(tap[i], fmin(near * growth->near, 1),
					   fmin(far * growth->far, 1));
		}
		sbdpd_lsq_add(&lsq, row, target * kernel);
	}
	err = sbdpd_lsq_solve(&lsq, 1e-10, row);
	sbdpd_lsq_release(&lsq);
	for (unsigned int i = 0; i < count; i++)
		weights[tap[i] - terms->term] = row[i];
	return err;
}

static int grow(struct sbdpd_band_terms *terms, unsigned int band,
		const struct sbdpd_growth *growth)
{
	double complex weights[SBDPD_MAX_BAND_TERMS];
	bool fits = true;
	int err = 0;

	for (unsigned int i = 0; i < terms->count && !err; i++) {
		const struct sbdpd_basis_term *t = &terms->term[i];

		if (!t->smoothing && fmax(growth->near, growth->far) > SAFE_GROWTH)
			err = refit(weights, terms, i, band, growth);
		else
			weights[i] = sbdpd_weight_value(t->weight) *
				     sbdpd_weight_growth(band, t, growth);
	}
	if (err)
		return err;
	for (unsigned int i = 0; i < terms->count; i++)
		fits &= sbdpd_weight_round(&terms->term[i].weight, weights[i]);
	for (unsigned int i = 0; i < terms->count && !fits; i++)
		terms->term[i].weight = (struct sbdpd_weight){ 0 };
	return 0;
}

int sbdpd_terms_move_peaks(struct sbdpd_band_terms *terms, const struct sbdpd_plan *plan,
			   unsigned int band, const uint32_t *from, const uint32_t *to)
{
	unsigned int near = SBDPD_PEAK_OF_SUM, far = SBDPD_PEAK_OF_SUM;
	struct sbdpd_growth growth;

	if (band < SBDPD_IM1) {
		near = sbdpd_plan_subband(plan, band).near;
		far = !near;
	}
	if (band > SBDPD_IM1 || !from[near] || !from[far])
		return 0;
	growth.near = (double)to[near] / from[near];
	growth.far = (double)to[far] / from[far];
	growth.power = pow(hypot(to[near], to[far]) / hypot(from[near], from[far]), 2);
	return grow(terms, band, &growth);
}

int sbdpd_move_peaks(struct sbdpd_correction *correction, const struct sbdpd_plan *plan,
		     const uint32_t peak[2])
{
	struct sbdpd_correction moved = *correction;

	for (unsigned int band = 0; band < SBDPD_IM1; band++) {
		int err = sbdpd_terms_move_peaks(&moved.band[band], plan, band, correction->peak,
						 peak);

		if (err)
			return err;
	}
	memcpy(moved.peak, peak, 2 * sizeof(*peak));
	*correction = moved;
	return 0;
}

int sbdpd_move_peak_of_sum(struct sbdpd_correction *correction, const struct sbdpd_plan *plan,
			   uint32_t peak)
{
	const uint32_t to[SBDPD_PEAKS] = { [SBDPD_PEAK_OF_SUM] = peak };
	int err = sbdpd_terms_move_peaks(&correction->band[SBDPD_IM1], plan, SBDPD_IM1,
					 correction->peak, to);

	if (!err)
		correction->peak[SBDPD_PEAK_OF_SUM] = peak;
	return err;
}
