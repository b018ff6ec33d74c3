/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_PUMP_H
#define SBDPD_PUMP_H

struct sbdpd_stream;

void sbdpd_pump_init(struct sbdpd_stream *stream);
void sbdpd_pump_kick(struct sbdpd_stream *stream);
void sbdpd_pump_tick(struct sbdpd_stream *stream);
void sbdpd_pump_fail(struct sbdpd_stream *stream, int error);

#endif
