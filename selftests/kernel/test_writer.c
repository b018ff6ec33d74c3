// SPDX-License-Identifier: GPL-2.0-only
/* A stream lasts as long as any file of the IIO device is open, and no longer. */
#include <linux/iio/buffer.h>
#include <sys/ioctl.h>

#include "setup.h"

/* Several rounds of the driver's housekeeping. A slow guest can only make this too kind. */
#define IDLE_US 400000

static int buffer_open(int chardev)
{
	int fd = 0;

	ASSERT_FALSE(ioctl(chardev, IIO_BUFFER_GET_FD_IOCTL, &fd))
		TH_LOG("no buffer file: %m");
	return fd;
}

static void check_stream_ends_with(struct sbdpd_device *device, int fd)
{
	struct sbdpd_plan other = narrow_plan(2);

	usleep(IDLE_US);
	ASSERT_EQ(info_of(device).stream, SBDPD_DEVICE_RUNNING);
	ASSERT_EQ(SET(device, .plan = &other), -EBUSY);
	ASSERT_EQ(stats_of(device).samples_in, 0);
	close(fd);
	ASSERT_OK(SET(device, .plan = &other));
	/* Less than a block is taken only by the drain. */
	ASSERT_EQ(stats_of(device).samples_in, 1);
}

TEST_F(ready, an_idle_character_device_keeps_its_stream)
{
	struct sbdpd_device *device = self->device;
	int fd = writer_open(4, 0);

	write_all(fd, noise(CARRIER_BYTES, 1).data, CARRIER_BYTES);
	check_stream_ends_with(device, fd);
}

TEST_F(ready, an_idle_buffer_file_keeps_its_stream)
{
	struct sbdpd_device *device = self->device;
	int chardev = writer_open(4, 0), fd = buffer_open(chardev);

	write_all(fd, noise(CARRIER_BYTES, 1).data, CARRIER_BYTES);
	close(chardev);
	check_stream_ends_with(device, fd);
}

TEST_F(ready, a_stream_ends_unasked_with_its_buffer_file)
{
	struct sbdpd_device *device = self->device;
	int chardev = writer_open(4, 0), fd = buffer_open(chardev);

	close(chardev);
	write_all(fd, noise(CARRIER_BYTES, 1).data, CARRIER_BYTES);
	close(fd);
	WAIT_UNTIL(info_of(device).stream == SBDPD_DEVICE_IDLE);
	ASSERT_EQ(stats_of(device).samples_in, 1);
}

TEST_HARNESS_MAIN
