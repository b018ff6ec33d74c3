// SPDX-License-Identifier: GPL-2.0-only
/* The netlink family, and what its replies and notifications have in common. */
#include <linux/module.h>

#include "describe.h"
#include "message.h"
#include "stream.h"

static const struct genl_multicast_group groups[] = { { .name = SBDPD_MCGRP_MONITOR } };

/* Its operations lie above this file, so sbdpd_netlink_register() adds them. */
struct genl_family sbdpd_family __ro_after_init = {
	.name = SBDPD_FAMILY_NAME,
	.version = SBDPD_FAMILY_VERSION,
	.module = THIS_MODULE,
	.parallel_ops = true,
	.mcgrps = groups,
	.n_mcgrps = ARRAY_SIZE(groups),
};

int sbdpd_message_put_u64(struct sk_buff *skb, int type, u64 value)
{
	return nla_put_u64_64bit(skb, type, value, SBDPD_A_DEVICE_PAD);
}

int sbdpd_message_put_update(struct sk_buff *skb, const struct sbdpd_device *sdev)
{
	return nla_put_u32(skb, SBDPD_A_DEVICE_STREAMS, sdev->streams) ?:
	       nla_put_u32(skb, SBDPD_A_DEVICE_GENERATION, sdev->generation) ?:
	       sbdpd_message_put_u64(skb, SBDPD_A_DEVICE_UPDATE_SAMPLE, sdev->update_sample);
}

int sbdpd_message_put_state(struct sk_buff *skb, struct sbdpd_device *sdev)
{
	u64 latency_ns = sbdpd_config_latency_ns(&sdev->config, sdev->dacs), sent_samples;
	enum sbdpd_stream_state state = sbdpd_stream_status(sdev, &sent_samples);

	if (READ_ONCE(sdev->wait_on_underrun) && nla_put_flag(skb, SBDPD_A_DEVICE_WAIT_ON_UNDERRUN))
		return -EMSGSIZE;
	return nla_put_u32(skb, SBDPD_A_DEVICE_ID, sdev->id) ?:
	       nla_put_string(skb, SBDPD_A_DEVICE_NAME, dev_name(&sdev->dev)) ?:
	       nla_put_u32(skb, SBDPD_A_DEVICE_STREAM, state) ?:
	       nla_put_u32(skb, SBDPD_A_DEVICE_SEPARATE_DACS, sdev->dac_count - 1) ?:
	       nla_put_u32(skb, SBDPD_A_DEVICE_ISA, READ_ONCE(sdev->isa)) ?:
	       sbdpd_message_put_u64(skb, SBDPD_A_DEVICE_SENT_SAMPLES, sent_samples) ?:
	       sbdpd_message_put_u64(skb, SBDPD_A_DEVICE_LATENCY_NS, latency_ns) ?:
	       sbdpd_message_put_update(skb, sdev) ?:
	       sbdpd_describe_config(skb, &sdev->config);
}

/* A message with room for @bytes of attributes. @info is NULL for a notification. */
struct sk_buff *sbdpd_message_new(const struct genl_info *info, u8 command, size_t bytes)
{
	struct sk_buff *skb = genlmsg_new(bytes, GFP_KERNEL);

	if (skb)
		genlmsg_put(skb, info ? info->snd_portid : 0, info ? info->snd_seq : 0,
			    &sbdpd_family, 0, command);
	return skb;
}
