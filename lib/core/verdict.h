/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The engine's verdicts, as messages that give the figures. */
#ifndef SBDPD_CORE_VERDICT_H
#define SBDPD_CORE_VERDICT_H

#include "engine/engine.h"

/* Returns 0 for no fault, and otherwise -EINVAL. A view's faults need no @plan. */
int sbdpd_verdict_explain(const struct sbdpd_plan *plan, struct sbdpd_verdict verdict);

#endif
