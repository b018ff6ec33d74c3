/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The sources are written for the newest kernel. This gives its interfaces to older ones, and is
 * the only file that knows of versions. Kbuild includes it ahead of every file but the engine's.
 *
 * A shim is a macro that follows the kernel's own header, so it also holds where a stable or a
 * vendor's kernel has the newer function already.
 */
#ifndef SBDPD_COMPAT_H
#define SBDPD_COMPAT_H

#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 1, 0)
#error "sbdpd needs Linux 6.1 or later"
#endif

/* Here alone, since on 32-bit ARM an older kernel's cannot be included twice. */
#include <asm/simd.h>

/* Since 6.19 a user of NEON lends the kernel room for the registers, which this macro hides. */
#if defined(CONFIG_KERNEL_MODE_NEON) && !defined(scoped_ksimd)
#include <asm/neon.h>
#define scoped_ksimd() \
	for (bool held = (kernel_neon_begin(), true); held; kernel_neon_end(), held = false)
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(7, 2, 0)
#include <linux/platform_device.h>
#define __platform_driver_register(driver, owner, ...) __platform_driver_register(driver, owner)
#endif

#endif
