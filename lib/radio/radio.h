/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the library's own kinds of radio need from the interface. */
#ifndef SBDPD_RADIO_RADIO_H
#define SBDPD_RADIO_RADIO_H

#include <stdatomic.h>
#include <stdbool.h>

#include <sbdpd/radio.h>

#include "engine/correction.h"

/* As &struct sbdpd_radio_ops, which is a view of this, but for any sub-bands and terms. */
struct sbdpd_radio_kind {
	int (*get)(void *context, struct sbdpd_correction *correction);
	int (*set)(void *context, const struct sbdpd_correction *correction,
		   const struct sbdpd_pilot *pilot);
	int (*capture)(void *context, const struct sbdpd_capture_request *request,
		       struct sbdpd_capture *capture);
	void (*release)(void *context);
};

/* As sbdpd_radio_new(). */
struct sbdpd_radio *sbdpd_radio_new_kind(const struct sbdpd_plan *plan,
					 const struct sbdpd_radio_kind *kind, void *context);

/* The flag that sbdpd_radio_cancel() sets. */
const atomic_bool *sbdpd_radio_cancel_flag(const struct sbdpd_radio *radio);
/* The context, if @radio is of this @kind; otherwise NULL. */
void *sbdpd_radio_context(const struct sbdpd_radio *radio, const struct sbdpd_radio_kind *kind);

#endif
