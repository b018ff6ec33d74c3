// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/auxv.h>

#include <sbdpd/correction.h>
#include <sbdpd/plan.h>
#include <sbdpd/predistorter.h>

#include "core/compat.h"
#include "core/error.h"
#include "engine/engine.h"

struct sbdpd_predistorter {
	struct sbdpd_plan plan;
	struct sbdpd_engine *engine;
	enum sbdpd_isa isa;
	struct sbdpd_tally tally;
	unsigned char memory[];
};

const char *sbdpd_isa_name(enum sbdpd_isa isa)
{
	return (unsigned int)isa < SBDPD_ISAS ? sbdpd_isa_text(isa) : NULL;
}

int sbdpd_isa_parse(const char *name)
{
	for (int isa = 0; isa < SBDPD_ISAS; isa++)
		if (!strcasecmp(name, sbdpd_isa_text(isa)))
			return isa;
	return sbdpd_fail(EINVAL, "there is no path \"%.40s\"; use scalar, avx2, avx512 or neon",
			  name);
}

bool sbdpd_isa_usable(enum sbdpd_isa isa)
{
#if defined(__x86_64__)
	if (isa == SBDPD_ISA_AVX2)
		return __builtin_cpu_supports("avx2");
	if (isa == SBDPD_ISA_AVX512)
		return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
		       sbdpd_cpu_has_vnni();
#elif defined(__aarch64__)
	if (isa == SBDPD_ISA_NEON)
		return getauxval(AT_HWCAP) & HWCAP_ASIMD;
#elif defined(SBDPD_HAVE_NEON)
	if (isa == SBDPD_ISA_NEON)
		return getauxval(AT_HWCAP) & HWCAP_ARM_NEON;
#endif
	return isa == SBDPD_ISA_SCALAR;
}

struct sbdpd_predistorter *sbdpd_predistorter_new(const struct sbdpd_plan *plan)
{
	struct sbdpd_plan settled = *plan;
	struct sbdpd_predistorter *pd;

	if (sbdpd_plan_check(&settled, 0))
		return NULL;
	pd = calloc(1, sizeof(*pd) + sbdpd_engine_size(&settled));
	if (!pd) {
		sbdpd_no_memory();
		return NULL;
	}
	pd->plan = settled;
	pd->engine = sbdpd_engine_init(pd->memory, &settled);
	for (int isa = 0; isa < SBDPD_ISAS; isa++)
		if (sbdpd_isa_usable(isa))
			pd->isa = isa;
	return pd;
}

void sbdpd_predistorter_free(struct sbdpd_predistorter *pd)
{
	free(pd);
}

int sbdpd_predistorter_set_isa(struct sbdpd_predistorter *pd, enum sbdpd_isa isa)
{
	if (!sbdpd_isa_usable(isa))
		return sbdpd_fail(ENOTSUP, "this CPU cannot run the %s path; use %s",
				  sbdpd_isa_name(isa) ?: "unknown", sbdpd_isa_name(pd->isa));
	pd->isa = isa;
	return 0;
}

enum sbdpd_isa sbdpd_predistorter_isa(const struct sbdpd_predistorter *pd)
{
	return pd->isa;
}

int sbdpd_predistorter_set_correction(struct sbdpd_predistorter *pd,
				      const struct sbdpd_correction *correction,
				      const struct sbdpd_pilot *pilot, uint64_t *sample)
{
	int err = sbdpd_correction_check(correction, &pd->plan, pilot);
	struct sbdpd_program program;
	u64 first;

	if (err)
		return err;
	sbdpd_program_compile(&program, &pd->plan, correction, pilot);
	if (!sbdpd_engine_update(pd->engine, &program, &first))
		return sbdpd_fail(EBUSY,
				  "the last update is still fading in; run more samples first");
	if (sample)
		*sample = first;
	return 0;
}

void sbdpd_predistorter_seek(struct sbdpd_predistorter *pd, uint64_t sample)
{
	sbdpd_engine_seek(pd->engine, sample);
}

void sbdpd_predistorter_run(struct sbdpd_predistorter *pd, const struct sbdpd_buffers *buffers,
			    size_t samples)
{
	sbdpd_engine_run(pd->engine, pd->isa, buffers, samples, &pd->tally);
}

struct sbdpd_clips sbdpd_predistorter_clips(const struct sbdpd_predistorter *pd)
{
	return pd->tally.clips;
}

uint64_t sbdpd_predistorter_over_peak(const struct sbdpd_predistorter *pd, double *excess_db)
{
	if (excess_db)
		*excess_db = 10 * log10(1 + (double)pd->tally.top_excess / SBDPD_PEAK_POWER);
	return pd->tally.over_peak;
}
