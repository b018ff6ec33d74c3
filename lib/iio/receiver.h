/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef SBDPD_IIO_RECEIVER_H
#define SBDPD_IIO_RECEIVER_H

#include <pthread.h>

#include <sbdpd/receiver.h>

#include "core/patience.h"
#include "iio/gain.h"
#include "iio/presets.h"
#include "iio/settings.h"

/* A receiver is taken to be flat over this share of its rate. */
#define SBDPD_RECEIVER_FLAT_SHARE 0.8

/* One buffer being filled by a thread, which signals @done_fd at the end. */
struct sbdpd_recording {
	struct iio_buffer *buffer;
	pthread_t thread;
	int done_fd;
	ssize_t result;
	size_t samples;
};

/**
 * struct sbdpd_receiver - an observation receiver
 * @options: as given, without the strings
 * @name: what its IIO device is called
 * @context: its libiio context
 * @device: the IIO device that has the samples
 * @channel: I and Q
 * @simulated: it is sbdpd-sim.ko's, whose rate moves nothing else
 * @map: its preset's, or NULL
 * @path: its controls, each empty if it has none
 * @journal: what closing puts back
 * @tx_lo_hz: the transmitter's LO, or 0
 * @asked_lo_hz: the LO that was last written
 * @rate_hz: the rate as read back
 * @centre_hz: the LO as read back, less the transmitter's
 * @usual_gain_db: the gain for spurs, while it is lowered
 * @lowered_db: how far below that the gain is now
 * @gains: how far each tuning has needed it lowered
 * @need: the one of those that the present capture adds to, or NULL
 * @filter_hz: the analogue filter's width, if the present capture is to be narrowed to it; or 0
 * @observation: the last recording, as I, Q
 */
struct sbdpd_receiver {
	struct sbdpd_receiver_options options;
	struct sbdpd_iio_value name;
	struct iio_context *context;
	struct iio_device *device;
	struct iio_channel *channel[2];
	bool simulated;
	const struct sbdpd_receiver_map *map;
	struct {
		struct sbdpd_iio_path rate, rates, rx_lo, tx_lo, width, gain, gain_mode;
		struct sbdpd_iio_path tracking[SBDPD_TRACKING_LOOPS];
	} path;
	struct sbdpd_journal journal;
	double tx_lo_hz;
	double asked_lo_hz;
	double rate_hz;
	double centre_hz;
	double usual_gain_db;
	double lowered_db;
	struct sbdpd_gain_memory gains;
	struct sbdpd_gain_need *need;
	double filter_hz;
	float *observation;
};

/* Finds the IIO device, its channels and its controls. */
int sbdpd_receiver_discover(struct sbdpd_receiver *receiver, struct sbdpd_device *device,
			    const struct sbdpd_receiver_options *options);

/* The first sets the options' rate. The second is for each capture, of a band @width_hz wide. */
int sbdpd_receiver_set_rate(struct sbdpd_receiver *receiver);
int sbdpd_receiver_update_rate(struct sbdpd_receiver *receiver, uint32_t dac_rate_hz,
			       double width_hz);

int sbdpd_receiver_read_tx_lo(struct sbdpd_receiver *receiver);
int sbdpd_receiver_tune(struct sbdpd_receiver *receiver, uint32_t dac_rate_hz,
			const struct sbdpd_capture_request *request);

int sbdpd_receiver_read_gain(struct sbdpd_receiver *receiver, double *gain_db);
int sbdpd_receiver_write_gain(struct sbdpd_receiver *receiver, double gain_db);

/*
 * The first puts the gain back to that for spurs. The second lowers it until the present tuning
 * does not clip, with short recordings of its own, unless the user has fixed it.
 */
int sbdpd_receiver_raise_gain(struct sbdpd_receiver *receiver);
int sbdpd_receiver_fit_gain(struct sbdpd_receiver *receiver, double duration_s);
/* Scales a recording to the usual gain, and narrows it to the filter where that is due. */
int sbdpd_receiver_condition(struct sbdpd_receiver *receiver, struct sbdpd_capture *capture);

/* The receiver takes its first sample at some time during this call. */
int sbdpd_recording_start(struct sbdpd_recording *recording, struct sbdpd_receiver *receiver,
			  double duration_s);
/*
 * Each ends the recording. The first two wait, and fill in the receiver's side of @capture;
 * @cancelled may be NULL.
 */
int sbdpd_recording_await(struct sbdpd_recording *recording, struct sbdpd_receiver *receiver,
			  struct sbdpd_patience patience, struct sbdpd_capture *capture);
int sbdpd_recording_finish(struct sbdpd_recording *recording, struct sbdpd_receiver *receiver,
			   const atomic_bool *cancelled, struct sbdpd_capture *capture);
void sbdpd_recording_cancel(struct sbdpd_recording *recording);

#endif
