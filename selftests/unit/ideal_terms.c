// SPDX-License-Identifier: GPL-2.0-only
/*
 * The definition in <sbdpd/terms.h>, worked out afresh for every DAC sample. So it has no
 * working rate to fold anything back, and no filter to lose anything in.
 */
#include <math.h>
#include <stdlib.h>

#include <sbdpd/error.h>

#include "harness.h"
#include "ideal.h"

/* The signals at one DAC sample's instant. The last of the three is the carriers' sum. */
struct instant {
	double time;
	double complex scaled[SBDPD_PEAKS];
	double smoothed[1 + SBDPD_SMOOTHINGS];
};

static double complex at_baseband(const struct ideal *ideal, unsigned int which, double time)
{
	double centre_hz = sbdpd_plan_subband(&ideal->plan, SBDPD_IM1).centre_hz;

	if (which != SBDPD_PEAK_OF_SUM)
		return ideal_carrier(ideal, which, time);
	return ideal_carriers(ideal, time) * ideal_turn(ideal, -centre_hz, time);
}

static double smoothing_width_hz(const struct sbdpd_plan *plan, unsigned int band)
{
	double widest = fmax(plan->width_hz[0], plan->width_hz[1]);

	if (band != SBDPD_IM1 || sbdpd_plan_carriers(plan) == 1)
		return widest;
	return fabs((double)plan->offset_hz[0] - plan->offset_hz[1]) +
	       (plan->width_hz[0] + plan->width_hz[1]) / 2.0;
}

/* The carriers are silent before their sample 0. */
static void smooth(const struct ideal *ideal, const struct sbdpd_correction *correction,
		   unsigned int band, struct instant *line, size_t count)
{
	struct sbdpd_band_info info = sbdpd_plan_subband(&ideal->plan, band);
	double first = pow(sbdpd_correction_peak(correction, 0), 2);
	double second = pow(sbdpd_correction_peak(correction, 1), 2);
	size_t pitch = ideal->timing.ratio / info.oversampling;

	for (size_t n = 0; n < count; n++) {
		const double complex *x = line[n].scaled;
		double power = band == SBDPD_IM1 ? ideal_power(x[SBDPD_PEAK_OF_SUM]) :
			(first * ideal_power(x[0]) + second * ideal_power(x[1])) / (first + second);

		line[n].smoothed[0] = 1;
		for (unsigned int k = 1; k <= SBDPD_SMOOTHINGS; k++) {
			double tau = sbdpd_smoothing_tenths(k) / 10.0 * info.working_rate_hz /
				     smoothing_width_hz(&ideal->plan, band);
			double past = n < pitch ? 0 : line[n - pitch].smoothed[k];

			line[n].smoothed[k] =
				line[n].time < 0 ? 0 : (tau * past + power) / (tau + 1);
		}
	}
}

static double complex weight_of(const struct sbdpd_basis_term *term)
{
	return CMPLX(term->weight.re, term->weight.im) * ldexp(1, -SBDPD_WEIGHT_BITS);
}

static double complex term_at(const struct instant *now, ptrdiff_t pitch, unsigned int band,
			      unsigned int near, const struct sbdpd_basis_term *term)
{
	const struct instant *late = now - term->delay * pitch, *later = late - term->lag * pitch;
	double complex value = weight_of(term) * late->scaled[near];

	for (unsigned int k = 0; band < SBDPD_BANDS && k < SBDPD_BAND_K(band); k++)
		value *= late->scaled[near] * conj(late->scaled[!near]);
	return value * later->smoothed[term->smoothing] *
	       pow(ideal_power(later->scaled[near]), term->near_power / 2.0) *
	       pow(ideal_power(later->scaled[!near]), term->far_power / 2.0);
}

static void inject(const struct ideal *ideal, const struct sbdpd_correction *correction,
		   unsigned int band, const struct instant *line, double complex *out, size_t count)
{
	struct sbdpd_band_info info = sbdpd_plan_subband(&ideal->plan, band);
	unsigned int near = band == SBDPD_IM1 ? SBDPD_PEAK_OF_SUM : info.near;
	const struct sbdpd_basis_term *term;
	size_t terms;

	term = sbdpd_correction_terms(correction, band, &terms);
	for (size_t n = 0; n < count; n++) {
		double complex sum = 0;

		for (size_t t = 0; t < terms; t++)
			sum += term_at(&line[n], ideal->timing.ratio / info.oversampling, band,
				       near, &term[t]);
		out[n] += sum * ideal_turn(ideal, info.centre_hz, line[n].time);
	}
}

/* Backwards, so that each sample's past is still as it was for the DAC. */
static void modulate(const struct sbdpd_correction *correction, double complex *out, size_t count)
{
	uint32_t mask = sbdpd_correction_mask(correction);
	const struct sbdpd_basis_term *image, *lo;
	size_t images, los;

	image = sbdpd_correction_terms(correction, SBDPD_IMAGE, &images);
	lo = sbdpd_correction_terms(correction, SBDPD_LO, &los);
	while (count--) {
		double complex sum = mask & 1U << SBDPD_LO ? weight_of(lo) : 0;

		for (size_t t = 0; mask & 1U << SBDPD_IMAGE && t < images; t++)
			if (count >= (size_t)image[t].delay)
				sum += weight_of(&image[t]) * conj(out[count - image[t].delay]);
		out[count] += sum;
	}
}

double complex *ideal_output(const struct ideal *ideal, const struct sbdpd_correction *correction,
			     size_t samples)
{
	size_t ratio = ideal->timing.ratio, count = samples * ratio;
	size_t before = SBDPD_MAX_TERM_DELAY * ratio, all = before + count + SBDPD_MAX_LEAD * ratio;
	double complex *out = calloc(count, sizeof(*out));
	struct instant *line = calloc(all, sizeof(*line));

	ASSERT_TRUE(out && line);
	for (size_t n = 0; n < all; n++) {
		line[n].time = ideal_time(ideal, n) - SBDPD_MAX_TERM_DELAY -
			       ideal->timing.split_samples;
		for (unsigned int c = 0; c < SBDPD_PEAKS; c++)
			if (sbdpd_correction_peak(correction, c))
				line[n].scaled[c] = at_baseband(ideal, c, line[n].time) * 32768 /
						    sbdpd_correction_peak(correction, c);
	}
	for (size_t n = 0; n < count; n++)
		out[n] = ideal_carriers(ideal, line[before + n].time);
	for (unsigned int band = 0; band < SBDPD_IMAGE; band++) {
		if (!(sbdpd_correction_mask(correction) & 1U << band))
			continue;
		smooth(ideal, correction, band, line, all);
		inject(ideal, correction, band, line + before, out, count);
	}
	modulate(correction, out, count);
	free(line);
	return out;
}

struct sbdpd_buffers ideal_correct(const struct ideal *ideal,
				   const struct sbdpd_correction *correction, size_t samples,
				   struct sbdpd_clips *clips)
{
	struct sbdpd_predistorter *pd = sbdpd_predistorter_new(&ideal->plan);
	struct sbdpd_buffers buffers = ideal_buffers(ideal, 0, samples);

	ASSERT_TRUE(pd && !sbdpd_predistorter_set_correction(pd, correction, NULL, NULL))
		TH_LOG("%s", sbdpd_last_error());
	sbdpd_predistorter_run(pd, &buffers, samples);
	if (clips)
		*clips = sbdpd_predistorter_clips(pd);
	sbdpd_predistorter_free(pd);
	return buffers;
}

struct sbdpd_correction *ideal_correction(const struct ideal *ideal, size_t samples)
{
	struct sbdpd_correction *correction = sbdpd_correction_new(NULL);

	ASSERT_NE(NULL, correction);
	for (unsigned int c = 0; c < SBDPD_PEAKS; c++) {
		double peak = 0;

		/* Eight samples for each width of the widest signal that a plan can have. */
		for (size_t n = 0; n < samples * (ideal->timing.ratio + 8); n++)
			peak = fmax(peak, cabs(at_baseband(ideal, c, (double)n /
							   (ideal->timing.ratio + 8))));
		sbdpd_correction_set_peak(correction, c, (uint32_t)(peak * 32768 * 1.005));
	}
	return correction;
}

void ideal_add_term(struct sbdpd_correction *correction, unsigned int band,
		    struct sbdpd_basis_term term, double complex weight)
{
	struct sbdpd_basis_term terms[SBDPD_MAX_BAND_TERMS + 1];
	size_t count;

	memcpy(terms, sbdpd_correction_terms(correction, band, &count),
	       SBDPD_MAX_BAND_TERMS * sizeof(*terms));
	term.weight.re = (int32_t)lrint(creal(weight) * (1 << SBDPD_WEIGHT_BITS));
	term.weight.im = (int32_t)lrint(cimag(weight) * (1 << SBDPD_WEIGHT_BITS));
	terms[count] = term;
	ASSERT_EQ(sbdpd_correction_set_terms(correction, band, terms, count + 1), 0);
	sbdpd_correction_set_mask(correction, sbdpd_correction_mask(correction) | 1U << band);
}
