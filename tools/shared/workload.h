/* SPDX-License-Identifier: GPL-2.0-only */
/* What the kernel's engine is timed on, and how its speed is judged. */
#ifndef SBDPD_TOOLS_SHARED_WORKLOAD_H
#define SBDPD_TOOLS_SHARED_WORKLOAD_H

#include <sbdpd/correction.h>
#include <sbdpd/device.h>

/* The rest of the core goes to the writer's copy, to interrupts and to the DMA driver. */
#define CLI_USABLE_SHARE	0.8

/* What learning gives by default, the first for two carriers. */
#define CLI_USUAL_BANDS		(1U << SBDPD_IM3_UPPER | 1U << SBDPD_IM3_LOWER)
#define CLI_USUAL_ORDER		9
#define CLI_USUAL_TAPS		2

/* The sub-bands that "all" can turn on together under the checked @plan, and learning's default. */
uint32_t cli_all_bands(const struct sbdpd_plan *plan);
uint32_t cli_usual_bands(const struct sbdpd_plan *plan);

/* Replaces @correction by one that costs as much as a learnt one of this size. */
void cli_workload(struct sbdpd_correction *correction, uint32_t mask, unsigned int order,
		  unsigned int taps);

/* The DAC samples that one whole core makes in a second. */
double cli_engine_rate_hz(const struct sbdpd_kernel_speed *speed);

#endif
