// SPDX-License-Identifier: GPL-2.0-only
/* The simulated receiver, between libiio and the program that feeds it. */
#include <iio.h>
#include <sys/ioctl.h>

#include <linux/sbdpd_sim.h>

#include "setup.h"

#define SAMPLES 1024UL

static struct iio_device *open_receiver(void)
{
	struct iio_context *context;
	struct iio_device *receiver;

	context = iio_create_local_context();
	ASSERT_NE(NULL, context);
	receiver = iio_context_find_device(context, "sbdpd-sim0-rx");
	ASSERT_NE(NULL, receiver);
	iio_channel_enable(iio_device_find_channel(receiver, "voltage0", false));
	iio_channel_enable(iio_device_find_channel(receiver, "voltage1", false));
	return receiver;
}

static struct sbdpd_sim_tuning tuning_of(int radio)
{
	struct sbdpd_sim_tuning tuning;

	ASSERT_FALSE(ioctl(radio, SBDPD_SIM_GET_TUNING, &tuning));
	return tuning;
}

TEST_F(fresh, the_feeder_sees_the_tuning)
{
	struct iio_device *receiver = open_receiver();
	struct iio_channel *input = iio_device_find_channel(receiver, "voltage0", false);
	struct iio_channel *lo = iio_device_find_channel(receiver, "RX_LO", true);
	struct sbdpd_sim_tuning tuning;
	int radio = dac_open();

	tuning_of(radio);
	ASSERT_FALSE(iio_channel_attr_write_longlong(lo, "frequency", 5800000000));
	ASSERT_FALSE(iio_channel_attr_write_longlong(input, "sampling_frequency", 3840000));
	ASSERT_FALSE(iio_channel_attr_write_double(input, "hardwaregain", -7));
	ASSERT_EQ(iio_channel_attr_write_longlong(input, "sampling_frequency", 0), -EINVAL);
	ASSERT_ERRNO(write(radio, "IIQQ", PAIR_BYTES), ESTALE);
	tuning = tuning_of(radio);
	ASSERT_TRUE(tuning.rx_lo_hz == 5800000000 && tuning.tx_lo_hz == 2000000000);
	ASSERT_TRUE(tuning.rate_hz == 3840000 && tuning.gain_db == -7 && !tuning.enabled);
	write_all(radio, "IIQQ", PAIR_BYTES);
}

TEST_F(fresh, an_overflow_keeps_the_first_samples_and_is_counted)
{
	struct iio_device *receiver = open_receiver();
	struct iio_buffer *buffer = iio_device_create_buffer(receiver, SAMPLES, false);
	struct bytes input = noise(64 * SAMPLES * PAIR_BYTES, 1);
	int radio = dac_open();
	long long overflows;

	ASSERT_TRUE(buffer && tuning_of(radio).enabled);
	write_all(radio, input.data, input.size);
	ASSERT_EQ(iio_buffer_refill(buffer), SAMPLES * PAIR_BYTES);
	ASSERT_FALSE(memcmp(iio_buffer_start(buffer), input.data, SAMPLES * PAIR_BYTES));
	ASSERT_FALSE(iio_device_attr_read_longlong(receiver, "overflows", &overflows));
	ASSERT_EQ(overflows, 1);
	iio_buffer_destroy(buffer);
	ASSERT_TRUE(!tuning_of(radio).enabled);
}

TEST_HARNESS_MAIN
