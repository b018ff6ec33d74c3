// SPDX-License-Identifier: GPL-2.0-only
/* From a configuration to attributes. After a failure the caller discards the whole message. */
#include "describe.h"
#include "sbdpd_fields.h"

/* The most that a sub-band's nest takes beside its terms or weights. */
#define BAND_HEADER_BYTES 64

/* Leaves the nest open. */
static struct nlattr *start_nest(struct sk_buff *skb, int type, const struct sbdpd_field *field,
				 const void *object)
{
	struct nlattr *nest = nla_nest_start(skb, type);

	for (; nest && field->type; field++)
		if (nla_put_u32(skb, field->type, *(const u32 *)(object + field->offset)))
			return NULL;
	return nest;
}

static int put_nest(struct sk_buff *skb, int type, const struct sbdpd_field *fields,
		    const void *object)
{
	struct nlattr *nest = start_nest(skb, type, fields, object);

	if (!nest)
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

/* All but the terms. Anyone may be reading, so each attribute keeps to its released range. */
int sbdpd_describe_config(struct sk_buff *skb, const struct sbdpd_config *config)
{
	const struct sbdpd_plan *plan = &config->plan;

	if (nla_put_u32(skb, SBDPD_A_DEVICE_MASK, config->correction.mask & SBDPD_MASK_ALL) ||
	    nla_put_u32(skb, SBDPD_A_DEVICE_SUBBANDS, config->correction.mask) ||
	    nla_put_u32(skb, SBDPD_A_DEVICE_QUEUE_BLOCKS, config->queue_blocks))
		return -EMSGSIZE;
	if (!sbdpd_config_has_plan(config))
		return 0;
	if (nla_put_u32(skb, SBDPD_A_DEVICE_BLOCK_SAMPLES, sbdpd_config_block_samples(config)) ||
	    put_nest(skb, sbdpd_plan_attribute(plan), sbdpd_plan_fields_of(plan), plan))
		return -EMSGSIZE;
	if (!config->pilot.amplitude)
		return 0;
	return put_nest(skb, SBDPD_A_DEVICE_PILOT, sbdpd_pilot_fields, &config->pilot);
}

/* Room for the sub-bands of @correction, in either form. */
size_t sbdpd_describe_bytes(const struct sbdpd_correction *correction)
{
	size_t bytes = SBDPD_SUBBANDS * BAND_HEADER_BYTES;

	for (u32 band = 0; band < SBDPD_SUBBANDS; band++)
		bytes += max(sizeof_field(struct sbdpd_band_coeffs, weight),
			     correction->band[band].count * sizeof(struct sbdpd_basis_term));
	return bytes;
}

static int put_subband(struct sk_buff *skb, u32 band, const struct sbdpd_band_terms *terms)
{
	struct nlattr *nest;

	nest = start_nest(skb, SBDPD_A_CORRECTION_SUBBAND, sbdpd_subband_fields, terms);
	if (!nest || nla_put_u32(skb, SBDPD_A_SUBBAND_INDEX, band) ||
	    nla_put(skb, SBDPD_A_SUBBAND_TERMS, terms->count * sizeof(*terms->term), terms->term))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

int sbdpd_describe_correction(struct sk_buff *skb, const struct sbdpd_config *config)
{
	const struct sbdpd_correction *correction = &config->correction;
	struct nlattr *nest;

	nest = start_nest(skb, SBDPD_A_DEVICE_CORRECTION, sbdpd_correction_fields, correction);
	if (!nest)
		return -EMSGSIZE;
	for (u32 band = 0; band < SBDPD_SUBBANDS; band++)
		if (correction->band[band].count && put_subband(skb, band, &correction->band[band]))
			return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_band_view(struct sk_buff *skb, u32 band, const struct sbdpd_band_terms *terms)
{
	struct sbdpd_band_coeffs view;
	struct nlattr *weights, *nest;
	size_t bytes;

	if (!sbdpd_band_to_view(&view, terms, band))
		return -EOVERFLOW;
	bytes = sbdpd_tap_weight_bytes(band, view.order);
	nest = start_nest(skb, SBDPD_A_COEFFS_BAND, sbdpd_band_fields, &view);
	if (!nest || nla_put_u32(skb, SBDPD_A_BAND_INDEX, band))
		return -EMSGSIZE;
	weights = nla_reserve(skb, SBDPD_A_BAND_WEIGHTS, view.taps * bytes);
	if (!weights)
		return -EMSGSIZE;
	for (u32 tap = 0; tap < view.taps; tap++)
		memcpy(nla_data(weights) + tap * bytes, view.weight[tap], bytes);
	nla_nest_end(skb, nest);
	return 0;
}

/* The correction as coeffs. Fails with -EOVERFLOW unless that and plan tell all of @config. */
int sbdpd_describe_view(struct sk_buff *skb, const struct sbdpd_config *config)
{
	const struct sbdpd_correction *correction = &config->correction;
	struct nlattr *nest;

	if (sbdpd_plan_carriers(&config->plan) != 2)
		return -EOVERFLOW;
	nest = start_nest(skb, SBDPD_A_DEVICE_COEFFS, sbdpd_coeffs_fields, correction);
	if (!nest)
		return -EMSGSIZE;
	for (u32 band = 0; band < SBDPD_SUBBANDS; band++) {
		const struct sbdpd_band_terms *terms = &correction->band[band];
		int err = terms->count ? put_band_view(skb, band, terms) : 0;

		if (err)
			return err;
	}
	nla_nest_end(skb, nest);
	return 0;
}
