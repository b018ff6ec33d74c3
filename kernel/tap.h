/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_TAP_H
#define SBDPD_TAP_H

#include <linux/sbdpd_tap.h>

#include "device.h"

extern const struct file_operations sbdpd_tap_fops;

void sbdpd_tap_push(struct sbdpd_device *sdev, const struct sbdpd_tap_record *record,
		    const s16 *carriers);

#endif
