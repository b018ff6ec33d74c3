// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>

#include "learn/tally.h"

/* A drive with fewer independent instants than this is also judged by its neighbours. */
#define FEW		4
/* Near saturation, what is left of a spur can rise this much from one drive to the next. */
#define STEEPEST_RISE	10
/* And spikes in the part that was not seen can move its mean by this share of it. */
#define UNSEEN_SPIKES	0.25
/* Captures overlap, so not even many have surely seen all of a recording. */
#define MAX_COVERAGE	0.9

static void add_strata(struct sbdpd_tally *tally, struct sbdpd_error_signal *s, double tilt)
{
	const struct sbdpd_baseband *ref = s->reference;
	struct sbdpd_columns *c = &s->columns;
	float flat = c->window[c->count / 2], scale = (float)(ref->near_scale * ref->far_scale);
	double period_s = 1 / s->rate_hz;

	sbdpd_columns_to_time(c, s->scratch);
	for (size_t n = 0; n < c->count; n++) {
		size_t at = c->first + n;
		struct sbdpd_stratum *stratum;
		double power;

		if (c->window[n] < flat)
			continue;
		stratum = &tally->stratum[sbdpd_drive(scale * ref->a[at] * ref->b[at])];
		power = sbdpd_norm(c->time[n] / flat) / tilt;
		stratum->seconds += period_s;
		stratum->sum += power * period_s;
		stratum->squares += power * power * period_s;
	}
}

void sbdpd_tally_add(struct sbdpd_tally *tally, struct sbdpd_error_signal *s,
		     const struct sbdpd_powers *powers, const double complex *change)
{
	double tilt = powers->carriers / powers->sent;
	struct sbdpd_columns *c = &s->columns;

	if (!tally->captures++)
		tally->parts = (size_t)fmin(ceil((double)c->bins / 4), SBDPD_MAX_PARTS);
	tally->carriers += powers->sent;
	tally->noise += powers->noise / tilt;
	tally->inverse_gain += pow(cabs(s->response.gain), -2) / tilt;
	tally->clipped += s->clipped;
	tally->cancelled = s->on && !change;
	tally->centre_hz = s->centre_hz;
	tally->width_hz = s->width_hz;
	tally->carriers_dbfs = sbdpd_db(s->reference->stats.active_power);

	memcpy(s->scratch, s->e, c->bins * sizeof(*s->e));
	if (change)
		sbdpd_columns_add(c, change, s->scratch);
	for (size_t k = 0; k < c->bins; k++) {
		/* A bin that straddles two parts is shared, or flat noise would look rippled. */
		double from = (double)k * (double)tally->parts / (double)c->bins;
		double over = from + (double)tally->parts / (double)c->bins - floor(from) - 1;
		double power = sbdpd_norm(s->scratch[k]) / tilt;
		double spilt = fmax(over, 0) * (double)c->bins / (double)tally->parts * power;
		size_t part = (size_t)from;

		tally->part[part] += power - spilt;
		tally->part[part + (part + 1 < tally->parts)] += spilt;
	}
	add_strata(tally, s, tilt);
}

void sbdpd_tally_noise(struct sbdpd_tally *tally, const struct sbdpd_error_signal *s,
		       double power_gain, double seconds)
{
	const struct sbdpd_carrier_stats *stats = &s->reference->stats;
	double power = s->raw_power / power_gain;

	*tally = (struct sbdpd_tally){
		.captures = 1,
		.carriers = stats->power[0] + stats->power[1],
		.noise = power,
		.inverse_gain = 1 / power_gain,
		.centre_hz = s->centre_hz,
		.width_hz = s->width_hz,
		.carriers_dbfs = sbdpd_db(stats->active_power),
		.stratum[SBDPD_DRIVES - 1] = { seconds, power * seconds,
					       2 * power * power * seconds },
		.parts = 1,
		.part = { power },
	};
}

static void pool(struct sbdpd_stratum *to, const struct sbdpd_stratum *from, double growth)
{
	to->seconds += from->seconds;
	to->sum += growth * from->sum;
	to->squares += growth * growth * from->squares;
}

/*
 * What was seen at drive @k, with as many neighbours as it takes to have @least_s. A spur's power
 * grows at least as the drive cubed, so those from below are raised by that.
 */
static struct sbdpd_stratum seen_near(const struct sbdpd_tally *tally, int k, double least_s,
				      double noise)
{
	struct sbdpd_stratum seen = tally->stratum[k];

	for (int away = 1; away < SBDPD_DRIVES && seen.seconds < least_s; away++) {
		const struct sbdpd_stratum *below = k >= away ? &tally->stratum[k - away] : NULL;

		if (k + away < SBDPD_DRIVES)
			pool(&seen, &tally->stratum[k + away], 1);
		if (below && below->sum)
			pool(&seen, below, 1 + (exp2(3.0 * away / SBDPD_DRIVES_PER_OCTAVE) - 1) *
						fmax(1 - noise * below->seconds / below->sum, 0));
	}
	return seen;
}

static double variance_of(const struct sbdpd_stratum *s, double independent_hz)
{
	double mean = s->sum / s->seconds;

	return fmax(s->squares / s->seconds - mean * mean, 0) /
	       fmax(s->seconds * independent_hz, 1);
}

double sbdpd_tally_mean(const struct sbdpd_tally *tally, const struct sbdpd_census *census,
			double independent_hz, double *variance)
{
	double noise = tally->noise / tally->captures, whole_s = 0, mean = 0, seen = 0;
	struct sbdpd_stratum all = { 0 };
	int top = 0;

	for (int k = 0; k < SBDPD_DRIVES; k++) {
		pool(&all, &tally->stratum[k], 1);
		top = tally->stratum[k].seconds ? k : top;
		whole_s += census->seconds[k];
	}
	*variance = all.seconds ? variance_of(&all, independent_hz) : 0;
	if (!whole_s || !all.seconds)
		return all.sum / (all.seconds ?: 1);

	*variance = noise * noise / (all.seconds * tally->width_hz);
	for (int k = 0; k < SBDPD_DRIVES; k++) {
		const struct sbdpd_stratum *own = &tally->stratum[k];
		double share = census->seconds[k] / whole_s, coverage, guess, unseen;
		struct sbdpd_stratum near;

		if (!share)
			continue;
		coverage = fmin(own->seconds / census->seconds[k], 1);
		near = seen_near(tally, k, fmin(FEW / independent_hz, all.seconds / 2), noise);
		guess = near.sum / near.seconds;
		mean += share * (coverage * own->sum / (own->seconds ?: 1) +
				 (1 - coverage) * guess);
		unseen = coverage ? 0 : guess;
		if (tally->cancelled && k > top)
			unseen *= pow(STEEPEST_RISE, fmin(k - top, 3));
		seen += share * coverage;
		*variance += share * share * (1 - fmin(coverage, MAX_COVERAGE)) *
			     (variance_of(&near, independent_hz) + unseen * unseen);
	}
	if (tally->cancelled)
		*variance += pow(UNSEEN_SPIKES * (1 - seen) * fmax(mean - noise, 0), 2);
	return mean;
}
