// SPDX-License-Identifier: LGPL-2.1-or-later
/* The released calls of learning, which know only &struct sbdpd_coeffs. */
#include <stdlib.h>

#include "core/error.h"
#include "learn/views.h"

int sbdpd_views_admit(uint32_t flags, const struct sbdpd_correction *correction)
{
	struct sbdpd_coeffs coeffs;

	if (flags & SBDPD_LEARN_ANY_TERMS || sbdpd_correction_to_view(&coeffs, correction))
		return 0;
	return sbdpd_fail(EOVERFLOW,
			  "the correction has sub-bands or terms that struct sbdpd_coeffs cannot hold; set SBDPD_LEARN_ANY_TERMS");
}

void sbdpd_views_update(struct sbdpd_views *views, const struct sbdpd_correction *correction)
{
	views->holds = sbdpd_correction_to_view(&views->coeffs, correction);
}

int sbdpd_views_record(struct sbdpd_views *views, struct sbdpd_bands *bands, unsigned int band,
		       const struct sbdpd_powers *powers)
{
	const struct sbdpd_band_terms *terms = &bands->correction.band[band];
	struct sbdpd_band_report *report = &bands->state[band]->report;
	struct sbdpd_learn_point *history, *point;

	history = reallocarray(views->history[band], report->points + 1, sizeof(*history));
	if (!history)
		return sbdpd_no_memory();
	views->history[band] = history;
	report->history = history;
	point = &history[report->points++];
	*point = (struct sbdpd_learn_point){
		.air_s = report->air_s,
		.level_dbc = sbdpd_db(powers->spur / powers->carriers),
		.peak = { bands->correction.peak[0], bands->correction.peak[1] },
	};
	if (!sbdpd_band_to_view(&point->coeffs, terms, band))
		point->coeffs = (struct sbdpd_band_coeffs){
			.order = sbdpd_band_order(terms, band),
		};
	return 0;
}

void sbdpd_views_release(struct sbdpd_views *views)
{
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		free(views->history[band]);
}

const struct sbdpd_coeffs *sbdpd_learner_coeffs(const struct sbdpd_learner *learner)
{
	const struct sbdpd_views *views = sbdpd_learner_views(learner);

	if (views->holds)
		return &views->coeffs;
	sbdpd_fail(EOVERFLOW,
		   "what was learnt has sub-bands or terms that struct sbdpd_coeffs cannot hold; use sbdpd_learner_correction()");
	return NULL;
}

struct sbdpd_meter *sbdpd_meter_new(struct sbdpd_radio *radio, const struct sbdpd_limits *limits,
				    double duration_s)
{
	return sbdpd_meter_new_flags(radio, limits, duration_s, 0);
}
