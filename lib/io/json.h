/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one reader and writer of JSON files. */
#ifndef SBDPD_IO_JSON_H
#define SBDPD_IO_JSON_H

#include <complex.h>
#include <stdbool.h>

#include <jansson.h>

#define SBDPD_MAX_JSON_DEPTH	64

struct sbdpd_output;

/* Returns the object that the file, or "-", holds; or NULL with a message that names it. */
json_t *sbdpd_json_load(const char *path);

/*
 * Our own files start {"format": @format, "version": N}. This loads one and refuses another
 * format, or a version past @newest. sbdpd_json_document() starts one.
 */
json_t *sbdpd_json_load_document(const char *path, const char *format, int newest);
json_t *sbdpd_json_document(const char *format, int version);

/* Indented, with each list of plain values on one line. Numbers read back exactly. */
void sbdpd_json_write(const json_t *root, struct sbdpd_output *output);
/* Writes atomically, and takes a NULL @root as a lack of memory. */
int sbdpd_json_save(const json_t *root, const char *path);

/*
 * These fetch @key from @object, or fail with a message that names the key; put the file's
 * name before it with sbdpd_fail_in(). A number may also be text such as "5 MHz", in @unit.
 */
int sbdpd_json_number(const json_t *object, const char *key, const char *unit, double *value);
int sbdpd_json_integer(const json_t *object, const char *key, long long min, long long max,
		       long long *value);
json_t *sbdpd_json_member(const json_t *object, const char *key, json_type kind);
/* The same for an @item of the list that @key names. */
int sbdpd_json_to_number(const json_t *item, const char *key, const char *unit, double *value);
int sbdpd_json_to_integer(const json_t *item, const char *key, long long min, long long max,
			  long long *value);

/* A complex number is [re, im]; a plain number also reads as one. */
int sbdpd_json_to_complex(const json_t *pair, double complex *value);
json_t *sbdpd_json_from_complex(double complex value);

/* A string from any bytes. */
json_t *sbdpd_json_text(const char *text);

/* Puts "@place: " before the last error, and returns it again as a negative errno value. */
int sbdpd_fail_in(const char *place);

#endif
