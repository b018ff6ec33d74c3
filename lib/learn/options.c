// SPDX-License-Identifier: LGPL-2.1-or-later
/* The defaults of learning, and the order and taps that limits or the amplifier ask for. */
#include <math.h>

#include "core/error.h"
#include "learn/loop.h"

#define DEFAULT_BLOCK_SAMPLES	1000
/* More weights must remove this share of what is left, and -80 dBc or -38 dB of the spur. */
#define WORTH_OF_REST		0.2
#define WORTH_OF_CARRIERS	1e-8
#define WORTH_OF_SPUR		1.6e-4

static int settle_rule(struct sbdpd_learn_options *o)
{
	if (o->rule > SBDPD_RULE_SAMPLE)
		return sbdpd_fail(EINVAL, "there is no such learning rule");
	if (o->rule != SBDPD_RULE_BLOCK && (o->block_samples || o->interval_samples))
		return sbdpd_fail(EINVAL,
				  "a block size and an update interval need the block rule");
	if (!(o->step >= 0 && o->step < 2))
		return sbdpd_fail(EINVAL, "the step size must lie between 0 and 2");
	o->step = o->step ?: o->rule == SBDPD_RULE_SAMPLE ? 0.02 : 1;
	if (!o->block_samples)
		o->block_samples = o->rule == SBDPD_RULE_BLOCK ? DEFAULT_BLOCK_SAMPLES : 1;
	o->interval_samples = o->interval_samples ?: o->block_samples;
	if (o->interval_samples < o->block_samples)
		return sbdpd_fail(EINVAL, "the update interval must be at least the block size, %u",
				  o->block_samples);
	return 0;
}

int sbdpd_options_settle(struct sbdpd_learn_options *o, const struct sbdpd_plan *plan)
{
	struct sbdpd_plan checked = *plan;
	int err;

	for (size_t i = 0; i < sizeof(o->reserved) / sizeof(o->reserved[0]); i++)
		if (o->reserved[i])
			return sbdpd_fail(EINVAL,
					  "a reserved option is set; zero the options first");
	if (o->flags & ~(SBDPD_LEARN_FREE_AIR | SBDPD_LEARN_GROW))
		return sbdpd_fail(EINVAL, "an unknown flag is set; zero the options first");
	if (o->basis > SBDPD_BASIS_PAPER)
		return sbdpd_fail(EINVAL, "there is no such basis");
	if (o->order && (!(o->order & 1) || o->order < 3 || o->order > SBDPD_MAX_ORDER))
		return sbdpd_fail(EINVAL, "the order must be 3, 5, 7, 9 or 11");
	if (o->taps > SBDPD_MAX_TAPS)
		return sbdpd_fail(EINVAL, "there must be 1 to %d taps", SBDPD_MAX_TAPS);
	if (!(o->air_s >= 0))
		return sbdpd_fail(EINVAL, "the time on air must not be negative");
	if (!o->mask && o->limits)
		o->mask = sbdpd_plan_bands(plan);
	o->mask = o->mask ?: 1U << SBDPD_IM3_UPPER | 1U << SBDPD_IM3_LOWER;
	err = sbdpd_plan_check(&checked, o->mask);
	if (!err && o->limits)
		err = sbdpd_limits_check(o->limits);
	return err ?: settle_rule(o);
}

/* Sets @left to the spur's power under the best weights of this order and these taps. */
static int try_shape(const struct sbdpd_adapter *adapter, const struct sbdpd_lesson *lesson,
		     unsigned int order, unsigned int taps, double *left)
{
	struct sbdpd_subspace space = sbdpd_lesson_subspace(lesson, adapter->options.basis, order,
							    taps);
	const struct sbdpd_analysis *an = lesson->analysis;
	/* Each weight fits a little noise by chance. Charge it for that several times over. */
	double charge = 4 * an->noise * space.functions * taps / (double)an->columns.bins;
	double complex weights[SBDPD_MAX_WEIGHTS];
	int err = sbdpd_lesson_fit(lesson, &space, weights);

	*left = err ? INFINITY : sbdpd_lesson_outcome(lesson, weights) - an->noise + charge;
	return err;
}

int sbdpd_grow(struct sbdpd_adapter *adapter, const struct sbdpd_lesson *lesson)
{
	double least = fmin(WORTH_OF_CARRIERS * lesson->analysis->carriers,
			    WORTH_OF_SPUR * lesson->uncancelled);
	struct sbdpd_adapted_band *state = adapter->band[lesson->band];
	double now, then;
	int err = try_shape(adapter, lesson, state->order, state->taps, &now);

	if (!err && sbdpd_may_grow_taps(&adapter->options) && state->taps < SBDPD_MAX_TAPS) {
		err = try_shape(adapter, lesson, state->order, state->taps + 1, &then);
		if (now - then > fmax(least, WORTH_OF_REST * now)) {
			state->taps++;
			now = then;
		}
	}
	if (!err && sbdpd_may_grow_order(&adapter->options) && state->order < SBDPD_MAX_ORDER) {
		err = try_shape(adapter, lesson, state->order + 2, state->taps, &then);
		if (now - then > fmax(least, WORTH_OF_REST * now))
			state->order += 2;
	}
	return err;
}

static double margin_under(const struct sbdpd_limits *limits, const struct sbdpd_lesson *lesson,
			   const double complex *weights)
{
	struct sbdpd_measurement spur;

	sbdpd_lesson_predict(lesson, weights, &spur);
	return sbdpd_limits_judge(limits, &spur).margin_db;
}

int sbdpd_choose_order(const struct sbdpd_adapter *adapter, const struct sbdpd_lesson *lesson)
{
	const struct sbdpd_adapted_band *state = adapter->band[lesson->band];
	const struct sbdpd_limits *limits = adapter->options.limits;
	bool on = adapter->coeffs.mask >> lesson->band & 1;
	unsigned int now = on ? adapter->coeffs.band[lesson->band].order : 0, order;

	if (!limits)
		return (int)state->order;
	if (margin_under(limits, lesson, NULL) >= (on ? limits->hysteresis_db : 0))
		return 0;
	for (order = SBDPD_BAND_ORDER(lesson->band); order < state->order; order += 2) {
		struct sbdpd_subspace space = sbdpd_lesson_subspace(lesson, adapter->options.basis,
								    order, state->taps);
		double wanted_db = limits->margin_db + (order < now ? limits->hysteresis_db : 0);
		double complex weights[SBDPD_MAX_WEIGHTS];
		int err = sbdpd_lesson_fit(lesson, &space, weights);

		if (err)
			return err;
		if (margin_under(limits, lesson, weights) >= wanted_db)
			break;
	}
	return (int)order;
}
