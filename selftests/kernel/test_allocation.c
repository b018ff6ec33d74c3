// SPDX-License-Identifier: GPL-2.0-only
/* Each allocation and each copy fails in turn. The debug kernel watches for what is left. */
#include "setup.h"

#define DRIVER "/sys/bus/platform/drivers/sbdpd/"

static int fail_nth;
static struct sbdpd_device *device;

FIXTURE(faulty) {
	struct test_folder folder;
};

FIXTURE_SETUP(faulty)
{
	fail_nth = open("/proc/thread-self/fail-nth", O_RDWR);
	if (fail_nth < 0 || access("/sys/kernel/debug/fail_page_alloc", F_OK))
		SKIP(return, "this kernel has no fault injection");
	device = device_test_begin(_metadata, &self->folder);
	shell("cd /sys/kernel/debug; for file in fail*/verbose fail*/min-order fail*/ignore-gfp-*; "
	      "do echo 0 >$file; done");
	make_ready(device);
	ASSERT_OK(SET(device, .queue_blocks = 2));
}

FIXTURE_TEARDOWN_PARENT(faulty)
{
	test_end(_metadata, &self->folder);
}

static void arm(int nth)
{
	char text[16];

	ASSERT_TRUE(pwrite(fail_nth, text, snprintf(text, sizeof(text), "%d", nth), 0) > 0);
}

/* Returns whether the fault struck. It can strike these two calls as well. */
static bool disarm(void)
{
	char text[16] = "";

	while (pread(fail_nth, text, sizeof(text) - 1, 0) <= 0)
		strcpy(text, "0");
	while (pwrite(fail_nth, "0", 1, 0) != 1)
		continue;
	return text[0] == '0';
}

/* @attempt arms the fault, disarms it, and returns whether its operation worked. */
static void fail_each(bool (*attempt)(int nth, bool *struck))
{
	bool struck = true, worked = false;
	int nth = 0, refusals = 0;

	while (struck) {
		worked = attempt(++nth, &struck);
		refusals += !worked;
	}
	TH_LOG("%d faults, %d refusals", nth - 1, refusals);
	ASSERT_TRUE(worked && refusals);
	make_ready(device);
	check_device_works();
}

static bool write_once(int fd, int nth, bool *struck)
{
	static const char samples[32 * CARRIER_BYTES] = "signal";
	ssize_t written;

	arm(nth);
	written = write(fd, samples, sizeof(samples));
	*struck = disarm();
	/* The writer can simply try again. */
	if (written < 0)
		write_all(fd, samples, sizeof(samples));
	writer_close(fd);
	return written > 0;
}

static bool start_stream(int nth, bool *struck)
{
	return write_once(writer_open(4, 0), nth, struck);
}

TEST_F(faulty, starting_a_stream)
{
	fail_each(start_stream);
}

static bool start_loop(int nth, bool *struck)
{
	return write_once(loop_open(32), nth, struck);
}

TEST_F(faulty, starting_a_loop)
{
	fail_each(start_loop);
}

static bool update_loop(int nth, bool *struck)
{
	struct sbdpd_device *learner = sbdpd_device_open(NULL);
	struct bytes waveform = noise(32 * CARRIER_BYTES, 1);
	struct sbdpd_device_info info;
	int fd = loop_open(32), err;

	write_all(fd, waveform.data, waveform.size);
	arm(nth);
	err = SET(learner, .pilot = &test_pilot, .disable = 1);
	*struck = disarm();
	/* A lost reply can hide an update, but there is never half of one. */
	info = info_of(device);
	ASSERT_EQ(info.mask, info.pilot.amplitude ? 2 : 3);
	ASSERT_TRUE(err || info.pilot.amplitude);

	/* Stopping the pilot needs a new lap too, and is tried until it has one. */
	arm(nth);
	sbdpd_device_close(learner);
	disarm();
	WAIT_UNTIL(!info_of(device).pilot.amplitude);
	ASSERT_OK(SET(device, .enable = 1));
	writer_close(fd);
	free(waveform.data);
	return !err;
}

TEST_F(faulty, updating_a_loop)
{
	fail_each(update_loop);
}

static bool use_the_rest(int nth, bool *struck)
{
	struct sbdpd_coeffs coeffs = test_coeffs(1);
	struct sbdpd_plan plan = test_plan();
	struct sbdpd_kernel_speed speed;
	struct sbdpd_tap *tap;
	int err;

	arm(nth);
	tap = sbdpd_tap_open(device, 1);
	err = sbdpd_kernel_time(&plan, &coeffs, 1, &speed);
	*struck = disarm();
	sbdpd_tap_close(tap);
	return tap && !err;
}

TEST_F(faulty, opening_the_tap_and_timing_the_engine)
{
	fail_each(use_the_rest);
}

static bool probe(int nth, bool *struck)
{
	int fd = open(DRIVER "bind", O_WRONLY);
	bool bound;

	if (!access(DRIVER "sbdpd.0", F_OK))
		put_text(DRIVER "unbind", "sbdpd.0");
	arm(nth);
	bound = write(fd, "sbdpd.0", 7) == 7;
	*struck = disarm();
	close(fd);
	return bound;
}

TEST_F(faulty, probing)
{
	fail_each(probe);
}

TEST_HARNESS_MAIN
