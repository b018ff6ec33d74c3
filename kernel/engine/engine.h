/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/*
 * The engine turns carriers into DAC samples. It allocates nothing, takes no lock and
 * uses no floating point. Callers serialise the calls that take a non-const engine.
 */
#ifndef SBDPD_ENGINE_H
#define SBDPD_ENGINE_H

#include "correction.h"
#include "program.h"

/* Why a plan, coefficients or a pilot cannot be used. */
enum sbdpd_fault {
	SBDPD_FAULT_NONE,
	SBDPD_FAULT_RESERVED,
	SBDPD_FAULT_DAC_RATE,
	SBDPD_FAULT_CARRIER_RATE,
	SBDPD_FAULT_RATIO,
	SBDPD_FAULT_WIDTH,
	SBDPD_FAULT_OFFSET,
	SBDPD_FAULT_OVERLAP,
	SBDPD_FAULT_INPUT,
	SBDPD_FAULT_OVERSAMPLING,
	SBDPD_FAULT_MASK,
	SBDPD_FAULT_NYQUIST,
	SBDPD_FAULT_EMPTY,
	SBDPD_FAULT_ORDER,
	SBDPD_FAULT_TAPS,
	SBDPD_FAULT_DELAY,
	SBDPD_FAULT_PEAK,
	SBDPD_FAULT_CAP,
	SBDPD_FAULT_PILOT,
	SBDPD_FAULT_ONE_CARRIER,
	SBDPD_FAULT_SPAN,
	SBDPD_FAULT_TERMS,
	SBDPD_FAULT_TERM,
	SBDPD_FAULT_TERM_DELAY,
	SBDPD_FAULT_TERM_TWICE,
	SBDPD_FAULT_WEIGHT,
};

/* A fault, and the carrier (width, offset, peak) or the sub-band that has it. */
struct sbdpd_verdict {
	enum sbdpd_fault fault;
	unsigned int index;
};

static inline struct sbdpd_verdict sbdpd_verdict(enum sbdpd_fault fault, unsigned int index)
{
	return (struct sbdpd_verdict){ fault, index };
}

/* One static sentence with cause and remedy, short enough for an extended ack. */
const char *sbdpd_fault_text(enum sbdpd_fault fault);

/* Checks @plan and fills in the oversampling that it leaves open. */
struct sbdpd_verdict sbdpd_plan_settle(struct sbdpd_plan *plan);

/* Whether sbdpd_correction_from_view() can take @view. */
struct sbdpd_verdict sbdpd_view_vet(const struct sbdpd_coeffs *view);

/* The calls below take a settled plan. @pilot may be NULL. */
struct sbdpd_verdict sbdpd_correction_vet(const struct sbdpd_plan *plan,
					  const struct sbdpd_correction *correction,
					  const struct sbdpd_pilot *pilot);

u64 sbdpd_plan_spacing(const struct sbdpd_plan *plan);
/* From the lowest carrier's lower edge to the highest one's upper edge. */
u64 sbdpd_plan_span(const struct sbdpd_plan *plan);
/* Which carrier is near for @band. */
unsigned int sbdpd_band_near(const struct sbdpd_plan *plan, unsigned int band);
/* Working rate over carrier rate. */
u32 sbdpd_band_oversampling(const struct sbdpd_plan *plan, unsigned int band);
s64 sbdpd_band_centre(const struct sbdpd_plan *plan, unsigned int band);
/* The width of the lowest-order product, and the width that the engine passes flat. */
u64 sbdpd_band_product_width(const struct sbdpd_plan *plan, unsigned int band);
u64 sbdpd_band_width(const struct sbdpd_plan *plan, unsigned int band);
/* The W that the time constants of @band's low-passed envelopes go by. */
u64 sbdpd_band_envelope_width(const struct sbdpd_plan *plan, unsigned int band);
/* The lowest DAC rate that holds the spur @band. */
u64 sbdpd_band_min_rate(const struct sbdpd_plan *plan, unsigned int band);
/* The mask of sub-bands that the plan lets be on, and why @band is not among them. */
u32 sbdpd_plan_reach(const struct sbdpd_plan *plan);
enum sbdpd_fault sbdpd_reach_fault(const struct sbdpd_plan *plan, unsigned int band);

/**
 * struct sbdpd_tally - what the engine met in a signal
 * @clips: how often the limiters acted
 * @over_peak: working samples at which a carrier passed its learnt peak, for both carriers and
 *	at the rate of the lowest sub-band that injects anything; for im1, their sum counts as one
 * @top_excess: the most by which its power passed %SBDPD_PEAK_POWER; it stops at 6 dB
 */
struct sbdpd_tally {
	struct sbdpd_clips clips;
	u64 over_peak;
	s16 top_excess;
};

struct sbdpd_engine;

size_t sbdpd_engine_size(const struct sbdpd_plan *plan);

/*
 * Builds an engine with no predistortion in sbdpd_engine_size() bytes of any alignment.
 * It designs the filters, which can take milliseconds. The caller frees @memory.
 */
struct sbdpd_engine *sbdpd_engine_init(void *memory, const struct sbdpd_plan *plan);

struct sbdpd_timing sbdpd_engine_timing(const struct sbdpd_plan *plan);

/* How many working samples @band's terms may be early. */
u32 sbdpd_band_lead(const struct sbdpd_plan *plan, unsigned int band);

/* Compiles a vetted correction. It needs no engine, so it can run outside any lock. */
void sbdpd_program_compile(struct sbdpd_program *program, const struct sbdpd_plan *plan,
			   const struct sbdpd_correction *correction,
			   const struct sbdpd_pilot *pilot);

/**
 * sbdpd_engine_update() - start to fade to a new program
 * @engine: the engine
 * @program: copied
 * @sample: receives the first carrier sample that the fade touches; from
 *	%SBDPD_FADE_SAMPLES later only @program acts
 *
 * Before the first run, and straight after sbdpd_engine_seek(), there is no fade.
 *
 * Return: false, with nothing changed, while an earlier fade is still under way.
 */
bool sbdpd_engine_update(struct sbdpd_engine *engine, const struct sbdpd_program *program,
			 u64 *sample);

/* Forgets the signal so far and ends any fade. The next carrier sample is @sample. */
void sbdpd_engine_seek(struct sbdpd_engine *engine, u64 sample);

/*
 * Takes @samples carrier samples and adds to @tally. The caller makes sure that the CPU
 * has @isa and may use it; it can differ from one call to the next.
 */
void sbdpd_engine_run(struct sbdpd_engine *engine, enum sbdpd_isa isa,
		      const struct sbdpd_buffers *buffers, size_t samples,
		      struct sbdpd_tally *tally);

/* "scalar", "avx2", "avx512" (F, BW, VL and VNNI) or "neon". */
const char *sbdpd_isa_text(enum sbdpd_isa isa);

#endif
