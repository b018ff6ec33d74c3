// SPDX-License-Identifier: LGPL-2.1-or-later
#include <errno.h>

#include "learn/fit.h"
#include "learn/order.h"
#include "learn/rules.h"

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
		 const struct sbdpd_equations *eq, struct sbdpd_size now,
		 const struct sbdpd_learn_options *options)
{
	int err;

	solution->size = model->size;
	err = options->limits ? sbdpd_size_for_limits(&solution->size, now, eq, options) : 0;
	solution->outcome = solution->size.order ? SBDPD_OUTCOME_LEARNT :
						   SBDPD_OUTCOME_WITHIN_LIMITS;
	if (err || !solution->size.order)
		return err;
	sbdpd_prior_add(&model->prior, eq, solution->size);
	return solve(solution, model, eq, options);
}

/* A poorer signal says nothing of which order the richer one needs, or whether it needs any. */
static int keep_to_prior(struct sbdpd_solution *solution, const struct sbdpd_model *model,
			 const struct sbdpd_equations *eq, struct sbdpd_size now,
			 enum sbdpd_basis basis)
{
	struct sbdpd_size known = { .order = now.order,
				    .taps = (unsigned int)fmin(now.taps, SBDPD_MAX_TAPS) };
	struct sbdpd_subspace space = sbdpd_equations_subspace(eq, basis, known);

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
		result = learn(solution, model, eq, now, options);
	if (result != -EDOM)
		return result;
	solution->outcome = SBDPD_OUTCOME_NONE;
	return 0;
}
