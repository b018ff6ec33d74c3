/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What follows a capture: the short looks that it calls for, and what they change in the probe. */
#ifndef SBDPD_LEARN_CALIBRATION_H
#define SBDPD_LEARN_CALIBRATION_H

#include "learn/probe.h"

/* Each returns an &enum sbdpd_trouble or a negative errno value. */

/* Keeps the response of a capture that showed the pilot. Looks at the carriers if need be. */
int sbdpd_calibrate_lock(struct sbdpd_probe *probe, unsigned int band,
			 const struct sbdpd_response *response);

/*
 * After a capture that missed the pilot with @trouble: retunes if the carriers are elsewhere, and
 * raises the pilot unless the feedback is lost. Noise alone is no fault if the sub-band is off, the
 * pilot could be no stronger, and the carriers come through at this moment. @power_gain then
 * receives the loop's for them. So it does, if it can be had, with
 * %SBDPD_TROUBLE_PILOT_LIMITED: the feedback works, and the limits held the pilot down.
 */
int sbdpd_calibrate_miss(struct sbdpd_probe *probe, const struct sbdpd_observation *observation,
			 int trouble, double *power_gain);

/* Finds the carriers at any offset, with no pilot. @power_gain is 0 if they do not show. */
int sbdpd_calibrate_carriers(struct sbdpd_probe *probe, unsigned int band, double *power_gain);

/* Less noise than this share of a sub-band's power is not worth a look. */
#define SBDPD_SOME_NOISE	0.03
/* A look at the receiver's noise takes this share of a capture, if the sub-band is not narrow. */
#define SBDPD_NOISE_SHARE	0.1

/* Measures the receiver's own noise, unless that has been done at about this amplitude @gain. */
int sbdpd_calibrate_noise(struct sbdpd_probe *probe, unsigned int band, double gain);

#endif
