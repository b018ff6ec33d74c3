/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Past saturation no injection takes the error out, and each step would ask for more, for ever.
 * But the engine's cap clips the injection. What it cut off was never sent, so it is added to E
 * before the fit, and the weights come to rest.
 */
#ifndef SBDPD_LEARN_WHOLE_CEILING_H
#define SBDPD_LEARN_WHOLE_CEILING_H

#include "learn/whole/catalogue.h"
#include "learn/whole/envelopes.h"

/**
 * struct sbdpd_injection - what a capture was sent under
 * @layout: the spectrum's
 * @catalogue: the candidates
 * @weights: theirs
 * @peak: the peaks that those go with
 * @cap: as in a correction
 */
struct sbdpd_injection {
	const struct sbdpd_layout *layout;
	const struct sbdpd_catalogue *catalogue;
	const double complex *weights;
	const uint32_t *peak;
	uint32_t cap;
};

/* Whether @zone's injection comes within half of the cap, towards the carrier's peak. */
bool sbdpd_ceiling_is_near(const struct sbdpd_injection *injection, unsigned int zone);

/* What the cap cut off in @count samples from @first on. Returns whether it cut off anything. */
bool sbdpd_ceiling_excess(const struct sbdpd_injection *injection, const struct sbdpd_envelopes *e,
			  unsigned int zone, size_t first, float complex *out, size_t count);

#endif
