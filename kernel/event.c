// SPDX-License-Identifier: GPL-2.0-only
/* The one way up: what happens to a device reaches netlink through this hook. */
#include "event.h"

static sbdpd_event_hook_t event_hook __ro_after_init;

/* Before the first device is bound, and for the life of the module, so it needs no lock. */
void __init sbdpd_event_set_hook(sbdpd_event_hook_t hook)
{
	event_hook = hook;
}

void sbdpd_event_report(struct sbdpd_device *sdev, enum sbdpd_event event)
{
	lockdep_assert_held(&sdev->lock);
	event_hook(sdev, event);
}
