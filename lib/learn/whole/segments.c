// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/interpolate.h"
#include "dsp/vector.h"
#include "learn/trouble.h"
#include "learn/whole/segments.h"

/* Each end of the window rises over one part in this many. */
#define TAPER_PARTS	8
#define CARRIER_BINS	256
#define CHANNEL_BINS	32
#define FEW_SEGMENTS	6
#define MIN_LENGTH	64
/* Where a stream is cut, filters and the amplifier's memory take this many samples to settle. */
#define EDGE_SAMPLES	48
#define MAX_CLOCK_ERROR	100e-6

static int transform_init(struct sbdpd_transform *t, size_t size)
{
	size_t taper = size / TAPER_PARTS;
	double gain = 1 / sqrt((double)(size - taper) * (double)size);

	*t = (struct sbdpd_transform){ size, sbdpd_fft_new(size), calloc(size, sizeof(*t->window)),
				       calloc(2 * size, sizeof(*t->time)) };
	if (!t->fft || !t->window || !t->time)
		return sbdpd_no_memory();
	for (size_t n = 0; n < size; n++) {
		double edge = fmin(fmin((double)n, (double)(size - n)) / (double)taper, 1);

		t->window[n] = (float)(gain * sin(M_PI / 2 * pow(sin(M_PI / 2 * edge), 2)));
	}
	return 0;
}

static void transform_release(struct sbdpd_transform *t)
{
	sbdpd_fft_free(t->fft);
	free(t->window);
	free(t->time);
}

void sbdpd_transform_run(struct sbdpd_transform *t)
{
	for (size_t n = 0; n < t->size; n++)
		t->time[n] *= t->window[n];
	sbdpd_fft_forward(t->fft, t->time, t->time);
}

static void keep(const struct sbdpd_segments *s, const struct sbdpd_transform *t,
		 struct sbdpd_bins bins, float complex *out)
{
	size_t from = sbdpd_transform_index(t, s->low + (ssize_t)bins.first);

	for (size_t k = bins.first; k < bins.end; k++, from = from + 1 < t->size ? from + 1 : 0)
		out[k] = t->time[from];
}

struct sbdpd_bins sbdpd_segments_bins(const struct sbdpd_segments *s, struct sbdpd_range range)
{
	double first = fmin(fmax(ceil(range.low_hz / s->bin_hz) - (double)s->low, 0),
			    (double)s->bins);
	double end = fmin(ceil(range.high_hz / s->bin_hz) - (double)s->low, (double)s->bins);

	return (struct sbdpd_bins){ (size_t)first, (size_t)fmax(end, first) };
}

static void take_reference(struct sbdpd_segments *s, size_t segment, unsigned int zone)
{
	struct sbdpd_range reach = s->layout->zone[zone].reach;
	struct sbdpd_bins mirrored = sbdpd_segments_bins(s, sbdpd_range_mirrored(reach));
	struct sbdpd_transform *t = &s->working;

	memcpy(t->time, s->sent->x[zone] + (s->first + segment * s->hop) * s->sent->factor,
	       t->size * sizeof(*t->time));
	sbdpd_transform_run(t);
	keep(s, t, sbdpd_segments_bins(s, reach), s->x + segment * s->bins);
	for (size_t k = mirrored.first; k < mirrored.end; k++)
		s->image[segment * s->bins + k] =
			conjf(t->time[sbdpd_transform_index(t, -s->low - (ssize_t)k)]);
}

/* Returns false if too little was observed. */
static bool lay_grid(struct sbdpd_segments *s, const struct sbdpd_lock *lock)
{
	const struct sbdpd_capture *capture = s->capture;
	double rate_hz = sbdpd_plan_carrier_rate(s->layout->plan);
	double observed = (double)capture->observed_samples / capture->rate_hz * rate_hz;
	double margin = EDGE_SAMPLES * fmax(rate_hz / capture->rate_hz, 1) +
			MAX_CLOCK_ERROR * observed;
	double first = fmax(-lock->delay_s * rate_hz, 0) + margin;
	double room = fmin(observed - lock->delay_s * rate_hz, (double)capture->carrier_samples) -
		      margin - first;
	double wanted = rate_hz *
			fmax(CARRIER_BINS / sbdpd_range_width(s->layout->zone[0].carriers),
			     CHANNEL_BINS / sbdpd_layout_narrowest_hz(s->layout));
	struct sbdpd_range range[SBDPD_MAX_RANGES], kept;
	unsigned int ranges = sbdpd_layout_ranges(s->layout, true, range);

	if (room < 2 * MIN_LENGTH)
		return false;
	s->length = MIN_LENGTH;
	while ((double)s->length < fmin(wanted, room / FEW_SEGMENTS / 2))
		s->length *= 2;
	s->hop = s->length - s->length / TAPER_PARTS;
	s->first = (size_t)first;
	s->count = ((size_t)room - s->length) / s->hop + 1;
	s->bin_hz = rate_hz / (double)s->length;
	/* The receiver's own DC offset and image must be found wherever they would be judged. */
	kept = sbdpd_range_shared(sbdpd_range_hull(range[0], range[ranges - 1]),
				  sbdpd_capture_view(capture, lock->offset_hz));
	s->low = (ssize_t)ceil(kept.low_hz / s->bin_hz);
	s->bins = (size_t)fmax(floor(kept.high_hz / s->bin_hz) - (double)s->low, 0);
	return s->bins;
}

int sbdpd_segments_init(struct sbdpd_segments *s, const struct sbdpd_layout *layout,
			const struct sbdpd_sent *sent, const struct sbdpd_capture *capture,
			const struct sbdpd_lock *lock)
{
	size_t size, parts;
	int err;

	*s = (struct sbdpd_segments){ layout, sent, .capture = capture };
	if (!lay_grid(s, lock))
		return SBDPD_TROUBLE_UNRELATED;
	size = s->count * s->bins;
	parts = (size_t)ceil(capture->rate_hz / s->bin_hz / TAPER_PARTS - 1e-3);
	err = transform_init(&s->working, s->length * sent->factor) ?:
	      transform_init(&s->observed, TAPER_PARTS * sbdpd_fft_fast_size(parts));
	s->x = calloc(5 * size + s->bins, sizeof(*s->x));
	if (err || !s->x)
		return sbdpd_no_memory();
	s->image = s->x + size;
	s->y = s->x + 2 * size;
	s->own[0] = s->x + 3 * size;
	s->own[1] = s->x + 4 * size;
	s->line = s->x + 5 * size;
	for (size_t segment = 0; segment < s->count; segment++)
		for (unsigned int zone = 0; zone < layout->zones; zone++)
			take_reference(s, segment, zone);
	for (size_t n = 0; n < s->working.size; n++)
		s->working.time[n] = 1;
	sbdpd_transform_run(&s->working);
	keep(s, &s->working,
	     sbdpd_segments_bins(s, sbdpd_range_around(0, (double)s->working.size * s->bin_hz)),
	     s->line);
	return 0;
}

void sbdpd_segments_release(struct sbdpd_segments *s)
{
	transform_release(&s->working);
	transform_release(&s->observed);
	free(s->x);
	*s = (struct sbdpd_segments){ 0 };
}

/* Takes the transform's samples from around the receiver's centre to around the LO. */
static void place(struct sbdpd_segments *s, size_t segment, const struct sbdpd_lock *lock,
		  float complex *spectra)
{
	double shift_hz = s->capture->centre_hz - lock->offset_hz;
	struct sbdpd_transform *t = &s->observed;

	sbdpd_mix(t->time, t->time, t->size, shift_hz / s->bin_hz / (double)t->size,
		  fmod(shift_hz * sbdpd_segments_time_s(s, segment), 1));
	sbdpd_transform_run(t);
	keep(s, t, (struct sbdpd_bins){ 0, s->bins }, spectra + segment * s->bins);
}

static void observe(struct sbdpd_segments *s, size_t segment, const struct sbdpd_lock *lock,
		    bool with_image)
{
	const struct sbdpd_capture *capture = s->capture;
	double rate_hz = capture->rate_hz * (1 + lock->clock_error);
	struct sbdpd_transform *t = &s->observed;
	float complex *y = t->time + t->size;

	sbdpd_interpolate_at((const float complex *)capture->observation, capture->observed_samples,
			     sbdpd_segments_time_s(s, segment) * rate_hz +
			     lock->delay_s * capture->rate_hz,
			     rate_hz / s->bin_hz / (double)t->size, y, t->size);
	for (int own = 0; own <= with_image; own++) {
		for (size_t n = 0; n < t->size; n++)
			t->time[n] = lock->inverted != own ? conjf(y[n]) : y[n];
		place(s, segment, lock, own ? s->own[0] : s->y);
	}
}

void sbdpd_segments_observe_all(struct sbdpd_segments *s, const struct sbdpd_lock *lock)
{
	double hop_s = sbdpd_segments_time_s(s, 1) - sbdpd_segments_time_s(s, 0);
	double cycles = (s->capture->centre_hz - lock->offset_hz) * hop_s;

	for (size_t n = 0; n < s->observed.size; n++)
		s->observed.time[n] = 1;
	place(s, 0, lock, s->own[1]);
	for (size_t segment = 0; segment < s->count; segment++) {
		float complex turn = (float complex)cexp(2 * M_PI * I * cycles * (double)segment);

		observe(s, segment, lock, true);
		/* A DC offset differs from one segment to the next only in its phase. */
		for (size_t k = 0; k < s->bins && segment; k++)
			s->own[1][segment * s->bins + k] = s->own[1][k] * turn;
	}
}

void sbdpd_segments_observe(struct sbdpd_segments *s, size_t segment, const struct sbdpd_lock *lock)
{
	observe(s, segment, lock, false);
}
