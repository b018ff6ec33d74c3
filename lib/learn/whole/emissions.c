// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include <sbdpd/spectrum.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "learn/whole/emissions.h"

/* A carrier leaks into the six bins beside it, which must lie within its skirt. */
#define CHANNEL_PARTS	64
#define MAX_PARTS	32768
/* A recording that cannot be lined up may start and end with the stream, which splatters. */
#define UNSURE_ENDS	0.15

int sbdpd_emissions_reset(struct sbdpd_emissions *e, const struct sbdpd_layout *layout)
{
	struct sbdpd_range range[SBDPD_MAX_RANGES];
	unsigned int ranges = sbdpd_layout_ranges(layout, true, range);
	double width_hz = range[ranges - 1].high_hz - range[0].low_hz;

	free(e->part);
	*e = (struct sbdpd_emissions){ *layout, .low_hz = range[0].low_hz };
	e->parts = (size_t)fmin(ceil(width_hz / sbdpd_layout_narrowest_hz(layout) * CHANNEL_PARTS),
				MAX_PARTS);
	e->part_hz = width_hz / (double)e->parts;
	e->part = calloc(e->parts, sizeof(*e->part));
	return e->part ? 0 : sbdpd_no_memory();
}

void sbdpd_emissions_release(struct sbdpd_emissions *e)
{
	free(e->part);
	*e = (struct sbdpd_emissions){ 0 };
}

static double middle_hz(const struct sbdpd_emissions *e, size_t part)
{
	return e->low_hz + ((double)part + 0.5) * e->part_hz;
}

/* What of a capture is added, and the receiver's own image and DC offset in it. */
struct stretch {
	const struct sbdpd_capture *capture;
	double first;
	double count;
	double offset_hz;
	bool inverted;
	double complex own[2];
};

static int add_spectrum(struct sbdpd_emissions *e, const struct stretch *s, double carriers)
{
	const float complex *y = (const float complex *)s->capture->observation + (size_t)s->first;
	struct sbdpd_range view = sbdpd_capture_view(s->capture, s->offset_hz);
	size_t count = (size_t)fmin(s->count, (double)s->capture->observed_samples - s->first);
	size_t half = (size_t)fmin(s->capture->rate_hz / e->part_hz, (double)count / 3) / 2 + 8;
	struct sbdpd_spectrum *spectrum = sbdpd_spectrum_new(s->capture->rate_hz,
							     2 * sbdpd_fft_fast_size(half));
	float complex *clean = calloc(count + 1, sizeof(*clean));

	for (size_t n = 0; n < count && spectrum && clean; n++) {
		float complex value = s->inverted ? conjf(y[n]) : y[n];

		clean[n] = value - (float complex)s->own[0] * conjf(value) -
			   (float complex)s->own[1];
	}
	if (spectrum && clean)
		sbdpd_spectrum_add(spectrum, clean, count);
	for (size_t n = 0; n < e->parts && spectrum && clean && count >= 3 * half; n++) {
		double hz = middle_hz(e, n) - sbdpd_range_centre(view);

		if (!sbdpd_range_holds(view, middle_hz(e, n)))
			continue;
		e->part[n].power += (float)sbdpd_spectrum_power(spectrum, hz, e->part_hz);
		e->part[n].carriers += (float)carriers;
	}
	sbdpd_spectrum_free(spectrum);
	free(clean);
	return spectrum && clean ? 0 : sbdpd_no_memory();
}

int sbdpd_emissions_add_rest(struct sbdpd_emissions *e, const struct sbdpd_capture *capture,
			     const struct sbdpd_tuning *tuning, double carriers)
{
	double count = (double)capture->observed_samples;
	struct stretch s = { capture, floor(UNSURE_ENDS * count),
			     floor((1 - 2 * UNSURE_ENDS) * count), tuning->offset_hz,
			     .inverted = tuning->inverted };
	const float complex *y = (const float complex *)capture->observation + (size_t)s.first;

	/* A receiver that is tuned to the LO has the transmitter's leakage in its mean. */
	for (size_t n = 0; (double)n < s.count && capture->centre_hz != tuning->offset_hz; n++)
		s.own[1] += (s.inverted ? conjf(y[n]) : y[n]) / s.count;
	return add_spectrum(e, &s, carriers);
}

static void add_errors(struct sbdpd_error_sums *sums, double error, double noise, double carriers)
{
	sums->error += error;
	sums->noise += noise;
	sums->carriers += carriers;
}

static void add_group(struct sbdpd_emissions *e, const struct sbdpd_cross *cross,
		      const struct sbdpd_group *g, const double complex *change, double power)
{
	const struct sbdpd_segments *s = cross->segments;
	double error = creal(sbdpd_cross_at(cross, g, cross->error, cross->error)), sent = 0;
	double noise = fmin(sbdpd_cross_left(cross, g, change), error);
	double bins = (double)(g->bins.end - g->bins.first), width_hz = bins * s->bin_hz;
	double first = fmax(round((g->hz - width_hz / 2 - e->low_hz) / e->part_hz), 0);
	double high_hz = g->hz + width_hz / 2;

	for (size_t n = (size_t)first; n < e->parts && middle_hz(e, n) < high_hz; n++) {
		e->part[n].noise += (float)(noise / power * e->part_hz / width_hz);
		e->part[n].noise_seen++;
	}
	for (size_t segment = 0; segment < s->count && g->channel >= 0; segment++)
		for (size_t k = g->bins.first; k < g->bins.end; k++)
			sent += sbdpd_norm(s->x[segment * s->bins + k]) / (double)cross->rows;
	if (g->channel >= 0)
		add_errors(&e->channel[g->channel], error, noise, sent);
	if (g->zone >= 0)
		add_errors(&e->zone[g->zone], error, noise, sent);
	for (size_t n = 0; n < 2; n++) {
		size_t signal = cross->catalogue->functions + n;
		double own = creal(sbdpd_cross_at(cross, g, signal, signal));

		e->modulator[n].along += sbdpd_cross_at(cross, g, signal, cross->error);
		e->modulator[n].power += own;
		e->modulator[n].variance += own * error / bins / (double)cross->rows;
	}
}

static void add_spikes(struct sbdpd_emissions *e, const struct sbdpd_cross *cross)
{
	const struct sbdpd_group *end = cross->group + cross->groups;
	const struct sbdpd_segments *s = cross->segments;

	for (size_t segment = 0; segment < s->count; segment++) {
		double error = 0;

		for (const struct sbdpd_group *g = cross->group; g < end; g++)
			for (size_t k = g->bins.first; k < g->bins.end && g->channel < 0; k++)
				error += sbdpd_norm(s->y[segment * s->bins + k]);
		e->segments += sbdpd_error_has(s, segment);
		e->spikes[0] += error;
		e->spikes[1] += error * error;
	}
}

int sbdpd_emissions_add_slice(struct sbdpd_emissions *e, const struct sbdpd_cross *cross,
			      const struct sbdpd_linear *linear, const struct sbdpd_lock *lock,
			      const double complex *change)
{
	const struct sbdpd_segments *s = cross->segments;
	double start_s = sbdpd_segments_time_s(s, 0), power = 0;
	double length_s = sbdpd_segments_time_s(s, s->count - 1) + 1 / s->bin_hz - start_s;
	struct stretch stretch = {
		s->capture, fmax(floor((start_s + lock->delay_s) * s->capture->rate_hz), 0),
		length_s * s->capture->rate_hz, lock->offset_hz, lock->inverted,
		{ linear->own[0], linear->own[1] },
	};

	for (unsigned int z = 0; z < s->layout->zones; z++)
		power += sbdpd_mean_power(s->sent->x[z] + s->first * s->sent->factor,
					  ((s->count - 1) * s->hop + s->length) * s->sent->factor);
	for (size_t g = 0; g < cross->groups; g++)
		add_group(e, cross, &cross->group[g], change, power);
	add_spikes(e, cross);
	e->power += power;
	e->captures++;
	e->seconds += length_s;
	e->shortfall_db = fmax(e->shortfall_db, linear->shortfall_db);
	return add_spectrum(e, &stretch, power * sbdpd_linear_power_gain(linear));
}
