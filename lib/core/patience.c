// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <time.h>

#include "core/error.h"
#include "core/patience.h"

#define SLICE_S	0.02

static double now_s(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* poll() does not say which signal ended it, so the others wait for the slice's end. */
static void let_only_stop_signals_in(sigset_t *mask)
{
	sigset_t now;

	pthread_sigmask(SIG_SETMASK, NULL, &now);
	sigfillset(mask);
	if (!sigismember(&now, SIGINT))
		sigdelset(mask, SIGINT);
	if (!sigismember(&now, SIGTERM))
		sigdelset(mask, SIGTERM);
}

int sbdpd_await(int fd, struct sbdpd_patience patience, const char *what)
{
	double left_s = patience.timeout_s, last_s = now_s();
	sigset_t mask;

	let_only_stop_signals_in(&mask);
	do {
		struct timespec slice = { .tv_nsec = lround(1e9 * fmin(left_s, SLICE_S)) };
		int ready = ppoll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, &slice,
				  patience.heeds_stop_signals ? &mask : NULL);
		int code = errno;
		double spent_s = now_s() - last_s;

		if (patience.cancelled && *patience.cancelled)
			return sbdpd_fail(ECANCELED, "interrupted while waiting for %s", what);
		if (ready > 0)
			return 0;
		if (ready < 0 && (code != EINTR || patience.heeds_stop_signals))
			return sbdpd_fail(errno = code, "waiting for %s: %m", what);
		last_s += spent_s;
		left_s -= fmin(spent_s, 10 * SLICE_S);
	} while (left_s > 0);
	return sbdpd_fail(ETIMEDOUT, "waited %g s for %s", patience.timeout_s, what);
}
