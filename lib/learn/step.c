// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include "core/error.h"
#include "learn/step.h"
#include "learn/weights.h"

int sbdpd_step_towards(struct sbdpd_step *step, const struct sbdpd_band_terms *sent,
		       const double complex *weights, struct sbdpd_size size, double mu,
		       const struct sbdpd_equations *eq)
{
	struct sbdpd_shape was = sbdpd_shape_of(sbdpd_terms_size(sent, eq->band), eq->band);
	/* Part of the way to a smaller set of weights lies outside that set. */
	bool shrinks = !sbdpd_shape_holds(sbdpd_shape_of(size, eq->band), was);
	double complex next[SBDPD_MAX_WEIGHTS];

	for (size_t i = 0; i < eq->size; i++)
		next[i] = shrinks ? weights[i] : eq->sent[i] + mu * (weights[i] - eq->sent[i]);
	step->power = sbdpd_equations_change(eq, next);
	step->terms = (struct sbdpd_band_terms){
		.delay_samples = sent->delay_samples + eq->signal->shift_samples,
	};
	if (abs(step->terms.delay_samples) > SBDPD_MAX_DELAY)
		return sbdpd_fail(EDOM,
				  "%s: its DAC and the main one are more than %d working samples apart; match their delays",
				  sbdpd_band_name(eq->band), SBDPD_MAX_DELAY);
	return sbdpd_weights_write(&step->terms, eq->band, size, eq->signal->columns.shape, next);
}
