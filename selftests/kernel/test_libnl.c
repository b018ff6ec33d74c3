// SPDX-License-Identifier: GPL-2.0-only
/* The netlink ABI through a second stack, and every way to get a request wrong. */
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>

#include <linux/sbdpd.h>
#include <sbdpd/correction.h>

#include "setup.h"

enum { REQUIRED = 1, ANY_VALUE = 2, NEST = 4, WEIGHTS = 8, TERMS = 16 };

/* One attribute of a request. It lies in the nearest nest above it that is less deep. */
struct node {
	int depth;
	int type;
	int32_t value;
	int flags;
};

static const struct node released_request[] = {
	{ 0, SBDPD_A_DEVICE_ID, 0, REQUIRED },
	{ 0, SBDPD_A_DEVICE_PLAN, 0, NEST },
	{ 1, SBDPD_A_PLAN_DAC_RATE_HZ, 30720000, REQUIRED },
	{ 1, SBDPD_A_PLAN_CARRIER_RATE_HZ, 1920000, REQUIRED },
	{ 1, SBDPD_A_PLAN_OFFSET1_HZ, -2400000, REQUIRED },
	{ 1, SBDPD_A_PLAN_OFFSET2_HZ, 1920000, REQUIRED },
	{ 1, SBDPD_A_PLAN_WIDTH1_HZ, 1080000, REQUIRED },
	{ 1, SBDPD_A_PLAN_WIDTH2_HZ, 1000000, REQUIRED },
	{ 1, SBDPD_A_PLAN_INPUT, 0, 0 },
	{ 1, SBDPD_A_PLAN_SEPARATE, 0, 0 },
	{ 1, SBDPD_A_PLAN_IM3_OVERSAMPLING, 4, 0 },
	{ 1, SBDPD_A_PLAN_IM5_OVERSAMPLING, 0, 0 },
	{ 1, SBDPD_A_PLAN_IM7_OVERSAMPLING, 0, 0 },
	{ 1, SBDPD_A_PLAN_IM9_OVERSAMPLING, 0, 0 },
	{ 1, SBDPD_A_PLAN_IM11_OVERSAMPLING, 0, 0 },
	{ 0, SBDPD_A_DEVICE_COEFFS, 0, NEST },
	{ 1, SBDPD_A_COEFFS_PEAK1, 5000, REQUIRED },
	{ 1, SBDPD_A_COEFFS_PEAK2, 6000, REQUIRED },
	{ 1, SBDPD_A_COEFFS_CAP, 1000, 0 },
	{ 1, SBDPD_A_COEFFS_BAND, 0, NEST | REQUIRED },
	{ 2, SBDPD_A_BAND_INDEX, SBDPD_IM3_LOWER, REQUIRED },
	{ 2, SBDPD_A_BAND_ORDER, 5, REQUIRED },
	{ 2, SBDPD_A_BAND_TAPS, 2, REQUIRED },
	{ 2, SBDPD_A_BAND_DELAY_SAMPLES, 0, 0 },
	{ 2, SBDPD_A_BAND_WEIGHTS, 0, WEIGHTS | REQUIRED | ANY_VALUE },
	{ 0, SBDPD_A_DEVICE_MASK, 2, 0 },
	{ 0, SBDPD_A_DEVICE_ENABLE, 2, 0 },
	{ 0, SBDPD_A_DEVICE_DISABLE, 1, 0 },
	{ 0, SBDPD_A_DEVICE_PILOT, 0, NEST },
	{ 1, SBDPD_A_PILOT_BAND, 1, 0 },
	{ 1, SBDPD_A_PILOT_AMPLITUDE, 300, REQUIRED },
	{ 1, SBDPD_A_PILOT_SEED, 7, ANY_VALUE },
	{ 1, SBDPD_A_PILOT_CHIP_SHIFT, 3, 0 },
	{ 0, SBDPD_A_DEVICE_BLOCK_SAMPLES, 512, 0 },
	{ 0, SBDPD_A_DEVICE_QUEUE_BLOCKS, 4, 0 },
};

static const struct node one_carrier_request[] = {
	{ 0, SBDPD_A_DEVICE_ID, 0, REQUIRED },
	{ 0, SBDPD_A_DEVICE_ONE_CARRIER_PLAN, 0, NEST },
	{ 1, SBDPD_A_ONE_CARRIER_DAC_RATE_HZ, 30720000, REQUIRED },
	{ 1, SBDPD_A_ONE_CARRIER_CARRIER_RATE_HZ, 1920000, REQUIRED },
	{ 1, SBDPD_A_ONE_CARRIER_OFFSET_HZ, -2400000, REQUIRED },
	{ 1, SBDPD_A_ONE_CARRIER_WIDTH_HZ, 1080000, REQUIRED },
	{ 1, SBDPD_A_ONE_CARRIER_INPUT, SBDPD_INPUT_WIDE, REQUIRED },
	{ 1, SBDPD_A_ONE_CARRIER_OVERSAMPLING, 4, 0 },
	{ 0, SBDPD_A_DEVICE_CORRECTION, 0, NEST },
	{ 1, SBDPD_A_CORRECTION_PEAK1, 5000, 0 },
	{ 1, SBDPD_A_CORRECTION_PEAK2, 6000, 0 },
	{ 1, SBDPD_A_CORRECTION_PEAK_OF_SUM, 7000, REQUIRED },
	{ 1, SBDPD_A_CORRECTION_CAP, 1000, 0 },
	{ 1, SBDPD_A_CORRECTION_SUBBAND, 0, NEST | REQUIRED },
	{ 2, SBDPD_A_SUBBAND_INDEX, SBDPD_IM1, REQUIRED },
	{ 2, SBDPD_A_SUBBAND_DELAY_SAMPLES, 0, 0 },
	{ 2, SBDPD_A_SUBBAND_TERMS, 0, TERMS | REQUIRED | ANY_VALUE },
	{ 0, SBDPD_A_DEVICE_SUBBANDS, 1 << SBDPD_IM1, 0 },
	{ 0, SBDPD_A_DEVICE_ENABLE_SUBBANDS, 1 << SBDPD_IM1, 0 },
	{ 0, SBDPD_A_DEVICE_DISABLE_SUBBANDS, 1 << SBDPD_LO, 0 },
};

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

static const struct node *request = released_request;
static int nodes = COUNT(released_request);

static void choose_request(bool one_carrier)
{
	request = one_carrier ? one_carrier_request : released_request;
	nodes = one_carrier ? COUNT(one_carrier_request) : COUNT(released_request);
}

/* Both lists are sent with 48 bytes, and have room to be sent too long. */
static struct sbdpd_basis_term terms[4] = {
	{ .weight = { 1, -2 } },
	{ .delay = 1, .lag = 2, .near_power = 3, .weight = { 3, -4 } },
	{ .smoothing = 4, .weight = { 5, -6 } },
};

static const int32_t weights[13] = { 1, -2, 3, -4, 5, -6, 7, -8, 9, -10, 11, -12 };

enum damage { NONE, MISSING, DOUBLED, SHORT, LONG, OUT_OF_RANGE, UNKNOWN, DAMAGES };

/* The request under construction, and where the damaged attribute lies in it. */
struct build {
	struct nl_msg *message;
	int victim;
	enum damage damage;
	uint32_t start;
	uint32_t end;
};

/* The kernel's answer to one request. */
struct answer {
	int error;
	uint32_t offset;
	uint32_t missing_type;
	bool has_text;
	struct nlmsghdr *reply;
};

static struct nl_sock *sock;
static int family;

static void connect_family(void)
{
	int on = 1;

	sock = nl_socket_alloc();
	ASSERT_TRUE(sock && !genl_connect(sock));
	family = genl_ctrl_resolve(sock, SBDPD_FAMILY_NAME);
	ASSERT_TRUE(family > 0);
	ASSERT_FALSE(setsockopt(nl_socket_get_fd(sock), SOL_NETLINK, NETLINK_EXT_ACK, &on,
				sizeof(on)));
	ASSERT_FALSE(setsockopt(nl_socket_get_fd(sock), SOL_NETLINK, NETLINK_CAP_ACK, &on,
				sizeof(on)));
}

static struct nl_msg *new_message(uint8_t command, int flags)
{
	struct nl_msg *message = nlmsg_alloc();

	ASSERT_TRUE(message &&
		    genlmsg_put(message, NL_AUTO_PORT, NL_AUTO_SEQ, family, 0, flags, command,
				SBDPD_FAMILY_VERSION));
	return message;
}

static const void *list_of(const struct node *node)
{
	return node->flags & WEIGHTS ? (const void *)weights : node->flags & TERMS ? terms : NULL;
}

static void put_leaf(struct nl_msg *message, const struct node *node, enum damage damage)
{
	int32_t value[2] = { damage == OUT_OF_RANGE ? INT32_MAX : node->value };
	int size = list_of(node) ? 48 : 4;

	size += damage == LONG ? 4 : damage == SHORT ? -1 : 0;
	ASSERT_FALSE(nla_put(message, damage == UNKNOWN ? __SBDPD_A_DEVICE_MAX : node->type, size,
			     list_of(node) ?: value));
}

static int after(int index)
{
	int next = index + 1;

	while (next < nodes && request[next].depth > request[index].depth)
		next++;
	return next;
}

/* NOLINTNEXTLINE(misc-no-recursion): nests are three deep. */
static void put_nodes(struct build *build, int first, int end)
{
	for (int i = first; i < end; i = after(i)) {
		enum damage damage = i == build->victim ? build->damage : NONE;

		for (int copies = 1 + (damage == DOUBLED) - (damage == MISSING); copies--;) {
			uint32_t start = nlmsg_hdr(build->message)->nlmsg_len;

			if (request[i].flags & NEST) {
				int type = NLA_F_NESTED | request[i].type;
				struct nlattr *nest = nla_nest_start(build->message, type);

				put_nodes(build, i + 1, after(i));
				nla_nest_end(build->message, nest);
			} else {
				put_leaf(build->message, &request[i], damage);
			}
			if (damage) {
				build->start = start;
				build->end = nlmsg_hdr(build->message)->nlmsg_len;
			}
		}
	}
}

static struct build build_set(int victim, enum damage damage)
{
	struct build build = { new_message(SBDPD_CMD_SET, 0), victim, damage, 0, 0 };

	put_nodes(&build, 0, nodes);
	return build;
}

static struct nlmsghdr *receive(void)
{
	unsigned char *data = NULL;
	struct sockaddr_nl peer;

	ASSERT_TRUE(nl_recv(sock, &peer, &data, NULL) > 0);
	return (struct nlmsghdr *)data;
}

static uint32_t u32_of(const struct nlattr *attr)
{
	return attr ? nla_get_u32(attr) : 0;
}

static struct answer ask(struct nl_msg *message)
{
	const int skip = sizeof(struct nlmsgerr);
	struct answer answer = {};
	struct nlmsghdr *ack;

	ASSERT_TRUE(nl_send_auto(sock, message) > 0);
	nlmsg_free(message);
	while ((ack = receive())->nlmsg_type != NLMSG_ERROR)
		answer.reply = ack;
	answer.error = -((struct nlmsgerr *)nlmsg_data(ack))->error;
	answer.offset = u32_of(nlmsg_find_attr(ack, skip, NLMSGERR_ATTR_OFFS));
	answer.missing_type = u32_of(nlmsg_find_attr(ack, skip, NLMSGERR_ATTR_MISS_TYPE));
	answer.has_text = nlmsg_find_attr(ack, skip, NLMSGERR_ATTR_MSG);
	free(ack);
	return answer;
}

static struct nlattr *top(struct nlmsghdr *message, int type)
{
	struct nlattr *attr = nlmsg_find_attr(message, GENL_HDRLEN, type);

	ASSERT_NE(NULL, attr)
		TH_LOG("attribute %d is missing", type);
	return attr;
}

/* Every attribute of the request that is state comes back where it was put. */
static void check_state(struct nlmsghdr *reply)
{
	struct nlattr *path[3] = {};

	for (const struct node *node = request; node < request + nodes; node++) {
		const struct nlattr *nest = node->depth ? path[node->depth - 1] : NULL;
		struct nlattr *attr;

		if (!nest && (node->type == SBDPD_A_DEVICE_ENABLE ||
			      node->type == SBDPD_A_DEVICE_DISABLE ||
			      node->type >= SBDPD_A_DEVICE_ENABLE_SUBBANDS))
			continue;
		attr = nest ? nla_find(nla_data(nest), nla_len(nest), node->type) :
			      top(reply, node->type);
		ASSERT_NE(NULL, attr);
		path[node->depth] = attr;
		if (list_of(node)) {
			ASSERT_EQ(nla_len(attr), 48);
			ASSERT_FALSE(memcmp(nla_data(attr), list_of(node), 48));
		} else if (node->value) {
			ASSERT_EQ(nla_get_s32(attr), node->value);
		}
	}
}

static struct answer ask_for_state(bool whole)
{
	struct nl_msg *message = new_message(SBDPD_CMD_GET, 0);

	ASSERT_FALSE(nla_put_u32(message, SBDPD_A_DEVICE_ID, 0));
	ASSERT_FALSE(whole && nla_put_flag(message, SBDPD_A_DEVICE_WHOLE));
	return ask(message);
}

static void listen_afresh(void)
{
	connect_family();
	ASSERT_FALSE(nl_socket_add_membership(sock,
					      genl_ctrl_resolve_grp(sock, SBDPD_FAMILY_NAME,
								    SBDPD_MCGRP_MONITOR)));
}

TEST_F(fresh, set_get_dump_and_notification)
{
	struct sbdpd_device *device = self->device;
	struct sbdpd_coeffs coeffs;
	struct nlmsghdr *reply;

	connect_family();
	reply = ask(build_set(-1, NONE).message).reply;
	ASSERT_NE(NULL, reply);
	ASSERT_EQ(nla_get_u32(top(reply, SBDPD_A_DEVICE_GENERATION)), 1);
	ASSERT_EQ(nla_get_u64(top(reply, SBDPD_A_DEVICE_UPDATE_SAMPLE)), 0);
	ASSERT_OK(sbdpd_device_get(device, NULL, &coeffs));
	ASSERT_TRUE(coeffs.band[SBDPD_IM3_LOWER].weight[1][2].im == -12 && coeffs.peak[1] == 6000);
	ASSERT_EQ(info_of(device).plan.width_hz[1], 1000000);

	check_state(ask_for_state(false).reply);

	ASSERT_TRUE(nl_send_auto(sock, new_message(SBDPD_CMD_GET, NLM_F_DUMP)) > 0);
	ASSERT_STREQ(nla_get_string(top(receive(), SBDPD_A_DEVICE_NAME)), "sbdpd0");

	listen_afresh();
	ASSERT_OK(SET(device, .disable = 2));
	reply = receive();
	ASSERT_EQ(genlmsg_hdr(reply)->cmd, SBDPD_CMD_EVENT_NTF);
	ASSERT_EQ(nla_get_u32(top(reply, SBDPD_A_DEVICE_EVENT)), SBDPD_EVENT_UPDATED);
	ASSERT_EQ(nla_get_u32(top(reply, SBDPD_A_DEVICE_MASK)), 0);
}

static void check_only_new_attributes_tell(struct nlmsghdr *message)
{
	ASSERT_EQ(nla_get_u32(top(message, SBDPD_A_DEVICE_MASK)), 0);
	ASSERT_EQ(nla_get_u32(top(message, SBDPD_A_DEVICE_SUBBANDS)), 1 << SBDPD_IM1);
	top(message, SBDPD_A_DEVICE_ONE_CARRIER_PLAN);
	ASSERT_EQ(NULL, nlmsg_find_attr(message, GENL_HDRLEN, SBDPD_A_DEVICE_PLAN));
	ASSERT_EQ(NULL, nlmsg_find_attr(message, GENL_HDRLEN, SBDPD_A_DEVICE_COEFFS));
}

TEST_F(fresh, a_new_state_reaches_only_those_who_know_it)
{
	struct answer answer;

	choose_request(true);
	connect_family();
	ASSERT_EQ(ask(build_set(-1, NONE).message).error, 0);
	answer = ask_for_state(true);
	check_state(answer.reply);
	check_only_new_attributes_tell(answer.reply);
	answer = ask_for_state(false);
	ASSERT_TRUE(answer.error == EOVERFLOW && answer.has_text && !answer.reply);

	ASSERT_TRUE(nl_send_auto(sock, new_message(SBDPD_CMD_GET, NLM_F_DUMP)) > 0);
	check_only_new_attributes_tell(receive());
	listen_afresh();
	ASSERT_OK(SET(self->device, .queue_blocks = 5));
	check_only_new_attributes_tell(receive());

	/* A released program can still take the device over. */
	choose_request(false);
	connect_family();
	ASSERT_EQ(ask(build_set(-1, NONE).message).error, 0);
	check_state(ask_for_state(false).reply);
}

TEST_F(ready, a_get_of_coeffs_fails_just_when_they_cannot_hold_the_terms)
{
	static const struct {
		unsigned int band;
		struct sbdpd_basis_term term;
		int error;
	} cases[] = {
		{ SBDPD_IM3_UPPER, { .delay = 3, .near_power = 8 }, 0 },
		{ SBDPD_IM3_UPPER, { .delay = 4 }, EOVERFLOW },
		{ SBDPD_IM3_UPPER, { .lag = 1 }, EOVERFLOW },
		{ SBDPD_IM3_UPPER, { .far_power = 1 }, EOVERFLOW },
		{ SBDPD_IM3_UPPER, { .smoothing = 1 }, EOVERFLOW },
		{ SBDPD_IM5_LOWER, { .near_power = 8 }, EOVERFLOW },
		{ SBDPD_IM1_UPPER, {}, EOVERFLOW },
		{ SBDPD_LO, {}, EOVERFLOW },
	};

	connect_family();
	for (int i = 0; i < COUNT(cases); i++) {
		struct sbdpd_correction *correction = sbdpd_correction_new(NULL);

		ASSERT_OK(sbdpd_correction_set_terms(correction, cases[i].band, &cases[i].term, 1));
		ASSERT_OK(sbdpd_device_set_correction(self->device, correction, NULL, NULL, NULL));
		ASSERT_EQ(ask_for_state(false).error, cases[i].error);
	}
}

TEST_F(fresh, bad_terms_and_both_forms_at_once_are_refused)
{
	static const struct sbdpd_basis_term bad[] = {
		{ .near_power = 9 }, { .far_power = 2 }, { .smoothing = 5 }, { .delay = 25 },
		{ .delay = -5 }, { .delay = 20, .lag = 20 }, { .zero = { 1 }, .delay = 2 }, {},
	};
	struct nl_msg *message;

	choose_request(true);
	connect_family();
	message = build_set(-1, NONE).message;
	ASSERT_FALSE(nla_put_u32(message, SBDPD_A_DEVICE_MASK, 0));
	ASSERT_EQ(ask(message).error, EINVAL);
	for (int i = 0; i < COUNT(bad); i++) {
		struct answer answer;
		struct nlattr *list;

		terms[2] = bad[i];
		message = build_set(-1, NONE).message;
		list = top(nlmsg_hdr(message), SBDPD_A_DEVICE_CORRECTION);
		list = nla_find(nla_data(list), nla_len(list), SBDPD_A_CORRECTION_SUBBAND);
		list = nla_find(nla_data(list), nla_len(list), SBDPD_A_SUBBAND_TERMS);
		nlmsg_get(message);
		answer = ask(message);
		ASSERT_TRUE(answer.error == EINVAL && answer.has_text);
		ASSERT_EQ(answer.offset, (char *)list - (char *)nlmsg_hdr(message));
	}
	ASSERT_EQ(info_of(self->device).generation, 0);
}

static void check_damage(struct sbdpd_device *device, int victim, enum damage damage)
{
	int flags = request[victim].flags;
	uint32_t generation = info_of(device).generation;
	struct build build = build_set(victim, damage);
	struct answer answer = ask(build.message);
	bool harmless = damage == MISSING ? !(flags & REQUIRED) :
					    damage == OUT_OF_RANGE && (flags & ANY_VALUE);
	bool named = damage == MISSING ? answer.missing_type || answer.offset :
					 answer.offset >= build.start && answer.offset < build.end;

	ASSERT_TRUE(harmless ? !answer.error : answer.error && answer.has_text && named)
		TH_LOG("attribute %d, damage %d: error %d at %u", victim, damage, answer.error,
		       answer.offset);
	ASSERT_EQ(info_of(device).generation, generation + harmless);
	free(answer.reply);
}

static void check_each_damage(struct sbdpd_device *device, bool one_carrier)
{
	choose_request(one_carrier);
	connect_family();
	for (int victim = 0; victim < nodes; victim++) {
		enum damage last = request[victim].flags & NEST ? DOUBLED : UNKNOWN;

		for (enum damage damage = MISSING; damage <= last; damage++) {
			ASSERT_EQ(ask(build_set(-1, NONE).message).error, 0);
			check_damage(device, victim, damage);
		}
	}
	nl_socket_free(sock);
}

TEST_F(fresh, each_attribute_missing_doubled_short_long_or_out_of_range)
{
	check_each_damage(self->device, true);
	check_each_damage(self->device, false);
}

static struct nl_msg *build_either(int round)
{
	choose_request(round / 100 % 2);
	return build_set(-1, NONE).message;
}

TEST_F(fresh, seeded_corruption_leaves_a_sound_device)
{
	struct sbdpd_correction *correction = sbdpd_correction_new(NULL);
	struct sbdpd_device *device = self->device;
	int accepted = 0, tries = rounds(800, 8000);
	struct sbdpd_device_info info;
	uint32_t state = 1;

	connect_family();
	for (int i = 0; i < tries; i++) {
		struct nl_msg *message = build_either(i);
		struct nlmsghdr *header = nlmsg_hdr(message);
		uint8_t *body = nlmsg_data(header);
		struct answer answer;

		for (uint32_t flips = 1 + next_random(&state) % 3; flips--;)
			body[next_random(&state) % nlmsg_datalen(header)] ^=
				1 << next_random(&state) % 8;
		if (i % 8 == 0)
			header->nlmsg_len -= next_random(&state) % nlmsg_datalen(header);
		answer = ask(message);
		free(answer.reply);
		accepted += !answer.error;
		ASSERT_OK(sbdpd_device_get_correction(device, &info, correction));
		if (info.plan.dac_rate_hz)
			ASSERT_OK(sbdpd_plan_check(&info.plan, 0) ?:
				  sbdpd_correction_check(correction, &info.plan, &info.pilot));
	}
	ASSERT_TRUE(accepted > 0 && accepted < tries / 2);
	nl_socket_free(sock);
	make_ready(device);
	ASSERT_OK(SET(device, .queue_blocks = 8));
	check_device_works();
}

TEST_F(fresh, an_unprivileged_change_is_refused)
{
	drop_privileges();
	connect_family();
	ASSERT_EQ(ask(build_set(-1, NONE).message).error, EPERM);
	ASSERT_EQ(info_of(self->device).generation, 0);
}

TEST_HARNESS_MAIN
