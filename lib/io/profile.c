// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <jansson.h>

#include <sbdpd/correction.h>

#include "core/error.h"
#include "core/rate.h"
#include "io/number.h"
#include "io/profile.h"

#define MAX_LEVEL_DB	1000

struct level {
	double level_db;
	struct sbdpd_held held;
};

/* @levels rise. */
struct sbdpd_profile {
	struct sbdpd_plan plan;
	double dac_rate_hz;
	struct sbdpd_held held;
	struct level *levels;
	unsigned int level_count;
	struct sbdpd_gram *gram[SBDPD_BANDS];
	json_t *document;
};

static int hold(const struct sbdpd_profile *profile, const struct sbdpd_correction *correction,
		struct sbdpd_held *held)
{
	int err = sbdpd_correction_check(correction, &profile->plan, NULL);

	if (err)
		return err;
	held->correction = *correction;
	held->has_view = sbdpd_correction_to_view(&held->view, correction);
	return 0;
}

struct sbdpd_profile *sbdpd_profile_new_correction(const struct sbdpd_plan *plan,
						   const struct sbdpd_correction *correction)
{
	struct sbdpd_profile *profile = calloc(1, sizeof(*profile));

	if (!profile) {
		sbdpd_no_memory();
		return NULL;
	}
	profile->plan = *plan;
	profile->dac_rate_hz = plan->dac_rate_hz;
	profile->held.has_view = true;
	if (!sbdpd_plan_check_subbands(&profile->plan, 0) &&
	    (!correction || !sbdpd_profile_set_correction(profile, correction)))
		return profile;
	free(profile);
	return NULL;
}

void sbdpd_profile_free(struct sbdpd_profile *profile)
{
	if (!profile)
		return;
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		free(profile->gram[band]);
	json_decref(profile->document);
	free(profile->levels);
	free(profile);
}

struct sbdpd_profile *sbdpd_profile_copy(const struct sbdpd_profile *profile)
{
	struct sbdpd_profile *copy;
	int err = 0;

	copy = sbdpd_profile_new_correction(&profile->plan, &profile->held.correction);
	if (!copy)
		return NULL;
	copy->dac_rate_hz = profile->dac_rate_hz;
	sbdpd_profile_set_document(copy, profile->document);
	for (unsigned int n = 0; n < profile->level_count && !err; n++)
		err = sbdpd_profile_set_level_correction(copy, profile->levels[n].level_db,
							 &profile->levels[n].held.correction);
	for (unsigned int band = 0; band < SBDPD_BANDS && !err; band++)
		err = sbdpd_profile_set_gram(copy, band, profile->gram[band]);
	if (!err)
		return copy;
	sbdpd_profile_free(copy);
	errno = -err;
	return NULL;
}

json_t *sbdpd_profile_document(const struct sbdpd_profile *profile)
{
	return profile->document;
}

void sbdpd_profile_set_document(struct sbdpd_profile *profile, json_t *document)
{
	json_incref(document);
	json_decref(profile->document);
	profile->document = document;
}

double sbdpd_profile_dac_rate(const struct sbdpd_profile *profile)
{
	return profile->dac_rate_hz;
}

bool sbdpd_profile_set_dac_rate(struct sbdpd_profile *profile, double dac_rate_hz)
{
	if (round(dac_rate_hz) != profile->plan.dac_rate_hz ||
	    !sbdpd_same_rate(dac_rate_hz, profile->plan.dac_rate_hz))
		return false;
	profile->dac_rate_hz = dac_rate_hz;
	return true;
}

const struct sbdpd_plan *sbdpd_profile_plan(const struct sbdpd_profile *profile)
{
	return &profile->plan;
}

static int compare(const char *what, double own, double other, const char *unit)
{
	double scale = strcmp(unit, " MHz") ? 1 : 1e6;

	if (own == other)
		return 0;
	return sbdpd_fail(EINVAL,
			  "the profile is for another plan: its %s is %s%s, not %s%s; use its plan, or learn a profile for this one",
			  what, sbdpd_number_format(own / scale).text, unit,
			  sbdpd_number_format(other / scale).text, unit);
}

static int compare_rates(const char *what, double own_hz, double other_hz)
{
	return sbdpd_same_rate(own_hz, other_hz) ? 0 : compare(what, own_hz, other_hz, " MHz");
}

int sbdpd_profile_match(const struct sbdpd_profile *profile, const struct sbdpd_plan *plan)
{
	const struct sbdpd_plan *own = &profile->plan;

	if (compare("carrier count", sbdpd_plan_carriers(own), sbdpd_plan_carriers(plan), "") ||
	    compare_rates("DAC rate", own->dac_rate_hz, plan->dac_rate_hz) ||
	    compare("first offset", own->offset_hz[0], plan->offset_hz[0], " MHz") ||
	    compare("second offset", own->offset_hz[1], plan->offset_hz[1], " MHz") ||
	    compare("first width", own->width_hz[0], plan->width_hz[0], " MHz") ||
	    compare("second width", own->width_hz[1], plan->width_hz[1], " MHz") ||
	    compare_rates("carrier rate", sbdpd_plan_carrier_rate(own),
			  sbdpd_plan_carrier_rate(plan)))
		return -EINVAL;
	for (unsigned int pair = 0; pair < SBDPD_BANDS / 2; pair++)
		if (compare("oversampling", own->oversampling[pair], plan->oversampling[pair], ""))
			return -EINVAL;
	if (own->separate != plan->separate)
		return sbdpd_fail(EINVAL,
				  "the profile is for another plan: it has other sub-bands on separate DACs; use its plan, or learn a profile for this one");
	return 0;
}

const struct sbdpd_held *sbdpd_profile_held(const struct sbdpd_profile *profile)
{
	return &profile->held;
}

const struct sbdpd_correction *sbdpd_profile_correction(const struct sbdpd_profile *profile)
{
	return &profile->held.correction;
}

int sbdpd_profile_set_correction(struct sbdpd_profile *profile,
				 const struct sbdpd_correction *correction)
{
	return hold(profile, correction, &profile->held);
}

unsigned int sbdpd_profile_levels(const struct sbdpd_profile *profile)
{
	return profile->level_count;
}

const struct sbdpd_held *sbdpd_profile_level_held(const struct sbdpd_profile *profile,
						  unsigned int index, double *level_db)
{
	if (index >= profile->level_count)
		return NULL;
	if (level_db)
		*level_db = profile->levels[index].level_db;
	return &profile->levels[index].held;
}

const struct sbdpd_correction *sbdpd_profile_level_correction(const struct sbdpd_profile *profile,
							      unsigned int index, double *level_db)
{
	const struct sbdpd_held *held = sbdpd_profile_level_held(profile, index, level_db);

	return held ? &held->correction : NULL;
}

bool sbdpd_profile_has_view(const struct sbdpd_profile *profile)
{
	for (unsigned int n = 0; n < profile->level_count; n++)
		if (!profile->levels[n].held.has_view)
			return false;
	return profile->held.has_view && sbdpd_plan_carriers(&profile->plan) == 2;
}

static int insert_level(struct sbdpd_profile *profile, unsigned int index)
{
	struct level *levels;

	if (profile->level_count == SBDPD_MAX_LEVELS)
		return sbdpd_fail(ENOSPC, "a profile holds at most %d levels", SBDPD_MAX_LEVELS);
	levels = realloc(profile->levels, (profile->level_count + 1) * sizeof(*levels));
	if (!levels)
		return sbdpd_no_memory();
	memmove(levels + index + 1, levels + index,
		(profile->level_count - index) * sizeof(*levels));
	profile->levels = levels;
	profile->level_count++;
	return 0;
}

int sbdpd_profile_set_level_correction(struct sbdpd_profile *profile, double level_db,
				       const struct sbdpd_correction *correction)
{
	struct level level = { .level_db = round(100 * level_db) / 100 };
	unsigned int index = 0;
	bool found;

	if (!(fabs(level_db) <= MAX_LEVEL_DB))
		return sbdpd_fail(EINVAL, "a level must lie within %d dB of zero", MAX_LEVEL_DB);
	while (index < profile->level_count && profile->levels[index].level_db < level.level_db)
		index++;
	found = index < profile->level_count && profile->levels[index].level_db == level.level_db;
	if (correction) {
		if (hold(profile, correction, &level.held) ||
		    (!found && insert_level(profile, index)))
			return -errno;
		profile->levels[index] = level;
	} else if (found) {
		profile->level_count--;
		memmove(profile->levels + index, profile->levels + index + 1,
			(profile->level_count - index) * sizeof(level));
	}
	return 0;
}

/* No entry passes the mean of its two diagonal ones; twice that leaves room for an estimate. */
static int check_gram(const struct sbdpd_gram *gram)
{
	size_t size = (size_t)gram->terms * gram->taps;

	if (!gram->terms || gram->terms > SBDPD_MAX_TERMS || !gram->taps ||
	    gram->taps > SBDPD_MAX_TAPS)
		return sbdpd_fail(EINVAL, "a Gram matrix must have 1 to %d terms and 1 to %d taps",
				  SBDPD_MAX_TERMS, SBDPD_MAX_TAPS);
	for (unsigned int c = 0; c < 2; c++)
		if (gram->peak[c] < 16 || gram->peak[c] > UINT16_MAX)
			return sbdpd_fail(EINVAL,
					  "a Gram matrix's peaks must be 16 to 65535 counts");
	for (size_t row = 0; row < gram->terms; row++) {
		for (size_t column = row; column < size; column++) {
			double own = creal(gram->entry[row * (size + 1)]);
			double other = creal(gram->entry[column % gram->terms * (size + 1)]);

			if (!isfinite(own + other) ||
			    !(cabs(gram->entry[row * size + column]) <= own + other))
				return sbdpd_fail(EINVAL,
						  "no signal has a Gram matrix with this entry in row %zu, column %zu",
						  row + 1, column + 1);
		}
	}
	return 0;
}

static double complex gram_entry(const struct sbdpd_gram *gram, size_t row, size_t column)
{
	size_t first = row < column ? row : column, last = row + column - first;
	size_t size = (size_t)gram->terms * gram->taps, shift = first - first % gram->terms;
	double complex entry = gram->entry[(first - shift) * size + last - shift];

	if (row == column)
		return creal(entry);
	return row < column ? entry : conj(entry);
}

int sbdpd_profile_set_gram(struct sbdpd_profile *profile, unsigned int band,
			   const struct sbdpd_gram *gram)
{
	struct sbdpd_gram *own = NULL;

	if (band >= SBDPD_BANDS)
		return sbdpd_fail(EINVAL, "there is no sub-band %u", band);
	if (gram) {
		size_t size = (size_t)gram->terms * gram->taps;

		if (check_gram(gram))
			return -EINVAL;
		own = calloc(1, sizeof(*own));
		if (!own)
			return sbdpd_no_memory();
		own->terms = gram->terms;
		own->taps = gram->taps;
		memcpy(own->peak, gram->peak, sizeof(own->peak));
		for (size_t n = 0; n < size * size; n++)
			own->entry[n] = gram_entry(gram, n / size, n % size);
	}
	free(profile->gram[band]);
	profile->gram[band] = own;
	return 0;
}

const struct sbdpd_gram *sbdpd_profile_gram(const struct sbdpd_profile *profile, unsigned int band)
{
	return band < SBDPD_BANDS ? profile->gram[band] : NULL;
}
