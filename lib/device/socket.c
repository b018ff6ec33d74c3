// SPDX-License-Identifier: LGPL-2.1-or-later
#include <poll.h>
#include <string.h>

#include <linux/sbdpd.h>

#include "core/error.h"
#include "device/socket.h"

static const struct nlattr *find(const void *start, const void *end, uint16_t type)
{
	const struct nlattr *attr = start;

	for (; mnl_attr_ok(attr, (int)((const char *)end - (const char *)attr));
	     attr = mnl_attr_next(attr))
		if (mnl_attr_get_type(attr) == type)
			return attr;
	return NULL;
}

const struct nlattr *sbdpd_message_find(const struct nlmsghdr *message, uint16_t type)
{
	return find(mnl_nlmsg_get_payload_offset(message, GENL_HDRLEN),
		    mnl_nlmsg_get_payload_tail(message), type);
}

const struct nlattr *sbdpd_nest_find(const struct nlattr *nest, uint16_t type)
{
	return nest ? find(mnl_attr_get_payload(nest), mnl_attr_next(nest), type) : NULL;
}

uint64_t sbdpd_attr_number(const struct nlattr *attr)
{
	if (attr && mnl_attr_get_payload_len(attr) == sizeof(uint32_t))
		return mnl_attr_get_u32(attr);
	if (attr && mnl_attr_get_payload_len(attr) == sizeof(uint64_t))
		return mnl_attr_get_u64(attr);
	return 0;
}

int sbdpd_wait_readable(int fd, int timeout_ms, const char *what)
{
	int ready = poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, timeout_ms);

	/* A look that does not wait has not been cut short. */
	if (ready < 0 && (timeout_ms || errno != EINTR))
		return sbdpd_fail(errno, "waiting for %s: %m", what);
	return ready > 0 ? 0 : sbdpd_fail(ETIMEDOUT, "waited %d ms for %s", timeout_ms, what);
}

struct nlmsghdr *sbdpd_socket_request(struct sbdpd_socket *sock, uint8_t command, uint16_t flags)
{
	struct nlmsghdr *request = mnl_nlmsg_put_header(sock->buffer);
	struct genlmsghdr *header = mnl_nlmsg_put_extra_header(request, sizeof(*header));

	request->nlmsg_type = sock->family;
	request->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	request->nlmsg_seq = ++sock->sequence;
	header->cmd = command;
	header->version = SBDPD_FAMILY_VERSION;
	return request;
}

/* The socket asks for capped acks, so the text follows the error with no echo between. */
static int read_ack(const struct nlmsghdr *ack, const char *subject)
{
	int code = -*(const int *)mnl_nlmsg_get_payload(ack);
	const struct nlattr *text = NULL;

	if (code <= 0)
		return 0;
	if (code == EPERM)
		return sbdpd_fail(code, "%s: this needs CAP_NET_ADMIN; run as root", subject);
	if (code == ENOENT)
		return sbdpd_fail(code, "the sbdpd module is not loaded; run 'modprobe sbdpd'");
	if (ack->nlmsg_type == NLMSG_ERROR && (ack->nlmsg_flags & NLM_F_ACK_TLVS))
		text = find(mnl_nlmsg_get_payload_offset(ack, sizeof(struct nlmsgerr)),
			    mnl_nlmsg_get_payload_tail(ack), NLMSGERR_ATTR_MSG);
	return sbdpd_fail(code, "%s: %s", subject, text ? mnl_attr_get_str(text) : strerror(code));
}

int sbdpd_socket_talk(struct sbdpd_socket *sock, const char *subject, sbdpd_reply_fn *take,
		      void *data)
{
	const struct nlmsghdr *message = (const struct nlmsghdr *)sock->buffer;
	int err = 0;

	if (mnl_socket_sendto(sock->mnl, message, message->nlmsg_len) < 0)
		return sbdpd_fail(errno, "%s: cannot send to the kernel: %m", subject);
	for (;;) {
		int left = (int)mnl_socket_recvfrom(sock->mnl, sock->buffer, sizeof(sock->buffer));

		/* The kernel answers within the send, unless a signal made it give up. */
		if (left < 0 && errno == EAGAIN)
			return sbdpd_fail(EINTR, "%s: a signal cut it short", subject);
		if (left < 0)
			return sbdpd_fail(errno, "%s: no answer from the kernel: %m", subject);
		for (message = (const struct nlmsghdr *)sock->buffer; mnl_nlmsg_ok(message, left);
		     message = mnl_nlmsg_next(message, &left)) {
			if (message->nlmsg_seq != sock->sequence)
				continue;
			if (message->nlmsg_type == NLMSG_ERROR || message->nlmsg_type == NLMSG_DONE)
				return err ?: read_ack(message, subject);
			err = err ?: take(message, data);
		}
	}
}

static int take_family(const struct nlmsghdr *reply, void *data)
{
	const struct nlattr *groups = sbdpd_message_find(reply, CTRL_ATTR_MCAST_GROUPS);
	const struct nlattr *id = sbdpd_message_find(reply, CTRL_ATTR_FAMILY_ID);
	const struct nlattr *group;
	struct sbdpd_socket *sock = data;

	if (!id || !groups)
		return sbdpd_fail(EPROTO, "the kernel's sbdpd family is not this library's");
	sock->family = mnl_attr_get_u16(id);
	mnl_attr_for_each_nested(group, groups) {
		const struct nlattr *name = sbdpd_nest_find(group, CTRL_ATTR_MCAST_GRP_NAME);
		const struct nlattr *number = sbdpd_nest_find(group, CTRL_ATTR_MCAST_GRP_ID);

		if (name && !strcmp(mnl_attr_get_str(name), SBDPD_MCGRP_MONITOR))
			sock->group = sbdpd_attr_number(number);
	}
	return 0;
}

int sbdpd_socket_open(struct sbdpd_socket *sock)
{
	int on = 1;

	/* A child that kept the socket would keep a pilot on. */
	sock->mnl = mnl_socket_open2(NETLINK_GENERIC, SOCK_CLOEXEC | SOCK_NONBLOCK);
	if (!sock->mnl || mnl_socket_bind(sock->mnl, 0, MNL_SOCKET_AUTOPID) ||
	    mnl_socket_setsockopt(sock->mnl, NETLINK_CAP_ACK, &on, sizeof(on)) ||
	    mnl_socket_setsockopt(sock->mnl, NETLINK_EXT_ACK, &on, sizeof(on)))
		return sbdpd_fail(errno, "cannot reach the sbdpd module through netlink: %m");

	sock->family = GENL_ID_CTRL;
	mnl_attr_put_strz(sbdpd_socket_request(sock, CTRL_CMD_GETFAMILY, 0), CTRL_ATTR_FAMILY_NAME,
			  SBDPD_FAMILY_NAME);
	return sbdpd_socket_talk(sock, "netlink", take_family, sock);
}

/* Also after a failure to open, whose errno it keeps. */
void sbdpd_socket_close(struct sbdpd_socket *sock)
{
	int code = errno;

	if (sock->mnl)
		mnl_socket_close(sock->mnl);
	errno = code;
}
