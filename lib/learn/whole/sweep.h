/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sub-bands that hold the carriers, and image and lo, which are visited together in slices. */
#ifndef SBDPD_LEARN_WHOLE_SWEEP_H
#define SBDPD_LEARN_WHOLE_SWEEP_H

#include "learn/whole/adapt.h"
#include "learn/whole/emissions.h"
#include "learn/whole/opening.h"
#include "learn/whole/slices.h"

#define SBDPD_SWEPT_BANDS (SBDPD_SUBBANDS_ALL & ~SBDPD_MASK_ALL)

/**
 * struct sbdpd_sweep - a radio whose whole spectrum is under observation
 * @bands: the radio, the correction and the spurs
 * @mask: the sub-bands that are learnt here, of which only those that suit @layout stay
 * @only_looks: the radio has the correction already, and is not to be told again
 * @open: the next five fields are filled in
 * @layout: the spectrum's
 * @facts: the signal's
 * @flat_hz: the receiver's width
 * @duration_s: the length of a capture
 * @adapter: steps and judges
 * @slices: those of this round
 * @to_see: how many of them are visited: all, or those to learn from
 * @passes: how often, each time on another stretch of the signal
 * @visits: how many visits this round has had
 * @rounds: how many rounds there have been
 * @other_side: this round's slices lean the other way
 * @round: this round's equations
 * @seen: its spectrum
 * @power_gain: the loop's, then
 * @notes_carriers: each visit tells the probe of the carriers' power
 * @report: for the user; only the outcome and the history differ between the sub-bands
 */
struct sbdpd_sweep {
	struct sbdpd_bands *bands;
	uint32_t mask;
	bool only_looks;
	bool open;
	struct sbdpd_layout layout;
	struct sbdpd_signal_facts facts;
	double flat_hz;
	double duration_s;
	struct sbdpd_adapter adapter;
	struct sbdpd_slices slices;
	unsigned int to_see;
	unsigned int passes;
	unsigned int visits;
	unsigned int rounds;
	bool other_side;
	struct sbdpd_round round;
	struct sbdpd_emissions seen;
	double power_gain;
	bool notes_carriers;
	struct sbdpd_band_report report;
};

/*
 * Takes from @options what sbdpd_bands_init() does not know, and turns "all" into what @plan
 * allows. Returns whether a sweep is wanted.
 */
bool sbdpd_sweep_settle(struct sbdpd_learn_options *options, const struct sbdpd_plan *plan);

/* Returns NULL for want of memory. */
struct sbdpd_sweep *sbdpd_sweep_new(struct sbdpd_bands *bands);
void sbdpd_sweep_free(struct sbdpd_sweep *sweep);

/* The sub-band that messages name. */
unsigned int sbdpd_sweep_band(const struct sbdpd_sweep *sweep);

/* The next two return an &enum sbdpd_trouble, or a negative errno value. */

/*
 * Chooses the layout, and raises the correction's peaks to the signal's. Where im1 is to be learnt,
 * it does the spurs' work, and they are dropped from the sub-bands.
 */
int sbdpd_sweep_open(struct sbdpd_sweep *sweep);

/* Captures, synchronises and measures the round's next slice. */
int sbdpd_sweep_visit(struct sbdpd_sweep *sweep);

/*
 * Starts a round of the slices to learn from; or with @passes, of all slices on up to that many
 * stretches of the signal. Returns 0 or -ENOMEM.
 */
int sbdpd_sweep_start(struct sbdpd_sweep *sweep, unsigned int passes);

static inline bool sbdpd_sweep_is_busy(const struct sbdpd_sweep *sweep)
{
	return sweep && sweep->visits < sweep->to_see * sweep->passes;
}

/*
 * Drops this round and all that earlier ones have said, since the correction has been replaced.
 * The sub-bands in @held are left alone from now on. Returns 0 or a negative errno value.
 */
int sbdpd_sweep_restart(struct sbdpd_sweep *sweep, uint32_t held, bool new_level);

/* After a round. The first returns 1 if the correction may stay, 0 if it was put back. */
int sbdpd_sweep_judge(struct sbdpd_sweep *sweep);
int sbdpd_sweep_step(struct sbdpd_sweep *sweep);

#endif
