// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>

#include <sbdpd/samples.h>

#include "shared/compliance.h"
#include "shared/emissions.h"
#include "shared/learning.h"
#include "shared/limits.h"
#include "shared/spectra.h"

static const char *profile_path, *plot;
static unsigned int bands;
static double capture_s;

static const struct cli_option options[] = {
	CLI_BANDS("bands", &bands,
		  "the sub-bands, or all [im3 and those that are on]; limits add every spur"),
	CLI_FILE("profile", &profile_path, "on a rig or a model, predistort with this profile"),
	CLI_FILE("plot", &plot, "draw the spectrum, or the spurs, and the limits, as SVG"),
	CLI_SECONDS("capture", &capture_s, "the length of a capture [4 ms]",
		    .min = 1e-6, .max = 10),
	CLI_GROUP("Limits", cli_limit_options),
	CLI_GROUP(NULL, cli_loop_options),
	CLI_END
};

static int print_json(const struct sbdpd_meter *meter, const struct cli_spectra *spectra,
		      const struct cli_emissions *emissions, uint32_t on)
{
	uint32_t breaches = cli_breaches(meter, spectra->limits, SBDPD_LIMITS_UNPROVEN) |
			    cli_emissions_breaches(emissions);
	json_t *list = json_array();

	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		const struct sbdpd_measurement *m = spectra->spur[0][band];
		json_t *object;

		if (!m)
			continue;
		object = json_pack("{ss,sb,sb}", "band", sbdpd_band_name(band),
				   "on", on >> band & 1,
				   "below_noise", m->level_dbc < m->noise_dbc);
		cli_json_level(object, "level", sbdpd_meter_reading(meter, band));
		cli_json_compliance(object, spectra->limits, sbdpd_meter_reading(meter, band));
		json_array_append_new(list, object);
	}
	return cli_json_print(json_pack("{so,so,so,so}", "plan", cli_json_plan(spectra->plan),
					"emissions", cli_json_emissions(emissions),
					"breaches", cli_json_bands(breaches), "bands", list));
}

static void print_table(const struct sbdpd_meter *meter, const struct cli_spectra *spectra,
			uint32_t on)
{
	printf("%-8s  %-5s  %12s  %10s  %10s  %-11s", "sub-band", "state", "centre", "level",
	       "noise", "level is");
	cli_print_compliance_heading(spectra->limits);
	putchar('\n');
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		const struct sbdpd_reading *reading = sbdpd_meter_reading(meter, band);
		const struct sbdpd_measurement *m = spectra->spur[0][band];

		if (!m)
			continue;
		printf("%-8s  %-5s  %12s  %6.1f dBc  %6.1f dBc  %-11s", sbdpd_band_name(band),
		       on >> band & 1 ? "on" : "off", cli_hz(m->centre_hz).text, m->level_dbc,
		       m->noise_dbc, cli_uncertainty(reading).text);
		cli_print_compliance(spectra->limits, reading);
		puts(m->level_dbc < m->noise_dbc ? "  below the receiver's noise" : "");
	}
}

static int report(const struct sbdpd_meter *meter, struct cli_spectra *spectra,
		  const struct cli_emissions *emissions, uint32_t on, bool whole)
{
	bool spurs = false;
	int status = CLI_OK;

	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		const struct sbdpd_reading *reading = sbdpd_meter_reading(meter, band);

		spectra->spur[0][band] = reading ? sbdpd_reading_measurement(reading) : NULL;
		spurs |= !!reading;
	}
	if (cli_json) {
		status = print_json(meter, spectra, emissions, on);
	} else {
		if (spurs)
			print_table(meter, spectra, on);
		if (spurs && emissions->survey[0])
			putchar('\n');
		cli_print_emissions(emissions);
	}
	if (!status)
		status = whole ? cli_plot_emissions(emissions, plot) :
			 cli_plot_spectra(spectra, plot);
	return status ?: cli_emissions_verdict(emissions) ?:
	       cli_verdict(meter, spectra->plan, spectra->limits);
}

/* Where im1 does the spurs' work, or there are none, the survey shows them. */
static uint32_t spurs_wanted(const struct cli_spectra *spectra, uint32_t on)
{
	uint32_t im3 = 1U << SBDPD_IM3_UPPER | 1U << SBDPD_IM3_LOWER;
	uint32_t reach = sbdpd_plan_bands(spectra->plan);

	if (bands && bands != SBDPD_SUBBANDS_ALL)
		return (bands & SBDPD_MASK_ALL) | (spectra->limits ? reach : 0);
	if (spectra->limits)
		return reach ?: im3;
	if (cli_is_whole(spectra->plan, bands | on))
		return on & reach;
	return ((im3 | on) & reach) ?: im3;
}

static int measure(struct sbdpd_radio *radio, const struct sbdpd_limits *limits, uint32_t on)
{
	bool whole = cli_is_whole(sbdpd_radio_plan(radio), bands ?: on);
	struct cli_spectra spectra = { sbdpd_radio_plan(radio), whole ? NULL : limits,
				       .label = { "measured" } };
	struct cli_emissions emissions = { { "measured" }, .limits = whole ? limits : NULL,
					   .corrected = on >> SBDPD_IM1_UPPER & 7 };
	uint32_t wanted = spurs_wanted(&spectra, on);
	struct sbdpd_meter *meter;
	int status;

	cli_catch_signals();
	cli_progress(-1, "measuring %s", wanted ? cli_bands(wanted).text : "the whole spectrum");
	meter = sbdpd_meter_new_flags(radio, limits, capture_s, SBDPD_LEARN_ANY_TERMS);
	status = !meter || sbdpd_meter_measure(meter, wanted) ? cli_fail_library() : CLI_OK;
	if (!status && (whole || !bands))
		emissions.survey[0] = sbdpd_meter_survey(meter);
	cli_progress_clear();
	if (!status && !emissions.survey[0] && (whole || cli_interrupted()))
		status = cli_fail_library();
	else if (!status && !emissions.survey[0] && !bands)
		cli_note("ACLR, EVM and the worst emission are not given: %s", sbdpd_last_error());
	status = status ?: report(meter, &spectra, &emissions, on, whole);
	sbdpd_meter_free(meter);
	return status;
}

/* Puts @profile, if there is one, on the radio, and finds which sub-bands are on. */
static int apply(struct sbdpd_radio *radio, const struct sbdpd_profile *profile, uint32_t *on)
{
	struct sbdpd_correction *correction = sbdpd_correction_new(NULL);
	bool failed = !correction ||
		(profile &&
		 sbdpd_radio_set_correction(radio, sbdpd_profile_correction(profile), NULL)) ||
		sbdpd_radio_get_correction(radio, correction);

	*on = failed ? 0 : sbdpd_correction_mask(correction);
	sbdpd_correction_free(correction);
	return failed ? cli_fail_library() : CLI_OK;
}

static int run(char **operands)
{
	const struct sbdpd_limits *limits = NULL;
	struct cli_loop loop = { .profile_path = profile_path, .only_looks = true };
	uint32_t on = 0;
	int status;

	if (profile_path && !cli_loop_on_files())
		return cli_usage("--profile needs --rig or --amplifier; see 'sbdpd load'");
	if (plot && sbdpd_path_check_writable(plot))
		return cli_fail_library();
	if (profile_path) {
		loop.profile = sbdpd_profile_open(profile_path);
		if (!loop.profile)
			return cli_fail_library();
	}
	status = cli_loop_open(&loop, bands) ?: cli_limits(&loop, &limits) ?:
		 apply(loop.radio, loop.profile, &on) ?: measure(loop.radio, limits, on);
	cli_loop_close(&loop);
	return status;
}

CLI_COMMAND(measure,
	    .summary = "measure the distortion, and hold it against limits",
	    .description =
		"Measures each sub-band at the amplifier's output, under the coefficients in use. A level is all the power in the sub-band against both carriers together, with only the receiver's own noise taken out. It has an uncertainty, or is an upper bound.\n"
		"It also surveys the whole spectrum for ACLR, EVM and the worst emission, unless --bands names only spurs. Limits are held against that survey, and not against each spur, with --bands all, with --mask, with other than two carriers, or when im1 is on.\n"
		"Given the transmit power and limits, it adds each sub-band's limit and margin, and given an own-receiver band, the desensitisation. The exit status is 3 unless every sub-band is shown to meet its limits.",
	    .options = options,
	    .examples = {
		{ "Measure a device that is streaming", "sbdpd measure --plot spurs.svg" },
		{ "Check a general limit and a stricter one",
		  "sbdpd measure --power 23 --limit -30dBm/MHz --limit 1930M:1995M:-50dBm/MHz" },
		{ "See what the spurs do to the own receiver",
		  "sbdpd measure --power 25 --own-band 1932.5M:1937.5M \\\n"
		  "--isolation 65 --noise-figure 9" },
		{ "Check a profile through a rig",
		  "sbdpd measure --cc1 a.sigmf-meta --cc2 b.sigmf-meta --profile profile.json \\\n"
		  "--rig ./play-and-record" },
	    },
	    .json = true,
	    .run = run)
