// SPDX-License-Identifier: LGPL-2.1-or-later
#include <errno.h>

#include "learn/fit.h"
#include "learn/order.h"
#include "learn/rules.h"

static bool is_below_noise(const struct sbdpd_equations *eq, bool on)
{
	return on ? eq->uncancelled < eq->powers.noise / 4 :
		    eq->signal->explained < eq->powers.noise;
}

/* Returns the order, 0 for off, or a negative errno value. */
static int choose_order(struct sbdpd_model *model, const struct sbdpd_equations *eq,
			unsigned int now, const struct sbdpd_learn_options *options)
{
	int err = now ? sbdpd_grow(&model->size, eq, options) : 0;

	if (err || !options->limits)
		return err ?: (int)model->size.order;
	return sbdpd_order_for_limits(model->size, now, eq, options);
}

static int solve(struct sbdpd_solution *solution, struct sbdpd_model *model,
		 const struct sbdpd_equations *eq, const struct sbdpd_learn_options *options)
{
	struct sbdpd_subspace space = sbdpd_equations_subspace(eq, options->basis, solution->size);

	if (options->rule != SBDPD_RULE_CAPTURE)
		return sbdpd_paper_rule(eq, &space, options, solution->weights);
	return sbdpd_average_add(&model->average, eq, &space,
				 model->disturbance * model->disturbance) ?:
	       sbdpd_average_solve(&model->average, eq, &space, solution->weights);
}

int sbdpd_fit_weights(struct sbdpd_solution *solution, struct sbdpd_model *model,
		      const struct sbdpd_equations *eq, unsigned int order,
		      const struct sbdpd_learn_options *options)
{
	int result;

	*solution = (struct sbdpd_solution){ .outcome = SBDPD_OUTCOME_QUIET };
	if (is_below_noise(eq, order))
		return 0;
	result = choose_order(model, eq, order, options);
	solution->outcome = result ? SBDPD_OUTCOME_LEARNT : SBDPD_OUTCOME_WITHIN_LIMITS;
	if (result > 0) {
		solution->size = (struct sbdpd_size){ (unsigned int)result, model->size.taps };
		result = solve(solution, model, eq, options);
	}
	if (result != -EDOM)
		return result;
	solution->outcome = SBDPD_OUTCOME_NONE;
	return 0;
}
