// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * One observation is the first buffer after the receiver is enabled. A receiver that
 * overflows drops later samples, so this buffer has no gap however slow its reader is.
 */
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "core/error.h"
#include "iio/receiver.h"

#define MAX_SAMPLES	(1 << 24)
/* Buffers are whole multiples of this, which suits any DMA and any narrowing filter's edges. */
#define GRAIN_SAMPLES	256
#define WAIT_S		10

static void *refill(void *context)
{
	struct sbdpd_recording *recording = context;

	recording->result = iio_buffer_refill(recording->buffer);
	eventfd_write(recording->done_fd, 1);
	return NULL;
}

/* Signals must reach the caller's thread, where they end its waits. */
static int start_thread(struct sbdpd_recording *recording)
{
	sigset_t all, old;
	int err;

	recording->done_fd = eventfd(0, EFD_CLOEXEC);
	if (recording->done_fd < 0)
		return errno;
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &old);
	err = pthread_create(&recording->thread, NULL, refill, recording);
	pthread_sigmask(SIG_SETMASK, &old, NULL);
	if (err)
		close(recording->done_fd);
	return err;
}

/*
 * On a mainline kernel, libiio 0.24 prints "High-speed mode not enabled" for each local buffer.
 * Other threads' messages wait for the lock meanwhile, so none of them is lost.
 */
static struct iio_buffer *create_quietly(const struct iio_device *device, size_t samples)
{
	int null = open("/dev/null", O_WRONLY | O_CLOEXEC), kept = -1, code;
	struct iio_buffer *buffer;

	flockfile(stderr);
	fflush(stderr);
	if (null >= 0)
		kept = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
	if (kept >= 0)
		dup2(null, STDERR_FILENO);
	buffer = iio_device_create_buffer(device, samples, false);
	code = errno;
	if (kept >= 0) {
		fflush(stderr);
		dup2(kept, STDERR_FILENO);
		close(kept);
	}
	funlockfile(stderr);
	if (null >= 0)
		close(null);
	errno = code;
	return buffer;
}

int sbdpd_recording_start(struct sbdpd_recording *recording, struct sbdpd_receiver *receiver,
			  double duration_s)
{
	double samples = (ceil(duration_s * receiver->rate_hz / GRAIN_SAMPLES) + 1) * GRAIN_SAMPLES;
	int err;

	if (samples > MAX_SAMPLES)
		return sbdpd_fail(E2BIG, "a capture would hold %.0f samples, above %d; shorten it",
				  samples, MAX_SAMPLES);
	recording->samples = (size_t)samples;
	if (strcmp(iio_context_get_name(receiver->context), "local") == 0)
		recording->buffer = create_quietly(receiver->device, recording->samples);
	else
		recording->buffer = iio_device_create_buffer(receiver->device, recording->samples,
							     false);
	if (!recording->buffer) {
		err = errno ?: EIO;
		return sbdpd_fail(err, "cannot start the receiver %s: %s%s", receiver->name.text,
				  strerror(err),
				  err == EBUSY ? "; stop the program that is reading it" : "");
	}
	err = start_thread(recording);
	if (!err)
		return 0;
	iio_buffer_destroy(recording->buffer);
	return sbdpd_fail(err, "cannot start a thread for the receiver: %s", strerror(err));
}

static void join(struct sbdpd_recording *recording)
{
	pthread_join(recording->thread, NULL);
	close(recording->done_fd);
}

void sbdpd_recording_cancel(struct sbdpd_recording *recording)
{
	iio_buffer_cancel(recording->buffer);
	join(recording);
	iio_buffer_destroy(recording->buffer);
}

static float half_range(const struct iio_channel *channel)
{
	return ldexpf(1, (int)iio_channel_get_data_format(channel)->bits - 1);
}

/* Writes every second value of @out. */
static void convert(const struct sbdpd_recording *recording, const struct iio_channel *channel,
		    float *out)
{
	const struct iio_data_format *format = iio_channel_get_data_format(channel);
	const char *in = iio_buffer_first(recording->buffer, channel);
	ptrdiff_t step = iio_buffer_step(recording->buffer);
	/* Flipping the top bit turns two's complement into offset binary. */
	uint32_t middle = 1U << (format->bits - 1), flip = format->is_signed ? middle : 0;
	unsigned int bytes = format->length / 8;

	for (size_t i = 0; i < recording->samples; i++, in += step) {
		uint32_t word = 0;

		for (unsigned int b = 0; b < bytes; b++)
			word = word << 8 | (uint8_t)in[format->is_be ? b : bytes - 1 - b];
		word = (word >> format->shift & (2 * middle - 1)) ^ flip;
		out[2 * i] = (float)(int32_t)(word - middle);
	}
}

static int deliver(const struct sbdpd_recording *recording, struct sbdpd_receiver *receiver,
		   struct sbdpd_capture *capture)
{
	int code = (int)-recording->result;

	if (code > 0)
		return sbdpd_fail(code, "cannot read the receiver %s: %s", receiver->name.text,
				  strerror(code));
	if (recording->result < (ssize_t)recording->samples * iio_buffer_step(recording->buffer)) {
		capture->flags |= SBDPD_CAPTURE_OVERFLOW;
		return 0;
	}
	free(receiver->observation);
	receiver->observation = malloc(2 * recording->samples * sizeof(float));
	if (!receiver->observation)
		return sbdpd_no_memory();
	for (unsigned int i = 0; i < 2; i++)
		convert(recording, receiver->channel[i], receiver->observation + i);
	capture->observation = receiver->observation;
	capture->observed_samples = recording->samples;
	capture->rate_hz = receiver->rate_hz;
	capture->centre_hz = receiver->centre_hz;
	capture->full_scale = half_range(receiver->channel[0]) - 1;
	return sbdpd_receiver_condition(receiver, capture);
}

int sbdpd_recording_await(struct sbdpd_recording *recording, struct sbdpd_receiver *receiver,
			  struct sbdpd_patience patience, struct sbdpd_capture *capture)
{
	int err = sbdpd_await(recording->done_fd, patience, "the receiver");

	if (err) {
		sbdpd_recording_cancel(recording);
		if (err != -ETIMEDOUT)
			return sbdpd_set_errno(-err);
		return sbdpd_fail(ETIMEDOUT, "the receiver %s delivers no samples; %s",
				  receiver->name.text, receiver->simulated ?
				  "start sbdpd simulate" : "check that it is powered and enabled");
	}
	join(recording);
	err = deliver(recording, receiver, capture);
	iio_buffer_destroy(recording->buffer);
	return err;
}

int sbdpd_recording_finish(struct sbdpd_recording *recording, struct sbdpd_receiver *receiver,
			   const atomic_bool *cancelled, struct sbdpd_capture *capture)
{
	struct sbdpd_patience patience = { WAIT_S, cancelled, .heeds_stop_signals = true };

	return sbdpd_recording_await(recording, receiver, patience, capture);
}
