// SPDX-License-Identifier: LGPL-2.1-or-later
#include <errno.h>

#include "learn/acquire.h"
#include "learn/capture.h"
#include "learn/whole/opening.h"
#include "radio/playback.h"

/* A recording is raised to the working rate in pieces of so many carrier samples. */
#define PIECE_SAMPLES	16384
#define OVERLAP_SAMPLES	64
/* -70 dBFS: ten counts. */
#define SILENT_PEAK	3e-4

int sbdpd_find_flat_width(double *flat_hz, struct sbdpd_probe *probe, double duration_s)
{
	struct sbdpd_capture_request request = {
		.centre_hz = round(probe->tuning.offset_hz + 0.0137 * probe->plan->width_hz[0]),
		.width_hz = SBDPD_FLAT_SHARE * probe->plan->dac_rate_hz,
		.duration_s = duration_s,
		.band = SBDPD_IM1,
	};
	struct sbdpd_capture capture;
	int result = sbdpd_capture_record(&capture, probe->radio, request);

	probe->air_s += duration_s;
	*flat_hz = SBDPD_FLAT_SHARE * capture.rate_hz;
	return result;
}

static int add_facts(struct sbdpd_signal_facts *facts, const struct sbdpd_layout *layout,
		     const struct sbdpd_capture *capture)
{
	int err = 0;

	for (size_t done = 0; done < capture->carrier_samples && !err;
	     done += PIECE_SAMPLES - OVERLAP_SAMPLES) {
		struct sbdpd_capture piece = *capture;
		struct sbdpd_sent sent;

		piece.carriers += 4 * done;
		piece.first_sample += done;
		piece.carrier_samples = (size_t)fmin((double)(capture->carrier_samples - done),
						     PIECE_SAMPLES);
		err = sbdpd_sent_init(&sent, layout, &piece);
		for (int z = 0; z < 2; z++)
			facts->peak[z] = fmax(facts->peak[z], sent.peak[z]);
		if (sent.drive > facts->drive) {
			facts->drive = sent.drive;
			facts->strongest = piece.first_sample + sent.strongest;
		}
		sbdpd_sent_release(&sent);
	}
	return err;
}

int sbdpd_find_facts(struct sbdpd_signal_facts *facts, struct sbdpd_layout *layout,
		     struct sbdpd_probe *probe, double duration_s)
{
	struct sbdpd_playback *playback = sbdpd_radio_playback(probe->radio);
	struct sbdpd_capture_request request = {
		sbdpd_range_centre(layout->zone[0].carriers),
		sbdpd_range_width(layout->zone[0].carriers), duration_s, layout->zone[0].band,
		.reference_only = true,
	};
	size_t seen = 0;

	*facts = (struct sbdpd_signal_facts){ .samples = playback ? playback->samples : 0 };
	do {
		double drive = facts->drive;
		struct sbdpd_capture capture;
		int result;

		if (playback)
			playback->wanted = seen - (seen ? 4 * OVERLAP_SAMPLES : 0);
		result = sbdpd_capture_record(&capture, probe->radio, request) ?:
			 add_facts(facts, layout, &capture);
		/* The most channels are on where the peaks are highest. */
		if (!result && facts->drive > fmax(drive, SILENT_PEAK))
			result = sbdpd_layout_find_channels(layout, &capture);
		if (result)
			return result;
		seen = capture.first_sample + capture.carrier_samples;
	} while (seen < facts->samples);
	return fmin(facts->peak[0], facts->peak[layout->zones - 1]) < SILENT_PEAK ?
		SBDPD_TROUBLE_NO_CARRIERS : 0;
}

int sbdpd_find_far_offset(struct sbdpd_probe *probe, double duration_s)
{
	struct sbdpd_offset_guess guess[2] = { 0 };
	struct sbdpd_plan pair = *probe->plan;
	struct sbdpd_capture capture;
	int result;

	/* One carrier is a pair of which the second is silent. */
	if (sbdpd_plan_carriers(&pair) == 1) {
		pair.offset_hz[1] = pair.offset_hz[0];
		pair.width_hz[1] = pair.width_hz[0];
	}
	probe->air_s += duration_s;
	result = sbdpd_capture_record(&capture, probe->radio,
				      sbdpd_acquisition_request(&pair, SBDPD_IM1, duration_s)) ?:
		 sbdpd_acquire(guess, &pair, &capture);
	/* Both ways round are tried, in turn. */
	if (!result)
		probe->tuning.offset_hz =
			guess[probe->tuning.inverted ^ !(probe->misses & 1)].offset_hz;
	return result == -EINVAL || result == -EIO ? 0 : result;
}
