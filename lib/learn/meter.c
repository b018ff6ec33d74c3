// SPDX-License-Identifier: LGPL-2.1-or-later
/* Measures spurs, and changes nothing but the pilot while it does. */
#include "core/error.h"
#include "learn/level.h"
#include "learn/loop.h"

static int measure_band(struct sbdpd_bands *bands, unsigned int band,
			struct sbdpd_measurement *measurement)
{
	int result = bands->probe.stats.active_power ? 0 : sbdpd_loop_begin(bands, band);
	struct sbdpd_visit visit;

	if (result)
		return result;
	for (unsigned int c = 0; c < 2 && !bands->coeffs.mask; c++)
		bands->coeffs.peak[c] = sbdpd_peak_for(&bands->probe.stats, c);
	result = sbdpd_loop_observe(bands, band, &visit);
	if (!result)
		sbdpd_level_of(measurement, &visit.signal, &visit.powers, NULL);
	else if (result == SBDPD_TROUBLE_BELOW_NOISE)
		*measurement = visit.floor;
	sbdpd_visit_release(&visit);
	return result == SBDPD_TROUBLE_BELOW_NOISE ? 0 : result;
}

static int measure_all(struct sbdpd_bands *bands, uint32_t mask,
		       struct sbdpd_measurement *measurements)
{
	struct sbdpd_coeffs original = bands->coeffs;
	int result = 0;

	for (unsigned int band = 0; band < SBDPD_BANDS && !result; band++) {
		if (!(mask >> band & 1))
			continue;
		do
			result = measure_band(bands, band, &measurements[band]);
		while (result > 0 && !sbdpd_probe_gives_up(&bands->probe));
		if (result > 0)
			result = sbdpd_trouble_fail(result, band);
	}
	return sbdpd_probe_leave(&bands->probe, &original, result);
}

int sbdpd_measure(struct sbdpd_radio *radio, uint32_t mask, double duration_s,
		  struct sbdpd_measurement *measurements)
{
	struct sbdpd_learn_options options = { .mask = mask, .capture_s = duration_s };
	struct sbdpd_bands bands = { 0 };
	int err = mask ? sbdpd_bands_init(&bands, radio, &options) ?:
			 measure_all(&bands, mask, measurements) : 0;

	sbdpd_bands_release(&bands);
	return err;
}
