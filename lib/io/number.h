/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Numbers in text, read and written alike in every locale. */
#ifndef SBDPD_IO_NUMBER_H
#define SBDPD_IO_NUMBER_H

#include <stdbool.h>

enum sbdpd_scan {
	SBDPD_SCAN_OK,
	SBDPD_SCAN_NOT_A_NUMBER,
	SBDPD_SCAN_AMBIGUOUS,
};

/*
 * Reads all of @text as a number with no prefix or unit; "nan" and "inf" count as numbers.
 * With @decimal_comma, "1,920" is 1.92 and not ambiguous.
 */
enum sbdpd_scan sbdpd_number_scan(const char *text, bool decimal_comma, double *value);

/* Compares without regard to ASCII case. In Turkish, strcasecmp() keeps "I" and "i" apart. */
bool sbdpd_same_word(const char *a, const char *b);

static inline char sbdpd_lower(char c)
{
	return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

/* The shortest text that reads back as @value, by value so that it can be used in place. */
struct sbdpd_number_text {
	char text[32];
};

struct sbdpd_number_text sbdpd_number_format(double value);

#endif
