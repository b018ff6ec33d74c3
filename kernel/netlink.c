// SPDX-License-Identifier: GPL-2.0-only
/* The generic netlink family of uapi/sbdpd.yaml. */
#include <linux/module.h>
#include <linux/notifier.h>

#include "attrs.h"
#include "device.h"
#include "event.h"
#include "netlink.h"
#include "queue.h"
#include "speed.h"
#include "stream.h"
#include "update.h"

/* Room for a device's state, and for the largest coefficients with their headers. */
#define STATE_BYTES	512
#define COEFFS_BYTES	(sizeof(struct sbdpd_coeffs) + 512)

#define MAX_DURATION_MS	5000

static struct genl_family family;

static int put_u64(struct sk_buff *skb, int type, u64 value)
{
	return nla_put_u64_64bit(skb, type, value, SBDPD_A_DEVICE_PAD);
}

static int put_update(struct sk_buff *skb, const struct sbdpd_device *sdev)
{
	return nla_put_u32(skb, SBDPD_A_DEVICE_STREAMS, sdev->streams) ?:
	       nla_put_u32(skb, SBDPD_A_DEVICE_GENERATION, sdev->generation) ?:
	       put_u64(skb, SBDPD_A_DEVICE_UPDATE_SAMPLE, sdev->update_sample);
}

static int put_state(struct sk_buff *skb, struct sbdpd_device *sdev, bool with_coeffs)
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
	       put_u64(skb, SBDPD_A_DEVICE_SENT_SAMPLES, sent_samples) ?:
	       put_u64(skb, SBDPD_A_DEVICE_LATENCY_NS, latency_ns) ?:
	       put_update(skb, sdev) ?:
	       sbdpd_attrs_put_config(skb, &sdev->config, with_coeffs);
}

/* A message with room for @bytes of attributes. @info is NULL for a notification. */
static struct sk_buff *new_message(const struct genl_info *info, u8 command, size_t bytes)
{
	struct sk_buff *skb = genlmsg_new(bytes, GFP_KERNEL);

	if (skb)
		genlmsg_put(skb, info ? info->snd_portid : 0, info ? info->snd_seq : 0, &family, 0,
			    command);
	return skb;
}

static int send_reply(struct sk_buff *skb, struct genl_info *info, int err)
{
	if (err) {
		nlmsg_free(skb);
		return err;
	}
	nlmsg_end(skb, nlmsg_hdr(skb));
	return genlmsg_reply(skb, info);
}

static void notify(struct sbdpd_device *sdev, enum sbdpd_event event)
{
	struct sk_buff *skb;

	if (!genl_has_listeners(&family, &init_net, 0))
		return;
	skb = new_message(NULL, SBDPD_CMD_EVENT_NTF, STATE_BYTES);
	if (!skb || nla_put_u32(skb, SBDPD_A_DEVICE_EVENT, event) || put_state(skb, sdev, false)) {
		nlmsg_free(skb);
		genl_set_err(&family, &init_net, 0, 0, -ENOBUFS);
		return;
	}
	nlmsg_end(skb, nlmsg_hdr(skb));
	genlmsg_multicast(&family, skb, 0, 0, GFP_KERNEL);
}

static void unlock_and_put(struct sbdpd_device *sdev)
{
	mutex_unlock(&sdev->lock);
	sbdpd_device_put(sdev);
}

/* Like sbdpd_device_find(), but the device is locked and still bound. */
static struct sbdpd_device *find_and_lock(unsigned long *id, unsigned long last_id)
{
	struct sbdpd_device *sdev;

	for (; (sdev = sbdpd_device_find(id, last_id)); (*id)++) {
		mutex_lock(&sdev->lock);
		if (!sdev->gone)
			break;
		unlock_and_put(sdev);
	}
	return sdev;
}

static struct sbdpd_device *lock_requested_device(struct genl_info *info)
{
	const struct nlattr *attr = info->attrs[SBDPD_A_DEVICE_ID];
	int err = sbdpd_attrs_check_request(info, BIT(SBDPD_A_DEVICE_ID));
	unsigned long id;

	if (err)
		return ERR_PTR(err);
	id = nla_get_u32(attr);
	return find_and_lock(&id, id) ?:
	       ERR_PTR(sbdpd_attrs_refuse(info, attr, -ENODEV, "there is no such device"));
}

static int get_doit(struct sk_buff *request, struct genl_info *info)
{
	struct sbdpd_device *sdev = lock_requested_device(info);
	struct sk_buff *reply;
	int err;

	if (IS_ERR(sdev))
		return PTR_ERR(sdev);
	reply = new_message(info, SBDPD_CMD_GET, STATE_BYTES + COEFFS_BYTES);
	err = reply ? put_state(reply, sdev, true) : -ENOMEM;
	unlock_and_put(sdev);
	return send_reply(reply, info, err);
}

static int get_dumpit(struct sk_buff *skb, struct netlink_callback *cb)
{
	unsigned long *id = (unsigned long *)cb->ctx;
	struct sbdpd_device *sdev;

	for (; (sdev = find_and_lock(id, ULONG_MAX)); (*id)++) {
		void *header = genlmsg_put(skb, NETLINK_CB(cb->skb).portid, cb->nlh->nlmsg_seq,
					   &family, NLM_F_MULTI, SBDPD_CMD_GET);
		int err = header ? put_state(skb, sdev, false) : -EMSGSIZE;

		unlock_and_put(sdev);
		if (err) {
			genlmsg_cancel(skb, header);
			return skb->len ?: err;
		}
		genlmsg_end(skb, header);
	}
	return skb->len;
}

static int check_pilot_owner(struct genl_info *info, const struct nlattr *attr,
			     const struct sbdpd_config *config)
{
	if (config->pilot_owner && config->pilot_owner != info->snd_portid)
		return sbdpd_attrs_refuse(info, attr, -EBUSY,
					  "another program's pilot is on; stop that learner first");
	return 0;
}

static int change_plan(struct genl_info *info, const struct sbdpd_device *sdev,
		       struct sbdpd_config *config)
{
	const struct nlattr *attr = info->attrs[SBDPD_A_DEVICE_PLAN];
	struct sbdpd_plan plan;
	int err;

	if (!attr)
		return 0;
	err = sbdpd_attrs_read_plan(info, &plan);
	if (err || !memcmp(&plan, &config->plan, sizeof(plan)))
		return err;
	if (hweight32(plan.separate) >= sdev->dac_count)
		return sbdpd_attrs_refuse(info, nla_find_nested(attr, SBDPD_A_PLAN_SEPARATE),
					  -EINVAL, "the device has too few separate DACs");
	if (sdev->stream)
		return sbdpd_attrs_refuse(info, attr, -EBUSY,
					  "the plan cannot change during a stream; stop the writer");
	err = check_pilot_owner(info, attr, config);
	if (err)
		return err;

	config->plan = plan;
	memset(&config->coeffs, 0, sizeof(config->coeffs));
	config->pilot = (struct sbdpd_pilot){};
	config->pilot_owner = 0;
	return 0;
}

static int change_program(struct genl_info *info, struct sbdpd_config *config)
{
	struct nlattr **attrs = info->attrs;
	const struct nlattr *pilot = attrs[SBDPD_A_DEVICE_PILOT];
	const struct nlattr *any = attrs[SBDPD_A_DEVICE_COEFFS] ?: attrs[SBDPD_A_DEVICE_MASK] ?:
				   attrs[SBDPD_A_DEVICE_ENABLE] ?: attrs[SBDPD_A_DEVICE_DISABLE] ?:
				   pilot;

	if (!any)
		return 0;
	if (!sbdpd_config_has_plan(config))
		return sbdpd_attrs_refuse(info, any, -ENODATA, "the device has no plan; set one");
	if (pilot && check_pilot_owner(info, pilot, config))
		return -EBUSY;
	return sbdpd_attrs_read_program(info, config);
}

static bool block_fits(const struct sbdpd_config *config)
{
	u32 samples = config->block_samples;

	return samples >= SBDPD_MIN_BLOCK_SAMPLES && samples <= SBDPD_MAX_BLOCK_DAC_SAMPLES &&
	       IS_ALIGNED(samples, SBDPD_BLOCK_STEP_SAMPLES) &&
	       (!sbdpd_config_has_plan(config) || sbdpd_config_block_samples(config) == samples);
}

static int change_queue(struct genl_info *info, const struct sbdpd_device *sdev,
			struct sbdpd_config *config)
{
	const struct nlattr *block = info->attrs[SBDPD_A_DEVICE_BLOCK_SAMPLES];
	const struct nlattr *queue = info->attrs[SBDPD_A_DEVICE_QUEUE_BLOCKS];
	static const char busy[] = "the queue cannot change during a stream; stop the writer";
	static const char size[] =
		"a block is 128, 160, 192 ... carrier samples, up to 262144 DAC samples";

	if (block)
		config->block_samples = nla_get_u32(block);
	if (queue)
		config->queue_blocks = nla_get_u32(queue);
	if (block && config->block_samples && !block_fits(config))
		return sbdpd_attrs_refuse(info, block, -EINVAL, size);
	if (sdev->stream &&
	    sbdpd_config_block_samples(config) != sbdpd_config_block_samples(&sdev->config))
		return sbdpd_attrs_refuse(info, block, -EBUSY, busy);
	if (sdev->stream && config->queue_blocks != sdev->config.queue_blocks)
		return sbdpd_attrs_refuse(info, queue, -EBUSY, busy);
	return 0;
}

/* So that a plan which follows straight on a killed writer does not find its stream. */
static void finish_abandoned_stream(struct genl_info *info)
{
	struct nlattr **attrs = info->attrs;
	struct sbdpd_device *sdev;
	unsigned long id;

	if (!attrs[SBDPD_A_DEVICE_ID] ||
	    !(attrs[SBDPD_A_DEVICE_PLAN] || attrs[SBDPD_A_DEVICE_BLOCK_SAMPLES] ||
	      attrs[SBDPD_A_DEVICE_QUEUE_BLOCKS]))
		return;
	id = nla_get_u32(attrs[SBDPD_A_DEVICE_ID]);
	sdev = sbdpd_device_find(&id, id);
	if (!sdev)
		return;
	sbdpd_stream_end_if_abandoned(sdev);
	sbdpd_device_put(sdev);
}

/* Works on a copy, and has the reply in hand first, so that it happens wholly or not at all. */
static int set_doit(struct sk_buff *request, struct genl_info *info)
{
	struct sbdpd_device *sdev;
	struct sbdpd_config *config;
	struct sk_buff *reply;
	int err = -ENOMEM;

	finish_abandoned_stream(info);
	sdev = lock_requested_device(info);
	if (IS_ERR(sdev))
		return PTR_ERR(sdev);
	reply = new_message(info, SBDPD_CMD_SET, STATE_BYTES);
	config = kmemdup(&sdev->config, sizeof(*config), GFP_KERNEL);
	if (reply && config)
		err = change_plan(info, sdev, config) ?: change_program(info, config) ?:
		      change_queue(info, sdev, config) ?: sbdpd_update_apply(sdev, config) ?:
		      put_update(reply, sdev);
	unlock_and_put(sdev);
	kfree(config);
	return send_reply(reply, info, err);
}

static int put_speed(struct sk_buff *skb, const struct sbdpd_config *config, u32 duration_ms)
{
	struct sbdpd_speed speed;

	return sbdpd_speed_measure(config, duration_ms, &speed) ?:
	       nla_put_u32(skb, SBDPD_A_DEVICE_ISA, speed.isa) ?:
	       put_u64(skb, SBDPD_A_DEVICE_DAC_SAMPLES, speed.dac_samples) ?:
	       put_u64(skb, SBDPD_A_DEVICE_ENGINE_NS, speed.engine_ns);
}

static int speed_doit(struct sk_buff *request, struct genl_info *info)
{
	struct sk_buff *reply = new_message(info, SBDPD_CMD_SPEED, STATE_BYTES);
	struct sbdpd_config *config = kzalloc(sizeof(*config), GFP_KERNEL);
	int err = -ENOMEM;

	if (reply && config)
		err = sbdpd_attrs_check_request(info, BIT(SBDPD_A_DEVICE_PLAN) |
						      BIT(SBDPD_A_DEVICE_DURATION_MS)) ?:
		      sbdpd_attrs_read_plan(info, &config->plan) ?:
		      sbdpd_attrs_read_program(info, config) ?:
		      put_speed(reply, config,
				nla_get_u32(info->attrs[SBDPD_A_DEVICE_DURATION_MS]));
	kfree(config);
	return send_reply(reply, info, err);
}

static const struct nla_policy get_policy[] = {
	[SBDPD_A_DEVICE_ID] = { .type = NLA_U32 },
};

static const struct nla_policy set_policy[] = {
	[SBDPD_A_DEVICE_ID] = { .type = NLA_U32 },
	[SBDPD_A_DEVICE_PLAN] = NLA_POLICY_NESTED(sbdpd_plan_policy),
	[SBDPD_A_DEVICE_COEFFS] = NLA_POLICY_NESTED(sbdpd_coeffs_policy),
	[SBDPD_A_DEVICE_MASK] = NLA_POLICY_MAX(NLA_U32, SBDPD_MASK_ALL),
	[SBDPD_A_DEVICE_ENABLE] = NLA_POLICY_MAX(NLA_U32, SBDPD_MASK_ALL),
	[SBDPD_A_DEVICE_DISABLE] = NLA_POLICY_MAX(NLA_U32, SBDPD_MASK_ALL),
	[SBDPD_A_DEVICE_PILOT] = NLA_POLICY_NESTED(sbdpd_pilot_policy),
	[SBDPD_A_DEVICE_BLOCK_SAMPLES] = { .type = NLA_U32 },
	[SBDPD_A_DEVICE_QUEUE_BLOCKS] = NLA_POLICY_RANGE(NLA_U32, 2, SBDPD_MAX_QUEUE_BLOCKS),
};

static const struct nla_policy speed_policy[] = {
	[SBDPD_A_DEVICE_PLAN] = NLA_POLICY_NESTED(sbdpd_plan_policy),
	[SBDPD_A_DEVICE_COEFFS] = NLA_POLICY_NESTED(sbdpd_coeffs_policy),
	[SBDPD_A_DEVICE_MASK] = NLA_POLICY_MAX(NLA_U32, SBDPD_MASK_ALL),
	[SBDPD_A_DEVICE_DURATION_MS] = NLA_POLICY_RANGE(NLA_U32, 1, MAX_DURATION_MS),
};

static const struct genl_ops ops[] = {
	{
		.cmd = SBDPD_CMD_GET,
		.doit = get_doit,
		.dumpit = get_dumpit,
		.policy = get_policy,
		.maxattr = ARRAY_SIZE(get_policy) - 1,
	},
	{
		.cmd = SBDPD_CMD_SET,
		.doit = set_doit,
		.policy = set_policy,
		.maxattr = ARRAY_SIZE(set_policy) - 1,
		.flags = GENL_ADMIN_PERM,
	},
	{
		.cmd = SBDPD_CMD_SPEED,
		.doit = speed_doit,
		.policy = speed_policy,
		.maxattr = ARRAY_SIZE(speed_policy) - 1,
		.flags = GENL_ADMIN_PERM,
	},
};

static const struct genl_multicast_group groups[] = { { .name = SBDPD_MCGRP_MONITOR } };

static struct genl_family family __ro_after_init = {
	.name = SBDPD_FAMILY_NAME,
	.version = SBDPD_FAMILY_VERSION,
	.module = THIS_MODULE,
	.parallel_ops = true,
	.ops = ops,
	.n_ops = ARRAY_SIZE(ops),
	.mcgrps = groups,
	.n_mcgrps = ARRAY_SIZE(groups),
};

static int socket_closed(struct notifier_block *block, unsigned long action, void *data)
{
	const struct netlink_notify *socket = data;
	struct sbdpd_device *sdev;

	if (action != NETLINK_URELEASE || socket->protocol != NETLINK_GENERIC ||
	    !net_eq(socket->net, &init_net))
		return NOTIFY_DONE;
	for (unsigned long id = 0; (sdev = sbdpd_device_find(&id, ULONG_MAX)); id++) {
		/* Every socket comes by here, so only the owner's should wait for the lock. */
		if (data_race(sdev->config.pilot_owner) == socket->portid)
			sbdpd_update_disown_pilot(sdev, socket->portid);
		sbdpd_device_put(sdev);
	}
	return NOTIFY_OK;
}

static struct notifier_block socket_notifier = { .notifier_call = socket_closed };

int __init sbdpd_netlink_register(void)
{
	int err;

	sbdpd_event_set_hook(notify);
	err = netlink_register_notifier(&socket_notifier);
	if (err)
		return err;
	err = genl_register_family(&family);
	if (err)
		netlink_unregister_notifier(&socket_notifier);
	return err;
}

void sbdpd_netlink_unregister(void)
{
	genl_unregister_family(&family);
	netlink_unregister_notifier(&socket_notifier);
}
