/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The user's bound on the share of a CPU that a growing correction may take. */
#ifndef SBDPD_LEARN_BUDGET_H
#define SBDPD_LEARN_BUDGET_H

#include "learn/bands.h"

/* A @share of 0 is no bound. */
void sbdpd_budget_set(struct sbdpd_bands *bands, double share);

#endif
