// SPDX-License-Identifier: GPL-2.0-only
/* Loop mode sends what an endless stream of the same waveform would, without the engine. */
#include <sbdpd/predistorter.h>

#include "setup.h"

/*
 * A lap restarts its oscillators, where a stream's carry on with their rounded steps. A jump
 * of phase or a missing fade would be hundreds of counts.
 */
#define TOLERANCE 12

static void model_repeat(struct sbdpd_predistorter *model, const struct sbdpd_plan *plan,
			 struct bytes waveform, size_t samples, size_t until, struct bytes *output)
{
	while (output->size < until * RATIO * PAIR_BYTES)
		model_run(model, plan, waveform.data, samples, output);
}

FIXTURE(loop) {
	struct test_folder folder;
	struct sbdpd_device *device;
};

FIXTURE_VARIANT(loop) {
	uint32_t input;
	size_t samples;
	size_t lap_samples;
};

FIXTURE_VARIANT_ADD(loop, one_waveform_a_lap) {
	.input = SBDPD_INPUT_CARRIERS,
	.samples = 1500,
	.lap_samples = 1500,
};

FIXTURE_VARIANT_ADD(loop, repeated_until_the_offsets_fit) {
	/* The first offset is 1.25 cycles a sample. */
	.input = SBDPD_INPUT_CARRIERS,
	.samples = 501,
	.lap_samples = 2004,
};

FIXTURE_VARIANT_ADD(loop, repeated_to_fill_a_block) {
	.input = SBDPD_INPUT_CARRIERS,
	.samples = 12,
	.lap_samples = 1032,
};

FIXTURE_VARIANT_ADD(loop, composite_input) {
	.input = SBDPD_INPUT_COMPOSITE,
	.samples = 1200,
	.lap_samples = 1200,
};

FIXTURE_SETUP(loop)
{
	self->device = device_test_begin(_metadata, &self->folder);
	make_ready(self->device);
}

FIXTURE_TEARDOWN_PARENT(loop)
{
	test_end(_metadata, &self->folder);
}

TEST_F(loop, the_seam_does_not_show)
{
	size_t samples = variant->samples, lap_samples = variant->lap_samples;
	uint32_t input = variant->input;
	size_t written = input == SBDPD_INPUT_COMPOSITE ? samples * RATIO : samples;
	struct bytes waveform = noise(written * (input ? PAIR_BYTES : CARRIER_BYTES), 1);
	struct sbdpd_device *device = self->device;
	struct sbdpd_tap *tap = tap_open(device, 4 * lap_samples);
	struct sbdpd_coeffs coeffs = test_coeffs(1);
	struct bytes output = {}, wanted = {};
	struct sbdpd_plan plan = test_plan();
	struct sbdpd_device_stats loaded;
	int dac = dac_open(), fd;

	plan.input = input;
	ASSERT_OK(SET(device, .plan = &plan, .coeffs = &coeffs, .block_samples = 1024));
	fd = loop_open(written);
	write_all(fd, waveform.data, 7);
	write_all(fd, waveform.data + 7, waveform.size - 7);
	ASSERT_ERRNO(write(fd, "x", 1), ENOSPC);
	loaded = stats_of(device);
	ASSERT_EQ(info_of(device).stream, SBDPD_DEVICE_LOOPING);

	model_repeat(model_new(&plan, &coeffs), &plan, waveform, samples, 3 * lap_samples, &wanted);
	dac_read(dac, &output, wanted.size);
	/* The first lap differs: the stream starts from silence, and the loop from its own end. */
	check_close(output, wanted, wanted.size / 3, TOLERANCE);
	ASSERT_FALSE(memcmp(output.data, output.data + output.size / 3, output.size / 3));
	ASSERT_EQ(stats_of(device).engine_ns, loaded.engine_ns);
	ASSERT_EQ(loaded.samples_in, written);

	for (uint64_t sample = 0; sample < 3 * lap_samples;) {
		struct sbdpd_reference reference = tap_next(tap);

		ASSERT_TRUE(reference.sample == sample && reference.flags == SBDPD_REFERENCE_LOOP);
		ASSERT_EQ(reference.engine_sample, sample % lap_samples);
		sample += reference.samples;
	}
	close(dac);
	writer_close(fd);
	ASSERT_STREQ(get_text(iio_file("loop_samples")), "0");
}

TEST_F(ready, an_update_fades_in_at_a_seam)
{
	struct bytes waveform = noise(1000 * CARRIER_BYTES, 2), output = {}, wanted = {};
	struct sbdpd_coeffs coeffs = test_coeffs(1);
	struct sbdpd_plan plan = test_plan();
	struct sbdpd_predistorter *model = model_new(&plan, &coeffs);
	int dac = dac_open(), fd = loop_open(1000);
	struct sbdpd_device_update update = {};

	write_all(fd, waveform.data, waveform.size);
	dac_read(dac, &output, DAC_BLOCK_BYTES);
	for (uint32_t seed = 2; seed < 6; seed++) {
		coeffs = test_coeffs(seed);
		coeffs.band[0].weight[0][0].re = seed & 1 ? 400000 : -400000;
		ASSERT_OK(sbdpd_device_set(self->device,
					   &(struct sbdpd_device_change){ .coeffs = &coeffs },
					   &update));
		ASSERT_EQ(update.sample % 1000, 0);
		model_repeat(model, &plan, waveform, 1000, update.sample, &wanted);
		ASSERT_OK(sbdpd_predistorter_update(model, &coeffs, NULL, NULL));
		model_repeat(model, &plan, waveform, 1000, update.sample + 1000, &wanted);
		dac_read(dac, &output, wanted.size - output.size);
	}
	check_close(output, wanted, 1000 * RATIO * PAIR_BYTES, TOLERANCE);
}

TEST_F(ready, an_impossible_loop_is_refused)
{
	struct sbdpd_device *device = self->device;
	struct sbdpd_plan plan = test_plan();
	int fd = loop_open(UINT32_MAX);

	ASSERT_ERRNO(write(fd, "x", 1), EFBIG);
	writer_close(fd);
	plan.offset_hz[0]++;
	ASSERT_OK(SET(device, .plan = &plan));
	fd = loop_open(1000);
	ASSERT_ERRNO(write(fd, "x", 1), EFBIG);
	writer_close(fd);
	plan.input = SBDPD_INPUT_COMPOSITE;
	ASSERT_OK(SET(device, .plan = &plan));
	fd = loop_open(RATIO + 1);
	ASSERT_ERRNO(write(fd, "x", 1), EINVAL);
	ASSERT_EQ(info_of(device).streams, 0);
}

TEST_F(ready, a_loop_ends_with_its_file)
{
	struct bytes waveform = noise(BLOCK_BYTES, 3);

	/* Half loaded, then playing. */
	for (size_t size = waveform.size / 2; size <= waveform.size; size *= 2) {
		int fd = loop_open(BLOCK_SAMPLES);

		write_all(fd, waveform.data, size);
		close(fd);
		WAIT_UNTIL(info_of(self->device).stream == SBDPD_DEVICE_IDLE);
	}
	check_device_works();
}

/* With no reader and no engine, the simulated DMA gets through billions of samples a second. */
TEST_F(reloaded, counters_and_phase_past_32_bits)
{
	struct sbdpd_device *device = fresh_device("segment=1048576");
	struct bytes waveform = noise(BLOCK_BYTES, 4), early = {}, late = {};
	struct sbdpd_plan plan = narrow_plan(1);
	uint64_t last = 0;
	int dac = dac_open(), fd;

	ASSERT_OK(SET(device, .plan = &plan, .block_samples = 262144, .queue_blocks = 64));
	fd = loop_open(BLOCK_SAMPLES);
	write_all(fd, waveform.data, waveform.size);
	dac_read(dac, &early, 262144 * PAIR_BYTES);
	close(dac);
	while (last < (1ULL << 32) + (1 << 26)) {
		uint64_t now = strtoull(get_text(DEVICE_SYSFS "statistics/samples_out"), NULL, 10);

		ASSERT_TRUE(now >= last && !(now % 262144));
		last = now;
	}
	ASSERT_TRUE(info_of(device).sent_samples >= last);
	dac_read(dac_open(), &late, early.size);
	check_same(late, early);
}

TEST_HARNESS_MAIN
