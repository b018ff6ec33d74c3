/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * A keeper is a process that starts a command and adopts its orphans, so that it can end all
 * that the command started. A process group could do that too, but would cut the command off
 * from the terminal. The program's own handling of SIGCHLD cannot lose the status either.
 */
#ifndef SBDPD_RADIO_KEEPER_H
#define SBDPD_RADIO_KEEPER_H

#include <stdbool.h>
#include <sys/types.h>

/* A &struct sbdpd_ending arrives on @fd. If the program dies, the keeper ends the command. */
struct sbdpd_keeper {
	pid_t pid;
	int fd;
};

/* @error is an errno value if the command did not start, and otherwise @status is waitpid()'s. */
struct sbdpd_ending {
	int error;
	int status;
};

/* The command reads /dev/null, and writes to standard error. Returns 0 or an errno value. */
int sbdpd_keeper_start(struct sbdpd_keeper *keeper, char *const words[]);
/* Unless @spare, what still runs gets SIGTERM, and SIGKILL half a second later. */
void sbdpd_keeper_dismiss(struct sbdpd_keeper *keeper, bool spare);

#endif
