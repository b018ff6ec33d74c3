// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>

#include "learn/capture.h"
#include "learn/feedback.h"
#include "learn/trouble.h"
#include "radio/playback.h"

/* Within this many cycles of a capture, a line cannot be told from the receiver's DC offset. */
#define DC_CYCLES	8

int sbdpd_capture_record(struct sbdpd_capture *capture, struct sbdpd_radio *radio,
			 struct sbdpd_capture_request request)
{
	int err = sbdpd_radio_capture(radio, &request, capture);

	if (err)
		return err;
	if (capture->flags & SBDPD_CAPTURE_NO_STREAM)
		return SBDPD_TROUBLE_NO_STREAM;
	if (capture->flags & SBDPD_CAPTURE_UNDERRUN)
		return SBDPD_TROUBLE_UNDERRUN;
	return capture->flags ? SBDPD_TROUBLE_OVERFLOW : SBDPD_TROUBLE_NONE;
}

static int take_census(struct sbdpd_carrier_stats *stats, struct sbdpd_census *census,
		       struct sbdpd_radio *radio, struct sbdpd_capture_request request)
{
	struct sbdpd_playback *playback = sbdpd_radio_playback(radio);
	size_t seen = 0;

	*stats = (struct sbdpd_carrier_stats){ 0 };
	*census = (struct sbdpd_census){ .samples = playback->samples };
	while (seen < playback->samples) {
		struct sbdpd_carrier_stats piece;
		struct sbdpd_capture capture;
		size_t end;
		int err;

		playback->wanted = seen;
		err = sbdpd_capture_record(&capture, radio, request);
		if (err)
			return err;
		end = capture.first_sample + capture.carrier_samples;
		/* The last piece reaches back into the one before. */
		if (capture.first_sample < seen) {
			capture.carriers += 4 * (seen - capture.first_sample);
			capture.carrier_samples = end - seen;
			capture.first_sample = seen;
		}
		err = sbdpd_carrier_stats(&piece, census, &playback->plan, &capture);
		if (err)
			return err;
		sbdpd_carrier_stats_merge(stats, &piece, (double)(end - seen) / (double)end);
		seen = end;
	}
	census->power = stats->power[0] + stats->power[1];
	return 0;
}

int sbdpd_capture_carriers(struct sbdpd_carrier_stats *stats, struct sbdpd_census *census,
			   struct sbdpd_radio *radio, struct sbdpd_capture_request request)
{
	struct sbdpd_capture capture;
	int result;

	request.reference_only = true;
	if (sbdpd_radio_playback(radio))
		result = take_census(stats, census, radio, request);
	else
		result = sbdpd_capture_record(&capture, radio, request) ?:
			 sbdpd_carrier_stats(stats, NULL, sbdpd_radio_plan(radio), &capture);
	return !result && sbdpd_carriers_silent(stats) ? SBDPD_TROUBLE_NO_CARRIERS : result;
}

static bool is_on_dc(const struct sbdpd_observation *o)
{
	double seconds = (double)o->capture.observed_samples / o->capture.rate_hz;

	return o->reference.stats.has_line &&
	       fabs(o->place.centre_hz - o->capture.centre_hz) * seconds < DC_CYCLES;
}

int sbdpd_capture_band(struct sbdpd_observation *o, struct sbdpd_radio *radio,
		       const struct sbdpd_transmission *sent)
{
	const struct sbdpd_pilot *pilot = &sent->pilot;
	double full_scale;
	int result;

	*o = (struct sbdpd_observation){
		.plan = sbdpd_radio_plan(radio),
		.band = pilot->band,
		.place = sent->place,
		.on = sent->correction->mask >> pilot->band & 1,
		.pilot_amplitude = ldexp(pilot->amplitude, -SBDPD_WEIGHT_BITS),
	};
	result = sbdpd_radio_set_correction(radio, sent->correction, pilot) ?:
		 sbdpd_capture_record(&o->capture, radio,
				      sbdpd_place_request(&o->place, o->band, sent->duration_s)) ?:
		 sbdpd_baseband_init(&o->reference, o->plan, sent->correction->peak, pilot,
				     &o->capture);
	if (result)
		return result;
	if (sbdpd_carriers_silent(&o->reference.stats))
		return SBDPD_TROUBLE_NO_CARRIERS;
	if (sbdpd_feedback_silent(&o->capture))
		return SBDPD_TROUBLE_SILENT;
	if (is_on_dc(o))
		return SBDPD_TROUBLE_ON_DC;
	o->clipped = sbdpd_feedback_clipped(&o->capture, &full_scale);
	return o->clipped > SBDPD_MAX_CLIPPED ? SBDPD_TROUBLE_CLIPPING : SBDPD_TROUBLE_NONE;
}

void sbdpd_observation_release(struct sbdpd_observation *observation)
{
	sbdpd_baseband_release(&observation->reference);
}
