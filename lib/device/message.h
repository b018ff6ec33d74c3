/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between the library's structures and the family's attributes. */
#ifndef SBDPD_DEVICE_MESSAGE_H
#define SBDPD_DEVICE_MESSAGE_H

#include <linux/sbdpd.h>
#include <sbdpd/device.h>

#include "device/socket.h"
#include "engine/correction.h"

void sbdpd_message_put_plan(struct nlmsghdr *message, const struct sbdpd_plan *plan);
/* Each puts a checked correction and its mask; the second only if coeffs can hold it. */
void sbdpd_message_put_correction(struct nlmsghdr *message,
				  const struct sbdpd_correction *correction);
bool sbdpd_message_put_view(struct nlmsghdr *message, const struct sbdpd_correction *correction);
void sbdpd_message_put_pilot(struct nlmsghdr *message, const struct sbdpd_pilot *pilot);

/* A top-level number; 0 if it is absent. */
uint64_t sbdpd_message_number(const struct nlmsghdr *message, uint16_t type);
void sbdpd_message_get_info(const struct nlmsghdr *message, struct sbdpd_device_info *info);
/* From correction, or from coeffs. */
int sbdpd_message_get_correction(const struct nlmsghdr *message,
				 struct sbdpd_correction *correction);

#endif
