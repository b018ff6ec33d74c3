/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_INTAKE_H
#define SBDPD_INTAKE_H

#include <linux/types.h>

struct sbdpd_stream;
struct sbdpd_tap_record;

void sbdpd_intake_init(struct sbdpd_stream *stream);
u32 sbdpd_intake_cut(struct sbdpd_stream *stream, struct sbdpd_tap_record *record);

#endif
