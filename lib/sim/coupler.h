/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The two ways to the receiver: from the amplifier through the coupler, and from the DACs. */
#ifndef SBDPD_SIM_COUPLER_H
#define SBDPD_SIM_COUPLER_H

#include "sim/impairments.h"
#include "sim/stage.h"

/**
 * struct sbdpd_coupler - starts zeroed, and may be released whether or not its init succeeded
 * @sent: the DACs' samples, held back by the amplifier's latency; empty if it does nothing
 * @through: the amplitude that is left of the amplifier's output
 * @leakage: the DACs' amplitude at the receiver, against that through a coupler without loss
 */
struct sbdpd_coupler {
	struct sbdpd_line sent;
	double through;
	double leakage;
};

int sbdpd_coupler_init(struct sbdpd_coupler *coupler, const struct sbdpd_impairments *impairments,
		       size_t latency_samples, size_t room);
/* Turns @amplified into what is received. @unit is one count of it, in the DAC's full scale. */
void sbdpd_coupler_run(struct sbdpd_coupler *coupler, const struct sbdpd_fixed *sent,
		       struct sbdpd_fixed *amplified, size_t count, double unit);
void sbdpd_coupler_release(struct sbdpd_coupler *coupler);

#endif
