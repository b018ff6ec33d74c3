/* SPDX-License-Identifier: GPL-2.0-only */
/* What learn, measure and track share. Each int is an exit status. */
#ifndef SBDPD_CLI_LOOP_H
#define SBDPD_CLI_LOOP_H

#include <sbdpd/learner.h>
#include <sbdpd/plot.h>
#include <sbdpd/profile.h>

#include "shared/device.h"

/* A spur breaks a limit. */
#define CLI_BREACH 3

/* Every way to name a radio: a device and its receiver, or a rig or a model with its input. */
extern const struct cli_option cli_loop_options[];

/**
 * struct cli_loop - the radio that the options name
 * @profile: one that the caller has loaded for the loop to own, or NULL
 * @profile_path: where from
 * @radio: the radio
 * @live: the device and the receiver, if it is a device
 * @amplifier: the model, if it is one
 * @input: what a rig or a model sends
 * @lo_hz: the transmitter's LO, or 0 if it is not known
 */
struct cli_loop {
	struct sbdpd_profile *profile;
	const char *profile_path;
	struct sbdpd_radio *radio;
	struct cli_radio live;
	struct sbdpd_amplifier *amplifier;
	int16_t *input;
	double lo_hz;
};

/* Whether the options name a rig or a model, and not a device. */
bool cli_loop_on_files(void);
bool cli_loop_is_rig(void);

/*
 * @loop->profile supplies the plan where the options do not. Start from zeros otherwise, and
 * close also after a failure.
 */
int cli_loop_open(struct cli_loop *loop, uint32_t mask);
void cli_loop_close(struct cli_loop *loop);

/* --bands --basis --order --taps --rule --block-size --update-interval --step --capture --auto */
extern const struct cli_option cli_learning_options[];
extern struct sbdpd_learn_options cli_learning;
/* Completes @cli_learning once the limits, or NULL, are known. */
int cli_learning_settle(const struct sbdpd_limits *limits);

/* --power --limit --own-band --isolation --noise-figure --max-desense */
extern const struct cli_option cli_limit_options[];
/* --margin --hysteresis */
extern const struct cli_option cli_margin_options[];
/* The transmit power in dBm, or NAN. */
double cli_power_dbm(void);
/* @limits receives NULL if there are none. */
int cli_limits(const struct cli_loop *loop, const struct sbdpd_limits **limits);

/* Adds a measurement's fields, and with @limits its compliance, to a JSON object. */
void cli_json_compliance(json_t *band, const struct sbdpd_limits *limits,
			 const struct sbdpd_measurement *measurement);
/* The columns that limits add to a table; nothing without them. */
void cli_print_compliance_heading(const struct sbdpd_limits *limits);
void cli_print_compliance(const struct sbdpd_limits *limits,
			  const struct sbdpd_measurement *measurement);

/**
 * struct cli_spectra - the spurs, to be drawn
 * @plan: the plan
 * @limits: or NULL
 * @label: names each set; the second is NULL if there is one
 * @spur: each set by sub-band, with NULL for those not measured
 */
struct cli_spectra {
	const struct sbdpd_plan *plan;
	const struct sbdpd_limits *limits;
	const char *label[2];
	const struct sbdpd_measurement *spur[2][SBDPD_BANDS];
};

/* Writes @plot unless @path is NULL, and frees it. */
int cli_plot_save(struct sbdpd_plot *plot, const char *path);
/* Draws in the terminal, unless --json or --quiet is given, and in @path unless it is NULL. */
int cli_plot_spectra(const struct cli_spectra *spectra, const char *path);
/* These two do nothing if @path is NULL. */
int cli_plot_convergence(const struct sbdpd_learner *learner, const struct sbdpd_limits *limits,
			 const char *path);
int cli_plot_coefficients(const struct sbdpd_learner *learner, const char *path);

#endif
