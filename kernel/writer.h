/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_WRITER_H
#define SBDPD_WRITER_H

#include "device.h"

void sbdpd_writer_init(struct sbdpd_device *sdev);
void sbdpd_writer_seen(struct sbdpd_device *sdev);
bool sbdpd_writer_present(const struct sbdpd_device *sdev);

#endif
