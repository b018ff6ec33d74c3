// SPDX-License-Identifier: GPL-2.0-only
/* The report, for people and as JSON, and the exit status. */
#include <math.h>
#include <stdio.h>

#include "cmd/doctor/doctor.h"

enum { STATUS_FAULT = 3, STATUS_INCOMPLETE };

static const char *const check_names[CHECKS] = {
	[CHECK_MODULE] = "module", [CHECK_DEVICE] = "device", [CHECK_DMA] = "dma",
	[CHECK_PERMISSIONS] = "permissions", [CHECK_PLAN] = "plan", [CHECK_CPU] = "cpu",
	[CHECK_RECEIVER] = "receiver", [CHECK_DAC] = "dac", [CHECK_CAPTURE] = "capture",
	[CHECK_FEEDBACK] = "feedback", [CHECK_DELAY] = "delay", [CHECK_LEAKAGE] = "leakage",
};

static const char *const verdict_names[] = {
	[VERDICT_BLOCKED] = "unchecked", [VERDICT_NOT_ASKED] = "unchecked",
	[VERDICT_UNKNOWN] = "unchecked", [VERDICT_PASS] = "pass", [VERDICT_WARN] = "warn",
	[VERDICT_FAIL] = "fail",
};

static const char *const figure_names[] = {
	[SBDPD_FIGURE_CAPTURES] = "captures",
	[SBDPD_FIGURE_BROKEN_CAPTURES] = "broken_captures",
	[SBDPD_FIGURE_RATE_HZ] = "receiver_rate_hz",
	[SBDPD_FIGURE_CLIPPED] = "clipped_share",
	[SBDPD_FIGURE_GAIN_DB] = "gain_db",
	[SBDPD_FIGURE_SPUR_DBC] = "spur_dbc",
	[SBDPD_FIGURE_NOISE_DBC] = "noise_dbc",
	[SBDPD_FIGURE_OFFSET_HZ] = "offset_hz",
	[SBDPD_FIGURE_CLOCK_PPM] = "clock_ppm",
	[SBDPD_FIGURE_LEAST_DELAY_S] = "least_delay_s",
	[SBDPD_FIGURE_MOST_DELAY_S] = "most_delay_s",
	[SBDPD_FIGURE_LEAKAGE_DB] = "leakage_db",
};

static unsigned int count(const struct doctor *doctor, enum verdict verdict)
{
	unsigned int found = 0;

	for (enum check check = 0; check < CHECKS; check++)
		found += doctor->finding[check].verdict == verdict;
	return found;
}

static unsigned int count_unmade(const struct doctor *doctor)
{
	return count(doctor, VERDICT_BLOCKED) + count(doctor, VERDICT_UNKNOWN);
}

static const char *text_of(const struct finding *finding)
{
	return finding->verdict == VERDICT_BLOCKED ? "rests on a check above" : finding->text;
}

static json_t *json_checks(const struct doctor *doctor)
{
	json_t *list = json_array();

	for (enum check check = 0; check < CHECKS; check++) {
		const struct finding *finding = &doctor->finding[check];
		const char *remedy = *finding->remedy ? finding->remedy : NULL;

		json_array_append_new(list, json_pack("{ss,ss,ss?,so,so}",
						      "check", check_names[check],
						      "verdict", verdict_names[finding->verdict],
						      "fault", finding->fault,
						      "text", cli_json_text(text_of(finding)),
						      "remedy", cli_json_text(remedy)));
	}
	return list;
}

static json_t *json_figures(const struct doctor *doctor)
{
	json_t *figures = json_pack("{so}", "core_share", cli_json_number(doctor->core_share));

	for (unsigned int i = 0; i < ARRAY_SIZE(figure_names); i++) {
		double value = doctor->checkup ? sbdpd_checkup_figure(doctor->checkup, i) : NAN;

		json_object_set_new(figures, figure_names[i], cli_json_number(value));
	}
	return figures;
}

static json_t *json_receiver(const struct doctor *doctor)
{
	struct sbdpd_receiver_options options = cli_receiver();
	double gain_db = options.flags & SBDPD_RECEIVER_GAIN ? options.gain_db : NAN;

	return json_pack("{so,so,so,sI,sb,so,so,so,so}",
			 "name", cli_json_text(options.name),
			 "uri", cli_json_text(options.uri),
			 "lo", cli_json_text(options.lo),
			 "input", (json_int_t)options.input,
			 "fixed", options.flags & SBDPD_RECEIVER_FIXED,
			 "tx_lo_hz", cli_json_number(doctor->tx_lo_hz ?: NAN),
			 "rate_hz", cli_json_number(options.rate_hz ?: NAN),
			 "gain_db", cli_json_number(gain_db),
			 "max_delay_s", cli_json_number(options.max_delay_s));
}

static json_t *json_report(const struct doctor *doctor)
{
	struct sbdpd_device *device = doctor->live.device;

	return json_pack("{so,si,si,si,so,so,so?,so?,so,so?}",
			 "checks", json_checks(doctor),
			 "failures", count(doctor, VERDICT_FAIL),
			 "warnings", count(doctor, VERDICT_WARN),
			 "unchecked", count_unmade(doctor) + count(doctor, VERDICT_NOT_ASKED),
			 "figures", json_figures(doctor),
			 "machine", doctor_machine(),
			 "device",
			 device ? cli_json_device(&doctor->info, doctor->correction) : NULL,
			 "counters", device ? cli_json_counters(device) : NULL,
			 "receiver", json_receiver(doctor),
			 "kernel_log", doctor_kernel_log());
}

static void print_value(const char *key, const json_t *value)
{
	if (json_is_string(value))
		cli_print("  %-17s %s", key, json_string_value(value));
	else if (json_is_integer(value))
		printf("  %-17s %lld\n", key, (long long)json_integer_value(value));
	else if (json_is_real(value))
		printf("  %-17s %.*g\n", key, fabs(json_real_value(value)) < 1e3 ? 3 : 11,
		       json_real_value(value));
	else if (json_is_true(value))
		printf("  %-17s yes\n", key);
}

/* Leaves out what is not known, and a section in which nothing is. */
static void print_section(json_t *report, const char *name)
{
	json_t *section = json_object_get(report, name), *value;
	bool headed = false;
	const char *key;

	json_object_foreach(section, key, value) {
		if (!headed && !json_is_null(value))
			printf("%s\n", name);
		headed |= !json_is_null(value);
		print_value(key, value);
	}
}

static void print_facts(const struct doctor *doctor, json_t *report)
{
	const json_t *log = json_object_get(report, "kernel_log");

	print_section(report, "machine");
	if (json_array_size(log))
		puts("kernel log");
	for (size_t i = 0; i < json_array_size(log); i++)
		cli_print("  %s", json_string_value(json_array_get(log, i)) ?: "");
	if (doctor->live.device)
		cli_device_show(doctor->live.device);
	print_section(report, "counters");
	print_section(report, "receiver");
	print_section(report, "figures");
	putchar('\n');
}

/* The checklist comes last, where a terminal leaves it in view. */
static void print_checks(const struct doctor *doctor)
{
	for (enum check check = 0; check < CHECKS; check++) {
		const struct finding *finding = &doctor->finding[check];

		cli_print("%-9s  %-11s  %s", verdict_names[finding->verdict], check_names[check],
			  text_of(finding));
		if (*finding->remedy)
			cli_print("%22s  -> %s", "", finding->remedy);
	}
	printf("\n%u passed, %u warned, %u failed, %u unchecked\n", count(doctor, VERDICT_PASS),
	       count(doctor, VERDICT_WARN), count(doctor, VERDICT_FAIL),
	       count_unmade(doctor) + count(doctor, VERDICT_NOT_ASKED));
}

int doctor_report(const struct doctor *doctor)
{
	json_t *report = json_report(doctor);

	cli_progress_clear();
	if (cli_json && cli_json_print(report))
		return CLI_FAILED;
	if (!cli_json) {
		if (!cli_quiet)
			print_facts(doctor, report);
		print_checks(doctor);
		json_decref(report);
	}
	if (count(doctor, VERDICT_FAIL))
		return STATUS_FAULT;
	return count_unmade(doctor) ? STATUS_INCOMPLETE : CLI_OK;
}
