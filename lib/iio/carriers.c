// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Captures that may hold the carriers themselves. The gain that suits a spur would clip on them,
 * and they are taken as wide as the receiver allows.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/resample.h"
#include "iio/receiver.h"

#define MAX_TRIALS	5
#define TRIAL_SAMPLES	32768
/* A stream that stands still is for the capture itself to report. */
#define TRIAL_WAIT_S	5
/* A narrowed observation has a whole number of these shares of the receiver's rate. */
#define NARROW_STEPS	32

int sbdpd_receiver_raise_gain(struct sbdpd_receiver *receiver)
{
	int err = 0;

	if (receiver->lowered_db)
		err = sbdpd_receiver_write_gain(receiver, receiver->usual_gain_db);
	if (!err)
		receiver->lowered_db = 0;
	return err;
}

/* Drivers refuse a gain below their range or take their lowest, and some take no gain at all. */
static int lower_gain(struct sbdpd_receiver *receiver, double wanted_db)
{
	double gain_db;
	int err;

	if (wanted_db == receiver->lowered_db)
		return 0;
	if (!receiver->lowered_db && sbdpd_receiver_read_gain(receiver, &receiver->usual_gain_db))
		return -errno;
	do
		err = sbdpd_receiver_write_gain(receiver, receiver->usual_gain_db - wanted_db);
	while (err == -EINVAL && --wanted_db > receiver->lowered_db);
	if (err == -EINVAL || err == -EACCES || err == -EOPNOTSUPP)
		return 0;
	err = err ?: sbdpd_receiver_read_gain(receiver, &gain_db);
	if (!err)
		receiver->lowered_db = receiver->usual_gain_db - gain_db;
	return err;
}

static int try_gain(struct sbdpd_receiver *receiver, double duration_s)
{
	struct sbdpd_patience patience = { TRIAL_WAIT_S, NULL, .heeds_stop_signals = true };
	struct sbdpd_capture capture = { 0 };
	struct sbdpd_recording recording;

	return sbdpd_recording_start(&recording, receiver,
				     fmin(duration_s, TRIAL_SAMPLES / receiver->rate_hz)) ?:
	       sbdpd_recording_await(&recording, receiver, patience, &capture);
}

int sbdpd_receiver_fit_gain(struct sbdpd_receiver *receiver, double duration_s)
{
	struct sbdpd_gain_need *need;
	int err;

	if (!*receiver->path.gain.text || receiver->options.flags & SBDPD_RECEIVER_GAIN)
		return 0;
	need = sbdpd_gain_need(&receiver->gains, receiver->centre_hz, receiver->rate_hz);
	receiver->need = need;
	err = lower_gain(receiver, need->lowered_db);
	for (unsigned int n = 0; !err && !need->settled && n < MAX_TRIALS; n++) {
		double tried_db = receiver->lowered_db;

		err = try_gain(receiver, duration_s) ?: lower_gain(receiver, need->lowered_db);
		if (receiver->lowered_db == tried_db)
			break;
	}
	return err == -ETIMEDOUT ? 0 : err;
}

/* An observation counts as flat over most of its rate, so a narrower filter lowers that rate. */
static int narrow(struct sbdpd_receiver *receiver, struct sbdpd_capture *capture)
{
	double share = receiver->filter_hz / (SBDPD_RECEIVER_FLAT_SHARE * capture->rate_hz);
	unsigned int up = (unsigned int)fmax(floor(share * NARROW_STEPS), 1);
	struct sbdpd_resampler *resampler = sbdpd_resampler_new(up, NARROW_STEPS, 0.4, 0.6);
	float complex *slow = calloc(capture->observed_samples, sizeof(*slow));
	size_t count, edge;

	if (!resampler || !slow) {
		sbdpd_resampler_free(resampler);
		free(slow);
		return sbdpd_no_memory();
	}
	count = sbdpd_resampler_whole(resampler, (const float complex *)receiver->observation,
				      capture->observed_samples, slow);
	edge = sbdpd_resampler_lookahead(resampler) * up / NARROW_STEPS + 1;
	edge = 4 * edge < count ? edge : 0;
	capture->observed_samples = count - 2 * edge;
	capture->rate_hz *= (double)up / NARROW_STEPS;
	memcpy(receiver->observation, slow + edge, capture->observed_samples * sizeof(*slow));
	sbdpd_resampler_free(resampler);
	free(slow);
	return 0;
}

/* Filtering would hide that a capture clipped, so such a one goes on as it is. */
int sbdpd_receiver_condition(struct sbdpd_receiver *receiver, struct sbdpd_capture *capture)
{
	float scale = (float)pow(10, receiver->lowered_db / 20);
	size_t values = 2 * capture->observed_samples;
	bool clipped = false;

	if (receiver->need)
		sbdpd_gain_learn(&receiver->gains, receiver->need, receiver->lowered_db,
				 receiver->observation, values, capture->full_scale);
	for (size_t n = 0; n < values; n++) {
		clipped |= fabsf(receiver->observation[n]) >= capture->full_scale;
		receiver->observation[n] *= scale;
	}
	capture->full_scale *= scale;
	return receiver->filter_hz && !clipped ? narrow(receiver, capture) : 0;
}
