/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between the library's structures and the family's attributes. */
#ifndef SBDPD_DEVICE_MESSAGE_H
#define SBDPD_DEVICE_MESSAGE_H

#include <linux/sbdpd.h>
#include <sbdpd/device.h>

#include "device/socket.h"

void sbdpd_message_put_plan(struct nlmsghdr *message, const struct sbdpd_plan *plan);
/* Puts checked coefficients, and their mask. */
void sbdpd_message_put_coeffs(struct nlmsghdr *message, const struct sbdpd_coeffs *coeffs);
void sbdpd_message_put_pilot(struct nlmsghdr *message, const struct sbdpd_pilot *pilot);

/* A top-level number; 0 if it is absent. */
uint64_t sbdpd_message_number(const struct nlmsghdr *message, uint16_t type);
void sbdpd_message_get_info(const struct nlmsghdr *message, struct sbdpd_device_info *info);
int sbdpd_message_get_coeffs(const struct nlmsghdr *message, struct sbdpd_coeffs *coeffs);

#endif
