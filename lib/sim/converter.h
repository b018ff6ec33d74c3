/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated receiver's faults, noise and converter, at its output rate. */
#ifndef SBDPD_SIM_CONVERTER_H
#define SBDPD_SIM_CONVERTER_H

#include <sbdpd/simulator.h>

#include "sim/stage.h"

/* Amplitudes are in the converter's counts. */
struct sbdpd_converter {
	enum sbdpd_feedback feedback;
	float gain;
	float image;
	float dc;
	float noise;
	uint64_t random;
	struct {
		float level;
		float pole;
		float complex state[2];
	} stranger;
};

int sbdpd_simulation_check(const struct sbdpd_simulation *simulation);

/* @unit is one count of the input, in units of the DAC's full scale. Keeps the state. */
void sbdpd_converter_set(struct sbdpd_converter *converter,
			 const struct sbdpd_simulation *simulation,
			 double rate_hz, double unit);
/* The first gives I and Q in counts as they reach the converter, and the second converts one. */
void sbdpd_converter_run(struct sbdpd_converter *converter, struct sbdpd_fixed in, float *iq);
int16_t sbdpd_converter_round(float value);

#endif
