/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_ATTRS_H
#define SBDPD_ATTRS_H

#include <linux/sbdpd.h>
#include <net/genetlink.h>

#include "config.h"

int sbdpd_attrs_refuse(struct genl_info *info, const struct nlattr *attr, int err, const char *why);
int sbdpd_attrs_check_request(struct genl_info *info, u32 required);
int sbdpd_attrs_read_plan(struct genl_info *info, struct sbdpd_plan *plan);
int sbdpd_attrs_read_program(struct genl_info *info, struct sbdpd_config *config);
int sbdpd_attrs_put_config(struct sk_buff *skb, const struct sbdpd_config *config,
			   bool with_coeffs);

#endif
