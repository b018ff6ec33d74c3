// SPDX-License-Identifier: GPL-2.0-only
/* A program's own signal handlers make no call fail, and can cancel a radio. */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/wait.h>

#include <sbdpd/error.h>
#include <sbdpd/plan.h>
#include <sbdpd/radio.h>
#include <sbdpd/samples.h>
#include <sbdpd/temporary.h>

#include "io/output.h"
#include "setup.h"

#define SAMPLES	1024

static struct sbdpd_radio *radio;

static void reap_all(int number)
{
	int saved = errno;

	while (waitpid(-1, NULL, WNOHANG) > 0)
		continue;
	errno = saved;
}

static void cancel(int number)
{
	sbdpd_radio_cancel(radio);
}

static void handle(int number, void (*handler)(int))
{
	ASSERT_EQ(sigaction(number, &(struct sigaction){ .sa_handler = handler }, NULL), 0);
}

static void tick_every(long microseconds)
{
	struct itimerval timer = { { 0, microseconds }, { 0, microseconds } };

	handle(SIGALRM, reap_all);
	handle(SIGCHLD, reap_all);
	ASSERT_EQ(setitimer(ITIMER_REAL, &timer, NULL), 0);
}

static void open_rig(const char *command)
{
	static const int16_t input[4 * SAMPLES];
	struct sbdpd_plan plan = { .dac_rate_hz = 7680000, .carrier_rate_hz = 480000,
		.offset_hz = { 750000, -750000 }, .width_hz = { 270000, 270000 } };

	radio = sbdpd_radio_new_rig(&plan, input, SAMPLES, command, 0);
	ASSERT_TRUE(radio);
}

static int capture(void)
{
	struct sbdpd_capture_request request = { .width_hz = 6e6, .duration_s = 1e-3 };
	struct sbdpd_capture taken;

	return sbdpd_radio_capture(radio, &request, &taken);
}

TEST_F(unit, a_rig_runs_under_handlers_that_reap_every_child)
{
	open_rig("sh -c 'sleep 0.1; cp \"$0\" \"$1\"; cp \"${0%meta}data\" \"${1%meta}data\"'");
	tick_every(1000);
	ASSERT_EQ(capture(), 0);
	tick_every(0);
	handle(SIGCHLD, SIG_IGN);
	ASSERT_EQ(capture(), 0);
	sbdpd_radio_free(radio);
}

TEST_F(unit, a_cancelled_radio_takes_coefficients_but_no_pilot)
{
	struct sbdpd_pilot pilot = { .amplitude = 100, .seed = 1 };
	struct sbdpd_coeffs coeffs = { .peak = { 10000, 10000 } };
	char command[64];

	snprintf(command, sizeof(command), "sh -c 'kill -s USR1 %d; sleep 20'", (int)getpid());
	open_rig(command);
	handle(SIGUSR1, cancel);
	ASSERT_EQ(sbdpd_radio_set(radio, &coeffs, &pilot), 0);
	ASSERT_EQ(capture(), -ECANCELED);
	ASSERT_EQ(capture(), -ECANCELED);
	ASSERT_EQ(sbdpd_radio_set(radio, &coeffs, &pilot), -ECANCELED);
	ASSERT_EQ(sbdpd_radio_set(radio, &coeffs, NULL), 0);
	sbdpd_radio_free(radio);
}

TEST_F(unit, a_slow_pipe_is_read_and_written_whole)
{
	struct sbdpd_read_options options = { .rate_hz = 1e6 };
	struct sbdpd_output *output;
	struct sbdpd_signal signal;

	ASSERT_EQ(mkfifo("slow.cs16", 0600), 0);
	if (!fork()) {
		execlp("sh", "sh", "-c",
		       "sleep 0.1; for i in 1 2; do head -c 400 /dev/zero; sleep 0.1; done >$0; sleep 0.1; cat $0",
		       "slow.cs16", NULL);
		_exit(1);
	}
	tick_every(1000);
	ASSERT_EQ(sbdpd_signal_load(&signal, "slow.cs16", &options), 0);
	ASSERT_EQ(signal.count, 200);
	free(signal.samples);
	output = sbdpd_output_open("slow.cs16");
	ASSERT_TRUE(output);
	sbdpd_output_free(output);
	tick_every(0);
}

TEST_F(unit, drafts_and_folders_can_be_removed_at_once)
{
	struct sbdpd_output *output;

	ASSERT_EQ(mkdir("scratch", 0700), 0);
	setenv("TMPDIR", "scratch", 1);
	open_rig("true");
	output = sbdpd_output_open("scratch/out");
	ASSERT_TRUE(output);
	ASSERT_EQ(sbdpd_output_prepare(output, false), 0);
	ASSERT_EQ(rmdir("scratch"), -1);
	sbdpd_remove_temporary_files();
	ASSERT_EQ(rmdir("scratch"), 0);
	sbdpd_output_free(output);
	sbdpd_radio_free(radio);
}

TEST_HARNESS_MAIN
