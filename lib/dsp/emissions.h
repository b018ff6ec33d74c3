/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All that stands out of a spectrum, at whatever level, with a valley on each side. */
#ifndef SBDPD_DSP_EMISSIONS_H
#define SBDPD_DSP_EMISSIONS_H

#include "dsp/run.h"

/* Each run holds most of one emission's power. Returns all the power, on the scale of a run's. */
double sbdpd_list_emissions(const struct sbdpd_spectrum *spectrum, struct sbdpd_runs *runs);

#endif
