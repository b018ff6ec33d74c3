// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdio.h>

#include "core/error.h"
#include "learn/calibration.h"
#include "learn/pilot.h"
#include "learn/probe.h"

#define DEFAULT_DURATION_S	4e-3
/* A capture holds at least this many independent samples of the narrowest sub-band. */
#define MIN_INDEPENDENT		2000
#define MAX_DURATION_S		1.0
#define MAX_WORKING_SAMPLES	(1 << 24)

/* A carrier is observed for this share of a capture; and again, if it was between bursts. */
#define CARRIER_SHARE		0.175
#define CARRIER_TRIES		3
#define STEADY_DUTY		0.7

int sbdpd_probe_init(struct sbdpd_probe *probe, struct sbdpd_radio *radio, double duration_s)
{
	const struct sbdpd_plan *plan = sbdpd_radio_plan(radio);
	double width_hz = fmin(sbdpd_plan_band(plan, SBDPD_IM3_UPPER).width_hz,
			       sbdpd_plan_band(plan, SBDPD_IM3_LOWER).width_hz);
	double rate_hz = sbdpd_plan_band(plan, SBDPD_BANDS - 1).working_rate_hz;
	double least_s = MIN_INDEPENDENT / width_hz;
	double most_s = fmax(fmin(MAX_DURATION_S, MAX_WORKING_SAMPLES / rate_hz), least_s);

	*probe = (struct sbdpd_probe){
		.radio = radio,
		.plan = plan,
		.duration_s = duration_s ?: fmax(DEFAULT_DURATION_S, least_s),
	};
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		probe->band[band] = (struct sbdpd_probe_band){ .gain_tilt = 1,
							       .pilot_dbc = SBDPD_FIRST_PILOT_DBC };
	if (duration_s && !(duration_s >= least_s / 2 && duration_s <= most_s))
		return sbdpd_fail(EINVAL, "under this plan a capture must last %.3g to %.3g ms",
				  least_s / 2 * 1e3, most_s * 1e3);
	return 0;
}

struct sbdpd_pilot sbdpd_probe_next(struct sbdpd_probe *probe, unsigned int band,
				    const uint32_t peak[2], double *duration_s)
{
	const struct sbdpd_probe_band *known = &probe->band[band];
	double power = sbdpd_from_db(known->pilot_dbc) * known->gain_tilt *
		       (probe->stats.power[0] + probe->stats.power[1]);

	*duration_s = probe->duration_s;
	/* A recording no longer than the stream misses all of it if the delay is long. */
	if (probe->misses >= 2 && !known->response.gain)
		*duration_s = fmax(*duration_s, 10e-3);
	probe->air_s += *duration_s;
	return sbdpd_pilot_make(probe->plan, band, &probe->stats, peak, power, ++probe->pilots);
}

static int observe_carriers(struct sbdpd_probe *probe, unsigned int band)
{
	const struct sbdpd_plan *plan = probe->plan;
	int err = 0;

	for (unsigned int c = 0; c < 2 && !err; c++) {
		struct sbdpd_capture_request request = {
			.centre_hz = plan->offset_hz[c],
			.width_hz = 1.1 * plan->width_hz[c],
			.duration_s = CARRIER_SHARE * fmax(probe->duration_s, DEFAULT_DURATION_S),
			.band = band,
		};

		if (probe->carrier_gain[c])
			continue;
		probe->air_s += request.duration_s;
		err = sbdpd_carrier_gain(probe->radio, &request, c, probe->inverted,
					 &probe->carrier_gain[c]);
	}
	return err;
}

int sbdpd_probe_carriers(struct sbdpd_probe *probe, unsigned int band, double *power)
{
	unsigned int tries = probe->stats.duty < STEADY_DUTY ? CARRIER_TRIES : 1;
	const double *gain = probe->carrier_gain, *sent = probe->stats.power;
	int err = 0;

	while (!err && probe->carrier_tries < tries && !(gain[0] && gain[1])) {
		err = observe_carriers(probe, band);
		probe->carrier_tries++;
	}
	*power = (gain[0] ?: gain[1]) * sent[0] + (gain[1] ?: gain[0]) * sent[1];
	return err;
}

int sbdpd_probe_lock(struct sbdpd_probe *probe, unsigned int band,
		     const struct sbdpd_response *response)
{
	struct sbdpd_probe_band *known = &probe->band[band];
	const double *sent = probe->stats.power;
	double power = 0;
	int err = 0;

	probe->inverted = response->inverted;
	if (!known->response.gain)
		err = sbdpd_probe_carriers(probe, band, &power);
	/* Carriers that cannot be seen are given the pilot's gain. */
	if (power)
		known->gain_tilt = power / (sent[0] + sent[1]) / pow(cabs(response->gain), 2);
	known->response = *response;
	return err;
}

int sbdpd_probe_count(struct sbdpd_probe *probe, unsigned int band, int result)
{
	bool missed = result >= SBDPD_TROUBLE_NOISE && result <= SBDPD_TROUBLE_NO_PILOT;
	/* The observation may just have fallen between two bursts. */
	bool excused = missed && probe->stats.duty < STEADY_DUTY;

	if (!result || result == SBDPD_TROUBLE_BELOW_NOISE) {
		probe->failures = 0;
		probe->misses = 0;
	} else if (result > 0) {
		probe->failures += sbdpd_trouble_weight(result) / (excused ? 2 : 1);
	}
	if (missed) {
		probe->misses++;
		probe->band[band].pilot_dbc = sbdpd_pilot_after_miss(probe->band[band].pilot_dbc);
	}
	return result;
}

int sbdpd_probe_leave(struct sbdpd_probe *probe, const struct sbdpd_coeffs *coeffs, int err)
{
	char cause[1024];

	if (!err)
		return sbdpd_radio_set(probe->radio, coeffs, NULL);
	snprintf(cause, sizeof(cause), "%s", sbdpd_last_error());
	if (sbdpd_radio_set(probe->radio, coeffs, NULL))
		return sbdpd_fail(-err, "%s (and the coefficients could not be put back)", cause);
	return sbdpd_fail(-err, "%s", cause);
}
