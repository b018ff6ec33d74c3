// SPDX-License-Identifier: GPL-2.0-only
/* A controller that behaves as the AXI DMAC does under Linux's driver, on a DAC with a clock. */
#include "setup.h"

#define DEPTH		3
#define DMAC		"depth=3 bus=32 clocked=1"
#define SLOW_BLOCK_US	200000
#define SLOW_BLOCK_BYTES (BLOCK_SAMPLES * PAIR_BYTES)

static const struct sbdpd_coeffs none;

static unsigned long sim_count(const char *path)
{
	return strtoul(get_text(path), NULL, 10);
}

/* So slow that no emulator is late for a block, unless the test makes it so. */
static struct sbdpd_plan slow_plan(void)
{
	uint32_t rate_hz = BLOCK_SAMPLES * 1000000 / SLOW_BLOCK_US;
	struct sbdpd_plan plan = {
		.dac_rate_hz = rate_hz,
		.carrier_rate_hz = rate_hz,
		.offset_hz = { -(int32_t)rate_hz / 4, (int32_t)rate_hz / 4 },
		.width_hz = { rate_hz / 8, rate_hz / 8 },
	};

	ASSERT_OK(sbdpd_plan_check(&plan, 0));
	return plan;
}

static struct sbdpd_device *slow_device(const char *parameters)
{
	struct sbdpd_device *device = fresh_device(parameters);
	struct sbdpd_plan plan = slow_plan();

	ASSERT_OK(SET(device, .plan = &plan, .block_samples = BLOCK_SAMPLES));
	return device;
}

/* What @input should give on a bus of @bus_bytes. */
static struct bytes expected(struct bytes input, size_t bus_bytes)
{
	struct sbdpd_plan plan = slow_plan();
	struct bytes wanted = expected_output(&plan, &none, input);

	bytes_append(&wanted, NULL, -wanted.size % bus_bytes);
	return wanted;
}

/* Takes one transfer, once the controller holds @held of them. */
static void clock_transfer(int dac, unsigned long held, struct bytes *output)
{
	WAIT_UNTIL(sim_count(SIM_SYSFS "started") == held);
	ASSERT_TRUE(dac_read_some(dac, output, SIZE_MAX));
}

/* A reset of the controller ends a read too. */
static void read_until_idle(struct sbdpd_device *device, int dac, struct bytes *output)
{
	do
		dac_read_to_end(dac, output);
	while (info_of(device).stream != SBDPD_DEVICE_IDLE);
}

TEST_F(reloaded, a_stream_has_no_gap)
{
	struct sbdpd_device *device = slow_device(DMAC);
	struct bytes input = noise(20 * BLOCK_BYTES, 1), output = {}, wanted = expected(input, 32);
	size_t blocks = (wanted.size + SLOW_BLOCK_BYTES - 1) / SLOW_BLOCK_BYTES;
	int dac = dac_open();
	pid_t writer = spawn_writer(input, input.size);

	for (; blocks; blocks--)
		clock_transfer(dac, blocks < DEPTH ? blocks : DEPTH, &output);
	expect_success(writer);
	check_same(output, wanted);
	ASSERT_EQ(sim_count(SIM_SYSFS "gaps"), 0);
	ASSERT_EQ(stats_of(device).underruns + stats_of(device).dma_errors, 0);
}

TEST_F(reloaded, a_loop_has_no_gap_and_no_short_block)
{
	struct sbdpd_device *device = slow_device(DMAC);
	struct bytes waveform = noise((4 * BLOCK_SAMPLES + 8) * CARRIER_BYTES, 2);
	size_t shortest = SIZE_MAX, longest = 0;
	int dac = dac_open(), fd = loop_open(waveform.size / CARRIER_BYTES);

	write_all(fd, waveform.data, waveform.size);
	for (int i = 0; i < 20; i++) {
		struct bytes block = {};

		clock_transfer(dac, DEPTH, &block);
		shortest = block.size < shortest ? block.size : shortest;
		longest = block.size > longest ? block.size : longest;
	}
	ASSERT_LE(longest - shortest, 32);
	ASSERT_EQ(sim_count(SIM_SYSFS "gaps"), 0);
	ASSERT_EQ(stats_of(device).underruns, 0);
}

TEST_F(reloaded, a_stream_ends_on_no_short_block)
{
	struct sbdpd_device *device = slow_device(DMAC);
	struct sbdpd_plan plan = slow_plan();
	size_t samples = 12 * BLOCK_SAMPLES + 8 - sbdpd_plan_timing(&plan).tail_samples;
	struct bytes input = noise(samples * CARRIER_BYTES, 3), output = {};
	int dac = dac_open(), fd = writer_open(4, 0);
	pid_t drainer;
	size_t size;

	write_all(fd, input.data, input.size);
	drainer = spawn();
	if (!drainer) {
		writer_close(fd);
		_exit(0);
	}
	WAIT_UNTIL(process_state(drainer) == 'D');
	while ((size = dac_read_some(dac, &output, SIZE_MAX))) {
		ASSERT_GE(size, SLOW_BLOCK_BYTES * 3 / 8);
	}
	ASSERT_EQ(stats_of(device).samples_in, samples);
}

TEST_F(reloaded, a_tail_is_padded_to_the_bus)
{
	struct sbdpd_device *device = slow_device(DMAC);

	/* Past a whole queue, so that what lies behind the tail in memory is old signal. */
	for (size_t extra = 1; extra <= 8; extra += 3) {
		struct bytes input = noise((9 * BLOCK_SAMPLES + extra) * CARRIER_BYTES, 4);

		ASSERT_OK(sbdpd_device_wait_on_underrun(device, true));
		check_same(transmit(input, input.size), expected(input, 32));
	}
}

TEST_F(reloaded, a_dac_that_starves_behind_a_full_queue_is_counted)
{
	struct sbdpd_device *device = slow_device(DMAC);
	struct sbdpd_tap *tap = tap_open(device, 64 * BLOCK_SAMPLES);
	struct bytes input = noise(32 * BLOCK_BYTES, 5), output = {};
	int dac = dac_open(), fd = writer_open(4, 0), flagged = 0;

	write_all(fd, input.data, input.size);
	for (int i = 0; i < 4; i++)
		clock_transfer(dac, DEPTH, &output);
	ASSERT_EQ(stats_of(device).underruns, 0);

	/* The DAC loses two blocks' time, and then keeps its pace. */
	usleep(2 * SLOW_BLOCK_US);
	for (int i = 0; i < 5; i++) {
		usleep(SLOW_BLOCK_US);
		clock_transfer(dac, DEPTH, &output);
	}
	for (int i = 0; i < 9; i++)
		flagged += !!(tap_next(tap).flags & SBDPD_REFERENCE_GAP);
	ASSERT_EQ(stats_of(device).underruns, 1);
	ASSERT_EQ(flagged, 1);
}

TEST_F(reloaded, one_late_interrupt_is_no_underrun)
{
	struct sbdpd_device *device = slow_device(DMAC);
	struct bytes input = noise(32 * BLOCK_BYTES, 6), output = {};
	int dac = dac_open(), fd = writer_open(4, 0);

	write_all(fd, input.data, input.size);
	clock_transfer(dac, DEPTH, &output);
	usleep(2 * SLOW_BLOCK_US);
	for (int i = 0; i < 12; i++)
		clock_transfer(dac, DEPTH, &output);
	ASSERT_EQ(stats_of(device).underruns, 0);
}

/* After three the controller is empty, while its driver holds it to be full. */
TEST_F(reloaded, completions_that_share_an_interrupt_lose_nothing)
{
	struct sbdpd_device *device = slow_device(DMAC);
	struct bytes input = noise(24 * BLOCK_BYTES, 7), output = {};
	int dac = dac_open();
	pid_t writer = spawn_writer(input, input.size);

	clock_transfer(dac, DEPTH, &output);
	put_text(SIM_SYSFS "share_interrupt", "3");
	read_until_idle(device, dac, &output);
	expect_success(writer);
	check_same(output, expected(input, 32));
	ASSERT_GE(stats_of(device).underruns, 1);
	ASSERT_EQ(stats_of(device).dma_errors, 0);
}

TEST_F(reloaded, a_drain_does_not_fail_for_want_of_its_last_completion)
{
	struct sbdpd_device *device = slow_device(DMAC);
	struct bytes input = noise(2 * BLOCK_BYTES, 8);

	put_text(SIM_SYSFS "share_interrupt", "1");
	check_same(transmit(input, input.size), expected(input, 32));
	ASSERT_EQ(stats_of(device).dma_errors, 0);
}

TEST_F(reloaded, a_dac_that_stops_for_good_fails_the_stream)
{
	struct sbdpd_device *device = slow_device(DMAC);
	struct bytes output = {};
	int dac = dac_open();
	pid_t writer = spawn_endless_writer();

	clock_transfer(dac, DEPTH, &output);
	put_text(TIMEOUT_PARAMETER, "2000");
	expect_errno(writer, ETIMEDOUT);
	put_text(TIMEOUT_PARAMETER, "10000");
	ASSERT_EQ(stats_of(device).dma_errors, 1);
}

TEST_HARNESS_MAIN
