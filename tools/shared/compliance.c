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

void cli_json_compliance(json_t *band, const struct sbdpd_limits *limits,
			 const struct sbdpd_measurement *m)
{
	struct sbdpd_compliance verdict;

	json_object_set_new(band, "centre_hz", cli_json_number(m->centre_hz));
	json_object_set_new(band, "width_hz", cli_json_number(m->width_hz));
	json_object_set_new(band, "noise_dbc", cli_json_number(m->noise_dbc));
	if (!isnan(cli_power_dbm()))
		json_object_set_new(band, "level_dbm",
				    cli_json_number(m->level_dbc + cli_power_dbm()));
	if (!limits)
		return;
	verdict = sbdpd_limits_judge(limits, m);
	json_object_set_new(band, "level_dbm_mhz", cli_json_number(verdict.level_dbm_mhz));
	json_object_set_new(band, "limit_dbm_mhz", cli_json_number(verdict.limit_dbm_mhz));
	json_object_set_new(band, "margin_db", cli_json_number(verdict.margin_db));
	json_object_set_new(band, "breach", json_boolean(verdict.margin_db < 0));
	if (has_own_band(limits))
		json_object_set_new(band, "desense_db", cli_json_number(verdict.desense_db));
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

void cli_print_compliance(const struct sbdpd_limits *limits, const struct sbdpd_measurement *m)
{
	struct sbdpd_compliance verdict;

	if (!limits)
		return;
	verdict = sbdpd_limits_judge(limits, m);
	print_cell(verdict.level_dbm_mhz, "dBm/MHz");
	print_cell(verdict.limit_dbm_mhz, "dBm/MHz");
	print_cell(verdict.margin_db, "dB");
	if (has_own_band(limits))
		printf("  %12.1f dB", verdict.desense_db);
	if (verdict.margin_db < 0)
		printf("  BREACH");
}
