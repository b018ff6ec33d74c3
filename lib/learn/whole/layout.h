/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where the carriers and their products lie, and the slices in which a receiver sees them. */
#ifndef SBDPD_LEARN_WHOLE_LAYOUT_H
#define SBDPD_LEARN_WHOLE_LAYOUT_H

#include <stdbool.h>

#include <sbdpd/plan.h>
#include <sbdpd/radio.h>

/* The share of its rate over which a receiver is taken to be flat. */
#define SBDPD_FLAT_SHARE	0.8
#define SBDPD_MAX_CHANNELS	32
#define SBDPD_MAX_SLICES	96
#define SBDPD_MAX_RANGES	(SBDPD_SUBBANDS + 1)

/* Offsets from the LO. */
struct sbdpd_range {
	double low_hz;
	double high_hz;
};

static inline struct sbdpd_range sbdpd_range_around(double centre_hz, double width_hz)
{
	return (struct sbdpd_range){ centre_hz - width_hz / 2, centre_hz + width_hz / 2 };
}

static inline double sbdpd_range_width(struct sbdpd_range range)
{
	return range.high_hz - range.low_hz;
}

static inline double sbdpd_range_centre(struct sbdpd_range range)
{
	return (range.low_hz + range.high_hz) / 2;
}

static inline struct sbdpd_range sbdpd_range_mirrored(struct sbdpd_range range)
{
	return (struct sbdpd_range){ -range.high_hz, -range.low_hz };
}

static inline bool sbdpd_range_holds(struct sbdpd_range range, double hz)
{
	return hz >= range.low_hz && hz <= range.high_hz;
}

/* Its width is negative if the two do not meet. */
struct sbdpd_range sbdpd_range_shared(struct sbdpd_range a, struct sbdpd_range b);
struct sbdpd_range sbdpd_range_hull(struct sbdpd_range a, struct sbdpd_range b);

/**
 * struct sbdpd_channel - one carrier on the air
 * @occupied: where its power is
 * @guarded: that and its own skirts; all beyond is emission
 */
struct sbdpd_channel {
	struct sbdpd_range occupied;
	struct sbdpd_range guarded;
};

/**
 * struct sbdpd_zone - a sub-band that holds carriers
 * @band: im1+, im1- or im1
 * @carriers: where they lie
 * @reach: where its injection acts
 */
struct sbdpd_zone {
	unsigned int band;
	struct sbdpd_range carriers;
	struct sbdpd_range reach;
};

/**
 * struct sbdpd_layout - the spectrum under one plan
 * @plan: the plan
 * @zones: 1 if the carriers count as one, and 2 if they are kept apart
 * @zone: by rising frequency
 * @channels: how many carriers are on the air, which one wide carrier does not tell
 * @channel: by rising frequency
 */
struct sbdpd_layout {
	const struct sbdpd_plan *plan;
	unsigned int zones;
	struct sbdpd_zone zone[2];
	unsigned int channels;
	struct sbdpd_channel channel[SBDPD_MAX_CHANNELS];
};

/* Whether a pair is better taken as one, through a receiver that is flat over @flat_hz. */
bool sbdpd_pair_counts_as_one(const struct sbdpd_plan *plan, double flat_hz);

/* The channels are the plan's carriers. */
void sbdpd_layout_init(struct sbdpd_layout *layout, const struct sbdpd_plan *plan, bool as_one);
/* With @lines, the nearer products say nothing of the farther ones, so im1 must reach those too. */
void sbdpd_layout_suit(struct sbdpd_layout *layout, bool lines);
/* Finds the channels in a wide carrier. Returns 0 or -ENOMEM. */
int sbdpd_layout_find_channels(struct sbdpd_layout *layout, const struct sbdpd_capture *capture);

/* The channel that occupies @hz, or -1. */
int sbdpd_layout_channel_at(const struct sbdpd_layout *layout, double hz);
double sbdpd_layout_narrowest_hz(const struct sbdpd_layout *layout);

/*
 * Where the zones, the image and the LO lie within the DAC's band; with @spurs, all other
 * products too. Returns how many ranges that takes, which rise and do not overlap.
 */
unsigned int sbdpd_layout_ranges(const struct sbdpd_layout *layout, bool spurs,
				 struct sbdpd_range range[SBDPD_MAX_RANGES]);

#endif
