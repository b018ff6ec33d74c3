/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a user's command without a shell. */
#ifndef SBDPD_RADIO_COMMAND_H
#define SBDPD_RADIO_COMMAND_H

#include <stddef.h>

#include "core/patience.h"

/*
 * Splits @text at blanks, minding quotes and backslashes as a shell does, but expands
 * nothing. Returns one block to free(), with @spare + 1 NULL entries after the @count words.
 */
char **sbdpd_command_split(const char *text, size_t spare, size_t *count);

/*
 * Waits for it, and ends it with all that it started if @patience runs out. Its output goes to
 * standard error. Returns 0 or a negative errno value.
 */
int sbdpd_command_run(char *const words[], struct sbdpd_patience patience);

#endif
