// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>

#include "learn/peaks.h"
#include "learn/whole/adapt.h"

/* A signal that excites few of the weights is fitted with this much pull to the anchor. */
#define ANCHORED_RHO	0.05
#define LOW_PEAK	0.6
/* The average keeps between these shares of itself. */
#define LEAST_MEMORY	0.05
#define SETTLED_MEMORY	0.5
#define MOST_MEMORY	0.9
#define SETTLING_ROUNDS	6
/* A weight must take out this many times what chance would; a bundle, this share of all. */
#define SIGNIFICANT	3
#define WORTH_A_COST	5e-7
#define NEGLIGIBLE	1e-9
/* A step misses by about this share of its power, so what is smaller still has to wait. */
#define STEP_ERROR	1e-3
#define MOST_LINEAR	0.05
#define TAMING_TRIES	4
#define MIN_STEP_SCALE	0.125

void sbdpd_adapter_init(struct sbdpd_adapter *a, const struct sbdpd_layout *layout, uint32_t mask)
{
	a->layout = layout;
	a->mask = mask;
	sbdpd_adapter_forget(a);
}

int sbdpd_adapter_prepare(struct sbdpd_adapter *a, const struct sbdpd_bands *bands)
{
	for (unsigned int band = SBDPD_IM1_UPPER; band <= SBDPD_IM1_LOWER; band++) {
		const struct sbdpd_band_terms *terms = &bands->correction.band[band];

		for (u32 t = 0; t < terms->count; t++)
			a->wants_rich |= (terms->term[t].near_power | terms->term[t].far_power) & 1;
	}
	if (a->average.gram && a->is_rich == a->wants_rich)
		return 0;
	a->is_rich = a->wants_rich;
	a->worth = 0;
	a->anchored = false;
	sbdpd_catalogue_init(&a->catalogue, a->layout, &bands->options, a->is_rich);
	sbdpd_normal_release(&a->average);
	return sbdpd_normal_init(&a->average, a->catalogue.count);
}

void sbdpd_adapter_release(struct sbdpd_adapter *a)
{
	sbdpd_normal_release(&a->average);
}

void sbdpd_adapter_read(const struct sbdpd_adapter *a, const struct sbdpd_correction *correction,
			double complex *weights, bool *used)
{
	sbdpd_catalogue_read(&a->catalogue, correction, weights, used);
	for (size_t n = 0; n < a->catalogue.count; n++) {
		used[n] &= a->mask >> a->catalogue.candidate[n].band & 1;
		weights[n] *= used[n];
	}
}

void sbdpd_adapter_forget(struct sbdpd_adapter *a)
{
	a->rounds = 0;
	a->worth = 0;
	a->linear[0] = NAN;
	a->linear[1] = NAN;
	a->anchored = false;
	a->good_error = 0;
	a->step_scale = 1;
}

/* The s that @weights have. */
static double complex linear_part(const struct sbdpd_adapter *a, const struct sbdpd_normal *normal,
				  const double complex *weights, unsigned int zone)
{
	double complex sum = 0;

	for (size_t n = 0; n < normal->size; n++)
		if (a->catalogue.candidate[n].band == a->layout->zone[zone].band)
			sum += conj(normal->along[n]) * weights[n];
	return normal->pinned[zone] ? sum / normal->pinned[zone] : NAN;
}

void sbdpd_adapter_hold_power(struct sbdpd_adapter *a, const struct sbdpd_round *round,
			      const struct sbdpd_correction *correction)
{
	double complex weights[SBDPD_MAX_CANDIDATES];
	bool used[SBDPD_MAX_CANDIDATES];

	sbdpd_adapter_read(a, correction, weights, used);
	for (unsigned int z = 0; z < a->layout->zones; z++) {
		double gain = round->received[z] / round->sent[z], wanted;

		if (!round->sent[z])
			continue;
		a->first_gain[z] = a->first_gain[z] ?: gain;
		wanted = creal(linear_part(a, &round->normal, weights, z)) +
			 sqrt(a->first_gain[z] / gain) - 1;
		/* More than this is no work of the injection's, but a change in the receiver. */
		if (fabs(wanted) < MOST_LINEAR + 2 * sqrt(a->distortion))
			a->linear[z] = isnan(a->linear[z]) ? wanted : (a->linear[z] + wanted) / 2;
	}
}

double sbdpd_adapter_lost_db(const struct sbdpd_adapter *a, const struct sbdpd_round *round)
{
	double first = a->first_gain[0] * round->sent[0] + a->first_gain[1] * round->sent[1];

	return 10 * log10(first / (round->received[0] + round->received[1]));
}

static int restore(struct sbdpd_adapter *a, struct sbdpd_correction *correction)
{
	for (unsigned int band = SBDPD_BANDS; band < SBDPD_SUBBANDS; band++) {
		int err = 0;

		if (!(a->mask >> band & 1))
			continue;
		correction->band[band] = a->good.band[band];
		if (band < SBDPD_IMAGE && a->good.band[band].count)
			err = sbdpd_terms_move_peaks(&correction->band[band], a->layout->plan, band,
						     a->good.peak, correction->peak);
		if (err)
			return err;
	}
	correction->mask = (correction->mask & ~a->mask) | (a->good.mask & a->mask);
	return 0;
}

/*
 * Rare peaks make the error of one stretch several times that of another. So a rise counts against
 * the step only if it is steep, or brings back much of the distortion. Tones have no rare peaks.
 */
int sbdpd_adapter_judge(struct sbdpd_adapter *a, const struct sbdpd_round *round,
			struct sbdpd_correction *correction)
{
	double error = round->normal.error / round->power;
	double allowed = round->has_lines ? 1.2 : error > a->distortion / 4 ? 1.5 : 10;

	if (a->good_error && a->step_power && error > allowed * a->good_error) {
		a->good_error = 0;
		a->worth = 0;
		a->step_power = 0;
		a->step_scale = fmax(a->step_scale / 2, MIN_STEP_SCALE);
		return restore(a, correction);
	}
	if (error < a->good_error)
		a->step_scale = fmin(1.5 * a->step_scale, 1);
	else if (round->has_lines && a->good_error && a->step_power)
		return 1;
	a->good = *correction;
	a->good_error = error;
	return 1;
}

static void follow_peaks(struct sbdpd_adapter *a, const uint32_t *peak)
{
	double growth[SBDPD_MAX_CANDIDATES];

	if (a->rounds && memcmp(a->peak, peak, sizeof(a->peak)) != 0) {
		for (size_t n = 0; n < a->catalogue.count; n++) {
			growth[n] = sbdpd_candidate_growth(&a->catalogue.candidate[n],
							   a->layout->plan, a->peak, peak);
			a->anchor[n] /= growth[n];
		}
		sbdpd_normal_rescale(&a->average, growth);
	}
	memcpy(a->peak, peak, sizeof(a->peak));
}

/**
 * struct step - one step on its way
 * @a: the adapter
 * @bands: what it steps
 * @even_only: tones show only a few products, and odd powers would put more beyond those
 * @now: the weights that are on the air
 * @used: which candidates those are
 * @linear: s, by candidate
 * @rest: where the weights go if nothing is seen of them: image and lo stay, the others go to 0
 * @best: the best weights
 * @choice: the equations
 */
struct step {
	struct sbdpd_adapter *a;
	struct sbdpd_bands *bands;
	bool even_only;
	double complex now[SBDPD_MAX_CANDIDATES];
	bool used[SBDPD_MAX_CANDIDATES];
	double complex linear[SBDPD_MAX_CANDIDATES];
	double complex rest[SBDPD_MAX_CANDIDATES];
	double complex best[SBDPD_MAX_CANDIDATES];
	struct sbdpd_choice choice;
};

static int solve(struct step *s, const struct sbdpd_normal *normal, double rho,
		 const double complex *anchor)
{
	struct sbdpd_pull pull = { s->linear, rho, anchor };
	int err;

	sbdpd_choice_release(&s->choice);
	err = sbdpd_choice_init(&s->choice, &s->a->catalogue, normal, pull);
	if (err)
		return err;
	sbdpd_choice_take(&s->choice, s->used);
	sbdpd_choice_solve(&s->choice, s->best);
	return 0;
}

static double change_power(const struct step *s, const struct sbdpd_normal *normal)
{
	double complex change[SBDPD_MAX_CANDIDATES];

	for (size_t n = 0; n < normal->size; n++)
		change[n] = s->best[n] - s->now[n];
	return sbdpd_normal_power(normal, change);
}

/* A bundle, with those that it comes after. Returns the cost of what is new in that. */
static double bundle_with_elders(const struct step *s, int bundle, bool *which)
{
	const struct sbdpd_catalogue *c = &s->a->catalogue;
	double cost = 0;

	memcpy(which, s->choice.used, c->count * sizeof(*which));
	for (; bundle >= 0; bundle = c->bundle[bundle].after) {
		bool fresh = false;

		for (size_t n = 0; n < c->count; n++) {
			const struct sbdpd_basis_term *term = &c->candidate[n].term;

			if (c->candidate[n].bundle != (unsigned int)bundle ||
			    (s->even_only && (term->near_power | term->far_power) & 1))
				continue;
			fresh |= !which[n];
			which[n] = true;
		}
		cost += fresh ? c->bundle[bundle].cost : 0;
	}
	return cost;
}

/* The engine must be able to run @which, and within the user's share of a CPU. */
static bool may_use(struct step *s, const bool *which, unsigned int band)
{
	struct sbdpd_correction tried = s->bands->correction;
	double complex weights[SBDPD_MAX_CANDIDATES];

	for (size_t n = 0; n < s->a->catalogue.count; n++)
		weights[n] = 1e-3;
	if (!sbdpd_catalogue_write(&s->a->catalogue, s->a->layout->plan, &tried, s->a->mask,
				   weights, which))
		return false;
	if (!s->bands->affords || s->bands->affords(s->bands, &tried))
		return true;
	if (!s->a->over_budget)
		sbdpd_bands_event(s->bands, SBDPD_EVENT_ORDER, band,
				  "%s: terms that would pay do not fit in the share of a CPU",
				  sbdpd_subband_name(band));
	s->a->over_budget = true;
	return false;
}

/* Takes in the bundle that gains most for its cost, if that pays. Returns the gain, or 0. */
static double add_bundle(struct step *s, double least, bool *refused)
{
	const struct sbdpd_catalogue *c = &s->a->catalogue;
	bool which[SBDPD_MAX_CANDIDATES];

	for (;;) {
		double most = least, best_gain = 0;
		int best = -1;

		for (int b = 0; b < (int)c->bundles; b++) {
			double cost = bundle_with_elders(s, b, which), gain;
			size_t count;

			if (!cost || refused[b] || !(s->a->mask >> c->bundle[b].band & 1))
				continue;
			gain = sbdpd_choice_gain(&s->choice, which, &count);
			gain -= SIGNIFICANT * (double)(count + 1) * s->a->average.chance;
			if (gain / cost > most) {
				most = gain / cost;
				best_gain = gain;
				best = b;
			}
		}
		if (best < 0)
			return 0;
		bundle_with_elders(s, best, which);
		s->a->wants_rich |= c->bundle[best].role == SBDPD_ROLE_SCOUT;
		refused[best] = c->bundle[best].role != SBDPD_ROLE_USE ||
				!may_use(s, which, c->bundle[best].band);
		if (!refused[best]) {
			sbdpd_choice_take(&s->choice, which);
			return best_gain;
		}
	}
}

/* The image of a real signal on the LO, such as two tones or AM, is that signal itself. */
static void refuse_mock_image(const struct sbdpd_adapter *a, bool *refused)
{
	const struct sbdpd_normal *normal = &a->average;

	for (size_t n = 0; n < a->catalogue.count; n++)
		if (a->catalogue.candidate[n].band == SBDPD_IMAGE &&
		    creal(normal->gram[n * normal->size + n]) <
		    2 * (normal->pinned[0] + normal->pinned[1]))
			refused[a->catalogue.candidate[n].bundle] = true;
}

static void grow(struct step *s, const struct sbdpd_round *round, double wanted)
{
	double least = fmax(WORTH_A_COST * s->a->distortion, NEGLIGIBLE) * round->power;
	double gained = change_power(s, &s->a->average), gain;
	bool refused[SBDPD_MAX_BUNDLES] = { false };

	refuse_mock_image(s->a, refused);
	while (gained < (1 - wanted) * round->normal.error || !wanted) {
		gain = add_bundle(s, fmax(least, STEP_ERROR * gained / 10), refused);
		if (!gain)
			break;
		gained += gain;
	}
	sbdpd_choice_solve(&s->choice, s->best);
}

/* A round that differs from the average by more than chance allows shows that to be out of date. */
static int fit_to_average(struct step *s, const struct sbdpd_round *round, double wanted)
{
	struct sbdpd_adapter *a = s->a;
	int err = solve(s, &round->normal, SBDPD_RHO, s->now);
	double chance = SIGNIFICANT * (double)s->choice.taken * round->normal.chance;
	double least = fmax(SETTLED_MEMORY * fmin((a->rounds - 1.0) / SETTLING_ROUNDS, 1),
			    LEAST_MEMORY);
	double keep = fmax(chance / (change_power(s, &round->normal) + 1e-60), least);

	keep = fmin(keep, fmin(a->worth / (a->worth + 1), MOST_MEMORY));
	sbdpd_normal_mix(&a->average, keep, &round->normal, 1 - keep);
	a->worth = 1 / (keep * keep / (a->worth ?: 1) + (1 - keep) * (1 - keep));
	a->rounds++;
	err = err ?: solve(s, &a->average, SBDPD_RHO, s->rest);
	if (!err)
		grow(s, round, wanted);
	return err;
}

static bool excites_few(const struct sbdpd_adapter *a, const struct sbdpd_round *round)
{
	for (unsigned int z = 0; z < a->layout->zones; z++)
		if (round->peak[z] * SBDPD_FULL_SCALE <
		    LOW_PEAK * a->peak[sbdpd_peak_index(a->layout->plan, a->layout->zone[z].band)])
			return true;
	return round->has_lines;
}

/* s depends on the signal. One that excites few of the weights gets what the anchor gives it. */
static void pin_gain(struct step *s, const struct sbdpd_round *round, bool to_anchor)
{
	struct sbdpd_adapter *a = s->a;

	for (unsigned int z = 0; z < a->layout->zones; z++) {
		double complex linear = linear_part(a, &round->normal,
						    to_anchor ? a->anchor : s->now, z);

		if (!to_anchor && isnan(a->linear[z]))
			a->linear[z] = creal(linear);
		linear = to_anchor ? linear : a->linear[z];
		for (size_t n = 0; n < a->catalogue.count && !isnan(creal(linear)); n++)
			if (a->catalogue.candidate[n].band == a->layout->zone[z].band)
				s->linear[n] = linear;
	}
}

/* Weights that come from elsewhere are taken to suit a signal that excites them all. */
static void take_over(struct step *s, const struct sbdpd_round *round)
{
	struct sbdpd_adapter *a = s->a;

	if (!a->worth && !a->anchored) {
		memcpy(a->anchor, s->now, sizeof(a->anchor));
		a->anchored = !a->rounds &&
			      s->bands->correction.mask & a->mask & ~SBDPD_MODULATOR_BANDS;
	}
	a->distortion = (round->normal.error + sbdpd_normal_power(&round->normal, s->now)) /
			round->power;
}

static bool move(struct step *s, const struct sbdpd_round *round, bool is_anchor)
{
	struct sbdpd_adapter *a = s->a;
	double mu = a->step_scale * s->bands->options.step;
	struct sbdpd_correction next = s->bands->correction;

	for (size_t n = 0; n < a->catalogue.count; n++)
		s->best[n] = s->now[n] + mu * (s->best[n] - s->now[n]);
	a->step_power = 0;
	a->change = 0;
	if (!sbdpd_catalogue_write(&a->catalogue, a->layout->plan, &next, a->mask, s->best,
				   s->choice.used))
		return false;
	s->bands->correction = next;
	a->step_power = change_power(s, &round->normal);
	a->change = a->step_power / round->power / a->distortion;
	if (is_anchor) {
		memcpy(a->anchor, s->best, sizeof(a->anchor));
		a->anchored = true;
	}
	return true;
}

int sbdpd_adapter_step(struct sbdpd_adapter *a, const struct sbdpd_round *round,
		       struct sbdpd_bands *bands, double wanted)
{
	struct step s = { a, bands, .even_only = round->has_lines };
	bool few;
	int err;

	follow_peaks(a, bands->correction.peak);
	few = excites_few(a, round);
	sbdpd_adapter_read(a, &bands->correction, s.now, s.used);
	for (size_t n = 0; n < a->catalogue.count; n++) {
		const struct sbdpd_candidate *c = &a->catalogue.candidate[n];

		s.used[n] &= a->catalogue.bundle[c->bundle].role == SBDPD_ROLE_USE;
		s.rest[n] = c->band >= SBDPD_IMAGE ? s.now[n] : 0;
	}
	take_over(&s, round);
	pin_gain(&s, round, few && a->anchored);
	if (few && a->anchored)
		err = solve(&s, &round->normal, ANCHORED_RHO, a->anchor);
	else
		err = fit_to_average(&s, round, wanted);
	/* Weights too large for the engine are tamed until they fit. */
	for (int tries = 1; !err && !move(&s, round, !few) && tries < TAMING_TRIES; tries++) {
		memcpy(s.used, s.choice.used, sizeof(s.used));
		err = solve(&s, a->worth ? &a->average : &round->normal, SBDPD_RHO * pow(10, tries),
			    s.rest);
	}
	sbdpd_choice_release(&s.choice);
	return err;
}
