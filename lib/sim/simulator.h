/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulator in two halves, for a radio that sets the gain by what a capture holds. */
#ifndef SBDPD_SIM_SIMULATOR_H
#define SBDPD_SIM_SIMULATOR_H

#include <stdbool.h>

#include <sbdpd/simulator.h>

/* As sbdpd_simulator_run(), but the counts are neither rounded nor clipped yet. */
size_t sbdpd_simulator_receive(struct sbdpd_simulator *sim, const int16_t *dac,
			       const int16_t *const *separate, size_t samples, float *observation);

/*
 * Converts @count I, Q pairs in place. If it may @attenuate, the gain is first lowered by whole
 * dB until nothing clips. Either way 1 stands for full scale at the usual gain, and it returns
 * the value at which they would have clipped.
 */
double sbdpd_simulator_convert(const struct sbdpd_simulator *sim, float *observation, size_t count,
			       bool attenuate);

#endif
