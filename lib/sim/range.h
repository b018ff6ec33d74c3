/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The amplitudes and the frequencies for which an amplifier model holds. */
#ifndef SBDPD_SIM_RANGE_H
#define SBDPD_SIM_RANGE_H

#include <sbdpd/samples.h>

#include "sim/amplifier.h"

/* Notes where @input, which the model was fitted on, has power. Returns 0 or -ENOMEM. */
int sbdpd_range_survey(struct sbdpd_amplifier *amplifier, const struct sbdpd_signal *input);

/* How many of @count I, Q pairs from a DAC pass the range, after @gain_db more. */
size_t sbdpd_range_count(const struct sbdpd_amplifier *amplifier, double gain_db, const int16_t *iq,
			 size_t count);

/* As sbdpd_amplifier_check_range(), with the input beyond for the share @beyond of the time. */
int sbdpd_range_check(const struct sbdpd_amplifier *amplifier, const struct sbdpd_plan *plan,
		      uint32_t mask, double beyond);

#endif
