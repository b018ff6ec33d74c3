/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef SBDPD_DEVICE_SIM_RADIO_H
#define SBDPD_DEVICE_SIM_RADIO_H

#include <sbdpd/device.h>

/* Followed by the radio's number, this names its character device and starts its receiver's. */
#define SBDPD_SIM_PREFIX "sbdpd-sim"

/* The number of the simulated radio that @device sends to, or -ENODEV. */
int sbdpd_sim_radio_of(const struct sbdpd_device *device);

#endif
