/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_TOOLS_SHARED_MODEL_RANGE_H
#define SBDPD_TOOLS_SHARED_MODEL_RANGE_H

#include <sbdpd/amplifier.h>

/* Says what sbdpd_amplifier_check_range() finds, and more. A @mask of 0 is the default one. */
void cli_model_range(const struct sbdpd_amplifier *amplifier, const struct sbdpd_plan *plan,
		     uint32_t mask, const int16_t *input, size_t samples);
/* Passes on what such a check has just found. */
void cli_model_range_warn(void);

#endif
