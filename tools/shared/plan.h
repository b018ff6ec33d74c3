/* SPDX-License-Identifier: GPL-2.0-only */
/* The options that make a plan. */
#ifndef SBDPD_TOOLS_SHARED_PLAN_H
#define SBDPD_TOOLS_SHARED_PLAN_H

#include <sbdpd/profile.h>
#include <sbdpd/source.h>

#include "frame/cli.h"

/* --f1 --f2 --rate --bw1 --bw2 --carrier-rate --separate */
extern const struct cli_option cli_plan_options[];

/* Whether any of them was given. */
bool cli_plan_given(void);

/* Writes those that were given over @plan, and reopens its oversampling if that changes it. */
void cli_plan_overlay(struct sbdpd_plan *plan);

/*
 * Overlays @plan, which is zeroed or holds defaults, and lets @source (or NULL) supply what
 * it can. Then names any option that is still missing, and checks the plan against @mask, in
 * which SBDPD_SUBBANDS_ALL needs nothing in particular. Returns an exit status.
 *
 * The number of carriers is that of the files, or else that of an option --input, which the caller
 * has put in @plan. Failing both, options for the first carrier alone make a new plan one for one.
 */
int cli_plan(struct sbdpd_plan *plan, struct sbdpd_source *source, uint32_t mask);

/* The true rate that @plan rounds: the composite file's, --rate, or that of @profile, if any. */
double cli_dac_rate(const struct sbdpd_plan *plan, const struct sbdpd_profile *profile);

/* sbdpd_profile_save_over() with that rate. Returns 0, or a negative errno value. */
int cli_profile_save(const struct sbdpd_profile *profile, const char *path);

#endif
