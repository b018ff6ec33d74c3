// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdio.h>

#include "shared/compliance.h"
#include "shared/emissions.h"
#include "shared/limits.h"
#include "shared/spectra.h"

#define MHZ		1e6
#define POINTS		512
/* A smaller shortfall is within what a correction leaves at the rarest peaks anyway. */
#define SATURATED_DB	0.15

static const struct {
	const char *key;
	const char *name;
	const char *unit;
} figures[] = {
	[SBDPD_EMISSION_WORST] = { "worst_emission", "worst emission", "dBc" },
	[SBDPD_EMISSION_ACLR_LOWER] = { "aclr_lower", "ACLR, lower", "dBc" },
	[SBDPD_EMISSION_ACLR_UPPER] = { "aclr_upper", "ACLR, upper", "dBc" },
	[SBDPD_EMISSION_EVM] = { "evm", "EVM", "dB" },
};

void cli_json_figure(json_t *object, const char *prefix, const struct sbdpd_emissions *survey,
		     unsigned int figure)
{
	double uncertainty_db = NAN;
	double level_db = survey ? sbdpd_emissions_level_db(survey, figure, &uncertainty_db) : NAN;

	cli_json_uncertain(object, prefix, level_db, uncertainty_db);
}

/* Rounded up, since it is a least value. */
static double back_off_db(const struct cli_emissions *e)
{
	double shortfall_db = sbdpd_emissions_shortfall_db(cli_last_survey(e));

	return e->corrected && shortfall_db > SATURATED_DB ? ceil(10 * shortfall_db) / 10 : 0;
}

static json_t *json_survey(const struct sbdpd_emissions *survey)
{
	double width_hz, worst_hz = sbdpd_emissions_worst_hz(survey, &width_hz);
	json_t *object = json_pack("{so,so}", "worst_emission_centre_hz", cli_json_number(worst_hz),
				   "worst_emission_width_hz", cli_json_number(width_hz));

	for (unsigned int figure = 0; figure < ARRAY_SIZE(figures); figure++)
		cli_json_figure(object, figures[figure].key, survey, figure);
	return object;
}

uint32_t cli_emissions_breaches(const struct cli_emissions *e)
{
	bool met = !e->limits ||
		   sbdpd_emissions_judge(cli_last_survey(e), e->limits, NULL) == SBDPD_LIMITS_MET;

	return met ? 0 : 1U << SBDPD_IM1;
}

json_t *cli_json_emissions(const struct cli_emissions *e)
{
	json_t *object, *channels;
	struct sbdpd_compliance compliance;

	if (!e->survey[0])
		return json_null();
	channels = json_array();
	for (size_t n = 0; !isnan(sbdpd_emissions_channel(e->survey[0], n, NULL)); n++) {
		double width_hz, centre_hz = sbdpd_emissions_channel(e->survey[0], n, &width_hz);

		json_array_append_new(channels, json_pack("{sf,sf}", "centre_hz", centre_hz,
							  "width_hz", width_hz));
	}
	object = json_pack("{so,sf}", "channels", channels, "back_off_db", back_off_db(e));
	for (int n = 0; n < 2 && e->survey[n]; n++)
		json_object_set_new(object, e->label[n], json_survey(e->survey[n]));
	if (e->limits)
		cli_json_verdict(object, e->limits,
				 sbdpd_emissions_judge(cli_last_survey(e), e->limits, &compliance),
				 &compliance);
	return object;
}

/* To three figures of @scale_hz. */
static double rounded(double hz, double scale_hz)
{
	double step = pow(10, floor(log10(scale_hz)) - 2);

	return step * round(hz / step);
}

static void print_figure(const struct cli_emissions *e, unsigned int figure)
{
	printf("%-14s", figures[figure].name);
	for (int n = 0; n < 2 && e->survey[n]; n++) {
		double uncertainty_db;
		double level_db = sbdpd_emissions_level_db(e->survey[n], figure, &uncertainty_db);

		if (isnan(level_db))
			printf("  %10s  %-11s", "not seen", "");
		else
			printf("  %6.1f %-3s  %-11s", level_db, figures[figure].unit,
			       cli_uncertainty_text(uncertainty_db).text);
	}
	if (figure == SBDPD_EMISSION_WORST) {
		double width_hz, worst_hz = sbdpd_emissions_worst_hz(cli_last_survey(e), &width_hz);

		if (!isnan(worst_hz))
			printf("  in %s at %s", cli_hz(rounded(width_hz, width_hz)).text,
			       cli_hz(rounded(worst_hz, width_hz)).text);
	}
	putchar('\n');
}

void cli_print_emissions(const struct cli_emissions *e)
{
	struct sbdpd_compliance compliance;
	enum sbdpd_judgement judgement;

	if (!e->survey[0])
		return;
	printf("%-14s", "");
	for (int n = 0; n < 2 && e->survey[n]; n++)
		printf("  %10s  %-11s", e->label[n], "which is");
	putchar('\n');
	for (unsigned int figure = 0; figure < ARRAY_SIZE(figures); figure++)
		print_figure(e, figure);
	if (!e->limits)
		return;
	judgement = sbdpd_emissions_judge(cli_last_survey(e), e->limits, &compliance);
	printf("\n%-14s", "");
	cli_print_compliance_heading(e->limits);
	printf("\n%-14s", "nearest limit");
	cli_print_verdict(e->limits, judgement, &compliance);
	putchar('\n');
}

int cli_emissions_verdict(const struct cli_emissions *e)
{
	enum sbdpd_judgement judgement;

	if (!e->survey[0])
		return CLI_OK;
	fflush(stdout);
	if (back_off_db(e))
		cli_warn("the highest peaks drive the amplifier into saturation, and are not fully corrected; back off by at least %.1f dB",
			 back_off_db(e));
	if (!e->limits)
		return CLI_OK;
	judgement = sbdpd_emissions_judge(cli_last_survey(e), e->limits, NULL);
	cli_note("judged: the carriers' skirts and products, the image and the LO; "
		 "not what lies beyond the DAC's reach");
	if (judgement == SBDPD_LIMITS_BROKEN)
		cli_fail("a limit is broken");
	if (judgement == SBDPD_LIMITS_UNPROVEN)
		cli_fail("a limit may be broken: the level is too near it, is not clear of the "
			 "receiver's noise, or was not seen whole; raise the receiver's gain, or "
			 "leave more margin");
	return judgement == SBDPD_LIMITS_MET ? CLI_OK : CLI_BREACH;
}

static void add_survey(struct sbdpd_plot *plot, const char *name,
		       const struct sbdpd_emissions *survey, double reach_mhz[2])
{
	double x[POINTS], y[POINTS];
	char label[120];

	snprintf(label, sizeof(label), "%s: worst %.1f, ACLR %.1f, EVM %.1f", name,
		 sbdpd_emissions_level_db(survey, SBDPD_EMISSION_WORST, NULL),
		 fmax(sbdpd_emissions_level_db(survey, SBDPD_EMISSION_ACLR_LOWER, NULL),
		      sbdpd_emissions_level_db(survey, SBDPD_EMISSION_ACLR_UPPER, NULL)),
		 sbdpd_emissions_level_db(survey, SBDPD_EMISSION_EVM, NULL));
	sbdpd_emissions_spectrum(survey, x, y, POINTS);
	for (size_t n = 0; n < POINTS; n++) {
		x[n] /= MHZ;
		y[n] += cli_density_shift_db();
	}
	sbdpd_plot_add(plot, label, SBDPD_PLOT_LINE, x, y, POINTS);
	reach_mhz[0] = x[0];
	reach_mhz[1] = x[POINTS - 1];
}

int cli_plot_emissions(const struct cli_emissions *e, const char *path)
{
	struct sbdpd_plot *plot = cli_density_plot("The amplifier's output");
	double reach_mhz[2] = { 0 };

	for (int n = 0; n < 2 && e->survey[n]; n++)
		add_survey(plot, e->label[n], e->survey[n], reach_mhz);
	return cli_density_plot_finish(plot, e->limits, reach_mhz, path);
}
