/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef SBDPD_IO_READER_H
#define SBDPD_IO_READER_H

#include <sbdpd/samples.h>

/* What messages call the file. */
const char *sbdpd_reader_name(const struct sbdpd_reader *reader);

#endif
