// SPDX-License-Identifier: GPL-2.0-only
/* Messages, progress and JSON. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include <sbdpd/text.h>

#include "frame/frame.h"

#define MESSAGE_BYTES		8192
#define PROGRESS_PERIOD_S	0.1

static bool progress_shown;

/* A file's name must neither break the line nor steer the terminal. */
static void format_line(char text[MESSAGE_BYTES], const char *format, va_list args)
{
	vsnprintf(text, MESSAGE_BYTES, format, args);
	for (unsigned char *at = (unsigned char *)text; *at; at++) {
		if (at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0)
			*at++ = '?';
		else if (*at >= ' ' && *at != 0x7f)
			continue;
		*at = '?';
	}
}

static void say(const char *kind, bool hint, const char *format, va_list args)
{
	const char *space = cli_current ? " " : "", *name = cli_current ? cli_current->name : "";
	char text[MESSAGE_BYTES];

	format_line(text, format, args);
	cli_progress_clear();
	fflush(stdout);
	if (hint)
		fprintf(stderr, "sbdpd: %s (see sbdpd%s%s --help)\n", text, space, name);
	else
		fprintf(stderr, "%s%s\n", kind, text);
}

#define SAY(kind, hint, format) do {		\
	va_list args;				\
	va_start(args, format);			\
	say(kind, hint, format, args);		\
	va_end(args);				\
} while (0)

int cli_fail(const char *format, ...)
{
	SAY("sbdpd: ", false, format);
	return CLI_FAILED;
}

int cli_fail_library(void)
{
	return cli_fail("%s", sbdpd_last_error());
}

int cli_usage(const char *format, ...)
{
	SAY("sbdpd: ", true, format);
	return CLI_USAGE;
}

void cli_warn(const char *format, ...)
{
	SAY("sbdpd: warning: ", false, format);
}

void cli_note(const char *format, ...)
{
	if (!cli_quiet)
		SAY("", false, format);
}

void cli_print(const char *format, ...)
{
	char text[MESSAGE_BYTES];
	va_list args;

	va_start(args, format);
	format_line(text, format, args);
	va_end(args);
	puts(text);
}

void cli_progress(double share, const char *format, ...)
{
	static double due_s;
	char text[MESSAGE_BYTES], percent[8] = "";
	struct winsize window = { 0 };
	struct timespec now;
	va_list args;

	clock_gettime(CLOCK_MONOTONIC, &now);
	if (cli_quiet || (double)now.tv_sec + 1e-9 * (double)now.tv_nsec < due_s)
		return;
	due_s = (double)now.tv_sec + 1e-9 * (double)now.tv_nsec + PROGRESS_PERIOD_S;
	if (ioctl(STDERR_FILENO, TIOCGWINSZ, &window))
		return;
	va_start(args, format);
	format_line(text, format, args);
	va_end(args);
	if (share >= 0)
		snprintf(percent, sizeof(percent), "%3.0f%% ", 100 * fmin(share, 1));
	fprintf(stderr, "\r%s%.*s\033[K", percent, window.ws_col > 6 ? window.ws_col - 6 : 74,
		text);
	progress_shown = true;
}

void cli_progress_clear(void)
{
	if (progress_shown)
		fputs("\r\033[K", stderr);
	progress_shown = false;
}

int cli_check_sample_output(const char *path)
{
	if (strcmp(path, "-") != 0)
		return CLI_OK;
	if (cli_json)
		return cli_usage("--json and -o - cannot share standard output; leave one out");
	if (isatty(STDOUT_FILENO))
		return cli_usage(
			"-o - would write raw samples to the terminal; pipe or redirect them");
	return CLI_OK;
}

json_t *cli_json_text(const char *text)
{
	char *valid = text ? sbdpd_text_to_utf8(text) : NULL;
	json_t *string = valid ? json_string(valid) : json_null();

	free(valid);
	return string;
}

json_t *cli_json_number(double value)
{
	return isfinite(value) ? json_real(value) : json_null();
}

json_t *cli_json_bands(uint32_t mask)
{
	json_t *names = json_array();

	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (mask >> band & 1)
			json_array_append_new(names, json_string(sbdpd_subband_name(band)));
	return names;
}

const char *cli_input_kind(const struct sbdpd_plan *plan)
{
	static const char *const names[] = {
		[SBDPD_INPUT_CARRIERS] = "carriers", [SBDPD_INPUT_COMPOSITE] = "composite",
		[SBDPD_INPUT_SINGLE] = "single", [SBDPD_INPUT_WIDE] = "wide",
	};

	return plan->input < ARRAY_SIZE(names) ? names[plan->input] : "unknown";
}

json_t *cli_json_plan(const struct sbdpd_plan *plan)
{
	json_t *offsets = json_array(), *widths = json_array(), *oversampling = json_array();
	unsigned int carriers = sbdpd_plan_carriers(plan);

	for (unsigned int c = 0; c < carriers; c++) {
		json_array_append_new(offsets, json_integer(plan->offset_hz[c]));
		json_array_append_new(widths, json_integer(plan->width_hz[c]));
	}
	for (size_t n = 0; n < (carriers == 2 ? ARRAY_SIZE(plan->oversampling) : 1); n++)
		json_array_append_new(oversampling, json_integer(plan->oversampling[n]));
	return json_pack("{s:I, s:I, s:o, s:o, s:s, s:o, s:o}",
			 "dac_rate_hz", (json_int_t)plan->dac_rate_hz,
			 "carrier_rate_hz", (json_int_t)plan->carrier_rate_hz,
			 "offset_hz", offsets, "width_hz", widths, "input", cli_input_kind(plan),
			 "separate", cli_json_bands(plan->separate), "oversampling", oversampling);
}

int cli_json_print(json_t *root)
{
	int err;

	if (!root)
		return cli_fail("out of memory");
	cli_progress_clear();
	err = json_dumpf(root, stdout, JSON_ENCODE_ANY | JSON_REAL_PRECISION(12));
	json_decref(root);
	if (err || putchar('\n') < 0 || fflush(stdout))
		return cli_fail("standard output: cannot write it: %m");
	return CLI_OK;
}

struct cli_text cli_hz(double hz)
{
	static const char *const units[] = { "Hz", "kHz", "MHz", "GHz" };
	struct cli_text out;
	size_t unit = 0;

	for (; fabs(hz) >= 1000 && unit + 1 < ARRAY_SIZE(units); unit++)
		hz /= 1000;
	snprintf(out.text, sizeof(out.text), "%.10g %s", hz, units[unit]);
	return out;
}

struct cli_text cli_bands(uint32_t mask)
{
	struct cli_text out = { "none" };
	size_t length = 0;

	if (mask == SBDPD_SUBBANDS_ALL)
		return (struct cli_text){ "all" };
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (mask >> band & 1)
			length += snprintf(out.text + length, sizeof(out.text) - length, "%s%s",
					   length ? "," : "", sbdpd_subband_name(band));
	return out;
}
