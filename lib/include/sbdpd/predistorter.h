/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The engine in userspace. It writes the same bytes that the kernel hands to the DMA. */
#ifndef SBDPD_PREDISTORTER_H
#define SBDPD_PREDISTORTER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <sbdpd/api.h>
#include <sbdpd/params.h>

struct sbdpd_correction;
struct sbdpd_predistorter;

/**
 * sbdpd_isa_name() - the name of one of the engine's paths
 * @isa: the path
 *
 * Return: "scalar", "avx2", "avx512" or "neon"; NULL if there is no such path.
 */
SBDPD_API const char *sbdpd_isa_name(enum sbdpd_isa isa);

/**
 * sbdpd_isa_parse() - find a path by name
 * @name: as sbdpd_isa_name() gives it
 *
 * Return: an &enum sbdpd_isa, or -EINVAL.
 */
SBDPD_API int sbdpd_isa_parse(const char *name);

/**
 * sbdpd_isa_usable() - whether this CPU can run a path
 * @isa: the path
 *
 * Return: true if it can.
 */
SBDPD_API bool sbdpd_isa_usable(enum sbdpd_isa isa);

/**
 * sbdpd_predistorter_new() - make an engine, on the fastest path and with nothing on
 * @plan: the plan, which is checked
 *
 * Return: the engine, or NULL.
 */
SBDPD_API struct sbdpd_predistorter *sbdpd_predistorter_new(const struct sbdpd_plan *plan);

/**
 * sbdpd_predistorter_free() - free an engine
 * @pd: the engine, or NULL
 */
SBDPD_API void sbdpd_predistorter_free(struct sbdpd_predistorter *pd);

/**
 * sbdpd_predistorter_set_isa() - choose the path
 * @pd: the engine
 * @isa: the path
 *
 * Return: 0, or -ENOTSUP if this CPU lacks it.
 */
SBDPD_API int sbdpd_predistorter_set_isa(struct sbdpd_predistorter *pd, enum sbdpd_isa isa);

/**
 * sbdpd_predistorter_isa() - the path in use
 * @pd: the engine
 *
 * Return: the path.
 */
SBDPD_API enum sbdpd_isa sbdpd_predistorter_isa(const struct sbdpd_predistorter *pd);

/**
 * sbdpd_predistorter_update() - change coefficients, mask and pilot together
 * @pd: the engine
 * @coeffs: the coefficients
 * @pilot: the pilot, or NULL for none
 * @sample: NULL, or receives the carrier sample at which the fade starts
 *
 * Before the first run, and straight after a seek, the change is immediate.
 *
 * Return: 0, -EINVAL, or -EBUSY within %SBDPD_FADE_SAMPLES of the last fade's start.
 */
SBDPD_API int sbdpd_predistorter_update(struct sbdpd_predistorter *pd,
					const struct sbdpd_coeffs *coeffs,
					const struct sbdpd_pilot *pilot, uint64_t *sample);

/**
 * sbdpd_predistorter_set_correction() - the same for any sub-bands and terms
 * @pd: the engine
 * @correction: the correction
 * @pilot: the pilot, or NULL for none
 * @sample: NULL, or receives the carrier sample at which the fade starts
 *
 * Return: as for sbdpd_predistorter_update().
 */
SBDPD_API int sbdpd_predistorter_set_correction(struct sbdpd_predistorter *pd,
						const struct sbdpd_correction *correction,
						const struct sbdpd_pilot *pilot, uint64_t *sample);

/**
 * sbdpd_predistorter_seek() - forget the signal so far, and keep the coefficients
 * @pd: the engine
 * @sample: the number of the next carrier sample, which fixes the phases and the pilot
 */
SBDPD_API void sbdpd_predistorter_seek(struct sbdpd_predistorter *pd, uint64_t sample);

/**
 * sbdpd_predistorter_run() - predistort
 * @pd: the engine
 * @buffers: input and outputs
 * @samples: how many carrier samples; the output does not depend on how they are cut up
 *
 * End a stream with the tail_samples of silence that sbdpd_plan_timing() gives.
 */
SBDPD_API void sbdpd_predistorter_run(struct sbdpd_predistorter *pd,
				      const struct sbdpd_buffers *buffers, size_t samples);

/**
 * sbdpd_predistorter_clips() - how often the limiters have acted
 * @pd: the engine
 *
 * Return: the counts since the engine was made.
 */
SBDPD_API struct sbdpd_clips sbdpd_predistorter_clips(const struct sbdpd_predistorter *pd);

/**
 * sbdpd_predistorter_over_peak() - how often the carriers have passed the peaks that were learnt
 * @pd: the engine
 * @excess_db: NULL, or receives the most by which one did; 6 dB stands for that or more
 *
 * Return: working samples since the engine was made, added up over both carriers. They count
 * at the rate of the lowest sub-band that injects anything, and not at all if none does. For
 * im1, the carriers' sum counts as one.
 */
SBDPD_API uint64_t sbdpd_predistorter_over_peak(const struct sbdpd_predistorter *pd,
						double *excess_db);

#endif
