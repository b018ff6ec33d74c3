/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Samples a signal, capture by capture, until a level holds for the whole of it. */
#ifndef SBDPD_LEARN_SAMPLE_H
#define SBDPD_LEARN_SAMPLE_H

#include "learn/bands.h"

/* Whether a recording has much that @band's latest level has not seen, and that could move it. */
bool sbdpd_level_needs_samples(struct sbdpd_bands *bands, unsigned int band);

/* Adds captures to @band's latest tally. Returns an &enum sbdpd_trouble or an error. */
int sbdpd_sample_level(struct sbdpd_bands *bands, unsigned int band);

#endif
