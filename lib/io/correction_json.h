/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A correction as members of a profile, or of one of its levels. */
#ifndef SBDPD_IO_CORRECTION_JSON_H
#define SBDPD_IO_CORRECTION_JSON_H

#include "engine/correction.h"
#include "io/json.h"

/*
 * Adds the members to @object, which it returns, or frees for lack of memory. @old is the same
 * part of a file of @old_version, or NULL, and its unknown keys are kept.
 */
json_t *sbdpd_correction_write(json_t *object, const struct sbdpd_correction *correction,
			       int version, json_t *old, int old_version);

/* Returns 0, or a negative errno value. What it has read is still to be checked against a plan. */
int sbdpd_correction_read(const json_t *object, int version, struct sbdpd_correction *correction);

/* Whether a file would hold the same: it has a view's terms in order, with zeros for the rest. */
bool sbdpd_same_terms(const struct sbdpd_correction *a, const struct sbdpd_correction *b,
		      unsigned int band);

#endif
