/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * What an old toolchain lacks: Pluto's firmware has GCC 7, glibc 2.25 and Linux 4.10's headers.
 * The build puts this header before every source of the library and the command.
 */
#ifndef SBDPD_CORE_COMPAT_H
#define SBDPD_CORE_COMPAT_H

#include <features.h>
#include <linux/netlink.h>

/* It is obsolete, and too common a name to leave in every file. */
#undef MAX_LINKS

#if __GLIBC__ == 2 && __GLIBC_MINOR__ < 26
#include <errno.h>
#include <stdlib.h>

static inline void *sbdpd_reallocarray(void *old, size_t count, size_t size)
{
	size_t bytes;

	if (!__builtin_mul_overflow(count, size, &bytes))
		return realloc(old, bytes);
	errno = ENOMEM;
	return NULL;
}

#define reallocarray sbdpd_reallocarray
#endif

/* Only the headers are old. A kernel that can load the module has all of these. */
#ifndef NETLINK_EXT_ACK
#define NETLINK_CAP_ACK		10
#define NETLINK_EXT_ACK		11
#define NLM_F_ACK_TLVS		0x200
#define NLMSGERR_ATTR_MSG	1
#endif

#if __GNUC__ < 8 && !defined(__clang__)
/* It knows no "#pragma GCC unroll", and takes a local variable named main for a mistake. */
#pragma GCC diagnostic ignored "-Wunknown-pragmas"
#pragma GCC diagnostic ignored "-Wmain"

#ifdef __x86_64__
#include <cpuid.h>

#define _mm256_setr_m128i(low, high) _mm256_insertf128_si256(_mm256_castsi128_si256(low), high, 1)

static inline int sbdpd_cpu_has_vnni(void)
{
	unsigned int eax, ebx, ecx, edx;

	return __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) && ecx & 1U << 11;
}
#endif
#else
#define sbdpd_cpu_has_vnni() __builtin_cpu_supports("avx512vnni")
#endif

#endif
