// SPDX-License-Identifier: GPL-2.0-only
/* Streams, users, devices and modules that come and go at the worst moment. */
#include "setup.h"

#define DRIVERS "/sys/bus/platform/drivers/"

/* A child that updates with its pilot on and reads the tap, and exits with its first error. */
static pid_t spawn_learner(void)
{
	pid_t child = spawn();
	struct sbdpd_reference reference;
	struct sbdpd_device *device;
	struct sbdpd_tap *tap;
	int err = 0;

	if (child)
		return child;
	device = sbdpd_device_open("sbdpd0");
	tap = tap_open(device, 4 * BLOCK_SAMPLES);
	while (!err || err == -ETIMEDOUT)
		err = SET(device, .pilot = &test_pilot) ?: sbdpd_tap_read(tap, &reference, 20);
	_exit(-err);
}

TEST_F(ready, many_starts_and_stops)
{
	struct sbdpd_device *device = self->device;
	struct bytes input = noise(3 * BLOCK_BYTES, 1);
	int starts = rounds(30, 1000);
	uint32_t state = 1;

	for (int i = 0; i < starts; i++) {
		int fd = i % 4 ? writer_open(4, 0) : loop_open(32);

		ASSERT_OK(sbdpd_device_wait_on_underrun(device, i % 3));
		write_all(fd, input.data,
			  i % 4 ? 1 + next_random(&state) % input.size : 32 * CARRIER_BYTES);
		writer_close(fd);
	}
	ASSERT_TRUE(info_of(device).streams == (uint32_t)starts && !stats_of(device).dma_errors);
	ASSERT_OK(sbdpd_device_wait_on_underrun(device, true));
	check_device_works();
}

TEST_F(ready, writer_and_learner_killed_at_any_moment)
{
	uint32_t state = 2;

	for (int i = rounds(6, 100); i--;) {
		pid_t children[2] = { spawn_endless_writer(), spawn_learner() };

		for (int turn = 0; turn < 2; turn++) {
			usleep(next_random(&state) % 40000);
			kill_child(children[(i + turn) % 2]);
		}
		ASSERT_EQ(info_of(self->device).pilot.amplitude, 0);
	}
	/* An update that needs the stream gone waits for what the last writer left. */
	ASSERT_OK(SET(self->device, .queue_blocks = 4));
	writer_close(writer_open(4, 0));
	check_device_works();
}

FIXTURE(removal) {
	struct test_folder folder;
	struct sbdpd_device *device;
};

FIXTURE_VARIANT(removal) {
	const char *remove;
	const char *restore;
	/* Nothing takes the blocks. */
	bool blocked;
};

FIXTURE_VARIANT_ADD(removal, unbinding) {
	.remove = "echo sbdpd.0 >" DRIVERS "sbdpd/unbind",
	.restore = "echo sbdpd.0 >" DRIVERS "sbdpd/bind",
	.blocked = true,
};

FIXTURE_VARIANT_ADD(removal, of_the_dma_controller) {
	.remove = "echo sbdpd-sim.0 >" DRIVERS "sbdpd-sim/unbind",
	.restore = "echo sbdpd-sim.0 >" DRIVERS "sbdpd-sim/bind",
	.blocked = true,
};

FIXTURE_VARIANT_ADD(removal, unloading) {
	.remove = "if rmmod sbdpd 2>/dev/null; then exit 1; fi; rmmod sbdpd_sim",
	.restore = "modprobe sbdpd-sim",
};

FIXTURE_SETUP(removal)
{
	self->device = device_test_begin(_metadata, &self->folder);
	make_ready(self->device);
}

FIXTURE_TEARDOWN_PARENT(removal)
{
	test_end(_metadata, &self->folder);
}

TEST_F(removal, under_a_writer_and_a_learner)
{
	struct sbdpd_device *device = self->device;

	for (int i = rounds(1, 10); i--;) {
		int dac = variant->blocked ? dac_open() : -1;
		pid_t writer = spawn_endless_writer(), learner = spawn_learner();

		WAIT_UNTIL(blocks_made(device) >= info_of(device).queue_blocks &&
			   info_of(device).pilot.amplitude);
		shell(variant->remove);
		expect_errno(writer, ENODEV);
		expect_errno(learner, ENODEV);
		ASSERT_EQ(sbdpd_device_get(device, NULL, NULL), -ENODEV);
		if (variant->blocked)
			close(dac);
		shell(variant->restore);
		WAIT_UNTIL(!sbdpd_device_get(device, NULL, NULL));
		make_ready(device);
		check_device_works();
	}
}

TEST_F(ready, unbinding_cuts_a_drain_short)
{
	pid_t writer;

	dac_open();
	writer = spawn_writer(noise(CARRIER_BYTES, 3), CARRIER_BYTES);
	/* Less than a block is made only by the drain. */
	WAIT_UNTIL(blocks_made(self->device));
	put_text(DRIVERS "sbdpd/unbind", "sbdpd.0");
	expect_success(writer);
	put_text(DRIVERS "sbdpd/bind", "sbdpd.0");
}

TEST_F(fresh, probing_waits_for_the_dma_controller)
{
	struct sbdpd_device *device = self->device;

	/* A controller that has never been seen, so that no device link knows of it. */
	shell("rmmod sbdpd_sim; rmmod sbdpd; modprobe sbdpd-sim; "
	      "echo sbdpd-sim.0 >" DRIVERS "sbdpd-sim/unbind");
	ASSERT_NULL(sbdpd_device_open(NULL));
	ASSERT_CONTAINS(sbdpd_last_error(), "modprobe sbdpd'");
	ASSERT_EQ(sbdpd_device_get(device, NULL, NULL), -ENODEV);
	shell("modprobe sbdpd");
	ASSERT_CONTAINS(get_text("/sys/kernel/debug/devices_deferred"), "no DMA channel \"tx\"");
	ASSERT_NULL(sbdpd_device_open(NULL));
	ASSERT_CONTAINS(sbdpd_last_error(), "no sbdpd device");
	put_text(DRIVERS "sbdpd-sim/bind", "sbdpd-sim.0");
	WAIT_UNTIL((device = sbdpd_device_open(NULL)));
	make_ready(device);
	check_device_works();
}

TEST_F(reloaded, an_impossible_layout_does_not_bind)
{
	struct sbdpd_device_info *list;

	shell("rmmod sbdpd_sim; modprobe sbdpd-sim frame_slots=2 frame_slot=2");
	ASSERT_EQ(sbdpd_device_list(&list), 0);
	fresh_device("");
}

TEST_F(reloaded, sixty_four_devices)
{
	struct sbdpd_device *first = fresh_device("radios=64 separate=0");
	struct sbdpd_device_info *list;

	ASSERT_NULL(sbdpd_device_open(NULL));
	ASSERT_CONTAINS(sbdpd_last_error(), "64 devices");
	ASSERT_TRUE(!sbdpd_device_open("sbdpd64") && errno == ENODEV);
	for (uint32_t id = 1; id < 64; id++) {
		struct sbdpd_plan plan = narrow_plan(id);
		struct sbdpd_device *device;
		char name[16];

		snprintf(name, sizeof(name), "sbdpd%u", id);
		device = sbdpd_device_open(name);
		ASSERT_OK(SET(device, .plan = &plan));
		sbdpd_device_close(device);
	}
	ASSERT_EQ(sbdpd_device_list(&list), 64);
	for (uint32_t id = 0; id < 64; id++) {
		ASSERT_TRUE(list[id].id == id && list[id].plan.dac_rate_hz == id * 2048000);
	}
	make_ready(first);
	check_device_works();
}

TEST_HARNESS_MAIN
