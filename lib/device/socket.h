/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A generic netlink socket that speaks to the sbdpd family. */
#ifndef SBDPD_DEVICE_SOCKET_H
#define SBDPD_DEVICE_SOCKET_H

#include <libmnl/libmnl.h>
#include <linux/genetlink.h>

/* The kernel fills no more than this for one read. */
#define SBDPD_SOCKET_BYTES 32768

/**
 * struct sbdpd_socket - a socket and the message in hand
 * @mnl: the socket
 * @family: the family's id
 * @group: its multicast group
 * @sequence: the last request's number
 * @buffer: a request, and then its replies
 */
struct sbdpd_socket {
	struct mnl_socket *mnl;
	uint16_t family;
	uint32_t group;
	uint32_t sequence;
	char buffer[SBDPD_SOCKET_BYTES] __attribute__((aligned(MNL_ALIGNTO)));
};

typedef int sbdpd_reply_fn(const struct nlmsghdr *reply, void *data);

int sbdpd_socket_open(struct sbdpd_socket *sock);
void sbdpd_socket_close(struct sbdpd_socket *sock);
struct nlmsghdr *sbdpd_socket_request(struct sbdpd_socket *sock, uint8_t command, uint16_t flags);

/* Sends the request and hands each reply to @take. Messages start with @subject. */
int sbdpd_socket_talk(struct sbdpd_socket *sock, const char *subject, sbdpd_reply_fn *take,
		      void *data);

/* The first attribute of @type, or NULL. A NULL @nest holds nothing. */
const struct nlattr *sbdpd_message_find(const struct nlmsghdr *message, uint16_t type);
const struct nlattr *sbdpd_nest_find(const struct nlattr *nest, uint16_t type);

/* An attribute of 32 or 64 bits; 0 if it is NULL or neither. */
uint64_t sbdpd_attr_number(const struct nlattr *attr);

/* Waits until @fd can be read. Returns 0, -ETIMEDOUT, -EINTR or another failure. */
int sbdpd_wait_readable(int fd, int timeout_ms, const char *what);

#endif
