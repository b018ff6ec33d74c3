/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_SYSFS_H
#define SBDPD_SYSFS_H

#include <linux/sysfs.h>

extern const struct attribute_group *sbdpd_groups[];

#endif
