// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdio.h>
#include <string.h>

#include "core/error.h"
#include "device/message.h"
#include "engine/engine.h"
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
	mnl_attr_nest_end(message, start_nest(message, sbdpd_plan_attribute(plan),
					      sbdpd_plan_fields_of(plan), plan));
}

void sbdpd_message_put_pilot(struct nlmsghdr *message, const struct sbdpd_pilot *pilot)
{
	static const struct sbdpd_pilot off;

	mnl_attr_nest_end(message, start_nest(message, SBDPD_A_DEVICE_PILOT, sbdpd_pilot_fields,
					      pilot->amplitude ? pilot : &off));
}

static void put_subband(struct nlmsghdr *message, unsigned int band,
			const struct sbdpd_band_terms *terms)
{
	struct nlattr *nest;

	nest = start_nest(message, SBDPD_A_CORRECTION_SUBBAND, sbdpd_subband_fields, terms);
	mnl_attr_put_u32(message, SBDPD_A_SUBBAND_INDEX, band);
	mnl_attr_put(message, SBDPD_A_SUBBAND_TERMS, terms->count * sizeof(*terms->term),
		     terms->term);
	mnl_attr_nest_end(message, nest);
}

void sbdpd_message_put_correction(struct nlmsghdr *message,
				  const struct sbdpd_correction *correction)
{
	struct nlattr *nest;

	/* The spare kilobyte is for the headers and all other attributes. */
	_Static_assert(sizeof(*correction) + 1024 <= SBDPD_SOCKET_BYTES, "the buffer is too small");
	nest = start_nest(message, SBDPD_A_DEVICE_CORRECTION, sbdpd_correction_fields, correction);
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (correction->band[band].count)
			put_subband(message, band, &correction->band[band]);
	mnl_attr_nest_end(message, nest);
	mnl_attr_put_u32(message, SBDPD_A_DEVICE_SUBBANDS, correction->mask);
}

static void put_band_view(struct nlmsghdr *message, unsigned int band,
			  const struct sbdpd_band_coeffs *c)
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

bool sbdpd_message_put_view(struct nlmsghdr *message, const struct sbdpd_correction *correction)
{
	struct sbdpd_coeffs view;
	struct nlattr *nest;

	if (!sbdpd_correction_to_view(&view, correction))
		return false;
	nest = start_nest(message, SBDPD_A_DEVICE_COEFFS, sbdpd_coeffs_fields, correction);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (view.band[band].order)
			put_band_view(message, band, &view.band[band]);
	mnl_attr_nest_end(message, nest);
	mnl_attr_put_u32(message, SBDPD_A_DEVICE_MASK, view.mask);
	return true;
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

/* The module of 0.1.0 gives only the first. */
static uint32_t get_mask(const struct nlmsghdr *message)
{
	return sbdpd_message_number(message, SBDPD_A_DEVICE_MASK) |
	       sbdpd_message_number(message, SBDPD_A_DEVICE_SUBBANDS);
}

static void get_plan(const struct nlmsghdr *message, struct sbdpd_plan *plan)
{
	const struct nlattr *one = sbdpd_message_find(message, SBDPD_A_DEVICE_ONE_CARRIER_PLAN);

	if (!one) {
		get_fields(sbdpd_message_find(message, SBDPD_A_DEVICE_PLAN), sbdpd_plan_fields,
			   plan);
		return;
	}
	get_fields(one, sbdpd_one_carrier_fields, plan);
	/* This fills in what follows from im1's oversampling. */
	sbdpd_plan_settle(plan);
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
		.mask = get_mask(message),
	};
	snprintf(info->name, sizeof(info->name), "%s", name ? mnl_attr_get_str(name) : "");
	get_plan(message, &info->plan);
	get_fields(sbdpd_message_find(message, SBDPD_A_DEVICE_PILOT), sbdpd_pilot_fields,
		   &info->pilot);
}

static bool get_subband(const struct nlattr *nest, struct sbdpd_correction *correction)
{
	uint64_t band = sbdpd_attr_number(sbdpd_nest_find(nest, SBDPD_A_SUBBAND_INDEX));
	const struct nlattr *list = sbdpd_nest_find(nest, SBDPD_A_SUBBAND_TERMS);
	size_t bytes = list ? mnl_attr_get_payload_len(list) : 0;
	struct sbdpd_band_terms *terms;

	if (band >= SBDPD_SUBBANDS || !bytes || bytes > sizeof(terms->term) ||
	    bytes % sizeof(*terms->term))
		return false;
	terms = &correction->band[band];
	get_fields(nest, sbdpd_subband_fields, terms);
	terms->count = bytes / sizeof(*terms->term);
	memcpy(terms->term, mnl_attr_get_payload(list), bytes);
	return true;
}

static bool get_band_view(const struct nlattr *nest, struct sbdpd_correction *correction)
{
	uint64_t band = sbdpd_attr_number(sbdpd_nest_find(nest, SBDPD_A_BAND_INDEX));
	const struct nlattr *weights = sbdpd_nest_find(nest, SBDPD_A_BAND_WEIGHTS);
	struct sbdpd_band_coeffs c = { 0 };
	size_t bytes;

	get_fields(nest, sbdpd_band_fields, &c);
	if (band >= SBDPD_BANDS || !weights || c.order < SBDPD_BAND_ORDER(band) ||
	    c.order > SBDPD_MAX_ORDER || c.taps > SBDPD_MAX_TAPS)
		return false;
	bytes = sbdpd_tap_weight_bytes(band, c.order);
	if (mnl_attr_get_payload_len(weights) != c.taps * bytes)
		return false;
	for (unsigned int tap = 0; tap < c.taps; tap++)
		memcpy(c.weight[tap], (char *)mnl_attr_get_payload(weights) + tap * bytes, bytes);
	sbdpd_band_from_view(&correction->band[band], &c, band);
	return true;
}

int sbdpd_message_get_correction(const struct nlmsghdr *message,
				 struct sbdpd_correction *correction)
{
	const struct nlattr *view = sbdpd_message_find(message, SBDPD_A_DEVICE_COEFFS);
	const struct nlattr *nest = view ?: sbdpd_message_find(message, SBDPD_A_DEVICE_CORRECTION);
	uint16_t band_type = view ? SBDPD_A_COEFFS_BAND : SBDPD_A_CORRECTION_SUBBAND;
	const struct nlattr *attr;

	memset(correction, 0, sizeof(*correction));
	correction->mask = get_mask(message);
	if (!nest)
		return 0;
	get_fields(nest, view ? sbdpd_coeffs_fields : sbdpd_correction_fields, correction);
	mnl_attr_for_each_nested(attr, nest)
		if (mnl_attr_get_type(attr) == band_type &&
		    !(view ? get_band_view : get_subband)(attr, correction))
			return sbdpd_fail(EPROTO, "update this library to match the module");
	return 0;
}
