// SPDX-License-Identifier: LGPL-2.1-or-later
/* Measures a burst in one transform. It starts and ends in silence, and so needs no window. */
#include <sys/types.h>

#include "compare/methods.h"
#include "core/error.h"
#include "dsp/fft.h"
#include "dsp/least_squares.h"
#include "dsp/vector.h"

/* The equaliser is a parabola over each of this many parts of a carrier. */
#define EQUALISER_PARTS	8
#define EQUALISER_TERMS	3
/* An emission keeps this far from a carrier's centre, which leaves it LTE's guard band. */
#define CLEAR_WIDTHS	0.61

/* The bins from @first up to @end, counted from the LO. */
struct bins {
	ssize_t first;
	ssize_t end;
};

static struct bins bins_of(const struct sbdpd_lab *lab, double from_hz, double to_hz)
{
	double each_hz = lab->window.rate_hz / (double)lab->size;

	return (struct bins){ lround(from_hz / each_hz), lround(to_hz / each_hz) };
}

static struct bins bins_around(const struct sbdpd_lab *lab, double centre_hz, double width_hz)
{
	return bins_of(lab, centre_hz - width_hz / 2, centre_hz + width_hz / 2);
}

static float complex bin(const struct sbdpd_lab *lab, const float complex *spectrum, ssize_t k)
{
	return spectrum[k < 0 ? k + (ssize_t)lab->size : k];
}

static double energy(const struct sbdpd_lab *lab, const float complex *spectrum, struct bins bins)
{
	double sum = 0;

	for (ssize_t k = bins.first; k < bins.end; k++)
		sum += pow(cabs(bin(lab, spectrum, k)), 2);
	return sum;
}

/* The most energy in @width of @bins in a row, and the bin after them. */
struct worst {
	double energy;
	ssize_t end;
};

static struct worst worst_stretch(const struct sbdpd_lab *lab, const float complex *spectrum,
				  struct bins bins, ssize_t width)
{
	struct worst worst = { 0, bins.first + width };
	double sum = 0;

	for (ssize_t k = bins.first; k < bins.end; k++) {
		sum += energy(lab, spectrum, (struct bins){ k, k + 1 });
		if (k - width >= bins.first)
			sum -= energy(lab, spectrum, (struct bins){ k - width, k - width + 1 });
		if (sum > worst.energy)
			worst = (struct worst){ sum, k < worst.end ? worst.end : k + 1 };
	}
	return worst;
}

/* Below both carriers, between them, and above. */
static void measure_emission(const struct sbdpd_lab *lab, const float complex *spectrum,
			     double carriers, struct sbdpd_result *result)
{
	const struct sbdpd_plan *plan = &lab->plan;
	unsigned int low = plan->offset_hz[0] > plan->offset_hz[1];
	const double edge_hz[] = {
		plan->dac_rate_hz / -2.0,
		plan->offset_hz[low] - CLEAR_WIDTHS * plan->width_hz[low],
		plan->offset_hz[low] + CLEAR_WIDTHS * plan->width_hz[low],
		plan->offset_hz[!low] - CLEAR_WIDTHS * plan->width_hz[!low],
		plan->offset_hz[!low] + CLEAR_WIDTHS * plan->width_hz[!low],
		plan->dac_rate_hz / 2.0,
	};
	ssize_t width = bins_of(lab, 0, fmax(plan->width_hz[0], plan->width_hz[1])).end;
	struct worst worst = {};

	for (size_t gap = 0; gap < ARRAY_SIZE(edge_hz); gap += 2) {
		struct bins bins = bins_of(lab, edge_hz[gap], edge_hz[gap + 1]);
		struct worst here = worst_stretch(lab, spectrum, bins, width);

		if (bins.end - bins.first >= width && here.energy > worst.energy)
			worst = here;
	}
	result->worst_dbc = worst.energy ? sbdpd_db(worst.energy / carriers) : NAN;
	result->worst_hz = ((double)worst.end - (double)width / 2) * lab->window.rate_hz /
			    (double)lab->size;
}

/* The energy in @bins that no smooth gain makes of the reference, or a negative errno value. */
static double unexplained(const struct sbdpd_lab *lab, const float complex *spectrum,
			  struct bins bins)
{
	double complex weights[EQUALISER_TERMS];
	double rest = energy(lab, spectrum, bins);
	struct sbdpd_lsq lsq;
	int err;

	if (sbdpd_lsq_init(&lsq, EQUALISER_TERMS))
		return -ENOMEM;
	for (ssize_t k = bins.first; k < bins.end; k++) {
		double place = (double)(k - bins.first) / (double)(bins.end - bins.first) - 0.5;
		double complex x = bin(lab, lab->reference, k);

		sbdpd_lsq_add(&lsq, (double complex[]){ x, x * place, x * place * place },
			      bin(lab, spectrum, k));
	}
	err = sbdpd_lsq_solve(&lsq, 1e-12, weights);
	for (int i = 0; !err && i < EQUALISER_TERMS; i++)
		rest -= creal(conj(weights[i]) * lsq.cross[i]);
	sbdpd_lsq_release(&lsq);
	return err == -ENOMEM ? err : fmax(rest, 0);
}

static int measure_carriers(const struct sbdpd_lab *lab, const float complex *spectrum,
			    double *carriers, double *evm_percent)
{
	double error = 0;

	*carriers = 0;
	for (unsigned int c = 0; c < 2; c++) {
		double part_hz = (double)lab->plan.width_hz[c] / EQUALISER_PARTS;
		double low_hz = lab->plan.offset_hz[c] - lab->plan.width_hz[c] / 2.0;

		for (int i = 0; i < EQUALISER_PARTS; i++) {
			struct bins bins = bins_of(lab, low_hz + i * part_hz,
						   low_hz + (i + 1) * part_hz);
			double rest = unexplained(lab, spectrum, bins);

			if (rest < 0)
				return (int)rest;
			error += rest;
			*carriers += energy(lab, spectrum, bins);
		}
	}
	*evm_percent = 100 * sqrt(error / (*carriers - error));
	return 0;
}

static void measure_spurs(const struct sbdpd_lab *lab, const float complex *spectrum,
			  double carriers, struct sbdpd_trial *trial)
{
	double part_hz = lab->window.width_hz / SBDPD_TRIAL_POINTS;
	ssize_t megahertz = bins_of(lab, 0, 1e6).end;

	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		struct sbdpd_band_info info = sbdpd_plan_band(&lab->plan, band);
		struct bins bins;

		trial->level_dbc[band] = NAN;
		trial->peak_dbc_mhz[band] = NAN;
		if (!(lab->mask >> band & 1))
			continue;
		bins = bins_around(lab, info.centre_hz, info.width_hz);
		trial->level_dbc[band] = sbdpd_db(energy(lab, spectrum, bins) / carriers);
		trial->peak_dbc_mhz[band] =
			sbdpd_db(worst_stretch(lab, spectrum, bins, megahertz).energy / carriers);
	}
	trial->edge_hz = lab->window.width_hz / 2;
	for (int i = 0; i < SBDPD_TRIAL_POINTS; i++) {
		struct bins bins = bins_around(lab, (i + 0.5) * part_hz - trial->edge_hz, part_hz);

		trial->density_dbc_mhz[i] = sbdpd_db(energy(lab, spectrum, bins) / carriers *
						     1e6 / part_hz);
	}
}

int sbdpd_lab_judge(const struct sbdpd_lab *lab, float complex *x, struct sbdpd_result *result)
{
	struct sbdpd_trial *trial = &result->trial;
	double limit = pow(sbdpd_lab_range(lab), 2), size = (double)lab->size, carriers;
	size_t beyond = 0;
	int err;

	for (size_t n = 0; n < lab->size; n++)
		beyond += sbdpd_norm(x[n]) > limit;
	trial->beyond_percent = 100 * (double)beyond / (size * lab->duty);
	err = sbdpd_lab_amplify(lab, x, x);
	if (err)
		return err;
	sbdpd_fft_forward(lab->fft, x, x);
	err = measure_carriers(lab, x, &carriers, &trial->evm_percent);
	if (err)
		return err;
	trial->output_db = sbdpd_db(carriers / (size * size * lab->duty));
	measure_spurs(lab, x, carriers, trial);
	measure_emission(lab, x, carriers, result);
	return 0;
}
