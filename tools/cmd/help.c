// SPDX-License-Identifier: GPL-2.0-only
#include "frame/frame.h"
#include "shared/limits.h"

static const char *man_folder;
static bool completion;

static const struct cli_option options[] = {
	CLI_TEXT("man", "FOLDER", &man_folder, "write every man page into a folder"),
	CLI_FLAG("bash-completion", &completion, "print a completion script for bash"),
	CLI_END
};

static int run(char **operands)
{
	const struct cli_command *command = *operands ? cli_find_command(*operands) : NULL;

	if (*operands && !command)
		return cli_no_such_command(*operands);
	if (man_folder)
		return cli_write_man_pages(man_folder);
	if (completion)
		cli_print_completion();
	else if (command)
		cli_print_help(command);
	else
		cli_print_overview();
	return CLI_OK;
}

CLI_COMMAND(help,
	.summary = "show help, or write the man pages or bash completion",
	.description = "Lists the subcommands, or shows one's options and examples.",
	.operands = "[SUBCOMMAND]",
	.options = options,
	.examples = {
		{ "Read about learning", "sbdpd help learn" },
		{ "Turn on completion in this shell", "source <(sbdpd help --bash-completion)" },
	},
	.run = run,
)
