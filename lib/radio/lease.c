// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>

#include "core/error.h"
#include "device/private.h"
#include "radio/lease.h"

/* No device has this mask. */
#define UNKNOWN_MASK	UINT32_MAX
#define MAX_TRIES	16

static int look(struct sbdpd_lease *lease, struct sbdpd_device_info *info)
{
	struct sbdpd_correction correction;
	uint32_t foreign_updates;
	int err = sbdpd_device_get_correction(lease->device, info, &correction);

	if (err)
		return err;
	if (memcmp(&info->plan, &lease->plan, sizeof(lease->plan)) != 0)
		return sbdpd_fail(ESTALE, "the plan of %s has changed; start again", info->name);
	/*
	 * An update that changed nothing may have been another program's pilot, but not while ours
	 * is on. Then it was an order, such as to disable what the learner has off for the moment.
	 */
	foreign_updates = info->generation - sbdpd_device_own_updates(lease->device);
	if (foreign_updates != lease->foreign_updates &&
	    (lease->piloting || memcmp(&correction, &lease->correction, sizeof(correction)) != 0))
		lease->lapsed = true;
	lease->foreign_updates = foreign_updates;
	lease->correction = correction;
	return 0;
}

static int check(struct sbdpd_lease *lease, struct sbdpd_device_info *info)
{
	static const struct sbdpd_pilot off;
	int err = look(lease, info);

	if (err || !lease->lapsed)
		return err;
	if (lease->piloting)
		err = sbdpd_device_set(lease->device,
				       &(struct sbdpd_device_change){ .pilot = &off }, NULL);
	if (err)
		return err;
	lease->piloting = false;
	return sbdpd_fail(EAGAIN,
			  "another program has changed the coefficients or the sub-bands of %s; they stay as it set them",
			  info->name);
}

int sbdpd_lease_init(struct sbdpd_lease *lease, struct sbdpd_device *device,
		     const struct sbdpd_plan *plan)
{
	struct sbdpd_correction correction;

	*lease = (struct sbdpd_lease){ .device = device, .plan = *plan };
	pthread_mutex_init(&lease->lock, NULL);
	return sbdpd_lease_renew(lease, &correction);
}

void sbdpd_lease_release(struct sbdpd_lease *lease)
{
	pthread_mutex_destroy(&lease->lock);
}

int sbdpd_lease_renew(struct sbdpd_lease *lease, struct sbdpd_correction *correction)
{
	struct sbdpd_device_info info;
	int err;

	pthread_mutex_lock(&lease->lock);
	err = look(lease, &info);
	if (!err) {
		lease->lapsed = false;
		*correction = lease->correction;
	}
	pthread_mutex_unlock(&lease->lock);
	return err;
}

int sbdpd_lease_check(struct sbdpd_lease *lease, struct sbdpd_device_info *info)
{
	int err;

	pthread_mutex_lock(&lease->lock);
	err = check(lease, info);
	pthread_mutex_unlock(&lease->lock);
	return err;
}

static bool is_in_place(const struct sbdpd_lease *lease, const struct sbdpd_correction *correction,
			const struct sbdpd_pilot *pilot)
{
	return !lease->piloting && !pilot->amplitude &&
	       !memcmp(correction, &lease->correction, sizeof(*correction));
}

static int set(struct sbdpd_lease *lease, const struct sbdpd_correction *correction,
	       const struct sbdpd_pilot *pilot)
{
	struct sbdpd_device_change change = { .pilot = pilot };
	struct sbdpd_device_info info;
	unsigned int tries = 0;
	int err;

	/* An update between the look and the set may have been one that does not count. */
	do {
		err = check(lease, &info);
		if (err || is_in_place(lease, correction, pilot))
			return err;
		err = sbdpd_device_set_correction(lease->device, correction, &change,
						  &info.generation, NULL);
	} while (err == -EAGAIN && ++tries < MAX_TRIES);
	if (err == -EAGAIN) {
		lease->lapsed = true;
		return check(lease, &info);
	}
	if (err)
		return err;
	lease->piloting = pilot->amplitude;
	/* An old module adds terms without weight, so its own copy is the one to compare with. */
	lease->correction.mask = UNKNOWN_MASK;
	return check(lease, &info);
}

int sbdpd_lease_set(struct sbdpd_lease *lease, const struct sbdpd_correction *correction,
		    const struct sbdpd_pilot *pilot)
{
	int err;

	pthread_mutex_lock(&lease->lock);
	err = set(lease, correction, pilot);
	pthread_mutex_unlock(&lease->lock);
	return err;
}
