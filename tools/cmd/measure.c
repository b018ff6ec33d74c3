// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>

#include <sbdpd/samples.h>

#include "shared/compliance.h"
#include "shared/learning.h"
#include "shared/limits.h"
#include "shared/spectra.h"

static const char *profile_path, *plot;
static unsigned int bands;
static double capture_s;

static const struct cli_option options[] = {
	CLI_BANDS("bands", &bands,
		  "the sub-bands [im3 and those that are on]; limits add all within reach"),
	CLI_FILE("profile", &profile_path, "on a rig or a model, predistort with this profile"),
	CLI_FILE("plot", &plot, "draw the spurs and the limits, as SVG"),
	CLI_SECONDS("capture", &capture_s, "the length of a capture [4 ms]",
		    .min = 1e-6, .max = 10),
	CLI_GROUP("Limits", cli_limit_options),
	CLI_GROUP(NULL, cli_loop_options),
	CLI_END
};

static int print_json(const struct sbdpd_meter *meter, const struct cli_spectra *spectra,
		      uint32_t on)
{
	uint32_t breaches = cli_breaches(meter, spectra->limits, SBDPD_LIMITS_UNPROVEN);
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
	return cli_json_print(json_pack("{so,so,so}", "plan", cli_json_plan(spectra->plan),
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

static int report(const struct sbdpd_meter *meter, const struct sbdpd_plan *plan,
		  const struct sbdpd_limits *limits, uint32_t on)
{
	struct cli_spectra spectra = { plan, limits, .label = { "measured" } };
	int status = CLI_OK;

	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (sbdpd_meter_reading(meter, band))
			spectra.spur[0][band] =
				sbdpd_reading_measurement(sbdpd_meter_reading(meter, band));
	if (cli_json)
		status = print_json(meter, &spectra, on);
	else
		print_table(meter, &spectra, on);
	return status ?: cli_plot_spectra(&spectra, plot) ?: cli_verdict(meter, plan, limits);
}

static int measure(struct sbdpd_radio *radio, const struct sbdpd_limits *limits)
{
	const struct sbdpd_plan *plan = sbdpd_radio_plan(radio);
	uint32_t wanted = 1U << SBDPD_IM3_UPPER | 1U << SBDPD_IM3_LOWER;
	struct sbdpd_meter *meter;
	struct sbdpd_coeffs coeffs;
	int status;

	if (sbdpd_radio_get(radio, &coeffs))
		return cli_fail_library();
	wanted = bands ?: ((wanted | coeffs.mask) & sbdpd_plan_bands(plan)) ?: wanted;
	wanted |= limits ? sbdpd_plan_bands(plan) : 0;
	cli_catch_signals();
	cli_progress(-1, "measuring %s", cli_bands(wanted).text);
	meter = sbdpd_meter_new(radio, limits, capture_s);
	status = !meter || sbdpd_meter_measure(meter, wanted) ? cli_fail_library() : CLI_OK;
	cli_progress_clear();
	status = status ?: report(meter, plan, limits, coeffs.mask);
	sbdpd_meter_free(meter);
	return status;
}

static int apply(struct sbdpd_radio *radio, const struct sbdpd_profile *profile)
{
	if (profile && sbdpd_radio_set(radio, sbdpd_profile_coeffs(profile), NULL))
		return cli_fail_library();
	return CLI_OK;
}

static int run(char **operands)
{
	const struct sbdpd_limits *limits = NULL;
	struct cli_loop loop = { .profile_path = profile_path, .only_looks = true };
	int status;

	if (profile_path && !cli_loop_on_files())
		return cli_usage("--profile needs --rig or --amplifier; see 'sbdpd load'");
	if (plot && sbdpd_path_check_writable(plot))
		return cli_fail_library();
	if (profile_path) {
		loop.profile = sbdpd_profile_load(profile_path);
		if (!loop.profile)
			return cli_fail_library();
	}
	status = cli_loop_open(&loop, bands) ?: cli_limits(&loop, &limits) ?:
		 apply(loop.radio, loop.profile) ?: measure(loop.radio, limits);
	cli_loop_close(&loop);
	return status;
}

CLI_COMMAND(measure,
	    .summary = "measure the spurs, and hold them against limits",
	    .description =
		"Measures each sub-band at the amplifier's output, under the coefficients in use. A level is all the power in the sub-band against both carriers together, with only the receiver's own noise taken out. It has an uncertainty, or is an upper bound.\n"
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
