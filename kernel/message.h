/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_MESSAGE_H
#define SBDPD_MESSAGE_H

#include <net/genetlink.h>

#include "device.h"

/* Room for a device's state without its sub-bands' terms. */
#define SBDPD_STATE_BYTES 512

extern struct genl_family sbdpd_family;

struct sk_buff *sbdpd_message_new(const struct genl_info *info, u8 command, size_t bytes);
int sbdpd_message_put_u64(struct sk_buff *skb, int type, u64 value);
int sbdpd_message_put_update(struct sk_buff *skb, const struct sbdpd_device *sdev);
int sbdpd_message_put_state(struct sk_buff *skb, struct sbdpd_device *sdev);

#endif
