// SPDX-License-Identifier: LGPL-2.1-or-later
/* Finds the two carriers in a composite stream's spectrum. */
#include <stdbool.h>
#include <string.h>

#include <sbdpd/spectrum.h>

#include "core/error.h"
#include "dsp/vector.h"

#define MAX_RUNS	64
/* The window spreads a tone, such as LO leakage, over no more bins than this. */
#define TONE_BINS	12
/* A run with less than this share of the strongest one's power is no carrier. */
#define MIN_SHARE	1e-3
/* Nor is one with less than this share of two others' power, or a tone as weak. */
#define SPUR_SHARE	0.03
/* The occupied width leaves out this share of a carrier's power on each side. */
#define TAIL_SHARE	1e-3

/* Neighbouring bins above a threshold; @end is past the last. */
struct run {
	size_t start;
	size_t end;
	double power;
};

struct runs {
	struct run run[MAX_RUNS];
	size_t count;
};

static void drop(struct runs *runs, size_t index)
{
	runs->count--;
	memmove(&runs->run[index], &runs->run[index + 1],
		(runs->count - index) * sizeof(struct run));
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
	struct run run = { 0 };

	runs->count = 0;
	for (size_t bin = 0; bin <= sbdpd_spectrum_bins(spectrum); bin++) {
		double density = sbdpd_spectrum_density(spectrum, bin);

		if (density > threshold) {
			run.power += density;
			continue;
		}
		if (bin > run.start) {
			if (runs->count == MAX_RUNS)
				drop(runs, weakest(runs));
			run.end = bin;
			runs->run[runs->count++] = run;
		}
		run = (struct run){ .start = bin + 1 };
	}
}

static size_t gap_after(const struct runs *runs, size_t index)
{
	return runs->run[index + 1].start - runs->run[index].end;
}

static size_t span(const struct run *run)
{
	return run->end - run->start;
}

static void join(struct runs *runs, size_t index)
{
	runs->run[index].end = runs->run[index + 1].end;
	runs->run[index].power += runs->run[index + 1].power;
	drop(runs, index + 1);
}

/* Closes the narrowest gap if it is at most @share of the runs beside it, and so a mere hole. */
static bool close_hole(struct runs *runs, double share)
{
	size_t best = 0;

	for (size_t n = 1; n + 1 < runs->count; n++)
		if (gap_after(runs, n) < gap_after(runs, best))
			best = n;
	if (gap_after(runs, best) > share * (span(&runs->run[best]) + span(&runs->run[best + 1])))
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

/* Thins the runs down to two, unless a third is too strong to be a spur. */
static void thin(struct runs *runs)
{
	double strongest = strongest_power(runs);

	for (size_t n = runs->count; n--;)
		if (runs->run[n].power <
		    (span(&runs->run[n]) <= TONE_BINS ? SPUR_SHARE : MIN_SHARE) * strongest)
			drop(runs, n);
	while (runs->count > 2) {
		size_t weak = weakest(runs);
		bool spur = count_above(runs, runs->run[weak].power / SPUR_SHARE) >= 2;

		if (close_hole(runs, spur ? 0.1 : 2))
			continue;
		if (!spur && span(&runs->run[weak]) > TONE_BINS)
			break;
		drop(runs, weak);
	}
}

static void measure(const struct sbdpd_spectrum *spectrum, const struct run *run,
		    double *offset_hz, double *width_hz)
{
	double bin_hz = sbdpd_spectrum_frequency(spectrum, 1) -
			sbdpd_spectrum_frequency(spectrum, 0);
	double grain_hz = pow(10, ceil(log10(bin_hz) - 0.5)), below = 0, above = 0;
	size_t low = run->start, high = run->end - 1;

	while ((below += sbdpd_spectrum_density(spectrum, low)) < TAIL_SHARE * run->power)
		low++;
	while ((above += sbdpd_spectrum_density(spectrum, high)) < TAIL_SHARE * run->power)
		high--;
	*offset_hz = sbdpd_spectrum_frequency(spectrum, low) + (double)(high - low) * bin_hz / 2;
	*offset_hz = round(*offset_hz / grain_hz) * grain_hz;
	*width_hz = ceil((double)(high - low + 1) * bin_hz / grain_hz) * grain_hz;
}

int sbdpd_spectrum_find_carriers(const struct sbdpd_spectrum *spectrum, double offset_hz[2],
				 double width_hz[2])
{
	double peak = 0, lowest = INFINITY;
	struct runs runs;

	for (size_t bin = 0; bin < sbdpd_spectrum_bins(spectrum); bin++) {
		peak = fmax(peak, sbdpd_spectrum_density(spectrum, bin));
		lowest = fmin(lowest, sbdpd_spectrum_density(spectrum, bin));
	}
	if (!peak)
		return sbdpd_fail(ENODATA, "the stream is silent or too short");
	/* Carriers that lie close together part only at a higher threshold. */
	for (int depth_db = 45; depth_db >= 12; depth_db -= 3) {
		double threshold = peak * sbdpd_from_db(-depth_db);

		if (threshold < 10 * lowest)
			continue;
		collect(spectrum, threshold, &runs);
		thin(&runs);
		if (runs.count != 2)
			continue;
		for (unsigned int c = 0; c < 2; c++)
			measure(spectrum, &runs.run[!c], &offset_hz[c], &width_hz[c]);
		return 0;
	}
	return sbdpd_fail(ENODATA, "the spectrum does not show two separate carriers");
}
