/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef SBDPD_DEVICE_PLANNED_H
#define SBDPD_DEVICE_PLANNED_H

#include <sbdpd/device.h>

#include "core/error.h"

/* Reads the state of a device that must have a plan. */
static inline int sbdpd_device_get_planned(struct sbdpd_device *device,
					   struct sbdpd_device_info *info)
{
	int err = sbdpd_device_get_correction(device, info, NULL);

	if (!err && !info->plan.dac_rate_hz)
		return sbdpd_fail(ENODATA, "%s has no plan; set one with sbdpd plan or sbdpd load",
				  info->name);
	return err;
}

#endif
