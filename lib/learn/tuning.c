// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>

#include <sbdpd/plan.h>

#include "learn/tuning.h"

/* A share of the width that no harmonic of a round frequency is likely to meet. */
#define DETUNING	0.1237
/* In DAC rates from the LO: past the Nyquist edge, and short of the DAC's first image. */
#define EMPTY_HZ	0.75

/* Detunes away from @neighbour_hz, the nearest other carrier, which is @neighbour_width_hz wide. */
static struct sbdpd_place tuned(struct sbdpd_place place, const struct sbdpd_tuning *tuning,
				double neighbour_hz, double neighbour_width_hz)
{
	place.clear_hz = fabs(place.centre_hz - neighbour_hz) - neighbour_width_hz / 2;
	if (tuning->off_centre)
		place.detuning_hz = copysign(ceil(DETUNING * place.width_hz),
					     place.centre_hz - neighbour_hz);
	place.centre_hz += tuning->offset_hz;
	return place;
}

struct sbdpd_place sbdpd_band_place(const struct sbdpd_plan *plan, unsigned int band,
				    const struct sbdpd_tuning *tuning)
{
	struct sbdpd_band_info info = sbdpd_plan_band(plan, band);
	struct sbdpd_place place = { sbdpd_band_name(band), info.centre_hz, info.width_hz,
				     .rate_hz = info.working_rate_hz };

	return tuned(place, tuning, plan->offset_hz[info.near], plan->width_hz[info.near]);
}

struct sbdpd_place sbdpd_carrier_place(const struct sbdpd_plan *plan, unsigned int carrier,
				       const struct sbdpd_tuning *tuning)
{
	struct sbdpd_place place = {
		.name = "a carrier",
		.centre_hz = plan->offset_hz[carrier],
		.width_hz = 1.1 * plan->width_hz[carrier],
		.rate_hz = sbdpd_plan_carrier_rate(plan) * plan->oversampling[0],
	};

	return tuned(place, tuning, plan->offset_hz[!carrier], plan->width_hz[!carrier]);
}

struct sbdpd_place sbdpd_empty_place(const struct sbdpd_plan *plan, unsigned int band,
				     const struct sbdpd_tuning *tuning)
{
	struct sbdpd_place place = sbdpd_band_place(plan, band, tuning);
	double spacing_hz = fabs((double)plan->offset_hz[0] - plan->offset_hz[1]);
	double middle_hz = ((double)plan->offset_hz[0] + plan->offset_hz[1]) / 2;
	double wanted_hz = copysign(EMPTY_HZ * plan->dac_rate_hz, -middle_hz);

	/* Every product lies an odd number of half spacings from the carriers' middle. */
	place.centre_hz = round(middle_hz + tuning->offset_hz +
				spacing_hz * round((wanted_hz - middle_hz) / spacing_hz));
	place.name = "an empty part of the spectrum";
	return place;
}

struct sbdpd_capture_request sbdpd_place_request(const struct sbdpd_place *place,
						 unsigned int band, double duration_s)
{
	return (struct sbdpd_capture_request){
		.centre_hz = place->centre_hz + place->detuning_hz,
		.width_hz = place->width_hz + 2 * fabs(place->detuning_hz),
		.duration_s = duration_s,
		.band = band,
	};
}
