// SPDX-License-Identifier: LGPL-2.1-or-later
#include <errno.h>

#include "learn/fit.h"
#include "learn/order.h"
#include "learn/rules.h"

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

static int learn(struct sbdpd_solution *solution, struct sbdpd_model *model,
		 const struct sbdpd_equations *eq, unsigned int now,
		 const struct sbdpd_learn_options *options)
{
	int order = choose_order(model, eq, now, options);

	solution->outcome = order ? SBDPD_OUTCOME_LEARNT : SBDPD_OUTCOME_WITHIN_LIMITS;
	if (order <= 0)
		return order;
	solution->size = (struct sbdpd_size){ (unsigned int)order, model->size.taps };
	sbdpd_prior_add(&model->prior, eq, solution->size);
	return solve(solution, model, eq, options);
}

/* A poorer signal says nothing of which order the richer one needs, or whether it needs any. */
static int keep_to_prior(struct sbdpd_solution *solution, const struct sbdpd_model *model,
			 const struct sbdpd_equations *eq, struct sbdpd_size now,
			 enum sbdpd_basis basis)
{
	struct sbdpd_subspace space = sbdpd_equations_subspace(eq, basis, now);

	solution->outcome = SBDPD_OUTCOME_LEARNT;
	solution->size = now;
	return sbdpd_prior_step(&model->prior, eq, &space, solution->weights);
}

int sbdpd_fit_weights(struct sbdpd_solution *solution, struct sbdpd_model *model,
		      const struct sbdpd_equations *eq, struct sbdpd_size now,
		      const struct sbdpd_learn_options *options)
{
	int result;

	*solution = (struct sbdpd_solution){ .outcome = SBDPD_OUTCOME_QUIET };
	if (now.order && sbdpd_prior_exceeds(&model->prior, eq))
		result = keep_to_prior(solution, model, eq, now, options->basis);
	else if (sbdpd_spur_is_below_noise(eq, now.order))
		result = 0;
	else
		result = learn(solution, model, eq, now.order, options);
	if (result != -EDOM)
		return result;
	solution->outcome = SBDPD_OUTCOME_NONE;
	return 0;
}
