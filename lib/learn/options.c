// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/error.h"
#include "learn/options.h"

#define DEFAULT_BLOCK_SAMPLES	1000
#define DEFAULT_ORDER		9
#define DEFAULT_TAPS		2
/* Taps make up what a separate DAC's delay has beyond whole samples. */
#define SEPARATE_TAPS		4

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
	bool any = o->flags & SBDPD_LEARN_ANY_TERMS;
	unsigned int most_taps = any ? SBDPD_LEARN_MAX_TAPS : SBDPD_MAX_TAPS;
	struct sbdpd_plan checked = *plan;
	int err;

	for (size_t i = 0; i < sizeof(o->reserved) / sizeof(o->reserved[0]); i++)
		if (o->reserved[i])
			return sbdpd_fail(EINVAL,
					  "a reserved option is set; zero the options first");
	if (o->flags & ~(SBDPD_LEARN_FREE_AIR | SBDPD_LEARN_GROW | SBDPD_LEARN_WATCH_LIMITS |
			 SBDPD_LEARN_ANY_TERMS))
		return sbdpd_fail(EINVAL, "an unknown flag is set; zero the options first");
	if (o->basis > SBDPD_BASIS_PAPER)
		return sbdpd_fail(EINVAL, "there is no such basis");
	if (o->order && (!(o->order & 1) || o->order < 3 || o->order > SBDPD_MAX_ORDER))
		return sbdpd_fail(EINVAL, "the order must be 3, 5, 7, 9 or 11");
	if (o->taps > most_taps)
		return sbdpd_fail(EINVAL, "there must be 1 to %u taps", most_taps);
	if (!(o->air_s >= 0))
		return sbdpd_fail(EINVAL, "the time on air must not be negative");
	err = o->limits ? sbdpd_limits_check(o->limits) : 0;
	if (err)
		return err;
	if (o->flags & SBDPD_LEARN_WATCH_LIMITS)
		o->limits = NULL;
	if (!o->mask && any && sbdpd_plan_carriers(plan) == 1)
		o->mask = sbdpd_plan_subbands(plan);
	if (!o->mask && o->limits)
		o->mask = sbdpd_plan_bands(plan);
	o->mask = o->mask ?: 1U << SBDPD_IM3_UPPER | 1U << SBDPD_IM3_LOWER;
	if (!any && o->mask > SBDPD_MASK_ALL && o->mask <= SBDPD_SUBBANDS_ALL)
		return sbdpd_fail(EINVAL, "sub-bands beside the spurs need SBDPD_LEARN_ANY_TERMS");
	return sbdpd_plan_check_subbands(&checked, o->mask) ?: settle_rule(o);
}

static unsigned int larger(unsigned int a, unsigned int b)
{
	return a > b ? a : b;
}

struct sbdpd_size sbdpd_options_size(const struct sbdpd_learn_options *o,
				     const struct sbdpd_plan *plan, unsigned int band)
{
	unsigned int order = o->order ?: o->limits ? SBDPD_MAX_ORDER : DEFAULT_ORDER;

	return (struct sbdpd_size){
		.order = larger(order, SBDPD_BAND_ORDER(band)),
		.taps = o->taps ?: plan->separate >> band & 1 ? SEPARATE_TAPS : DEFAULT_TAPS,
	};
}

struct sbdpd_size sbdpd_options_resume(const struct sbdpd_learn_options *o,
				       const struct sbdpd_plan *plan, unsigned int band,
				       struct sbdpd_size sent)
{
	struct sbdpd_size size = sbdpd_options_size(o, plan, band);

	if (!o->order && (!o->limits || sent.odd || sent.smoothed || sent.order > size.order))
		size = sent;
	size.taps = o->taps ?: sent.taps;
	/* The user's taps may leave no room for so many functions. */
	if (sbdpd_shape_size(sbdpd_shape_of(size, band)) > SBDPD_MAX_BAND_TERMS)
		return sbdpd_options_size(o, plan, band);
	return size;
}

struct sbdpd_shape sbdpd_options_shape(const struct sbdpd_learn_options *o, unsigned int band,
				       struct sbdpd_size size, struct sbdpd_size sent)
{
	bool all_orders = sbdpd_may_grow_order(o) || SBDPD_BAND_ORDER(band) >= DEFAULT_ORDER;
	struct sbdpd_size room = {
		.order = all_orders ? SBDPD_MAX_ORDER : DEFAULT_ORDER,
		.taps = sbdpd_may_grow_taps(o) ? SBDPD_MAX_TAPS : DEFAULT_TAPS,
	};

	/* Such a size grows only by a search, which makes its own room; limits may shrink it. */
	if (size.odd || size.smoothed)
		room = (struct sbdpd_size){ .order = o->limits ? SBDPD_MAX_ORDER : size.order,
					    .taps = DEFAULT_TAPS };
	return sbdpd_shape_join(sbdpd_shape_of(room, band),
				sbdpd_shape_join(sbdpd_shape_of(size, band),
						 sbdpd_shape_of(sent, band)));
}
