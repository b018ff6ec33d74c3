/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The attributes and registers of a libiio context by path, with a journal to undo changes:
 *
 *	DEVICE/ATTRIBUTE	DEVICE/in/CHANNEL/ATTRIBUTE	DEVICE/out/CHANNEL/ATTRIBUTE
 *	DEVICE/reg/ADDRESS	DEVICE/debug/ATTRIBUTE
 */
#ifndef SBDPD_IIO_SETTINGS_H
#define SBDPD_IIO_SETTINGS_H

#include <stdbool.h>

#include <iio.h>

#define SBDPD_JOURNAL_ENTRIES 16

struct sbdpd_iio_path {
	char text[192];
};

struct sbdpd_iio_value {
	char text[64];
};

struct sbdpd_journal {
	unsigned int count;
	struct {
		struct sbdpd_iio_path path;
		struct sbdpd_iio_value value;
	} entry[SBDPD_JOURNAL_ENTRIES];
};

/* @uri is NULL for this machine. */
struct iio_context *sbdpd_iio_connect(const char *uri);

struct sbdpd_iio_path sbdpd_iio_path(const char *format, ...) __attribute__((format(printf, 1, 2)));

bool sbdpd_iio_has(struct iio_context *context, const char *path);
int sbdpd_iio_read_line(struct iio_context *context, const char *path,
			struct sbdpd_iio_value *value);
/* Gives the first word, since a unit such as "dB" cannot always be written back. */
int sbdpd_iio_read(struct iio_context *context, const char *path, struct sbdpd_iio_value *value);
int sbdpd_iio_read_hz(struct iio_context *context, const char *path, double *hz);
int sbdpd_iio_write(struct iio_context *context, const char *path, const char *value);
/* Writes only a value that differs. */
int sbdpd_iio_change(struct iio_context *context, const char *path, const char *value);

struct sbdpd_iio_value sbdpd_iio_hz(double hz);

/* Notes the present value, unless an earlier one has been noted. */
int sbdpd_journal_note(struct sbdpd_journal *journal, struct iio_context *context,
		       const char *path);
/* Notes, then writes. */
int sbdpd_journal_write(struct sbdpd_journal *journal, struct iio_context *context,
			const char *path, const char *value);
int sbdpd_journal_write_hz(struct sbdpd_journal *journal, struct iio_context *context,
			   const char *path, double hz);
/* Writes back what differs, the last noted first. It goes on after a failure, and returns it. */
int sbdpd_journal_undo(const struct sbdpd_journal *journal, struct iio_context *context);

#endif
