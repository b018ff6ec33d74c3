/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Plans, and the sub-bands that follow from them. The calls with "band" in their names know the
 * spurs alone, and those with "subband" all that <sbdpd/terms.h> has.
 */
#ifndef SBDPD_PLAN_H
#define SBDPD_PLAN_H

#include <stdint.h>

#include <sbdpd/api.h>
#include <sbdpd/params.h>
#include <sbdpd/terms.h>

/**
 * sbdpd_band_name() - a sub-band's name
 * @band: an &enum sbdpd_band
 *
 * Return: a name such as "im3+", or NULL if there is no such sub-band.
 */
SBDPD_API const char *sbdpd_band_name(unsigned int band);

/**
 * sbdpd_band_parse() - find a sub-band by name, in either case
 * @name: such as "im3+"
 *
 * Return: an &enum sbdpd_band, or -EINVAL.
 */
SBDPD_API int sbdpd_band_parse(const char *name);

/**
 * sbdpd_mask_parse() - read a list of sub-bands
 * @list: names with commas or spaces between them; "im3" stands for both sides
 * @mask: receives the mask
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_mask_parse(const char *list, uint32_t *mask);

/**
 * sbdpd_rate_ratio() - how many times one sample rate goes into another
 * @fast_hz: the higher rate
 * @slow_hz: the lower rate
 *
 * Either may be a part in a million off, as transceivers read rates back, or from 40 kHz up
 * have lost its fraction of a hertz. A plan's carrier rate is its DAC rate over this ratio,
 * rounded down.
 *
 * Return: the ratio, which is 1 for the same rate; or 0 if it is not whole.
 */
SBDPD_API uint32_t sbdpd_rate_ratio(double fast_hz, double slow_hz);

/**
 * sbdpd_plan_check() - check a plan, and choose the working rates that it leaves open
 * @plan: the plan; the other calls need one that has passed here
 * @mask: sub-bands that must lie within the DAC's reach
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_plan_check(struct sbdpd_plan *plan, uint32_t mask);

/**
 * sbdpd_plan_carrier_rate() - a plan's carrier rate, with its fraction of a hertz
 * @plan: the plan
 *
 * Return: the rate in Hz.
 */
SBDPD_API double sbdpd_plan_carrier_rate(const struct sbdpd_plan *plan);

/**
 * sbdpd_plan_bands() - the sub-bands that a plan lets be on
 * @plan: the plan
 *
 * Return: a mask.
 */
SBDPD_API uint32_t sbdpd_plan_bands(const struct sbdpd_plan *plan);

/**
 * struct sbdpd_band_info - where a sub-band lies
 * @centre_hz: offset from the LO
 * @width_hz: the width of the lowest-order product, but at most the carriers' spacing.
 *	Levels are measured over it, and the engine passes it flat.
 * @working_rate_hz: the rate at which the injection is made, which spaces the taps
 * @oversampling: @working_rate_hz over the carrier rate
 * @near: which carrier, 0 or 1, lies on this sub-band's side
 */
struct sbdpd_band_info {
	double centre_hz;
	double width_hz;
	double working_rate_hz;
	unsigned int oversampling;
	unsigned int near;
};

/**
 * sbdpd_plan_band() - where a sub-band lies
 * @plan: the plan
 * @band: an &enum sbdpd_band
 *
 * Return: its place, whether or not the DAC reaches it.
 */
SBDPD_API struct sbdpd_band_info sbdpd_plan_band(const struct sbdpd_plan *plan, unsigned int band);

/**
 * sbdpd_subband_name() - any sub-band's name
 * @band: the sub-band
 *
 * Return: a name such as "im3+", "im1" or "lo", or NULL if there is no such sub-band.
 */
SBDPD_API const char *sbdpd_subband_name(unsigned int band);

/**
 * sbdpd_subband_parse() - find any sub-band by name, in either case
 * @name: such as "image"
 *
 * Return: the sub-band, or -EINVAL.
 */
SBDPD_API int sbdpd_subband_parse(const char *name);

/**
 * sbdpd_subbands_parse() - read a list of any sub-bands
 * @list: as for sbdpd_mask_parse(). "all" stands for %SBDPD_SUBBANDS_ALL, and "im1" for itself.
 * @mask: receives the mask
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_subbands_parse(const char *list, uint32_t *mask);

/**
 * sbdpd_plan_check_subbands() - sbdpd_plan_check() for any sub-bands
 * @plan: the plan
 * @mask: sub-bands that the plan must let be on
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_plan_check_subbands(struct sbdpd_plan *plan, uint32_t mask);

/**
 * sbdpd_plan_subbands() - all the sub-bands that a plan lets be on
 * @plan: the plan
 *
 * Return: a mask.
 */
SBDPD_API uint32_t sbdpd_plan_subbands(const struct sbdpd_plan *plan);

/**
 * sbdpd_plan_subband() - where any sub-band lies
 * @plan: the plan
 * @band: the sub-band
 *
 * Return: its place; all zero for one that needs two carriers, if the plan has one.
 */
SBDPD_API struct sbdpd_band_info sbdpd_plan_subband(const struct sbdpd_plan *plan,
						    unsigned int band);

/**
 * sbdpd_plan_timing() - how the engine delays the signal under a plan
 * @plan: the plan
 *
 * Return: the delays.
 */
SBDPD_API struct sbdpd_timing sbdpd_plan_timing(const struct sbdpd_plan *plan);

/**
 * sbdpd_coeffs_check() - check coefficients and their mask against a plan
 * @plan: the plan
 * @coeffs: the coefficients
 * @pilot: a pilot to check with them, or NULL
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_coeffs_check(const struct sbdpd_plan *plan, const struct sbdpd_coeffs *coeffs,
				 const struct sbdpd_pilot *pilot);

#endif
