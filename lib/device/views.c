// SPDX-License-Identifier: LGPL-2.1-or-later
/* The released calls on a device, which know only the spurs of two carriers. */
#include <sbdpd/correction.h>
#include <sbdpd/device.h>

#include "core/error.h"
#include "engine/correction.h"

/* As the module does in its dumps and notifications. Returns whether nothing was left out. */
static bool narrow(struct sbdpd_device_info *info)
{
	bool pair = sbdpd_plan_carriers(&info->plan) == 2, spurs = info->mask <= SBDPD_MASK_ALL;

	info->mask &= SBDPD_MASK_ALL;
	if (!pair)
		info->plan = (struct sbdpd_plan){ 0 };
	return pair && spurs;
}

int sbdpd_device_list(struct sbdpd_device_info **list)
{
	int count = sbdpd_device_list_subbands(list);

	for (int i = 0; i < count; i++)
		narrow(&(*list)[i]);
	return count;
}

int sbdpd_monitor_next(struct sbdpd_monitor *monitor, struct sbdpd_device_info *info,
		       int timeout_ms)
{
	int event = sbdpd_monitor_next_subbands(monitor, info, timeout_ms);

	if (event >= 0)
		narrow(info);
	return event;
}

int sbdpd_device_get(struct sbdpd_device *device, struct sbdpd_device_info *info,
		     struct sbdpd_coeffs *coeffs)
{
	struct sbdpd_correction correction;
	struct sbdpd_device_info state;
	int err = sbdpd_device_get_correction(device, &state, coeffs ? &correction : NULL);

	if (err)
		return err;
	if (((info || coeffs) && !narrow(&state)) ||
	    (coeffs && sbdpd_correction_get_coeffs(&correction, coeffs)))
		return sbdpd_fail(EOVERFLOW,
				  "%s: this program is too old for the device's plan, sub-bands or terms; it needs sbdpd_device_get_correction()",
				  state.name);
	if (info)
		*info = state;
	return 0;
}

static int set(struct sbdpd_device *device, const struct sbdpd_device_change *change,
	       const uint32_t *if_generation, struct sbdpd_device_update *update)
{
	struct sbdpd_device_change rest = *change;
	struct sbdpd_correction correction;

	if ((change->enable | change->disable) & ~SBDPD_MASK_ALL)
		return sbdpd_fail(EINVAL, "the mask names a sub-band beyond im11; %s",
				  "use sbdpd_device_set_correction()");
	rest.coeffs = NULL;
	if (!change->coeffs)
		return sbdpd_device_set_correction(device, NULL, &rest, if_generation, update);
	return sbdpd_correction_set_coeffs(&correction, change->coeffs) ?:
	       sbdpd_device_set_correction(device, &correction, &rest, if_generation, update);
}

int sbdpd_device_set(struct sbdpd_device *device, const struct sbdpd_device_change *change,
		     struct sbdpd_device_update *update)
{
	return set(device, change, NULL, update);
}

int sbdpd_device_set_if(struct sbdpd_device *device, const struct sbdpd_device_change *change,
			uint32_t generation, struct sbdpd_device_update *update)
{
	return set(device, change, &generation, update);
}

int sbdpd_kernel_time(const struct sbdpd_plan *plan, const struct sbdpd_coeffs *coeffs,
		      unsigned int duration_ms, struct sbdpd_kernel_speed *speed)
{
	struct sbdpd_correction correction;

	return sbdpd_correction_set_coeffs(&correction, coeffs) ?:
	       sbdpd_kernel_time_correction(plan, &correction, duration_ms, speed);
}
