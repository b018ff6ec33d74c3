// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>

#include "learn/capture.h"
#include "learn/feedback.h"
#include "learn/trouble.h"

static int record(struct sbdpd_capture *capture, struct sbdpd_radio *radio, unsigned int band,
		  double duration_s, bool reference_only)
{
	struct sbdpd_band_info info = sbdpd_plan_band(sbdpd_radio_plan(radio), band);
	struct sbdpd_capture_request request = {
		.centre_hz = info.centre_hz,
		.width_hz = info.width_hz,
		.duration_s = duration_s,
		.band = band,
		.reference_only = reference_only,
	};
	int err = sbdpd_radio_capture(radio, &request, capture);

	if (err)
		return err;
	if (capture->flags & SBDPD_CAPTURE_NO_STREAM)
		return SBDPD_TROUBLE_NO_STREAM;
	if (capture->flags & SBDPD_CAPTURE_UNDERRUN)
		return SBDPD_TROUBLE_UNDERRUN;
	return capture->flags ? SBDPD_TROUBLE_OVERFLOW : SBDPD_TROUBLE_NONE;
}

int sbdpd_capture_carriers(struct sbdpd_carrier_stats *stats, struct sbdpd_radio *radio,
			   unsigned int band, double duration_s)
{
	struct sbdpd_capture capture;
	int result = record(&capture, radio, band, duration_s, true) ?:
		     sbdpd_carrier_stats(stats, sbdpd_radio_plan(radio), &capture);

	return !result && sbdpd_carriers_silent(stats) ? SBDPD_TROUBLE_NO_CARRIERS : result;
}

int sbdpd_capture_band(struct sbdpd_observation *o, struct sbdpd_radio *radio,
		       const struct sbdpd_coeffs *coeffs, const struct sbdpd_pilot *pilot,
		       double duration_s)
{
	double full_scale;
	int result;

	*o = (struct sbdpd_observation){
		.plan = sbdpd_radio_plan(radio),
		.band = pilot->band,
		.on = coeffs->mask >> pilot->band & 1,
		.pilot_amplitude = ldexp(pilot->amplitude, -SBDPD_WEIGHT_BITS),
	};
	result = sbdpd_radio_set(radio, coeffs, pilot) ?:
		 record(&o->capture, radio, o->band, duration_s, false) ?:
		 sbdpd_baseband_init(&o->reference, o->plan, coeffs->peak, pilot, &o->capture);
	if (result)
		return result;
	if (sbdpd_carriers_silent(&o->reference.stats))
		return SBDPD_TROUBLE_NO_CARRIERS;
	if (sbdpd_feedback_silent(&o->capture))
		return SBDPD_TROUBLE_SILENT;
	o->clipped = sbdpd_feedback_clipped(&o->capture, &full_scale);
	return o->clipped > SBDPD_MAX_CLIPPED ? SBDPD_TROUBLE_CLIPPING : SBDPD_TROUBLE_NONE;
}

void sbdpd_observation_release(struct sbdpd_observation *observation)
{
	sbdpd_baseband_release(&observation->reference);
}
