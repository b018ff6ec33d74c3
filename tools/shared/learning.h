/* SPDX-License-Identifier: GPL-2.0-only */
/* What learn, measure and track share. Each int is an exit status. */
#ifndef SBDPD_TOOLS_SHARED_LEARNING_H
#define SBDPD_TOOLS_SHARED_LEARNING_H

#include <sbdpd/learner.h>
#include <sbdpd/profile.h>

#include "shared/device.h"

/* Every way to name a radio: a device and its receiver, or a rig or a model with its input. */
extern const struct cli_option cli_loop_options[];

/**
 * struct cli_loop - the radio that the options name
 * @profile: one that the caller has loaded for the loop to own, or NULL
 * @profile_path: where from
 * @only_looks: set by a caller that must not change a device's plan
 * @radio: the radio
 * @live: the device and the receiver, if it is a device
 * @amplifier: the model, if it is one
 * @input: what a rig or a model sends
 * @lo_hz: the transmitter's LO, or 0 if it is not known
 * @found: the plan and the correction that the device had
 * @replanned: it was given another plan
 */
struct cli_loop {
	struct sbdpd_profile *profile;
	const char *profile_path;
	bool only_looks;
	struct sbdpd_radio *radio;
	struct cli_radio live;
	struct sbdpd_amplifier *amplifier;
	int16_t *input;
	double lo_hz;
	struct {
		struct sbdpd_plan plan;
		struct sbdpd_correction *correction;
	} found;
	bool replanned;
};

/* Whether the options name a rig or a model, and not a device. */
bool cli_loop_on_files(void);
bool cli_loop_is_rig(void);

/*
 * @loop->profile supplies the plan where the options do not. Start from zeros otherwise, and
 * close also after a failure. Signals are caught from here on, and cancel the radio.
 */
int cli_loop_open(struct cli_loop *loop, uint32_t mask);
void cli_loop_close(struct cli_loop *loop);

/* --bands and the options that follow it, to --capture */
extern const struct cli_option cli_learning_options[];
extern struct sbdpd_learn_options cli_learning;
/* Completes @cli_learning once the limits, or NULL, are known. */
int cli_learning_settle(const struct sbdpd_limits *limits);
/* --cpu-share as a share, or 0. */
double cli_cpu_share(void);

/* Whether work on the sub-bands in @mask is work on the whole spectrum, and is judged as that. */
bool cli_is_whole(const struct sbdpd_plan *plan, uint32_t mask);

#endif
