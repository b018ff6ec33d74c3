// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/* What can be said of a sub-band's terms without a plan. */
#include "correction.h"

u32 sbdpd_band_order(const struct sbdpd_band_terms *terms, unsigned int band)
{
	u32 own = band < SBDPD_BANDS ? SBDPD_BAND_ORDER(band) : band != SBDPD_LO, order = 0;

	for (const struct sbdpd_basis_term *t = terms->term; t < terms->term + terms->count; t++)
		order = max_t(u32, order,
			      own + t->near_power + t->far_power + (t->smoothing ? 2 : 0));
	return order;
}

u32 sbdpd_band_delays(const struct sbdpd_band_terms *terms)
{
	u32 seen = 0, count = 0;

	for (u32 n = 0; n < terms->count; n++) {
		u32 bit = BIT(terms->term[n].delay & 31);

		count += !(seen & bit);
		seen |= bit;
	}
	return count;
}
