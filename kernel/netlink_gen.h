/* SPDX-License-Identifier: ((GPL-2.0 WITH Linux-syscall-note) OR BSD-3-Clause) */
/* Do not edit directly, auto-generated from: */
/*	uapi/sbdpd.yaml */
/* YNL-GEN kernel header */

#ifndef _LINUX_SBDPD_GEN_H
#define _LINUX_SBDPD_GEN_H

#include <net/netlink.h>
#include <net/genetlink.h>

#include <uapi/linux/sbdpd.h>

/* Common nested types */
extern const struct nla_policy sbdpd_band_nl_policy[SBDPD_A_BAND_WEIGHTS + 1];
extern const struct nla_policy sbdpd_coeffs_nl_policy[SBDPD_A_COEFFS_BAND + 1];
extern const struct nla_policy sbdpd_correction_nl_policy[SBDPD_A_CORRECTION_SUBBAND + 1];
extern const struct nla_policy sbdpd_one_carrier_nl_policy[SBDPD_A_ONE_CARRIER_OVERSAMPLING + 1];
extern const struct nla_policy sbdpd_pilot_nl_policy[SBDPD_A_PILOT_CHIP_SHIFT + 1];
extern const struct nla_policy sbdpd_plan_nl_policy[SBDPD_A_PLAN_IM11_OVERSAMPLING + 1];
extern const struct nla_policy sbdpd_subband_nl_policy[SBDPD_A_SUBBAND_TERMS + 1];

extern const struct nla_policy sbdpd_get_nl_policy[SBDPD_A_DEVICE_WHOLE + 1];

extern const struct nla_policy sbdpd_set_nl_policy[SBDPD_A_DEVICE_DISABLE_SUBBANDS + 1];

extern const struct nla_policy sbdpd_speed_nl_policy[SBDPD_A_DEVICE_SUBBANDS + 1];

/* Ops table for sbdpd */
extern const struct genl_ops sbdpd_nl_ops[3];

int sbdpd_nl_get_doit(struct sk_buff *skb, struct genl_info *info);
int sbdpd_nl_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb);
int sbdpd_nl_set_doit(struct sk_buff *skb, struct genl_info *info);
int sbdpd_nl_speed_doit(struct sk_buff *skb, struct genl_info *info);

#endif /* _LINUX_SBDPD_GEN_H */
