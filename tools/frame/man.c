// SPDX-License-Identifier: GPL-2.0-only
/* Man pages, from the same tables as the help. */
#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "frame/frame.h"

static const struct { const char *title, *text; } general_sections[] = {
	{
		"DESCRIPTION",
		"A power amplifier gives each carrier shoulders, and breeds spurs where there are several. sbdpd learns how to cancel each part of that from a narrowband look at it, and applies what it has learnt, to files or through the sbdpd kernel module.\n"
		"A plan holds the rates and the carriers' offsets and widths. A sub-band is one part of the distortion: a spur from im3+ and im3- to im11+ and im11-, where + lies above the upper carrier; a carrier's own, im1+ and im1-, or im1 for all as one; or the modulator's, image and lo. A mask says which sub-bands are on. A profile is a plan with its coefficients and mask.",
	},
	{
		"NUMBERS",
		"A number may carry an exponent, a prefix and its unit: 5e6, 5M and \"5 MHz\" are the same, in every locale.",
	},
	{
		"FILES",
		"Samples are read from SigMF, named by its meta file, its data file or its stem; from raw files such as .cs16, .cf32, .cs8 and .cu8; from I/Q WAV; and from I,Q CSV. An output file replaces an old one only once it is whole.\n"
		"The file that --config names holds one \"name = value\" line for each option. Lines under [SUBCOMMAND] hold for that subcommand only, and the command line overrides the file.",
	},
	{
		"EXIT STATUS",
		"0 on success, 1 on failure and 2 for a mistake in the options. A subcommand's page names any others.",
	},
};

/* A new line in @text becomes @line_break. */
static void escape(FILE *out, const char *text, const char *line_break)
{
	fputs("\\&", out);
	for (; *text; text++) {
		if (*text == '\n')
			fprintf(out, "%s\\&", line_break);
		else if (*text == '\\')
			fputs("\\e", out);
		else if (*text == '-')
			fputs("\\-", out);
		else if (*text == '\'')
			fputs("\\(aq", out);
		else
			fputc(*text, out);
	}
}

static void paragraphs(FILE *out, const char *text)
{
	escape(out, text, "\n.PP\n");
	fputc('\n', out);
}

static void write_head(FILE *out, const char *page, const char *summary)
{
	const char *epoch = getenv("SOURCE_DATE_EPOCH");
	time_t when = epoch ? (time_t)strtoll(epoch, NULL, 10) : time(NULL);
	struct tm day = { 0 };
	char date[32];

	gmtime_r(&when, &day);
	strftime(date, sizeof(date), "%F", &day);
	fputs(".TH ", out);
	for (const char *at = page; *at; at++)
		fputc(toupper(*at), out);
	fprintf(out, " 1 %s \"sbdpd %s\" \"User Commands\"\n.nh\n.ad l\n.SH NAME\n%s \\- ", date,
		sbdpd_version(), page);
	paragraphs(out, summary);
	fputs(".SH SYNOPSIS\n", out);
}

static void write_option(FILE *out, const struct cli_option *option)
{
	fputs(".TP\n\\fB", out);
	if (option->letter)
		fprintf(out, "\\-%c\\fR, \\fB", option->letter);
	fputs("\\-\\-", out);
	escape(out, option->name, "");
	if (option->value) {
		fputs("\\fR \\fI", out);
		escape(out, option->value, "");
	}
	fputs("\\fR\n", out);
	paragraphs(out, option->help);
	if (option->required)
		fputs("(required)\n", out);
}

static void write_command(FILE *out, const struct cli_command *command)
{
	struct cli_option_list list;

	cli_list_options(command, &list);
	fprintf(out, "\\fBsbdpd %s\\fR [\\fIOPTIONS\\fR] ", command->name);
	paragraphs(out, command->operands ? command->operands : "");
	fputs(".SH DESCRIPTION\n", out);
	paragraphs(out, command->description ? command->description : command->summary);
	fputs(".SH OPTIONS\n", out);
	for (size_t n = 0; n < list.count; n++) {
		if (strcmp(list.heading[n], n ? list.heading[n - 1] : "Options") != 0)
			fprintf(out, ".SS %s\n", list.heading[n]);
		write_option(out, list.option[n]);
	}
	for (size_t n = 0; n < ARRAY_SIZE(command->examples) && command->examples[n].line; n++) {
		fputs(n ? ".PP\n" : ".SH EXAMPLES\n", out);
		paragraphs(out, command->examples[n].purpose);
		fputs(".PP\n.RS 4\n.EX\n", out);
		escape(out, command->examples[n].line, "\n");
		fputs("\n.EE\n.RE\n", out);
	}
	fputs(".SH SEE ALSO\n.BR sbdpd (1)\n", out);
}

static void write_overview(FILE *out)
{
	fputs("\\fBsbdpd\\fR \\fISUBCOMMAND\\fR [\\fIOPTIONS\\fR]\n", out);
	for (size_t n = 0; n < ARRAY_SIZE(general_sections); n++) {
		fprintf(out, ".SH %s\n", general_sections[n].title);
		paragraphs(out, general_sections[n].text);
	}
	fputs(".SH SUBCOMMANDS\n", out);
	for (const struct cli_command *command = cli_commands; command; command = command->next) {
		fprintf(out, ".TP\n.BR sbdpd\\-%s (1)\n", command->name);
		paragraphs(out, command->summary);
	}
}

/* The page of @command, or with NULL the one for sbdpd itself. */
static int write_page(const char *folder, const struct cli_command *command)
{
	char page[64], path[PATH_MAX];
	bool failed;
	FILE *out;

	snprintf(page, sizeof(page), "sbdpd%s%s", command ? "-" : "", command ? command->name : "");
	snprintf(path, sizeof(path), "%s/%s.1", folder, page);
	out = fopen(path, "we");
	if (!out)
		return cli_fail("%s: cannot write it: %m", path);
	write_head(out, page, command ? command->summary : CLI_TAGLINE);
	if (command)
		write_command(out, command);
	else
		write_overview(out);
	failed = ferror(out);
	return fclose(out) || failed ? cli_fail("%s: cannot write it: %m", path) : CLI_OK;
}

int cli_write_man_pages(const char *folder)
{
	int status = write_page(folder, NULL);

	for (const struct cli_command *command = cli_commands; command && !status;
	     command = command->next)
		status = write_page(folder, command);
	return status;
}
