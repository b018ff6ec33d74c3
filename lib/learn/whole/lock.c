// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/fft.h"
#include "dsp/resample.h"
#include "dsp/vector.h"
#include "learn/feedback.h"
#include "learn/trouble.h"
#include "learn/whole/lock.h"

/* The share of the observation that the carrier must explain, with the delay still rough. */
#define COHERENCE	0.08
#define SURE_COHERENCE	0.5
#define MIN_SAMPLES	256
/* The offset is looked for in the middle of the overlap, where a clock error has slipped least. */
#define MAX_LINE_SAMPLES 4096

/* The observed part of a carrier, as it was sent and as it came back. */
struct search {
	struct sbdpd_narrowband wave;
	float complex *x;
	size_t count;
	struct sbdpd_fft *fft;
	size_t size;
	float complex *work[2];
};

int sbdpd_zone_in_view(const struct sbdpd_layout *layout, struct sbdpd_range view)
{
	double most_hz = fmin(sbdpd_layout_narrowest_hz(layout), sbdpd_range_width(view)) / 5;
	int zone = -1;

	for (unsigned int c = 0; c < layout->channels; c++) {
		double seen_hz = sbdpd_range_width(sbdpd_range_shared(layout->channel[c].occupied,
								      view));

		if (seen_hz > most_hz) {
			most_hz = seen_hz;
			zone = layout->zones == 2 ? (int)c : 0;
		}
	}
	return zone;
}

/* The mean goes, or the longest overlap would always win. */
static void differentiate(float complex *d, size_t size, const float complex *x, size_t count)
{
	double complex mean = 0;

	memset(d, 0, size * sizeof(*d));
	for (size_t n = 1; n < count; n++) {
		d[n] = x[n] * conjf(x[n - 1]);
		mean += d[n] / (double)count;
	}
	for (size_t n = 1; n < count; n++)
		d[n] -= (float complex)mean;
}

/* The observation's sample n + lag shows the reference's sample n. */
static ssize_t find_lag(struct search *s)
{
	ssize_t known = (ssize_t)s->count, observed = (ssize_t)s->wave.count;
	ssize_t overlap = (known < observed ? known : observed) / 4;
	ssize_t best = (observed - known) / 2;
	float most = 0;

	differentiate(s->work[0], s->size, s->wave.y, s->wave.count);
	differentiate(s->work[1], s->size, s->x, s->count);
	for (int i = 0; i < 2; i++)
		sbdpd_fft_forward(s->fft, s->work[i], s->work[i]);
	for (size_t k = 0; k < s->size; k++)
		s->work[0][k] *= conjf(s->work[1][k]);
	sbdpd_fft_inverse(s->fft, s->work[0], s->work[0]);
	for (ssize_t lag = overlap - known; lag <= observed - overlap; lag++) {
		float score = sbdpd_norm(s->work[0][lag < 0 ? lag + (ssize_t)s->size : lag]);

		if (score > most) {
			most = score;
			best = lag;
		}
	}
	return best;
}

/* Returns the share of the observation that the reference explains, at @cycles for each sample. */
static double find_line(struct search *s, ssize_t lag, double *cycles)
{
	size_t first = lag < 0 ? (size_t)-lag : 0, best = 0;
	size_t end = (size_t)fmin((double)s->count, (double)s->wave.count - (double)lag);
	size_t count = (size_t)fmin((double)(end - first), MAX_LINE_SAMPLES), start = first;
	float complex *line = s->work[0];
	double most = 0, side[2];

	/* Of carriers that come and go, take where they are strongest. */
	for (size_t from = first; from + count <= end; from += count / 2) {
		double middle = fabs(2.0 * (double)from + (double)count - (double)(first + end));
		double power = sbdpd_mean_power(s->x + from, count) / (1 + middle / (double)end);

		start = power > most ? from : start;
		most = fmax(most, power);
	}
	memset(line, 0, s->size * sizeof(*line));
	for (size_t n = 0; n < count; n++)
		line[n] = s->wave.y[(ssize_t)(start + n) + lag] * conjf(s->x[start + n]);
	sbdpd_fft_forward(s->fft, line, line);
	for (size_t k = 0; k < s->size; k++)
		best = sbdpd_norm(line[k]) > sbdpd_norm(line[best]) ? k : best;
	most = cabsf(line[best]);
	side[0] = cabsf(line[(best + s->size - 1) % s->size]);
	side[1] = cabsf(line[(best + 1) % s->size]);
	*cycles = sbdpd_fft_frequency(best, s->size) +
		  (side[1] - side[0]) / (2 * (2 * most - side[0] - side[1]) + 1e-30) /
		  (double)s->size;
	return pow(most / (double)count, 2) /
	       (sbdpd_mean_power(s->x + start, count) *
		sbdpd_mean_power(s->wave.y + (ssize_t)start + lag, count) + 1e-60);
}

/* Carriers side by side cancel each other's lines at a lag that is out by half their beat. */
static double find_line_near(struct search *s, ssize_t *lag, double *cycles)
{
	double most = find_line(s, *lag, cycles), other;
	ssize_t rough = *lag;

	for (ssize_t side = -1; side <= 1 && most < SURE_COHERENCE; side += 2) {
		double share = find_line(s, rough + side, &other);

		if (share > most) {
			most = share;
			*lag = rough + side;
			*cycles = other;
		}
	}
	return most;
}

static int match(struct search *s, struct sbdpd_lock *lock)
{
	double cycles = 0, power;
	ssize_t lag;
	int noise;

	if (s->wave.count < MIN_SAMPLES || s->count < MIN_SAMPLES)
		return SBDPD_TROUBLE_UNRELATED;
	if (!s->fft) {
		s->size = sbdpd_fft_fast_size(s->count + s->wave.count);
		s->fft = sbdpd_fft_new(s->size);
		s->work[0] = calloc(2 * s->size, sizeof(*s->work[0]));
		if (!s->fft || !s->work[0])
			return sbdpd_no_memory();
		s->work[1] = s->work[0] + s->size;
	}
	lag = find_lag(s);
	if (find_line_near(s, &lag, &cycles) > COHERENCE) {
		lock->delay_s = (double)lag / s->wave.rate_hz;
		lock->offset_hz += cycles * s->wave.rate_hz;
		return 0;
	}
	noise = sbdpd_feedback_is_noise(&s->wave, &power);
	return noise < 0 ? noise : noise ? SBDPD_TROUBLE_NOISE : SBDPD_TROUBLE_UNRELATED;
}

/* Takes @part of the working samples @x down by @factor, to baseband. */
static int narrow_reference(struct search *s, const struct sbdpd_sent *sent, const float complex *x,
			    struct sbdpd_range part, double rate_hz, unsigned int factor)
{
	double pass = fmin(sbdpd_range_width(part) / 2 / rate_hz, 0.4);
	struct sbdpd_resampler *filter = sbdpd_resampler_new(1, factor, pass,
							     fmin(2 * pass, 1 - pass));
	float complex *mixed = calloc(sent->count, sizeof(*mixed));

	s->x = calloc(sent->count / factor + 2, sizeof(*s->x));
	if (filter && mixed && s->x) {
		sbdpd_mix(x, mixed, sent->count, -sbdpd_range_centre(part) / rate_hz / factor, 0);
		s->count = sbdpd_resampler_whole(filter, mixed, sent->count, s->x);
	}
	sbdpd_resampler_free(filter);
	free(mixed);
	return filter && mixed && s->x ? 0 : sbdpd_no_memory();
}

int sbdpd_lock_find(struct sbdpd_lock *lock, const struct sbdpd_layout *layout,
		    const struct sbdpd_sent *sent, const struct sbdpd_capture *capture,
		    const struct sbdpd_tuning *tuning)
{
	struct sbdpd_range view = sbdpd_capture_view(capture, tuning->offset_hz), part;
	double working_hz = sbdpd_plan_carrier_rate(layout->plan) * sent->factor;
	int zone = sbdpd_zone_in_view(layout, view), result;
	struct sbdpd_place place = { .name = "the carriers", .clear_hz = INFINITY };
	struct search s = { 0 };
	unsigned int factor;

	if (zone < 0)
		return sbdpd_fail(EINVAL,
				  "a receiver at %.6g MS/s around %.6g MHz sees no carrier; let it be tuned, or raise its rate",
				  capture->rate_hz / 1e6, capture->centre_hz / 1e6);
	part = sbdpd_range_shared(layout->zone[zone].carriers, view);
	factor = (unsigned int)fmax(working_hz / (1.6 * sbdpd_range_width(part)), 1);
	place.centre_hz = sbdpd_range_centre(part) + tuning->offset_hz;
	place.width_hz = sbdpd_range_width(part);
	place.rate_hz = working_hz / factor;
	result = narrow_reference(&s, sent, sent->x[zone], part, place.rate_hz, factor);
	for (int tries = 0; result >= 0 && tries < 2 && (result || !tries); tries++) {
		*lock = (struct sbdpd_lock){ .offset_hz = tuning->offset_hz,
					     .inverted = tuning->inverted ^ tries };
		result = sbdpd_feedback_narrow(&s.wave, &place, capture, lock->inverted) ?:
			 match(&s, lock);
		free(s.wave.y);
	}
	sbdpd_fft_free(s.fft);
	free(s.work[0]);
	free(s.x);
	return result;
}
