// SPDX-License-Identifier: GPL-2.0-only
/* Updates, the pilot, the tap and events, through the library. */
#include <sys/mman.h>

#include <sbdpd/predistorter.h>

#include "setup.h"

static struct sbdpd_coeffs coeffs_of(struct sbdpd_device *device)
{
	struct sbdpd_coeffs coeffs;

	ASSERT_OK(sbdpd_device_get(device, NULL, &coeffs));
	return coeffs;
}

TEST_F(ready, an_update_acts_at_the_sample_that_it_reports)
{
	struct sbdpd_coeffs first = test_coeffs(1), second = test_coeffs(2);
	struct sbdpd_device_change change = { .coeffs = &second, .pilot = &test_pilot };
	struct bytes input = noise(7 * BLOCK_BYTES, 1), output = {}, wanted = {};
	struct sbdpd_device *device = self->device;
	struct sbdpd_tap *tap = tap_open(device, 8 * BLOCK_SAMPLES);
	struct sbdpd_plan plan = test_plan();
	struct sbdpd_predistorter *model = model_new(&plan, &first);
	int dac = dac_open(), fd = writer_open(4, 0);
	struct sbdpd_device_update update;

	write_all(fd, input.data, 3 * BLOCK_BYTES + 80);
	dac_read(dac, &output, 3 * DAC_BLOCK_BYTES);
	ASSERT_OK(sbdpd_device_set(device, &change, &update));
	ASSERT_TRUE(update.sample == 3 * BLOCK_SAMPLES && update.generation == 2 &&
		    update.streams == 1);
	write_all(fd, input.data + 3 * BLOCK_BYTES + 80, 4 * BLOCK_BYTES - 80);
	dac_read(dac, &output, 4 * DAC_BLOCK_BYTES);

	model_run(model, &plan, input.data, update.sample, &wanted);
	ASSERT_OK(sbdpd_predistorter_update(model, &second, &test_pilot, NULL));
	model_run(model, &plan, input.data + 3 * BLOCK_BYTES, 4 * BLOCK_SAMPLES, &wanted);
	check_same(output, wanted);

	for (size_t block = 0; block < 7; block++) {
		struct sbdpd_reference reference = tap_next(tap);

		ASSERT_EQ(reference.sample, block * BLOCK_SAMPLES);
		ASSERT_EQ(reference.samples, BLOCK_SAMPLES);
		ASSERT_EQ(reference.generation, block < 3 ? 1 : 2);
		ASSERT_EQ(reference.flags, block == 3 ? SBDPD_REFERENCE_FADE : 0);
		ASSERT_FALSE(memcmp(reference.carriers, input.data + block * BLOCK_BYTES,
				    BLOCK_BYTES));
	}
	ASSERT_EQ(info_of(device).sent_samples, 7 * BLOCK_SAMPLES);
}

TEST_F(ready, a_full_tap_shows_its_gap)
{
	struct sbdpd_device *device = self->device;
	struct sbdpd_tap *tap = tap_open(device, 4 * BLOCK_SAMPLES);
	struct sbdpd_reference reference;
	uint64_t next = 0;

	spawn_endless_writer();
	WAIT_UNTIL(stats_of(device).blocks > 64);
	while ((reference = tap_next(tap)).sample == next)
		next += reference.samples;
	ASSERT_TRUE(next >= 4 * BLOCK_SAMPLES && reference.sample > next);

	next = info_of(device).sent_samples;
	ASSERT_OK(sbdpd_tap_flush(tap));
	ASSERT_TRUE(tap_next(tap).sample >= next);
}

TEST_F(fresh, the_largest_profile_comes_back_whole)
{
	struct sbdpd_coeffs coeffs = { .mask = SBDPD_MASK_ALL, .peak = { 16, 65535 }, .cap = 9 };
	struct sbdpd_coeffs back;
	struct sbdpd_plan plan = narrow_plan(8);
	struct bytes input = noise(BLOCK_BYTES, 2);
	uint32_t state = 3;

	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		struct sbdpd_band_coeffs *c = &coeffs.band[band];

		c->order = SBDPD_MAX_ORDER;
		c->taps = SBDPD_MAX_TAPS;
		for (unsigned int i = 0; i < c->taps * sbdpd_terms(band, c->order); i++) {
			c->weight[i % 4][i / 4].re = (int32_t)(next_random(&state) << 8);
			c->weight[i % 4][i / 4].im = (int32_t)(next_random(&state) << 8);
		}
	}
	ASSERT_OK(SET(self->device, .plan = &plan, .coeffs = &coeffs));
	back = coeffs_of(self->device);
	ASSERT_FALSE(memcmp(&back, &coeffs, sizeof(coeffs)));
	check_same(transmit(input, input.size), expected_output(&plan, &coeffs, input));
}

TEST_F(fresh, a_refused_update_changes_nothing)
{
	struct sbdpd_coeffs before = test_coeffs(1), other = test_coeffs(2), after;
	struct sbdpd_plan plan = test_plan(), moved = test_plan();
	struct sbdpd_device *device = self->device;
	int fd;

	ASSERT_EQ(SET(device, .enable = 1), -ENODATA);
	make_ready(device);
	ASSERT_EQ(SET(device, .enable = 1 << SBDPD_IM11_UPPER), -EINVAL);
	ASSERT_CONTAINS(sbdpd_last_error(), "im11+");
	ASSERT_EQ(SET(device, .coeffs = &other, .block_samples = 130), -EINVAL);
	ASSERT_EQ(SET(device, .coeffs = &other, .block_samples = 32768), -EINVAL);
	ASSERT_EQ(SET(device, .coeffs = &other, .queue_blocks = 65), -EINVAL);

	fd = writer_open(4, 0);
	write_all(fd, "x", 1);
	moved.offset_hz[0] -= 1000;
	ASSERT_EQ(SET(device, .plan = &moved, .coeffs = &other), -EBUSY);
	ASSERT_CONTAINS(sbdpd_last_error(), "stop the writer");
	ASSERT_EQ(SET(device, .coeffs = &other, .queue_blocks = 4), -EBUSY);
	ASSERT_EQ(SET(device, .coeffs = &other, .block_samples = 512), -EBUSY);
	after = coeffs_of(device);
	ASSERT_TRUE(!memcmp(&after, &before, sizeof(after)) && info_of(device).generation == 1);

	ASSERT_OK(SET(device, .plan = &plan, .enable = 0xc, .disable = 0x5));
	ASSERT_EQ(info_of(device).mask, 0xa);
	writer_close(fd);
	ASSERT_OK(SET(device, .plan = &moved));
	ASSERT_TRUE(!info_of(device).mask && !coeffs_of(device).band[0].order);
}

TEST_F(ready, the_pilot_stops_with_its_owner)
{
	struct sbdpd_device *device = self->device;
	struct sbdpd_coeffs coeffs = test_coeffs(1);
	pid_t learner = spawn();

	if (!learner) {
		ASSERT_OK(SET(sbdpd_device_open(NULL), .pilot = &test_pilot));
		pause();
	}
	WAIT_UNTIL(info_of(device).pilot.amplitude);
	ASSERT_EQ(SET(device, .pilot = &test_pilot), -EBUSY);
	/* Neither another's update nor another's leaving touches it. */
	ASSERT_OK(SET(device, .coeffs = &coeffs));
	sbdpd_device_close(sbdpd_device_open(NULL));
	ASSERT_EQ(info_of(device).pilot.seed, test_pilot.seed);
	kill_child(learner);
	ASSERT_EQ(info_of(device).pilot.amplitude, 0);
	check_device_works();
}

/* What each generation did: new coefficients from a seed, or a change of mask. */
struct step {
	uint32_t seed;
	uint32_t enable;
	uint32_t disable;
};

#define MAX_STEPS 65536

struct race {
	_Atomic bool over;
	struct step steps[MAX_STEPS];
};

static _Noreturn void keep_updating(struct race *race, uint32_t state)
{
	struct sbdpd_device *device = sbdpd_device_open(NULL);
	struct sbdpd_plan plan = test_plan(), other = narrow_plan(4);
	struct sbdpd_device_update update = {};

	while (!race->over && update.generation < MAX_STEPS - 16) {
		struct step step = { next_random(&state) % 3, next_random(&state) & 0xf,
				     next_random(&state) & 0xf };
		struct sbdpd_coeffs coeffs = test_coeffs(step.seed);

		ASSERT_EQ(SET(device, .plan = &other), -EBUSY);
		ASSERT_OK(sbdpd_device_set(device, &(struct sbdpd_device_change){
			.plan = &plan,
			.coeffs = step.seed ? &coeffs : NULL,
			.enable = step.enable,
			.disable = step.disable,
		}, &update));
		race->steps[update.generation] = step;
	}
	_exit(0);
}

static void apply_step(struct sbdpd_coeffs *coeffs, struct step step)
{
	if (step.seed)
		*coeffs = test_coeffs(step.seed);
	coeffs->mask = (coeffs->mask | step.enable) & ~step.disable;
}

/* Makes @blocks again from the tap and the steps. Returns how many of them hold a fade. */
static int replay(const struct race *race, struct sbdpd_tap *tap, int blocks, struct bytes *output)
{
	struct sbdpd_coeffs coeffs = test_coeffs(1);
	struct sbdpd_plan plan = test_plan();
	struct sbdpd_predistorter *model = model_new(&plan, &coeffs);
	uint32_t generation = 1;
	int fades = 0;

	while (blocks--) {
		struct sbdpd_reference reference = tap_next(tap);

		if (generation != reference.generation) {
			while (generation < reference.generation)
				apply_step(&coeffs, race->steps[++generation]);
			ASSERT_OK(sbdpd_predistorter_update(model, &coeffs, NULL, NULL));
			fades++;
		}
		model_run(model, &plan, reference.carriers, reference.samples, output);
	}
	return fades;
}

TEST_F(ready, racing_updates_show_only_whole)
{
	struct race *race = mmap(NULL, sizeof(*race), PROT_READ | PROT_WRITE,
				 MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	int blocks = rounds(60, 600), dac;
	struct sbdpd_device *device = self->device;
	struct sbdpd_tap *tap = tap_open(device, blocks * BLOCK_SAMPLES);
	struct bytes output = {}, wanted = {};
	pid_t updaters[3];

	ASSERT_TRUE(race != MAP_FAILED);
	dac = dac_open();
	spawn_endless_writer();
	WAIT_UNTIL(info_of(device).stream == SBDPD_DEVICE_RUNNING);
	for (int i = 0; i < 3; i++) {
		updaters[i] = spawn();
		if (!updaters[i])
			keep_updating(race, i);
	}
	for (int block = 0; block < blocks; block++) {
		uint32_t generation = info_of(device).generation;

		dac_read(dac, &output, DAC_BLOCK_BYTES);
		WAIT_UNTIL(info_of(device).generation != generation);
	}
	race->over = true;
	for (int i = 0; i < 3; i++)
		expect_success(updaters[i]);
	ASSERT_DOUBLE_GE(replay(race, tap, blocks, &wanted), 5);
	check_same(output, wanted);
}

TEST_F(ready, plans_racing_the_start_of_a_stream)
{
	struct sbdpd_coeffs coeffs[2] = { test_coeffs(1), test_coeffs(2) };
	struct sbdpd_plan plans[2] = { test_plan(), narrow_plan(8) };
	struct bytes input = noise(2 * BLOCK_BYTES, 3), wanted[2];

	for (int i = 0; i < 2; i++)
		wanted[i] = expected_output(&plans[i], &coeffs[i], input);
	if (!spawn())
		for (int i = 0;; i = !i, usleep(1000))
			SET(self->device, .plan = &plans[i], .coeffs = &coeffs[i]);
	for (int round = rounds(10, 100); round--;) {
		struct bytes output = transmit(input, input.size);
		const struct bytes *match = &wanted[output.size == wanted[1].size];

		/* Setting the same weights again fades between equals, which can round a count. */
		ASSERT_EQ(output.size, match->size);
		for (size_t i = 0; i < output.size / 2; i++)
			ASSERT_DOUBLE_LE(abs(((int16_t *)output.data)[i] -
					     ((int16_t *)match->data)[i]), 4);
		free(output.data);
	}
}

static struct sbdpd_device_info expect_event(struct sbdpd_monitor *monitor, int event)
{
	struct sbdpd_device_info info;

	ASSERT_EQ(sbdpd_monitor_next(monitor, &info, PATIENCE_MS), event);
	ASSERT_STREQ(info.name, "sbdpd0");
	return info;
}

TEST_F(ready, events_come_in_order)
{
	struct sbdpd_monitor *monitor = sbdpd_monitor_open();
	struct sbdpd_device_info info;

	ASSERT_NE(NULL, monitor);
	ASSERT_EQ(sbdpd_monitor_next(monitor, &info, 0), -ETIMEDOUT);
	ASSERT_OK(SET(self->device, .disable = 1));
	ASSERT_EQ(expect_event(monitor, SBDPD_MONITOR_UPDATED).mask, 2);
	transmit(noise(BLOCK_BYTES, 4), BLOCK_BYTES);
	ASSERT_EQ(expect_event(monitor, SBDPD_MONITOR_STARTED).stream, SBDPD_DEVICE_RUNNING);
	ASSERT_EQ(expect_event(monitor, SBDPD_MONITOR_STOPPED).stream, SBDPD_DEVICE_IDLE);
	fresh_device("");
	expect_event(monitor, SBDPD_MONITOR_REMOVED);
	ASSERT_EQ(expect_event(monitor, SBDPD_MONITOR_ADDED).generation, 0);
}

TEST_F(ready, a_listener_that_falls_behind_is_told)
{
	struct sbdpd_monitor *monitor = sbdpd_monitor_open();
	struct sbdpd_device_info info;

	for (int i = 0; i < 500; i++)
		ASSERT_OK(SET(self->device, .disable = 1));
	ASSERT_EQ(sbdpd_monitor_next(monitor, &info, 0), -ENOBUFS);
	while (sbdpd_monitor_next(monitor, &info, 0) != -ETIMEDOUT)
		continue;
	ASSERT_OK(SET(self->device, .enable = 1));
	ASSERT_EQ(expect_event(monitor, SBDPD_MONITOR_UPDATED).generation, 502);
}

TEST_F(fresh, the_kernel_times_its_engine)
{
	struct sbdpd_coeffs coeffs = test_coeffs(1);
	struct sbdpd_plan plan = test_plan();
	struct sbdpd_kernel_speed speed;

	for (plan.input = 0; plan.input < 2; plan.input++, plan.separate = 1) {
		ASSERT_OK(sbdpd_kernel_time(&plan, &coeffs, 20, &speed));
		ASSERT_TRUE(speed.dac_samples && speed.engine_ns >= 20000000);
		ASSERT_EQ(speed.isa, info_of(self->device).isa);
	}
	plan = test_plan();
	ASSERT_EQ(sbdpd_kernel_time(&plan, &coeffs, 0, &speed), -EINVAL);
}

TEST_F(ready, an_unprivileged_user_only_reads)
{
	struct sbdpd_coeffs coeffs = test_coeffs(2);
	struct sbdpd_plan plan = test_plan();
	struct sbdpd_kernel_speed speed;
	struct sbdpd_device *device;

	drop_privileges();
	device = sbdpd_device_open("0");
	ASSERT_TRUE(device && sbdpd_monitor_open());
	ASSERT_EQ(SET(device, .coeffs = &coeffs), -EPERM);
	ASSERT_CONTAINS(sbdpd_last_error(), "CAP_NET_ADMIN");
	ASSERT_EQ(SET(device, .pilot = &test_pilot), -EPERM);
	ASSERT_EQ(sbdpd_kernel_time(&plan, &coeffs, 1, &speed), -EPERM);
	ASSERT_EQ(sbdpd_device_wait_on_underrun(device, false), -EACCES);
	ASSERT_TRUE(!sbdpd_tap_open(device, 1) && errno == EACCES);
	ASSERT_ERRNO(open(DEVICE_SYSFS "isa", O_WRONLY), EACCES);
	ASSERT_ERRNO(open(iio_file("buffer/enable"), O_WRONLY), EACCES);
	ASSERT_ERRNO(open(iio_file("loop_samples"), O_WRONLY), EACCES);
	ASSERT_ERRNO(open("/dev/iio:device0", O_RDONLY), EACCES);
	ASSERT_ERRNO(open("/dev/iio:device1", O_WRONLY), EACCES);
	ASSERT_ERRNO(open("/dev/sbdpd-sim0", O_RDONLY), EACCES);
	ASSERT_TRUE(stats_of(device).updates == 1 && info_of(device).mask == 0x3);
}

TEST_HARNESS_MAIN
