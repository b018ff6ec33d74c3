/* SPDX-License-Identifier: GPL-2.0-only */
/* The options that name the engine's input. */
#ifndef SBDPD_TOOLS_SHARED_INPUT_H
#define SBDPD_TOOLS_SHARED_INPUT_H

#include <sbdpd/source.h>

#include "frame/cli.h"

/* --cc1 --cc2 --composite, and how to read them. */
extern const struct cli_option cli_input_options[];
/* Only --input-rate, --input-format and --input-gain, for files that are named otherwise. */
extern const struct cli_option cli_raw_options[];

/* Whether --cc1, --cc2 or --composite was given. */
bool cli_input_given(void);
struct sbdpd_read_options cli_read_options(void);

/* Opens the input into @source and returns an exit status. */
int cli_source_open(struct sbdpd_source **source);
/* The exact rate of the composite file that was opened, or 0. */
double cli_composite_rate(void);
/*
 * Where the plan was found in the input's start, a further carrier later on is an error, which
 * the confirmation gives after reading. It returns an exit status.
 */
void cli_source_insist(struct sbdpd_source *source);
int cli_source_confirm(const struct sbdpd_source *source);
/* Warns of a further carrier and of what was padded or limited; frees @source, or takes NULL. */
void cli_source_close(struct sbdpd_source *source);

#endif
