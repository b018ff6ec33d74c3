/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Stepping and judging, once for each round of slices. The rule is recursive least squares with a
 * round as its sample: the equations are averaged, with less memory while the steps are large.
 * A step is judged by the round that follows it, against the last good weights.
 */
#ifndef SBDPD_LEARN_WHOLE_ADAPT_H
#define SBDPD_LEARN_WHOLE_ADAPT_H

#include "learn/bands.h"
#include "learn/whole/choice.h"

/**
 * struct sbdpd_round - what one round of slices showed
 * @normal: the sum of their equations
 * @power: the carriers' mean power, summed likewise
 * @peak: by zone, their largest magnitude
 * @sent: by zone, their power in view
 * @received: the same in the observations
 * @has_lines: they were tones
 */
struct sbdpd_round {
	struct sbdpd_normal normal;
	double power;
	double peak[2];
	double sent[2];
	double received[2];
	bool has_lines;
};

/**
 * struct sbdpd_adapter - what stepping and judging keep
 * @layout: the spectrum's
 * @catalogue: the candidates
 * @is_rich: it is the rich one
 * @wants_rich: that would pay
 * @over_budget: a bundle has been refused for the user's share of a CPU
 * @mask: the sub-bands that may be changed
 * @average: the equations so far
 * @peak: the peaks that those go with
 * @rounds: how many have been averaged
 * @worth: how many the average is worth
 * @linear: by zone, s; NAN until it is known
 * @first_gain: by zone, the loop's power gain with nothing on, or 0
 * @anchor: the weights from the last signal that excited them all
 * @anchored: there are such weights
 * @distortion: the error that there would be with nothing on, against the carriers' power
 * @good: the last correction that a round has passed
 * @good_error: its error, likewise; 0 while there is none
 * @step_scale: the share of the step size that is used
 * @step_power: the last step's power, at the DAC
 * @change: that against @distortion
 */
struct sbdpd_adapter {
	const struct sbdpd_layout *layout;
	struct sbdpd_catalogue catalogue;
	bool is_rich;
	bool wants_rich;
	bool over_budget;
	uint32_t mask;
	struct sbdpd_normal average;
	uint32_t peak[SBDPD_PEAKS];
	unsigned int rounds;
	double worth;
	double linear[2];
	double first_gain[2];
	double complex anchor[SBDPD_MAX_CANDIDATES];
	bool anchored;
	double distortion;
	struct sbdpd_correction good;
	double good_error;
	double step_scale;
	double step_power;
	double change;
};

void sbdpd_adapter_init(struct sbdpd_adapter *a, const struct sbdpd_layout *layout, uint32_t mask);

/* Before each round: lists the candidates, if they are to change. Returns 0 or -ENOMEM. */
int sbdpd_adapter_prepare(struct sbdpd_adapter *a, const struct sbdpd_bands *bands);
void sbdpd_adapter_release(struct sbdpd_adapter *a);

/* As sbdpd_catalogue_read(). What may not be changed is no part of the equations. */
void sbdpd_adapter_read(const struct sbdpd_adapter *a, const struct sbdpd_correction *correction,
			double complex *weights, bool *used);

/* Drops what the rounds so far have said, as when the correction is replaced. */
void sbdpd_adapter_forget(struct sbdpd_adapter *a);

/*
 * Moves s so that the loop's gain comes back to what it was with nothing on. Only rounds with the
 * same slices compare, and only while the amplifier has had no time to drift.
 */
void sbdpd_adapter_hold_power(struct sbdpd_adapter *a, const struct sbdpd_round *round,
			      const struct sbdpd_correction *correction);

/* By how much the power in @round is below the one that is being held. */
double sbdpd_adapter_lost_db(const struct sbdpd_adapter *a, const struct sbdpd_round *round);

/* Returns 1 if @correction, which @round was sent under, may stay; 0 if it was put back. */
int sbdpd_adapter_judge(struct sbdpd_adapter *a, const struct sbdpd_round *round,
			struct sbdpd_correction *correction);

/*
 * Steps @bands->correction. Terms are added until the error is @wanted times the round's, or for
 * as long as they pay if that is 0. Returns 0 or a negative errno value.
 */
int sbdpd_adapter_step(struct sbdpd_adapter *a, const struct sbdpd_round *round,
		       struct sbdpd_bands *bands, double wanted);

#endif
