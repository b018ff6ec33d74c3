// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>

#include "learn/whole/slices.h"

/* A share of the width that no harmonic of a round frequency is likely to meet. */
#define DETUNING	0.0137
/* One slice does for a wide carrier if it shows this share of the correction. */
#define NEARLY_ALL	0.72
#define MAX_TO_LEARN	24

static void add(struct sbdpd_slices *slices, double centre_hz, double width_hz)
{
	if (slices->count < SBDPD_MAX_SLICES)
		slices->at[slices->count++] = sbdpd_range_around(centre_hz + DETUNING * width_hz,
								  width_hz);
}

static bool holds_a_channel(const struct sbdpd_layout *layout, struct sbdpd_range slice)
{
	for (unsigned int c = 0; c < layout->channels; c++) {
		struct sbdpd_range channel = layout->channel[c].occupied;

		if (sbdpd_range_width(sbdpd_range_shared(channel, slice)) >
		    fmin(sbdpd_range_width(channel), sbdpd_range_width(slice)) / 4)
			return true;
	}
	return false;
}

/* The outermost slices reach as far out as leaves enough of the carriers in them. */
static void tile_wide(struct sbdpd_slices *slices, const struct sbdpd_layout *layout,
		      struct sbdpd_range hull, double width_hz)
{
	struct sbdpd_range span = { layout->channel[0].occupied.low_hz,
				    layout->channel[layout->channels - 1].occupied.high_hz };
	double reach_hz = width_hz / 2 - fmin(sbdpd_range_width(span) / 2, width_hz / 3);
	double first_hz = fmax(span.low_hz - reach_hz, hull.low_hz + width_hz / 2);
	double last_hz = fmin(span.high_hz + reach_hz, hull.high_hz - width_hz / 2);
	int steps = (int)fmin(fmax(ceil((last_hz - first_hz) / width_hz), 1), MAX_TO_LEARN - 1);

	for (int n = 0; n <= steps; n++) {
		double centre_hz = first_hz + (last_hz - first_hz) * n / steps;

		if (holds_a_channel(layout, sbdpd_range_around(centre_hz, width_hz)))
			add(slices, centre_hz, width_hz);
	}
}

/* With room to spare, each leans towards the LO and the images. */
static void tile_pair(struct sbdpd_slices *slices, const struct sbdpd_layout *layout,
		      double width_hz)
{
	for (unsigned int z = 0; z < 2; z++) {
		double centre_hz = sbdpd_range_centre(layout->zone[z].carriers);
		double room_hz = width_hz * (1 - 2 * DETUNING) -
				 sbdpd_range_width(layout->zone[z].reach);

		add(slices, centre_hz - copysign(fmax(room_hz, 0) / 2, centre_hz), width_hz);
	}
}

/* Returns where the slices so far leave off, going up from @hz. */
static double first_unseen(const struct sbdpd_slices *slices, double hz)
{
	for (unsigned int n = 0; n < slices->count; n++) {
		if (hz >= slices->at[n].low_hz && hz < slices->at[n].high_hz)
			return first_unseen(slices, slices->at[n].high_hz);
	}
	return hz;
}

static void tile_rest(struct sbdpd_slices *slices, const struct sbdpd_layout *layout,
		      double flat_hz)
{
	struct sbdpd_range range[SBDPD_MAX_RANGES];
	unsigned int ranges = sbdpd_layout_ranges(layout, true, range);
	double end_hz = range[ranges - 1].high_hz;

	for (unsigned int n = 0; n < ranges; n++) {
		double hz = range[n].low_hz;

		while ((hz = first_unseen(slices, hz)) < range[n].high_hz &&
		       slices->count < SBDPD_MAX_SLICES) {
			/* The last one reaches back, and not past the DAC's band. */
			double low_hz = fmin(hz, end_hz - flat_hz * (1 - 4 * DETUNING));

			add(slices, low_hz + flat_hz * (0.5 - 2 * DETUNING), flat_hz);
		}
	}
}

void sbdpd_slices_plan(struct sbdpd_slices *slices, const struct sbdpd_layout *layout,
		       double flat_hz, bool other_side)
{
	struct sbdpd_range range[SBDPD_MAX_RANGES];
	unsigned int ranges = sbdpd_layout_ranges(layout, false, range);
	struct sbdpd_range hull = sbdpd_range_hull(range[0], range[ranges - 1]);
	double needed_hz = sbdpd_range_width(hull) / (1 - 2 * DETUNING);

	slices->count = 0;
	if (needed_hz <= flat_hz)
		add(slices, sbdpd_range_centre(hull), needed_hz);
	else if (layout->zones == 2)
		tile_pair(slices, layout, flat_hz);
	else if (flat_hz < NEARLY_ALL * needed_hz)
		tile_wide(slices, layout, hull, flat_hz);
	if (!slices->count) {
		double lean_hz = fmin(needed_hz - flat_hz, flat_hz / 2) / 2;

		add(slices, sbdpd_range_centre(layout->zone[0].reach) +
			    (other_side ? lean_hz : -lean_hz), flat_hz);
	}
	slices->to_learn = slices->count;
	tile_rest(slices, layout, flat_hz);
}
