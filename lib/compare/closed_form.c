// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The paper's analytic solutions for IM3. It derives them for an amplifier without memory;
 * for one with memory they are given each order's response at the sub-band's centre.
 */
#include "compare/methods.h"
#include "dsp/vector.h"

/* Between its samples a carrier can be higher than at them. */
#define PEAK_MARGIN 1.25

double sbdpd_burst_power(const struct sbdpd_burst *burst, unsigned int carrier, size_t n)
{
	const int16_t *iq = burst->carriers + 4 * n + 2UL * carrier;

	return sbdpd_norm(sbdpd_from_parts(iq[0], iq[1]) / SBDPD_FULL_SCALE);
}

/* The envelope beats at the carriers' spacing, so a lag turns a cross term's product. */
static double complex weight_at(const struct sbdpd_amplifier *amplifier, int order,
				double centre_hz, double beat_hz)
{
	double complex sum = 0;

	for (int lag = -SBDPD_AMPLIFIER_MAX_LAG; lag <= SBDPD_AMPLIFIER_MAX_LAG; lag++)
		sum += sbdpd_amplifier_response(amplifier, order, lag, centre_hz) *
		       sbdpd_turn(-beat_hz * lag / amplifier->info.rate_hz);
	return sum * sbdpd_amplitude(order * amplifier->info.drive_db);
}

struct sbdpd_im3_problem sbdpd_im3_problem(const struct sbdpd_amplifier *amplifier,
					   const struct sbdpd_plan *plan, unsigned int band,
					   const struct sbdpd_burst *burst)
{
	struct sbdpd_band_info info = sbdpd_plan_band(plan, band);
	double beat_hz = info.centre_hz - plan->offset_hz[info.near];
	struct sbdpd_im3_problem problem = {
		.f1 = weight_at(amplifier, 1, info.centre_hz, beat_hz),
		.f3 = weight_at(amplifier, 3, info.centre_hz, beat_hz),
		.f5 = weight_at(amplifier, 5, info.centre_hz, beat_hz),
	};

	for (size_t n = 0; n < burst->samples; n++) {
		double a = sbdpd_burst_power(burst, info.near, n);
		double b = sbdpd_burst_power(burst, !info.near, n);

		for (int i = 0; i < 5; i++) {
			problem.near[i] += pow(a, i) / (double)burst->samples;
			problem.far[i] += pow(b, i) / (double)burst->samples;
		}
	}
	return problem;
}

/*
 * With the injection w u, a cubic amplifier's spur is (f3 + w (f1 + 2 f3 (a + b))) u, apart
 * from a term in w^3. @mean and @square are those of a + b, weighted by |u|^2 = a^2 b.
 */
static double complex closed_form(const struct sbdpd_im3_problem *problem, bool mmse)
{
	const double *a = problem->near, *b = problem->far;
	double mean = a[3] / a[2] + b[2] / b[1];
	double square = a[4] / a[2] + 2 * a[3] / a[2] * b[2] / b[1] + b[3] / b[1];
	double complex f1 = problem->f1, f3 = problem->f3, gain = f1 + 2 * f3 * mean;

	if (!mmse)
		return -f3 / gain;
	return -f3 * conj(gain) /
	       creal(f1 * conj(f1) + 4 * mean * f1 * conj(f3) + 4 * square * f3 * conj(f3));
}

void sbdpd_im3_solve(const struct sbdpd_im3_problem *problem, enum sbdpd_method method,
		     double complex weights[3])
{
	double complex third = problem->f3 / problem->f1, fifth = problem->f5 / problem->f1;
	bool inverse5 = method == SBDPD_METHOD_INVERSE5;

	if (method == SBDPD_METHOD_INVERSE3 || inverse5)
		weights[0] = -third;
	else
		weights[0] = closed_form(problem, method == SBDPD_METHOD_MMSE);
	weights[1] = inverse5 ? 2 * third * third - 2 * fifth : 0;
	weights[2] = inverse5 ? 2 * third * third - 3 * fifth : 0;
}

static uint32_t peak_counts(const struct sbdpd_burst *burst, unsigned int carrier)
{
	double peak = 0;

	for (size_t n = 0; n < burst->samples; n++)
		peak = fmax(peak, sbdpd_burst_power(burst, carrier, n));
	return (uint32_t)fmax(16, fmin(65535, PEAK_MARGIN * sqrt(peak) * SBDPD_FULL_SCALE));
}

static int32_t to_weight(double part)
{
	if (isnan(part))
		return 0;
	return (int32_t)lrint(fmax(-INT32_MAX, fmin(INT32_MAX, ldexp(part, SBDPD_WEIGHT_BITS))));
}

void sbdpd_im3_store(const double complex weights[3], unsigned int order,
		     const struct sbdpd_plan *plan, unsigned int band,
		     const struct sbdpd_burst *burst, struct sbdpd_coeffs *coeffs)
{
	unsigned int side = sbdpd_plan_band(plan, band).near;
	double near, far;

	coeffs->mask |= 1U << band;
	coeffs->peak[0] = peak_counts(burst, 0);
	coeffs->peak[1] = peak_counts(burst, 1);
	coeffs->band[band].order = order;
	coeffs->band[band].taps = 1;
	near = coeffs->peak[side] / (double)SBDPD_FULL_SCALE;
	far = coeffs->peak[!side] / (double)SBDPD_FULL_SCALE;
	for (unsigned int i = 0; i < (order > 3 ? 3 : 1); i++) {
		const double scales[] = { 1, near * near, far * far };
		double complex weight = weights[i] * near * near * far * scales[i];

		coeffs->band[band].weight[0][i].re = to_weight(creal(weight));
		coeffs->band[band].weight[0][i].im = to_weight(cimag(weight));
	}
}
