// SPDX-License-Identifier: LGPL-2.1-or-later
/* Moves samples from the DACs of /dev/sbdpd-simN through the air to its receiver. */
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include <sbdpd/feeder.h>

#include "core/error.h"
#include "device/sim_radio.h"
#include "sim/air.h"
#include "sim/impairments.h"
#include "sim/range.h"

/*
 * Between captures the stream is held to this many DAC samples a second, and on a slow machine
 * to a share of the time. One that raced ahead would take the processor from its observer, and
 * leave that very unsure of when its receiver started.
 */
#define IDLE_PACE_HZ		6e6
#define UNOBSERVED_SHARE	0.4
#define OBSERVED_SHARE		0.04
#define LONGEST_REST_S		0.5
/* An observer that has tuned waits for the DMA queue, and then for about this much more. */
#define LEAD_IN_S		6e-3
#define WAIT_MS			20

/**
 * struct sbdpd_feeder - see <sbdpd/feeder.h>
 * @device: the device
 * @amplifier: the model
 * @simulation: the loop
 * @impairments: the hardware's
 * @options: the faults
 * @status: what has been done
 * @path: the simulated radio's character device
 * @fd: that, open
 * @plan: the plan that @air was made for
 * @air: NULL until there is a plan
 * @frames: room for one chunk of frames
 * @frame_bytes: the size of one
 * @in_stream: frames have been read since the last end of a stream
 * @tuning: the receiver's, when it was last fetched
 * @listening: @air has been started for @tuning
 * @lead_in: DAC samples for which the stream hurries once the receiver has been tuned
 * @hurry_until: the count of DAC samples at which that ends
 * @observed: this stream has had a capture
 * @amplified: DAC samples that were sent during captures under @plan
 * @beyond: how many of those passed the model's range
 * @awake_s: when the last rest ended
 * @paced_s: when the pace allows the next frames
 * @idle_s: when the share of the time allows them
 */
struct sbdpd_feeder {
	struct sbdpd_device *device;
	const struct sbdpd_amplifier *amplifier;
	struct sbdpd_simulation simulation;
	struct sbdpd_impairments impairments;
	struct sbdpd_feeder_options options;
	struct sbdpd_feeder_status status;
	char path[32];
	int fd;
	struct sbdpd_plan plan;
	struct sbdpd_air *air;
	int16_t *frames;
	size_t frame_bytes;
	bool in_stream;
	struct sbdpd_sim_tuning tuning;
	bool listening;
	uint64_t lead_in;
	uint64_t hurry_until;
	bool observed;
	uint64_t amplified;
	uint64_t beyond;
	double awake_s;
	double paced_s;
	double idle_s;
};

static int fail(const struct sbdpd_feeder *feeder)
{
	return sbdpd_fail(errno, "%s: %m%s", feeder->path,
			  errno == EBUSY ? "; stop the program that is reading it" :
			  errno == EACCES ? "; run as root" : "");
}

/* The loop is tried on a plan of our own, so that a bad one is refused before any stream. */
static int check(const struct sbdpd_amplifier *amplifier, const struct sbdpd_simulation *simulation,
		 const struct sbdpd_feeder_options *options)
{
	static const struct sbdpd_plan plan = { .dac_rate_hz = 8000000, .carrier_rate_hz = 1000000,
		.offset_hz = { 1000000, -1000000 }, .width_hz = { 100000, 100000 } };
	static const uint32_t zeros[13];
	struct sbdpd_simulator *simulator;
	int err;

	if (memcmp(options->reserved, zeros, sizeof(zeros)) != 0)
		return sbdpd_fail(EINVAL, "a reserved field is set; zero the structure first");
	if (options->pace_hz && !(options->pace_hz >= 1000))
		return sbdpd_fail(EINVAL, "the pace must be at least 1000 samples a second");
	simulator = sbdpd_simulator_new(amplifier, &plan, simulation);
	if (!simulator)
		return -errno;
	err = sbdpd_simulator_drift(simulator, options->drift_gain_db, options->drift_phase_deg);
	sbdpd_simulator_free(simulator);
	return err;
}

static int attach(struct sbdpd_feeder *feeder)
{
	int radio = sbdpd_sim_radio_of(feeder->device), err;
	bool wait = !feeder->options.pace_hz;
	struct sbdpd_device_info info;

	if (radio < 0)
		return radio;
	err = sbdpd_device_get_correction(feeder->device, &info, NULL);
	if (err)
		return err;
	snprintf(feeder->path, sizeof(feeder->path), "/dev/" SBDPD_SIM_PREFIX "%d", radio);
	feeder->fd = open(feeder->path, O_RDWR | O_NONBLOCK | O_CLOEXEC);
	if (feeder->fd < 0)
		return fail(feeder);
	/* A paced feeder that was killed has left the device unable to wait. */
	if (wait != (info.wait_on_underrun != 0))
		err = sbdpd_device_wait_on_underrun(feeder->device, wait);
	if (err)
		close(feeder->fd);
	return err;
}

struct sbdpd_feeder *sbdpd_feeder_open(struct sbdpd_device *device,
				       const struct sbdpd_amplifier *amplifier,
				       const struct sbdpd_simulation *simulation,
				       const struct sbdpd_feeder_options *options)
{
	static const struct sbdpd_feeder_options none;
	struct sbdpd_feeder *feeder;

	options = options ?: &none;
	if (check(amplifier, simulation, options))
		return NULL;
	feeder = malloc(sizeof(*feeder));
	if (!feeder) {
		sbdpd_no_memory();
		return NULL;
	}
	*feeder = (struct sbdpd_feeder){ .device = device, .amplifier = amplifier,
					 .simulation = *simulation, .options = *options };
	sbdpd_feeder_impair(feeder, NULL);
	if (!attach(feeder))
		return feeder;
	free(feeder);
	return NULL;
}

void sbdpd_feeder_close(struct sbdpd_feeder *feeder)
{
	if (!feeder)
		return;
	if (feeder->options.pace_hz)
		sbdpd_device_wait_on_underrun(feeder->device, true);
	close(feeder->fd);
	sbdpd_air_free(feeder->air);
	free(feeder->frames);
	free(feeder);
}

void sbdpd_feeder_impair(struct sbdpd_feeder *feeder, const struct sbdpd_impairments *impairments)
{
	sbdpd_impairments_copy(&feeder->impairments, impairments);
}

const struct sbdpd_feeder_status *sbdpd_feeder_status(const struct sbdpd_feeder *feeder)
{
	return &feeder->status;
}

int sbdpd_feeder_check_range(const struct sbdpd_feeder *feeder)
{
	if (!feeder->amplified)
		return 0;
	return sbdpd_range_check(feeder->amplifier, &feeder->plan, feeder->plan.separate,
				 (double)feeder->beyond / (double)feeder->amplified);
}

static double now_s(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* The next look at the receiver then begins its capture again. */
static void forget_tuning(struct sbdpd_feeder *feeder)
{
	feeder->tuning.enabled = 0;
	feeder->listening = false;
}

static int adopt_plan(struct sbdpd_feeder *feeder, const struct sbdpd_plan *plan)
{
	const struct sbdpd_sim_clock *clock;

	forget_tuning(feeder);
	sbdpd_air_free(feeder->air);
	free(feeder->frames);
	feeder->frames = NULL;
	feeder->amplified = 0;
	feeder->beyond = 0;
	feeder->plan = (struct sbdpd_plan){ 0 };
	feeder->air = sbdpd_air_new(feeder->amplifier, plan, &feeder->simulation);
	if (!feeder->air)
		return -errno;
	clock = sbdpd_air_clock(feeder->air);
	feeder->frame_bytes = 0;
	for (unsigned int dac = 0; dac < SBDPD_SIM_MAX_DACS; dac++)
		feeder->frame_bytes += 2 * sizeof(int16_t) * clock->frame_samples[dac];
	feeder->frames = calloc(sbdpd_air_chunk(feeder->air), feeder->frame_bytes);
	if (!feeder->frames)
		return sbdpd_no_memory();
	if (ioctl(feeder->fd, SBDPD_SIM_SET_CLOCK, clock))
		return fail(feeder);
	feeder->plan = *plan;
	return 0;
}

/* A plan can change only between streams, so this is needed only there. */
static int follow_device(struct sbdpd_feeder *feeder, bool stream_waits)
{
	struct sbdpd_device_info info;
	int err = sbdpd_device_get_correction(feeder->device, &info, NULL);

	if (!err && memcmp(&info.plan, &feeder->plan, sizeof(info.plan)) != 0)
		err = adopt_plan(feeder, &info.plan);
	if (!err && feeder->air && stream_waits) {
		forget_tuning(feeder);
		sbdpd_air_seek(feeder->air, info.sent_samples);
		feeder->in_stream = true;
		feeder->observed = false;
		feeder->awake_s = now_s();
		feeder->lead_in = (uint64_t)(LEAD_IN_S * info.plan.dac_rate_hz) +
				  (info.queue_blocks + 3ULL) * info.block_samples *
				  sbdpd_air_clock(feeder->air)->frame_samples[0];
	}
	return err;
}

static bool is_due(uint64_t capture, uint32_t every)
{
	return every && capture % every == 0;
}

static int begin_capture(struct sbdpd_feeder *feeder)
{
	const struct sbdpd_feeder_options *options = &feeder->options;
	struct sbdpd_feeder_status *status = &feeder->status;
	struct sbdpd_air_capture capture;

	status->drift = status->captures < options->drift_captures ?
			(double)status->captures / options->drift_captures : 1;
	status->captures++;
	status->centre_hz = (double)feeder->tuning.rx_lo_hz - (double)feeder->tuning.tx_lo_hz;
	status->rate_hz = feeder->tuning.rate_hz;
	capture = (struct sbdpd_air_capture){
		.centre_hz = status->centre_hz,
		.rate_hz = status->rate_hz,
		.gain_db = feeder->tuning.gain_db,
		.drift_gain_db = status->drift * options->drift_gain_db,
		.drift_phase_deg = status->drift * options->drift_phase_deg,
		.impairments = &feeder->impairments,
		.overflow = is_due(status->captures, options->overflow_every),
		.underrun = is_due(status->captures, options->underrun_every),
	};
	if (sbdpd_air_start(feeder->air, &capture))
		return sbdpd_fail(errno == EINVAL ? EDOM : errno, "the receiver gets nothing: %s",
				  sbdpd_last_error());
	feeder->listening = true;
	feeder->observed = true;
	return 0;
}

static int follow_receiver(struct sbdpd_feeder *feeder)
{
	struct sbdpd_sim_tuning tuning;

	if (ioctl(feeder->fd, SBDPD_SIM_GET_TUNING, &tuning))
		return fail(feeder);
	if (!memcmp(&tuning, &feeder->tuning, sizeof(tuning)))
		return 0;
	/* The end of a capture counts as one change, and is no sign of another. */
	if (tuning.epoch - feeder->tuning.epoch > feeder->tuning.enabled)
		feeder->hurry_until = feeder->status.dac_samples + feeder->lead_in;
	feeder->tuning = tuning;
	feeder->listening = false;
	return tuning.enabled ? begin_capture(feeder) : 0;
}

static int feed(struct sbdpd_feeder *feeder)
{
	const int16_t *pairs;
	size_t count;

	while (feeder->listening && sbdpd_air_receive(feeder->air, &pairs, &count)) {
		if (!count || write(feeder->fd, pairs, 2 * sizeof(*pairs) * count) >= 0)
			continue;
		if (errno != ESTALE)
			return fail(feeder);
		feeder->listening = false;
	}
	return 0;
}

static void plan_rest(struct sbdpd_feeder *feeder, double samples)
{
	double pace_hz = feeder->options.pace_hz ?: fmin(IDLE_PACE_HZ, feeder->plan.dac_rate_hz);
	double busy_s = now_s() - feeder->awake_s;

	feeder->paced_s = feeder->awake_s + samples / pace_hz;
	feeder->idle_s = feeder->awake_s + fmin(busy_s / (feeder->observed ? OBSERVED_SHARE :
							  UNOBSERVED_SHARE), LONGEST_REST_S);
}

/* Sleeps for a slice of the rest that is due, and returns whether any more of it is. */
static bool rest(struct sbdpd_feeder *feeder)
{
	double until_s = feeder->paced_s, left_s;

	if (!feeder->options.pace_hz && feeder->listening)
		until_s = 0;
	else if (!feeder->options.pace_hz && feeder->status.dac_samples >= feeder->hurry_until)
		until_s = fmax(until_s, feeder->idle_s);
	left_s = until_s - now_s();
	if (left_s > 0)
		usleep((useconds_t)fmin(1e6 * left_s, 1e3 * WAIT_MS));
	feeder->awake_s = now_s();
	return left_s > 1e-3 * WAIT_MS;
}

static int take_frames(struct sbdpd_feeder *feeder)
{
	size_t frames = sbdpd_air_chunk(feeder->air), samples;
	ssize_t bytes = read(feeder->fd, feeder->frames, frames * feeder->frame_bytes);
	int err;

	if (bytes < 0)
		return errno == EAGAIN || errno == EINTR ? 0 : fail(feeder);
	frames = bytes / feeder->frame_bytes;
	samples = frames * sbdpd_air_clock(feeder->air)->frame_samples[0];
	feeder->in_stream = frames;
	feeder->status.dac_samples += samples;
	if (feeder->listening) {
		double drift_db = feeder->status.drift * feeder->options.drift_gain_db;

		feeder->amplified += samples;
		feeder->beyond += sbdpd_range_count(feeder->amplifier, drift_db, feeder->frames,
						    samples);
	}
	sbdpd_air_send(feeder->air, feeder->frames, frames);
	err = feed(feeder);
	plan_rest(feeder, (double)samples);
	return err;
}

int sbdpd_feeder_step(struct sbdpd_feeder *feeder)
{
	struct pollfd dac = { .fd = feeder->fd, .events = POLLIN };
	int ready, err = 0;

	if (feeder->in_stream && rest(feeder))
		return follow_receiver(feeder);
	ready = poll(&dac, 1, WAIT_MS);
	if (ready < 0)
		return errno == EINTR ? 0 : fail(feeder);
	if (!feeder->in_stream)
		err = follow_device(feeder, ready);
	if (err || !feeder->air)
		return err;
	err = follow_receiver(feeder);
	if (err)
		return err;
	if (ready)
		return take_frames(feeder);
	/* With nothing on the air, a receiver still delivers its noise. */
	if (!feeder->in_stream && feeder->listening)
		sbdpd_air_send(feeder->air, NULL, sbdpd_air_chunk(feeder->air));
	return feed(feeder);
}
