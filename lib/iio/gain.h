/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How far a receiver's gain is lowered for captures that may hold the carriers themselves. */
#ifndef SBDPD_IIO_GAIN_H
#define SBDPD_IIO_GAIN_H

#include <stdbool.h>
#include <stddef.h>

#define SBDPD_GAIN_TUNINGS 16

/* @settled is false until a recording at @lowered_db has shown that it does not clip. */
struct sbdpd_gain_need {
	double centre_hz;
	double rate_hz;
	double lowered_db;
	bool settled;
};

/**
 * struct sbdpd_gain_memory - what each tuning has needed; it starts zeroed
 * @need: the latest tunings
 * @next: which of them makes way next
 * @last_db: what the last recording needed, and so where a new tuning starts
 */
struct sbdpd_gain_memory {
	struct sbdpd_gain_need need[SBDPD_GAIN_TUNINGS];
	size_t next;
	double last_db;
};

struct sbdpd_gain_need *sbdpd_gain_need(struct sbdpd_gain_memory *memory, double centre_hz,
					double rate_hz);

/* Learns from @values that were recorded with the gain @lowered_db down. */
void sbdpd_gain_learn(struct sbdpd_gain_memory *memory, struct sbdpd_gain_need *need,
		      double lowered_db, const float *values, size_t count, double full_scale);

#endif
