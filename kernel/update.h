/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_UPDATE_H
#define SBDPD_UPDATE_H

#include "device.h"

int sbdpd_update_apply(struct sbdpd_device *sdev, const struct sbdpd_config *config);
void sbdpd_update_stop_orphaned_pilot(struct sbdpd_device *sdev);
void sbdpd_update_disown_pilot(struct sbdpd_device *sdev, u32 portid);

#endif
