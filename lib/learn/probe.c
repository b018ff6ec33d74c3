// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdio.h>

#include "core/error.h"
#include "learn/pilot.h"
#include "learn/probe.h"
#include "radio/playback.h"

#define DEFAULT_DURATION_S	4e-3
/* A capture holds this many independent samples of the narrowest sub-band, unless it is slow. */
#define MANY_INDEPENDENT	2000
#define FEW_INDEPENDENT		300
#define SLOW_S			0.1
#define MAX_DURATION_S		1.0
#define MAX_WORKING_SAMPLES	(1 << 24)
/* How far the amplifier's gain at a sub-band may lie from that at carriers which were not seen. */
#define UNKNOWN_TILT_DB		6

int sbdpd_probe_init(struct sbdpd_probe *probe, struct sbdpd_radio *radio,
		     const struct sbdpd_limits *limits, double duration_s)
{
	const struct sbdpd_plan *plan = sbdpd_radio_plan(radio);
	bool one = sbdpd_plan_carriers(plan) == 1;
	struct sbdpd_band_info widest = sbdpd_plan_subband(plan, one ? SBDPD_IM1 : SBDPD_BANDS - 1);
	double width_hz = one ? 3.0 * plan->width_hz[0] :
				fmin(sbdpd_plan_band(plan, SBDPD_IM3_UPPER).width_hz,
				     sbdpd_plan_band(plan, SBDPD_IM3_LOWER).width_hz);
	double least_s = fmax(fmin(MANY_INDEPENDENT / width_hz, SLOW_S),
			      FEW_INDEPENDENT / width_hz);
	double most_s = fmax(fmin(MAX_DURATION_S, MAX_WORKING_SAMPLES / widest.working_rate_hz),
			     MANY_INDEPENDENT / width_hz);

	*probe = (struct sbdpd_probe){
		.radio = radio,
		.plan = plan,
		.limits = limits,
		.duration_s = duration_s ?: fmax(DEFAULT_DURATION_S, least_s),
	};
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		probe->band[band] = (struct sbdpd_probe_band){
			.scale = {
				.census = &probe->census,
				.width_hz = sbdpd_plan_band(plan, band).width_hz,
				.independent_hz = fmax(plan->width_hz[0], plan->width_hz[1]),
				.gain_error_db = UNKNOWN_TILT_DB,
				.most_receiver_noise = INFINITY,
			},
			.gain_tilt = 1,
			.pilot_dbc = SBDPD_FIRST_PILOT_DBC,
			.margin_db = NAN,
		};
	if (duration_s && !(duration_s >= least_s / 2 && duration_s <= most_s))
		return sbdpd_fail(EINVAL, "under this plan a capture must last %.3g to %.3g ms",
				  least_s / 2 * 1e3, most_s * 1e3);
	return 0;
}

void sbdpd_probe_note_carriers(struct sbdpd_probe *probe, const struct sbdpd_carrier_stats *stats)
{
	if (sbdpd_carriers_silent(stats))
		return;
	probe->stats = *stats;
	probe->tuning.off_centre |= stats->has_line;
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		probe->band[band].most_u_power = fmax(probe->band[band].most_u_power,
						      stats->u_power[band]);
}

static size_t stretch_samples(const struct sbdpd_probe *probe)
{
	return (size_t)(probe->duration_s * probe->plan->carrier_rate_hz) + 1;
}

size_t sbdpd_probe_stretches(const struct sbdpd_probe *probe)
{
	return (probe->census.samples + stretch_samples(probe) - 1) / stretch_samples(probe);
}

void sbdpd_probe_aim(struct sbdpd_probe *probe, size_t stretch)
{
	size_t count = stretch_samples(probe), middle;

	if (!probe->census.samples)
		return;
	middle = (probe->census.strongest + stretch * count) % probe->census.samples;
	sbdpd_radio_playback(probe->radio)->wanted = middle > count / 2 ? middle - count / 2 : 0;
}

static struct sbdpd_pilot next_pilot(struct sbdpd_probe *probe, unsigned int band,
				     const uint32_t peak[2])
{
	const struct sbdpd_carrier_stats *stats = &probe->stats;
	struct sbdpd_probe_band *known = &probe->band[band];
	double carriers = known->gain_tilt * (stats->power[0] + stats->power[1]);
	struct sbdpd_pilot pilot = sbdpd_pilot_make(probe->plan, band, stats->u_power[band], peak,
						    sbdpd_from_db(known->pilot_dbc) * carriers,
						    ++probe->pilots);
	struct sbdpd_pilot most = { .amplitude = SBDPD_MAX_PILOT };

	/* The carriers may come back at their strongest during the capture. */
	if (probe->limits)
		most = sbdpd_pilot_make(probe->plan, band, known->most_u_power, peak,
					sbdpd_pilot_room(&pilot, probe->plan, probe->limits,
							 known->margin_db, known->masking) *
					carriers, probe->pilots);
	known->pilot_limited = probe->limits && pilot.amplitude >= most.amplitude;
	if (pilot.amplitude > most.amplitude)
		pilot.amplitude = most.amplitude;
	return pilot;
}

struct sbdpd_transmission sbdpd_probe_next(struct sbdpd_probe *probe, unsigned int band,
					   const struct sbdpd_correction *correction, double share)
{
	struct sbdpd_transmission next = {
		.correction = correction,
		.pilot = next_pilot(probe, band, correction->peak),
		.place = sbdpd_band_place(probe->plan, band, &probe->tuning),
		.duration_s = share * probe->duration_s,
	};

	/* A recording no longer than the stream misses all of it if the delay is long. */
	if (probe->misses >= 2 && !probe->band[band].response.gain)
		next.duration_s = fmax(next.duration_s, 10e-3);
	probe->air_s += next.duration_s;
	return next;
}

int sbdpd_probe_count(struct sbdpd_probe *probe, int result)
{
	bool missed = sbdpd_trouble_is_miss(result);

	if (!result || result == SBDPD_TROUBLE_BELOW_NOISE) {
		probe->failures = 0;
		probe->misses = 0;
	} else if (result > 0) {
		probe->failures += sbdpd_trouble_weight(result) /
				   (missed && sbdpd_probe_has_bursts(probe) ? 2 : 1);
		probe->misses += missed;
	}
	return result;
}

int sbdpd_probe_leave(struct sbdpd_probe *probe, const struct sbdpd_correction *correction, int err)
{
	char cause[1024];

	if (!err)
		return sbdpd_radio_set_correction(probe->radio, correction, NULL);
	/* Someone else has changed the coefficients, and theirs stand. */
	if (err == -EAGAIN)
		return err;
	snprintf(cause, sizeof(cause), "%s", sbdpd_last_error());
	if (sbdpd_radio_set_correction(probe->radio, correction, NULL))
		return sbdpd_fail(-err, "%s (and the coefficients could not be put back)", cause);
	return sbdpd_fail(-err, "%s", cause);
}
