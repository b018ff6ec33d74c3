/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the library keeps in a profile beyond its public calls. */
#ifndef SBDPD_IO_PROFILE_H
#define SBDPD_IO_PROFILE_H

#include <complex.h>
#include <stdbool.h>
#include <stdint.h>

#include <sbdpd/profile.h>

#include "engine/correction.h"

struct json_t;

/* A correction with its view beside it, since the released calls return pointers to views. */
struct sbdpd_held {
	struct sbdpd_correction correction;
	struct sbdpd_coeffs view;
	bool has_view;
};

/**
 * struct sbdpd_gram - the Gram matrix of one sub-band's basis, on the signal that was learnt on
 * @terms: 1 to %SBDPD_MAX_TERMS
 * @taps: 1 to %SBDPD_MAX_TAPS
 * @peak: the carriers' peaks in counts, to which the terms were scaled
 * @entry: by rows of @terms * @taps; row and column are both tap * @terms + term
 *
 * It is Hermitian, and an entry depends on its two taps only through their distance. So a
 * profile takes the first tap's rows, from the diagonal on, and fills in the rest from them.
 */
struct sbdpd_gram {
	unsigned int terms, taps;
	uint32_t peak[2];
	double complex entry[SBDPD_MAX_TAPS * SBDPD_MAX_TERMS * SBDPD_MAX_TAPS * SBDPD_MAX_TERMS];
};

const struct sbdpd_held *sbdpd_profile_held(const struct sbdpd_profile *profile);
const struct sbdpd_held *sbdpd_profile_level_held(const struct sbdpd_profile *profile,
						  unsigned int index, double *level_db);
/* Whether it has two carriers and views of all its corrections, which is what version 1 holds. */
bool sbdpd_profile_has_view(const struct sbdpd_profile *profile);

/* Everything, with the keys that this release does not know; or NULL. */
struct sbdpd_profile *sbdpd_profile_copy(const struct sbdpd_profile *profile);

/* @gram is checked and copied; NULL removes it. Returns 0, -EINVAL or -ENOMEM. */
int sbdpd_profile_set_gram(struct sbdpd_profile *profile, unsigned int band,
			   const struct sbdpd_gram *gram);
/* NULL if there is none; valid until that sub-band's is set again. */
const struct sbdpd_gram *sbdpd_profile_gram(const struct sbdpd_profile *profile, unsigned int band);

/* Returns false, with nothing changed, unless @dac_rate_hz rounds to the plan's. */
bool sbdpd_profile_set_dac_rate(struct sbdpd_profile *profile, double dac_rate_hz);

/* The file that it was read from, or NULL. It is shared between copies, and never changed. */
struct json_t *sbdpd_profile_document(const struct sbdpd_profile *profile);
void sbdpd_profile_set_document(struct sbdpd_profile *profile, struct json_t *document);

#endif
