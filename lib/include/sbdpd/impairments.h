/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * What a real transmitter, a class-AB amplifier and a separate receiver add to a simulation.
 * Simulators, feeders and model radios take these. docs/simulation.md has the equations.
 */
#ifndef SBDPD_IMPAIRMENTS_H
#define SBDPD_IMPAIRMENTS_H

#include <sbdpd/api.h>

struct sbdpd_impairments;

/**
 * enum sbdpd_impairment - one figure; the transmitter's apply to the main DAC alone
 * @SBDPD_TX_BITS: the DAC's bits, 4 to 16
 * @SBDPD_TX_CORNER: of a third-order Butterworth filter after it, as a share of its rate, from
 *	0.05 up; INFINITY for none
 * @SBDPD_TX_IMAGE_DB: the I/Q image against the signal; -INFINITY for none
 * @SBDPD_TX_LEAKAGE_DBFS: the LO's leakage; -INFINITY for none
 * @SBDPD_TX_NOISE_DBFS_MHZ: the noise in 1 MHz, within the DAC's band; -INFINITY for none
 * @SBDPD_TX_PHASE_NOISE_DEG: RMS, up to 5; flat to 150 kHz, then falling by 20 dB a decade
 * @SBDPD_PA_DIP_DB: how much gain the amplifier lacks at no drive, up to 6
 * @SBDPD_PA_DIP_KNEE: the share of the model's largest amplitude at which 1/e of that is left
 * @SBDPD_PA_SUPPLY_SAG_DB: gain lost while the input stays at that largest amplitude, up to 6
 * @SBDPD_PA_SUPPLY_PHASE_DEG: the turn that goes with it, up to 45 either way
 * @SBDPD_PA_SUPPLY_TIME_S: the time constant with which both follow the input's power
 * @SBDPD_PA_THERMAL_SAG_DB: as for the supply
 * @SBDPD_PA_THERMAL_PHASE_DEG: as for the supply
 * @SBDPD_PA_THERMAL_TIME_S: as for the supply
 * @SBDPD_RX_CLOCK_PPM: how fast the receiver's sample clock runs, up to 200 either way. Its
 *	frequency offset is in &struct sbdpd_simulation.
 * @SBDPD_RX_PHASE_NOISE_DEG: as for the transmitter
 * @SBDPD_RX_LOSS_DB: lost between the coupler and the receiver; INFINITY if it is unplugged
 * @SBDPD_RX_LEAKAGE_DB: how strongly the DACs reach the receiver past the amplifier, against
 *	the way through a coupler without loss; up to 0, and -INFINITY for not at all
 */
enum sbdpd_impairment {
	SBDPD_TX_BITS,
	SBDPD_TX_CORNER,
	SBDPD_TX_IMAGE_DB,
	SBDPD_TX_LEAKAGE_DBFS,
	SBDPD_TX_NOISE_DBFS_MHZ,
	SBDPD_TX_PHASE_NOISE_DEG,
	SBDPD_PA_DIP_DB,
	SBDPD_PA_DIP_KNEE,
	SBDPD_PA_SUPPLY_SAG_DB,
	SBDPD_PA_SUPPLY_PHASE_DEG,
	SBDPD_PA_SUPPLY_TIME_S,
	SBDPD_PA_THERMAL_SAG_DB,
	SBDPD_PA_THERMAL_PHASE_DEG,
	SBDPD_PA_THERMAL_TIME_S,
	SBDPD_RX_CLOCK_PPM,
	SBDPD_RX_PHASE_NOISE_DEG,
	SBDPD_RX_LOSS_DB,
	SBDPD_RX_LEAKAGE_DB,
};

/**
 * sbdpd_impairments_new() - make a set in which every impairment is off
 *
 * Return: the set, or NULL.
 */
SBDPD_API struct sbdpd_impairments *sbdpd_impairments_new(void);

/**
 * sbdpd_impairments_new_realistic() - make a set with figures like an AD9361's
 *
 * All are on but loss and leakage. sbdpd_simulation_realistic() gives the receiver for it.
 *
 * Return: the set, or NULL.
 */
SBDPD_API struct sbdpd_impairments *sbdpd_impairments_new_realistic(void);

/**
 * sbdpd_impairments_free() - free a set
 * @impairments: the set, or NULL
 */
SBDPD_API void sbdpd_impairments_free(struct sbdpd_impairments *impairments);

/**
 * sbdpd_impairments_set() - change one figure
 * @impairments: the set
 * @which: an &enum sbdpd_impairment
 * @value: in the unit that its name gives
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_impairments_set(struct sbdpd_impairments *impairments, unsigned int which,
				    double value);

/**
 * sbdpd_impairments_get() - read one figure
 * @impairments: the set
 * @which: an &enum sbdpd_impairment
 *
 * Return: the value, or NAN if there is no such impairment.
 */
SBDPD_API double sbdpd_impairments_get(const struct sbdpd_impairments *impairments,
				       unsigned int which);

#endif
