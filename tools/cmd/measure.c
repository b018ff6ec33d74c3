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
		  "the sub-bands [im3 and those that are on; with limits, all within reach]"),
	CLI_FILE("profile", &profile_path, "on a rig or a model, predistort with this profile"),
	CLI_FILE("plot", &plot, "draw the spurs and the limits, as SVG"),
	CLI_SECONDS("capture", &capture_s, "the length of a capture [4 ms]",
		    .min = 1e-6, .max = 10),
	CLI_GROUP("Limits", cli_limit_options),
	CLI_GROUP(NULL, cli_loop_options),
	CLI_END
};

static int print_json(const struct cli_spectra *spectra, uint32_t on, uint32_t breaches)
{
	json_t *list = json_array();

	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		const struct sbdpd_measurement *m = spectra->spur[0][band];
		json_t *object;

		if (!m)
			continue;
		object = json_pack("{ss,sb,so,sb}", "band", sbdpd_band_name(band),
				   "on", on >> band & 1,
				   "level_dbc", cli_json_number(m->level_dbc),
				   "below_noise", m->level_dbc < m->noise_dbc);
		cli_json_compliance(object, spectra->limits, m);
		json_array_append_new(list, object);
	}
	return cli_json_print(json_pack("{so,so,so}", "plan", cli_json_plan(spectra->plan),
					"breaches", cli_json_bands(breaches), "bands", list));
}

static void print_table(const struct cli_spectra *spectra, uint32_t on)
{
	printf("%-8s  %-5s  %12s  %10s  %10s", "sub-band", "state", "centre", "level", "noise");
	cli_print_compliance_heading(spectra->limits);
	putchar('\n');
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		const struct sbdpd_measurement *m = spectra->spur[0][band];

		if (!m)
			continue;
		printf("%-8s  %-5s  %12s  %6.1f dBc  %6.1f dBc", sbdpd_band_name(band),
		       on >> band & 1 ? "on" : "off", cli_hz(m->centre_hz).text, m->level_dbc,
		       m->noise_dbc);
		cli_print_compliance(spectra->limits, m);
		puts(m->level_dbc < m->noise_dbc ? "  below the receiver's noise" : "");
	}
}

static int measure(struct sbdpd_radio *radio, const struct sbdpd_limits *limits)
{
	static struct sbdpd_measurement measurements[SBDPD_BANDS];
	struct cli_spectra spectra = { sbdpd_radio_plan(radio), limits, .label = { "measured" } };
	uint32_t wanted = 1U << SBDPD_IM3_UPPER | 1U << SBDPD_IM3_LOWER, breaches = 0;
	struct sbdpd_coeffs coeffs;
	int status = CLI_OK;

	if (sbdpd_radio_get(radio, &coeffs))
		return cli_fail_library();
	wanted = limits ? SBDPD_MASK_ALL : wanted | coeffs.mask;
	wanted = bands ?: (wanted & sbdpd_plan_bands(spectra.plan)) ?: wanted;
	cli_catch_signals();
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (wanted >> band & 1)
			spectra.spur[0][band] = &measurements[band];
	cli_progress(-1, "measuring %s", cli_bands(wanted).text);
	if (sbdpd_measure(radio, wanted, capture_s, measurements))
		return cli_fail_library();
	cli_progress_clear();

	for (unsigned int band = 0; band < SBDPD_BANDS && limits; band++)
		if (wanted >> band & 1 &&
		    sbdpd_limits_judge(limits, &measurements[band]).margin_db < 0)
			breaches |= 1U << band;
	if (cli_json)
		status = print_json(&spectra, coeffs.mask, breaches);
	else
		print_table(&spectra, coeffs.mask);
	status = status ?: cli_plot_spectra(&spectra, plot);
	if (status || !breaches)
		return status;
	fflush(stdout);
	cli_fail("a limit is broken in %s", cli_bands(breaches).text);
	return CLI_BREACH;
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
	struct cli_loop loop = { .profile_path = profile_path };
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
		"Measures each sub-band at the amplifier's output, under the coefficients in use. Levels are against both carriers together, with the receiver's noise taken out.\n"
		"Given the transmit power and limits, it adds each sub-band's limit and margin, and given an own-receiver band, the desensitisation. The exit status is 3 if a limit is broken.",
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
