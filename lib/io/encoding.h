/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How samples lie in a binary file: I, then Q. */
#ifndef SBDPD_IO_ENCODING_H
#define SBDPD_IO_ENCODING_H

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

#define SBDPD_MAX_SAMPLE_BYTES	16

/* @kind is SigMF's letter: 'i', 'u' or 'f'. @bytes is the size of I or of Q. */
struct sbdpd_encoding {
	char kind;
	unsigned int bytes;
	bool big_endian;
};

#define SBDPD_ENCODING_CI16 ((struct sbdpd_encoding){ 'i', 2, false })

/* Takes SigMF's names and the usual extensions. Real-valued types fail with -EDOM. */
int sbdpd_encoding_parse(const char *name, struct sbdpd_encoding *encoding);
/* SigMF's name. */
void sbdpd_encoding_name(struct sbdpd_encoding encoding, char name[16]);
/* Whether this is int16_t as it lies in memory. */
bool sbdpd_encoding_is_native_ci16(struct sbdpd_encoding encoding);

void sbdpd_decode(struct sbdpd_encoding encoding, const void *bytes, float complex *samples,
		  size_t count);
void sbdpd_encode(struct sbdpd_encoding encoding, const float complex *samples, void *bytes,
		  size_t count);

#endif
