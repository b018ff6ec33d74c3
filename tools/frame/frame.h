/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of the command's frame share. Subcommands need only cli.h. */
#ifndef SBDPD_TOOLS_FRAME_FRAME_H
#define SBDPD_TOOLS_FRAME_FRAME_H

#include "frame/cli.h"

#define CLI_MAX_OPTIONS	128
#define CLI_TAGLINE	"sub-band digital predistortion for Linux radios"

/* In order of name. */
extern struct cli_command *cli_commands;

const struct cli_command *cli_find_command(const char *name);
/* Prints that there is no subcommand @name, and returns CLI_USAGE. */
int cli_no_such_command(const char *name);

/* A subcommand's options and the frame's, each with the heading that it stands under. */
struct cli_option_list {
	size_t count;
	const struct cli_option *option[CLI_MAX_OPTIONS];
	const char *heading[CLI_MAX_OPTIONS];
};

void cli_list_options(const struct cli_command *command, struct cli_option_list *list);

/* Takes the options out of @words, leaving the operands. Returns an exit status. */
int cli_parse(const struct cli_command *command, char **words);
bool cli_wants_help(char **words);

/* Keeps in @best whichever of it and @candidate is the likelier meaning of @typed, if any. */
void cli_suggest(const char *typed, const char *candidate, const char **best);

/* Until cli_catch_signals(), a signal removes temporary files and kills the process. */
void cli_init_signals(void);

void cli_print_overview(void);
void cli_print_help(const struct cli_command *command);
int cli_write_man_pages(const char *folder);
void cli_print_completion(void);

#endif
