// SPDX-License-Identifier: LGPL-2.1-or-later
/* Finding devices, reading their state and updating it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/correction.h>
#include <sbdpd/plan.h>

#include "core/error.h"
#include "device/message.h"
#include "device/private.h"

#define NAME_PREFIX "sbdpd"

/* Without @whole, the module knows only the attributes of 0.1.0. */
struct sbdpd_device {
	uint32_t id;
	uint32_t own_updates;
	bool whole;
	char name[sizeof(((struct sbdpd_device_info *)0)->name)];
	struct sbdpd_socket socket;
};

struct listing {
	struct sbdpd_device_info *devices;
	int count;
	bool whole;
};

static int take_listed(const struct nlmsghdr *reply, void *data)
{
	struct listing *listing = data;
	struct sbdpd_device_info *devices;

	devices = reallocarray(listing->devices, listing->count + 1UL, sizeof(*devices));
	if (!devices)
		return sbdpd_no_memory();
	listing->devices = devices;
	listing->whole = sbdpd_message_find(reply, SBDPD_A_DEVICE_SUBBANDS);
	sbdpd_message_get_info(reply, &devices[listing->count++]);
	return 0;
}

static struct sbdpd_device *connect_and_list(struct listing *listing)
{
	struct sbdpd_device *device = calloc(1, sizeof(*device));

	if (!device) {
		sbdpd_no_memory();
		return NULL;
	}
	if (!sbdpd_socket_open(&device->socket)) {
		sbdpd_socket_request(&device->socket, SBDPD_CMD_GET, NLM_F_DUMP);
		if (!sbdpd_socket_talk(&device->socket, "listing devices", take_listed, listing))
			return device;
	}
	free(listing->devices);
	sbdpd_device_close(device);
	return NULL;
}

int sbdpd_device_list_subbands(struct sbdpd_device_info **list)
{
	struct listing listing = {};
	struct sbdpd_device *device = connect_and_list(&listing);

	*list = NULL;
	if (!device)
		return -errno;
	sbdpd_device_close(device);
	*list = listing.devices;
	return listing.count;
}

/* Returns an index into @listing. */
static int choose(const struct listing *listing, const char *name)
{
	if (!listing->count)
		return sbdpd_fail(ENODEV, "there is no sbdpd device; %s",
				  "add one to the device tree, or run 'modprobe sbdpd-sim'");
	if (!name && listing->count > 1)
		return sbdpd_fail(EINVAL, "there are %d devices; name one, such as %s",
				  listing->count, listing->devices[0].name);
	for (int i = 0; i < listing->count; i++) {
		const char *full = listing->devices[i].name;

		if (!name || !strcmp(name, full) || !strcmp(name, full + strlen(NAME_PREFIX)))
			return i;
	}
	return sbdpd_fail(ENODEV, "there is no device '%s'; 'sbdpd list' shows them", name);
}

struct sbdpd_device *sbdpd_device_open(const char *name)
{
	struct listing listing = {};
	struct sbdpd_device *device = connect_and_list(&listing);
	int index;

	if (!device)
		return NULL;
	index = choose(&listing, name);
	if (index < 0) {
		sbdpd_device_close(device);
		device = NULL;
	} else {
		device->id = listing.devices[index].id;
		device->whole = listing.whole;
		memcpy(device->name, listing.devices[index].name, sizeof(device->name));
	}
	free(listing.devices);
	return device;
}

void sbdpd_device_close(struct sbdpd_device *device)
{
	if (device)
		sbdpd_socket_close(&device->socket);
	free(device);
}

const char *sbdpd_device_name(const struct sbdpd_device *device)
{
	return device->name;
}

uint32_t sbdpd_device_own_updates(const struct sbdpd_device *device)
{
	return device->own_updates;
}

static struct nlmsghdr *request_for(struct sbdpd_device *device, uint8_t command)
{
	struct nlmsghdr *request = sbdpd_socket_request(&device->socket, command, 0);

	mnl_attr_put_u32(request, SBDPD_A_DEVICE_ID, device->id);
	return request;
}

static int talk(struct sbdpd_device *device, sbdpd_reply_fn *take, void *data)
{
	int err = sbdpd_socket_talk(&device->socket, device->name, take, data);

	/* The family goes with its module. */
	if (err == -ENOENT || err == -ENODEV)
		return sbdpd_fail(ENODEV, "%s is gone; its driver was unbound or unloaded",
				  device->name);
	return err;
}

struct state {
	struct sbdpd_device_info *info;
	struct sbdpd_correction *correction;
};

static int take_state(const struct nlmsghdr *reply, void *data)
{
	const struct state *state = data;

	if (state->info)
		sbdpd_message_get_info(reply, state->info);
	return state->correction ? sbdpd_message_get_correction(reply, state->correction) : 0;
}

int sbdpd_device_get_correction(struct sbdpd_device *device, struct sbdpd_device_info *info,
				struct sbdpd_correction *correction)
{
	struct nlmsghdr *request = request_for(device, SBDPD_CMD_GET);

	if (device->whole)
		mnl_attr_put(request, SBDPD_A_DEVICE_WHOLE, 0, "");
	return talk(device, take_state, &(struct state){ info, correction });
}

/* The kernel checks all of this again, but its messages cannot name sub-bands or rates. */
static int check_change(struct sbdpd_device *device, const struct sbdpd_correction *correction,
			const struct sbdpd_device_change *change)
{
	static const struct sbdpd_device_change empty;
	struct sbdpd_device_info info = {};
	struct sbdpd_correction outcome;
	struct sbdpd_plan plan;
	int err;

	if (memcmp(change->reserved, empty.reserved, sizeof(empty.reserved)))
		return sbdpd_fail(EINVAL, "a reserved field is set; zero the structure first");
	if (change->coeffs)
		return sbdpd_fail(EINVAL, "this call takes a correction in place of coeffs");
	err = sbdpd_device_get_correction(device, &info, &outcome);
	if (err)
		return err;
	if (!change->plan && !info.plan.dac_rate_hz) {
		if (correction || change->pilot || change->enable)
			return sbdpd_fail(ENODATA, "%s has no plan; set one with 'sbdpd plan'",
					  device->name);
		return 0;
	}

	plan = change->plan ? *change->plan : info.plan;
	err = sbdpd_plan_check_subbands(&plan, change->enable & ~change->disable);
	if (err)
		return err;
	if (correction)
		outcome = *correction;
	else if (memcmp(&plan, &info.plan, sizeof(plan)) != 0)
		memset(&outcome, 0, sizeof(outcome));
	outcome.mask = (outcome.mask | change->enable) & ~change->disable;
	return sbdpd_correction_check(&outcome, &plan, change->pilot);
}

static void put_unless_zero(struct nlmsghdr *request, uint16_t type, uint32_t value)
{
	if (value)
		mnl_attr_put_u32(request, type, value);
}

static int take_update(const struct nlmsghdr *reply, void *data)
{
	struct sbdpd_device_update *update = data;

	if (update)
		*update = (struct sbdpd_device_update){
			.generation = sbdpd_message_number(reply, SBDPD_A_DEVICE_GENERATION),
			.streams = sbdpd_message_number(reply, SBDPD_A_DEVICE_STREAMS),
			.sample = sbdpd_message_number(reply, SBDPD_A_DEVICE_UPDATE_SAMPLE),
		};
	return 0;
}

static void put_program(struct nlmsghdr *request, const struct sbdpd_correction *correction,
			const struct sbdpd_device_change *change)
{
	if (correction)
		sbdpd_message_put_correction(request, correction);
	put_unless_zero(request, SBDPD_A_DEVICE_ENABLE_SUBBANDS, change->enable);
	put_unless_zero(request, SBDPD_A_DEVICE_DISABLE_SUBBANDS, change->disable);
}

/* The same for the module of 0.1.0, where nothing but spurs can have terms or be on. */
static bool put_old_program(struct nlmsghdr *request, const struct sbdpd_correction *correction,
			    const struct sbdpd_device_change *change)
{
	put_unless_zero(request, SBDPD_A_DEVICE_ENABLE, change->enable & SBDPD_MASK_ALL);
	put_unless_zero(request, SBDPD_A_DEVICE_DISABLE, change->disable & SBDPD_MASK_ALL);
	return (!change->plan || sbdpd_plan_carriers(change->plan) == 2) &&
	       (!correction || sbdpd_message_put_view(request, correction));
}

int sbdpd_module_too_old(const char *subject)
{
	return sbdpd_fail(ENOTSUP,
			  "%s: the module knows only two carriers, and even powers in their spurs; update it",
			  subject);
}

static int set(struct sbdpd_device *device, const struct sbdpd_correction *correction,
	       const struct sbdpd_device_change *change, const uint32_t *if_generation,
	       struct sbdpd_device_update *update)
{
	int err = check_change(device, correction, change);
	struct nlmsghdr *request;

	if (err)
		return err;
	request = request_for(device, SBDPD_CMD_SET);
	if (if_generation)
		mnl_attr_put_u32(request, SBDPD_A_DEVICE_IF_GENERATION, *if_generation);
	if (change->plan)
		sbdpd_message_put_plan(request, change->plan);
	if (device->whole)
		put_program(request, correction, change);
	else if (!put_old_program(request, correction, change))
		return sbdpd_module_too_old(device->name);
	if (change->pilot)
		sbdpd_message_put_pilot(request, change->pilot);
	put_unless_zero(request, SBDPD_A_DEVICE_BLOCK_SAMPLES, change->block_samples);
	put_unless_zero(request, SBDPD_A_DEVICE_QUEUE_BLOCKS, change->queue_blocks);
	err = talk(device, take_update, update);
	device->own_updates += !err;
	if (err == -ERANGE && change->queue_blocks)
		return sbdpd_fail(EINVAL, "%s: the queue must hold 2 to 64 blocks", device->name);
	return err;
}

int sbdpd_device_set_correction(struct sbdpd_device *device,
				const struct sbdpd_correction *correction,
				const struct sbdpd_device_change *change,
				const uint32_t *if_generation, struct sbdpd_device_update *update)
{
	static const struct sbdpd_device_change nothing_else;
	struct sbdpd_device_info info = {};
	int err;

	change = change ?: &nothing_else;
	err = set(device, correction, change, if_generation, update);
	/* An old module refuses the attribute. Any other fault will only show again. */
	if (err != -EINVAL || !if_generation)
		return err;
	err = sbdpd_device_get_correction(device, &info, NULL);
	if (!err && info.generation != *if_generation)
		return sbdpd_fail(EAGAIN, "%s: the device was updated meanwhile; read it again",
				  device->name);
	return err ?: set(device, correction, change, NULL, update);
}
