// SPDX-License-Identifier: LGPL-2.1-or-later
#include "learn/loop.h"
#include "learn/sample.h"

/* A level takes this many captures, unless they cover the signal; and more while it is unsure. */
#define FEW_CAPTURES	3
/* What is left of a cancelled spur comes in rare spikes, which a few captures can miss. */
#define SPIKY_CAPTURES	6
#define MANY_CAPTURES	12
#define SURE_DB		0.7
/* What is left of a pilot that was this much stronger than the next would count as spur. */
#define LOUD_PILOT_DB	15

int sbdpd_sample_begin(struct sbdpd_bands *bands, unsigned int band)
{
	int result;

	do
		result = sbdpd_loop_begin(bands, band);
	while (result > 0 && !sbdpd_probe_gives_up(&bands->probe));
	for (unsigned int c = 0; c < 2 && !(bands->correction.mask & ((1U << SBDPD_IM1) - 1)); c++)
		bands->correction.peak[c] = sbdpd_peak_for(&bands->probe.stats, c);
	return result;
}

/* Adds a capture to @tally, and reports that. Returns an &enum sbdpd_trouble or an error. */
static int add_capture(struct sbdpd_bands *bands, unsigned int band, struct sbdpd_tally *tally,
		       bool may_skip)
{
	const struct sbdpd_probe_band *known = &bands->probe.band[band];
	double pilot_dbc = known->pilot_dbc;
	struct sbdpd_visit visit;
	int result = sbdpd_loop_observe(bands, band, SBDPD_TO_REPORT, &visit);

	if (!result && !(may_skip && pilot_dbc > known->pilot_dbc + LOUD_PILOT_DB)) {
		sbdpd_tally_add(tally, &visit.signal, &visit.powers, NULL);
		bands->state[band]->after = *tally;
		sbdpd_bands_read(bands, band);
	}
	sbdpd_visit_release(&visit);
	return result;
}

/* The nth of a recording's @stretches to look at, so that the first few lie far apart. */
static size_t spread(unsigned int n, size_t stretches)
{
	double place = 0;

	if (stretches <= MANY_CAPTURES)
		return n;
	for (int bit = 0; n >> bit; bit++)
		place += ldexp(n >> bit & 1, -bit - 1);
	return (size_t)(place * (double)stretches);
}

bool sbdpd_is_long_recording(const struct sbdpd_bands *bands)
{
	return sbdpd_probe_stretches(&bands->probe) > FEW_CAPTURES;
}

bool sbdpd_level_is_sure(const struct sbdpd_band_state *state)
{
	return state->reading[1].sampling_db <= SURE_DB;
}

int sbdpd_sample_level(struct sbdpd_bands *bands, unsigned int band, bool afresh)
{
	struct sbdpd_band_state *state = bands->state[band];
	struct sbdpd_probe *probe = &bands->probe;
	size_t stretches = sbdpd_probe_stretches(probe);
	struct sbdpd_tally tally = afresh ? (struct sbdpd_tally){ 0 } : state->after;
	bool first = true;

	while (tally.captures < fmin(stretches ?: MANY_CAPTURES, MANY_CAPTURES)) {
		bool spiky = stretches && tally.cancelled;
		int result;

		if (tally.captures >= (spiky ? SPIKY_CAPTURES : FEW_CAPTURES) &&
		    sbdpd_level_is_sure(state))
			break;
		sbdpd_probe_aim(probe, spread(tally.captures, stretches) + probe->misses / 3);
		result = add_capture(bands, band, &tally, first);
		if (result == SBDPD_TROUBLE_BELOW_NOISE)
			break;
		if (result < 0 || (result && sbdpd_probe_gives_up(probe)))
			return result;
		first &= result != 0;
	}
	return 0;
}
