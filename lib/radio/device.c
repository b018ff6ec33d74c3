// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The radio made of a device and a receiver. Nothing ties the receiver's start to the stream,
 * so the reference brackets it:
 *
 *	reference	|-- longest delay --|-- receiver starts --|-- duration --|
 *	observation	              |-- duration --|
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "device/planned.h"
#include "device/private.h"
#include "iio/receiver.h"
#include "radio/lease.h"
#include "radio/radio.h"

/* The tap holds the stream for this long while the receiver starts, which over USB is slow. */
#define TAP_S			0.1
#define MAX_TAP_SAMPLES		7000000
#define MAX_REFERENCE_SAMPLES	(1 << 24)

#define SLICE_MS		100
/* How long to wait for a stream to start: at first a sender may still be reading its files. */
#define FIRST_START_MS		3000
#define START_MS		1000
#define STALL_MS		5000

/* Returned within this file when no more of the stream comes. */
#define STOPPED			1

/**
 * struct reference - blocks from the tap, end to end
 * @carriers: I1, Q1, I2, Q2 for each sample
 * @capacity: of @carriers, in samples
 * @samples: how many it holds
 * @first: the first block, without its carriers
 * @last: the last block, likewise
 * @period: a loop's lap, once its end has been seen
 * @broken: the blocks do not follow on from each other
 */
struct reference {
	int16_t *carriers;
	size_t capacity;
	size_t samples;
	struct sbdpd_reference first;
	struct sbdpd_reference last;
	uint64_t period;
	bool broken;
};

struct device_radio {
	struct sbdpd_lease lease;
	struct sbdpd_receiver *receiver;
	struct sbdpd_tap *tap;
	struct sbdpd_plan plan;
	struct reference reference;
	const atomic_bool *cancelled;
	int start_ms;
};

static int get_correction(void *context, struct sbdpd_correction *correction)
{
	struct device_radio *radio = context;

	return sbdpd_lease_renew(&radio->lease, correction);
}

static int set_correction(void *context, const struct sbdpd_correction *correction,
			  const struct sbdpd_pilot *pilot)
{
	struct device_radio *radio = context;

	return sbdpd_lease_set(&radio->lease, correction, pilot);
}

static int read_block(struct device_radio *radio, struct sbdpd_reference *block, int timeout_ms)
{
	struct sbdpd_patience patience = { 1e-3 * timeout_ms, radio->cancelled,
					   .heeds_stop_signals = true };

	return sbdpd_await(sbdpd_tap_fd(radio->tap), patience, "a block to go out") ?:
	       sbdpd_tap_read(radio->tap, block, 0);
}

/* Waits up to @idle_ms while there is no stream, and longer while there is one. */
static int next_block(struct device_radio *radio, struct sbdpd_reference *block, int idle_ms)
{
	for (int waited_ms = SLICE_MS;; waited_ms += SLICE_MS) {
		int err = read_block(radio, block, SLICE_MS);
		struct sbdpd_device_info info;
		bool streaming;

		if (err != -ETIMEDOUT)
			return err;
		err = sbdpd_lease_check(&radio->lease, &info);
		if (err)
			return err;
		streaming = info.stream == SBDPD_DEVICE_RUNNING ||
			    info.stream == SBDPD_DEVICE_LOOPING;
		if (waited_ms >= (streaming ? STALL_MS : idle_ms))
			return STOPPED;
	}
}

static void join_on(struct reference *reference, const struct sbdpd_reference *block)
{
	const struct sbdpd_reference *last = &reference->last;

	if (block->sample != last->sample + last->samples || block->streams != last->streams ||
	    block->generation != last->generation || block->flags & SBDPD_REFERENCE_GAP)
		reference->broken = true;
	else if (!block->engine_sample)
		reference->period = last->engine_sample + last->samples;
}

static int append(struct reference *reference, const struct sbdpd_reference *block)
{
	size_t samples = reference->samples + block->samples;

	if (samples > MAX_REFERENCE_SAMPLES)
		return sbdpd_fail(E2BIG, "a capture would hold over %d carrier samples; shorten it",
				  MAX_REFERENCE_SAMPLES);
	if (samples > reference->capacity) {
		int16_t *larger = realloc(reference->carriers, 2 * samples * 4 * sizeof(*larger));

		if (!larger)
			return sbdpd_no_memory();
		reference->carriers = larger;
		reference->capacity = 2 * samples;
	}
	if (reference->samples)
		join_on(reference, block);
	else
		reference->first = *block;
	memcpy(reference->carriers + 4 * reference->samples, block->carriers,
	       4 * sizeof(int16_t) * block->samples);
	reference->samples = samples;
	reference->last = *block;
	return 0;
}

/* Starts the reference with the first block that went out wholly under the last update. */
static int begin(struct device_radio *radio)
{
	struct reference *reference = &radio->reference;
	struct sbdpd_device_info info;
	struct sbdpd_reference block;
	int err = sbdpd_lease_check(&radio->lease, &info) ?: sbdpd_tap_flush(radio->tap);

	reference->samples = 0;
	reference->period = 0;
	reference->broken = false;
	while (!err) {
		err = next_block(radio, &block, radio->start_ms);
		radio->start_ms = START_MS;
		if (!err && (int32_t)(block.generation - info.generation) >= 0 &&
		    !(block.flags & SBDPD_REFERENCE_FADE))
			return append(reference, &block);
	}
	return err;
}

static int extend(struct device_radio *radio, double seconds)
{
	double goal = (double)radio->reference.samples + seconds * radio->plan.carrier_rate_hz;
	struct sbdpd_reference block;
	int err = 0;

	while (!err && (double)radio->reference.samples < goal)
		err = next_block(radio, &block, 0) ?: append(&radio->reference, &block);
	return err;
}

/* Takes in what has gone out by now, which a tap's worth of reading bounds. */
static int catch_up(struct device_radio *radio)
{
	double end = (double)radio->reference.samples + TAP_S * radio->plan.carrier_rate_hz;
	struct sbdpd_reference block;
	int err = 0;

	while (!err && (double)radio->reference.samples < end)
		err = read_block(radio, &block, 0) ?: append(&radio->reference, &block);
	return err == -ETIMEDOUT ? 0 : err;
}

static int record(struct device_radio *radio, const struct sbdpd_capture_request *request,
		  struct sbdpd_capture *capture)
{
	struct sbdpd_receiver *receiver = radio->receiver;
	struct sbdpd_recording recording;
	double block_s, observed_s;
	int err;

	err = sbdpd_receiver_tune(receiver, radio->plan.dac_rate_hz, request) ?: begin(radio);
	err = err ?: extend(radio, receiver->options.max_delay_s);
	err = err ?: sbdpd_recording_start(&recording, receiver, request->duration_s);
	if (err)
		return err;
	/* The tap shows a block only when it has gone out, and so trails the DAC by up to one. */
	block_s = (double)radio->reference.first.samples / radio->plan.carrier_rate_hz;
	observed_s = (double)recording.samples / receiver->rate_hz;
	err = catch_up(radio) ?: extend(radio, observed_s + block_s);
	if (!err)
		return sbdpd_recording_finish(&recording, receiver, radio->cancelled, capture);
	sbdpd_recording_cancel(&recording);
	return err;
}

static int take_capture(void *context, const struct sbdpd_capture_request *request,
			struct sbdpd_capture *capture)
{
	struct device_radio *radio = context;
	const struct reference *reference = &radio->reference;
	int err = record(radio, request, capture);
	struct sbdpd_device_info info;

	if (err >= 0)
		err = sbdpd_lease_check(&radio->lease, &info) ?: err;
	if (err == STOPPED)
		capture->flags = SBDPD_CAPTURE_NO_STREAM;
	if (err)
		return err == STOPPED ? 0 : err;
	if (reference->broken)
		capture->flags |= SBDPD_CAPTURE_UNDERRUN;
	capture->carriers = reference->carriers;
	capture->carrier_samples = reference->samples;
	capture->first_sample = reference->first.engine_sample;
	capture->period_samples = reference->period;
	return 0;
}

static void release(void *context)
{
	struct device_radio *radio = context;

	sbdpd_tap_close(radio->tap);
	sbdpd_lease_release(&radio->lease);
	free(radio->reference.carriers);
	free(radio);
}

struct sbdpd_radio *sbdpd_radio_new_device(struct sbdpd_device *device,
					   struct sbdpd_receiver *receiver)
{
	static const struct sbdpd_radio_kind kind = {
		.get = get_correction, .set = set_correction, .capture = take_capture,
		.release = release,
	};
	struct sbdpd_device_info info;
	struct device_radio *radio;
	struct sbdpd_radio *made;
	double capacity;
	int err;

	if (sbdpd_device_get_planned(device, &info))
		return NULL;
	radio = malloc(sizeof(*radio));
	if (!radio) {
		sbdpd_no_memory();
		return NULL;
	}
	*radio = (struct device_radio){ .receiver = receiver, .plan = info.plan,
					.start_ms = FIRST_START_MS };
	err = sbdpd_lease_init(&radio->lease, device, &info.plan);
	capacity = fmax(TAP_S * info.plan.carrier_rate_hz, 16.0 * info.block_samples);
	if (!err)
		radio->tap = sbdpd_tap_open(device, (size_t)fmin(capacity, MAX_TAP_SAMPLES));
	if (!radio->tap) {
		err = errno;
		release(radio);
		errno = err;
		return NULL;
	}
	made = sbdpd_radio_new_kind(&info.plan, &kind, radio);
	if (made)
		radio->cancelled = sbdpd_radio_cancel_flag(made);
	return made;
}
