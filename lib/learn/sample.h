/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Samples a signal, capture by capture, until a level holds for the whole of it. */
#ifndef SBDPD_LEARN_SAMPLE_H
#define SBDPD_LEARN_SAMPLE_H

#include "learn/bands.h"

/* Waits for the carriers, and suits the peaks to them unless a sub-band is on. Returns as below. */
int sbdpd_sample_begin(struct sbdpd_bands *bands, unsigned int band);

/* Whether the signal is a recording of which one capture sees little. */
bool sbdpd_is_long_recording(const struct sbdpd_bands *bands);

/* Whether more captures would hardly move the latest level. */
bool sbdpd_level_is_sure(const struct sbdpd_band_state *state);

/*
 * Adds captures to @band's latest tally, or with @afresh replaces it once there is a capture.
 * Returns an &enum sbdpd_trouble or an error.
 */
int sbdpd_sample_level(struct sbdpd_bands *bands, unsigned int band, bool afresh);

#endif
