/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_LOOP_H
#define SBDPD_LOOP_H

#include <linux/sbdpd_tap.h>

#include "block.h"

struct sbdpd_config;
struct sbdpd_loop;
struct sbdpd_stream;

int sbdpd_loop_alloc(struct sbdpd_stream *stream, const struct sbdpd_plan *plan,
		     u32 written_samples);
void sbdpd_loop_free(struct sbdpd_loop *loop);
ssize_t sbdpd_loop_write(struct sbdpd_stream *stream, const char __user *data, size_t bytes);
bool sbdpd_loop_loaded(const struct sbdpd_loop *loop);
int sbdpd_loop_render(struct sbdpd_stream *stream, const struct sbdpd_config *config,
		      u32 generation);
const struct sbdpd_block *sbdpd_loop_next(struct sbdpd_loop *loop, struct sbdpd_tap_record *record);

#endif
