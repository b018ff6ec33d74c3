// SPDX-License-Identifier: LGPL-2.1-or-later
/* Asks of all that stands out of a spectrum whether a plan's carriers explain it. */
#include <sbdpd/params.h>

#include "core/error.h"
#include "dsp/census.h"
#include "dsp/emissions.h"
#include "dsp/vector.h"

/* On average a gap lies this far below what it parts, with the skirts that reach into it. */
#define GAP_DEPTH	8
/* Outside a wide carrier, less than this share of all the power does no harm. */
#define OUTSIDE_SHARE	3e-4
/* Shares of a carrier's power. */
#define IMAGE_SHARE	1.5e-3
#define PART_SHARE	1e-3
/* A product's spread passes that of the narrower carrier by the root of 3 or more. */
#define PRODUCT_SPREAD	1.25

/* @spread_hz is the standard deviation about @centre_hz. */
struct emission {
	struct sbdpd_run run;
	double centre_hz;
	double spread_hz;
};

/*
 * @main is its strongest emission, or NULL, and @centre_hz the mean of them all. @power is on
 * the scale of a run's.
 */
struct carrier {
	double offset_hz;
	double width_hz;
	double centre_hz;
	double power;
	const struct emission *main;
};

/* The emissions rise in frequency. */
struct census {
	const struct sbdpd_spectrum *spectrum;
	double bin_hz;
	double total;
	struct emission emission[SBDPD_MAX_RUNS];
	size_t count;
	struct carrier carrier[2];
};

#define for_each_emission(e, census) \
	for (const struct emission *(e) = (census)->emission; \
	     (e) < (census)->emission + (census)->count; (e)++)

static struct emission describe(const struct census *census, const struct sbdpd_run *run)
{
	const struct sbdpd_spectrum *spectrum = census->spectrum;
	double mean = 0, square = 0;

	for (size_t n = 0; n < sbdpd_run_span(run); n++) {
		double share = sbdpd_spectrum_density(spectrum, run->start + n) / run->power;

		mean += share * (double)n;
		square += share * (double)n * (double)n;
	}
	return (struct emission){
		*run, sbdpd_spectrum_frequency(spectrum, run->start) + mean * census->bin_hz,
		sqrt(fmax(square - mean * mean, 0)) * census->bin_hz,
	};
}

static void list_emissions(struct census *census)
{
	struct sbdpd_runs runs;

	census->total = sbdpd_list_emissions(census->spectrum, &runs);
	census->count = runs.count;
	for (size_t n = 0; n < runs.count; n++)
		census->emission[n] = describe(census, &runs.run[n]);
}

static bool lies_in(const struct census *census, const struct emission *emission, double centre_hz,
		    double width_hz)
{
	double rate_hz = census->bin_hz * (double)sbdpd_spectrum_bins(census->spectrum);

	return fabs(remainder(emission->centre_hz - centre_hz, rate_hz)) <=
	       width_hz / 2 + census->bin_hz;
}

static double span_hz(const struct census *census, const struct emission *emission)
{
	return (double)sbdpd_run_span(&emission->run) * census->bin_hz;
}

/* On the scale of a run's. */
static double power_in(const struct census *census, double centre_hz, double width_hz)
{
	return sbdpd_spectrum_power(census->spectrum, centre_hz, width_hz) / census->bin_hz;
}

static bool is_part(const struct census *census, const struct emission *emission,
		    const struct carrier *carrier)
{
	return lies_in(census, emission, carrier->offset_hz,
		       fmax(carrier->width_hz, span_hz(census, emission)));
}

static void weigh_carrier(const struct census *census, struct carrier *carrier)
{
	double power = 0, moment = 0;

	for_each_emission(e, census) {
		if (!is_part(census, e, carrier))
			continue;
		power += e->run.power;
		moment += e->run.power * e->centre_hz;
		if (!carrier->main || e->run.power > carrier->main->run.power)
			carrier->main = e;
	}
	carrier->centre_hz = power ? moment / power : carrier->offset_hz;
	carrier->power = power_in(census, carrier->offset_hz,
				  carrier->width_hz + 4 * census->bin_hz);
}

static bool is_leakage(const struct census *census, const struct emission *emission)
{
	return sbdpd_run_is_line(&emission->run) && lies_in(census, emission, 0, 0) &&
	       emission->run.power < SBDPD_SPUR_SHARE * census->total;
}

/* Equally spaced carriers put the third where a product would be; only its shape tells. */
static bool is_product(const struct census *census, const struct emission *emission,
		       const struct carrier *near, const struct carrier *far)
{
	double spread_hz = fmin(near->main ? near->main->spread_hz : 0,
				far->main ? far->main->spread_hz : 0);

	if (emission->run.power > SBDPD_SPUR_SHARE * fmin(near->power, far->power))
		return false;
	if (spread_hz > 2 * census->bin_hz && emission->spread_hz < PRODUCT_SPREAD * spread_hz)
		return false;
	for (unsigned int k = 1; k <= SBDPD_BANDS / 2; k++)
		if (lies_in(census, emission, (k + 1) * near->offset_hz - k * far->offset_hz,
			    fmin(near->width_hz + far->width_hz,
				 fabs(near->offset_hz - far->offset_hz))))
			return true;
	return false;
}

/* Sidebands and sidelobes come in pairs about their carrier. Only lines reach far. */
static bool is_sideband(const struct census *census, const struct emission *emission,
			const struct carrier *carrier)
{
	double power = emission->run.power, twin;

	if (power > SBDPD_SIDEBAND_SHARE * carrier->power ||
	    (!sbdpd_run_is_line(&emission->run) &&
	     !lies_in(census, emission, carrier->centre_hz, 4 * carrier->width_hz)))
		return false;
	twin = power_in(census, 2 * carrier->centre_hz - emission->centre_hz,
			span_hz(census, emission) + 2 * census->bin_hz);
	return twin < SBDPD_SIDEBAND_BALANCE * power && power < SBDPD_SIDEBAND_BALANCE * twin;
}

static bool explains(const struct census *census, const struct emission *emission, unsigned int c)
{
	const struct carrier *carrier = &census->carrier[c];
	double share = emission->run.power / carrier->power;

	return is_part(census, emission, carrier) ||
	       is_sideband(census, emission, carrier) ||
	       (share < IMAGE_SHARE &&
		lies_in(census, emission, -carrier->offset_hz, carrier->width_hz / 4)) ||
	       is_product(census, emission, carrier, &census->carrier[!c]);
}

/* What lies between two emissions may be more of the same, which just did not stand out. */
static bool is_gap(const struct census *census, const struct sbdpd_run *lower,
		   const struct sbdpd_run *upper)
{
	double level = fmax(lower->power / (double)sbdpd_run_span(lower),
			    upper->power / (double)sbdpd_run_span(upper)), power = 0;

	for (size_t bin = lower->end; bin < upper->start; bin++)
		power += sbdpd_spectrum_density(census->spectrum, bin);
	return power < level / GAP_DEPTH * (double)(upper->start - lower->end);
}

/* Three or more lines are a comb, which a modulating tone makes. */
static int check_whole(const struct census *census, const struct carrier *carrier, size_t gap_bins)
{
	double spacing_hz = fabs(census->carrier[0].offset_hz - census->carrier[1].offset_hz);
	const struct emission *last = NULL, *lower = NULL, *upper = NULL;
	unsigned int lines = 0;
	double in_lines = 0;

	for_each_emission(e, census) {
		if (!is_part(census, e, carrier) || is_leakage(census, e) ||
		    e->run.power < PART_SHARE * carrier->power || is_sideband(census, e, carrier))
			continue;
		if (sbdpd_run_is_line(&e->run)) {
			lines++;
			in_lines += e->run.power;
		}
		if (last && e->run.start - last->run.end >= gap_bins &&
		    is_gap(census, &last->run, &e->run)) {
			gap_bins = e->run.start - last->run.end;
			lower = last;
			upper = e;
		}
		last = e;
	}
	if (!upper)
		return 0;
	if (lines > 1 && in_lines > carrier->power / 2 &&
	    (lines > 2 || upper->centre_hz - lower->centre_hz <= SBDPD_TWIN_SHARE * spacing_hz))
		return 0;
	return sbdpd_fail(ENODATA,
			  "the spectrum shows three or more carriers, not two: a gap parts those near %.0f and %.0f Hz",
			  lower->centre_hz, upper->centre_hz);
}

int sbdpd_census(const struct sbdpd_spectrum *spectrum, const double offset_hz[2],
		 const double width_hz[2], unsigned int whole, size_t gap_bins)
{
	struct census census = { .spectrum = spectrum, .bin_hz = sbdpd_bin_hz(spectrum) };

	list_emissions(&census);
	for (unsigned int c = 0; c < 2; c++) {
		census.carrier[c] = (struct carrier){ offset_hz[c], .width_hz = width_hz[c] };
		weigh_carrier(&census, &census.carrier[c]);
	}
	for_each_emission(e, &census)
		if (!is_leakage(&census, e) && !explains(&census, e, 0) && !explains(&census, e, 1))
			return sbdpd_fail(ENODATA,
					  "the spectrum shows a third carrier, near %.0f Hz and on average %.0f dB below the whole",
					  e->centre_hz, sbdpd_db(census.total / e->run.power));
	for (unsigned int c = 0; c < 2; c++)
		if (whole >> c & 1 && check_whole(&census, &census.carrier[c], gap_bins))
			return -ENODATA;
	return 0;
}

int sbdpd_census_wide(const struct sbdpd_spectrum *spectrum, double offset_hz, double width_hz)
{
	struct census census = { .spectrum = spectrum, .bin_hz = sbdpd_bin_hz(spectrum) };

	list_emissions(&census);
	for_each_emission(e, &census)
		if (e->run.power > OUTSIDE_SHARE * census.total && !is_leakage(&census, e) &&
		    !lies_in(&census, e, offset_hz, width_hz))
			return sbdpd_fail(ENODATA,
					  "the spectrum shows a carrier outside the plan's width, near %.0f Hz and on average %.0f dB below the whole",
					  e->centre_hz, sbdpd_db(census.total / e->run.power));
	return 0;
}
