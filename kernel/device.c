// SPDX-License-Identifier: GPL-2.0-only
/* The devices by number. */
#include <linux/xarray.h>

#include "device.h"

static DEFINE_XARRAY_ALLOC(sbdpd_devices);

/* Gives @sdev the first free number from @first_id on. Nobody can find it yet. */
int sbdpd_device_reserve_id(struct sbdpd_device *sdev, u32 first_id)
{
	return xa_alloc(&sbdpd_devices, &sdev->id, NULL, XA_LIMIT(first_id, SBDPD_MAX_DEVICES - 1),
			GFP_KERNEL);
}

void sbdpd_device_publish(struct sbdpd_device *sdev)
{
	/* The slot is reserved, so this cannot fail. */
	xa_store(&sbdpd_devices, sdev->id, sdev, GFP_KERNEL);
}

void sbdpd_device_free_id(struct sbdpd_device *sdev)
{
	xa_erase(&sbdpd_devices, sdev->id);
}

/* Returns a reference to the first device from *@id to @last_id, and its id; or NULL. */
struct sbdpd_device *sbdpd_device_find(unsigned long *id, unsigned long last_id)
{
	struct sbdpd_device *sdev;

	xa_lock(&sbdpd_devices);
	sdev = xa_find(&sbdpd_devices, id, last_id, XA_PRESENT);
	if (sdev)
		get_device(&sdev->dev);
	xa_unlock(&sbdpd_devices);
	return sdev;
}

void sbdpd_devices_destroy(void)
{
	xa_destroy(&sbdpd_devices);
}
