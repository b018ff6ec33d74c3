// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include <sbdpd/spectrum.h>

#include "core/error.h"
#include "dsp/fft.h"
#include "dsp/resample.h"
#include "dsp/vector.h"

#define WINDOW_BETA	16

/* @sum is in order of rising frequency. @recent holds the @held samples of the next segment. */
struct sbdpd_spectrum {
	double rate_hz;
	size_t bins;
	size_t held;
	uint64_t segments;
	double window_energy;
	struct sbdpd_fft *fft;
	float *window;
	double *sum;
	float complex *recent;
	float complex *work;
};

struct sbdpd_spectrum *sbdpd_spectrum_new(double rate_hz, size_t bins)
{
	struct sbdpd_spectrum *spectrum;

	if (!(rate_hz > 0) || bins < 16 || bins & 1) {
		sbdpd_fail(EINVAL, "a spectrum needs a rate and an even number of bins from 16");
		return NULL;
	}
	spectrum = calloc(1, sizeof(*spectrum));
	if (!spectrum)
		goto no_memory;
	spectrum->rate_hz = rate_hz;
	spectrum->bins = bins;
	spectrum->fft = sbdpd_fft_new(bins);
	spectrum->window = calloc(bins, sizeof(*spectrum->window));
	spectrum->sum = calloc(bins, sizeof(*spectrum->sum));
	spectrum->recent = calloc(bins, sizeof(*spectrum->recent));
	spectrum->work = calloc(bins, sizeof(*spectrum->work));
	if (!spectrum->fft || !spectrum->window || !spectrum->sum || !spectrum->recent ||
	    !spectrum->work)
		goto no_memory;
	for (size_t n = 0; n < bins; n++) {
		double weight = sbdpd_kaiser((2.0 * (double)n + 1) / (double)bins - 1, WINDOW_BETA);

		/* The alternating sign moves 0 Hz to the middle bin. */
		spectrum->window[n] = (float)(n & 1 ? -weight : weight);
		spectrum->window_energy += weight * weight;
	}
	return spectrum;

no_memory:
	sbdpd_spectrum_free(spectrum);
	sbdpd_no_memory();
	return NULL;
}

void sbdpd_spectrum_free(struct sbdpd_spectrum *spectrum)
{
	if (!spectrum)
		return;
	sbdpd_fft_free(spectrum->fft);
	free(spectrum->window);
	free(spectrum->sum);
	free(spectrum->recent);
	free(spectrum->work);
	free(spectrum);
}

/* So narrow a window needs segments a quarter apart to weigh all samples about alike. */
static void add_segment(struct sbdpd_spectrum *spectrum)
{
	size_t hop = spectrum->bins / 4;

	for (size_t n = 0; n < spectrum->bins; n++)
		spectrum->work[n] = spectrum->recent[n] * spectrum->window[n];
	sbdpd_fft_forward(spectrum->fft, spectrum->work, spectrum->work);
	for (size_t bin = 0; bin < spectrum->bins; bin++)
		spectrum->sum[bin] += sbdpd_norm(spectrum->work[bin]);
	spectrum->segments++;
	spectrum->held -= hop;
	memmove(spectrum->recent, spectrum->recent + hop, spectrum->held * sizeof(float complex));
}

void sbdpd_spectrum_add(struct sbdpd_spectrum *spectrum, const float complex *samples, size_t count)
{
	while (count) {
		size_t room = spectrum->bins - spectrum->held, step = count < room ? count : room;

		memcpy(spectrum->recent + spectrum->held, samples, step * sizeof(*samples));
		spectrum->held += step;
		samples += step;
		count -= step;
		if (spectrum->held == spectrum->bins)
			add_segment(spectrum);
	}
}

void sbdpd_spectrum_break(struct sbdpd_spectrum *spectrum)
{
	spectrum->held = 0;
}

size_t sbdpd_spectrum_bins(const struct sbdpd_spectrum *spectrum)
{
	return spectrum->bins;
}

double sbdpd_spectrum_frequency(const struct sbdpd_spectrum *spectrum, size_t bin)
{
	return ((double)bin / (double)spectrum->bins - 0.5) * spectrum->rate_hz;
}

double sbdpd_spectrum_density(const struct sbdpd_spectrum *spectrum, size_t bin)
{
	if (!spectrum->segments || bin >= spectrum->bins)
		return 0;
	return spectrum->sum[bin] /
	       ((double)spectrum->segments * spectrum->window_energy * spectrum->rate_hz);
}

double sbdpd_spectrum_power(const struct sbdpd_spectrum *spectrum, double centre_hz,
			    double width_hz)
{
	double bins = (double)spectrum->bins, bin_hz = spectrum->rate_hz / bins, power = 0;
	/* On this scale bin n runs from n to n + 1, and half of bin 0 lies at the top. */
	double middle = centre_hz / bin_hz + bins / 2 + 0.5;
	double low = fmax(middle - width_hz / 2 / bin_hz, 0.5);
	double high = fmin(middle + width_hz / 2 / bin_hz, bins + 0.5);

	if (!(low < high))
		return 0;
	for (size_t bin = (size_t)low; (double)bin < high; bin++)
		power += sbdpd_spectrum_density(spectrum, bin % spectrum->bins) *
			 (fmin(high, (double)bin + 1) - fmax(low, (double)bin));
	return power * bin_hz;
}
