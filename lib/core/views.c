// SPDX-License-Identifier: LGPL-2.1-or-later
/* The released calls that know only the spurs and &struct sbdpd_coeffs. */
#include <sbdpd/correction.h>
#include <sbdpd/plan.h>
#include <sbdpd/predistorter.h>

#include "core/error.h"
#include "core/names.h"
#include "core/verdict.h"

int sbdpd_correction_set_coeffs(struct sbdpd_correction *correction,
				const struct sbdpd_coeffs *coeffs)
{
	int err = sbdpd_verdict_explain(NULL, sbdpd_view_vet(coeffs));

	if (!err)
		sbdpd_correction_from_view(correction, coeffs);
	return err;
}

int sbdpd_correction_get_coeffs(const struct sbdpd_correction *correction,
				struct sbdpd_coeffs *coeffs)
{
	struct sbdpd_coeffs view;

	if (!sbdpd_correction_to_view(&view, correction))
		return sbdpd_fail(EOVERFLOW,
				  "the correction has sub-bands or terms that struct sbdpd_coeffs cannot hold; use <sbdpd/correction.h>");
	*coeffs = view;
	return 0;
}

const char *sbdpd_band_name(unsigned int band)
{
	return band < SBDPD_BANDS ? sbdpd_subband_name(band) : NULL;
}

int sbdpd_band_parse(const char *name)
{
	return sbdpd_name_parse(name, SBDPD_MASK_ALL);
}

int sbdpd_mask_parse(const char *list, uint32_t *mask)
{
	return sbdpd_names_parse(list, SBDPD_MASK_ALL, mask);
}

int sbdpd_plan_check(struct sbdpd_plan *plan, uint32_t mask)
{
	return sbdpd_plan_check_subbands(plan, mask & ~SBDPD_MASK_ALL ? UINT32_MAX : mask);
}

uint32_t sbdpd_plan_bands(const struct sbdpd_plan *plan)
{
	return sbdpd_plan_subbands(plan) & SBDPD_MASK_ALL;
}

struct sbdpd_band_info sbdpd_plan_band(const struct sbdpd_plan *plan, unsigned int band)
{
	return sbdpd_plan_subband(plan, band < SBDPD_BANDS ? band : SBDPD_SUBBANDS);
}

int sbdpd_coeffs_check(const struct sbdpd_plan *plan, const struct sbdpd_coeffs *coeffs,
		       const struct sbdpd_pilot *pilot)
{
	struct sbdpd_correction correction;

	return sbdpd_correction_set_coeffs(&correction, coeffs) ?:
	       sbdpd_correction_check(&correction, plan, pilot);
}

int sbdpd_predistorter_update(struct sbdpd_predistorter *pd, const struct sbdpd_coeffs *coeffs,
			      const struct sbdpd_pilot *pilot, uint64_t *sample)
{
	struct sbdpd_correction correction;

	return sbdpd_correction_set_coeffs(&correction, coeffs) ?:
	       sbdpd_predistorter_set_correction(pd, &correction, pilot, sample);
}
