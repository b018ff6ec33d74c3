/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the library's own kinds of radio need from the interface. */
#ifndef SBDPD_RADIO_RADIO_H
#define SBDPD_RADIO_RADIO_H

#include <stdatomic.h>
#include <stdbool.h>

#include <sbdpd/radio.h>

/* The flag that sbdpd_radio_cancel() sets. */
const atomic_bool *sbdpd_radio_cancel_flag(const struct sbdpd_radio *radio);
/* The context, if @radio is of the kind that @ops describes; otherwise NULL. */
void *sbdpd_radio_context(const struct sbdpd_radio *radio, const struct sbdpd_radio_ops *ops);

#endif
