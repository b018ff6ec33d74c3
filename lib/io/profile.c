// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/plan.h>
#include <sbdpd/profile.h>

#include "core/error.h"
#include "io/number.h"

#define MAX_LEVEL_DB	1000

struct level {
	double level_db;
	struct sbdpd_coeffs coeffs;
};

/* @levels rise. */
struct sbdpd_profile {
	struct sbdpd_plan plan;
	struct sbdpd_coeffs coeffs;
	struct level *levels;
	unsigned int level_count;
};

/* Leaves out what the engine ignores, so that a saved profile loads as the same bytes. */
static int copy_coeffs(const struct sbdpd_profile *profile, const struct sbdpd_coeffs *from,
		       struct sbdpd_coeffs *to)
{
	int err = sbdpd_coeffs_check(&profile->plan, from, NULL);

	if (err)
		return err;
	*to = *from;
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		struct sbdpd_band_coeffs *c = &to->band[band];

		if (!c->order)
			c->taps = 0;
		for (unsigned int tap = 0; tap < SBDPD_MAX_TAPS; tap++) {
			unsigned int kept = tap < c->taps ? sbdpd_terms(band, c->order) : 0;

			memset(c->weight[tap] + kept, 0,
			       (SBDPD_MAX_TERMS - kept) * sizeof(struct sbdpd_weight));
		}
	}
	return 0;
}

struct sbdpd_profile *sbdpd_profile_new(const struct sbdpd_plan *plan,
					const struct sbdpd_coeffs *coeffs)
{
	struct sbdpd_profile *profile = calloc(1, sizeof(*profile));

	if (!profile) {
		sbdpd_no_memory();
		return NULL;
	}
	profile->plan = *plan;
	if (!sbdpd_plan_check(&profile->plan, 0) &&
	    (!coeffs || !sbdpd_profile_set_coeffs(profile, coeffs)))
		return profile;
	free(profile);
	return NULL;
}

void sbdpd_profile_free(struct sbdpd_profile *profile)
{
	if (profile)
		free(profile->levels);
	free(profile);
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

int sbdpd_profile_match(const struct sbdpd_profile *profile, const struct sbdpd_plan *plan)
{
	const struct sbdpd_plan *own = &profile->plan;

	if (compare("DAC rate", own->dac_rate_hz, plan->dac_rate_hz, " MHz") ||
	    compare("first offset", own->offset_hz[0], plan->offset_hz[0], " MHz") ||
	    compare("second offset", own->offset_hz[1], plan->offset_hz[1], " MHz") ||
	    compare("first width", own->width_hz[0], plan->width_hz[0], " MHz") ||
	    compare("second width", own->width_hz[1], plan->width_hz[1], " MHz") ||
	    compare("carrier rate", own->carrier_rate_hz, plan->carrier_rate_hz, " MHz"))
		return -EINVAL;
	for (unsigned int pair = 0; pair < SBDPD_BANDS / 2; pair++)
		if (compare("oversampling", own->oversampling[pair], plan->oversampling[pair], ""))
			return -EINVAL;
	if (own->separate != plan->separate)
		return sbdpd_fail(EINVAL,
				  "the profile is for another plan: it has other sub-bands on separate DACs; use its plan, or learn a profile for this one");
	return 0;
}

const struct sbdpd_coeffs *sbdpd_profile_coeffs(const struct sbdpd_profile *profile)
{
	return &profile->coeffs;
}

int sbdpd_profile_set_coeffs(struct sbdpd_profile *profile, const struct sbdpd_coeffs *coeffs)
{
	return copy_coeffs(profile, coeffs, &profile->coeffs);
}

unsigned int sbdpd_profile_levels(const struct sbdpd_profile *profile)
{
	return profile->level_count;
}

const struct sbdpd_coeffs *sbdpd_profile_level(const struct sbdpd_profile *profile,
					       unsigned int index, double *level_db)
{
	if (index >= profile->level_count)
		return NULL;
	if (level_db)
		*level_db = profile->levels[index].level_db;
	return &profile->levels[index].coeffs;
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

int sbdpd_profile_set_level(struct sbdpd_profile *profile, double level_db,
			    const struct sbdpd_coeffs *coeffs)
{
	struct level level = { .level_db = round(100 * level_db) / 100 };
	unsigned int index = 0;
	bool found;

	if (!(fabs(level_db) <= MAX_LEVEL_DB))
		return sbdpd_fail(EINVAL, "a level must lie within %d dB of zero", MAX_LEVEL_DB);
	while (index < profile->level_count && profile->levels[index].level_db < level.level_db)
		index++;
	found = index < profile->level_count && profile->levels[index].level_db == level.level_db;
	if (coeffs) {
		if (copy_coeffs(profile, coeffs, &level.coeffs) ||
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
