/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_EVENT_H
#define SBDPD_EVENT_H

#include <linux/sbdpd.h>

#include "device.h"

/* Called in process context, with the device's lock held and its state as the event left it. */
typedef void (*sbdpd_event_hook_t)(struct sbdpd_device *sdev, enum sbdpd_event event);

void sbdpd_event_set_hook(sbdpd_event_hook_t hook);
void sbdpd_event_report(struct sbdpd_device *sdev, enum sbdpd_event event);

#endif
