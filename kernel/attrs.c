// SPDX-License-Identifier: GPL-2.0-only
/* From a request's attributes to a configuration. Every refusal points at its attribute. */
#include "attrs.h"
#include "sbdpd_fields.h"

#define PLAN_REQUIRED	GENMASK(SBDPD_A_PLAN_WIDTH2_HZ, SBDPD_A_PLAN_DAC_RATE_HZ)
#define BAND_REQUIRED	(BIT(SBDPD_A_BAND_INDEX) | BIT(SBDPD_A_BAND_ORDER) | \
			 BIT(SBDPD_A_BAND_TAPS) | BIT(SBDPD_A_BAND_WEIGHTS))
#define SUBBAND_REQUIRED (BIT(SBDPD_A_SUBBAND_INDEX) | BIT(SBDPD_A_SUBBAND_TERMS))
#define ONE_CARRIER_REQUIRED GENMASK(SBDPD_A_ONE_CARRIER_INPUT, SBDPD_A_ONE_CARRIER_DAC_RATE_HZ)

/* For an attribute, the one of release 0.1.0 that a request may give in its place. */
static const u8 older[SBDPD_A_DEVICE_MAX + 1] = {
	[SBDPD_A_DEVICE_ONE_CARRIER_PLAN] = SBDPD_A_DEVICE_PLAN,
	[SBDPD_A_DEVICE_CORRECTION] = SBDPD_A_DEVICE_COEFFS,
	[SBDPD_A_DEVICE_SUBBANDS] = SBDPD_A_DEVICE_MASK,
	[SBDPD_A_DEVICE_ENABLE_SUBBANDS] = SBDPD_A_DEVICE_ENABLE,
	[SBDPD_A_DEVICE_DISABLE_SUBBANDS] = SBDPD_A_DEVICE_DISABLE,
};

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

/* Not from @info's array, which ends with the last attribute that its command takes. */
static const struct nlattr *find(const struct genl_info *info, int type)
{
	return nlmsg_find_attr(info->nlhdr, GENL_HDRLEN, type);
}

/* The request's attribute @type, or the older one that stands for it; or NULL. */
const struct nlattr *sbdpd_attrs_find(const struct genl_info *info, int type)
{
	return find(info, type) ?: (older[type] ? find(info, older[type]) : NULL);
}

/* Checks a request's outermost attributes. @required is a mask of attribute types. */
int sbdpd_attrs_check_request(struct genl_info *info, u32 required)
{
	for (int type = 0; type < ARRAY_SIZE(older); type++) {
		if (!older[type] || !find(info, type))
			continue;
		if (find(info, older[type]))
			return sbdpd_attrs_refuse(info, find(info, type), -EINVAL,
						  "the attribute is given in both of its forms");
		required &= ~BIT(older[type]);
	}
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
	const struct sbdpd_field *field = sbdpd_plan_fields_of(plan);
	const void *member;

	switch (verdict.fault) {
	case SBDPD_FAULT_RATIO:
		member = plan->carrier_rate_hz > plan->dac_rate_hz ? &plan->carrier_rate_hz :
								     &plan->dac_rate_hz;
		break;
	case SBDPD_FAULT_DAC_RATE:
		member = &plan->dac_rate_hz;
		break;
	case SBDPD_FAULT_CARRIER_RATE:
		member = &plan->carrier_rate_hz;
		break;
	case SBDPD_FAULT_WIDTH:
		member = &plan->width_hz[verdict.index];
		break;
	case SBDPD_FAULT_OFFSET:
		member = &plan->offset_hz[verdict.index];
		break;
	case SBDPD_FAULT_OVERLAP:
		member = &plan->offset_hz[1];
		break;
	case SBDPD_FAULT_OVERSAMPLING:
		member = &plan->oversampling[verdict.index < SBDPD_BANDS ? verdict.index / 2 : 0];
		break;
	default:
		return 0;
	}
	while (field->type && (const void *)plan + field->offset != member)
		field++;
	return field->type;
}

/* Reads and settles the plan in @nest, which is of either kind. */
int sbdpd_attrs_read_plan(struct genl_info *info, const struct nlattr *nest,
			  struct sbdpd_plan *plan)
{
	bool pair = nla_type(nest) == SBDPD_A_DEVICE_PLAN;
	struct sbdpd_verdict verdict;
	int err;

	err = check_counts(info, nest, pair ? PLAN_REQUIRED : ONE_CARRIER_REQUIRED, 0);
	if (err)
		return err;
	memset(plan, 0, sizeof(*plan));
	read_fields(nest, pair ? sbdpd_plan_fields : sbdpd_one_carrier_fields, plan);
	verdict = sbdpd_plan_settle(plan);
	if (verdict.fault)
		return refuse_fault(info, within(nest, plan_culprit(plan, verdict)), verdict.fault);
	return 0;
}

/* Finds the sub-band of @nest. @nests remembers where each stood in the request. */
static int claim_band(struct genl_info *info, const struct nlattr *nest, int index_type,
		      u32 required, const struct nlattr **nests)
{
	const struct nlattr *index = within(nest, index_type);
	int err = check_counts(info, nest, required, 0);
	u32 band;

	if (err)
		return err;
	band = nla_get_u32(index);
	if (nests[band])
		return sbdpd_attrs_refuse(info, index, -EINVAL, "the sub-band is given twice");
	nests[band] = nest;
	return band;
}

static int read_subband(struct genl_info *info, const struct nlattr *nest,
			struct sbdpd_correction *correction, const struct nlattr **nests)
{
	int band = claim_band(info, nest, SBDPD_A_SUBBAND_INDEX, SUBBAND_REQUIRED, nests);
	const struct nlattr *list = within(nest, SBDPD_A_SUBBAND_TERMS);
	struct sbdpd_band_terms *terms;

	if (band < 0)
		return band;
	terms = &correction->band[band];
	if (!nla_len(list) || nla_len(list) % sizeof(*terms->term))
		return sbdpd_attrs_refuse(info, list, -EINVAL,
					  "there must be one or more terms of 16 bytes");
	read_fields(nest, sbdpd_subband_fields, terms);
	terms->count = nla_memcpy(terms->term, list, sizeof(terms->term)) / sizeof(*terms->term);
	return 0;
}

static int read_band_view(struct genl_info *info, const struct nlattr *nest,
			  struct sbdpd_correction *correction, const struct nlattr **nests)
{
	int band = claim_band(info, nest, SBDPD_A_BAND_INDEX, BAND_REQUIRED, nests);
	const struct nlattr *weights = within(nest, SBDPD_A_BAND_WEIGHTS);
	struct sbdpd_band_coeffs view = {};
	size_t bytes;

	if (band < 0)
		return band;
	read_fields(nest, sbdpd_band_fields, &view);
	if (!(view.order & 1) || view.order < SBDPD_BAND_ORDER(band))
		return refuse_fault(info, within(nest, SBDPD_A_BAND_ORDER), SBDPD_FAULT_ORDER);
	bytes = sbdpd_tap_weight_bytes(band, view.order);
	if (nla_len(weights) != view.taps * bytes)
		return sbdpd_attrs_refuse(info, weights, -EINVAL,
					  "there must be one weight for each tap and term");
	for (u32 tap = 0; tap < view.taps; tap++)
		memcpy(view.weight[tap], nla_data(weights) + tap * bytes, bytes);
	sbdpd_band_from_view(&correction->band[band], &view, band);
	return 0;
}

static bool is_view(const struct nlattr *nest)
{
	return nest && nla_type(nest) == SBDPD_A_DEVICE_COEFFS;
}

/* The mask stays. */
static int read_correction(struct genl_info *info, const struct nlattr *nest,
			   struct sbdpd_correction *correction, const struct nlattr **nests)
{
	int band_type = is_view(nest) ? SBDPD_A_COEFFS_BAND : SBDPD_A_CORRECTION_SUBBAND;
	int left, err = check_counts(info, nest, 0, BIT(band_type));
	const struct nlattr *attr;

	memset_after(correction, 0, mask);
	read_fields(nest, is_view(nest) ? sbdpd_coeffs_fields : sbdpd_correction_fields,
		    correction);
	nla_for_each_nested(attr, nest, left)
		if (!err && nla_type(attr) == band_type)
			err = is_view(nest) ? read_band_view(info, attr, correction, nests) :
					      read_subband(info, attr, correction, nests);
	return err;
}

static void read_mask(const struct genl_info *info, u32 *mask)
{
	const struct nlattr *set = sbdpd_attrs_find(info, SBDPD_A_DEVICE_SUBBANDS);
	const struct nlattr *enable = sbdpd_attrs_find(info, SBDPD_A_DEVICE_ENABLE_SUBBANDS);
	const struct nlattr *disable = sbdpd_attrs_find(info, SBDPD_A_DEVICE_DISABLE_SUBBANDS);

	if (set)
		*mask = nla_get_u32(set);
	if (enable)
		*mask |= nla_get_u32(enable);
	if (disable)
		*mask &= ~nla_get_u32(disable);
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

static const struct nlattr *program_culprit(const struct genl_info *info,
					    const struct nlattr **nests,
					    const struct sbdpd_config *config,
					    struct sbdpd_verdict verdict)
{
	const struct nlattr *nest = sbdpd_attrs_find(info, SBDPD_A_DEVICE_CORRECTION);
	const struct nlattr *pilot = sbdpd_attrs_find(info, SBDPD_A_DEVICE_PILOT);
	const struct nlattr *mask = sbdpd_attrs_find(info, SBDPD_A_DEVICE_ENABLE_SUBBANDS) ?:
				    sbdpd_attrs_find(info, SBDPD_A_DEVICE_SUBBANDS);

	switch (verdict.fault) {
	case SBDPD_FAULT_DELAY:
		return within(nests[verdict.index], is_view(nest) ? SBDPD_A_BAND_DELAY_SAMPLES :
								    SBDPD_A_SUBBAND_DELAY_SAMPLES);
	case SBDPD_FAULT_PEAK:
		return within(nest, (is_view(nest) ? SBDPD_A_COEFFS_PEAK1 :
						     SBDPD_A_CORRECTION_PEAK1) + verdict.index) ?:
		       pilot ?: mask;
	case SBDPD_FAULT_PILOT:
		return within(pilot, SBDPD_A_PILOT_AMPLITUDE);
	case SBDPD_FAULT_TERMS:
	case SBDPD_FAULT_TERM:
	case SBDPD_FAULT_TERM_DELAY:
	case SBDPD_FAULT_TERM_TWICE:
	case SBDPD_FAULT_WEIGHT:
		return within(nests[verdict.index], SBDPD_A_SUBBAND_TERMS);
	default:
		if (!(config->correction.mask & BIT(verdict.index)))
			return within(pilot, SBDPD_A_PILOT_BAND);
		return mask ?: nest;
	}
}

/* Applies the request's correction, mask and pilot to @config, which has a plan. */
int sbdpd_attrs_read_program(struct genl_info *info, struct sbdpd_config *config)
{
	const struct nlattr *nest = sbdpd_attrs_find(info, SBDPD_A_DEVICE_CORRECTION);
	const struct nlattr *pilot = sbdpd_attrs_find(info, SBDPD_A_DEVICE_PILOT);
	const struct nlattr *nests[SBDPD_SUBBANDS] = {};
	struct sbdpd_verdict verdict;
	int err;

	err = nest ? read_correction(info, nest, &config->correction, nests) : 0;
	if (!err && pilot)
		err = read_pilot(info, pilot, config);
	if (err)
		return err;
	read_mask(info, &config->correction.mask);
	verdict = sbdpd_correction_vet(&config->plan, &config->correction, &config->pilot);
	if (verdict.fault)
		return refuse_fault(info, program_culprit(info, nests, config, verdict),
				    verdict.fault);
	return 0;
}
