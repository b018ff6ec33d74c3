// SPDX-License-Identifier: GPL-2.0-only
/* From write() to the DAC: the bytes are those of the library's engine, however they come. */
#include <poll.h>
#include <sys/mman.h>
#include <sys/utsname.h>

#include <sbdpd/predistorter.h>

#include "setup.h"
#include "two_dacs.h"

static struct bytes expected(struct bytes input)
{
	struct sbdpd_coeffs coeffs = test_coeffs(1);
	struct sbdpd_plan plan = test_plan();

	return expected_output(&plan, &coeffs, input);
}

TEST_F(ready, bytes_and_counters_match_the_library)
{
	struct sbdpd_device *device = self->device;
	struct bytes input = noise(5000 * CARRIER_BYTES, 1), output = transmit(input, input.size);
	struct sbdpd_device_stats stats = stats_of(device);
	size_t samples = output.size / PAIR_BYTES;

	check_same(output, expected(input));
	ASSERT_EQ(stats.samples_in, 5000);
	ASSERT_EQ(stats.samples_out, samples);
	ASSERT_EQ(stats.blocks, (samples / RATIO + BLOCK_SAMPLES - 1) / BLOCK_SAMPLES);
	ASSERT_EQ(stats.simd_blocks + stats.scalar_blocks, stats.blocks);
	ASSERT_EQ(stats.underruns + stats.saturations + stats.dma_errors, 0);
	ASSERT_EQ(stats.updates, 1);
	ASSERT_TRUE(stats.longest_block_ns && stats.longest_block_ns < stats.engine_ns);
	ASSERT_STREQ(get_text(DEVICE_SYSFS "mask"), "0x3");
	ASSERT_STREQ(get_text(DEVICE_SYSFS "isa"), sbdpd_isa_name(info_of(device).isa));
	ASSERT_EQ(stats.simd_blocks > 0, info_of(device).isa != SBDPD_ISA_SCALAR);
}

TEST_F(ready, small_writes_accumulate)
{
	struct bytes input = noise(300 * CARRIER_BYTES, 2), wanted = expected(input);

	check_same(transmit(input, 1), wanted);
	check_same(transmit(input, CARRIER_BYTES / 2), wanted);
	check_same(transmit(input, 1001), wanted);
}

TEST_F(ready, a_cut_off_last_sample_is_dropped)
{
	struct bytes input = noise(10 * CARRIER_BYTES + 5, 3);

	check_same(transmit(input, input.size), expected(input));
	check_device_works();
}

TEST_F(fresh, one_huge_write)
{
	size_t size = (size_t)rounds(2, 64) << 20;
	void *silence = mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	struct sbdpd_plan plan = narrow_plan(1);
	struct sbdpd_device *device = self->device;

	ASSERT_TRUE(silence != MAP_FAILED);
	ASSERT_OK(SET(device, .plan = &plan));
	expect_success(spawn_writer((struct bytes){ silence, size }, size));
	ASSERT_EQ(stats_of(device).samples_in, size / CARRIER_BYTES);
	ASSERT_GE(stats_of(device).samples_out, stats_of(device).samples_in);
}

TEST_F(ready, a_bad_pointer_leaves_the_stream_whole)
{
	void *forbidden = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	struct bytes input = noise(2 * BLOCK_BYTES, 4), output = {};
	int dac, fd;

	dac = dac_open();
	fd = writer_open(4, 0);
	write_all(fd, input.data, 100);
	ASSERT_ERRNO(write(fd, forbidden, 4096), EFAULT);
	write_all(fd, input.data + 100, input.size - 100);
	/* Closing alone, with the buffer left enabled, also drains. */
	close(fd);
	dac_read_to_end(dac, &output);
	check_same(output, expected(input));
}

TEST_F(ready, writers_poll_for_room_and_the_latency_is_what_fits)
{
	struct bytes input = noise(BLOCK_BYTES, 5), output = {};
	struct pollfd room = { .events = POLLOUT };
	struct sbdpd_plan plan = test_plan();
	uint64_t samples = sbdpd_plan_timing(&plan).delay_samples;
	int dac = dac_open();

	ASSERT_OK(SET(self->device, .queue_blocks = 4));
	room.fd = writer_open(4, O_NONBLOCK);
	for (int i = 0; i < 8; i++, samples += BLOCK_SAMPLES) {
		ASSERT_EQ(poll(&room, 1, PATIENCE_MS), 1);
		write_all(room.fd, input.data, input.size);
	}
	ASSERT_EQ(poll(&room, 1, 50), 0);
	ASSERT_ERRNO(write(room.fd, input.data, 1), EAGAIN);
	ASSERT_EQ(info_of(self->device).latency_ns, samples * 1000000000 / plan.carrier_rate_hz);
	dac_read(dac, &output, DAC_BLOCK_BYTES);
	ASSERT_EQ(poll(&room, 1, PATIENCE_MS), 1);
}

FIXTURE(sizes) {
	struct test_folder folder;
	struct sbdpd_device *device;
};

FIXTURE_VARIANT(sizes) {
	uint32_t ratio;
	uint32_t block_samples;
	uint32_t queue_blocks;
	size_t samples;
};

FIXTURE_VARIANT_ADD(sizes, small) {
	.ratio = 30,
	.block_samples = 128,
	.queue_blocks = 2,
	.samples = 2500,
};

FIXTURE_VARIANT_ADD(sizes, odd) {
	.ratio = 48,
	.block_samples = 2080,
	.queue_blocks = 3,
	.samples = 2500,
};

FIXTURE_VARIANT_ADD(sizes, large) {
	.ratio = 256,
	.queue_blocks = 64,
	.samples = 300,
};

FIXTURE_SETUP(sizes)
{
	self->device = device_test_begin(_metadata, &self->folder);
}

FIXTURE_TEARDOWN_PARENT(sizes)
{
	test_end(_metadata, &self->folder);
}

TEST_F(sizes, any_ratio_block_and_queue)
{
	struct bytes input = noise(variant->samples * CARRIER_BYTES, 6);
	struct sbdpd_coeffs coeffs = test_coeffs(2);
	struct sbdpd_plan plan = test_plan();

	plan.dac_rate_hz = variant->ratio * plan.carrier_rate_hz;
	memset(plan.oversampling, 0, sizeof(plan.oversampling));
	ASSERT_OK(sbdpd_plan_check(&plan, 0));
	ASSERT_OK(SET(self->device, .plan = &plan, .coeffs = &coeffs,
		      .block_samples = variant->block_samples,
		      .queue_blocks = variant->queue_blocks));
	check_same(transmit(input, 4096), expected_output(&plan, &coeffs, input));
}

TEST_F(ready, composite_input)
{
	struct bytes input = noise(1000 * RATIO * PAIR_BYTES, 7), wanted;
	struct sbdpd_coeffs coeffs = test_coeffs(1);
	struct sbdpd_plan plan = test_plan();

	plan.input = SBDPD_INPUT_COMPOSITE;
	ASSERT_OK(SET(self->device, .plan = &plan, .coeffs = &coeffs));
	ASSERT_STREQ(get_text(iio_file("out_voltage_sampling_frequency")), "30720000");
	/* The input need not end on a carrier sample. */
	memset(input.data + input.size - 3 * PAIR_BYTES, 0, 3 * PAIR_BYTES);
	wanted = expected_output(&plan, &coeffs, input);
	input.size -= 3 * PAIR_BYTES;
	check_same(transmit(input, 1000), wanted);
}

static void check_enabling_fails(int code)
{
	int fd = open(iio_file("buffer/enable"), O_WRONLY);

	ASSERT_ERRNO(write(fd, "1", 1), code);
	close(fd);
}

TEST_F(fresh, a_stream_needs_a_plan_and_its_channels)
{
	struct sbdpd_plan plan = test_plan();
	int fd;

	put_text(iio_file("scan_elements/out_voltage0_en"), "1");
	put_text(iio_file("scan_elements/out_voltage1_en"), "1");
	check_enabling_fails(ENODATA);
	ASSERT_OK(SET(self->device, .plan = &plan));
	check_enabling_fails(EINVAL);
	fd = writer_open(4, 0);
	put_text(iio_file("buffer/enable"), "0");
	ASSERT_ERRNO(write(fd, "x", 1), EPIPE);
}

TEST_F(reloaded, the_dac_layout_alignment_and_segments)
{
	static const char layout[] =
		"dac_bits=12 dac_shift=2 frame_slots=3 frame_slot=1 align=16 segment=1000";
	struct sbdpd_device *device = fresh_device(layout);
	struct sbdpd_plan plan = narrow_plan(3);
	struct bytes input = noise(1001 * CARRIER_BYTES, 8), plain, wanted = {};
	struct sbdpd_coeffs none = {};

	ASSERT_OK(SET(device, .plan = &plan, .block_samples = 128));
	for (size_t i = 0; i < input.size / 2; i++)
		((int16_t *)input.data)[i] *= 7;
	plain = expected_output(&plan, &none, input);
	for (const int16_t *in = (int16_t *)plain.data; (char *)in < plain.data + plain.size;) {
		int16_t frame[6] = {};

		for (int i = 2; i < 4; i++, in++)
			frame[i] = (int16_t)((*in > 32759 ? 2047 : (*in + 8) >> 4) * 4);
		bytes_append(&wanted, frame, sizeof(frame));
	}
	while (wanted.size % 16)
		bytes_append(&wanted, NULL, 3 * 3 * PAIR_BYTES);
	check_same(transmit(input, input.size), wanted);
	ASSERT_TRUE(stats_of(device).saturations);
}

static void stream_with_simd_trouble(struct sbdpd_device *device,
				     void (*trouble)(struct sbdpd_device *device))
{
	struct bytes input = noise(60 * BLOCK_BYTES, 9), output = {};
	int dac = dac_open();
	uint64_t scalar_blocks;
	pid_t writer;

	if (info_of(device).isa == SBDPD_ISA_SCALAR)
		SKIP(_exit(KSFT_SKIP), "this kernel has no SIMD in softirq");
	writer = spawn_writer(input, input.size);
	dac_read(dac, &output, 4 * DAC_BLOCK_BYTES);
	ASSERT_TRUE(stats_of(device).simd_blocks);
	scalar_blocks = stats_of(device).scalar_blocks;
	trouble(device);
	while (output.size < 40 * DAC_BLOCK_BYTES &&
	       stats_of(device).scalar_blocks == scalar_blocks)
		dac_read(dac, &output, DAC_BLOCK_BYTES);
	dac_read_to_end(dac, &output);
	expect_success(writer);
	ASSERT_TRUE(stats_of(device).scalar_blocks > scalar_blocks);
	check_same(output, expected(input));
}

static void choose_scalar(struct sbdpd_device *device)
{
	put_text(DEVICE_SYSFS "isa", "scalar");
	ASSERT_EQ(info_of(device).isa, SBDPD_ISA_SCALAR);
}

TEST_F(ready, the_path_can_change_in_mid_stream)
{
	stream_with_simd_trouble(self->device, choose_scalar);
}

/* On ARM and PREEMPT_RT a section holds softirq off, and since Linux 6.15 on x86 too. */
static void hold_fpu(struct sbdpd_device *device)
{
	struct utsname kernel;

	ASSERT_EQ(uname(&kernel), 0);
	if (info_of(device).isa == SBDPD_ISA_NEON || !access("/sys/kernel/realtime", F_OK) ||
	    strverscmp(kernel.release, "6.15") >= 0)
		SKIP(_exit(KSFT_SKIP), "softirq cannot interrupt an FPU section here");
	put_text(SIM_SYSFS "hold_fpu", "1000");
}

TEST_F(ready, softirq_inside_an_fpu_section_takes_the_scalar_path)
{
	stream_with_simd_trouble(self->device, hold_fpu);
}

TEST_F(ready, no_weights_pass_the_cap)
{
	struct sbdpd_coeffs coeffs = test_coeffs(1), none = {};
	struct bytes input = noise(4 * BLOCK_BYTES, 10), output, plain;
	struct sbdpd_plan plan = test_plan();
	double injection = 0, carriers = 0;

	coeffs.mask = 1;
	coeffs.cap = 32768 / 100;
	for (int term = 0; term < 3; term++)
		coeffs.band[0].weight[0][term] = (struct sbdpd_weight){ INT32_MAX, INT32_MIN };
	ASSERT_OK(SET(self->device, .coeffs = &coeffs));
	output = transmit(input, input.size);
	plain = expected_output(&plan, &none, input);
	check_same(output, expected_output(&plan, &coeffs, input));
	for (size_t i = 0; i < output.size / 2; i++) {
		double with = ((int16_t *)output.data)[i], without = ((int16_t *)plain.data)[i];

		injection += (with - without) * (with - without);
		carriers += without * without;
	}
	/* The square of a sum of two magnitudes is at most twice their power. */
	ASSERT_TRUE(injection > 0);
	ASSERT_DOUBLE_LE(injection, 2 * carriers / (100 * 100));
	ASSERT_TRUE(stats_of(self->device).caps);
}

TEST_F(ready, a_separate_dac_gets_its_sub_band)
{
	struct bytes input = noise(1500 * CARRIER_BYTES, 11), got[2] = {};
	struct sbdpd_plan plan = test_plan();
	pid_t writer;
	int dac;

	plan.separate = 0x7;
	ASSERT_EQ(SET(self->device, .plan = &plan), -EINVAL);
	ASSERT_CONTAINS(sbdpd_last_error(), "too few separate DACs");
	dac = two_dacs_open(self->device);
	writer = spawn_writer(input, input.size);
	while (two_dacs_read(dac, got))
		continue;
	expect_success(writer);
	bytes_append(&input, NULL, got[0].size / (RATIO * PAIR_BYTES) * CARRIER_BYTES - input.size);
	two_dacs_check(got, input);
}

TEST_HARNESS_MAIN
