/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_DESCRIBE_H
#define SBDPD_DESCRIBE_H

#include <linux/sbdpd.h>
#include <net/netlink.h>

#include "config.h"

int sbdpd_describe_config(struct sk_buff *skb, const struct sbdpd_config *config);
size_t sbdpd_describe_bytes(const struct sbdpd_correction *correction);
int sbdpd_describe_correction(struct sk_buff *skb, const struct sbdpd_config *config);
int sbdpd_describe_view(struct sk_buff *skb, const struct sbdpd_config *config);

#endif
