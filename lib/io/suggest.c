// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>

#include "core/error.h"
#include "core/rate.h"
#include "dsp/census.h"
#include "dsp/find.h"
#include "dsp/run.h"
#include "io/number.h"
#include "io/suggest.h"

#define OCCUPIED_SHARE	0.998
#define COARSE_BINS	16384
#define FINE_BINS	262144
/* The widest gap that a missing line leaves in a comb whose lines run together. */
#define MISSING_LINE_BINS 20
/* A composite stream's carriers are recovered at this much above their width, or more. */
#define ROOM_FOR_SKIRTS	1.6
/* Tones lie far apart for their width, so at a higher rate a short filter parts them. */
#define ROOM_FOR_TONES	6
/* The engine's longest filter cannot part carriers closer than this share of their rate. */
#define MIN_SPACING	(1.0 / 16)
/* A wider tone would only let more noise into its sub-bands. */
#define MAX_TONE_HZ	100e3
/* The window adds little to the width of what spans so many bins. */
#define RESOLVED_BINS	256
#define MAX_CARRIERS	32
#define LOW_ORDERS	((1U << SBDPD_IM7_UPPER) - 1)

static const char *name(const struct sbdpd_feed *feed)
{
	return sbdpd_reader_name(feed->reader);
}

static struct sbdpd_number_text mhz(double hz)
{
	return sbdpd_number_format(hz / 1e6);
}

static double spacing(const struct sbdpd_plan *plan)
{
	return fabs((double)plan->offset_hz[0] - plan->offset_hz[1]);
}

/* The spurs within reach depend on no rate but the DAC's, and the others may still be open. */
static uint32_t spurs_of(struct sbdpd_plan plan)
{
	plan.carrier_rate_hz = plan.dac_rate_hz;
	for (unsigned int pair = 0; pair < SBDPD_BANDS / 2; pair++)
		plan.oversampling[pair] = 1;
	return plan.dac_rate_hz ? sbdpd_plan_bands(&plan) : 0;
}

static bool within_reach(const struct sbdpd_plan *plan, uint32_t mask)
{
	for (unsigned int c = 0; c < 2; c++)
		if (2 * fabs((double)plan->offset_hz[c]) + plan->width_hz[c] > plan->dac_rate_hz)
			return false;
	return !(mask & ~spurs_of(*plan));
}

/*
 * A tone has no width of its own, and a narrow sub-band needs long captures. So it gets a
 * quarter of the room beside it, as far as its products then stay within the DAC's reach.
 */
static void widen_tones(struct sbdpd_plan *plan, const bool tone[2], double rate_hz)
{
	double room_hz = sbdpd_plan_carriers(plan) == 1 ? rate_hz :
			 spacing(plan) - fmax(tone[0] ? 0 : plan->width_hz[0],
					      tone[1] ? 0 : plan->width_hz[1]) / 2;
	uint32_t wanted_hz = (uint32_t)fmax(fmin(fmin(room_hz, rate_hz) / 4, MAX_TONE_HZ), 0);
	uint32_t reach = spurs_of(*plan) & LOW_ORDERS;

	for (; wanted_hz; wanted_hz /= 2) {
		struct sbdpd_plan wider = *plan;

		for (unsigned int c = 0; c < 2; c++)
			if (tone[c] && wider.width_hz[c] < wanted_hz)
				wider.width_hz[c] = wanted_hz;
		if (within_reach(&wider, reach)) {
			*plan = wider;
			return;
		}
	}
}

/* The narrowest range about 0 Hz that holds all but a trace of the power, in whole bins. */
static int measure_width(struct sbdpd_feed *feed, unsigned int c, uint32_t *width_hz, bool *tone)
{
	struct sbdpd_spectrum *spectrum = sbdpd_feed_peek(feed, COARSE_BINS, 8);
	double rate_hz = feed->rate_hz, low = 0, high = rate_hz, total, grain_hz;

	if (!spectrum)
		return -errno;
	total = sbdpd_spectrum_power(spectrum, 0, rate_hz);
	grain_hz = pow(10, ceil(log10(rate_hz / 2000)));
	while (high - low > grain_hz / 16) {
		double middle = (low + high) / 2;

		if (sbdpd_spectrum_power(spectrum, 0, middle) < OCCUPIED_SHARE * total)
			low = middle;
		else
			high = middle;
	}
	*tone = sbdpd_find_within(spectrum, -rate_hz / 2, rate_hz / 2).tone;
	sbdpd_spectrum_free(spectrum);
	if (!total)
		return sbdpd_fail(ENODATA,
				  "%s: it is silent or too short to show a width; give --bw%u",
				  name(feed), c + 1);
	*width_hz = (uint32_t)fmin(ceil(high / grain_hz) * grain_hz, 0.95 * rate_hz);
	return 0;
}

int sbdpd_suggest_for_carriers(struct sbdpd_feed feed[2], struct sbdpd_plan *plan)
{
	bool tone[2] = { false, false };
	unsigned int last = sbdpd_plan_carriers(plan) - 1;
	uint32_t native[2];

	for (unsigned int c = 0; c <= last; c++) {
		native[c] = sbdpd_rate_ratio(plan->dac_rate_hz, feed[c].rate_hz);
		if (plan->dac_rate_hz && !native[c])
			return sbdpd_fail(EINVAL,
					  "%s: its rate, %s MHz, does not divide the DAC's %s MHz; resample it or change the DAC rate",
					  name(&feed[c]), mhz(feed[c].rate_hz).text,
					  mhz(plan->dac_rate_hz).text);
		if (!plan->width_hz[c] && measure_width(&feed[c], c, &plan->width_hz[c], &tone[c]))
			return -errno;
	}
	widen_tones(plan, tone, fmin(feed[0].rate_hz, feed[last].rate_hz));
	if (plan->carrier_rate_hz || !plan->dac_rate_hz)
		return 0;
	for (unsigned int ratio = SBDPD_MAX_RATIO; ratio; ratio--) {
		if (native[0] % ratio || native[last] % ratio)
			continue;
		plan->carrier_rate_hz = plan->dac_rate_hz / ratio;
		if (fmax(plan->width_hz[0], plan->width_hz[1]) <= 0.95 * plan->carrier_rate_hz)
			break;
	}
	return 0;
}

/* The spectra of a composite stream. @fine is made only for what @coarse cannot resolve. */
struct views {
	struct sbdpd_spectrum *coarse;
	struct sbdpd_spectrum *fine;
	const struct sbdpd_spectrum *showed_pair;
};

static bool look(struct sbdpd_feed *feed, struct views *views)
{
	views->coarse = views->coarse ?: sbdpd_feed_peek(feed, COARSE_BINS, 8);
	return views->coarse;
}

static bool zoom(struct sbdpd_feed *feed, struct views *views)
{
	views->fine = views->fine ?: sbdpd_feed_peek(feed, FINE_BINS, 2);
	return views->fine;
}

static int locate(struct sbdpd_feed *feed, struct views *views, struct sbdpd_found found[2])
{
	int err;

	if (!look(feed, views))
		return -errno;
	err = sbdpd_find_pair(views->coarse, SBDPD_GAP_DB, found);
	views->showed_pair = views->coarse;
	if (!err && !found[0].narrow && !found[1].narrow)
		return 0;
	if (!zoom(feed, views))
		return -errno;
	if (err) {
		views->showed_pair = views->fine;
		return sbdpd_find_pair(views->fine, SBDPD_ROUGH_GAP_DB, found);
	}
	for (unsigned int c = 0; c < 2; c++)
		if (found[c].narrow)
			found[c] = sbdpd_find_within(views->fine, found[c].low_hz,
						     found[c].high_hz);
	return 0;
}

/*
 * A carrier whose width was given may have gaps in it. What looks like a gap in another may be
 * a missing line of a comb, which only the fine spectrum shows.
 */
static int check_alone(struct sbdpd_feed *feed, struct views *views, const struct sbdpd_plan *plan,
		       unsigned int measured)
{
	const double offset_hz[2] = { plan->offset_hz[0], plan->offset_hz[1] };
	const double width_hz[2] = { plan->width_hz[0], plan->width_hz[1] };

	if (!views->fine && !sbdpd_census(views->coarse, offset_hz, width_hz, measured, 0))
		return 0;
	if (sbdpd_census(views->coarse, offset_hz, width_hz, 0, 0) || !zoom(feed, views))
		return -errno;
	return sbdpd_census(views->fine, offset_hz, width_hz, measured, MISSING_LINE_BINS);
}

static int find_pair(struct sbdpd_feed *feed, struct views *views, struct sbdpd_plan *plan,
		     bool tone[2])
{
	bool placed = plan->offset_hz[0] || plan->offset_hz[1];
	bool swapped = plan->offset_hz[1] > plan->offset_hz[0];
	unsigned int measured = 0;
	struct sbdpd_found found[2] = { 0 };
	int err = locate(feed, views, found);

	for (unsigned int c = 0; c < 2 && !err; c++) {
		if (!placed)
			plan->offset_hz[c] = (int32_t)found[c].offset_hz;
		if (plan->width_hz[c])
			continue;
		plan->width_hz[c] = (uint32_t)found[c ^ swapped].width_hz;
		tone[c] = found[c ^ swapped].tone;
		measured |= 1U << c;
	}
	if (!err) {
		widen_tones(plan, tone, feed->rate_hz);
		err = check_alone(feed, views, plan, measured);
	}
	if (err != -ENODATA)
		return err;
	return sbdpd_fail(ENODATA, "%s: %s; to take it as two, give --f1, --f2, --bw1 and --bw2",
			  name(feed), sbdpd_last_error());
}

static uint32_t lowest_rate(const struct sbdpd_plan *plan, double least_hz)
{
	return plan->dac_rate_hz / sbdpd_rate_divisor(plan->dac_rate_hz, least_hz,
						      plan->dac_rate_hz, SBDPD_MAX_RATIO, true);
}

static int suggest_pair(struct sbdpd_feed *feed, struct views *views, struct sbdpd_plan *plan)
{
	bool known = plan->width_hz[0] && plan->width_hz[1] &&
		     (plan->offset_hz[0] || plan->offset_hz[1]);
	bool tone[2] = { false, false };
	double least_hz = 0;
	int err;

	err = known ? 0 : find_pair(feed, views, plan, tone);
	if (err || plan->carrier_rate_hz)
		return err;
	for (unsigned int c = 0; c < 2; c++)
		least_hz = fmax(least_hz, (tone[c] ? ROOM_FOR_TONES : ROOM_FOR_SKIRTS) *
					  plan->width_hz[c]);
	plan->carrier_rate_hz = lowest_rate(plan, least_hz);
	if (!known && spacing(plan) < MIN_SPACING * plan->carrier_rate_hz)
		return sbdpd_fail(EINVAL,
				  "%s: its carriers, %.0f Hz apart, are too close to be parted at %s MS/s; lower its rate, or give them as --cc1 and --cc2",
				  name(feed), spacing(plan), mhz(feed->rate_hz).text);
	return 0;
}

/* Gives the plan what it lacks of one carrier that reaches over the skirts of all. */
static int find_span(struct sbdpd_feed *feed, struct views *views, struct sbdpd_plan *plan,
		     bool placed)
{
	const struct sbdpd_spectrum *view;
	double centre_hz, width_hz, grain_hz;
	bool tone[2] = { false, false };
	struct sbdpd_found all;

	if (!look(feed, views))
		return -errno;
	view = views->coarse;
	if (sbdpd_find_all(view, &all, 1) < 0)
		return sbdpd_fail(ENODATA, "%s: %s; give its plan", name(feed), sbdpd_last_error());
	if (all.high_hz - all.low_hz < RESOLVED_BINS * sbdpd_bin_hz(view)) {
		if (!zoom(feed, views))
			return -errno;
		if (sbdpd_find_all(views->fine, &all, 1) > 0)
			view = views->fine;
	}
	grain_hz = sbdpd_find_grain(view);
	centre_hz = placed ? plan->offset_hz[0] : all.tone ? all.offset_hz :
		    round((all.low_hz + all.high_hz) / 2 / grain_hz) * grain_hz;
	plan->offset_hz[0] = (int32_t)centre_hz;
	if (plan->width_hz[0])
		return 0;
	width_hz = 2 * fmax(all.high_hz - centre_hz, centre_hz - all.low_hz) + sbdpd_bin_hz(view);
	width_hz = fmin(ceil(width_hz / grain_hz) * grain_hz, 0.95 * plan->dac_rate_hz);
	plan->width_hz[0] = (uint32_t)fmax(fmin(width_hz, plan->dac_rate_hz - 2 * fabs(centre_hz)),
					   1);
	tone[0] = all.tone;
	widen_tones(plan, tone, feed->rate_hz / ROOM_FOR_TONES);
	return 0;
}

static int suggest_wide(struct sbdpd_feed *feed, struct views *views, struct sbdpd_plan *plan)
{
	bool placed = plan->input == SBDPD_INPUT_WIDE;
	int err = 0;

	plan->input = SBDPD_INPUT_WIDE;
	if (!placed || !plan->width_hz[0])
		err = find_span(feed, views, plan, placed);
	if (!err && !plan->carrier_rate_hz)
		plan->carrier_rate_hz = lowest_rate(plan, ROOM_FOR_SKIRTS * plan->width_hz[0]);
	return err;
}

/* The search for a pair takes a null for the gap if there is no other, and closes shallow gaps. */
static bool is_just_two(const struct sbdpd_spectrum *view, const struct sbdpd_plan *pair)
{
	struct sbdpd_found found[MAX_CARRIERS];
	int count = sbdpd_find_all(view, found, MAX_CARRIERS), parts = 0;

	for (int n = 0; n < count; n++)
		for (unsigned int c = 0; c < 2 && !found[n].narrow; c++)
			parts += fabs(found[n].offset_hz - pair->offset_hz[c]) <
				 pair->width_hz[c] / 2.0;
	return count >= 2 && parts <= 2;
}

static int suggest_any(struct sbdpd_feed *feed, struct views *views, struct sbdpd_plan *plan)
{
	struct sbdpd_plan pair = *plan;
	int err = suggest_pair(feed, views, &pair);

	if (err && (!views->showed_pair || err == -ENOMEM))
		return err;
	if (err || !is_just_two(views->showed_pair, &pair))
		return suggest_wide(feed, views, plan);
	*plan = pair;
	return 0;
}

int sbdpd_suggest_for_composite(struct sbdpd_feed *feed, struct sbdpd_plan *plan, bool any)
{
	struct views views = { 0 };
	int err;

	if (!plan->dac_rate_hz)
		plan->dac_rate_hz = (uint32_t)round(feed->rate_hz);
	if (plan->input == SBDPD_INPUT_WIDE)
		err = suggest_wide(feed, &views, plan);
	else if (any && !plan->offset_hz[0] && !plan->offset_hz[1] && !plan->width_hz[1])
		err = suggest_any(feed, &views, plan);
	else
		err = suggest_pair(feed, &views, plan);
	sbdpd_spectrum_free(views.coarse);
	sbdpd_spectrum_free(views.fine);
	return err;
}
