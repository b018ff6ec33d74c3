// SPDX-License-Identifier: LGPL-2.1-or-later
/* Finds the two carriers in a composite stream's spectrum. */
#include <string.h>

#include "core/error.h"
#include "dsp/census.h"
#include "dsp/find.h"
#include "dsp/run.h"
#include "dsp/vector.h"

#define MAX_RUNS	64
/* A run with less than this share of the strongest one's power is no carrier. */
#define MIN_SHARE	1e-3
/* The occupied width leaves out this share of a carrier's power on each side. */
#define TAIL_SHARE	1e-3
#define NARROW_BINS	24
/* A tone has this share of its power within so many bins of its peak. */
#define TONE_SHARE	0.9
#define TONE_REACH_BINS	2

struct runs {
	struct sbdpd_run run[MAX_RUNS];
	size_t count;
};

static void drop(struct runs *runs, size_t index)
{
	runs->count--;
	memmove(&runs->run[index], &runs->run[index + 1],
		(runs->count - index) * sizeof(*runs->run));
}

static size_t weakest(const struct runs *runs)
{
	size_t index = 0;

	for (size_t n = 1; n < runs->count; n++)
		if (runs->run[n].power < runs->run[index].power)
			index = n;
	return index;
}

static double strongest_power(const struct runs *runs)
{
	double power = 0;

	for (size_t n = 0; n < runs->count; n++)
		power = fmax(power, runs->run[n].power);
	return power;
}

static void collect(const struct sbdpd_spectrum *spectrum, double threshold, struct runs *runs)
{
	struct sbdpd_run run = { 0 };

	runs->count = 0;
	while (sbdpd_run_next(spectrum, threshold, &run)) {
		if (runs->count == MAX_RUNS)
			drop(runs, weakest(runs));
		runs->run[runs->count++] = run;
	}
}

static size_t gap_after(const struct runs *runs, size_t index)
{
	return runs->run[index + 1].start - runs->run[index].end;
}

static void join(struct runs *runs, size_t index)
{
	runs->run[index].end = runs->run[index + 1].end;
	runs->run[index].power += runs->run[index + 1].power;
	drop(runs, index + 1);
}

static bool between_lines(const struct runs *runs, size_t index)
{
	return sbdpd_run_is_line(&runs->run[index]) && sbdpd_run_is_line(&runs->run[index + 1]);
}

/* The widest gap between the runs above @power. */
static double widest_gap(const struct runs *runs, double power)
{
	const struct sbdpd_run *last = NULL;
	double widest = 0;

	for (const struct sbdpd_run *run = runs->run; run < runs->run + runs->count; run++) {
		if (run->power < power)
			continue;
		if (last)
			widest = fmax(widest, (double)(run->start - last->end));
		last = run;
	}
	return widest;
}

/* A carrier that tones modulate is a comb of lines, much closer together than the carriers. */
static void join_combs(struct runs *runs, double power)
{
	double widest = widest_gap(runs, power);

	for (size_t first = 0; first + 1 < runs->count; first++) {
		size_t gaps = 0;

		while (first + gaps + 1 < runs->count && between_lines(runs, first + gaps) &&
		       (double)gap_after(runs, first + gaps) <= widest / 4)
			gaps++;
		if (gaps == 1 && ((double)gap_after(runs, first) > SBDPD_TWIN_SHARE * widest ||
				  fmin(runs->run[first].power, runs->run[first + 1].power) < power))
			continue;
		while (gaps--)
			join(runs, first);
	}
}

/* Closes the narrowest gap if it is at most @share of the runs beside it, and so a mere hole. */
static bool close_hole(struct runs *runs, double share)
{
	size_t best = 0, spans;

	for (size_t n = 1; n + 1 < runs->count; n++)
		if (gap_after(runs, n) < gap_after(runs, best))
			best = n;
	spans = sbdpd_run_span(&runs->run[best]) + sbdpd_run_span(&runs->run[best + 1]);
	if ((double)gap_after(runs, best) > share * (double)spans)
		return false;
	join(runs, best);
	return true;
}

static size_t count_above(const struct runs *runs, double power)
{
	size_t count = 0;

	for (size_t n = 0; n < runs->count; n++)
		count += runs->run[n].power > power;
	return count;
}

static bool is_leakage(const struct sbdpd_run *run, size_t bins, double strongest)
{
	return sbdpd_run_is_line(run) && run->start <= bins / 2 && run->end > bins / 2 &&
	       run->power < SBDPD_SPUR_SHARE * strongest;
}

/*
 * Thins the runs down to two, unless a third is too strong to be a spur. A line by itself needs
 * @line_share of the strongest run's power.
 */
static void thin(struct runs *runs, size_t bins, double line_share)
{
	double strongest = strongest_power(runs);

	for (size_t n = runs->count; n--;)
		if (runs->run[n].power < MIN_SHARE * strongest ||
		    is_leakage(&runs->run[n], bins, strongest))
			drop(runs, n);
	join_combs(runs, line_share * strongest);
	for (size_t n = runs->count; n--;)
		if (sbdpd_run_is_line(&runs->run[n]) && runs->run[n].power < line_share * strongest)
			drop(runs, n);
	while (runs->count > 2) {
		size_t weak = weakest(runs);
		bool spur = count_above(runs, runs->run[weak].power / SBDPD_SPUR_SHARE) >= 2;

		if (close_hole(runs, spur ? 0.1 : 0.5))
			continue;
		if (!spur)
			break;
		drop(runs, weak);
	}
}

/* The power of the run's strongest line, whose frequency goes to @line_hz. */
static double find_line(const struct sbdpd_spectrum *spectrum, const struct sbdpd_run *run,
			double *line_hz)
{
	double power = 0, moment = 0;
	size_t top = run->start;

	for (size_t bin = run->start; bin < run->end; bin++)
		if (sbdpd_spectrum_density(spectrum, bin) > sbdpd_spectrum_density(spectrum, top))
			top = bin;
	for (size_t bin = top < TONE_REACH_BINS ? 0 : top - TONE_REACH_BINS;
	     bin <= top + TONE_REACH_BINS; bin++) {
		double density = sbdpd_spectrum_density(spectrum, bin);

		power += density;
		moment += density * sbdpd_spectrum_frequency(spectrum, bin);
	}
	*line_hz = moment / power;
	return power;
}

static struct sbdpd_found measure(const struct sbdpd_spectrum *spectrum,
				  const struct sbdpd_run *run)
{
	double bin_hz = sbdpd_bin_hz(spectrum), below = 0, above = 0, line_hz, middle_hz;
	double grain_hz = fmax(pow(10, ceil(log10(bin_hz) - 0.5)), 1);
	size_t low = run->start, high = run->end - 1;
	struct sbdpd_found found = {
		.low_hz = sbdpd_spectrum_frequency(spectrum, low),
		.high_hz = sbdpd_spectrum_frequency(spectrum, high),
		.tone = find_line(spectrum, run, &line_hz) > TONE_SHARE * run->power,
	};

	while ((below += sbdpd_spectrum_density(spectrum, low)) < TAIL_SHARE * run->power)
		low++;
	while ((above += sbdpd_spectrum_density(spectrum, high)) < TAIL_SHARE * run->power)
		high--;
	middle_hz = sbdpd_spectrum_frequency(spectrum, low) + (double)(high - low) * bin_hz / 2;
	found.narrow = high - low < NARROW_BINS;
	found.width_hz = (double)(high - low + 1) * bin_hz;
	if (found.tone) {
		double fine_hz = fmax(grain_hz / 10, 1);

		found.offset_hz = round(line_hz / fine_hz) * fine_hz;
		found.width_hz += 2 * fabs(found.offset_hz - middle_hz);
	} else {
		found.offset_hz = round(middle_hz / grain_hz) * grain_hz;
	}
	found.width_hz = ceil(found.width_hz / grain_hz) * grain_hz;
	return found;
}

struct sbdpd_found sbdpd_find_within(const struct sbdpd_spectrum *spectrum, double low_hz,
				     double high_hz)
{
	double bins = (double)sbdpd_spectrum_bins(spectrum), bin_hz = sbdpd_bin_hz(spectrum);
	struct sbdpd_run run = {
		.start = (size_t)fmax(floor(low_hz / bin_hz + bins / 2), 0),
		.end = (size_t)fmin(ceil(high_hz / bin_hz + bins / 2) + 1, bins),
	};

	for (size_t bin = run.start; bin < run.end; bin++)
		run.power += sbdpd_spectrum_density(spectrum, bin);
	return run.power > 0 ? measure(spectrum, &run) : (struct sbdpd_found){ 0 };
}

int sbdpd_find_pair(const struct sbdpd_spectrum *spectrum, int gap_db, struct sbdpd_found found[2])
{
	/* A weak line is the second carrier only where nothing else can be. */
	static const double line_shares[] = { SBDPD_SPUR_SHARE, MIN_SHARE };
	size_t bins = sbdpd_spectrum_bins(spectrum), seen = 0;
	double peak = 0, lowest = INFINITY;
	struct runs runs;

	for (size_t bin = 0; bin < bins; bin++) {
		peak = fmax(peak, sbdpd_spectrum_density(spectrum, bin));
		lowest = fmin(lowest, sbdpd_spectrum_density(spectrum, bin));
	}
	if (!peak)
		return sbdpd_fail(ENODATA, "the stream is silent or too short");
	for (size_t pass = 0; pass < 2; pass++) {
		/* Carriers that lie close together part only at a higher threshold. */
		for (int depth_db = 45; depth_db >= gap_db; depth_db -= 3) {
			double threshold = peak * sbdpd_from_db(-depth_db);

			if (threshold < 10 * lowest)
				continue;
			collect(spectrum, threshold, &runs);
			thin(&runs, bins, line_shares[pass]);
			seen = seen ?: runs.count;
			if (runs.count != 2)
				continue;
			for (unsigned int c = 0; c < 2; c++)
				found[c] = measure(spectrum, &runs.run[!c]);
			return 0;
		}
	}
	if (seen > 2)
		return sbdpd_fail(ENODATA, "the spectrum shows three or more carriers, not two");
	return sbdpd_fail(ENODATA, "the spectrum does not show two separate carriers");
}

int sbdpd_spectrum_find_carriers(const struct sbdpd_spectrum *spectrum, double offset_hz[2],
				 double width_hz[2])
{
	struct sbdpd_found found[2] = { 0 };
	int err = sbdpd_find_pair(spectrum, SBDPD_GAP_DB, found);

	for (unsigned int c = 0; c < 2 && !err; c++) {
		offset_hz[c] = found[c].offset_hz;
		width_hz[c] = found[c].width_hz;
	}
	return err ?: sbdpd_census(spectrum, offset_hz, width_hz, 0, 0);
}
