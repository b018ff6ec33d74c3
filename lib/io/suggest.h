/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fills in what a plan leaves at zero from the start of its files. */
#ifndef SBDPD_IO_SUGGEST_H
#define SBDPD_IO_SUGGEST_H

#include <sbdpd/params.h>

#include "io/feed.h"

/* The plan's input says whether there are one or two. */
int sbdpd_suggest_for_carriers(struct sbdpd_feed feed[2], struct sbdpd_plan *plan);
/* With @any, a plan for two that says nothing of them may become one for a wide carrier. */
int sbdpd_suggest_for_composite(struct sbdpd_feed *feed, struct sbdpd_plan *plan, bool any);

#endif
