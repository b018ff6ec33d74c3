/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of sbdpd compare share. Each int is an exit status. */
#ifndef SBDPD_TOOLS_CMD_COMPARE_COMPARE_H
#define SBDPD_TOOLS_CMD_COMPARE_COMPARE_H

#include <sbdpd/compare.h>

#include "shared/learning.h"

#define COMPARE_MAX_METHODS	16
#define COMPARE_MAX_STEPS	31

/* @trials[0] is without predistortion. */
struct compare_table {
	struct sbdpd_trial *trials[COMPARE_MAX_METHODS];
	size_t count;
};

/**
 * struct compare_result - all that is reported
 * @amplifier: the model, at the table's drive
 * @plan: the plan
 * @mask: the sub-bands that are treated
 * @measured: those, and others that are only measured
 * @power_dbm: the table's output power without predistortion
 * @loss_db: from the amplifier to where the limit applies
 * @limit_dbm_mhz: the emission limit
 * @table: the methods side by side
 * @sweep: the first of @mask, treated alone at rising drives up to the table's
 * @steps: how many drives
 */
struct compare_result {
	struct sbdpd_amplifier *amplifier;
	struct sbdpd_plan plan;
	uint32_t mask;
	uint32_t measured;
	double power_dbm;
	double loss_db;
	double limit_dbm_mhz;
	struct compare_table table;
	struct compare_table sweep[COMPARE_MAX_STEPS];
	size_t steps;
};

static inline bool compare_has_order(unsigned int method)
{
	return method >= SBDPD_METHOD_PAPER_BASIS && method <= SBDPD_METHOD_FULL_BAND;
}

/* The method as --methods takes it, such as "full-basis:9". */
struct cli_text compare_label(const struct sbdpd_trial_options *options);
double compare_power_dbm(const struct compare_result *result, const struct sbdpd_trial *trial);
/* A density in dBc/MHz of this trial's, in dBm/MHz after the loss. */
double compare_emission(const struct compare_result *result, const struct sbdpd_trial *trial,
			double dbc_mhz);

/* Sets the plan, and gives input to free() that suits it and the model. */
int compare_input(struct compare_result *result, int16_t **input, size_t *samples);

int compare_print(const struct compare_result *result);

/* These do nothing if @path is NULL. */
int compare_plot_spectra(const struct compare_result *result, const char *path);
int compare_plot_power(const struct compare_result *result, const char *path);

#endif
