/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sweep's part in one run of learning: a survey, rounds of steps, and a survey that checks. */
#ifndef SBDPD_LEARN_WHOLE_COURSE_H
#define SBDPD_LEARN_WHOLE_COURSE_H

#include "learn/whole/trim.h"

enum sbdpd_stage {
	SBDPD_STAGE_BEFORE,
	SBDPD_STAGE_STEPS,
	SBDPD_STAGE_AFTER,
	SBDPD_STAGE_DONE,
};

/**
 * struct sbdpd_course - all zero if there is no sweep
 * @sweep: the sweep
 * @trim: image and lo, where the sweep cannot see them
 * @stage: how far it has come
 * @due: how many rounds of steps are to come before the spurs have their turn
 * @steps: how many there have been
 * @checks: how many surveys have checked the result
 * @first_error: that of the first survey, against the carriers
 * @emissions: before and after
 * @history: by zone, the error in each round
 * @report: by sub-band, from im1+ on
 */
struct sbdpd_course {
	struct sbdpd_sweep *sweep;
	struct sbdpd_trim trim;
	enum sbdpd_stage stage;
	unsigned int due;
	unsigned int steps;
	unsigned int checks;
	double first_error;
	struct sbdpd_emissions emissions[2];
	struct sbdpd_learn_point *history[2];
	struct sbdpd_band_report report[SBDPD_SUBBANDS - SBDPD_BANDS];
};

void sbdpd_course_release(struct sbdpd_course *course);

/* Whether the next capture is the sweep's. */
bool sbdpd_course_has_turn(const struct sbdpd_course *course);

/* One capture, and what follows from it. Returns an &enum sbdpd_trouble or an error. */
int sbdpd_course_visit(struct sbdpd_course *course);

/* Whether more steps would be of no use. */
bool sbdpd_course_is_settled(const struct sbdpd_course *course);

/* These give the sweep its turn: for a few rounds of steps, or to check. 0 or -ENOMEM. */
int sbdpd_course_go_on(struct sbdpd_course *course, unsigned int rounds);
int sbdpd_course_check(struct sbdpd_course *course);

/* NULL for a sub-band that is not the sweep's. */
const struct sbdpd_band_report *sbdpd_course_report(const struct sbdpd_course *course,
						    unsigned int band);

#endif
