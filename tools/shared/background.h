/* SPDX-License-Identifier: GPL-2.0-only */
/* --background, for subcommands that other commands must not overtake. */
#ifndef SBDPD_TOOLS_SHARED_BACKGROUND_H
#define SBDPD_TOOLS_SHARED_BACKGROUND_H

#include "frame/cli.h"

extern const struct cli_option cli_background_options[];

/*
 * Runs @work and returns its exit status. With --background it runs in a child, and this
 * returns, having printed the child's process id, as soon as that calls cli_background_ready().
 */
int cli_background_run(int (*work)(void));
void cli_background_ready(void);

#endif
