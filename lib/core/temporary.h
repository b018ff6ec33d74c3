/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The list of what sbdpd_remove_temporary_files() removes. */
#ifndef SBDPD_CORE_TEMPORARY_H
#define SBDPD_CORE_TEMPORARY_H

/* Lists a file, or a folder of files. Returns a ticket, or 0 if there is no room. */
unsigned int sbdpd_temporary_add(const char *path);
/* Takes it off the list, and zeroes *@ticket. Takes a ticket of 0. */
void sbdpd_temporary_forget(unsigned int *ticket);

/* Removes the files in a folder. Safe in a signal handler. */
void sbdpd_empty_folder(const char *path);

#endif
