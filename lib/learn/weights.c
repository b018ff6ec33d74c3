// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <string.h>

#include "dsp/least_squares.h"
#include "learn/weights.h"

/* A polynomial can be trusted this far beyond the peak that it was learnt up to. */
#define SAFE_GROWTH	1.15
#define GRID		16

void sbdpd_weights_read(const struct sbdpd_band_coeffs *coeffs, unsigned int band,
			struct sbdpd_shape shape, double complex *weights)
{
	unsigned int terms = coeffs->order ? sbdpd_terms(band, coeffs->order) : 0;
	double unit = ldexp(1, -SBDPD_WEIGHT_BITS);

	for (unsigned int t = 0; t < shape.taps; t++) {
		for (unsigned int i = 0; i < shape.terms; i++, weights++) {
			const struct sbdpd_weight *w = &coeffs->weight[t][i];

			*weights = 0;
			if (t < coeffs->taps && i < terms)
				*weights = unit * w->re + unit * w->im * I;
		}
	}
}

bool sbdpd_weights_write(struct sbdpd_band_coeffs *coeffs, unsigned int band,
			 struct sbdpd_shape shape, const double complex *weights)
{
	struct sbdpd_weight fixed[SBDPD_MAX_TAPS][SBDPD_MAX_TERMS] = { 0 };

	for (unsigned int t = 0; t < coeffs->taps; t++) {
		for (unsigned int i = 0; i < sbdpd_terms(band, coeffs->order); i++) {
			double complex w = weights[t * shape.terms + i] * (1 << SBDPD_WEIGHT_BITS);

			if (!(cabs(w) < INT32_MAX))
				return false;
			fixed[t][i].re = (int32_t)lround(creal(w));
			fixed[t][i].im = (int32_t)lround(cimag(w));
		}
	}
	memcpy(coeffs->weight, fixed, sizeof(fixed));
	return true;
}

double sbdpd_weight_growth(unsigned int band, unsigned int term, double near, double far)
{
	unsigned int k = SBDPD_BAND_K(band), i, j;

	sbdpd_term_powers(term, &i, &j);
	return pow(near, k + 1 + 2 * i) * pow(far, k + 2 * j);
}

/* Fits one tap, over the new unit square, to the old polynomial held at the old square's edge. */
static int refit(double complex *weights, unsigned int band, unsigned int terms, double near,
		 double far)
{
	struct sbdpd_lsq lsq;
	int err = sbdpd_lsq_init(&lsq, terms);

	if (err)
		return err;
	for (int point = 0; point < GRID * GRID; point++) {
		int across = point % GRID, up = point / GRID;
		double a = (across + 0.5) / GRID, b = (up + 0.5) / GRID;
		double now[SBDPD_MAX_TERMS], before[SBDPD_MAX_TERMS];
		double complex row[SBDPD_MAX_TERMS], target = 0;

		sbdpd_monomials(a, b, terms, now);
		sbdpd_monomials(fmin(a * near * near, 1), fmin(b * far * far, 1), terms, before);
		for (unsigned int i = 0; i < terms; i++) {
			row[i] = now[i];
			target += weights[i] * before[i];
		}
		sbdpd_lsq_add(&lsq, row, target * sbdpd_weight_growth(band, 0, near, far));
	}
	err = sbdpd_lsq_solve(&lsq, 1e-10, weights);
	sbdpd_lsq_release(&lsq);
	return err;
}

int sbdpd_weights_move_peak(struct sbdpd_band_coeffs *coeffs, const struct sbdpd_plan *plan,
			    unsigned int band, const uint32_t from[2], const uint32_t to[2])
{
	unsigned int c = sbdpd_plan_band(plan, band).near;
	double complex weights[SBDPD_MAX_WEIGHTS];
	struct sbdpd_shape shape;
	double near, far;
	int err = 0;

	if (!coeffs->order || !from[0] || !from[1])
		return 0;
	near = (double)to[c] / from[c];
	far = (double)to[!c] / from[!c];
	shape = (struct sbdpd_shape){ sbdpd_terms(band, coeffs->order), coeffs->taps };
	sbdpd_weights_read(coeffs, band, shape, weights);
	for (size_t t = 0; t < shape.taps && !err; t++) {
		double complex *tap = weights + t * shape.terms;

		if (fmax(near, far) > SAFE_GROWTH)
			err = refit(tap, band, shape.terms, near, far);
		else
			for (unsigned int i = 0; i < shape.terms; i++)
				tap[i] *= sbdpd_weight_growth(band, i, near, far);
	}
	if (!err && !sbdpd_weights_write(coeffs, band, shape, weights))
		memset(coeffs->weight, 0, sizeof(coeffs->weight));
	return err;
}

int sbdpd_coeffs_move_peak(struct sbdpd_coeffs *coeffs, const struct sbdpd_plan *plan,
			   const uint32_t peak[2])
{
	struct sbdpd_coeffs moved = *coeffs;

	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		int err = sbdpd_weights_move_peak(&moved.band[band], plan, band, coeffs->peak,
						  peak);

		if (err)
			return err;
	}
	memcpy(moved.peak, peak, sizeof(moved.peak));
	*coeffs = moved;
	return 0;
}
