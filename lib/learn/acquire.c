// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include <sbdpd/spectrum.h>

#include "core/error.h"
#include "dsp/fft.h"
#include "learn/acquire.h"
#include "learn/baseband.h"

/* The spectra have this many bins across the narrower carrier. */
#define CARRIER_BINS	32

/* A carrier that is near enough to be taken for the other must be seen with it. */
struct sbdpd_capture_request sbdpd_acquisition_request(const struct sbdpd_plan *plan,
						       unsigned int band, double duration_s)
{
	double apart_hz = (double)plan->offset_hz[1] - plan->offset_hz[0];
	double width_hz = fmax(plan->width_hz[0], plan->width_hz[1]);
	double span_hz = fabs(apart_hz) < 2 * SBDPD_MAX_OFFSET_HZ + width_hz ? apart_hz : 0;
	double detuning_hz = 0.0137 * SBDPD_MAX_OFFSET_HZ;

	return (struct sbdpd_capture_request){
		.centre_hz = round(plan->offset_hz[0] + span_hz / 2 + detuning_hz),
		.width_hz = fabs(span_hz) + width_hz + 2 * (SBDPD_MAX_OFFSET_HZ + detuning_hz),
		.duration_s = duration_s,
		.band = band,
	};
}

static struct sbdpd_spectrum *spectrum_of(const float complex *x, size_t count, double rate_hz,
					  double bin_hz)
{
	size_t half = (size_t)fmin(rate_hz / bin_hz, (double)count / 2) / 2 + 8;
	struct sbdpd_spectrum *spectrum = sbdpd_spectrum_new(rate_hz,
							     2 * sbdpd_fft_fast_size(half));

	if (spectrum)
		sbdpd_spectrum_add(spectrum, x, count);
	return spectrum;
}

/* The observation without its DC offset, and then each carrier. @x has room for any of them. */
static int take_spectra(struct sbdpd_spectrum *spectra[3], float complex *x,
			const struct sbdpd_plan *plan, const struct sbdpd_capture *capture,
			double bin_hz)
{
	const float complex *y = (const float complex *)capture->observation;
	size_t count = capture->observed_samples;
	double complex mean = 0;

	for (size_t n = 0; n < count; n++)
		mean += y[n] / (double)count;
	for (size_t n = 0; n < count; n++)
		x[n] = y[n] - (float complex)mean;
	spectra[2] = spectrum_of(x, count, capture->rate_hz, bin_hz);
	for (unsigned int c = 0; c < 2; c++) {
		sbdpd_from_ci16(capture->carriers + 2 * c, 4, x, capture->carrier_samples);
		spectra[c] = spectrum_of(x, capture->carrier_samples,
					 sbdpd_plan_carrier_rate(plan), bin_hz);
	}
	return spectra[0] && spectra[1] && spectra[2] ? 0 : sbdpd_no_memory();
}

/* The correlation of the two amplitude spectra, over the norm of the part that is in view. */
static double likeness(struct sbdpd_spectrum *const spectra[3], const struct sbdpd_plan *plan,
		       const struct sbdpd_capture *capture, double offset_hz, bool invert)
{
	double sum = 0, energy = 1e-60;

	for (unsigned int c = 0; c < 2; c++) {
		double step_hz = (double)plan->width_hz[c] / CARRIER_BINS;

		for (int i = -CARRIER_BINS / 2; i <= CARRIER_BINS / 2; i++) {
			double hz = plan->offset_hz[c] + i * step_hz + offset_hz -
				    capture->centre_hz;
			double sent = sbdpd_spectrum_power(spectra[c], i * step_hz, step_hz);

			if (fabs(hz) > 0.45 * capture->rate_hz)
				continue;
			sum += sqrt(sent * sbdpd_spectrum_power(spectra[2], invert ? -hz : hz,
								step_hz));
			energy += sent;
		}
	}
	return sum / sqrt(energy);
}

int sbdpd_acquire(struct sbdpd_offset_guess guess[2], const struct sbdpd_plan *plan,
		  const struct sbdpd_capture *capture)
{
	double bin_hz = fmin(plan->width_hz[0], plan->width_hz[1]) / CARRIER_BINS;
	float complex *x = calloc(capture->observed_samples + capture->carrier_samples, sizeof(*x));
	struct sbdpd_spectrum *spectra[3] = { NULL };
	int steps = (int)(SBDPD_MAX_OFFSET_HZ / bin_hz) + 1;
	int err = x ? take_spectra(spectra, x, plan, capture, bin_hz) : sbdpd_no_memory();

	for (int invert = 0; invert < 2 && !err; invert++) {
		double best = 0;

		for (int i = -steps; i <= steps; i++) {
			double score = likeness(spectra, plan, capture, i * bin_hz, invert);

			if (score > best)
				guess[invert] = (struct sbdpd_offset_guess){ round(i * bin_hz),
									     3 * bin_hz };
			best = fmax(best, score);
		}
	}
	for (int i = 0; i < 3; i++)
		sbdpd_spectrum_free(spectra[i]);
	free(x);
	return err;
}
