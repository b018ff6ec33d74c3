// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <string.h>

#include "frame/frame.h"

struct cli_command *cli_commands;
const struct cli_command *cli_current;

void cli_register(struct cli_command *command)
{
	struct cli_command **place = &cli_commands;

	while (*place && strcmp((*place)->name, command->name) < 0)
		place = &(*place)->next;
	command->next = *place;
	*place = command;
}

const struct cli_command *cli_find_command(const char *name)
{
	const struct cli_command *command = cli_commands;

	while (command && strcmp(command->name, name) != 0)
		command = command->next;
	return command;
}

int cli_no_such_command(const char *name)
{
	const char *best = NULL;

	for (const struct cli_command *command = cli_commands; command; command = command->next)
		cli_suggest(name, command->name, &best);
	if (best)
		return cli_usage("there is no subcommand \"%s\"; did you mean \"%s\"?", name, best);
	return cli_usage("there is no subcommand \"%s\"", name);
}

static int dispatch(char **words)
{
	int status;

	if (!*words) {
		cli_print_overview();
		return CLI_USAGE;
	}
	if (!strcmp(*words, "--help") || !strcmp(*words, "-h")) {
		cli_print_overview();
		return CLI_OK;
	}
	if (!strcmp(*words, "--version") || !strcmp(*words, "-V")) {
		printf("sbdpd %s\n", sbdpd_version());
		return CLI_OK;
	}
	if (**words == '-')
		return cli_usage("name the subcommand first, then options such as %s", *words);
	cli_current = cli_find_command(*words);
	if (!cli_current)
		return cli_no_such_command(*words);
	if (cli_wants_help(words + 1)) {
		cli_print_help(cli_current);
		return CLI_OK;
	}
	status = cli_parse(cli_current, words + 1);
	return status ? status : cli_current->run(words + 1);
}

int main(int argc, char **argv)
{
	int status;

	cli_init_signals();
	status = dispatch(argv + (argc > 0));
	cli_progress_clear();
	if ((fflush(stdout) || ferror(stdout)) && !status)
		return cli_fail("standard output: cannot write it: %m");
	return status;
}
