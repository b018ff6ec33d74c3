// SPDX-License-Identifier: LGPL-2.1-or-later
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "device/sim_radio.h"

/* A device from the device tree has another kind of name than radio N's "sbdpd.N". */
#define PARENT "sbdpd."

int sbdpd_sim_radio_of(const struct sbdpd_device *device)
{
	const char *name = sbdpd_device_name(device);
	char link[64], target[PATH_MAX];

	snprintf(link, sizeof(link), "/sys/class/sbdpd/%s/device", name);
	if (realpath(link, target) && !strncmp(basename(target), PARENT, strlen(PARENT)))
		return (int)strtol(basename(target) + strlen(PARENT), NULL, 10);
	return sbdpd_fail(ENODEV, "%s does not send to a simulated radio; %s", name,
			  "run modprobe sbdpd-sim, and name the device that it adds");
}
