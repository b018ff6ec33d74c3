/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the rig and the model share: a stretch of recorded input, run through the engine. */
#ifndef SBDPD_RADIO_PLAYBACK_H
#define SBDPD_RADIO_PLAYBACK_H

#include <sbdpd/predistorter.h>
#include <sbdpd/radio.h>
#include <sbdpd/terms.h>

/**
 * struct sbdpd_playback - recorded input and the engine that plays it
 * @plan: the checked plan
 * @timing: its delays
 * @pd: the engine
 * @input: the input, which the caller owns
 * @samples: its length in carrier samples
 * @stride: how many int16_t each of them takes
 * @next: by sub-band, where its next stretch starts, so that each sees all of the input
 * @wanted: where the next stretch starts instead, or SIZE_MAX
 * @start: the first carrier sample of the latest stretch
 * @out: that stretch as the engine made it
 * @out_samples: its length in carrier samples, the engine's tail included
 */
struct sbdpd_playback {
	struct sbdpd_plan plan;
	struct sbdpd_timing timing;
	struct sbdpd_predistorter *pd;
	const int16_t *input;
	size_t samples;
	size_t stride;
	size_t next[SBDPD_SUBBANDS];
	size_t wanted;
	size_t start;
	struct sbdpd_buffers out;
	size_t out_samples;
};

/* Takes a zeroed @playback, which is to be released whatever this returns. */
int sbdpd_playback_init(struct sbdpd_playback *playback, const struct sbdpd_plan *plan,
			const int16_t *input, size_t samples);
void sbdpd_playback_release(struct sbdpd_playback *playback);

/* A radio's set operation, for a context that begins with a playback. */
int sbdpd_playback_set(void *context, const struct sbdpd_correction *correction,
		       const struct sbdpd_pilot *pilot);

/* The playback behind @radio, or NULL if the radio's signal is not a recording. */
struct sbdpd_playback *sbdpd_radio_playback(struct sbdpd_radio *radio);

/*
 * Renders the next stretch, and fills in @capture but for its observation and full scale.
 * The rate is the lowest that divides the DAC's and suits @request, up to @max_rate_hz.
 */
int sbdpd_playback_render(struct sbdpd_playback *playback,
			  const struct sbdpd_capture_request *request, double max_rate_hz,
			  struct sbdpd_capture *capture);

#endif
