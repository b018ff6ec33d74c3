/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Profiles: a plan with its coefficients and mask, and further sets by transmit level. */
#ifndef SBDPD_PROFILE_H
#define SBDPD_PROFILE_H

#include <sbdpd/api.h>
#include <sbdpd/params.h>

#define SBDPD_MAX_LEVELS	64

struct sbdpd_profile;

/**
 * sbdpd_profile_new() - make a profile
 * @plan: the plan, which is checked and copied
 * @coeffs: checked and copied; or NULL for no predistortion
 *
 * Return: the profile, or NULL.
 */
SBDPD_API struct sbdpd_profile *sbdpd_profile_new(const struct sbdpd_plan *plan,
						  const struct sbdpd_coeffs *coeffs);

/**
 * sbdpd_profile_load() - read and check a profile of this or any earlier release
 * @path: the file, or "-"
 *
 * Return: the profile, or NULL; errno is ENOENT if there is no such file.
 */
SBDPD_API struct sbdpd_profile *sbdpd_profile_load(const char *path);

/**
 * sbdpd_profile_save() - write a profile, so that the file is always whole
 * @profile: the profile
 * @path: the file, or "-"
 *
 * A profile that was loaded keeps the keys that this release does not know.
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_profile_save(const struct sbdpd_profile *profile, const char *path);

/**
 * sbdpd_profile_save_over() - write a profile, keeping what still applies of the one it replaces
 * @profile: the profile
 * @path: the file, which need not exist, or "-"
 * @dac_rate_hz: the DAC's true rate, which is recorded if the plan rounds it; 0 if unknown
 *
 * The old file's unknown keys stay, unless @profile was itself loaded. So do its transmit
 * levels and its records of the signal, where @profile has none and the same coefficients.
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_profile_save_over(const struct sbdpd_profile *profile, const char *path,
				      double dac_rate_hz);

/**
 * sbdpd_profile_free() - free a profile
 * @profile: the profile, or NULL
 */
SBDPD_API void sbdpd_profile_free(struct sbdpd_profile *profile);

/**
 * sbdpd_profile_plan() - a profile's plan
 * @profile: the profile
 *
 * Return: the plan, with its oversampling settled.
 */
SBDPD_API const struct sbdpd_plan *sbdpd_profile_plan(const struct sbdpd_profile *profile);

/**
 * sbdpd_profile_dac_rate() - the DAC's true rate, which the plan rounds to a hertz
 * @profile: the profile
 *
 * Return: the rate in Hz.
 */
SBDPD_API double sbdpd_profile_dac_rate(const struct sbdpd_profile *profile);

/**
 * sbdpd_profile_match() - check that a profile's coefficients hold under a plan
 * @profile: the profile
 * @plan: a checked plan, in which only the kind of input may differ, and the rates by what
 *	sbdpd_rate_ratio() allows
 *
 * Return: 0, or -EINVAL with a message that names the first difference.
 */
SBDPD_API int sbdpd_profile_match(const struct sbdpd_profile *profile,
				  const struct sbdpd_plan *plan);

/**
 * sbdpd_profile_coeffs() - the coefficients and mask to apply
 * @profile: the profile
 *
 * Return: the coefficients.
 */
SBDPD_API const struct sbdpd_coeffs *sbdpd_profile_coeffs(const struct sbdpd_profile *profile);

/**
 * sbdpd_profile_set_coeffs() - change the coefficients and mask to apply
 * @profile: the profile
 * @coeffs: checked and copied
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_profile_set_coeffs(struct sbdpd_profile *profile,
				       const struct sbdpd_coeffs *coeffs);

/**
 * sbdpd_profile_levels() - how many transmit levels have coefficients of their own
 * @profile: the profile
 *
 * Return: up to %SBDPD_MAX_LEVELS.
 */
SBDPD_API unsigned int sbdpd_profile_levels(const struct sbdpd_profile *profile);

/**
 * sbdpd_profile_level() - one transmit level's coefficients
 * @profile: the profile
 * @index: from 0, in order of rising level
 * @level_db: NULL, or receives the level
 *
 * Return: the coefficients, valid until the levels change; NULL past the last.
 */
SBDPD_API const struct sbdpd_coeffs *sbdpd_profile_level(const struct sbdpd_profile *profile,
							 unsigned int index, double *level_db);

/**
 * sbdpd_profile_set_level() - add, replace or remove one transmit level's coefficients
 * @profile: the profile
 * @level_db: the key, kept to 0.01 dB
 * @coeffs: checked and copied; NULL removes the level
 *
 * Return: 0, -EINVAL, -ENOMEM, or -ENOSPC past %SBDPD_MAX_LEVELS.
 */
SBDPD_API int sbdpd_profile_set_level(struct sbdpd_profile *profile, double level_db,
				      const struct sbdpd_coeffs *coeffs);

#endif
