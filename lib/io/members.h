/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kinds of member that a profile's parts have in common. */
#ifndef SBDPD_IO_MEMBERS_H
#define SBDPD_IO_MEMBERS_H

#include <stdint.h>

#include "io/json.h"

/* These take over their last argument, and pass a lack of memory on as NULL, as json_pack(). */
json_t *sbdpd_append(json_t *array, json_t *item);
json_t *sbdpd_put(json_t *object, const char *key, json_t *member);

/* Adds the members of @old that @object lacks, but for those that are @known, which may be NULL. */
json_t *sbdpd_keep_unknown(json_t *object, json_t *old, bool (*known)(const char *key));

bool sbdpd_key_is_spur(const char *key);
/* The member that has @band's name, in either case; or NULL. */
json_t *sbdpd_band_member(json_t *object, unsigned int band);

json_t *sbdpd_write_mask(uint32_t mask);
json_t *sbdpd_write_list(const uint32_t *values, size_t count);

/* Adds to *@mask, and refuses a name that is not among the @known. */
int sbdpd_read_mask(const json_t *object, const char *key, uint32_t known, uint32_t *mask);
/* These fill 32-bit fields; @min tells a signed one from an unsigned one. */
int sbdpd_read_field(const json_t *object, const char *key, long long min, void *field);
int sbdpd_read_list(const json_t *object, const char *key, long long min, void *fields,
		    size_t count);

#endif
