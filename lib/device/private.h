/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the rest of the library needs beyond <sbdpd/device.h>. */
#ifndef SBDPD_DEVICE_PRIVATE_H
#define SBDPD_DEVICE_PRIVATE_H

#include <sbdpd/device.h>

/* How many of the device's updates were made through this object. */
uint32_t sbdpd_device_own_updates(const struct sbdpd_device *device);

/* Fails with -ENOTSUP, for @subject. */
int sbdpd_module_too_old(const char *subject);

int sbdpd_tap_fd(const struct sbdpd_tap *tap);

#endif
