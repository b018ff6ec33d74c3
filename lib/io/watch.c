// SPDX-License-Identifier: LGPL-2.1-or-later
#include <errno.h>

#include "dsp/census.h"
#include "dsp/vector.h"
#include "io/watch.h"

#define MIN_BINS	256
#define MAX_BINS	16384
#define MIN_SEGMENTS	16
/* Enough to tell the shape of the narrower carrier. */
#define CARRIER_BINS	16
/* One wide carrier may be made of so many, with another just beside them. */
#define WIDE_PARTS	16
/* Between glances it skips this share of all that has passed. */
#define SKIP_DIVISOR	32

int sbdpd_watch_start(struct sbdpd_watch *watch, const struct sbdpd_plan *plan, int64_t length)
{
	double narrowest_hz = sbdpd_plan_carriers(plan) == 2 ?
			      fmin(plan->width_hz[0], plan->width_hz[1]) :
			      (double)plan->width_hz[0] / WIDE_PARTS;
	double most = length < 0 ? MAX_BINS : fmin((double)length / MIN_SEGMENTS, MAX_BINS);
	size_t bins = MIN_BINS;

	while (2 * (double)bins <= most &&
	       (double)bins * narrowest_hz / plan->dac_rate_hz < CARRIER_BINS)
		bins *= 2;
	sbdpd_watch_release(watch);
	*watch = (struct sbdpd_watch){
		.spectrum = sbdpd_spectrum_new(plan->dac_rate_hz, bins),
		.offset_hz = { plan->offset_hz[0], plan->offset_hz[1] },
		.width_hz = { plan->width_hz[0], plan->width_hz[1] },
	};
	return watch->spectrum ? 0 : -errno;
}

void sbdpd_watch_release(struct sbdpd_watch *watch)
{
	sbdpd_spectrum_free(watch->spectrum);
}

void sbdpd_watch_add(struct sbdpd_watch *watch, const int16_t *iq, size_t count, bool closely)
{
	uint64_t first = watch->position, end = first + count;
	size_t bins = sbdpd_spectrum_bins(watch->spectrum);
	float complex block[MIN_BINS];

	for (uint64_t at = first; (at = at < watch->segment ? watch->segment : at) < end;) {
		uint64_t stop = watch->segment + bins < end ? watch->segment + bins : end;
		size_t step = stop - at < MIN_BINS ? stop - at : MIN_BINS;

		sbdpd_from_ci16(iq + 2 * (at - first), 2, block, step);
		sbdpd_spectrum_add(watch->spectrum, block, step);
		at += step;
		if (at < watch->segment + bins)
			continue;
		sbdpd_spectrum_break(watch->spectrum);
		watch->segment = at + (closely ? 0 : at / SKIP_DIVISOR);
	}
	watch->position = end;
}

int sbdpd_watch_check(const struct sbdpd_watch *watch)
{
	if (!watch->width_hz[1])
		return sbdpd_census_wide(watch->spectrum, watch->offset_hz[0], watch->width_hz[0]);
	return sbdpd_census(watch->spectrum, watch->offset_hz, watch->width_hz, 0, 0);
}
