// SPDX-License-Identifier: GPL-2.0-only
/* Sub-band digital predistortion. docs/driver.md is a guide to these files. */
#include <linux/module.h>

#include "device.h"
#include "netlink.h"
#include "probe.h"

/* Netlink comes first and goes last, so that it hears of every device. */
static int __init sbdpd_init(void)
{
	int err;

	err = sbdpd_netlink_register();
	if (err)
		return err;
	err = sbdpd_driver_register();
	if (err)
		sbdpd_netlink_unregister();
	return err;
}
module_init(sbdpd_init);

static void __exit sbdpd_exit(void)
{
	sbdpd_driver_unregister();
	sbdpd_netlink_unregister();
	sbdpd_devices_destroy();
}
module_exit(sbdpd_exit);

MODULE_DESCRIPTION("Sub-band digital predistortion between an IIO writer and a DMA channel");
MODULE_LICENSE("GPL");
MODULE_VERSION("0.1.0");
MODULE_ALIAS("platform:sbdpd");
