// SPDX-License-Identifier: LGPL-2.1-or-later
/* From the emissions' sums to levels with their uncertainty, and to verdicts. */
#include <stdlib.h>

#include "dsp/vector.h"
#include "learn/limits.h"
#include "learn/whole/emissions.h"

/* An uncertainty is this many standard deviations, plus the receiver's ripple. */
#define SIGMAS			2
#define RIPPLE			1.12
#define MAX_UNCERTAINTY_DB	2
/* Captures overlap, so not even many have surely seen all of a recording. */
#define MAX_COVERAGE		0.9
/* The spectrum's window makes full use of this share of the samples. */
#define WINDOW_SHARE		0.3
#define LINE_PARTS		8
#define JUDGED_PARTS		2048

/* Powers against the carriers. */
struct figure {
	double low;
	double likely;
	double high;
};

static const struct figure unseen = { NAN, NAN, NAN };

/* By what share a level over @width_hz may be out, since the captures are not the whole signal. */
static double spread(const struct sbdpd_emissions *e, double width_hz)
{
	double spikes = e->spikes[1] / (e->spikes[0] * e->spikes[0] + 1e-60) - 1 / e->segments;
	double chance = e->captures / (width_hz * e->seconds * WINDOW_SHARE);
	double missed = 1 - fmin(e->coverage, MAX_COVERAGE);

	return SIGMAS * sqrt(fmax(spikes, 0) / WINDOW_SHARE * missed + chance);
}

static struct figure figure_of(double power, double noise, double share)
{
	return (struct figure){ fmax(power * (1 - share) / RIPPLE - noise, 0), power,
				power * (1 + share) * RIPPLE };
}

/* Where no slice has told distortion from noise, take the noise at the edges of where one has. */
static double far_noise(const struct sbdpd_emissions *e)
{
	double first = 0, last = 0;

	for (const struct sbdpd_part *part = e->part; part < e->part + e->parts; part++) {
		if (part->noise_seen)
			last = part->noise / part->noise_seen;
		first = first ?: last;
	}
	return fmax(first, last);
}

static double power_at(const struct sbdpd_emissions *e, size_t n)
{
	return e->part[n].carriers ? e->part[n].power / e->part[n].carriers : NAN;
}

static double noise_at(const struct sbdpd_emissions *e, size_t n, double far)
{
	return e->part[n].noise_seen ? e->part[n].noise / e->part[n].noise_seen : far;
}

static double place_of(const struct sbdpd_emissions *e, double hz)
{
	return round((hz - e->low_hz) / e->part_hz);
}

static struct figure power_within(const struct sbdpd_emissions *e, struct sbdpd_range range)
{
	double first = place_of(e, range.low_hz), end = place_of(e, range.high_hz);
	double power = 0, noise = 0, far = far_noise(e);

	if (!(first >= 0 && end <= (double)e->parts && first < end))
		return unseen;
	for (size_t n = (size_t)first; n < (size_t)end; n++) {
		power += power_at(e, n);
		noise += noise_at(e, n, far);
	}
	return figure_of(power, noise, spread(e, sbdpd_range_width(range)));
}

static bool is_guarded(const struct sbdpd_emissions *e, size_t n)
{
	for (unsigned int c = 0; c < e->layout.channels; c++)
		if (sbdpd_range_holds(e->layout.channel[c].guarded,
				      e->low_hz + ((double)n + 0.5) * e->part_hz))
			return true;
	return false;
}

double sbdpd_emissions_worst_hz(const struct sbdpd_emissions *e, double *width_hz)
{
	size_t width = (size_t)fmax(round(sbdpd_layout_narrowest_hz(&e->layout) / e->part_hz), 1);
	double power = 0, most = 0, worst_hz = NAN;
	size_t run = 0;

	for (size_t n = 0; n < e->parts; n++) {
		run = is_guarded(e, n) || !e->part[n].carriers ? 0 : run + 1;
		power = run ? power + power_at(e, n) : 0;
		power -= run > width ? power_at(e, n - width) : 0;
		if (run >= width && power > most) {
			most = power;
			worst_hz = e->low_hz + ((double)n + 1 - (double)width / 2) * e->part_hz;
		}
	}
	if (width_hz)
		*width_hz = (double)width * e->part_hz;
	return worst_hz;
}

static struct figure worst(const struct sbdpd_emissions *e)
{
	double width_hz, centre_hz = sbdpd_emissions_worst_hz(e, &width_hz);

	return power_within(e, sbdpd_range_around(centre_hz, width_hz));
}

static struct figure aclr(const struct sbdpd_emissions *e, bool upper)
{
	unsigned int outermost = upper ? e->layout.channels - 1 : 0;
	const struct sbdpd_channel *channel = &e->layout.channel[outermost];
	double width_hz = sbdpd_range_width(channel->occupied);
	double centre_hz = upper ? channel->guarded.high_hz + width_hz / 2 :
				   channel->guarded.low_hz - width_hz / 2;
	struct figure f = power_within(e, sbdpd_range_around(centre_hz, width_hz));
	double own = power_within(e, channel->occupied).likely;

	return (struct figure){ f.low / own, f.likely / own, f.high / own };
}

static struct figure evm(const struct sbdpd_emissions *e)
{
	struct figure most = unseen;

	for (unsigned int c = 0; c < e->layout.channels; c++) {
		const struct sbdpd_error_sums *sums = &e->channel[c];
		double width_hz = sbdpd_range_width(e->layout.channel[c].occupied);

		/* A channel that was silent has no error to speak of. */
		if (sums->carriers > 1e-4 * e->power &&
		    !(sums->error / sums->carriers < most.likely))
			most = figure_of(sums->error / sums->carriers, sums->noise / sums->carriers,
					 spread(e, width_hz));
	}
	return most;
}

static struct figure zone_error(const struct sbdpd_emissions *e, unsigned int band)
{
	double all = e->zone[0].carriers + e->zone[1].carriers;

	for (unsigned int z = 0; z < e->layout.zones; z++)
		if (e->layout.zone[z].band == band && e->zone[z].carriers)
			return figure_of(e->zone[z].error / all, e->zone[z].noise / all,
					 spread(e, sbdpd_range_width(e->layout.zone[z].carriers)));
	return unseen;
}

/* With no carrier beside it to tell it by, all the power in its place has to stand for it. */
static struct figure modulator_bound(const struct sbdpd_emissions *e, bool lo)
{
	struct sbdpd_range channel = e->layout.channel[0].occupied;
	struct sbdpd_range place = lo ? sbdpd_range_around(0, LINE_PARTS * e->part_hz) :
					sbdpd_range_mirrored(channel);
	double unit = lo ? 1 : power_within(e, channel).likely;
	struct figure f = power_within(e, place);

	if (sbdpd_layout_channel_at(&e->layout, sbdpd_range_centre(place)) >= 0)
		return unseen;
	return (struct figure){ 0, f.likely / unit, f.high / unit };
}

/* The image's signal has the carriers' power, and the constant has power 1. */
static struct figure modulator(const struct sbdpd_emissions *e, bool lo)
{
	const struct sbdpd_match_sums *sums = &e->modulator[lo];
	double unit = lo ? e->captures / e->power : 1, size = cabs(sums->along) / sums->power;
	double error = (SIGMAS + 1) * sqrt(sums->variance) / sums->power;

	if (sums->power < 0.1 * (lo ? 1 : e->power / e->captures))
		return modulator_bound(e, lo);
	return (struct figure){ pow(fmax(size - error, 0), 2) * unit / RIPPLE, size * size * unit,
				pow(size + error, 2) * unit * RIPPLE };
}

static struct figure figure(const struct sbdpd_emissions *e, unsigned int which)
{
	switch (which) {
	case SBDPD_EMISSION_WORST:
		return worst(e);
	case SBDPD_EMISSION_ACLR_LOWER:
	case SBDPD_EMISSION_ACLR_UPPER:
		return aclr(e, which == SBDPD_EMISSION_ACLR_UPPER);
	case SBDPD_EMISSION_EVM:
		return evm(e);
	case SBDPD_EMISSION_IMAGE:
	case SBDPD_EMISSION_LO:
		return modulator(e, which == SBDPD_EMISSION_LO);
	default:
		return zone_error(e, which - SBDPD_EMISSION_IM1_UPPER + SBDPD_IM1_UPPER);
	}
}

double sbdpd_emissions_level_db(const struct sbdpd_emissions *e, unsigned int which,
				double *uncertainty_db)
{
	struct figure f = e->captures ? figure(e, which) : unseen;
	double apart_db = sbdpd_db(fmax(f.high / f.likely, f.likely / f.low));
	bool bound = apart_db > MAX_UNCERTAINTY_DB;

	if (uncertainty_db)
		*uncertainty_db = bound ? INFINITY : apart_db;
	return sbdpd_db(bound ? f.high : f.likely);
}

double sbdpd_emissions_shortfall_db(const struct sbdpd_emissions *e)
{
	return e->shortfall_db;
}

double sbdpd_emissions_channel(const struct sbdpd_emissions *e, size_t index, double *width_hz)
{
	if (index >= e->layout.channels)
		return NAN;
	if (width_hz)
		*width_hz = sbdpd_range_width(e->layout.channel[index].occupied);
	return sbdpd_range_centre(e->layout.channel[index].occupied);
}

void sbdpd_emissions_spectrum(const struct sbdpd_emissions *e, double *hz, double *density_dbc_hz,
			      size_t count)
{
	for (size_t point = 0; point < count; point++) {
		size_t first = point * e->parts / count, end = (point + 1) * e->parts / count;
		size_t n = first;
		double sum = 0;

		do
			sum += power_at(e, n);
		while (++n < end);
		hz[point] = e->low_hz + ((double)point + 0.5) / (double)count * (double)e->parts *
			    e->part_hz;
		density_dbc_hz[point] = sbdpd_db(sum / (double)(n - first) / e->part_hz);
	}
}

static bool is_exempt(const struct sbdpd_emissions *e, size_t n, struct sbdpd_range limit)
{
	for (const struct sbdpd_channel *c = e->layout.channel;
	     c < e->layout.channel + e->layout.channels; c++)
		if (limit.low_hz <= c->occupied.low_hz && limit.high_hz >= c->occupied.high_hz &&
		    sbdpd_range_holds(c->guarded, e->low_hz + ((double)n + 0.5) * e->part_hz))
			return true;
	return false;
}

enum side {
	LOW,
	LIKELY,
	HIGH,
};

/* Holds one side of the uncertainty against @limits, which cover @range, in @width_hz. */
static struct sbdpd_compliance judge_range(const struct sbdpd_emissions *e,
					   const struct sbdpd_limits *limits,
					   struct sbdpd_range range, double width_hz,
					   enum side side)
{
	double first = fmin(fmax(floor((range.low_hz - e->low_hz) / e->part_hz), 0),
			    (double)e->parts);
	double end = fmax(fmin(ceil((range.high_hz - e->low_hz) / e->part_hz), (double)e->parts),
			  first);
	size_t pooled = (size_t)(end - first) / JUDGED_PARTS + 1, count = 0;
	double share = spread(e, fmax(width_hz, e->part_hz)), far = far_noise(e);
	float power[JUDGED_PARTS + 1] = { 0 };
	struct sbdpd_parts parts = { .power = power, .may_hold_lines = side == HIGH };

	for (size_t n = (size_t)first; n < (size_t)end; n++) {
		struct figure f = figure_of(power_at(e, n), noise_at(e, n, far), share);

		count = (n - (size_t)first) / pooled + 1;
		if (e->part[n].carriers && !is_exempt(e, n, range) &&
		    (side != LIKELY || e->part[n].noise_seen))
			power[count - 1] += (float)(side == LOW ? f.low :
						    side == HIGH ? f.high : f.likely);
	}
	if (!count)
		return (struct sbdpd_compliance){ -INFINITY, INFINITY, .margin_db = INFINITY };
	parts.count = count;
	parts.width_hz = (double)(count * pooled) * e->part_hz;
	parts.centre_hz = e->low_hz + first * e->part_hz + parts.width_hz / 2;
	return sbdpd_limits_judge_parts(limits, &parts);
}

static struct sbdpd_compliance judge(const struct sbdpd_emissions *e,
				     const struct sbdpd_limits *limits, enum side side)
{
	struct sbdpd_range own = { limits->own_low_hz, limits->own_high_hz };
	struct sbdpd_limits one = *limits;
	struct sbdpd_compliance worst_of;

	one.count = 0;
	worst_of = judge_range(e, &one, own, sbdpd_range_width(own), side);
	one.own_high_hz = one.own_low_hz;
	for (one.count = 1; one.limit < limits->limit + limits->count; one.limit++) {
		struct sbdpd_range range = { one.limit->low_hz, one.limit->high_hz };
		struct sbdpd_compliance next = judge_range(e, &one, range, one.limit->bandwidth_hz,
							   side);

		next.desense_db = worst_of.desense_db;
		if (next.margin_db < worst_of.margin_db)
			worst_of = next;
	}
	return worst_of;
}

/* Whether a limit covers products that no slice showed. */
static bool has_blind_spot(const struct sbdpd_emissions *e, const struct sbdpd_limits *limits)
{
	struct sbdpd_range range[SBDPD_MAX_RANGES];
	unsigned int ranges = sbdpd_layout_ranges(&e->layout, true, range);

	for (size_t n = 0; n < e->parts; n++) {
		double hz = e->low_hz + ((double)n + 0.5) * e->part_hz;

		for (unsigned int r = 0; r < ranges && !e->part[n].carriers; r++)
			if (sbdpd_range_holds(range[r], hz) &&
			    isfinite(sbdpd_limits_room(limits, hz, e->part_hz, 0)))
				return true;
	}
	return false;
}

double sbdpd_emissions_likely_margin_db(const struct sbdpd_emissions *e,
					const struct sbdpd_limits *limits)
{
	return judge(e, limits, LIKELY).margin_db;
}

enum sbdpd_judgement sbdpd_emissions_judge(const struct sbdpd_emissions *e,
					   const struct sbdpd_limits *limits,
					   struct sbdpd_compliance *compliance)
{
	struct sbdpd_compliance high = judge(e, limits, HIGH);

	if (compliance)
		*compliance = high;
	if (high.margin_db >= 0 && e->captures && !has_blind_spot(e, limits))
		return SBDPD_LIMITS_MET;
	return judge(e, limits, LOW).margin_db < 0 ? SBDPD_LIMITS_BROKEN : SBDPD_LIMITS_UNPROVEN;
}
