// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include <sbdpd/terms.h>

#include "core/error.h"
#include "sim/amplifier.h"

static int check_term(const struct sbdpd_amplifier_term *term, size_t index)
{
	if (term->order < 1 || term->order > SBDPD_AMPLIFIER_MAX_ORDER || term->order % 2 == 0)
		return sbdpd_fail(EINVAL, "term %zu: the order must be odd and from 1 to %d",
				  index + 1, SBDPD_AMPLIFIER_MAX_ORDER);
	if (llabs(term->delay_samples) > SBDPD_AMPLIFIER_MAX_DELAY)
		return sbdpd_fail(EINVAL, "term %zu: the delay must be within %d samples",
				  index + 1, SBDPD_AMPLIFIER_MAX_DELAY);
	if (llabs(term->lag_samples) > SBDPD_AMPLIFIER_MAX_LAG)
		return sbdpd_fail(EINVAL, "term %zu: the lag must be within %d samples", index + 1,
				  SBDPD_AMPLIFIER_MAX_LAG);
	if (term->order == 1 && term->lag_samples)
		return sbdpd_fail(EINVAL, "term %zu: a linear term has no lag", index + 1);
	if (!isfinite(term->re) || !isfinite(term->im))
		return sbdpd_fail(EINVAL, "term %zu: the weight is not finite", index + 1);
	return 0;
}

static int check_drive(double drive_db, double max_amplitude)
{
	double share = sbdpd_amplitude(drive_db) / max_amplitude;

	if (share >= 1e-4 && share <= 1e6)
		return 0;
	return sbdpd_fail(EINVAL, "a drive of %g dB is far outside the model's range", drive_db);
}

static int check_info(const struct sbdpd_amplifier_info *info)
{
	bool linear = false;

	if (!(info->rate_hz >= 1 && info->rate_hz <= 1e12))
		return sbdpd_fail(EINVAL, "the model's rate must be from 1 Hz to 1000 GHz");
	if (!(info->max_amplitude >= 1e-9 && info->max_amplitude <= 1e12))
		return sbdpd_fail(EINVAL, "the model's largest amplitude must be above zero");
	if (info->count > SBDPD_AMPLIFIER_MAX_TERMS)
		return sbdpd_fail(EINVAL, "a model has at most %d terms",
				  SBDPD_AMPLIFIER_MAX_TERMS);
	for (size_t i = 0; i < info->count; i++) {
		if (check_term(&info->terms[i], i))
			return -EINVAL;
		linear |= info->terms[i].order == 1 && sbdpd_term_weight(&info->terms[i]) != 0;
	}
	if (!linear)
		return sbdpd_fail(EINVAL, "the model has no linear term, and so no gain");
	return check_drive(info->drive_db, info->max_amplitude);
}

struct sbdpd_amplifier *sbdpd_amplifier_new(const struct sbdpd_amplifier_info *info)
{
	size_t bytes = info->count * sizeof(*info->terms);
	struct sbdpd_amplifier *amplifier;

	if (check_info(info))
		return NULL;
	amplifier = calloc(1, sizeof(*amplifier) + bytes);
	if (amplifier)
		amplifier->source = strdup(info->source ? info->source : "");
	if (!amplifier || !amplifier->source) {
		free(amplifier);
		sbdpd_no_memory();
		return NULL;
	}
	memcpy(amplifier->terms, info->terms, bytes);
	amplifier->info = *info;
	amplifier->info.source = amplifier->source;
	amplifier->info.terms = amplifier->terms;
	return amplifier;
}

void sbdpd_amplifier_free(struct sbdpd_amplifier *amplifier)
{
	if (amplifier)
		free(amplifier->source);
	free(amplifier);
}

const struct sbdpd_amplifier_info *sbdpd_amplifier_describe(const struct sbdpd_amplifier *amplifier)
{
	return &amplifier->info;
}

int sbdpd_amplifier_add_drive(struct sbdpd_amplifier *amplifier, double change_db)
{
	int err = check_drive(amplifier->info.drive_db + change_db, amplifier->info.max_amplitude);

	if (!err)
		amplifier->info.drive_db += change_db;
	return err;
}

double sbdpd_order_reach_hz(int order, const struct sbdpd_plan *plan)
{
	/* The two halves of one carrier mix as two carriers do. */
	double spacing = sbdpd_plan_carriers(plan) == 1 ? plan->width_hz[0] / 2.0 :
			 fabs((double)plan->offset_hz[0] - plan->offset_hz[1]);
	double outer = fmax(fabs((double)plan->offset_hz[0]), fabs((double)plan->offset_hz[1]));
	double width = fmax(plan->width_hz[0], plan->width_hz[1]);
	int k = order / 2;

	/* The injection breeds products past the amplifier's own order. */
	return outer + (k + 2) * (spacing + width / 2);
}

double sbdpd_amplifier_reach_hz(const struct sbdpd_amplifier *amplifier,
				const struct sbdpd_plan *plan)
{
	int order = 1;

	for (size_t i = 0; i < amplifier->info.count; i++)
		if (amplifier->terms[i].order > order)
			order = amplifier->terms[i].order;
	return sbdpd_order_reach_hz(order, plan);
}

double complex sbdpd_amplifier_response(const struct sbdpd_amplifier *amplifier, int order, int lag,
					double frequency_hz)
{
	double cycles = frequency_hz / amplifier->info.rate_hz;
	double complex sum = 0;

	for (size_t i = 0; i < amplifier->info.count; i++) {
		const struct sbdpd_amplifier_term *term = &amplifier->terms[i];

		if (term->order == order && term->lag_samples == lag)
			sum += sbdpd_term_weight(term) * sbdpd_turn(-cycles * term->delay_samples);
	}
	return sum;
}
