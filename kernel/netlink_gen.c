// SPDX-License-Identifier: ((GPL-2.0 WITH Linux-syscall-note) OR BSD-3-Clause)
/* Do not edit directly, auto-generated from: */
/*	uapi/sbdpd.yaml */
/* YNL-GEN kernel source */

#include <net/netlink.h>
#include <net/genetlink.h>

#include "netlink_gen.h"

#include <uapi/linux/sbdpd.h>

/* Common nested types */
const struct nla_policy sbdpd_band_nl_policy[SBDPD_A_BAND_WEIGHTS + 1] = {
	[SBDPD_A_BAND_INDEX] = NLA_POLICY_MAX(NLA_U32, 9),
	[SBDPD_A_BAND_ORDER] = NLA_POLICY_RANGE(NLA_U32, 3, 11),
	[SBDPD_A_BAND_TAPS] = NLA_POLICY_RANGE(NLA_U32, 1, 4),
	[SBDPD_A_BAND_DELAY_SAMPLES] = NLA_POLICY_RANGE(NLA_S32, SBDPD_MIN_DELAY_SAMPLES, SBDPD_MAX_DELAY_SAMPLES),
	[SBDPD_A_BAND_WEIGHTS] = { .type = NLA_BINARY, .len = 480, },
};

const struct nla_policy sbdpd_coeffs_nl_policy[SBDPD_A_COEFFS_BAND + 1] = {
	[SBDPD_A_COEFFS_PEAK1] = { .type = NLA_U32, },
	[SBDPD_A_COEFFS_PEAK2] = { .type = NLA_U32, },
	[SBDPD_A_COEFFS_CAP] = NLA_POLICY_MAX(NLA_U32, 16384),
	[SBDPD_A_COEFFS_BAND] = NLA_POLICY_NESTED(sbdpd_band_nl_policy),
};

const struct nla_policy sbdpd_correction_nl_policy[SBDPD_A_CORRECTION_SUBBAND + 1] = {
	[SBDPD_A_CORRECTION_PEAK1] = { .type = NLA_U32, },
	[SBDPD_A_CORRECTION_PEAK2] = { .type = NLA_U32, },
	[SBDPD_A_CORRECTION_PEAK_OF_SUM] = { .type = NLA_U32, },
	[SBDPD_A_CORRECTION_CAP] = NLA_POLICY_MAX(NLA_U32, 16384),
	[SBDPD_A_CORRECTION_SUBBAND] = NLA_POLICY_NESTED(sbdpd_subband_nl_policy),
};

const struct nla_policy sbdpd_one_carrier_nl_policy[SBDPD_A_ONE_CARRIER_OVERSAMPLING + 1] = {
	[SBDPD_A_ONE_CARRIER_DAC_RATE_HZ] = { .type = NLA_U32, },
	[SBDPD_A_ONE_CARRIER_CARRIER_RATE_HZ] = { .type = NLA_U32, },
	[SBDPD_A_ONE_CARRIER_OFFSET_HZ] = { .type = NLA_S32, },
	[SBDPD_A_ONE_CARRIER_WIDTH_HZ] = { .type = NLA_U32, },
	[SBDPD_A_ONE_CARRIER_INPUT] = NLA_POLICY_RANGE(NLA_U32, 2, 3),
	[SBDPD_A_ONE_CARRIER_OVERSAMPLING] = NLA_POLICY_MAX(NLA_U32, 256),
};

const struct nla_policy sbdpd_pilot_nl_policy[SBDPD_A_PILOT_CHIP_SHIFT + 1] = {
	[SBDPD_A_PILOT_BAND] = NLA_POLICY_MAX(NLA_U32, 9),
	[SBDPD_A_PILOT_AMPLITUDE] = { .type = NLA_U32, },
	[SBDPD_A_PILOT_SEED] = { .type = NLA_U32, },
	[SBDPD_A_PILOT_CHIP_SHIFT] = NLA_POLICY_MAX(NLA_U32, 16),
};

const struct nla_policy sbdpd_plan_nl_policy[SBDPD_A_PLAN_IM11_OVERSAMPLING + 1] = {
	[SBDPD_A_PLAN_DAC_RATE_HZ] = { .type = NLA_U32, },
	[SBDPD_A_PLAN_CARRIER_RATE_HZ] = { .type = NLA_U32, },
	[SBDPD_A_PLAN_OFFSET1_HZ] = { .type = NLA_S32, },
	[SBDPD_A_PLAN_OFFSET2_HZ] = { .type = NLA_S32, },
	[SBDPD_A_PLAN_WIDTH1_HZ] = { .type = NLA_U32, },
	[SBDPD_A_PLAN_WIDTH2_HZ] = { .type = NLA_U32, },
	[SBDPD_A_PLAN_INPUT] = NLA_POLICY_MAX(NLA_U32, 1),
	[SBDPD_A_PLAN_SEPARATE] = NLA_POLICY_MAX(NLA_U32, 1023),
	[SBDPD_A_PLAN_IM3_OVERSAMPLING] = NLA_POLICY_MAX(NLA_U32, 256),
	[SBDPD_A_PLAN_IM5_OVERSAMPLING] = NLA_POLICY_MAX(NLA_U32, 256),
	[SBDPD_A_PLAN_IM7_OVERSAMPLING] = NLA_POLICY_MAX(NLA_U32, 256),
	[SBDPD_A_PLAN_IM9_OVERSAMPLING] = NLA_POLICY_MAX(NLA_U32, 256),
	[SBDPD_A_PLAN_IM11_OVERSAMPLING] = NLA_POLICY_MAX(NLA_U32, 256),
};

const struct nla_policy sbdpd_subband_nl_policy[SBDPD_A_SUBBAND_TERMS + 1] = {
	[SBDPD_A_SUBBAND_INDEX] = NLA_POLICY_MAX(NLA_U32, 14),
	[SBDPD_A_SUBBAND_DELAY_SAMPLES] = NLA_POLICY_RANGE(NLA_S32, SBDPD_MIN_DELAY_SAMPLES, SBDPD_MAX_DELAY_SAMPLES),
	[SBDPD_A_SUBBAND_TERMS] = { .type = NLA_BINARY, .len = 2048, },
};

/* SBDPD_CMD_GET - do */
const struct nla_policy sbdpd_get_nl_policy[SBDPD_A_DEVICE_WHOLE + 1] = {
	[SBDPD_A_DEVICE_ID] = { .type = NLA_U32, },
	[SBDPD_A_DEVICE_WHOLE] = { .type = NLA_FLAG, },
};

/* SBDPD_CMD_SET - do */
const struct nla_policy sbdpd_set_nl_policy[SBDPD_A_DEVICE_DISABLE_SUBBANDS + 1] = {
	[SBDPD_A_DEVICE_ID] = { .type = NLA_U32, },
	[SBDPD_A_DEVICE_PLAN] = NLA_POLICY_NESTED(sbdpd_plan_nl_policy),
	[SBDPD_A_DEVICE_COEFFS] = NLA_POLICY_NESTED(sbdpd_coeffs_nl_policy),
	[SBDPD_A_DEVICE_MASK] = NLA_POLICY_MAX(NLA_U32, 1023),
	[SBDPD_A_DEVICE_ENABLE] = NLA_POLICY_MAX(NLA_U32, 1023),
	[SBDPD_A_DEVICE_DISABLE] = NLA_POLICY_MAX(NLA_U32, 1023),
	[SBDPD_A_DEVICE_PILOT] = NLA_POLICY_NESTED(sbdpd_pilot_nl_policy),
	[SBDPD_A_DEVICE_BLOCK_SAMPLES] = { .type = NLA_U32, },
	[SBDPD_A_DEVICE_QUEUE_BLOCKS] = NLA_POLICY_RANGE(NLA_U32, 2, 64),
	[SBDPD_A_DEVICE_IF_GENERATION] = { .type = NLA_U32, },
	[SBDPD_A_DEVICE_ONE_CARRIER_PLAN] = NLA_POLICY_NESTED(sbdpd_one_carrier_nl_policy),
	[SBDPD_A_DEVICE_CORRECTION] = NLA_POLICY_NESTED(sbdpd_correction_nl_policy),
	[SBDPD_A_DEVICE_SUBBANDS] = NLA_POLICY_MAX(NLA_U32, 32767),
	[SBDPD_A_DEVICE_ENABLE_SUBBANDS] = NLA_POLICY_MAX(NLA_U32, 32767),
	[SBDPD_A_DEVICE_DISABLE_SUBBANDS] = NLA_POLICY_MAX(NLA_U32, 32767),
};

/* SBDPD_CMD_SPEED - do */
const struct nla_policy sbdpd_speed_nl_policy[SBDPD_A_DEVICE_SUBBANDS + 1] = {
	[SBDPD_A_DEVICE_PLAN] = NLA_POLICY_NESTED(sbdpd_plan_nl_policy),
	[SBDPD_A_DEVICE_COEFFS] = NLA_POLICY_NESTED(sbdpd_coeffs_nl_policy),
	[SBDPD_A_DEVICE_MASK] = NLA_POLICY_MAX(NLA_U32, 1023),
	[SBDPD_A_DEVICE_DURATION_MS] = NLA_POLICY_RANGE(NLA_U32, 1, 5000),
	[SBDPD_A_DEVICE_ONE_CARRIER_PLAN] = NLA_POLICY_NESTED(sbdpd_one_carrier_nl_policy),
	[SBDPD_A_DEVICE_CORRECTION] = NLA_POLICY_NESTED(sbdpd_correction_nl_policy),
	[SBDPD_A_DEVICE_SUBBANDS] = NLA_POLICY_MAX(NLA_U32, 32767),
};

/* Ops table for sbdpd */
const struct genl_ops sbdpd_nl_ops[3] = {
	{
		.cmd		= SBDPD_CMD_GET,
		.doit		= sbdpd_nl_get_doit,
		.dumpit		= sbdpd_nl_get_dumpit,
		.policy		= sbdpd_get_nl_policy,
		.maxattr	= SBDPD_A_DEVICE_WHOLE,
	},
	{
		.cmd		= SBDPD_CMD_SET,
		.doit		= sbdpd_nl_set_doit,
		.policy		= sbdpd_set_nl_policy,
		.maxattr	= SBDPD_A_DEVICE_DISABLE_SUBBANDS,
		.flags		= GENL_ADMIN_PERM,
	},
	{
		.cmd		= SBDPD_CMD_SPEED,
		.doit		= sbdpd_nl_speed_doit,
		.policy		= sbdpd_speed_nl_policy,
		.maxattr	= SBDPD_A_DEVICE_SUBBANDS,
		.flags		= GENL_ADMIN_PERM,
	},
};
