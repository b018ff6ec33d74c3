/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A spectrum emission mask from a text file, which docs/files.md describes, as limits. */
#ifndef SBDPD_EMISSION_MASK_H
#define SBDPD_EMISSION_MASK_H

#include <stdbool.h>
#include <stddef.h>

#include <sbdpd/api.h>
#include <sbdpd/measure.h>

struct sbdpd_emission_mask;

/**
 * sbdpd_emission_mask_open() - read and check a mask
 * @path: the file, or "-"
 *
 * Return: the mask, or NULL with a message that names the file and the line.
 */
SBDPD_API struct sbdpd_emission_mask *sbdpd_emission_mask_open(const char *path);

/**
 * sbdpd_emission_mask_free() - free a mask
 * @mask: the mask, or NULL
 */
SBDPD_API void sbdpd_emission_mask_free(struct sbdpd_emission_mask *mask);

/**
 * sbdpd_emission_mask_is_relative() - whether all of a mask's levels are in dBc
 * @mask: the mask
 *
 * Return: true if so. Then any transmit power gives the same verdict.
 */
SBDPD_API bool sbdpd_emission_mask_is_relative(const struct sbdpd_emission_mask *mask);

/**
 * sbdpd_emission_mask_count() - how many limits a mask comes to
 * @mask: the mask
 *
 * A row counts for each side. A slope is cut into steps, which lie up to 0.5 dB below it.
 *
 * Return: the count, which is at least 1.
 */
SBDPD_API size_t sbdpd_emission_mask_count(const struct sbdpd_emission_mask *mask);

/**
 * sbdpd_emission_mask_limits() - lay a mask over a transmitter's spectrum
 * @mask: the mask
 * @centre_hz: the carriers' centre as an offset from the LO, for a mask that names no other
 * @lo_hz: the transmitter's LO, or 0 if it is not known
 * @power_dbm: the power of all carriers, as in &struct sbdpd_limits
 * @limits: receives sbdpd_emission_mask_count() of them
 *
 * Return: 0, or -EINVAL if the mask is centred on a radio frequency and @lo_hz is 0.
 */
SBDPD_API int sbdpd_emission_mask_limits(const struct sbdpd_emission_mask *mask, double centre_hz,
					 double lo_hz, double power_dbm,
					 struct sbdpd_limit *limits);

#endif
