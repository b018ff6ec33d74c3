// SPDX-License-Identifier: GPL-2.0-only
/* A writer that stalls, and a DMA controller that misbehaves. */
#include <poll.h>
#include <sys/ioctl.h>

#include <linux/sbdpd_sim.h>

#include "setup.h"
#include "two_dacs.h"

/* Reads as a DAC would that is never too fast for the softirq. */
static void clock_blocks(struct sbdpd_device *device, int dac, int blocks, struct bytes got[2])
{
	while (blocks--) {
		WAIT_UNTIL(blocks_made(device) >= got[0].size / DAC_BLOCK_BYTES + 3);
		ASSERT_TRUE(two_dacs_read(dac, got));
	}
}

/* Collects the tap's carriers, and counts the blocks with @flag. */
static int drain_tap(struct sbdpd_tap *tap, uint32_t flag, struct bytes *carriers)
{
	struct sbdpd_reference reference;
	int flagged = 0;

	while (!sbdpd_tap_read(tap, &reference, 0)) {
		bytes_append(carriers, reference.carriers, reference.samples * CARRIER_BYTES);
		flagged += !!(reference.flags & flag);
	}
	return flagged;
}

static void finish(struct sbdpd_device *device, int fd, int dac, struct bytes got[2])
{
	ASSERT_OK(sbdpd_device_wait_on_underrun(device, true));
	close(fd);
	while (two_dacs_read(dac, got))
		continue;
}

TEST_F(ready, a_stalled_writer_is_one_underrun_of_silence)
{
	struct bytes first = noise(8 * BLOCK_BYTES + 100 * CARRIER_BYTES, 1);
	struct bytes second = noise(8 * BLOCK_BYTES, 2), got[2] = {}, sent = {}, wanted = {};
	struct sbdpd_device *device = self->device;
	struct sbdpd_monitor *monitor = sbdpd_monitor_open();
	struct sbdpd_tap *tap = tap_open(device, 64 * BLOCK_SAMPLES);
	int dac = two_dacs_open(device), fd = writer_open(4, 0), silent_blocks, event;
	struct sbdpd_device_info info;

	ASSERT_OK(sbdpd_device_wait_on_underrun(device, false));
	write_all(fd, first.data, first.size);
	clock_blocks(device, dac, 20, got);
	write_all(fd, second.data, second.size);
	clock_blocks(device, dac, 4, got);
	ASSERT_EQ(stats_of(device).underruns, 1);
	while ((event = sbdpd_monitor_next(monitor, &info, PATIENCE_MS)) != SBDPD_MONITOR_UNDERRUN)
		ASSERT_OK(event);
	finish(device, fd, dac, got);

	silent_blocks = drain_tap(tap, SBDPD_REFERENCE_SILENCE, &sent);
	ASSERT_GE(silent_blocks, 12);
	bytes_append(&wanted, first.data, first.size);
	bytes_append(&wanted, NULL, silent_blocks * BLOCK_BYTES - 100 * CARRIER_BYTES);
	bytes_append(&wanted, second.data, second.size);
	ASSERT_TRUE(sent.size > wanted.size);
	bytes_append(&wanted, NULL, sent.size - wanted.size);
	check_same(sent, wanted);
	two_dacs_check(got, wanted);
}

TEST_F(ready, dacs_that_ran_dry_start_again_in_step)
{
	struct bytes input = noise(16 * BLOCK_BYTES, 3), got[2] = {}, sent = {};
	struct sbdpd_device *device = self->device;
	struct sbdpd_tap *tap = tap_open(device, 64 * BLOCK_SAMPLES);
	int dac = two_dacs_open(device), fd = writer_open(4, 0);

	ASSERT_OK(sbdpd_device_wait_on_underrun(device, false));
	write_all(fd, input.data, input.size);
	ASSERT_TRUE(two_dacs_read(dac, got));
	WAIT_UNTIL(blocks_made(device) == 9);
	put_text(SIM_SYSFS "fail_prepare", "1000000");
	/* The ninth block may or may not have been prepared in time. */
	while (got[0].size < 8 * DAC_BLOCK_BYTES) {
		ASSERT_TRUE(two_dacs_read(dac, got));
	}
	while (poll(&(struct pollfd){ dac, POLLIN, 0 }, 1, 0) == 1) {
		ASSERT_TRUE(two_dacs_read(dac, got));
	}
	put_text(SIM_SYSFS "fail_prepare", "0");
	clock_blocks(device, dac, 1, got);
	ASSERT_EQ(stats_of(device).underruns, 1);
	finish(device, fd, dac, got);

	ASSERT_EQ(drain_tap(tap, SBDPD_REFERENCE_GAP, &sent), 1);
	ASSERT_TRUE(sent.size > input.size && !memcmp(sent.data, input.data, input.size));
	two_dacs_check(got, sent);
}

TEST_F(ready, a_paced_dac_sends_silence_when_nothing_is_queued)
{
	struct sbdpd_sim_clock clock = { .pace_hz = 100000, .frame_samples = { RATIO } };
	struct bytes output = {}, silence = {};
	int dac;

	dac = dac_open();
	ASSERT_FALSE(ioctl(dac, SBDPD_SIM_SET_CLOCK, &clock));
	dac_read(dac, &output, DAC_BLOCK_BYTES);
	bytes_append(&silence, NULL, DAC_BLOCK_BYTES);
	check_same(output, silence);
	clock.frame_samples[3] = 1;
	ASSERT_ERRNO(ioctl(dac, SBDPD_SIM_SET_CLOCK, &clock), EINVAL);
}

TEST_F(ready, failed_preparations_and_lost_callbacks_lose_nothing)
{
	put_text(SIM_SYSFS "fail_prepare", "3");
	put_text(SIM_SYSFS "lose_completion", "2");
	check_device_works();
	ASSERT_EQ(stats_of(self->device).dma_errors, 3);
	ASSERT_STREQ(get_text(SIM_SYSFS "lose_completion"), "0");
}

/* The writer hears of it, and the next stream is whole. */
static void stream_fails(struct sbdpd_device *device, const char *fault, int code)
{
	struct sbdpd_monitor *monitor = sbdpd_monitor_open();
	struct sbdpd_device_info info;

	put_text(TIMEOUT_PARAMETER, "300");
	put_text(fault, "1000000");
	expect_errno(spawn_endless_writer(), code);
	put_text(TIMEOUT_PARAMETER, "10000");
	ASSERT_EQ(sbdpd_monitor_next(monitor, &info, PATIENCE_MS), SBDPD_MONITOR_STARTED);
	ASSERT_EQ(sbdpd_monitor_next(monitor, &info, PATIENCE_MS), SBDPD_MONITOR_FAILED);
	ASSERT_EQ(info.stream, SBDPD_DEVICE_FAILED);
	ASSERT_EQ(sbdpd_monitor_next(monitor, &info, PATIENCE_MS), SBDPD_MONITOR_STOPPED);
	ASSERT_TRUE(stats_of(device).dma_errors);

	put_text(fault, "0");
	ASSERT_OK(sbdpd_device_wait_on_underrun(device, true));
	writer_close(writer_open(4, 0));
	check_device_works();
}

TEST_F(ready, a_transfer_that_ends_in_error)
{
	stream_fails(self->device, SIM_SYSFS "fail_transfer", EIO);
}

TEST_F(ready, preparation_that_keeps_failing)
{
	stream_fails(self->device, SIM_SYSFS "fail_prepare", ETIMEDOUT);
}

TEST_F(ready, a_completion_that_never_comes)
{
	ASSERT_OK(sbdpd_device_wait_on_underrun(self->device, false));
	stream_fails(self->device, SIM_SYSFS "lose_completion", ETIMEDOUT);
}

TEST_F(ready, a_drain_that_never_ends_is_given_up)
{
	int dac = dac_open(), fd = writer_open(4, 0);

	write_all(fd, "12345678", CARRIER_BYTES);
	put_text(TIMEOUT_PARAMETER, "300");
	writer_close(fd);
	put_text(TIMEOUT_PARAMETER, "10000");
	ASSERT_TRUE(info_of(self->device).stream == SBDPD_DEVICE_IDLE &&
		    stats_of(self->device).dma_errors == 1);
	close(dac);
	check_device_works();
}

TEST_HARNESS_MAIN
