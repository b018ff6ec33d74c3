// SPDX-License-Identifier: LGPL-2.1-or-later
#include "learn/options.h"
#include "learn/order.h"

/* More weights must remove this share of what is left, and -80 dBc or -38 dB of the spur. */
#define WORTH_OF_REST		0.2
#define WORTH_OF_CARRIERS	1e-8
#define WORTH_OF_SPUR		1.6e-4
#define USUAL_UNCERTAINTY_DB	0.7

/* Sets @left to the spur's power under the best weights of this size. */
static int try_size(const struct sbdpd_equations *eq, enum sbdpd_basis basis,
		    struct sbdpd_size size, double *left)
{
	struct sbdpd_subspace space = sbdpd_equations_subspace(eq, basis, size);
	/* Each weight fits a little noise. Charge it for that, as Akaike's criterion does. */
	double charge = 4 * eq->powers.noise * space.functions * size.taps /
			(double)eq->signal->columns.bins;
	double complex weights[SBDPD_MAX_WEIGHTS];
	int err = sbdpd_equations_solve(eq, &space, weights);

	*left = err ? INFINITY : sbdpd_equations_error(eq, weights) - eq->powers.noise + charge;
	return err;
}

int sbdpd_grow(struct sbdpd_size *size, const struct sbdpd_equations *eq,
	       const struct sbdpd_learn_options *options)
{
	double least = fmin(WORTH_OF_CARRIERS * eq->powers.carriers,
			    WORTH_OF_SPUR * eq->uncancelled);
	double now, then;
	int err = try_size(eq, options->basis, *size, &now);

	if (!err && sbdpd_may_grow_taps(options) && size->taps < SBDPD_MAX_TAPS) {
		err = try_size(eq, options->basis,
			       (struct sbdpd_size){ size->order, size->taps + 1 }, &then);
		if (now - then > fmax(least, WORTH_OF_REST * now)) {
			size->taps++;
			now = then;
		}
	}
	if (!err && sbdpd_may_grow_order(options) && size->order < SBDPD_MAX_ORDER) {
		err = try_size(eq, options->basis,
			       (struct sbdpd_size){ size->order + 2, size->taps }, &then);
		if (now - then > fmax(least, WORTH_OF_REST * now))
			size->order += 2;
	}
	return err;
}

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

int sbdpd_order_for_limits(struct sbdpd_size size, unsigned int now,
			   const struct sbdpd_equations *eq,
			   const struct sbdpd_learn_options *options)
{
	struct sbdpd_size tried = { SBDPD_BAND_ORDER(eq->band), size.taps };
	const struct sbdpd_limits *limits = options->limits;

	if (margin_under(limits, eq, NULL) >= (now ? limits->hysteresis_db : 0))
		return 0;
	for (; tried.order < size.order; tried.order += 2) {
		struct sbdpd_subspace space = sbdpd_equations_subspace(eq, options->basis, tried);
		double spare_db = tried.order < now ? limits->hysteresis_db : 0;
		double complex weights[SBDPD_MAX_WEIGHTS];
		int err = sbdpd_equations_solve(eq, &space, weights);

		if (err)
			return err;
		if (margin_under(limits, eq, weights) >= limits->margin_db + spare_db)
			break;
	}
	return (int)tried.order;
}
