/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_NETLINK_H
#define SBDPD_NETLINK_H

int sbdpd_netlink_register(void);
void sbdpd_netlink_unregister(void);

#endif
