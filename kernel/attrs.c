// SPDX-License-Identifier: GPL-2.0-only
/* Between netlink attributes and a configuration. Every refusal points at its attribute. */
#include "attrs.h"
#include "sbdpd_fields.h"

#define PLAN_REQUIRED	GENMASK(SBDPD_A_PLAN_WIDTH2_HZ, SBDPD_A_PLAN_DAC_RATE_HZ)
#define BAND_REQUIRED	(BIT(SBDPD_A_BAND_INDEX) | BIT(SBDPD_A_BAND_ORDER) | \
			 BIT(SBDPD_A_BAND_TAPS) | BIT(SBDPD_A_BAND_WEIGHTS))

/* @why must be static. Returns @err. */
int sbdpd_attrs_refuse(struct genl_info *info, const struct nlattr *attr, int err, const char *why)
{
	info->extack->_msg = why;
	NL_SET_BAD_ATTR(info->extack, attr);
	return err;
}

/*
 * What policies leave unchecked: @required and @repeatable are masks of attribute types.
 * The policy has made sure that the types are small.
 */
static int check_counts(struct genl_info *info, const struct nlattr *nest, u32 required,
			u32 repeatable)
{
	const struct nlattr *head = nest ? nla_data(nest) : genlmsg_data(info->genlhdr);
	int left, length = nest ? nla_len(nest) : genlmsg_len(info->genlhdr);
	const struct nlattr *attr;
	u32 seen = 0;

	BUILD_BUG_ON(BITS_PER_TYPE(seen) <= SBDPD_A_DEVICE_MAX);
	nla_for_each_attr(attr, head, length, left) {
		if (seen & ~repeatable & BIT(nla_type(attr)))
			return sbdpd_attrs_refuse(info, attr, -EINVAL,
						  "the attribute is given twice");
		seen |= BIT(nla_type(attr));
	}
	if (!(required & ~seen))
		return 0;
	NL_SET_ERR_ATTR_MISS(info->extack, nest, __ffs(required & ~seen));
	return sbdpd_attrs_refuse(info, NULL, -EINVAL, "a required attribute is missing");
}

/* Checks a request's outermost attributes. @required is a mask of attribute types. */
int sbdpd_attrs_check_request(struct genl_info *info, u32 required)
{
	return check_counts(info, NULL, required, 0);
}

static void read_fields(const struct nlattr *nest, const struct sbdpd_field *field, void *object)
{
	for (; field->type; field++) {
		const struct nlattr *attr = nla_find_nested(nest, field->type);

		*(u32 *)(object + field->offset) = attr ? nla_get_u32(attr) : 0;
	}
}

static int refuse_fault(struct genl_info *info, const struct nlattr *attr, enum sbdpd_fault fault)
{
	return sbdpd_attrs_refuse(info, attr, -EINVAL, sbdpd_fault_text(fault));
}

/* The attribute @type within @nest, or failing that @nest itself. */
static const struct nlattr *within(const struct nlattr *nest, int type)
{
	return nest ? nla_find_nested(nest, type) ?: nest : NULL;
}

static int plan_culprit(const struct sbdpd_plan *plan, struct sbdpd_verdict verdict)
{
	switch (verdict.fault) {
	case SBDPD_FAULT_RATIO:
		return plan->carrier_rate_hz > plan->dac_rate_hz ? SBDPD_A_PLAN_CARRIER_RATE_HZ :
								   SBDPD_A_PLAN_DAC_RATE_HZ;
	case SBDPD_FAULT_DAC_RATE:
		return SBDPD_A_PLAN_DAC_RATE_HZ;
	case SBDPD_FAULT_CARRIER_RATE:
		return SBDPD_A_PLAN_CARRIER_RATE_HZ;
	case SBDPD_FAULT_WIDTH:
		return SBDPD_A_PLAN_WIDTH1_HZ + verdict.index;
	case SBDPD_FAULT_OFFSET:
		return SBDPD_A_PLAN_OFFSET1_HZ + verdict.index;
	case SBDPD_FAULT_OVERLAP:
		return SBDPD_A_PLAN_OFFSET2_HZ;
	case SBDPD_FAULT_OVERSAMPLING:
		return SBDPD_A_PLAN_IM3_OVERSAMPLING + verdict.index / 2;
	default:
		return 0;
	}
}

/* Reads and settles the request's plan. */
int sbdpd_attrs_read_plan(struct genl_info *info, struct sbdpd_plan *plan)
{
	const struct nlattr *nest = info->attrs[SBDPD_A_DEVICE_PLAN];
	struct sbdpd_verdict verdict;
	int err;

	err = check_counts(info, nest, PLAN_REQUIRED, 0);
	if (err)
		return err;
	memset(plan, 0, sizeof(*plan));
	read_fields(nest, sbdpd_plan_fields, plan);
	verdict = sbdpd_plan_settle(plan);
	if (verdict.fault)
		return refuse_fault(info, within(nest, plan_culprit(plan, verdict)), verdict.fault);
	return 0;
}

/* @nests remembers where each sub-band stood in the request. */
static int read_band(struct genl_info *info, const struct nlattr *nest,
		     struct sbdpd_coeffs *coeffs, const struct nlattr **nests)
{
	const struct nlattr *weights = within(nest, SBDPD_A_BAND_WEIGHTS);
	const struct nlattr *index = within(nest, SBDPD_A_BAND_INDEX);
	struct sbdpd_band_coeffs *c;
	size_t bytes;
	u32 band;
	int err;

	err = check_counts(info, nest, BAND_REQUIRED, 0);
	if (err)
		return err;
	band = nla_get_u32(index);
	if (nests[band])
		return sbdpd_attrs_refuse(info, index, -EINVAL, "the sub-band is given twice");
	nests[band] = nest;

	c = &coeffs->band[band];
	read_fields(nest, sbdpd_band_fields, c);
	if (!(c->order & 1) || c->order < SBDPD_BAND_ORDER(band))
		return refuse_fault(info, within(nest, SBDPD_A_BAND_ORDER), SBDPD_FAULT_ORDER);
	bytes = sbdpd_tap_weight_bytes(band, c->order);
	if (nla_len(weights) != c->taps * bytes)
		return sbdpd_attrs_refuse(info, weights, -EINVAL,
					  "there must be one weight for each tap and term");
	for (u32 tap = 0; tap < c->taps; tap++)
		memcpy(c->weight[tap], nla_data(weights) + tap * bytes, bytes);
	return 0;
}

static int read_coeffs(struct genl_info *info, struct sbdpd_coeffs *coeffs,
		       const struct nlattr **nests)
{
	const struct nlattr *attr, *nest = info->attrs[SBDPD_A_DEVICE_COEFFS];
	int left, err;

	if (!nest)
		return 0;
	err = check_counts(info, nest, 0, BIT(SBDPD_A_COEFFS_BAND));
	read_fields(nest, sbdpd_coeffs_fields, coeffs);
	memset(coeffs->band, 0, sizeof(coeffs->band));
	nla_for_each_nested(attr, nest, left)
		if (!err && nla_type(attr) == SBDPD_A_COEFFS_BAND)
			err = read_band(info, attr, coeffs, nests);
	return err;
}

static void read_mask(struct nlattr **attrs, u32 *mask)
{
	if (attrs[SBDPD_A_DEVICE_MASK])
		*mask = nla_get_u32(attrs[SBDPD_A_DEVICE_MASK]);
	if (attrs[SBDPD_A_DEVICE_ENABLE])
		*mask |= nla_get_u32(attrs[SBDPD_A_DEVICE_ENABLE]);
	if (attrs[SBDPD_A_DEVICE_DISABLE])
		*mask &= ~nla_get_u32(attrs[SBDPD_A_DEVICE_DISABLE]);
}

static int read_pilot(struct genl_info *info, const struct nlattr *nest,
		      struct sbdpd_config *config)
{
	read_fields(nest, sbdpd_pilot_fields, &config->pilot);
	config->pilot_owner = config->pilot.amplitude ? info->snd_portid : 0;
	if (!config->pilot.amplitude)
		config->pilot = (struct sbdpd_pilot){};
	return check_counts(info, nest, BIT(SBDPD_A_PILOT_AMPLITUDE), 0);
}

static const struct nlattr *program_culprit(struct nlattr **attrs, const struct nlattr **nests,
					    const struct sbdpd_config *config,
					    struct sbdpd_verdict verdict)
{
	const struct nlattr *coeffs = attrs[SBDPD_A_DEVICE_COEFFS];
	const struct nlattr *pilot = attrs[SBDPD_A_DEVICE_PILOT];

	switch (verdict.fault) {
	case SBDPD_FAULT_DELAY:
		return within(nests[verdict.index], SBDPD_A_BAND_DELAY_SAMPLES);
	case SBDPD_FAULT_PEAK:
		return within(coeffs, SBDPD_A_COEFFS_PEAK1 + verdict.index) ?: pilot;
	case SBDPD_FAULT_PILOT:
		return within(pilot, SBDPD_A_PILOT_AMPLITUDE);
	default:
		if (!(config->coeffs.mask & BIT(verdict.index)))
			return within(pilot, SBDPD_A_PILOT_BAND);
		return attrs[SBDPD_A_DEVICE_ENABLE] ?: attrs[SBDPD_A_DEVICE_MASK] ?: coeffs;
	}
}

/* Applies the request's coefficients, mask and pilot to @config, which has a plan. */
int sbdpd_attrs_read_program(struct genl_info *info, struct sbdpd_config *config)
{
	const struct nlattr *pilot = info->attrs[SBDPD_A_DEVICE_PILOT];
	const struct nlattr *nests[SBDPD_BANDS] = {};
	struct sbdpd_verdict verdict;
	int err;

	err = read_coeffs(info, &config->coeffs, nests);
	if (!err && pilot)
		err = read_pilot(info, pilot, config);
	if (err)
		return err;
	read_mask(info->attrs, &config->coeffs.mask);
	verdict = sbdpd_coeffs_vet(&config->plan, &config->coeffs, &config->pilot);
	if (verdict.fault)
		return refuse_fault(info, program_culprit(info->attrs, nests, config, verdict),
				    verdict.fault);
	return 0;
}

/* Leaves the nest open. On failure the caller discards the whole message. */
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

static int put_band(struct sk_buff *skb, u32 band, const struct sbdpd_band_coeffs *c)
{
	struct nlattr *weights, *nest = start_nest(skb, SBDPD_A_COEFFS_BAND, sbdpd_band_fields, c);
	size_t bytes = sbdpd_tap_weight_bytes(band, c->order);

	if (!nest || nla_put_u32(skb, SBDPD_A_BAND_INDEX, band))
		return -EMSGSIZE;
	weights = nla_reserve(skb, SBDPD_A_BAND_WEIGHTS, c->taps * bytes);
	if (!weights)
		return -EMSGSIZE;
	for (u32 tap = 0; tap < c->taps; tap++)
		memcpy(nla_data(weights) + tap * bytes, c->weight[tap], bytes);
	nla_nest_end(skb, nest);
	return 0;
}

static int put_coeffs(struct sk_buff *skb, const struct sbdpd_coeffs *coeffs)
{
	struct nlattr *nest = start_nest(skb, SBDPD_A_DEVICE_COEFFS, sbdpd_coeffs_fields, coeffs);

	if (!nest)
		return -EMSGSIZE;
	for (u32 band = 0; band < SBDPD_BANDS; band++)
		if (coeffs->band[band].order && put_band(skb, band, &coeffs->band[band]))
			return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

int sbdpd_attrs_put_config(struct sk_buff *skb, const struct sbdpd_config *config, bool with_coeffs)
{
	if (nla_put_u32(skb, SBDPD_A_DEVICE_MASK, config->coeffs.mask) ||
	    nla_put_u32(skb, SBDPD_A_DEVICE_QUEUE_BLOCKS, config->queue_blocks))
		return -EMSGSIZE;
	if (!sbdpd_config_has_plan(config))
		return 0;
	if (nla_put_u32(skb, SBDPD_A_DEVICE_BLOCK_SAMPLES, sbdpd_config_block_samples(config)) ||
	    put_nest(skb, SBDPD_A_DEVICE_PLAN, sbdpd_plan_fields, &config->plan))
		return -EMSGSIZE;
	if (config->pilot.amplitude &&
	    put_nest(skb, SBDPD_A_DEVICE_PILOT, sbdpd_pilot_fields, &config->pilot))
		return -EMSGSIZE;
	return with_coeffs ? put_coeffs(skb, &config->coeffs) : 0;
}
