// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdio.h>
#include <string.h>

#include <sbdpd/plan.h>
#include <sbdpd/spectrum.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "sim/range.h"

/* The input has power where its density is within this of its highest. */
#define FLOOR_DB	(-35)
#define MAX_BINS	16384
/* Fewer segments than from this many lengths would leave holes in a noise-like spectrum. */
#define MIN_LENGTHS	4
/* The largest fitted sample lies a little below the peak of the signal that it was part of. */
#define SLACK_DB	0.25
/* More of the time than this beyond the amplitudes shows in the results. */
#define MAX_BEYOND	1e-4
/* A carrier's stated width is seldom all filled. */
#define MIN_SEEN	0.8

/* When there are too many bands, the two that lie closest become one. */
static void add_band(struct sbdpd_fitted_bands *fitted, double from_hz, double to_hz)
{
	struct sbdpd_fitted_band *band = fitted->band;
	size_t closest = 1;

	if (fitted->count == SBDPD_MAX_FITTED_BANDS) {
		for (size_t i = 2; i < fitted->count; i++)
			if (band[i].from_hz - band[i - 1].to_hz <
			    band[closest].from_hz - band[closest - 1].to_hz)
				closest = i;
		band[closest].from_hz = band[closest - 1].from_hz;
		memmove(band + closest - 1, band + closest,
			(fitted->count-- - closest) * sizeof(*band));
	}
	band[fitted->count++] = (struct sbdpd_fitted_band){ from_hz, to_hz };
}

int sbdpd_range_survey(struct sbdpd_amplifier *amplifier, const struct sbdpd_signal *input)
{
	struct sbdpd_fitted_bands *fitted = &amplifier->fitted;
	struct sbdpd_spectrum *spectrum;
	double least = 0, half_hz;
	size_t bins = MAX_BINS;
	bool inside = false;

	while (bins > 16 && bins * MIN_LENGTHS > input->count)
		bins /= 2;
	spectrum = sbdpd_spectrum_new(input->rate_hz, bins);
	if (!spectrum)
		return -ENOMEM;
	sbdpd_spectrum_add(spectrum, input->samples, input->count);
	half_hz = input->rate_hz / (double)bins / 2;
	for (size_t k = 0; k < bins; k++)
		least = fmax(least, sbdpd_spectrum_density(spectrum, k) * sbdpd_from_db(FLOOR_DB));
	for (size_t k = 0; k < bins; k++) {
		double hz = sbdpd_spectrum_frequency(spectrum, k);
		bool strong = sbdpd_spectrum_density(spectrum, k) >= least;

		if (strong && inside)
			fitted->band[fitted->count - 1].to_hz = hz + half_hz;
		else if (strong)
			add_band(fitted, hz - half_hz, hz + half_hz);
		inside = strong;
	}
	sbdpd_spectrum_free(spectrum);
	return 0;
}

int sbdpd_amplifier_fitted_band(const struct sbdpd_amplifier *amplifier, unsigned int index,
				double *from_hz, double *to_hz)
{
	if (index >= amplifier->fitted.count)
		return sbdpd_fail(ENOENT, "the model has no fitted band %u", index);
	*from_hz = amplifier->fitted.band[index].from_hz;
	*to_hz = amplifier->fitted.band[index].to_hz;
	return 0;
}

static double overlap(double from_hz, double to_hz, double centre_hz, double width_hz)
{
	return fmax(0, fmin(to_hz, centre_hz + width_hz / 2) -
		       fmax(from_hz, centre_hz - width_hz / 2)) / width_hz;
}

/* The taps repeat their response beyond the model's rate. */
static bool is_aliased(const struct sbdpd_amplifier *amplifier, double hz)
{
	bool memory = false;

	for (size_t i = 0; i < amplifier->info.count; i++)
		memory |= amplifier->terms[i].delay_samples || amplifier->terms[i].lag_samples;
	return (memory || amplifier->fitted.count) && fabs(hz) > amplifier->info.rate_hz / 2;
}

/* The share of a band in which the fitted input had power; 1 if the model does not say. */
static double seen(const struct sbdpd_amplifier *amplifier, double centre_hz, double width_hz)
{
	const struct sbdpd_fitted_bands *fitted = &amplifier->fitted;
	double share = !fitted->count;

	for (size_t i = 0; i < fitted->count; i++)
		share += overlap(fitted->band[i].from_hz, fitted->band[i].to_hz, centre_hz,
				 fmax(width_hz, 1));
	return share;
}

/* Without the sub-bands that need two carriers, if the plan has one. */
static uint32_t present(const struct sbdpd_plan *plan, uint32_t mask)
{
	return sbdpd_plan_carriers(plan) == 2 ? mask : mask & sbdpd_plan_subbands(plan);
}

uint32_t sbdpd_amplifier_unfitted_subbands(const struct sbdpd_amplifier *amplifier,
					   const struct sbdpd_plan *plan, uint32_t mask)
{
	uint32_t unfitted = 0;

	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++) {
		struct sbdpd_band_info info;

		if (!(present(plan, mask) >> band & 1))
			continue;
		info = sbdpd_plan_subband(plan, band);
		if (seen(amplifier, info.centre_hz, info.width_hz) < MIN_SEEN)
			unfitted |= 1U << band;
	}
	return unfitted;
}

uint32_t sbdpd_amplifier_unfitted_bands(const struct sbdpd_amplifier *amplifier,
					const struct sbdpd_plan *plan, uint32_t mask)
{
	return sbdpd_amplifier_unfitted_subbands(amplifier, plan, mask & SBDPD_MASK_ALL);
}

/* The end of the range in a DAC's counts. */
static double largest(const struct sbdpd_amplifier *amplifier, double gain_db)
{
	return SBDPD_FULL_SCALE * amplifier->info.max_amplitude *
	       sbdpd_amplitude(SLACK_DB - amplifier->info.drive_db - gain_db);
}

size_t sbdpd_range_count(const struct sbdpd_amplifier *amplifier, double gain_db, const int16_t *iq,
			 size_t count)
{
	int64_t limit = (int64_t)fmin(pow(largest(amplifier, gain_db), 2), 0x1p32);
	size_t beyond = 0;

	for (const int16_t *end = iq + 2 * count; iq < end; iq += 2)
		beyond += (int64_t)iq[0] * iq[0] + (int64_t)iq[1] * iq[1] > limit;
	return beyond;
}

/* The carriers beat much faster than they change, so each phase between them is as likely. */
static double share_beyond(const struct sbdpd_amplifier *amplifier, const struct sbdpd_plan *plan,
			   const int16_t *input, size_t samples)
{
	size_t pairs = samples * sbdpd_plan_input_values(plan) / 2;
	double limit = largest(amplifier, 0), sum = 0;

	if (plan->input != SBDPD_INPUT_CARRIERS)
		return (double)sbdpd_range_count(amplifier, 0, input, pairs) / (double)pairs;
	for (const int16_t *x = input; x < input + 4 * samples; x += 4) {
		double a = hypot(x[0], x[1]), b = hypot(x[2], x[3]);

		if (fabs(a - b) > limit)
			sum++;
		else if (a + b > limit)
			sum += acos(fmax(-1, (limit * limit - a * a - b * b) / (2 * a * b))) / M_PI;
	}
	return sum / (double)samples;
}

static void name_frequencies(const struct sbdpd_amplifier *amplifier, const struct sbdpd_plan *plan,
			     uint32_t mask, char *text, size_t size)
{
	double rate_hz = amplifier->info.rate_hz;

	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (present(plan, mask) >> band & 1 &&
		    is_aliased(amplifier, sbdpd_plan_subband(plan, band).centre_hz))
			snprintf(text, size, "%s lies beyond the range of %.9g Hz that %s",
				 sbdpd_subband_name(band), rate_hz, "the model's rate spans");
	for (int c = (int)sbdpd_plan_carriers(plan) - 1; c >= 0; c--) {
		double share = seen(amplifier, plan->offset_hz[c], plan->width_hz[c]);

		if (is_aliased(amplifier, plan->offset_hz[c]))
			share = 0;
		if (share < MIN_SEEN)
			snprintf(text, size, "%.0f%% of the carrier at %d Hz lies outside %s",
				 100 * (1 - share), plan->offset_hz[c],
				 "the range of frequencies that the model was fitted on");
	}
}

int sbdpd_range_check(const struct sbdpd_amplifier *amplifier, const struct sbdpd_plan *plan,
		      uint32_t mask, double beyond)
{
	char frequencies[128] = "";

	name_frequencies(amplifier, plan, mask, frequencies, sizeof(frequencies));
	if (beyond > MAX_BEYOND)
		return sbdpd_fail(ERANGE,
				  "the input passes the model's range %.3g%% of the time%s%s",
				  100 * beyond, *frequencies ? ", and " : "", frequencies);
	return *frequencies ? sbdpd_fail(ERANGE, "%s", frequencies) : 0;
}

int sbdpd_amplifier_check_range(const struct sbdpd_amplifier *amplifier,
				const struct sbdpd_plan *plan, uint32_t mask, const int16_t *input,
				size_t samples)
{
	struct sbdpd_plan checked = *plan;
	int err = sbdpd_plan_check(&checked, 0);

	if (err)
		return err;
	return sbdpd_range_check(amplifier, &checked, mask,
				 samples ? share_beyond(amplifier, plan, input, samples) : 0);
}
