// SPDX-License-Identifier: LGPL-2.1-or-later
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "radio/keeper.h"

#define TICK_MS		20
#define GRACE_TICKS	25
/* Another user's process, as under sudo, cannot be killed. */
#define LAST_TICK	40
#define MAX_DEPTH	256

static int spawn(pid_t *child, char *const words[], const sigset_t *mask)
{
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;

	return posix_spawn_file_actions_init(&actions) ?:
	       posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0) ?:
	       posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO) ?:
	       posix_spawnattr_init(&attributes) ?:
	       posix_spawnattr_setsigmask(&attributes, mask) ?:
	       posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK) ?:
	       posix_spawnp(child, words[0], &actions, &attributes, words, environ);
}

static pid_t parent_of(pid_t pid)
{
	char path[32], text[128] = "";
	const char *name_end;
	ssize_t got;
	int fd;

	snprintf(path, sizeof(path), "/proc/%d/stat", (int)pid);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return 0;
	got = read(fd, text, sizeof(text) - 1);
	close(fd);
	/* "PID (NAME) STATE PARENT ..." */
	name_end = got > 0 ? strrchr(text, ')') : NULL;
	return name_end && strlen(name_end) > 4 ? (pid_t)strtol(name_end + 4, NULL, 10) : 0;
}

static bool is_descendant(pid_t pid)
{
	for (unsigned int depth = 0; pid > 1 && depth < MAX_DEPTH; depth++) {
		pid = parent_of(pid);
		if (pid == getpid())
			return true;
	}
	return false;
}

/* The /proc of another PID namespace would name the wrong processes. */
static DIR *open_processes(void)
{
	char self[16] = "";

	if (readlink("/proc/self", self, sizeof(self) - 1) < 0 ||
	    strtol(self, NULL, 10) != getpid())
		return NULL;
	return opendir("/proc");
}

/* @command is 0 once it has been reaped. */
static void signal_descendants(pid_t command, int number)
{
	DIR *processes = open_processes();
	const struct dirent *entry;

	if (!processes) {
		if (command)
			kill(command, number);
		return;
	}
	while ((entry = readdir(processes))) {
		pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);

		if (is_descendant(pid))
			kill(pid, number);
	}
	closedir(processes);
}

/* Reports the command's end on @fd. Returns whether any child is left. */
static bool reap(pid_t *command, int fd)
{
	struct sbdpd_ending ending = { 0 };
	pid_t pid;

	while ((pid = waitpid(-1, &ending.status, WNOHANG)) > 0) {
		if (pid != *command)
			continue;
		*command = 0;
		send(fd, &ending, sizeof(ending), MSG_NOSIGNAL);
	}
	return !pid;
}

static void end_descendants(pid_t command, int fd)
{
	for (unsigned int tick = 0; tick < LAST_TICK && reap(&command, fd); tick++) {
		if (!tick || tick >= GRACE_TICKS)
			signal_descendants(command, tick ? SIGKILL : SIGTERM);
		poll(NULL, 0, TICK_MS);
	}
}

/* Runs with every signal blocked, so that it outlasts one that is sent to the whole group. */
static void keep(int fd, char *const words[], const sigset_t *mask)
{
	struct pollfd news[2] = { { .fd = fd, .events = POLLIN }, { .events = POLLIN } };
	struct sbdpd_ending failure = { 0 };
	struct signalfd_siginfo info;
	pid_t command = 0;
	sigset_t deaths;
	char spare;

	signal(SIGCHLD, SIG_DFL);
	prctl(PR_SET_CHILD_SUBREAPER, 1);
	sigemptyset(&deaths);
	sigaddset(&deaths, SIGCHLD);
	news[1].fd = signalfd(-1, &deaths, SFD_CLOEXEC);
	failure.error = news[1].fd < 0 ? errno : spawn(&command, words, mask);
	if (failure.error) {
		send(fd, &failure, sizeof(failure), MSG_NOSIGNAL);
		return;
	}
	while (!news[0].revents)
		if (poll(news, 2, -1) > 0 && news[1].revents &&
		    read(news[1].fd, &info, sizeof(info)) > 0)
			reap(&command, fd);
	if (read(fd, &spare, 1) != 1)
		end_descendants(command, fd);
}

int sbdpd_keeper_start(struct sbdpd_keeper *keeper, char *const words[])
{
	sigset_t all, old;
	int ends[2], code;

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends))
		return errno;
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &old);
	*keeper = (struct sbdpd_keeper){ .pid = fork(), .fd = ends[0] };
	if (!keeper->pid) {
		close(ends[0]);
		keep(ends[1], words, &old);
		_exit(0);
	}
	code = keeper->pid < 0 ? errno : 0;
	pthread_sigmask(SIG_SETMASK, &old, NULL);
	close(ends[1]);
	if (code)
		close(ends[0]);
	return code;
}

void sbdpd_keeper_dismiss(struct sbdpd_keeper *keeper, bool spare)
{
	if (spare)
		send(keeper->fd, "", 1, MSG_NOSIGNAL);
	/* Closing would not do, since another thread's child may hold a copy. */
	shutdown(keeper->fd, SHUT_WR);
	TEMP_FAILURE_RETRY(waitpid(keeper->pid, NULL, 0));
	close(keeper->fd);
}
