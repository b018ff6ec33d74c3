/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sub-bands' names, for callers that know the sub-bands in the mask @known. */
#ifndef SBDPD_CORE_NAMES_H
#define SBDPD_CORE_NAMES_H

#include <stdint.h>

int sbdpd_name_parse(const char *name, uint32_t known);
int sbdpd_names_parse(const char *list, uint32_t known, uint32_t *mask);

#endif
