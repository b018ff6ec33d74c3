// SPDX-License-Identifier: GPL-2.0-only
/* Writes as programs make them: under signals, in bursts, and with a rate of their own. */
#include <sys/klog.h>

#include <sbdpd/sender.h>

#include "setup.h"

#define KLOG_READ_ALL 3

static struct bytes expected(struct bytes input)
{
	struct sbdpd_coeffs coeffs = test_coeffs(1);
	struct sbdpd_plan plan = test_plan();

	return expected_output(&plan, &coeffs, input);
}

static void ignore(int number)
{
}

/* As POSIX allows: it goes on after a short count, and repeats a write that gave EINTR. */
static pid_t spawn_interrupted_writer(struct bytes input, size_t piece, int signal_flags)
{
	struct sigaction action = { .sa_handler = ignore, .sa_flags = signal_flags };
	pid_t child;
	int fd;

	ASSERT_FALSE(sigaction(SIGUSR1, &action, NULL));
	child = spawn();
	if (child)
		return child;
	fd = writer_open(4, 0);
	for (size_t done = 0; done < input.size;) {
		size_t left = input.size - done;
		ssize_t written = write(fd, input.data + done, left < piece ? left : piece);

		ASSERT_TRUE(written > 0 || errno == EINTR);
		done += written > 0 ? written : 0;
	}
	_exit(0);
}

static void check_signal_changes_nothing(int number, int signal_flags)
{
	struct bytes input = noise(40 * BLOCK_BYTES, 1), output = {};
	int dac = dac_open();
	pid_t writer = spawn_interrupted_writer(input, 5 * BLOCK_BYTES + 24, signal_flags);

	for (int i = 0; i < 12; i++) {
		dac_read(dac, &output, DAC_BLOCK_BYTES);
		WAIT_UNTIL(process_state(writer) != 'R');
		ASSERT_FALSE(kill(writer, number));
		WAIT_UNTIL(process_state(writer) != 'R');
		ASSERT_FALSE(kill(writer, SIGCONT));
	}
	dac_read_to_end(dac, &output);
	expect_success(writer);
	check_same(output, expected(input));
}

TEST_F(ready, a_stopped_writer_repeats_nothing)
{
	check_signal_changes_nothing(SIGSTOP, 0);
}

TEST_F(ready, a_restarted_write_repeats_nothing)
{
	check_signal_changes_nothing(SIGUSR1, SA_RESTART);
}

TEST_F(ready, a_write_that_gives_eintr_has_taken_nothing)
{
	check_signal_changes_nothing(SIGUSR1, 0);
}

/* Larger than the ring will grow, so that the driver itself waits. */
TEST_F(fresh, a_huge_write_outlasts_a_signal_but_not_a_kill)
{
	struct sbdpd_plan plan = narrow_plan(1);
	struct bytes input = {}, output = {};
	int dac = dac_open();
	pid_t writer;

	bytes_append(&input, NULL, 9 << 20);
	ASSERT_OK(SET(self->device, .plan = &plan));
	writer = spawn_interrupted_writer(input, input.size, 0);
	dac_read(dac, &output, PAIR_BYTES);
	WAIT_UNTIL(process_state(writer) != 'R');
	ASSERT_FALSE(kill(writer, SIGUSR1));
	dac_read_to_end(dac, &output);
	expect_success(writer);
	ASSERT_EQ(stats_of(self->device).samples_in, input.size / CARRIER_BYTES);

	writer = spawn_interrupted_writer(input, input.size, 0);
	dac_read(dac, &output, PAIR_BYTES);
	kill_child(writer);
}

/* Kernels before 6.1.24 report every write as whole, so it must be. */
TEST_F(ready, a_write_that_does_not_block_is_taken_whole_or_not_at_all)
{
	struct bytes input = noise(50 * BLOCK_BYTES, 2), output = {};
	int dac = dac_open(), fd = writer_open(4, O_NONBLOCK);

	/* The second makes the ring grow with something in it. */
	write_all(fd, input.data, 100);
	write_all(fd, input.data + 100, input.size - 100);
	ASSERT_ERRNO(write(fd, input.data, input.size), EAGAIN);
	close(fd);
	dac_read_to_end(dac, &output);
	check_same(output, expected(input));
}

/* Reads the tap until @burst has come whole, with only silence before it. */
static void expect_burst(struct sbdpd_tap *tap, struct bytes burst)
{
	struct sbdpd_reference reference;
	int blocks = 0;

	do {
		reference = tap_next(tap);
		ASSERT_LT(blocks++, 20000);
	} while (!reference.carriers[0]);
	ASSERT_FALSE(memcmp(reference.carriers, burst.data, burst.size));
}

TEST_F(ready, short_bursts_go_out_while_the_writer_stays)
{
	struct sbdpd_tap *tap = tap_open(self->device, 1024 * BLOCK_SAMPLES);
	int fd = writer_open(4, 0);

	ASSERT_OK(sbdpd_device_wait_on_underrun(self->device, false));
	/* Before the DMA has started, and then amid silence. */
	for (uint32_t seed = 1; seed <= 3; seed++) {
		struct bytes burst = noise(100 * CARRIER_BYTES, seed);

		*(int16_t *)burst.data = 1000;
		write_all(fd, burst.data, burst.size);
		expect_burst(tap, burst);
	}
	ASSERT_EQ(stats_of(self->device).samples_in, 300);
}

TEST_F(ready, a_composite_burst_goes_out_to_its_last_sample)
{
	struct sbdpd_plan plan = test_plan();
	int fd;

	plan.input = SBDPD_INPUT_COMPOSITE;
	ASSERT_OK(SET(self->device, .plan = &plan));
	ASSERT_OK(sbdpd_device_wait_on_underrun(self->device, false));
	fd = writer_open(2, 0);
	write_all(fd, noise((RATIO + 3) * PAIR_BYTES, 3).data, (RATIO + 3) * PAIR_BYTES);
	WAIT_UNTIL(stats_of(self->device).samples_out);
	ASSERT_EQ(stats_of(self->device).samples_in, RATIO + 3);
}

TEST_F(ready, a_burst_that_is_ended_goes_out_with_its_tail)
{
	struct sbdpd_sender *sender = sbdpd_sender_open(self->device);
	struct bytes burst = noise(100 * CARRIER_BYTES, 4);
	int dac = dac_open();

	ASSERT_NE(NULL, sender);
	ASSERT_OK(sbdpd_sender_end_burst(sender));
	for (int i = 0; i < 2; i++) {
		pid_t writer = spawn();
		struct bytes output = {};

		if (!writer) {
			ASSERT_EQ(sbdpd_sender_write(sender, (int16_t *)burst.data, 100), 100);
			_exit(sbdpd_sender_end_burst(sender) ? 1 : 0);
		}
		dac_read_to_end(dac, &output);
		expect_success(writer);
		check_same(output, expected(burst));
	}
	ASSERT_STREQ(get_text(iio_file("buffer/enable")), "1");
}

TEST_F(ready, the_end_of_a_burst_reports_a_failure)
{
	struct sbdpd_sender *sender = sbdpd_sender_open(self->device);
	const int16_t silence[4] = {};

	ASSERT_NE(NULL, sender);
	put_text(SIM_SYSFS "fail_transfer", "1");
	ASSERT_EQ(sbdpd_sender_write(sender, silence, 1), 1);
	ASSERT_EQ(sbdpd_sender_end_burst(sender), -EIO);
}

static const char *kernel_log(void)
{
	static char text[1 << 16];
	int size = klogctl(KLOG_READ_ALL, text, sizeof(text) - 1);

	ASSERT_GE(size, 0);
	text[size] = '\0';
	return text;
}

TEST_F(ready, a_rate_may_have_a_fraction)
{
	static const char *const taken[] = { "1920000", "1920000.0", "1920000.000\n", "1920000." };
	static const char *const refused[] = { "1920001.0", "1920000.0e1", ".0", "1920000.0.0", "x",
					       "4296887296.0", "100000000000000000000.0" };
	int fd = open(iio_file("out_voltage_sampling_frequency"), O_WRONLY);

	for (size_t i = 0; i < ARRAY_SIZE(taken); i++)
		write_all(fd, taken[i], strlen(taken[i]));
	for (size_t i = 0; i < ARRAY_SIZE(refused); i++) {
		ASSERT_ERRNO(write(fd, refused[i], strlen(refused[i])), EINVAL);
	}
	ASSERT_CONTAINS(kernel_log(), "sbdpd0: the plan takes only 1920000 samples a second");
}

TEST_F(ready, four_channels_under_a_composite_plan_are_logged)
{
	struct sbdpd_plan plan = test_plan();

	plan.input = SBDPD_INPUT_COMPOSITE;
	ASSERT_OK(SET(self->device, .plan = &plan));
	put_text("/dev/kmsg", "four channels follow\n");
	writer_open(4, 0);
	ASSERT_CONTAINS(strstr(kernel_log(), "four channels follow"),
			"a composite plan takes two channels");
}

TEST_HARNESS_MAIN
