/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/* The little of the kernel that the engine uses, and its equivalent in userspace. */
#ifndef SBDPD_PORT_H
#define SBDPD_PORT_H

#ifdef __KERNEL__

#include <linux/align.h>
#include <linux/bitops.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/string.h>
#include <linux/types.h>

#ifdef CONFIG_KERNEL_MODE_NEON
#define SBDPD_HAVE_NEON
#endif

#else

#if defined(__aarch64__) || defined(__ARM_PCS_VFP)
#define SBDPD_HAVE_NEON
#endif

#include <linux/types.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>
#include <sys/cdefs.h>

typedef __s8 s8;
typedef __u8 u8;
typedef __s16 s16;
typedef __u16 u16;
typedef __s32 s32;
typedef __u32 u32;
typedef __s64 s64;
typedef __u64 u64;

#define S16_MAX 32767
#define S16_MIN (-32768)

#define __aligned(bytes)	__attribute__((__aligned__(bytes)))

#ifndef ARRAY_SIZE
#define ARRAY_SIZE(a)		(sizeof(a) / sizeof((a)[0]))
#endif
#define BIT(n)			(1UL << (n))
#define DIV_ROUND_UP(n, d)	({ __auto_type d_ = (d); ((n) + d_ - 1) / d_; })
#define ALIGN(n, a)		({ __auto_type a_ = (a); ((n) + a_ - 1) / a_ * a_; })
#define min_t(type, x, y)	({ type min_x = (x), min_y = (y); min_x < min_y ? min_x : min_y; })
#define max_t(type, x, y)	({ type max_x = (x), max_y = (y); max_x > max_y ? max_x : max_y; })

static inline s64 div64_s64(s64 n, s64 d)
{
	return n / d;
}

static inline u64 div64_u64(u64 n, u64 d)
{
	return n / d;
}

#endif
#endif
