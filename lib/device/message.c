// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdio.h>
#include <string.h>

#include "core/error.h"
#include "device/message.h"
#include "sbdpd_fields.h"

static struct nlattr *start_nest(struct nlmsghdr *message, uint16_t type,
				 const struct sbdpd_field *field, const void *object)
{
	struct nlattr *nest = mnl_attr_nest_start(message, type);

	for (; field->type; field++)
		mnl_attr_put(message, field->type, sizeof(uint32_t),
			     (const char *)object + field->offset);
	return nest;
}

void sbdpd_message_put_plan(struct nlmsghdr *message, const struct sbdpd_plan *plan)
{
	mnl_attr_nest_end(message,
			  start_nest(message, SBDPD_A_DEVICE_PLAN, sbdpd_plan_fields, plan));
}

void sbdpd_message_put_pilot(struct nlmsghdr *message, const struct sbdpd_pilot *pilot)
{
	static const struct sbdpd_pilot off;

	mnl_attr_nest_end(message, start_nest(message, SBDPD_A_DEVICE_PILOT, sbdpd_pilot_fields,
					      pilot->amplitude ? pilot : &off));
}

static void put_band(struct nlmsghdr *message, unsigned int band, const struct sbdpd_band_coeffs *c)
{
	struct nlattr *nest = start_nest(message, SBDPD_A_COEFFS_BAND, sbdpd_band_fields, c);
	size_t bytes = sbdpd_tap_weight_bytes(band, c->order);
	char weights[sizeof(c->weight)];

	for (unsigned int tap = 0; tap < c->taps; tap++)
		memcpy(weights + tap * bytes, c->weight[tap], bytes);
	mnl_attr_put_u32(message, SBDPD_A_BAND_INDEX, band);
	mnl_attr_put(message, SBDPD_A_BAND_WEIGHTS, c->taps * bytes, weights);
	mnl_attr_nest_end(message, nest);
}

void sbdpd_message_put_coeffs(struct nlmsghdr *message, const struct sbdpd_coeffs *coeffs)
{
	struct nlattr *nest;

	nest = start_nest(message, SBDPD_A_DEVICE_COEFFS, sbdpd_coeffs_fields, coeffs);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (coeffs->band[band].order)
			put_band(message, band, &coeffs->band[band]);
	mnl_attr_nest_end(message, nest);
	mnl_attr_put_u32(message, SBDPD_A_DEVICE_MASK, coeffs->mask);
}

uint64_t sbdpd_message_number(const struct nlmsghdr *message, uint16_t type)
{
	return sbdpd_attr_number(sbdpd_message_find(message, type));
}

static void get_fields(const struct nlattr *nest, const struct sbdpd_field *field, void *object)
{
	for (; field->type; field++) {
		uint32_t value = sbdpd_attr_number(sbdpd_nest_find(nest, field->type));

		memcpy((char *)object + field->offset, &value, sizeof(value));
	}
}

/* The public header numbers states, events and paths as the kernel does. */
void sbdpd_message_get_info(const struct nlmsghdr *message, struct sbdpd_device_info *info)
{
	const struct nlattr *name = sbdpd_message_find(message, SBDPD_A_DEVICE_NAME);

	*info = (struct sbdpd_device_info){
		.id = sbdpd_message_number(message, SBDPD_A_DEVICE_ID),
		.stream = sbdpd_message_number(message, SBDPD_A_DEVICE_STREAM),
		.streams = sbdpd_message_number(message, SBDPD_A_DEVICE_STREAMS),
		.generation = sbdpd_message_number(message, SBDPD_A_DEVICE_GENERATION),
		.update_sample = sbdpd_message_number(message, SBDPD_A_DEVICE_UPDATE_SAMPLE),
		.sent_samples = sbdpd_message_number(message, SBDPD_A_DEVICE_SENT_SAMPLES),
		.latency_ns = sbdpd_message_number(message, SBDPD_A_DEVICE_LATENCY_NS),
		.block_samples = sbdpd_message_number(message, SBDPD_A_DEVICE_BLOCK_SAMPLES),
		.queue_blocks = sbdpd_message_number(message, SBDPD_A_DEVICE_QUEUE_BLOCKS),
		.wait_on_underrun = !!sbdpd_message_find(message, SBDPD_A_DEVICE_WAIT_ON_UNDERRUN),
		.separate_dacs = sbdpd_message_number(message, SBDPD_A_DEVICE_SEPARATE_DACS),
		.isa = sbdpd_message_number(message, SBDPD_A_DEVICE_ISA),
		.mask = sbdpd_message_number(message, SBDPD_A_DEVICE_MASK),
	};
	snprintf(info->name, sizeof(info->name), "%s", name ? mnl_attr_get_str(name) : "");
	get_fields(sbdpd_message_find(message, SBDPD_A_DEVICE_PLAN), sbdpd_plan_fields,
		   &info->plan);
	get_fields(sbdpd_message_find(message, SBDPD_A_DEVICE_PILOT), sbdpd_pilot_fields,
		   &info->pilot);
}

static bool get_band(const struct nlattr *nest, struct sbdpd_coeffs *coeffs)
{
	uint64_t band = sbdpd_attr_number(sbdpd_nest_find(nest, SBDPD_A_BAND_INDEX));
	const struct nlattr *weights = sbdpd_nest_find(nest, SBDPD_A_BAND_WEIGHTS);
	struct sbdpd_band_coeffs *c;
	size_t bytes;

	if (band >= SBDPD_BANDS || !weights)
		return false;
	c = &coeffs->band[band];
	get_fields(nest, sbdpd_band_fields, c);
	if (c->order < SBDPD_BAND_ORDER(band) || c->order > SBDPD_MAX_ORDER ||
	    c->taps > SBDPD_MAX_TAPS)
		return false;
	bytes = sbdpd_tap_weight_bytes(band, c->order);
	if (mnl_attr_get_payload_len(weights) != c->taps * bytes)
		return false;
	for (unsigned int tap = 0; tap < c->taps; tap++)
		memcpy(c->weight[tap], (char *)mnl_attr_get_payload(weights) + tap * bytes, bytes);
	return true;
}

int sbdpd_message_get_coeffs(const struct nlmsghdr *message, struct sbdpd_coeffs *coeffs)
{
	const struct nlattr *nest = sbdpd_message_find(message, SBDPD_A_DEVICE_COEFFS);
	const struct nlattr *attr;

	*coeffs = (struct sbdpd_coeffs){};
	coeffs->mask = sbdpd_message_number(message, SBDPD_A_DEVICE_MASK);
	if (!nest)
		return 0;
	get_fields(nest, sbdpd_coeffs_fields, coeffs);
	mnl_attr_for_each_nested(attr, nest)
		if (mnl_attr_get_type(attr) == SBDPD_A_COEFFS_BAND && !get_band(attr, coeffs))
			return sbdpd_fail(EPROTO, "update this library to match the module");
	return 0;
}
