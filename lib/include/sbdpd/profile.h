/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Profiles: a plan with its correction, and further corrections by transmit level. The calls at
 * the end take and give &struct sbdpd_coeffs, which is a view of a correction.
 */
#ifndef SBDPD_PROFILE_H
#define SBDPD_PROFILE_H

#include <sbdpd/api.h>
#include <sbdpd/correction.h>
#include <sbdpd/params.h>

#define SBDPD_MAX_LEVELS	64

struct sbdpd_profile;

/**
 * sbdpd_profile_new_correction() - make a profile
 * @plan: the plan, which is checked and copied
 * @correction: checked and copied; or NULL for no predistortion
 *
 * Return: the profile, or NULL.
 */
SBDPD_API struct sbdpd_profile *
sbdpd_profile_new_correction(const struct sbdpd_plan *plan,
			     const struct sbdpd_correction *correction);

/**
 * sbdpd_profile_open() - read and check a profile of this or any earlier release
 * @path: the file, or "-"
 *
 * Return: the profile, or NULL; errno is ENOENT if there is no such file.
 */
SBDPD_API struct sbdpd_profile *sbdpd_profile_open(const char *path);

/**
 * sbdpd_profile_save() - write a profile, so that the file is always whole
 * @profile: the profile
 * @path: the file, or "-"
 *
 * A profile that was loaded keeps the keys that this release does not know. The file is of
 * version 1 whenever that can hold it.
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
 * @plan: a checked plan, in which the same carriers may come as another kind of input, and the
 *	rates may differ by what sbdpd_rate_ratio() allows
 *
 * Return: 0, or -EINVAL with a message that names the first difference.
 */
SBDPD_API int sbdpd_profile_match(const struct sbdpd_profile *profile,
				  const struct sbdpd_plan *plan);

/**
 * sbdpd_profile_correction() - the correction to apply
 * @profile: the profile
 *
 * Return: the correction, which the profile owns.
 */
SBDPD_API const struct sbdpd_correction *
sbdpd_profile_correction(const struct sbdpd_profile *profile);

/**
 * sbdpd_profile_set_correction() - change the correction to apply
 * @profile: the profile
 * @correction: checked and copied
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_profile_set_correction(struct sbdpd_profile *profile,
					   const struct sbdpd_correction *correction);

/**
 * sbdpd_profile_levels() - how many transmit levels have a correction of their own
 * @profile: the profile
 *
 * Return: up to %SBDPD_MAX_LEVELS.
 */
SBDPD_API unsigned int sbdpd_profile_levels(const struct sbdpd_profile *profile);

/**
 * sbdpd_profile_level_correction() - one transmit level's correction
 * @profile: the profile
 * @index: from 0, in order of rising level
 * @level_db: NULL, or receives the level
 *
 * Return: the correction, valid until the levels change; NULL past the last.
 */
SBDPD_API const struct sbdpd_correction *
sbdpd_profile_level_correction(const struct sbdpd_profile *profile, unsigned int index,
			       double *level_db);

/**
 * sbdpd_profile_set_level_correction() - add, replace or remove one transmit level's correction
 * @profile: the profile
 * @level_db: the key, kept to 0.01 dB
 * @correction: checked and copied; NULL removes the level
 *
 * Return: 0, -EINVAL, -ENOMEM, or -ENOSPC past %SBDPD_MAX_LEVELS.
 */
SBDPD_API int sbdpd_profile_set_level_correction(struct sbdpd_profile *profile, double level_db,
						 const struct sbdpd_correction *correction);

/**
 * sbdpd_profile_new() - make a profile from a view
 * @plan: the plan, which is checked and copied
 * @coeffs: checked and copied; or NULL for no predistortion
 *
 * Return: the profile, or NULL.
 */
SBDPD_API struct sbdpd_profile *sbdpd_profile_new(const struct sbdpd_plan *plan,
						  const struct sbdpd_coeffs *coeffs);

/**
 * sbdpd_profile_load() - open a profile of two carriers, all of which views can hold
 * @path: the file, or "-"
 *
 * Return: the profile, or NULL; errno is ENOENT if there is no such file, and EOVERFLOW if it
 * holds more.
 */
SBDPD_API struct sbdpd_profile *sbdpd_profile_load(const char *path);

/**
 * sbdpd_profile_coeffs() - the coefficients and mask to apply
 * @profile: the profile
 *
 * Return: the coefficients; or NULL, with errno EOVERFLOW, if the view cannot hold the correction.
 * That is never so after sbdpd_profile_new() or sbdpd_profile_load().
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
 * sbdpd_profile_level() - one transmit level's coefficients
 * @profile: the profile
 * @index: from 0, in order of rising level
 * @level_db: NULL, or receives the level
 *
 * Return: the coefficients, valid until the levels change; NULL past the last, or as for
 * sbdpd_profile_coeffs().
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
