/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_ATTRS_H
#define SBDPD_ATTRS_H

#include <linux/sbdpd.h>
#include <net/genetlink.h>

#include "config.h"

int sbdpd_attrs_refuse(struct genl_info *info, const struct nlattr *attr, int err, const char *why);
int sbdpd_attrs_check_request(struct genl_info *info, u32 required);
const struct nlattr *sbdpd_attrs_find(const struct genl_info *info, int type);
int sbdpd_attrs_read_plan(struct genl_info *info, const struct nlattr *nest,
			  struct sbdpd_plan *plan);
int sbdpd_attrs_read_program(struct genl_info *info, struct sbdpd_config *config);

/* The request's plan, of either kind, or NULL. */
static inline const struct nlattr *sbdpd_attrs_find_plan(const struct genl_info *info)
{
	return sbdpd_attrs_find(info, SBDPD_A_DEVICE_ONE_CARRIER_PLAN);
}

#endif
