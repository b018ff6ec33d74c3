// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "shared/compliance.h"
#include "shared/limits.h"

static bool has_own_band(const struct sbdpd_limits *limits)
{
	return limits->own_low_hz != limits->own_high_hz;
}

struct cli_text cli_uncertainty_text(double uncertainty_db)
{
	struct cli_text cell = { "upper bound" };

	if (isfinite(uncertainty_db))
		snprintf(cell.text, sizeof(cell.text), "+-%.1f dB", uncertainty_db);
	return cell;
}

void cli_json_uncertain(json_t *object, const char *prefix, double level_dbc, double uncertainty_db)
{
	char key[64];

	snprintf(key, sizeof(key), "%s_dbc", prefix);
	json_object_set_new(object, key, cli_json_number(level_dbc));
	snprintf(key, sizeof(key), "%s_uncertainty_db", prefix);
	json_object_set_new(object, key, cli_json_number(uncertainty_db));
	snprintf(key, sizeof(key), "%s_is_upper_bound", prefix);
	json_object_set_new(object, key, json_boolean(isinf(uncertainty_db)));
}

void cli_json_level(json_t *object, const char *prefix, const struct sbdpd_reading *reading)
{
	cli_json_uncertain(object, prefix,
			   reading ? sbdpd_reading_measurement(reading)->level_dbc : NAN,
			   reading ? sbdpd_reading_uncertainty_db(reading) : NAN);
}

void cli_json_verdict(json_t *object, const struct sbdpd_limits *limits,
		      enum sbdpd_judgement judgement, const struct sbdpd_compliance *verdict)
{
	static const char *const words[] = {
		[SBDPD_LIMITS_MET] = "met",
		[SBDPD_LIMITS_UNPROVEN] = "unproven",
		[SBDPD_LIMITS_BROKEN] = "broken",
	};

	json_object_set_new(object, "level_dbm_mhz", cli_json_number(verdict->level_dbm_mhz));
	json_object_set_new(object, "limit_dbm_mhz", cli_json_number(verdict->limit_dbm_mhz));
	json_object_set_new(object, "margin_db", cli_json_number(verdict->margin_db));
	json_object_set_new(object, "breach", json_boolean(judgement != SBDPD_LIMITS_MET));
	json_object_set_new(object, "verdict", json_string(words[judgement]));
	if (has_own_band(limits))
		json_object_set_new(object, "desense_db", cli_json_number(verdict->desense_db));
}

void cli_json_compliance(json_t *band, const struct sbdpd_limits *limits,
			 const struct sbdpd_reading *reading)
{
	const struct sbdpd_measurement *m = sbdpd_reading_measurement(reading);
	struct sbdpd_compliance verdict;

	json_object_set_new(band, "centre_hz", cli_json_number(m->centre_hz));
	json_object_set_new(band, "width_hz", cli_json_number(m->width_hz));
	json_object_set_new(band, "noise_dbc", cli_json_number(m->noise_dbc));
	if (!isnan(cli_power_dbm()))
		json_object_set_new(band, "level_dbm",
				    cli_json_number(m->level_dbc + cli_power_dbm()));
	if (limits)
		cli_json_verdict(band, limits, sbdpd_reading_judge(reading, limits, &verdict),
				 &verdict);
}

void cli_print_compliance_heading(const struct sbdpd_limits *limits)
{
	if (limits)
		printf("  %14s  %14s  %9s", "density", "limit", "margin");
	if (limits && has_own_band(limits))
		printf("  %15s", "desensitisation");
}

static void print_cell(double value, const char *unit)
{
	if (isfinite(value))
		printf("  %6.1f %s", value, unit);
	else
		printf("  %*s", 7 + (int)strlen(unit), "-");
}

void cli_print_verdict(const struct sbdpd_limits *limits, enum sbdpd_judgement judgement,
		       const struct sbdpd_compliance *verdict)
{
	const char *unit = isnan(cli_power_dbm()) ? "dBc/MHz" : "dBm/MHz";

	print_cell(verdict->level_dbm_mhz, unit);
	print_cell(verdict->limit_dbm_mhz, unit);
	print_cell(verdict->margin_db, "dB");
	if (has_own_band(limits))
		printf("  %12.1f dB", verdict->desense_db);
	if (judgement != SBDPD_LIMITS_MET)
		printf("  %s", judgement == SBDPD_LIMITS_BROKEN ? "BREACH" : "UNPROVEN");
}

void cli_print_compliance(const struct sbdpd_limits *limits, const struct sbdpd_reading *reading)
{
	struct sbdpd_compliance verdict;

	if (limits)
		cli_print_verdict(limits, sbdpd_reading_judge(reading, limits, &verdict), &verdict);
}

uint32_t cli_breaches(const struct sbdpd_meter *meter, const struct sbdpd_limits *limits,
		      enum sbdpd_judgement judgement)
{
	uint32_t mask = 0;

	for (unsigned int band = 0; band < SBDPD_BANDS && limits; band++) {
		const struct sbdpd_reading *reading = sbdpd_meter_reading(meter, band);

		if (reading && sbdpd_reading_judge(reading, limits, NULL) >= judgement)
			mask |= 1U << band;
	}
	return mask;
}

int cli_verdict(const struct sbdpd_meter *meter, const struct sbdpd_plan *plan,
		const struct sbdpd_limits *limits)
{
	uint32_t broken = cli_breaches(meter, limits, SBDPD_LIMITS_BROKEN);
	uint32_t unproven = cli_breaches(meter, limits, SBDPD_LIMITS_UNPROVEN) & ~broken;

	if (!limits)
		return CLI_OK;
	fflush(stdout);
	cli_note("judged: %s; not the carriers' skirts, which --bands all adds, "
		 "nor products beyond the DAC's reach",
		 cli_bands(sbdpd_plan_bands(plan)).text);
	if (broken)
		cli_fail("a limit is broken in %s", cli_bands(broken).text);
	if (unproven)
		cli_fail("a limit may be broken in %s: the level is too near it, or was not seen "
			 "whole; raise the receiver's gain or rate, or leave more margin",
			 cli_bands(unproven).text);
	return broken || unproven ? CLI_BREACH : CLI_OK;
}
