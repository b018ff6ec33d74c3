/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_FRONTEND_H
#define SBDPD_FRONTEND_H

#include "device.h"

int sbdpd_frontend_register(struct sbdpd_device *sdev);

#endif
