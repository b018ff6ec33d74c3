// SPDX-License-Identifier: GPL-2.0-only
/* A bash completion script, from the same tables as the help. */
#include <stdio.h>
#include <string.h>

#include "frame/frame.h"

/* Where the function offers nothing, "-o default" lets bash offer files. */
static const char head[] =
	"# shellcheck shell=bash\n"
	"# Completion for sbdpd(1), written by \"sbdpd help --bash-completion\".\n"
	"_sbdpd() {\n"
	"\tlocal word=${COMP_WORDS[COMP_CWORD]} last=${COMP_WORDS[COMP_CWORD-1]} words='' lead=''\n"
	"\t[[ $word == = ]] && word=\n"
	"\t[[ $last == = ]] && last=${COMP_WORDS[COMP_CWORD-2]}\n"
	"\tcase ${COMP_WORDS[1]}:$last in\n";

static const char tail[] =
	"\tesac\n"
	"\t[[ $words == im3* && $word == *,* ]] && lead=${word%,*},\n"
	"\tmapfile -t COMPREPLY < <(compgen -P \"$lead\" -W \"$words\" -- \"${word#\"$lead\"}\")\n"
	"}\n"
	"complete -o default -F _sbdpd sbdpd\n";

static void print_band_names(bool spurs)
{
	for (unsigned int band = 0; band < (spurs ? SBDPD_BANDS : SBDPD_SUBBANDS); band++)
		printf("%s ", sbdpd_subband_name(band));
	if (!spurs)
		fputs("all ", stdout);
}

static void print_values(const struct cli_command *command, const struct cli_option *option)
{
	printf("\t%s:--%s", command->name, option->name);
	if (option->letter)
		printf(" | %s:-%c", command->name, option->letter);
	if (option->type == CLI_TYPE_FILE || option->type == CLI_TYPE_TEXT ||
	    option->type == CLI_TYPE_EACH) {
		puts(") ;;");
		return;
	}
	fputs(") compopt +o default 2>/dev/null; words='", stdout);
	if (option->type == CLI_TYPE_BANDS)
		print_band_names(option->spurs);
	for (const char *at = option->value; option->type == CLI_TYPE_CHOICE && *at; at++)
		putchar(*at == '|' ? ' ' : *at);
	puts("' ;;");
}

static void print_command(const struct cli_command *command)
{
	struct cli_option_list list;

	cli_list_options(command, &list);
	for (size_t n = 0; n < list.count; n++)
		if (list.option[n]->value)
			print_values(command, list.option[n]);
	printf("\t%s:*)\n\t\twords='", command->name);
	for (size_t n = 0; n < list.count; n++)
		printf("--%s ", list.option[n]->name);
	fputs("'\n", stdout);
	if (command->operands) {
		fputs("\t\t[[ $word == -* ]] || words='", stdout);
		if (strstr(command->operands, "BAND"))
			print_band_names(false);
		fputs("'\n", stdout);
	}
	puts("\t\t;;");
}

void cli_print_completion(void)
{
	fputs(head, stdout);
	fputs("\thelp:help | *:\"$1\") words='", stdout);
	for (const struct cli_command *command = cli_commands; command; command = command->next)
		printf("%s ", command->name);
	puts("--help --version' ;;");
	for (const struct cli_command *command = cli_commands; command; command = command->next)
		print_command(command);
	fputs(tail, stdout);
}
