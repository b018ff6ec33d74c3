/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Looks out for a carrier that the plan leaves out, as a composite stream is read. */
#ifndef SBDPD_IO_WATCH_H
#define SBDPD_IO_WATCH_H

#include <stdbool.h>
#include <stdint.h>

#include <sbdpd/spectrum.h>
#include <sbdpd/terms.h>

/* It starts zeroed. The segment in hand, or the next, begins at sample @segment. */
struct sbdpd_watch {
	struct sbdpd_spectrum *spectrum;
	double offset_hz[2];
	double width_hz[2];
	uint64_t position;
	uint64_t segment;
};

/* @length counts the stream's samples, or is negative if unknown. Returns 0 or -ENOMEM. */
int sbdpd_watch_start(struct sbdpd_watch *watch, const struct sbdpd_plan *plan, int64_t length);
void sbdpd_watch_release(struct sbdpd_watch *watch);

/* Unless @closely, it looks ever more rarely, so that the cost grows only as the logarithm. */
void sbdpd_watch_add(struct sbdpd_watch *watch, const int16_t *iq, size_t count, bool closely);

/* As sbdpd_census(), for what it has seen. */
int sbdpd_watch_check(const struct sbdpd_watch *watch);

#endif
