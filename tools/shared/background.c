// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "shared/background.h"

static bool background;
static int ready_fd = -1;

const struct cli_option cli_background_options[] = {
	CLI_FLAG("background", &background, "once it is running, print its process id and return"),
	CLI_END
};

static int await_child(pid_t child, int fd)
{
	ssize_t got;
	int status;
	char byte;

	cli_catch_signals();
	/* Nobody has been told the child's id yet, so a signal is passed on. */
	while ((got = read(fd, &byte, 1)) < 0 && errno == EINTR)
		kill(child, SIGTERM);
	if (got == 1) {
		printf("%d\n", (int)child);
		return CLI_OK;
	}
	if (TEMP_FAILURE_RETRY(waitpid(child, &status, 0)) == child && WIFEXITED(status))
		return WEXITSTATUS(status);
	return cli_fail("the background process was killed as it started");
}

int cli_background_run(int (*work)(void))
{
	int ends[2];
	pid_t child;

	if (!background)
		return work();
	child = pipe2(ends, O_CLOEXEC) ? -1 : fork();
	if (child < 0)
		return cli_fail("cannot start a background process: %m");
	close(ends[child ? 1 : 0]);
	if (child)
		return await_child(child, ends[0]);
	ready_fd = ends[1];
	return work();
}

void cli_background_ready(void)
{
	if (ready_fd < 0)
		return;
	/* A shell that reads the process id waits until nobody holds standard output. */
	if (!freopen("/dev/null", "w", stdout) || setsid() < 0 || write(ready_fd, "", 1) < 0)
		cli_warn("cannot go into the background: %m");
	close(ready_fd);
	ready_fd = -1;
	cli_quiet = true;
}
