/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What each architecture asks of kernel code that uses its vector registers. The statement that
 * follows sbdpd_scoped_simd() may use them, and must run to its end.
 */
#ifndef SBDPD_SIMD_H
#define SBDPD_SIMD_H

#include "engine/engine.h"

#if defined(CONFIG_X86_64)

#include <asm/cpufeature.h>
#include <asm/fpu/api.h>

#define sbdpd_scoped_simd() \
	for (bool held = (kernel_fpu_begin(), true); held; kernel_fpu_end(), held = false)

/* The kernel clears these features when it does not save their registers. */
static inline bool sbdpd_cpu_has(enum sbdpd_isa isa)
{
	if (isa == SBDPD_ISA_AVX512)
		return boot_cpu_has(X86_FEATURE_AVX512F) && boot_cpu_has(X86_FEATURE_AVX512BW) &&
		       boot_cpu_has(X86_FEATURE_AVX512VL) && boot_cpu_has(X86_FEATURE_AVX512_VNNI);
	return isa == SBDPD_ISA_AVX2 && boot_cpu_has(X86_FEATURE_AVX2);
}

#elif defined(CONFIG_KERNEL_MODE_NEON)

#include <asm/neon.h>

#define sbdpd_scoped_simd() scoped_ksimd()

static inline bool sbdpd_cpu_has(enum sbdpd_isa isa)
{
	return isa == SBDPD_ISA_NEON && cpu_has_neon();
}

#else

#define sbdpd_scoped_simd()

static inline bool sbdpd_cpu_has(enum sbdpd_isa isa)
{
	return false;
}

#endif
#endif
