// SPDX-License-Identifier: LGPL-2.1-or-later
/* Listening to the family's notifications. */
#include <stdlib.h>

#include "core/error.h"
#include "device/message.h"

struct sbdpd_monitor {
	struct sbdpd_socket socket;
};

static int join_group(struct sbdpd_socket *sock)
{
	if (mnl_socket_setsockopt(sock->mnl, NETLINK_ADD_MEMBERSHIP, &sock->group,
				  sizeof(sock->group)))
		return sbdpd_fail(errno, "cannot listen to the sbdpd module: %m");
	return 0;
}

struct sbdpd_monitor *sbdpd_monitor_open(void)
{
	struct sbdpd_monitor *monitor = calloc(1, sizeof(*monitor));

	if (!monitor) {
		sbdpd_no_memory();
		return NULL;
	}
	if (sbdpd_socket_open(&monitor->socket) || join_group(&monitor->socket)) {
		sbdpd_monitor_close(monitor);
		return NULL;
	}
	return monitor;
}

void sbdpd_monitor_close(struct sbdpd_monitor *monitor)
{
	if (monitor)
		sbdpd_socket_close(&monitor->socket);
	free(monitor);
}

/* Each notification is a datagram of its own. */
static int receive(struct sbdpd_socket *sock, int timeout_ms)
{
	int err = sbdpd_wait_readable(mnl_socket_get_fd(sock->mnl), timeout_ms, "an event");

	if (err || mnl_socket_recvfrom(sock->mnl, sock->buffer, sizeof(sock->buffer)) >= 0)
		return err;
	if (errno == ENOBUFS)
		return sbdpd_fail(ENOBUFS, "events were lost; read the devices' state again");
	return sbdpd_fail(errno, "cannot read an event: %m");
}

int sbdpd_monitor_next_subbands(struct sbdpd_monitor *monitor, struct sbdpd_device_info *info,
				int timeout_ms)
{
	const struct nlmsghdr *message = (const struct nlmsghdr *)monitor->socket.buffer;
	uint64_t event;

	/* Events that a newer module knows are passed over. */
	do {
		int err = receive(&monitor->socket, timeout_ms);

		if (err)
			return err;
		event = sbdpd_message_number(message, SBDPD_A_DEVICE_EVENT);
	} while (message->nlmsg_type != monitor->socket.family || event > SBDPD_MONITOR_FAILED);
	sbdpd_message_get_info(message, info);
	return (int)event;
}
