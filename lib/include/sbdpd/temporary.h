/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For a program that ends without freeing the library's objects, as on a signal. */
#ifndef SBDPD_TEMPORARY_H
#define SBDPD_TEMPORARY_H

#include <sbdpd/api.h>

/**
 * sbdpd_remove_temporary_files() - remove unfinished outputs, and the folders of rigs
 *
 * It is safe in a signal handler and from any thread. The program must then exit, since the
 * objects that owned the files no longer work.
 */
SBDPD_API void sbdpd_remove_temporary_files(void);

#endif
