/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_PROBE_H
#define SBDPD_PROBE_H

int sbdpd_driver_register(void);
void sbdpd_driver_unregister(void);

#endif
