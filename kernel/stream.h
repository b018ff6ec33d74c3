/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_STREAM_H
#define SBDPD_STREAM_H

#include <linux/sbdpd.h>

#include "device.h"

int sbdpd_stream_check(struct sbdpd_device *sdev);
ssize_t sbdpd_stream_write(struct sbdpd_device *sdev, const char __user *data, size_t bytes);
size_t sbdpd_stream_space(struct sbdpd_device *sdev);
int sbdpd_stream_end(struct sbdpd_device *sdev);
void sbdpd_stream_end_if_abandoned(struct sbdpd_device *sdev);
void sbdpd_stream_kill(struct sbdpd_device *sdev);
enum sbdpd_stream_state sbdpd_stream_status(struct sbdpd_device *sdev, u64 *sent_samples);
void sbdpd_stream_housekeeping(struct work_struct *work);

#endif
