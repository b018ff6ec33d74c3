// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include "core/error.h"
#include "learn/growth.h"
#include "learn/options.h"
#include "learn/order.h"
#include "learn/weights.h"

/* A further order or tap must remove this share of the rest, and -80 dBc or -38 dB of the spur. */
#define WORTH_OF_REST		0.2
#define WORTH_OF_CARRIERS	1e-8
#define WORTH_OF_SPUR		1.6e-4
/* A search cares for nothing below -80 dBc, -43 dB of the spur, or this share of the noise. */
#define SEARCH_OF_SPUR		5e-5
#define SEARCH_OF_NOISE		0.2
/* One that found nothing is repeated once what is left has risen or fallen by this factor. */
#define SEARCH_AGAIN		2
/* The prices of a weight, of each thing that version 1 of a profile lacks, and of a change. */
#define WEIGHT_DB		0.03
#define FAMILY_DB		1.5
#define CHANGE_DB		0.5
#define LEAST_DEGREE		4
#define MAX_CANDIDATES		18

/**
 * struct candidate - a size, tried on one capture
 * @size: the size
 * @left: the spur's power under its best weights; INFINITY if the engine cannot hold them
 * @score_db: in a search, the lower the better
 * @terms: those weights
 */
struct candidate {
	struct sbdpd_size size;
	double left;
	double score_db;
	struct sbdpd_band_terms terms;
};

static double price_db(struct sbdpd_size size, unsigned int band)
{
	unsigned int families = (size.odd || size.order > SBDPD_MAX_ORDER) + !!size.smoothed +
				(size.taps > SBDPD_MAX_TAPS);

	return WEIGHT_DB * (double)sbdpd_shape_size(sbdpd_shape_of(size, band)) +
	       FAMILY_DB * families;
}

static int try_size(struct candidate *c, const struct sbdpd_equations *eq, enum sbdpd_basis basis,
		    struct sbdpd_size size)
{
	struct sbdpd_subspace space = sbdpd_equations_subspace(eq, basis, size);
	/* Each weight fits a little noise. Charge it for that, as Akaike's criterion does. */
	double charge = 4 * eq->powers.noise * space.functions * size.taps /
			(double)eq->signal->columns.bins;
	double complex weights[SBDPD_MAX_WEIGHTS];
	int err;

	*c = (struct candidate){ .size = size, .left = INFINITY };
	if (sbdpd_shape_size(sbdpd_shape_of(size, eq->band)) > SBDPD_MAX_BAND_TERMS)
		return 0;
	err = sbdpd_equations_solve(eq, &space, weights);
	if (!err && sbdpd_weights_write(&c->terms, eq->band, size, space.shape, weights))
		c->left = sbdpd_equations_error(eq, weights) - eq->powers.noise + charge;
	return err == -EDOM ? 0 : err;
}

/* Makes @c's the size to learn, if it can be afforded. Returns 1 if so, 0, or -ENOMEM. */
static int adopt(struct sbdpd_bands *bands, unsigned int band, const struct candidate *c)
{
	struct sbdpd_model *model = &bands->state[band]->model;
	struct sbdpd_correction *grown;
	bool afforded = true;

	if (model->refused_db && price_db(c->size, band) >= model->refused_db)
		return 0;
	if (bands->affords) {
		grown = sbdpd_correction_new(&bands->correction);
		if (!grown)
			return -ENOMEM;
		grown->band[band] = c->terms;
		grown->mask |= 1U << band;
		afforded = bands->affords(bands, grown);
		sbdpd_correction_free(grown);
	}
	if (afforded)
		model->size = c->size;
	else
		model->refused_db = price_db(c->size, band);
	return afforded;
}

/* Goes from @now to the larger @size, which the capture's basis may have room for, if it pays. */
static int step_up(struct sbdpd_bands *bands, const struct sbdpd_equations *eq,
		   struct candidate *now, struct sbdpd_size size)
{
	double least = fmin(WORTH_OF_CARRIERS * eq->powers.carriers,
			    WORTH_OF_SPUR * eq->uncancelled);
	struct candidate then;
	int result;

	if (size.order > SBDPD_MAX_ORDER || size.taps > SBDPD_MAX_TAPS)
		return 0;
	result = try_size(&then, eq, bands->options.basis, size);
	if (!result && now->left - then.left > fmax(least, WORTH_OF_REST * now->left))
		result = adopt(bands, eq->band, &then);
	if (result > 0)
		*now = then;
	return result < 0 ? result : 0;
}

static int grow_by_one(struct sbdpd_bands *bands, const struct sbdpd_equations *eq)
{
	const struct sbdpd_size *size = &bands->state[eq->band]->model.size;
	bool taps = sbdpd_may_grow_taps(&bands->options);
	bool order = sbdpd_may_grow_order(&bands->options);
	struct candidate now;
	int err;

	if (size->odd || size->smoothed || !(taps || order))
		return 0;
	err = try_size(&now, eq, bands->options.basis, *size);
	if (!err && taps)
		err = step_up(bands, eq, &now,
			      (struct sbdpd_size){ .order = size->order, .taps = size->taps + 1 });
	if (!err && order)
		err = step_up(bands, eq, &now,
			      (struct sbdpd_size){ .order = size->order + 2, .taps = size->taps });
	return err;
}

/* Gives the capture a basis that also holds what was sent, and @eq the equations under that. */
static int reshape(struct sbdpd_equations *eq, const struct sbdpd_correction *sent,
		   struct sbdpd_shape shape, const struct sbdpd_columns *known)
{
	struct sbdpd_size size = sbdpd_terms_size(&sent->band[eq->band], eq->band);
	struct sbdpd_error_signal *s = eq->signal;
	int err;

	s->columns = (struct sbdpd_columns){
		.shape = sbdpd_shape_join(shape, sbdpd_shape_of(size, eq->band)),
		.first = s->columns.first,
		.count = s->columns.count,
	};
	err = sbdpd_columns_init(&s->columns, s->reference, s->width_hz / s->rate_hz, known);
	if (!err)
		sbdpd_equations_init(eq, s, eq->powers, eq->scale, sent, eq->band);
	return err;
}

static double negligible(const struct sbdpd_equations *eq)
{
	return fmax(WORTH_OF_CARRIERS * eq->powers.carriers, SEARCH_OF_SPUR * eq->uncancelled);
}

static int by_score(const void *a, const void *b)
{
	const struct candidate *x = a, *y = b;

	return (x->score_db > y->score_db) - (x->score_db < y->score_db);
}

/* Takes the best of @c that can be afforded. The first is the size in use. */
static int choose(struct sbdpd_bands *bands, const struct sbdpd_equations *eq, struct candidate *c,
		  size_t count)
{
	double now_db, least = 0, rest;
	int result = 0;

	for (size_t i = 0; i < count && !result; i++) {
		result = try_size(&c[i], eq, SBDPD_BASIS_FULL, c[i].size);
		least = fmin(least, c[i].left);
	}
	/* A misfit at low drive passes for noise, but what some size removes was none. */
	rest = negligible(eq) + SEARCH_OF_NOISE * (eq->powers.noise + least) - least;
	for (size_t i = 0; i < count; i++)
		c[i].score_db = sbdpd_db(c[i].left + rest) + price_db(c[i].size, eq->band);
	now_db = c->score_db;
	qsort(c, count, sizeof(*c), by_score);
	for (size_t i = 0; i < count && !result && c[i].score_db < now_db - CHANGE_DB; i++)
		result = adopt(bands, eq->band, &c[i]);
	return result;
}

/* Each of these lists other sizes than @now, and returns how many. */

static size_t list_functions(struct candidate *c, struct sbdpd_size now, unsigned int band)
{
	static const unsigned int smoothed[] = { 0, SBDPD_SMOOTHINGS, SBDPD_SMOOTHED_FUNCTIONS };
	unsigned int own = SBDPD_BAND_ORDER(band);
	size_t count = 0;

	for (size_t i = 0; i < sizeof(smoothed) / sizeof(smoothed[0]); i++) {
		for (unsigned int degree = LEAST_DEGREE; degree <= SBDPD_MAX_DEGREE; degree++) {
			struct sbdpd_size size = { own + degree, now.taps, false, smoothed[i] };

			if (!(degree & 1) && (now.odd || size.order >= now.order))
				c[count++].size = size;
			size.odd = true;
			if (degree <= SBDPD_MAX_ODD_DEGREE)
				c[count++].size = size;
		}
	}
	return count;
}

static size_t list_taps(struct candidate *c, struct sbdpd_size now, unsigned int band)
{
	size_t count = 0;

	while (++now.taps <= SBDPD_LEARN_MAX_TAPS &&
	       sbdpd_shape_size(sbdpd_shape_of(now, band)) <= SBDPD_MAX_BAND_TERMS)
		c[count++].size = now;
	return count;
}

/* Gives @eq the basis that the next capture will have, from the wider one that was searched. */
static int settle_basis(const struct sbdpd_bands *bands, struct sbdpd_equations *eq,
			const struct sbdpd_columns *wide)
{
	struct sbdpd_size sent = sbdpd_terms_size(&bands->correction.band[eq->band], eq->band);
	struct sbdpd_shape shape = sbdpd_options_shape(&bands->options, eq->band,
						       bands->state[eq->band]->model.size, sent);
	struct sbdpd_columns old = eq->signal->columns;
	int err = reshape(eq, &bands->correction, shape, wide);

	sbdpd_columns_release(&old);
	return err;
}

/* Returns 1 if the size to learn has changed, 0, or -ENOMEM. */
static int search(struct sbdpd_bands *bands, struct sbdpd_equations *eq,
		  size_t (*list)(struct candidate *c, struct sbdpd_size now, unsigned int band))
{
	struct candidate *c = calloc(MAX_CANDIDATES + 1, sizeof(*c));
	struct sbdpd_error_signal signal = *eq->signal;
	struct sbdpd_equations wide = *eq;
	struct sbdpd_shape shape = { 0 };
	size_t count;
	int result = 0;

	if (!c)
		return sbdpd_no_memory();
	c->size = bands->state[eq->band]->model.size;
	count = 1 + list(c + 1, c->size, eq->band);
	for (size_t i = 0; i < count; i++)
		shape = sbdpd_shape_join(shape, sbdpd_shape_of(c[i].size, eq->band));
	if (count > 1) {
		wide.signal = &signal;
		result = reshape(&wide, &bands->correction, shape, &eq->signal->columns) ?:
			 choose(bands, &wide, c, count);
		if (result > 0)
			result = settle_basis(bands, eq, &signal.columns) ?: 1;
		sbdpd_columns_release(&signal.columns);
	}
	free(c);
	return result;
}

/*
 * Whether the capture hints at terms that its basis lacks: much is left that is not noise, or the
 * polynomial is still gaining at its highest degree. Returns 1, 0 or -ENOMEM.
 */
static int hints_at_more(const struct sbdpd_equations *eq, struct sbdpd_size size)
{
	double least = fmax(negligible(eq), SEARCH_OF_NOISE * eq->powers.noise);
	struct candidate top, lower;
	int err;

	/* Beside a whole spur, small errors of the loop leave as much. */
	if (eq->signal->on && eq->powers.total - eq->signal->explained - eq->powers.noise > least)
		return 1;
	if (!size.odd && !size.smoothed && size.order < SBDPD_MAX_ORDER)
		size.order = SBDPD_MAX_ORDER;
	if (size.order == SBDPD_BAND_ORDER(eq->band))
		return 0;
	err = try_size(&top, eq, SBDPD_BASIS_FULL, size);
	size.order -= size.odd ? 1 : 2;
	return err ?: try_size(&lower, eq, SBDPD_BASIS_FULL, size) ?: lower.left - top.left > least;
}

/* Returns 1, 0 or -ENOMEM. */
static int is_worth_a_search(const struct sbdpd_model *model, const struct sbdpd_equations *eq,
			     const struct sbdpd_learn_options *o, double misfit)
{
	int met;

	if (!(o->flags & SBDPD_LEARN_ANY_TERMS) || !(o->flags & SBDPD_LEARN_GROW) ||
	    o->basis != SBDPD_BASIS_FULL || o->rule != SBDPD_RULE_CAPTURE || o->order)
		return 0;
	if (misfit * eq->uncancelled < negligible(eq) ||
	    (misfit < SEARCH_AGAIN * model->searched && SEARCH_AGAIN * misfit > model->searched))
		return 0;
	met = o->limits ? sbdpd_size_meets_limits(model->size, 0, eq, o) : 0;
	if (met)
		return met == -ENOMEM ? met : 0;
	return hints_at_more(eq, model->size);
}

static int grow_by_search(struct sbdpd_bands *bands, struct sbdpd_equations *eq)
{
	const struct sbdpd_learn_options *o = &bands->options;
	struct sbdpd_model *model = &bands->state[eq->band]->model;
	double misfit = (eq->powers.total - eq->signal->explained) / eq->uncancelled;
	int result = is_worth_a_search(model, eq, o, misfit);

	if (result <= 0)
		return result;
	/* One change is enough for a visit; the next will search again. */
	result = search(bands, eq, list_functions) ?: o->taps ? 0 : search(bands, eq, list_taps);
	model->searched = result ? 0 : misfit;
	return result < 0 ? result : 0;
}

int sbdpd_grow(struct sbdpd_bands *bands, struct sbdpd_equations *eq)
{
	const struct sbdpd_model *model = &bands->state[eq->band]->model;
	bool on = bands->correction.mask >> eq->band & 1;

	/* A poorer signal than was learnt on says nothing of what the richer one needs. */
	if ((on && sbdpd_prior_exceeds(&model->prior, eq)) || sbdpd_spur_is_below_noise(eq, on))
		return 0;
	return (on ? grow_by_one(bands, eq) : 0) ?: grow_by_search(bands, eq);
}
