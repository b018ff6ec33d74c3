// SPDX-License-Identifier: LGPL-2.1-or-later
#include "learn/order.h"

#define USUAL_UNCERTAINTY_DB	0.7

static double margin_under(const struct sbdpd_limits *limits, const struct sbdpd_equations *eq,
			   const double complex *weights)
{
	struct sbdpd_reading reading;
	struct sbdpd_tally tally;

	sbdpd_equations_predict(eq, weights, &tally);
	sbdpd_reading_make(&reading, &tally, eq->scale);
	/* A verdict will be given at the top of a level's uncertainty. */
	return sbdpd_reading_likely_margin_db(&reading, limits) -
	       fmin(sbdpd_db(reading.high / reading.likely), USUAL_UNCERTAINTY_DB);
}

int sbdpd_size_meets_limits(struct sbdpd_size size, double spare_db,
			    const struct sbdpd_equations *eq,
			    const struct sbdpd_learn_options *options)
{
	struct sbdpd_subspace space = sbdpd_equations_subspace(eq, options->basis, size);
	const struct sbdpd_limits *limits = options->limits;
	double complex weights[SBDPD_MAX_WEIGHTS];

	return sbdpd_equations_solve(eq, &space, weights) ?:
	       margin_under(limits, eq, weights) >= limits->margin_db + spare_db;
}

int sbdpd_size_for_limits(struct sbdpd_size *size, struct sbdpd_size now,
			  const struct sbdpd_equations *eq,
			  const struct sbdpd_learn_options *options)
{
	struct sbdpd_size tried = { .order = SBDPD_BAND_ORDER(eq->band), .taps = size->taps };
	unsigned int last = size->odd || size->smoothed ? SBDPD_MAX_ORDER : size->order - 2;
	const struct sbdpd_limits *limits = options->limits;

	if (margin_under(limits, eq, NULL) >= (now.order ? limits->hysteresis_db : 0)) {
		size->order = 0;
		return 0;
	}
	for (; tried.order <= last; tried.order += 2) {
		bool less = tried.order < now.order || now.odd || now.smoothed;
		double spare_db = less ? limits->hysteresis_db : 0;
		int met = sbdpd_size_meets_limits(tried, spare_db, eq, options);

		if (met > 0)
			*size = tried;
		if (met)
			return met < 0 ? met : 0;
	}
	return 0;
}
