// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdlib.h>

#include "core/error.h"
#include "dsp/fft.h"
#include "dsp/find.h"
#include "dsp/vector.h"
#include "learn/whole/layout.h"

/* In widths: a channel with the skirts that a transmitter's filter leaves. */
#define GUARDED		1.22
/* Carriers fewer widths apart than this have sub-bands whose skirts overlap. */
#define APART		7.5
/* The engine's filter is flat over a sub-band's width, and of use over this share of its rate. */
#define USEFUL_SHARE	0.6
/* Tones are learnt up to their ninth-order products, where the filter passes any of them. */
#define LINES_WIDTHS	9.5
#define LINES_SHARE	0.95
/* That filter is shut beyond this share, and the highest terms end within so many widths. */
#define FILTERED	1.5
#define FARTHEST	15
/* The LO's line is looked for within this many of the narrowest channel's widths. */
#define LO_WIDTHS	0.25
#define CHANNEL_BINS	4096

struct sbdpd_range sbdpd_range_shared(struct sbdpd_range a, struct sbdpd_range b)
{
	return (struct sbdpd_range){ fmax(a.low_hz, b.low_hz), fmin(a.high_hz, b.high_hz) };
}

struct sbdpd_range sbdpd_range_hull(struct sbdpd_range a, struct sbdpd_range b)
{
	return (struct sbdpd_range){ fmin(a.low_hz, b.low_hz), fmax(a.high_hz, b.high_hz) };
}

static struct sbdpd_range carrier_range(const struct sbdpd_plan *plan, unsigned int carrier)
{
	return sbdpd_range_around(plan->offset_hz[carrier], plan->width_hz[carrier]);
}

static double spacing_hz(const struct sbdpd_plan *plan)
{
	return fabs((double)plan->offset_hz[0] - plan->offset_hz[1]);
}

/* A sub-band of its own cannot cancel a spur that the Nyquist edge cuts through. */
static bool has_cut_spur(const struct sbdpd_plan *plan)
{
	for (unsigned int band = 0; band <= SBDPD_IM5_LOWER; band++) {
		struct sbdpd_band_info info = sbdpd_plan_subband(plan, band);

		if (!(sbdpd_plan_subbands(plan) >> band & 1) &&
		    fabs(info.centre_hz) < plan->dac_rate_hz / 2.0)
			return true;
	}
	return false;
}

bool sbdpd_pair_counts_as_one(const struct sbdpd_plan *plan, double flat_hz)
{
	double widths = spacing_hz(plan) / fmax(plan->width_hz[0], plan->width_hz[1]);

	if (!(sbdpd_plan_subbands(plan) >> SBDPD_IM1 & 1) || plan->separate)
		return false;
	if (widths < 3)
		return true;
	/* A slice has to show a spur together with a carrier, which is its pilot. */
	return flat_hz > 2 * spacing_hz(plan) && (widths < APART || has_cut_spur(plan));
}

static struct sbdpd_zone make_zone(const struct sbdpd_plan *plan, unsigned int band)
{
	struct sbdpd_band_info info = sbdpd_plan_subband(plan, band);
	struct sbdpd_zone zone = { band, carrier_range(plan, info.near),
				   sbdpd_range_around(info.centre_hz, info.width_hz) };

	if (band != SBDPD_IM1)
		zone.reach = sbdpd_range_around(info.centre_hz,
						fmin(fmax(info.width_hz,
							  USEFUL_SHARE * info.working_rate_hz),
						     spacing_hz(plan)));
	else if (sbdpd_plan_carriers(plan) == 2)
		zone.carriers = sbdpd_range_hull(zone.carriers, carrier_range(plan, 1));
	/* At the DAC's rate, what passes one edge comes in at the other. */
	if (band == SBDPD_IM1 && info.working_rate_hz > plan->dac_rate_hz - 1.0 &&
	    fabs(info.centre_hz) + info.width_hz / 2 > 0.4 * plan->dac_rate_hz)
		zone.reach = sbdpd_range_around(0, plan->dac_rate_hz);
	zone.reach = sbdpd_range_shared(zone.reach, sbdpd_range_around(0, plan->dac_rate_hz));
	return zone;
}

static struct sbdpd_channel make_channel(double centre_hz, double width_hz)
{
	return (struct sbdpd_channel){ sbdpd_range_around(centre_hz, width_hz),
				       sbdpd_range_around(centre_hz, GUARDED * width_hz) };
}

void sbdpd_layout_init(struct sbdpd_layout *layout, const struct sbdpd_plan *plan, bool as_one)
{
	unsigned int carriers = sbdpd_plan_carriers(plan);

	*layout = (struct sbdpd_layout){ plan, as_one ? 1 : 2, .channels = carriers };
	for (unsigned int z = 0; z < layout->zones; z++)
		layout->zone[z] = make_zone(plan, as_one ? SBDPD_IM1 : SBDPD_IM1_LOWER - z);
	for (unsigned int c = 0; c < carriers; c++) {
		unsigned int own = c ^ (carriers == 2 && plan->offset_hz[0] > plan->offset_hz[1]);

		layout->channel[c] = make_channel(plan->offset_hz[own], plan->width_hz[own]);
	}
}

void sbdpd_layout_suit(struct sbdpd_layout *layout, bool lines)
{
	const struct sbdpd_plan *plan = layout->plan;
	struct sbdpd_band_info info = sbdpd_plan_subband(plan, SBDPD_IM1);
	struct sbdpd_zone *zone = layout->zone;
	struct sbdpd_range wider;

	if (zone->band != SBDPD_IM1)
		return;
	*zone = make_zone(plan, SBDPD_IM1);
	wider = sbdpd_range_around(info.centre_hz,
				   fmin(LINES_WIDTHS * sbdpd_range_width(zone->carriers),
					LINES_SHARE * info.working_rate_hz));
	wider = sbdpd_range_shared(wider, sbdpd_range_around(0, plan->dac_rate_hz));
	if (lines)
		zone->reach = sbdpd_range_hull(zone->reach, wider);
}

int sbdpd_layout_find_channels(struct sbdpd_layout *layout, const struct sbdpd_capture *capture)
{
	const struct sbdpd_plan *plan = layout->plan;
	size_t count = capture->carrier_samples;
	size_t half = (size_t)fmin(CHANNEL_BINS, count / 16.0) / 2;
	struct sbdpd_found found[SBDPD_MAX_CHANNELS];
	struct sbdpd_spectrum *spectrum;
	float complex *x;
	int channels = 0;

	if (plan->input != SBDPD_INPUT_WIDE)
		return 0;
	x = calloc(count + 1, sizeof(*x));
	spectrum = sbdpd_spectrum_new(sbdpd_plan_carrier_rate(plan),
				      2 * sbdpd_fft_fast_size(half + 8));
	if (x && spectrum) {
		sbdpd_from_ci16(capture->carriers, 4, x, count);
		sbdpd_spectrum_add(spectrum, x, count);
		channels = sbdpd_find_all(spectrum, found, SBDPD_MAX_CHANNELS);
	}
	for (int c = 0; c < channels; c++) {
		struct sbdpd_channel *channel = &layout->channel[c];
		struct sbdpd_range skirts = { plan->offset_hz[0] + found[c].low_hz,
					      plan->offset_hz[0] + found[c].high_hz };

		*channel = make_channel(plan->offset_hz[0] + found[c].offset_hz, found[c].width_hz);
		channel->guarded = sbdpd_range_hull(channel->guarded, skirts);
		layout->channels = c + 1;
	}
	sbdpd_spectrum_free(spectrum);
	free(x);
	return x && spectrum ? 0 : sbdpd_no_memory();
}

int sbdpd_layout_channel_at(const struct sbdpd_layout *layout, double hz)
{
	for (unsigned int c = 0; c < layout->channels; c++)
		if (sbdpd_range_holds(layout->channel[c].occupied, hz))
			return (int)c;
	return -1;
}

double sbdpd_layout_narrowest_hz(const struct sbdpd_layout *layout)
{
	double width_hz = INFINITY;

	for (unsigned int c = 0; c < layout->channels; c++)
		width_hz = fmin(width_hz, sbdpd_range_width(layout->channel[c].occupied));
	return width_hz;
}

static int by_low_edge(const void *a, const void *b)
{
	const struct sbdpd_range *first = a, *second = b;

	return (first->low_hz > second->low_hz) - (first->low_hz < second->low_hz);
}

static unsigned int join(struct sbdpd_range *range, unsigned int count, struct sbdpd_range band)
{
	unsigned int joined = 0;

	qsort(range, count, sizeof(*range), by_low_edge);
	for (unsigned int n = 0; n < count; n++) {
		struct sbdpd_range next = sbdpd_range_shared(range[n], band);

		if (sbdpd_range_width(next) <= 0)
			continue;
		if (joined && next.low_hz <= range[joined - 1].high_hz)
			range[joined - 1] = sbdpd_range_hull(range[joined - 1], next);
		else
			range[joined++] = next;
	}
	return joined;
}

/* An injection is learnt where it is wanted, but has to be judged wherever it can get to. */
static struct sbdpd_range farthest(const struct sbdpd_plan *plan, const struct sbdpd_zone *zone)
{
	struct sbdpd_band_info info = sbdpd_plan_subband(plan, zone->band);
	double width_hz = FARTHEST * sbdpd_range_width(zone->carriers);

	return sbdpd_range_around(info.centre_hz, fmin(width_hz, FILTERED * info.working_rate_hz));
}

unsigned int sbdpd_layout_ranges(const struct sbdpd_layout *layout, bool spurs,
				 struct sbdpd_range range[SBDPD_MAX_RANGES])
{
	const struct sbdpd_plan *plan = layout->plan;
	unsigned int count = 0;

	range[count++] = sbdpd_range_around(0, LO_WIDTHS * sbdpd_layout_narrowest_hz(layout));
	for (const struct sbdpd_zone *z = layout->zone; z < layout->zone + layout->zones; z++) {
		range[count++] = spurs ? sbdpd_range_hull(z->reach, farthest(plan, z)) : z->reach;
		range[count++] = sbdpd_range_mirrored(z->carriers);
	}
	for (unsigned int band = 0; spurs && band < SBDPD_BANDS; band++) {
		struct sbdpd_band_info info = sbdpd_plan_subband(plan, band);

		range[count++] = sbdpd_range_around(info.centre_hz, 2 * info.width_hz);
	}
	return join(range, count, sbdpd_range_around(0, plan->dac_rate_hz));
}
