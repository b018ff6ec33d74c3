/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_FLOW_H
#define SBDPD_FLOW_H

struct sbdpd_stream;

void sbdpd_flow_init(struct sbdpd_stream *stream);
void sbdpd_flow_reap(struct sbdpd_stream *stream);
bool sbdpd_flow_send(struct sbdpd_stream *stream);
bool sbdpd_flow_timed_out(struct sbdpd_stream *stream);
void sbdpd_flow_park_if_stuck(struct sbdpd_stream *stream);
bool sbdpd_flow_is_parked(const struct sbdpd_stream *stream);
void sbdpd_flow_unpark(struct sbdpd_stream *stream);

#endif
