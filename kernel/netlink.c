// SPDX-License-Identifier: GPL-2.0-only
/* Registers the netlink family, sends its notifications, and watches for sockets that close. */
#include <linux/notifier.h>

#include "event.h"
#include "message.h"
#include "netlink.h"
#include "netlink_gen.h"
#include "update.h"

static void notify(struct sbdpd_device *sdev, enum sbdpd_event event)
{
	struct sk_buff *skb;

	if (!genl_has_listeners(&sbdpd_family, &init_net, 0))
		return;
	skb = sbdpd_message_new(NULL, SBDPD_CMD_EVENT_NTF, SBDPD_STATE_BYTES);
	if (!skb || nla_put_u32(skb, SBDPD_A_DEVICE_EVENT, event) ||
	    sbdpd_message_put_state(skb, sdev)) {
		nlmsg_free(skb);
		genl_set_err(&sbdpd_family, &init_net, 0, 0, -ENOBUFS);
		return;
	}
	nlmsg_end(skb, nlmsg_hdr(skb));
	genlmsg_multicast(&sbdpd_family, skb, 0, 0, GFP_KERNEL);
}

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

	sbdpd_family.ops = sbdpd_nl_ops;
	sbdpd_family.n_ops = ARRAY_SIZE(sbdpd_nl_ops);
	sbdpd_event_set_hook(notify);
	err = netlink_register_notifier(&socket_notifier);
	if (err)
		return err;
	err = genl_register_family(&sbdpd_family);
	if (err)
		netlink_unregister_notifier(&socket_notifier);
	return err;
}

void sbdpd_netlink_unregister(void)
{
	genl_unregister_family(&sbdpd_family);
	netlink_unregister_notifier(&socket_notifier);
}
