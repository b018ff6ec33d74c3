// SPDX-License-Identifier: GPL-2.0-only
/* The netlink commands get, set and speed. Their policies have passed each request. */
#include "attrs.h"
#include "describe.h"
#include "message.h"
#include "netlink_gen.h"
#include "speed.h"
#include "stream.h"
#include "update.h"

static int send_reply(struct sk_buff *skb, struct genl_info *info, int err)
{
	if (err) {
		nlmsg_free(skb);
		return err;
	}
	nlmsg_end(skb, nlmsg_hdr(skb));
	return genlmsg_reply(skb, info);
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

static int put_terms(struct sk_buff *skb, struct genl_info *info, const struct sbdpd_config *config)
{
	static const char too_old[] =
		"this program is too old for the device's plan, sub-bands or terms; update it";
	int err;

	if (!sbdpd_config_has_plan(config))
		return 0;
	if (info->attrs[SBDPD_A_DEVICE_WHOLE])
		return sbdpd_describe_correction(skb, config);
	err = sbdpd_describe_view(skb, config);
	return err == -EOVERFLOW ? sbdpd_attrs_refuse(info, NULL, err, too_old) : err;
}

int sbdpd_nl_get_doit(struct sk_buff *request, struct genl_info *info)
{
	struct sbdpd_device *sdev = lock_requested_device(info);
	struct sk_buff *reply;
	int err = -ENOMEM;

	if (IS_ERR(sdev))
		return PTR_ERR(sdev);
	reply = sbdpd_message_new(info, SBDPD_CMD_GET, SBDPD_STATE_BYTES +
				  sbdpd_describe_bytes(&sdev->config.correction));
	if (reply)
		err = sbdpd_message_put_state(reply, sdev) ?: put_terms(reply, info, &sdev->config);
	unlock_and_put(sdev);
	return send_reply(reply, info, err);
}

int sbdpd_nl_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb)
{
	unsigned long *id = (unsigned long *)cb->ctx;
	struct sbdpd_device *sdev;

	for (; (sdev = find_and_lock(id, ULONG_MAX)); (*id)++) {
		void *header = genlmsg_put(skb, NETLINK_CB(cb->skb).portid, cb->nlh->nlmsg_seq,
					   &sbdpd_family, NLM_F_MULTI, SBDPD_CMD_GET);
		int err = header ? sbdpd_message_put_state(skb, sdev) : -EMSGSIZE;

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

static int check_generation(struct genl_info *info, const struct sbdpd_device *sdev)
{
	const struct nlattr *attr = info->attrs[SBDPD_A_DEVICE_IF_GENERATION];

	if (attr && nla_get_u32(attr) != sdev->generation)
		return sbdpd_attrs_refuse(info, attr, -EAGAIN,
					  "the device was updated meanwhile; read it again");
	return 0;
}

static int change_plan(struct genl_info *info, const struct sbdpd_device *sdev,
		       struct sbdpd_config *config)
{
	const struct nlattr *attr = sbdpd_attrs_find_plan(info);
	struct sbdpd_plan plan;
	int err;

	if (!attr)
		return 0;
	err = sbdpd_attrs_read_plan(info, attr, &plan);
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
	memset(&config->correction, 0, sizeof(config->correction));
	config->pilot = (struct sbdpd_pilot){};
	config->pilot_owner = 0;
	return 0;
}

static int change_program(struct genl_info *info, struct sbdpd_config *config)
{
	const struct nlattr *pilot = info->attrs[SBDPD_A_DEVICE_PILOT];
	const struct nlattr *any = sbdpd_attrs_find(info, SBDPD_A_DEVICE_CORRECTION) ?:
				   sbdpd_attrs_find(info, SBDPD_A_DEVICE_SUBBANDS) ?:
				   sbdpd_attrs_find(info, SBDPD_A_DEVICE_ENABLE_SUBBANDS) ?:
				   sbdpd_attrs_find(info, SBDPD_A_DEVICE_DISABLE_SUBBANDS) ?: pilot;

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
	    !(sbdpd_attrs_find_plan(info) || attrs[SBDPD_A_DEVICE_BLOCK_SAMPLES] ||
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
int sbdpd_nl_set_doit(struct sk_buff *request, struct genl_info *info)
{
	struct sbdpd_device *sdev;
	struct sbdpd_config *config;
	struct sk_buff *reply;
	int err = -ENOMEM;

	finish_abandoned_stream(info);
	sdev = lock_requested_device(info);
	if (IS_ERR(sdev))
		return PTR_ERR(sdev);
	reply = sbdpd_message_new(info, SBDPD_CMD_SET, SBDPD_STATE_BYTES);
	config = kvmalloc(sizeof(*config), GFP_KERNEL);
	if (reply && config) {
		*config = sdev->config;
		err = check_generation(info, sdev) ?: change_plan(info, sdev, config) ?:
		      change_program(info, config) ?: change_queue(info, sdev, config) ?:
		      sbdpd_update_apply(sdev, config) ?: sbdpd_message_put_update(reply, sdev);
	}
	unlock_and_put(sdev);
	kvfree(config);
	return send_reply(reply, info, err);
}

static int put_speed(struct sk_buff *skb, const struct sbdpd_config *config, u32 duration_ms)
{
	struct sbdpd_speed speed;

	return sbdpd_speed_measure(config, duration_ms, &speed) ?:
	       nla_put_u32(skb, SBDPD_A_DEVICE_ISA, speed.isa) ?:
	       sbdpd_message_put_u64(skb, SBDPD_A_DEVICE_DAC_SAMPLES, speed.dac_samples) ?:
	       sbdpd_message_put_u64(skb, SBDPD_A_DEVICE_ENGINE_NS, speed.engine_ns);
}

int sbdpd_nl_speed_doit(struct sk_buff *request, struct genl_info *info)
{
	struct sk_buff *reply = sbdpd_message_new(info, SBDPD_CMD_SPEED, SBDPD_STATE_BYTES);
	struct sbdpd_config *config = kvzalloc(sizeof(*config), GFP_KERNEL);
	int err = -ENOMEM;

	if (reply && config)
		err = sbdpd_attrs_check_request(info, BIT(SBDPD_A_DEVICE_PLAN) |
						      BIT(SBDPD_A_DEVICE_DURATION_MS)) ?:
		      sbdpd_attrs_read_plan(info, sbdpd_attrs_find_plan(info), &config->plan) ?:
		      sbdpd_attrs_read_program(info, config) ?:
		      put_speed(reply, config,
				nla_get_u32(info->attrs[SBDPD_A_DEVICE_DURATION_MS]));
	kvfree(config);
	return send_reply(reply, info, err);
}
