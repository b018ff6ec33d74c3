// SPDX-License-Identifier: LGPL-2.1-or-later
/* Finds the carriers in a spectrum. */
#include <string.h>

#include "core/error.h"
#include "dsp/census.h"
#include "dsp/emissions.h"
#include "dsp/find.h"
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
/* A gap of less than this share of the runs beside it is a null within one carrier. */
#define NULL_SHARE	0.02
/* Only what lies so far below the weaker of them counts towards that. */
#define RIPPLE_DEPTH	4
/* A skirt ends this far below its carrier's mean density, or so far above the lowest of all. */
#define SKIRT_DEPTH	1e5
#define ABOVE_FLOOR	10
/* Nor does it reach further than this share of the occupied width. */
#define SKIRT_REACH	0.5

static void drop(struct sbdpd_runs *runs, size_t index)
{
	runs->count--;
	memmove(&runs->run[index], &runs->run[index + 1],
		(runs->count - index) * sizeof(*runs->run));
}

static size_t weakest(const struct sbdpd_runs *runs)
{
	size_t index = 0;

	for (size_t n = 1; n < runs->count; n++)
		if (runs->run[n].power < runs->run[index].power)
			index = n;
	return index;
}

static double strongest_power(const struct sbdpd_runs *runs)
{
	double power = 0;

	for (size_t n = 0; n < runs->count; n++)
		power = fmax(power, runs->run[n].power);
	return power;
}

static void collect(const struct sbdpd_spectrum *spectrum, double threshold,
		    struct sbdpd_runs *runs)
{
	struct sbdpd_run run = { 0 };

	runs->count = 0;
	while (sbdpd_run_next(spectrum, threshold, &run)) {
		if (runs->count == MAX_RUNS)
			drop(runs, weakest(runs));
		runs->run[runs->count++] = run;
	}
}

static size_t gap_after(const struct sbdpd_runs *runs, size_t index)
{
	return runs->run[index + 1].start - runs->run[index].end;
}

static void join(struct sbdpd_runs *runs, size_t index)
{
	runs->run[index].end = runs->run[index + 1].end;
	runs->run[index].power += runs->run[index + 1].power;
	drop(runs, index + 1);
}

static bool between_lines(const struct sbdpd_runs *runs, size_t index)
{
	return sbdpd_run_is_line(&runs->run[index]) && sbdpd_run_is_line(&runs->run[index + 1]);
}

/* The widest gap between the runs above @power. */
static double widest_gap(const struct sbdpd_runs *runs, double power)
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
static void join_combs(struct sbdpd_runs *runs, double power)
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
static bool close_hole(struct sbdpd_runs *runs, double share)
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

static size_t count_above(const struct sbdpd_runs *runs, double power)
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
static void thin(struct sbdpd_runs *runs, size_t bins, double line_share)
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

double sbdpd_find_grain(const struct sbdpd_spectrum *spectrum)
{
	return fmax(pow(10, ceil(log10(sbdpd_bin_hz(spectrum)) - 0.5)), 1);
}

/* Leaves out the tails, but still has all the power. */
static struct sbdpd_run occupied(const struct sbdpd_spectrum *spectrum, struct sbdpd_run run)
{
	double below = 0, above = 0;

	while ((below += sbdpd_spectrum_density(spectrum, run.start)) < TAIL_SHARE * run.power)
		run.start++;
	while ((above += sbdpd_spectrum_density(spectrum, run.end - 1)) < TAIL_SHARE * run.power)
		run.end--;
	return run;
}

static struct sbdpd_found measure(const struct sbdpd_spectrum *spectrum,
				  const struct sbdpd_run *run)
{
	double bin_hz = sbdpd_bin_hz(spectrum), line_hz, middle_hz;
	double grain_hz = sbdpd_find_grain(spectrum);
	struct sbdpd_run most = occupied(spectrum, *run);
	size_t low = most.start, high = most.end - 1;
	struct sbdpd_found found = {
		.low_hz = sbdpd_spectrum_frequency(spectrum, run->start),
		.high_hz = sbdpd_spectrum_frequency(spectrum, run->end - 1),
		.tone = find_line(spectrum, run, &line_hz) > TONE_SHARE * run->power,
	};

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

static struct sbdpd_run run_of(const struct sbdpd_spectrum *spectrum, size_t start, size_t end)
{
	struct sbdpd_run run = { start, end, 0 };

	for (size_t bin = start; bin < end; bin++)
		run.power += sbdpd_spectrum_density(spectrum, bin);
	return run;
}

static double lowest_density(const struct sbdpd_spectrum *spectrum)
{
	double lowest = INFINITY;

	for (size_t bin = 0; bin < sbdpd_spectrum_bins(spectrum); bin++)
		lowest = fmin(lowest, sbdpd_spectrum_density(spectrum, bin));
	return lowest;
}

struct sbdpd_found sbdpd_find_within(const struct sbdpd_spectrum *spectrum, double low_hz,
				     double high_hz)
{
	double bins = (double)sbdpd_spectrum_bins(spectrum), bin_hz = sbdpd_bin_hz(spectrum);
	struct sbdpd_run run = run_of(spectrum, (size_t)fmax(floor(low_hz / bin_hz + bins / 2), 0),
				      (size_t)fmin(ceil(high_hz / bin_hz + bins / 2) + 1, bins));

	return run.power > 0 ? measure(spectrum, &run) : (struct sbdpd_found){ 0 };
}

int sbdpd_find_pair(const struct sbdpd_spectrum *spectrum, int gap_db, struct sbdpd_found found[2])
{
	/* A weak line is the second carrier only where nothing else can be. */
	static const double line_shares[] = { SBDPD_SPUR_SHARE, MIN_SHARE };
	size_t bins = sbdpd_spectrum_bins(spectrum), seen = 0;
	double peak = 0, lowest = lowest_density(spectrum);
	struct sbdpd_runs runs;

	for (size_t bin = 0; bin < bins; bin++)
		peak = fmax(peak, sbdpd_spectrum_density(spectrum, bin));
	if (!peak)
		return sbdpd_fail(ENODATA, "the stream is silent or too short");
	for (size_t pass = 0; pass < 2; pass++) {
		/* Carriers that lie close together part only at a higher threshold. */
		for (int depth_db = 45; depth_db >= gap_db; depth_db -= 3) {
			double threshold = peak * sbdpd_from_db(-depth_db);

			if (threshold < ABOVE_FLOOR * lowest)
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

static double mean_density(const struct sbdpd_run *run)
{
	return run->power / (double)sbdpd_run_span(run);
}

static bool is_hole(const struct sbdpd_spectrum *spectrum, const struct sbdpd_runs *runs,
		    size_t index)
{
	const struct sbdpd_run *lower = &runs->run[index], *upper = lower + 1;
	double level = fmin(mean_density(lower), mean_density(upper)) / RIPPLE_DEPTH, quiet = 0;

	for (size_t bin = lower->end; bin < upper->start; bin++)
		quiet += sbdpd_spectrum_density(spectrum, bin) < level;
	return quiet < NULL_SHARE * (double)(sbdpd_run_span(lower) + sbdpd_run_span(upper));
}

/* A sidelobe is weak, narrow and close, and the other side has as much in the same place. */
static bool is_sidelobe(const struct sbdpd_spectrum *spectrum, const struct sbdpd_run *lobe,
			const struct sbdpd_run *main, size_t gap)
{
	size_t mirror = main->start + main->end, span = sbdpd_run_span(lobe);
	struct sbdpd_run twin = run_of(spectrum, mirror < lobe->end ? 0 : mirror - lobe->end,
				       mirror < lobe->start ? 0 : mirror - lobe->start);

	return lobe->power < SBDPD_SIDEBAND_SHARE * main->power && gap < sbdpd_run_span(main) &&
	       4 * span < 3 * sbdpd_run_span(main) &&
	       lobe->power < SBDPD_SIDEBAND_BALANCE * twin.power;
}

static void join_sidelobes(const struct sbdpd_spectrum *spectrum, struct sbdpd_runs *runs)
{
	for (size_t n = 0; n < runs->count; n++) {
		struct sbdpd_run main = runs->run[n];

		while (n && is_sidelobe(spectrum, &runs->run[n - 1], &main, gap_after(runs, n - 1)))
			join(runs, --n);
		while (n + 1 < runs->count &&
		       is_sidelobe(spectrum, &runs->run[n + 1], &main, gap_after(runs, n)))
			join(runs, n);
	}
}

/* Leaves one run for each carrier. Too many to list, or none that stands out, count as one. */
static void gather(const struct sbdpd_spectrum *spectrum, struct sbdpd_runs *runs, double total)
{
	size_t bins = sbdpd_spectrum_bins(spectrum);

	if (!runs->count || runs->count == SBDPD_MAX_RUNS) {
		runs->run[0] = occupied(spectrum, run_of(spectrum, 0, bins));
		runs->count = 1;
	}
	for (size_t n = runs->count; n-- && runs->count > 1;)
		if (is_leakage(&runs->run[n], bins, total))
			drop(runs, n);
	/* A join widens a run, and so may make a null of the gap before it. */
	for (size_t n = 0; n + 1 < runs->count;) {
		if (is_hole(spectrum, runs, n)) {
			join(runs, n);
			n -= n > 0;
		} else {
			n++;
		}
	}
	join_sidelobes(spectrum, runs);
	join_combs(runs, SBDPD_SPUR_SHARE * strongest_power(runs));
}

static size_t deepest_after(const struct sbdpd_spectrum *spectrum, const struct sbdpd_runs *runs,
			    size_t index)
{
	size_t deepest = runs->run[index].end;

	if (index + 1 == runs->count)
		return sbdpd_spectrum_bins(spectrum);
	for (size_t bin = deepest; bin < runs->run[index + 1].start; bin++)
		if (sbdpd_spectrum_density(spectrum, bin) <
		    sbdpd_spectrum_density(spectrum, deepest))
			deepest = bin;
	return deepest;
}

/* @core with its skirts, which stay from bin @first to before @last. */
static struct sbdpd_run with_skirts(const struct sbdpd_spectrum *spectrum,
				    const struct sbdpd_run *core, size_t first, size_t last,
				    double lowest)
{
	double threshold = fmax(mean_density(core) / SKIRT_DEPTH, ABOVE_FLOOR * lowest);
	size_t start = core->start, end = core->end, reach;
	struct sbdpd_run most;

	while (start > first && sbdpd_spectrum_density(spectrum, start - 1) > threshold)
		start--;
	while (end < last && sbdpd_spectrum_density(spectrum, end) > threshold)
		end++;
	most = occupied(spectrum, run_of(spectrum, start, end));
	reach = (size_t)(SKIRT_REACH * (double)sbdpd_run_span(&most));
	while (start < core->start && start + reach < most.start)
		start++;
	while (end > core->end && end > most.end + reach)
		end--;
	return run_of(spectrum, start, end);
}

static double gap_hz(const struct sbdpd_found *lower)
{
	return lower[1].offset_hz - lower->offset_hz - (lower[1].width_hz + lower->width_hz) / 2;
}

static void merge_closest(struct sbdpd_found *found, size_t count)
{
	struct sbdpd_found *lower = found;
	double width_hz;

	for (struct sbdpd_found *next = found + 1; next + 1 < found + count; next++)
		if (gap_hz(next) < gap_hz(lower))
			lower = next;
	width_hz = lower->width_hz + gap_hz(lower) + lower[1].width_hz;
	*lower = (struct sbdpd_found){
		.offset_hz = lower->offset_hz + (width_hz - lower->width_hz) / 2,
		.width_hz = width_hz,
		.low_hz = lower->low_hz,
		.high_hz = lower[1].high_hz,
	};
	memmove(lower + 1, lower + 2, (size_t)(found + count - lower - 2) * sizeof(*found));
}

int sbdpd_find_all(const struct sbdpd_spectrum *spectrum, struct sbdpd_found *found, size_t most)
{
	double lowest = lowest_density(spectrum), total;
	struct sbdpd_found all[SBDPD_MAX_RUNS];
	struct sbdpd_runs runs;
	size_t count, first = 0;

	total = sbdpd_list_emissions(spectrum, &runs);
	if (!(total > 0))
		return sbdpd_fail(ENODATA, "the stream is silent or too short");
	gather(spectrum, &runs, total);
	for (count = 0; count < runs.count; count++) {
		size_t last = deepest_after(spectrum, &runs, count);
		struct sbdpd_run run = with_skirts(spectrum, &runs.run[count], first, last, lowest);

		all[count] = measure(spectrum, &run);
		first = last;
	}
	while (count > most && count > 1)
		merge_closest(all, count--);
	memcpy(found, all, count * sizeof(*found));
	return (int)count;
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
