// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <string.h>

#include "engine/engine.h"
#include "learn/whole/catalogue.h"

/* Taps lie this many to the carriers' 1 / W; the image's, to its highest frequency's period. */
#define TAPS_PER_WIDTH	5.5
#define IMAGE_TAPS	8
#define WIDE_TAPS	7
#define PAIR_TAPS	4
#define ODD_DEGREE	5
#define TAP_COST	3
#define ODD_COST	12.0

/* A sub-band whose candidates are being listed. */
struct lister {
	struct sbdpd_catalogue *catalogue;
	unsigned int band;
	unsigned int degree;
	unsigned int taps;
	bool free;
	bool rich;
	int lead;
	int spacing;
};

static bool is_same_term(const struct sbdpd_basis_term *a, const struct sbdpd_basis_term *b)
{
	return !memcmp(a, b, offsetof(struct sbdpd_basis_term, weight));
}

static int open_role(struct lister *l, double cost, int after, enum sbdpd_role role)
{
	struct sbdpd_catalogue *c = l->catalogue;

	c->bundle[c->bundles] = (struct sbdpd_bundle){ l->band, cost, after, role };
	return (int)c->bundles++;
}

static int open_bundle(struct lister *l, double cost, int after)
{
	return open_role(l, cost, after, SBDPD_ROLE_USE);
}

static void add(struct lister *l, struct sbdpd_basis_term term)
{
	struct sbdpd_catalogue *c = l->catalogue;
	struct sbdpd_basis_term function = term;
	unsigned int signal = 0;

	if (term.near_power + term.far_power > l->degree || term.delay < -l->lead ||
	    term.delay + term.lag < -l->lead)
		return;
	function.delay = 0;
	while (signal < c->functions && !is_same_term(&c->function[signal], &function))
		signal++;
	if (l->band >= SBDPD_IMAGE)
		signal = c->functions + l->band - SBDPD_IMAGE;
	else if (signal == c->functions)
		c->function[c->functions++] = function;
	c->candidate[c->count++] = (struct sbdpd_candidate){ l->band, term, signal,
							     c->bundles - 1 };
}

/* Adds the terms whose powers add up to from @low to @high; of two, the even or the odd ones. */
static void add_degrees(struct lister *l, struct sbdpd_basis_term term, int low, int high, bool odd)
{
	bool pair = l->band != SBDPD_IM1;

	for (int degree = low; degree <= high; degree++) {
		for (int far = 0; far <= (pair ? degree : 0); far++) {
			term.near_power = (u8)(degree - far);
			term.far_power = (u8)far;
			if (!pair || ((term.near_power | far) & 1) == odd)
				add(l, term);
		}
	}
}

/* 0, 1, -1, 2, -2 ... times the spacing, and only late ones once the lead is used up. */
static int delay_of(const struct lister *l, unsigned int tap)
{
	int early = l->lead / l->spacing, away = (int)(tap + 1) / 2;

	return l->spacing * ((int)tap > 2 * early ? (int)tap - early : tap & 1 ? away : -away);
}

static void list_tap(struct lister *l, unsigned int tap, int first)
{
	struct sbdpd_basis_term term = { .delay = (s8)delay_of(l, tap) };
	int last = open_bundle(l, TAP_COST, tap ? first : -1);
	bool pair = l->band != SBDPD_IM1;

	add_degrees(l, term, 0, pair ? 2 : 3, false);
	for (int degree = 4; degree <= SBDPD_MAX_DEGREE; degree += 2) {
		last = open_role(l, pair ? degree / 3.0 : 1, last,
				 pair && l->rich && degree > SBDPD_MAX_ODD_DEGREE ?
				 SBDPD_ROLE_RETIRE : SBDPD_ROLE_USE);
		add_degrees(l, term, degree, degree + !pair, false);
		if (!pair || degree != 4 || tap > l->rich || !l->free)
			continue;
		open_role(l, tap ? ODD_COST / 2 : ODD_COST, last,
			  l->rich ? SBDPD_ROLE_USE : SBDPD_ROLE_SCOUT);
		add_degrees(l, term, 1, l->rich ? ODD_DEGREE : 1, true);
	}
}

static void list_memory(struct lister *l, int first)
{
	bool pair = l->band != SBDPD_IM1;

	for (unsigned int smoothing = 1; smoothing <= SBDPD_SMOOTHINGS; smoothing++) {
		struct sbdpd_basis_term term = { .smoothing = (u8)smoothing };

		open_bundle(l, TAP_COST, first);
		add_degrees(l, term, 0, 0, false);
		if (!pair || l->rich)
			add_degrees(l, term, 2, 2, false);
	}
	/* The envelope is moved against the kernel, or the kernel against the envelope. */
	for (int n = 0; n < (pair ? 1 : 4); n++) {
		int lag = n & 1 ? -l->spacing : l->spacing;

		open_bundle(l, TAP_COST, first);
		add_degrees(l, (struct sbdpd_basis_term){ (s8)(n < 2 ? 0 : -lag), .lag = (s8)lag },
			    1, pair ? 2 : 4, false);
	}
}

static void list_zone(struct lister l, const struct sbdpd_plan *plan)
{
	double rate_hz = sbdpd_plan_subband(plan, l.band).working_rate_hz;
	double width_hz = (double)sbdpd_band_envelope_width(plan, l.band);
	unsigned int taps = l.taps ?: l.band == SBDPD_IM1 ? WIDE_TAPS : PAIR_TAPS;
	int first = (int)l.catalogue->bundles;

	l.lead = (int)sbdpd_band_lead(plan, l.band);
	l.spacing = (int)fmin(fmax(round(rate_hz / width_hz / TAPS_PER_WIDTH), 1), 3);
	for (unsigned int tap = 0; tap < taps; tap++)
		list_tap(&l, tap, first);
	if (l.free)
		list_memory(&l, first);
}

static void list_modulator(struct sbdpd_catalogue *catalogue, const struct sbdpd_layout *layout)
{
	double top_hz = fmax(-layout->zone[0].carriers.low_hz,
			     layout->zone[layout->zones - 1].carriers.high_hz);
	double spacing = fmin(fmax(round(layout->plan->dac_rate_hz / top_hz / IMAGE_TAPS), 1),
			      SBDPD_MAX_TERM_DELAY / (SBDPD_MAX_IMAGE_TERMS - 1.0));
	struct lister l = { catalogue, .band = SBDPD_IMAGE };

	for (int tap = 0, last = -1; tap < SBDPD_MAX_IMAGE_TERMS; tap++) {
		last = open_bundle(&l, 1, last);
		add(&l, (struct sbdpd_basis_term){ .delay = (s8)(tap * spacing) });
	}
	l.band = SBDPD_LO;
	open_bundle(&l, 1, -1);
	add(&l, (struct sbdpd_basis_term){ 0 });
}

void sbdpd_catalogue_init(struct sbdpd_catalogue *catalogue, const struct sbdpd_layout *layout,
			  const struct sbdpd_learn_options *options, bool rich)
{
	struct lister l = {
		catalogue,
		.degree = options->order ? min_t(u32, options->order - 1, SBDPD_MAX_DEGREE) :
					   SBDPD_MAX_DEGREE,
		.taps = options->taps,
		.free = !options->order && !options->taps,
		.rich = rich && !options->order && !options->taps,
	};

	memset(catalogue, 0, sizeof(*catalogue));
	for (unsigned int z = 0; z < layout->zones; z++) {
		l.band = layout->zone[z].band;
		list_zone(l, layout->plan);
	}
	list_modulator(catalogue, layout);
}

/* Returns @catalogue->count for a term that is no candidate. */
static size_t find(const struct sbdpd_catalogue *catalogue, unsigned int band,
		   const struct sbdpd_basis_term *term)
{
	size_t n = 0;

	while (n < catalogue->count && (catalogue->candidate[n].band != band ||
					!is_same_term(&catalogue->candidate[n].term, term)))
		n++;
	return n;
}

void sbdpd_catalogue_read(const struct sbdpd_catalogue *catalogue,
			  const struct sbdpd_correction *correction, double complex *weights,
			  bool *used)
{
	memset(weights, 0, catalogue->count * sizeof(*weights));
	memset(used, 0, catalogue->count * sizeof(*used));
	for (unsigned int band = SBDPD_BANDS; band < SBDPD_SUBBANDS; band++) {
		const struct sbdpd_band_terms *terms = &correction->band[band];

		for (u32 t = 0; t < terms->count && correction->mask >> band & 1; t++) {
			const struct sbdpd_weight *w = &terms->term[t].weight;
			size_t n = find(catalogue, band, &terms->term[t]);

			if (n == catalogue->count)
				continue;
			weights[n] = CMPLX(w->re, w->im) * ldexp(1, -SBDPD_WEIGHT_BITS);
			used[n] = true;
		}
	}
}

static void keep_others(const struct sbdpd_catalogue *catalogue,
			struct sbdpd_correction *correction, unsigned int band)
{
	struct sbdpd_band_terms *terms = &correction->band[band], old = *terms;

	memset(terms, 0, sizeof(*terms));
	for (u32 t = 0; t < old.count && correction->mask >> band & 1; t++)
		if (find(catalogue, band, &old.term[t]) == catalogue->count)
			terms->term[terms->count++] = old.term[t];
	correction->mask &= ~((u32)!terms->count << band);
}

bool sbdpd_catalogue_write(const struct sbdpd_catalogue *catalogue, const struct sbdpd_plan *plan,
			   struct sbdpd_correction *correction, uint32_t mask,
			   const double complex *weights, const bool *used)
{
	for (unsigned int band = SBDPD_BANDS; band < SBDPD_SUBBANDS; band++)
		if (mask >> band & 1)
			keep_others(catalogue, correction, band);
	for (size_t n = 0; n < catalogue->count; n++) {
		const struct sbdpd_candidate *c = &catalogue->candidate[n];
		double complex weight = weights[n] * (1 << SBDPD_WEIGHT_BITS);
		struct sbdpd_band_terms *terms = &correction->band[c->band];

		if (!used[n] || !(mask >> c->band & 1))
			continue;
		if (terms->count == SBDPD_MAX_BAND_TERMS || !(cabs(weight) < INT32_MAX))
			return false;
		terms->term[terms->count] = c->term;
		terms->term[terms->count++].weight = (struct sbdpd_weight){
			(s32)lround(creal(weight)), (s32)lround(cimag(weight)),
		};
		correction->mask |= 1U << c->band;
	}
	return !sbdpd_correction_vet(plan, correction, NULL).fault;
}

double sbdpd_candidates_overlap(const struct sbdpd_candidate *a, const struct sbdpd_candidate *b)
{
	if (a->band != b->band || !sbdpd_terms_share_tap(&a->term, &b->term) ||
	    a->term.smoothing != b->term.smoothing)
		return 0;
	return 1.0 / (a->term.near_power + b->term.near_power + 1) /
	       (a->term.far_power + b->term.far_power + 1) / (a->term.smoothing ? 3 : 1);
}

double sbdpd_candidate_growth(const struct sbdpd_candidate *c, const struct sbdpd_plan *plan,
			      const uint32_t *from, const uint32_t *to)
{
	unsigned int near = c->band == SBDPD_IM1 ? SBDPD_PEAK_OF_SUM :
			    sbdpd_band_near(plan, c->band);
	double own = (double)from[near] / to[near], growth;

	if (c->band >= SBDPD_IMAGE || !from[near] || !to[near])
		return 1;
	growth = pow(own, 1 + c->term.near_power);
	if (c->band == SBDPD_IM1)
		return c->term.smoothing ? growth * own * own : growth;
	growth *= pow((double)from[!near] / to[!near], c->term.far_power);
	return c->term.smoothing ? growth * pow(hypot(from[0], from[1]) / hypot(to[0], to[1]), 2) :
				   growth;
}
