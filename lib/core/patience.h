/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A wait with an end, which can be cancelled and which signals do not disturb. */
#ifndef SBDPD_CORE_PATIENCE_H
#define SBDPD_CORE_PATIENCE_H

#include <stdatomic.h>
#include <stdbool.h>

/**
 * struct sbdpd_patience - how long to wait
 * @timeout_s: time for which the process is stopped does not count
 * @cancelled: NULL, or a flag that ends the wait
 * @heeds_stop_signals: a caught SIGINT or SIGTERM ends it too
 */
struct sbdpd_patience {
	double timeout_s;
	const atomic_bool *cancelled;
	bool heeds_stop_signals;
};

/* Waits until @fd can be read. Returns 0, -ETIMEDOUT, -ECANCELED, -EINTR or another failure. */
int sbdpd_await(int fd, struct sbdpd_patience patience, const char *what);

#endif
