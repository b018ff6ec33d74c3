// SPDX-License-Identifier: LGPL-2.1-or-later
/* Measures spurs, and changes nothing but the pilot while it does. */
#include "core/error.h"
#include "learn/probe.h"

static int measure_band(struct sbdpd_probe *probe, struct sbdpd_coeffs *coeffs, unsigned int band,
			struct sbdpd_measurement *measurement)
{
	bool unaligned = (sbdpd_radio_plan(probe->radio)->separate & ~coeffs->mask) >> band & 1;
	struct sbdpd_analysis_setup setup = { .shape = sbdpd_probe_shape(band) };
	struct sbdpd_analysis analysis;
	int result = 0;

	if (!probe->survey.active_power)
		result = sbdpd_probe_survey(probe, band);
	if (result)
		return result;
	for (unsigned int c = 0; c < 2 && !coeffs->mask; c++)
		coeffs->peak[c] = sbdpd_probe_peak(&probe->survey, c);
	setup.align_spur = unaligned ? setup.shape.taps : 0;
	result = sbdpd_probe_look(probe, coeffs, band, setup, &analysis);
	if (!result)
		sbdpd_analysis_measure(&analysis, NULL, measurement);
	else if (result == SBDPD_TROUBLE_BURIED)
		*measurement = probe->buried;
	sbdpd_analysis_release(&analysis);
	return result == SBDPD_TROUBLE_BURIED ? 0 : result;
}

int sbdpd_measure(struct sbdpd_radio *radio, uint32_t mask, double duration_s,
		  struct sbdpd_measurement *measurements)
{
	struct sbdpd_plan plan = *sbdpd_radio_plan(radio);
	struct sbdpd_coeffs original, coeffs;
	struct sbdpd_probe probe;
	int result = sbdpd_plan_check(&plan, mask);

	if (!result)
		result = sbdpd_probe_init(&probe, radio, duration_s);
	if (!result)
		result = sbdpd_radio_get(radio, &original);
	if (result)
		return result;

	coeffs = original;
	for (unsigned int band = 0; band < SBDPD_BANDS && !result; band++) {
		if (!(mask >> band & 1))
			continue;
		do
			result = measure_band(&probe, &coeffs, band, &measurements[band]);
		while (result > 0 && !sbdpd_probe_gives_up(&probe));
		if (result > 0)
			result = sbdpd_trouble_fail(result, band);
	}
	return sbdpd_probe_leave(&probe, &original, result);
}
