// SPDX-License-Identifier: GPL-2.0-only
/* A radio never undoes another program's update, and a program's own signals are no error. */
#include <signal.h>
#include <sys/time.h>

#include <sbdpd/receiver.h>

#include "setup.h"

struct bench {
	struct sbdpd_device *operator;
	struct sbdpd_receiver *receiver;
	struct sbdpd_radio *radio;
	struct sbdpd_coeffs coeffs;
};

static struct bench open_bench(struct sbdpd_device *device)
{
	struct bench bench = { .operator = sbdpd_device_open(NULL),
			       .receiver = sbdpd_receiver_open(device, NULL) };

	ASSERT_TRUE(bench.operator && bench.receiver);
	bench.radio = sbdpd_radio_new_device(device, bench.receiver);
	ASSERT_TRUE(bench.radio);
	ASSERT_OK(sbdpd_radio_get(bench.radio, &bench.coeffs));
	return bench;
}

static void close_bench(struct bench *bench)
{
	sbdpd_radio_free(bench->radio);
	sbdpd_receiver_close(bench->receiver);
	sbdpd_device_close(bench->operator);
}

static struct sbdpd_device_info state_of(struct sbdpd_device *device)
{
	struct sbdpd_device_info info;

	ASSERT_OK(sbdpd_device_get(device, &info, NULL));
	return info;
}

static int capture(struct bench *bench)
{
	struct sbdpd_capture_request request = { .width_hz = 1e5, .duration_s = 1e-3 };
	struct sbdpd_capture taken;

	return sbdpd_radio_capture(bench->radio, &request, &taken);
}

TEST_F(ready, an_update_can_depend_on_the_generation)
{
	struct sbdpd_device_change change = { .disable = SBDPD_MASK_ALL };
	uint32_t generation = state_of(self->device).generation;

	ASSERT_EQ(sbdpd_device_set_if(self->device, &change, generation - 1, NULL), -EAGAIN);
	ASSERT_EQ(state_of(self->device).generation, generation);
	ASSERT_OK(sbdpd_device_set_if(self->device, &change, generation, NULL));
	ASSERT_EQ(state_of(self->device).mask, 0);
}

TEST_F(ready, the_operator_wins_until_the_radio_has_read_again)
{
	struct bench bench = open_bench(self->device);

	ASSERT_OK(sbdpd_radio_set(bench.radio, &bench.coeffs, &test_pilot));
	ASSERT_OK(SET(bench.operator, .disable = SBDPD_MASK_ALL));
	ASSERT_EQ(capture(&bench), -EAGAIN);
	ASSERT_CONTAINS(sbdpd_last_error(), "another program");
	ASSERT_EQ(state_of(self->device).pilot.amplitude, 0);
	ASSERT_EQ(sbdpd_radio_set(bench.radio, &bench.coeffs, NULL), -EAGAIN);
	ASSERT_EQ(state_of(self->device).mask, 0);

	ASSERT_OK(sbdpd_radio_get(bench.radio, &bench.coeffs));
	ASSERT_EQ(bench.coeffs.mask, 0);
	ASSERT_OK(sbdpd_radio_set(bench.radio, &bench.coeffs, &test_pilot));
	/* A learner has its sub-bands off at first, and would turn them on again. */
	ASSERT_OK(SET(bench.operator, .disable = SBDPD_MASK_ALL));
	ASSERT_EQ(sbdpd_radio_set(bench.radio, &bench.coeffs, NULL), -EAGAIN);
	close_bench(&bench);
}

TEST_F(ready, neither_a_measurement_nor_our_own_update_counts)
{
	struct bench bench = open_bench(self->device);

	ASSERT_OK(SET(bench.operator, .pilot = &test_pilot));
	ASSERT_OK(SET(bench.operator, .pilot = &(struct sbdpd_pilot){}));
	ASSERT_OK(sbdpd_radio_set(bench.radio, &bench.coeffs, &test_pilot));
	ASSERT_OK(SET(self->device, .disable = SBDPD_MASK_ALL));
	ASSERT_OK(sbdpd_radio_set(bench.radio, &bench.coeffs, NULL));
	close_bench(&bench);
}

static void do_nothing(int number)
{
}

TEST_F(ready, a_timer_ends_no_wait)
{
	struct itimerval timer = { { 0, 20000 }, { 0, 20000 } };
	struct bench bench = open_bench(self->device);
	struct sbdpd_plan plan = test_plan();
	struct sbdpd_kernel_speed speed;

	ASSERT_EQ(sigaction(SIGALRM, &(struct sigaction){ .sa_handler = do_nothing }, NULL), 0);
	ASSERT_EQ(setitimer(ITIMER_REAL, &timer, NULL), 0);
	ASSERT_OK(capture(&bench));
	ASSERT_OK(sbdpd_kernel_time(&plan, &bench.coeffs, 250, &speed));
	ASSERT_EQ(setitimer(ITIMER_REAL, &(struct itimerval){}, NULL), 0);
	ASSERT_GE(speed.engine_ns, 250000000);
	close_bench(&bench);
}

TEST_HARNESS_MAIN
