// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include "core/error.h"
#include "learn/whole/course.h"

#define FEW_STEPS	8
#define WIDE_STEPS	14
#define PAIR_STEPS	12
/* A step of less than this share of the distortion is of no use. */
#define SETTLED		3e-6
/* A recording's check takes so many captures, which the slices and its stretches share. */
#define CHECKED_VISITS	4
#define MAX_CHECKS	2
#define WORSE_DB	1
#define LOST_DB		0.2

void sbdpd_course_release(struct sbdpd_course *course)
{
	sbdpd_sweep_free(course->sweep);
	for (int n = 0; n < 2; n++) {
		sbdpd_emissions_release(&course->emissions[n]);
		free(course->history[n]);
	}
	*course = (struct sbdpd_course){ 0 };
}

bool sbdpd_course_has_turn(const struct sbdpd_course *course)
{
	return course->sweep &&
	       (!course->sweep->open || course->trim.mask || sbdpd_sweep_is_busy(course->sweep));
}

bool sbdpd_course_is_settled(const struct sbdpd_course *course)
{
	const struct sbdpd_sweep *sweep = course->sweep;
	double air_s, round_s;

	if (!sweep || !sweep->mask)
		return true;
	air_s = sweep->bands->options.air_s * sweep->layout.zones;
	round_s = sweep->duration_s * (sweep->slices.to_learn + sweep->slices.count);
	if (air_s && course->steps && sweep->report.air_s + round_s > air_s)
		return true;
	if (!air_s && course->steps >= (sweep->layout.zones == 2 ? PAIR_STEPS : WIDE_STEPS))
		return true;
	return course->steps >= (sweep->bands->correction.mask & sweep->mask ? FEW_STEPS : 2) &&
	       sweep->adapter.change < SETTLED;
}

int sbdpd_course_go_on(struct sbdpd_course *course, unsigned int rounds)
{
	course->due = sbdpd_course_is_settled(course) ? 0 : rounds;
	return course->due ? sbdpd_sweep_start(course->sweep, 0) : 0;
}

int sbdpd_course_check(struct sbdpd_course *course)
{
	struct sbdpd_sweep *sweep = course->sweep;

	course->stage = SBDPD_STAGE_AFTER;
	course->checks++;
	return sbdpd_sweep_start(sweep, sweep->bands->options.air_s ? 1 :
					CHECKED_VISITS / sweep->slices.count ?: 1);
}

static enum sbdpd_emission figure_of(unsigned int band)
{
	return SBDPD_EMISSION_IM1_UPPER + band - SBDPD_IM1_UPPER;
}

static void update_report(struct sbdpd_course *course, unsigned int band)
{
	struct sbdpd_band_report *report = &course->report[band - SBDPD_BANDS], old = *report;
	const struct sbdpd_sweep *sweep = course->sweep;
	struct sbdpd_band_info info = sbdpd_plan_subband(sweep->layout.plan, band);

	*report = sweep->report;
	report->history = old.history;
	report->points = old.points;
	report->after = (struct sbdpd_measurement){
		info.centre_hz, info.width_hz,
		sbdpd_emissions_level_db(&sweep->seen, figure_of(band), NULL), .noise_dbc = NAN,
	};
	report->before = course->stage == SBDPD_STAGE_BEFORE ? report->after : old.before;
	if (sweep->bands->correction.mask >> band & 1)
		report->outcome = SBDPD_OUTCOME_LEARNT;
	else if (!isnan(report->after.level_dbc))
		report->outcome = sweep->bands->options.limits ? SBDPD_OUTCOME_WITHIN_LIMITS :
								 SBDPD_OUTCOME_QUIET;
}

static int record(struct sbdpd_course *course)
{
	const struct sbdpd_sweep *sweep = course->sweep;

	for (unsigned int band = SBDPD_BANDS; band < SBDPD_SUBBANDS; band++)
		update_report(course, band);
	for (unsigned int z = 0; z < sweep->layout.zones; z++) {
		unsigned int band = sweep->layout.zone[z].band;
		struct sbdpd_band_report *report = &course->report[band - SBDPD_BANDS];
		struct sbdpd_learn_point *history = reallocarray(course->history[z],
								 report->points + 1,
								 sizeof(*history));

		if (!history)
			return sbdpd_no_memory();
		course->history[z] = history;
		report->history = history;
		history[report->points++] = (struct sbdpd_learn_point){
			report->air_s, report->after.level_dbc,
			.coeffs.order = sbdpd_band_order(&sweep->bands->correction.band[band],
							 band),
		};
		sbdpd_bands_event(sweep->bands, SBDPD_EVENT_CAPTURE, band, "%s: %.1f dBc",
				  sbdpd_subband_name(band), report->after.level_dbc);
	}
	return 0;
}

static void keep_emissions(struct sbdpd_course *course, bool after)
{
	sbdpd_emissions_release(&course->emissions[after]);
	course->emissions[after] = course->sweep->seen;
	course->sweep->seen = (struct sbdpd_emissions){ 0 };
}

static bool did_harm(const struct sbdpd_course *course)
{
	const struct sbdpd_sweep *sweep = course->sweep;
	double error_db, before_db = sbdpd_emissions_level_db(&course->emissions[0],
							      SBDPD_EMISSION_WORST, NULL);
	double after_db = sbdpd_emissions_level_db(&sweep->seen, SBDPD_EMISSION_WORST, &error_db);

	if (!(sweep->bands->correction.mask & sweep->mask))
		return false;
	return sweep->round.normal.error / sweep->round.power >
	       sbdpd_from_db(WORSE_DB) * course->first_error ||
	       after_db > before_db + WORSE_DB + (isinf(error_db) ? 2 : 0);
}

/* Where nothing falls short, a change of gain is the receiver's. */
static void tell_lost_power(struct sbdpd_sweep *sweep)
{
	double lost_db = sbdpd_adapter_lost_db(&sweep->adapter, &sweep->round);

	if (lost_db > LOST_DB && sweep->seen.shortfall_db)
		sbdpd_bands_event(sweep->bands, SBDPD_EVENT_POWER, sbdpd_sweep_band(sweep),
				  "the amplifier is too far in saturation to keep its mean power, which fell by %.1f dB",
				  lost_db);
}

/* Whatever is left on the air has been seen as it is. */
static int end_check(struct sbdpd_course *course)
{
	struct sbdpd_sweep *sweep = course->sweep;
	struct sbdpd_correction *correction = &sweep->bands->correction;
	int kept = course->checks < MAX_CHECKS ? sbdpd_sweep_judge(sweep) : 1;

	if (kept > 0 && did_harm(course)) {
		for (unsigned int band = SBDPD_BANDS; band < SBDPD_SUBBANDS; band++)
			if (sweep->mask >> band & 1)
				correction->band[band] = (struct sbdpd_band_terms){ 0 };
		correction->mask &= ~sweep->mask;
		course->first_error = 0;
		sweep->adapter.good_error = 0;
		kept = 0;
	}
	if (kept <= 0)
		return kept ?: sbdpd_course_check(course);
	for (unsigned int band = SBDPD_BANDS; band < SBDPD_SUBBANDS && !course->first_error; band++)
		course->report[band - SBDPD_BANDS].outcome = SBDPD_OUTCOME_NO_GAIN;
	tell_lost_power(sweep);
	keep_emissions(course, true);
	course->stage = SBDPD_STAGE_DONE;
	return 0;
}

static int take_step(struct sbdpd_course *course)
{
	struct sbdpd_sweep *sweep = course->sweep;
	int kept = sbdpd_sweep_judge(sweep);

	if (kept > 0 && !sweep->other_side)
		sbdpd_adapter_hold_power(&sweep->adapter, &sweep->round, &sweep->bands->correction);
	course->steps++;
	return kept > 0 ? sbdpd_sweep_step(sweep) : kept;
}

static int end_round(struct sbdpd_course *course)
{
	struct sbdpd_sweep *sweep = course->sweep;
	int err = record(course);

	if (err || course->stage == SBDPD_STAGE_AFTER)
		return err ?: end_check(course);
	if (course->stage == SBDPD_STAGE_STEPS)
		return take_step(course) ?: sbdpd_course_go_on(course, course->due - 1);
	course->stage = SBDPD_STAGE_STEPS;
	course->first_error = sweep->round.normal.error / sweep->round.power;
	/* The spurs, if there are any, are first measured with nothing on. */
	if (sweep->mask && sbdpd_bands_next(sweep->bands, 0) == SBDPD_BANDS)
		err = take_step(course);
	else
		sbdpd_adapter_hold_power(&sweep->adapter, &sweep->round, &sweep->bands->correction);
	sbdpd_trim_begin(&course->trim, sweep);
	keep_emissions(course, false);
	return err;
}

int sbdpd_course_visit(struct sbdpd_course *course)
{
	struct sbdpd_sweep *sweep = course->sweep;

	if (!sweep->open)
		return sbdpd_sweep_open(sweep) ?: sbdpd_sweep_start(sweep, 1);
	if (course->trim.mask)
		return sbdpd_trim_visit(&course->trim, sweep);
	return sbdpd_sweep_visit(sweep) ?: sbdpd_sweep_is_busy(sweep) ? 0 : end_round(course);
}

const struct sbdpd_band_report *sbdpd_course_report(const struct sbdpd_course *course,
						    unsigned int band)
{
	return course->sweep && band < SBDPD_SUBBANDS && course->sweep->mask >> band & 1 ?
		&course->report[band - SBDPD_BANDS] : NULL;
}
