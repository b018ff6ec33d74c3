/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * What a class-AB stage's bias does to the gain ahead of the polynomial. With r the input's
 * share of the model's range, and one factor each for the supply and the temperature,
 *
 *	gain = (1 - dip exp(-r / knee)) (1 + weight lowpass(r^2)) (1 + weight lowpass(r^2))
 */
#ifndef SBDPD_SIM_CLASS_AB_H
#define SBDPD_SIM_CLASS_AB_H

#include "sim/impairments.h"
#include "sim/stage.h"

/* The dip's table has 2 to this power entries for each octave of r^2. */
#define SBDPD_DIP_BITS		5
#define SBDPD_DIP_ENTRIES	(((SBDPD_RANGE_BITS - SBDPD_DIP_BITS + 1) << SBDPD_DIP_BITS) + 2)

/**
 * struct sbdpd_class_ab - the stage
 * @dip: the first factor, in Q30
 * @memory: the other two
 * @memory.weight: in Q30
 * @memory.share: of the way to r^2 that the low-pass goes with each sample, in Q30
 * @memory.state: the low-pass, in Q58
 * @last_power: the previous r^2, in Q28
 */
struct sbdpd_class_ab {
	int32_t dip[SBDPD_DIP_ENTRIES];
	struct {
		struct sbdpd_fixed weight;
		int64_t share;
		int64_t state;
	} memory[2];
	int64_t last_power;
};

bool sbdpd_class_ab_wanted(const struct sbdpd_impairments *impairments);
void sbdpd_class_ab_init(struct sbdpd_class_ab *stage, const struct sbdpd_impairments *impairments,
			 double rate_hz);
/* @samples have the end of the range at SBDPD_RANGE_BITS. */
void sbdpd_class_ab_run(struct sbdpd_class_ab *stage, struct sbdpd_fixed *samples, size_t count);

#endif
