// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "learn/baseband.h"
#include "learn/whole/sent.h"

/* The filter rings for about this many carrier samples where a capture is cut. */
#define EDGE_SAMPLES	16

/* In loop mode the engine's oscillators start again with each lap. */
static void turn(float complex *x, const struct sbdpd_plan *plan,
		 const struct sbdpd_capture *capture, unsigned int carrier, unsigned int factor)
{
	uint64_t ratio = plan->dac_rate_hz / plan->carrier_rate_hz, rate_hz = plan->dac_rate_hz;
	uint64_t offset_hz = ((int64_t)plan->offset_hz[carrier] + (int64_t)rate_hz) % rate_hz;
	double step = plan->offset_hz[carrier] / sbdpd_plan_carrier_rate(plan) / factor;

	for (size_t done = 0, run; done < capture->carrier_samples; done += run) {
		uint64_t sample = capture->first_sample + done, turned;

		run = capture->carrier_samples - done;
		if (capture->period_samples) {
			sample %= capture->period_samples;
			run = (size_t)fmin((double)run, (double)(capture->period_samples - sample));
		}
		turned = sample % rate_hz * ratio % rate_hz * offset_hz % rate_hz;
		sbdpd_mix(x + done * factor, x + done * factor, run * factor, step,
			  (double)turned / (double)rate_hz);
	}
}

static void find_peaks(struct sbdpd_sent *sent, unsigned int zones)
{
	size_t edge = (size_t)EDGE_SAMPLES * sent->factor;

	for (size_t n = edge; n + edge < sent->count; n++) {
		float drive = 0;

		for (unsigned int z = 0; z < zones; z++) {
			float magnitude = sqrtf(sbdpd_norm(sent->x[z][n]));

			drive += magnitude;
			if (magnitude > sent->peak[z])
				sent->peak[z] = magnitude;
		}
		if (drive > sent->drive) {
			sent->drive = drive;
			sent->strongest = n / sent->factor;
		}
	}
	for (unsigned int z = 0; z < zones; z++)
		sent->power += sbdpd_mean_power(sent->x[z], sent->count);
}

int sbdpd_sent_init(struct sbdpd_sent *sent, const struct sbdpd_layout *layout,
		    const struct sbdpd_capture *capture)
{
	const struct sbdpd_plan *plan = layout->plan;
	struct sbdpd_band_info lower = sbdpd_plan_subband(plan, layout->zone[0].band);
	unsigned int carriers = sbdpd_plan_carriers(plan);

	*sent = (struct sbdpd_sent){ lower.oversampling,
				     .count = capture->carrier_samples * lower.oversampling };
	for (unsigned int z = 0; z < carriers; z++) {
		int err;

		sent->x[z] = calloc(sent->count + 1, sizeof(*sent->x[z]));
		if (!sent->x[z])
			return sbdpd_no_memory();
		err = sbdpd_raise_carrier(plan, capture, lower.near ^ z, sent->factor, sent->x[z]);
		if (err)
			return err;
		turn(sent->x[z], plan, capture, lower.near ^ z, sent->factor);
	}
	for (size_t n = 0; n < sent->count && carriers > layout->zones; n++)
		sent->x[0][n] += sent->x[1][n];
	find_peaks(sent, layout->zones);
	return 0;
}

void sbdpd_sent_release(struct sbdpd_sent *sent)
{
	free(sent->x[0]);
	free(sent->x[1]);
	*sent = (struct sbdpd_sent){ 0 };
}
