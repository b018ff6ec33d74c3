// SPDX-License-Identifier: GPL-2.0-only
/* One carrier through the simulated radio, whose usual gain would clip on it. */
#include <iio.h>
#include <math.h>

#include <sbdpd/receiver.h>

#include "setup.h"

/* The carrier's -16 dBFS and the loop's 20 dB, against the receiver's full scale. */
#define LEVEL_DB 4

static double hardware_gain_db(void)
{
	struct iio_context *context = iio_create_local_context();
	struct iio_device *receiver = iio_context_find_device(context, "sbdpd-sim0-rx");
	struct iio_channel *input = iio_device_find_channel(receiver, "voltage0", false);
	double gain_db;

	ASSERT_FALSE(iio_channel_attr_read_double(input, "hardwaregain", &gain_db));
	iio_context_destroy(context);
	return gain_db;
}

static pid_t start(const char *command)
{
	pid_t child = spawn();

	if (!child)
		_exit(execl("/bin/sh", "sh", "-c", command, NULL));
	return child;
}

static void check_capture(struct sbdpd_radio *radio, double width_hz)
{
	struct sbdpd_capture_request request = { 1e6, width_hz, 4e-3, .band = SBDPD_IM1 };
	struct sbdpd_capture capture;
	double power = 0, peak = 0;

	ASSERT_OK(sbdpd_radio_capture(radio, &request, &capture));
	ASSERT_EQ(capture.flags, 0);
	for (size_t n = 0; n < 2 * capture.observed_samples; n++) {
		power += pow(capture.observation[n] / 2048, 2) / (double)capture.observed_samples;
		peak = fmax(peak, fabsf(capture.observation[n]));
	}
	ASSERT_DOUBLE_LE(peak / capture.full_scale, 0.8);
	ASSERT_DOUBLE_GE(peak / capture.full_scale, 0.4);
	ASSERT_DOUBLE_LE(fabs(10 * log10(power) - LEVEL_DB), 0.5);
	ASSERT_DOUBLE_LE(hardware_gain_db(), -10);
}

TEST_F(fresh, the_carrier_is_observed_whole_and_the_gain_put_back)
{
	struct sbdpd_device *device = sbdpd_device_open(NULL);
	struct sbdpd_receiver *receiver;
	struct sbdpd_radio *radio;
	pid_t simulator, sender;

	shell("sbdpd plan -q --rate 7.68M --carrier-rate 480k --f1 1M --bw1 270k --block 256");
	simulator = start("exec sbdpd simulate -q --amplifier cubic");
	sender = start("exec sbdpd send -q --generate --repeat");
	WAIT_UNTIL(info_of(device).stream == SBDPD_DEVICE_RUNNING);
	receiver = sbdpd_receiver_open(device, NULL);
	radio = receiver ? sbdpd_radio_new_device(device, receiver) : NULL;
	ASSERT_OK(radio ? 0 : -1);
	check_capture(radio, 1e6);
	check_capture(radio, 20e6);
	sbdpd_radio_free(radio);
	sbdpd_receiver_close(receiver);
	ASSERT_EQ(hardware_gain_db(), 0);
	kill_child(sender);
	kill_child(simulator);
	sbdpd_device_close(device);
}

TEST_HARNESS_MAIN
