/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The terms that im1, image and lo may have, in the bundles in which they are taken up. */
#ifndef SBDPD_LEARN_WHOLE_CATALOGUE_H
#define SBDPD_LEARN_WHOLE_CATALOGUE_H

#include <complex.h>

#include <sbdpd/learner.h>

#include "engine/correction.h"
#include "learn/whole/layout.h"

#define SBDPD_MAX_FUNCTIONS	48
#define SBDPD_MAX_CANDIDATES	(2 * SBDPD_MAX_BAND_TERMS)
#define SBDPD_MAX_BUNDLES	96

/**
 * struct sbdpd_candidate - a term that may be used
 * @band: its sub-band
 * @term: the term, with no weight
 * @signal: the function that it delays. The image and the constant come after the functions.
 * @bundle: the bundle that it is in
 */
struct sbdpd_candidate {
	unsigned int band;
	struct sbdpd_basis_term term;
	unsigned int signal;
	unsigned int bundle;
};

/**
 * enum sbdpd_role - what a bundle is listed for
 * @SBDPD_ROLE_USE: to be used if it pays
 * @SBDPD_ROLE_SCOUT: to show whether a richer catalogue would pay
 * @SBDPD_ROLE_RETIRE: to be taken off the air, since the engine cannot run it beside odd powers
 */
enum sbdpd_role {
	SBDPD_ROLE_USE,
	SBDPD_ROLE_SCOUT,
	SBDPD_ROLE_RETIRE,
};

/**
 * struct sbdpd_bundle - candidates that the engine runs for about the cost of one of them
 * @band: their sub-band
 * @cost: roughly, in the time that a pair of weights takes
 * @after: a bundle that must be in use first, or -1
 * @role: what it is for
 */
struct sbdpd_bundle {
	unsigned int band;
	double cost;
	int after;
	enum sbdpd_role role;
};

/**
 * struct sbdpd_catalogue - all that may be used
 * @functions: how many of @function there are
 * @function: each u F with no delay, the same for every zone. The first is u.
 * @count: how many candidates there are
 * @candidate: the candidates
 * @bundles: how many bundles there are
 * @bundle: the bundles
 */
struct sbdpd_catalogue {
	unsigned int functions;
	struct sbdpd_basis_term function[SBDPD_MAX_FUNCTIONS];
	size_t count;
	struct sbdpd_candidate candidate[SBDPD_MAX_CANDIDATES];
	unsigned int bundles;
	struct sbdpd_bundle bundle[SBDPD_MAX_BUNDLES];
};

/*
 * An order or taps in @options are upper bounds, and rule out lagged and low-passed envelopes. Odd
 * powers of two magnitudes double a visit's work, so a pair has them only if it is @rich.
 */
void sbdpd_catalogue_init(struct sbdpd_catalogue *catalogue, const struct sbdpd_layout *layout,
			  const struct sbdpd_learn_options *options, bool rich);

/* The weights that @correction has on the air, and which candidates those are. */
void sbdpd_catalogue_read(const struct sbdpd_catalogue *catalogue,
			  const struct sbdpd_correction *correction, double complex *weights,
			  bool *used);

/*
 * Gives the sub-bands in @mask the @used candidates, beside any terms that are no candidates, and
 * turns on those that have any. Returns false, with @correction spoilt, if the engine would refuse.
 */
bool sbdpd_catalogue_write(const struct sbdpd_catalogue *catalogue, const struct sbdpd_plan *plan,
			   struct sbdpd_correction *correction, uint32_t mask,
			   const double complex *weights, const bool *used);

/* The mean of F_a F_b over all envelopes up to the peaks, if the two share a tap; or else 0. */
double sbdpd_candidates_overlap(const struct sbdpd_candidate *a, const struct sbdpd_candidate *b);

/* By how much a candidate's signal grows if the peaks @from become @to. */
double sbdpd_candidate_growth(const struct sbdpd_candidate *c, const struct sbdpd_plan *plan,
			      const uint32_t *from, const uint32_t *to);

#endif
