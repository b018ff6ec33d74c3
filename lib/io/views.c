// SPDX-License-Identifier: LGPL-2.1-or-later
/* The released calls on profiles, which know only &struct sbdpd_coeffs. */
#include <sbdpd/correction.h>

#include "core/error.h"
#include "io/input.h"
#include "io/profile.h"

static const struct sbdpd_coeffs *view_of(const struct sbdpd_held *held)
{
	if (!held)
		return NULL;
	if (held->has_view)
		return &held->view;
	sbdpd_fail(EOVERFLOW,
		   "the profile has sub-bands or terms that struct sbdpd_coeffs cannot hold; use sbdpd_profile_correction()");
	return NULL;
}

struct sbdpd_profile *sbdpd_profile_new(const struct sbdpd_plan *plan,
					const struct sbdpd_coeffs *coeffs)
{
	struct sbdpd_profile *profile = sbdpd_profile_new_correction(plan, NULL);

	if (!profile || !coeffs || !sbdpd_profile_set_coeffs(profile, coeffs))
		return profile;
	sbdpd_profile_free(profile);
	return NULL;
}

struct sbdpd_profile *sbdpd_profile_load(const char *path)
{
	struct sbdpd_profile *profile = sbdpd_profile_open(path);

	if (!profile || sbdpd_profile_has_view(profile))
		return profile;
	sbdpd_profile_free(profile);
	sbdpd_fail(EOVERFLOW,
		   "%s: it has a plan, sub-bands or terms that this program cannot hold; it needs one that calls sbdpd_profile_open()",
		   sbdpd_input_name(path));
	return NULL;
}

const struct sbdpd_coeffs *sbdpd_profile_coeffs(const struct sbdpd_profile *profile)
{
	return view_of(sbdpd_profile_held(profile));
}

int sbdpd_profile_set_coeffs(struct sbdpd_profile *profile, const struct sbdpd_coeffs *coeffs)
{
	struct sbdpd_correction correction;

	return sbdpd_correction_set_coeffs(&correction, coeffs) ?:
	       sbdpd_profile_set_correction(profile, &correction);
}

const struct sbdpd_coeffs *sbdpd_profile_level(const struct sbdpd_profile *profile,
					       unsigned int index, double *level_db)
{
	return view_of(sbdpd_profile_level_held(profile, index, level_db));
}

int sbdpd_profile_set_level(struct sbdpd_profile *profile, double level_db,
			    const struct sbdpd_coeffs *coeffs)
{
	struct sbdpd_correction correction;

	if (!coeffs)
		return sbdpd_profile_set_level_correction(profile, level_db, NULL);
	return sbdpd_correction_set_coeffs(&correction, coeffs) ?:
	       sbdpd_profile_set_level_correction(profile, level_db, &correction);
}
