/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The transmitter's impairments. They act at the DAC's rate, ahead of its filter, so none of
 * them reaches beyond the DAC's band.
 */
#ifndef SBDPD_SIM_TRANSMITTER_H
#define SBDPD_SIM_TRANSMITTER_H

#include "sim/impairments.h"
#include "sim/stage.h"

/**
 * struct sbdpd_phase_noise - a synthesizer's wander: white noise through one pole
 * @share: of the phase that each sample forgets, in Q30
 * @push: Q30 radians for each count of sbdpd_fixed_noise(), in Q8; 0 when off
 * @phase: Q30 radians
 * @random: the noise's state
 */
struct sbdpd_phase_noise {
	int64_t share;
	int64_t push;
	int64_t phase;
	uint64_t random;
};

void sbdpd_phase_noise_init(struct sbdpd_phase_noise *noise, double rms_deg, double rate_hz,
			    uint64_t seed);
void sbdpd_phase_noise_run(struct sbdpd_phase_noise *noise, struct sbdpd_fixed *samples,
			   size_t count);

/**
 * struct sbdpd_transmitter - the DAC and the modulator; amplitudes are in a stage's counts
 * @step: the DAC's least step; 0 if it and the modulator are ideal
 * @image: the weight of the conjugate, in Q30
 * @leakage: added to each sample
 * @noise: for each count of sbdpd_fixed_noise(), in Q16
 * @random: the noise's state
 * @lo: the phase noise
 */
struct sbdpd_transmitter {
	int32_t step;
	struct sbdpd_fixed image;
	struct sbdpd_fixed leakage;
	int64_t noise;
	uint64_t random;
	struct sbdpd_phase_noise lo;
};

void sbdpd_transmitter_init(struct sbdpd_transmitter *tx,
			    const struct sbdpd_impairments *impairments, double rate_hz,
			    uint64_t seed);
void sbdpd_transmitter_run(struct sbdpd_transmitter *tx, struct sbdpd_fixed *samples, size_t count);

#endif
