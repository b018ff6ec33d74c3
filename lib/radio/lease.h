/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A radio's use of a device's correction, which lapses when another program changes it. */
#ifndef SBDPD_RADIO_LEASE_H
#define SBDPD_RADIO_LEASE_H

#include <pthread.h>

#include <sbdpd/device.h>

#include "engine/correction.h"

/**
 * struct sbdpd_lease - what the radio last knew of its device
 * @lock: guards the rest, and the device's socket
 * @device: the device
 * @plan: its plan
 * @correction: its correction, as it reports it
 * @foreign_updates: how many updates other programs had made
 * @piloting: our pilot is on
 * @lapsed: another program has changed the correction
 */
struct sbdpd_lease {
	pthread_mutex_t lock;
	struct sbdpd_device *device;
	struct sbdpd_plan plan;
	struct sbdpd_correction correction;
	uint32_t foreign_updates;
	bool piloting;
	bool lapsed;
};

/* Release also after a failure. */
int sbdpd_lease_init(struct sbdpd_lease *lease, struct sbdpd_device *device,
		     const struct sbdpd_plan *plan);
void sbdpd_lease_release(struct sbdpd_lease *lease);

/* Accepts whatever the device has now. */
int sbdpd_lease_renew(struct sbdpd_lease *lease, struct sbdpd_correction *correction);

/* Once the lease has lapsed, each of these only stops our pilot, and fails with -EAGAIN. */
int sbdpd_lease_check(struct sbdpd_lease *lease, struct sbdpd_device_info *info);
int sbdpd_lease_set(struct sbdpd_lease *lease, const struct sbdpd_correction *correction,
		    const struct sbdpd_pilot *pilot);

#endif
