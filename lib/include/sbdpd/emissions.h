/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The whole spectrum at the amplifier's output, and the figures that transmitters are judged by.
 * Only the receiver's own DC offset and image are taken out. Its noise stays in, so a figure that
 * is not clearly the signal's own distortion is given as an upper bound.
 */
#ifndef SBDPD_EMISSIONS_H
#define SBDPD_EMISSIONS_H

#include <stddef.h>

#include <sbdpd/api.h>
#include <sbdpd/meter.h>

struct sbdpd_emissions;

/**
 * enum sbdpd_emission - a level in dB
 * @SBDPD_EMISSION_WORST: the most power in any window that is as wide as the narrowest channel and
 *	clear of all channels and their skirts, against all carriers
 * @SBDPD_EMISSION_ACLR_LOWER: the power just below the lowest channel's skirt, over that channel's
 *	width and against its power. It is negative, as the others are.
 * @SBDPD_EMISSION_ACLR_UPPER: the same above the highest channel
 * @SBDPD_EMISSION_EVM: the worst channel's error against its power, after a smooth equaliser
 * @SBDPD_EMISSION_IM1_UPPER: all the error in that sub-band, against all carriers
 * @SBDPD_EMISSION_IM1_LOWER: likewise
 * @SBDPD_EMISSION_IM1: likewise
 * @SBDPD_EMISSION_IMAGE: the transmitter's image, against all carriers
 * @SBDPD_EMISSION_LO: its LO leakage, likewise
 */
enum sbdpd_emission {
	SBDPD_EMISSION_WORST,
	SBDPD_EMISSION_ACLR_LOWER,
	SBDPD_EMISSION_ACLR_UPPER,
	SBDPD_EMISSION_EVM,
	SBDPD_EMISSION_IM1_UPPER,
	SBDPD_EMISSION_IM1_LOWER,
	SBDPD_EMISSION_IM1,
	SBDPD_EMISSION_IMAGE,
	SBDPD_EMISSION_LO,
};

/**
 * sbdpd_emissions_level_db() - one of the figures
 * @emissions: the emissions
 * @which: an &enum sbdpd_emission
 * @uncertainty_db: NULL, or receives at most 2 dB; or INFINITY if the level is an upper bound
 *
 * Return: the level, or NAN if the receiver did not show it.
 */
SBDPD_API double sbdpd_emissions_level_db(const struct sbdpd_emissions *emissions,
					  unsigned int which, double *uncertainty_db);

/**
 * sbdpd_emissions_worst_hz() - where the worst emission lies
 * @emissions: the emissions
 * @width_hz: NULL, or receives the window's width
 *
 * Return: the window's centre as an offset from the LO, or NAN.
 */
SBDPD_API double sbdpd_emissions_worst_hz(const struct sbdpd_emissions *emissions,
					  double *width_hz);

/**
 * sbdpd_emissions_shortfall_db() - how far the output fell short at the highest peaks
 * @emissions: the emissions
 *
 * Under a correction that has settled, this is how far those peaks pass saturation.
 *
 * Return: at least so many dB, or 0.
 */
SBDPD_API double sbdpd_emissions_shortfall_db(const struct sbdpd_emissions *emissions);

/**
 * sbdpd_emissions_channel() - one of the carriers that were on the air
 * @emissions: the emissions
 * @index: from 0, by rising frequency
 * @width_hz: NULL, or receives its occupied width
 *
 * Return: its centre as an offset from the LO; NAN past the last.
 */
SBDPD_API double sbdpd_emissions_channel(const struct sbdpd_emissions *emissions, size_t index,
					 double *width_hz);

/**
 * sbdpd_emissions_spectrum() - the spectrum over all that the products reach
 * @emissions: the emissions
 * @hz: receives @count offsets from the LO, evenly spread
 * @density_dbc_hz: receives the mean density around each, or NAN where nothing was seen
 * @count: how many points are wanted
 */
SBDPD_API void sbdpd_emissions_spectrum(const struct sbdpd_emissions *emissions, double *hz,
					double *density_dbc_hz, size_t count);

/**
 * sbdpd_emissions_judge() - hold the spectrum against limits, with its uncertainty
 * @emissions: the emissions
 * @limits: checked limits. One whose range holds all of a channel does not apply to that channel
 *	and its skirts; any other applies to all of its range.
 * @compliance: NULL, or receives the figures at the top of the uncertainty
 *
 * Return: the verdict. It holds for where the carriers' products lie within the DAC's band.
 */
SBDPD_API enum sbdpd_judgement sbdpd_emissions_judge(const struct sbdpd_emissions *emissions,
						     const struct sbdpd_limits *limits,
						     struct sbdpd_compliance *compliance);

#endif
