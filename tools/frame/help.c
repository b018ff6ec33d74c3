// SPDX-License-Identifier: GPL-2.0-only
/* Help on the terminal. */
#include <stdio.h>
#include <string.h>

#include "frame/frame.h"

#define COLUMNS		80
#define HELP_COLUMN	28

/* The cursor already stands at @indent. */
static void wrap(const char *text, int indent)
{
	int column = indent;

	while (*text) {
		int length = (int)strcspn(text, "\n ");

		if (column > indent && column + 1 + length > COLUMNS)
			column = printf("\n%*s", indent, "") - 1;
		column += printf("%s%.*s", column > indent ? " " : "", length, text);
		text += length;
		if (*text == '\n' && text[strspn(text, "\n")])
			column = printf("\n\n%*s", indent, "") - 2;
		text += strspn(text, "\n ");
	}
	putchar('\n');
}

static void print_entry(int column, int indent, const char *text)
{
	if (column + 2 > indent)
		printf("\n%*s", indent, "");
	else
		printf("%*s", indent - column, "");
	wrap(text, indent);
}

void cli_print_overview(void)
{
	printf("sbdpd: %s\n\nUsage: sbdpd SUBCOMMAND [OPTIONS]\n", CLI_TAGLINE);
	puts("       sbdpd --version\n\nSubcommands:");
	for (const struct cli_command *command = cli_commands; command; command = command->next)
		print_entry(printf("  %s", command->name), 12, command->summary);
	puts("\n\"sbdpd SUBCOMMAND --help\" shows its options and examples.");
	puts("Numbers may be written 5e6, 5M or \"5 MHz\". Sub-bands are im3+ to im11-.");
}

static void print_option(const struct cli_option *option)
{
	int column = option->letter ? printf("  -%c, ", option->letter) : printf("      ");

	column += printf("--%s", option->name);
	if (option->value)
		column += printf(" %s", option->value);
	print_entry(column, HELP_COLUMN, option->help);
}

static void print_example(const struct cli_example *example)
{
	printf("  # %s\n  ", example->purpose);
	for (const char *at = example->line; *at; at++) {
		putchar(*at);
		if (*at == '\n' && at > example->line && at[-1] == '\\') {
			at += strspn(at + 1, " \t");
			fputs("      ", stdout);
		} else if (*at == '\n') {
			fputs("  ", stdout);
		}
	}
	putchar('\n');
}

void cli_print_help(const struct cli_command *command)
{
	struct cli_option_list list;

	cli_list_options(command, &list);
	printf("sbdpd %s: %s\n\nUsage: sbdpd %s", command->name, command->summary, command->name);
	for (size_t n = 0; n < list.count; n++)
		if (list.option[n]->required)
			printf(" --%s %s", list.option[n]->name, list.option[n]->value);
	printf(" [OPTIONS]%s%s\n", command->operands ? " " : "",
	       command->operands ? command->operands : "");
	if (command->description) {
		putchar('\n');
		wrap(command->description, 0);
	}
	for (size_t n = 0; n < list.count; n++) {
		if (!n || strcmp(list.heading[n], list.heading[n - 1]) != 0)
			printf("\n%s:\n", list.heading[n]);
		print_option(list.option[n]);
	}
	for (size_t n = 0; n < ARRAY_SIZE(command->examples) && command->examples[n].line; n++) {
		puts(n ? "" : "\nExamples:");
		print_example(&command->examples[n]);
	}
}
