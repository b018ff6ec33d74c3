/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How long the learner goes on with a spur. */
#ifndef SBDPD_LEARN_PACE_H
#define SBDPD_LEARN_PACE_H

#include "learn/bands.h"

/* Captures of no use do not cut learning shorter than this many rounds of steps. */
#define SBDPD_MIN_ROUNDS	4

bool sbdpd_needs_visit(const struct sbdpd_bands *bands, unsigned int band);

/* Whether more steps would be of no use, after @round rounds. */
bool sbdpd_is_settled(const struct sbdpd_bands *bands, unsigned int band, unsigned int round);

/* What @band adds to the time on air that the spurs share. */
double sbdpd_allowed_air_s(const struct sbdpd_bands *bands, unsigned int band);

#endif
