/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * A correction is all that the engine injects: each sub-band's terms, the peaks that they go
 * with, the cap and the mask. &struct sbdpd_coeffs is a view of one, which holds only the spurs
 * with even powers on up to four taps. A call that is asked for such a view of anything more
 * fails with -EOVERFLOW.
 */
#ifndef SBDPD_CORRECTION_H
#define SBDPD_CORRECTION_H

#include <stddef.h>
#include <stdint.h>

#include <sbdpd/api.h>
#include <sbdpd/terms.h>

struct sbdpd_correction;

/**
 * sbdpd_correction_new() - make a correction
 * @from: one to copy, or NULL for no predistortion
 *
 * Return: the correction, or NULL.
 */
SBDPD_API struct sbdpd_correction *sbdpd_correction_new(const struct sbdpd_correction *from);

/**
 * sbdpd_correction_free() - free a correction
 * @correction: the correction, or NULL
 */
SBDPD_API void sbdpd_correction_free(struct sbdpd_correction *correction);

/**
 * sbdpd_correction_mask() - the sub-bands that are on
 * @correction: the correction
 *
 * Return: a mask.
 */
SBDPD_API uint32_t sbdpd_correction_mask(const struct sbdpd_correction *correction);

/**
 * sbdpd_correction_set_mask() - choose the sub-bands that are on
 * @correction: the correction
 * @mask: the sub-bands, each of which needs terms
 */
SBDPD_API void sbdpd_correction_set_mask(struct sbdpd_correction *correction, uint32_t mask);

/**
 * sbdpd_correction_subbands() - the sub-bands that have terms
 * @correction: the correction
 *
 * Return: a mask.
 */
SBDPD_API uint32_t sbdpd_correction_subbands(const struct sbdpd_correction *correction);

/**
 * sbdpd_correction_peak() - the largest magnitude that was learnt on
 * @correction: the correction
 * @which: a carrier, 0 or 1, or %SBDPD_PEAK_OF_SUM
 *
 * Return: the peak in counts, or 0 if there is none.
 */
SBDPD_API uint32_t sbdpd_correction_peak(const struct sbdpd_correction *correction,
					 unsigned int which);

/**
 * sbdpd_correction_set_peak() - set the magnitude that the terms divide a carrier by
 * @correction: the correction
 * @which: as for sbdpd_correction_peak(); im1 needs that of the sum, im1+ to im11- the other two
 * @counts: 16 to 65535, or 0 for none
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_correction_set_peak(struct sbdpd_correction *correction, unsigned int which,
					uint32_t counts);

/**
 * sbdpd_correction_cap() - the bound on each injection
 * @correction: the correction
 *
 * Return: the cap, as in &struct sbdpd_coeffs.
 */
SBDPD_API uint32_t sbdpd_correction_cap(const struct sbdpd_correction *correction);

/**
 * sbdpd_correction_set_cap() - bound each injection but those of image and lo
 * @correction: the correction
 * @cap: as in &struct sbdpd_coeffs
 *
 * For im1+, im1- and im1, the carriers count as they are at the largest of the instants that the
 * terms take u from, since a carrier passes through zero where its other taps do not.
 */
SBDPD_API void sbdpd_correction_set_cap(struct sbdpd_correction *correction, uint32_t cap);

/**
 * sbdpd_correction_terms() - a sub-band's terms
 * @correction: the correction
 * @band: the sub-band
 * @count: receives how many there are
 *
 * Return: the terms, which the correction owns; NULL if there is no such sub-band.
 */
SBDPD_API const struct sbdpd_basis_term *
sbdpd_correction_terms(const struct sbdpd_correction *correction, unsigned int band, size_t *count);

/**
 * sbdpd_correction_set_terms() - replace a sub-band's terms
 * @correction: the correction
 * @band: the sub-band
 * @terms: copied
 * @count: how many, up to %SBDPD_MAX_BAND_TERMS
 *
 * Return: 0, or -EINVAL. sbdpd_correction_check() looks at the terms themselves.
 */
SBDPD_API int sbdpd_correction_set_terms(struct sbdpd_correction *correction, unsigned int band,
					 const struct sbdpd_basis_term *terms, size_t count);

/**
 * sbdpd_correction_order() - the order of the highest product that a sub-band makes
 * @correction: the correction
 * @band: the sub-band
 *
 * Return: the order; 0 for lo, and for a sub-band with no terms.
 */
SBDPD_API unsigned int sbdpd_correction_order(const struct sbdpd_correction *correction,
					      unsigned int band);

/**
 * sbdpd_correction_taps() - how many different delays a sub-band's terms have
 * @correction: the correction
 * @band: the sub-band
 *
 * Return: the count.
 */
SBDPD_API unsigned int sbdpd_correction_taps(const struct sbdpd_correction *correction,
					     unsigned int band);

/**
 * sbdpd_correction_check() - check a correction against a plan
 * @correction: the correction
 * @plan: a checked plan
 * @pilot: a pilot to check with it, or NULL
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_correction_check(const struct sbdpd_correction *correction,
				     const struct sbdpd_plan *plan,
				     const struct sbdpd_pilot *pilot);

/**
 * sbdpd_correction_cpu_share() - what the engine takes to run a correction in real time
 * @correction: the correction; only the sub-bands that are on count
 * @plan: the plan
 *
 * It times the engine's fastest path for a few milliseconds of this thread's CPU time. The
 * carriers and the reference tap are included, and the rest of the driver's work is not.
 *
 * Return: the share of one of this machine's CPUs, which may pass 1; or -EINVAL or -ENOMEM.
 */
SBDPD_API double sbdpd_correction_cpu_share(const struct sbdpd_correction *correction,
					    const struct sbdpd_plan *plan);

/**
 * sbdpd_correction_set_coeffs() - replace all of a correction by what a view holds
 * @correction: the correction
 * @coeffs: the view
 *
 * Return: 0, or -EINVAL with nothing changed.
 */
SBDPD_API int sbdpd_correction_set_coeffs(struct sbdpd_correction *correction,
					  const struct sbdpd_coeffs *coeffs);

/**
 * sbdpd_correction_get_coeffs() - view a correction
 * @correction: the correction
 * @coeffs: receives the view
 *
 * Return: 0, or -EOVERFLOW with nothing changed.
 */
SBDPD_API int sbdpd_correction_get_coeffs(const struct sbdpd_correction *correction,
					  struct sbdpd_coeffs *coeffs);

#endif
