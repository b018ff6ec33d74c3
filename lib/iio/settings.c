// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/text.h>

#include "core/error.h"
#include "iio/settings.h"

/* Far beyond libiio's one second, in which an emulated or remote receiver may not be done. */
#define TIMEOUT_MS 60000

enum place_kind { DEVICE_ATTRIBUTE, CHANNEL_ATTRIBUTE, DEBUG_ATTRIBUTE, REGISTER };

struct place {
	enum place_kind kind;
	struct iio_device *device;
	struct iio_channel *channel;
	const char *attribute;
	uint32_t address;
};

struct iio_context *sbdpd_iio_connect(const char *uri)
{
	/* libiio 0.24 cuts a port off the very string that it is given. */
	struct sbdpd_iio_path copy = sbdpd_iio_path("%s", uri ?: "");
	struct iio_context *context;
	int err;

	context = uri ? iio_create_context_from_uri(copy.text) : iio_create_local_context();
	if (!context) {
		err = errno > 0 ? errno : EIO;
		if (uri)
			sbdpd_fail(err, "cannot reach the IIO context %s: %s; %s", uri,
				   strerror(err), "check the URI, and that iiod runs there");
		else
			sbdpd_fail(err, "this machine has no IIO devices: %s; %s", strerror(err),
				   "load their drivers, or give a URI");
		return NULL;
	}
	err = iio_context_set_timeout(context, TIMEOUT_MS);
	if (!err)
		return context;
	iio_context_destroy(context);
	sbdpd_fail(-err, "the IIO context %s does not answer: %s", uri ?: "local:", strerror(-err));
	return NULL;
}

struct sbdpd_iio_path sbdpd_iio_path(const char *format, ...)
{
	struct sbdpd_iio_path path;
	va_list args;

	va_start(args, format);
	vsnprintf(path.text, sizeof(path.text), format, args);
	va_end(args);
	return path;
}

static bool find(struct iio_context *context, const char *path, struct place *place)
{
	struct sbdpd_iio_path copy = sbdpd_iio_path("%s", path);
	char *rest = copy.text, *word;

	*place = (struct place){ .device = iio_context_find_device(context, strsep(&rest, "/")) };
	word = strsep(&rest, "/");
	if (!place->device || !word)
		return false;
	if (!rest) {
		place->attribute = iio_device_find_attr(place->device, word);
	} else if (!strcmp(word, "debug")) {
		place->kind = DEBUG_ATTRIBUTE;
		place->attribute = iio_device_find_debug_attr(place->device, rest);
	} else if (!strcmp(word, "reg")) {
		place->kind = REGISTER;
		place->address = strtoul(rest, NULL, 0);
		place->attribute = iio_device_find_debug_attr(place->device, "direct_reg_access");
	} else {
		place->kind = CHANNEL_ATTRIBUTE;
		place->channel = iio_device_find_channel(place->device, strsep(&rest, "/"),
							 !strcmp(word, "out"));
		if (place->channel && rest)
			place->attribute = iio_channel_find_attr(place->channel, rest);
	}
	return place->attribute;
}

bool sbdpd_iio_has(struct iio_context *context, const char *path)
{
	struct place place;

	return find(context, path, &place);
}

static int missing(const char *path, const struct place *place)
{
	if (place->kind == REGISTER || place->kind == DEBUG_ATTRIBUTE)
		return sbdpd_fail(ENOENT, "there is no %s; mount debugfs and run as root", path);
	return sbdpd_fail(ENOENT, "there is no %s; iio_info lists what there is", path);
}

static ssize_t read_place(const struct place *place, char *text, size_t size)
{
	uint32_t word;
	int err;

	if (place->kind == DEVICE_ATTRIBUTE)
		return iio_device_attr_read(place->device, place->attribute, text, size);
	if (place->kind == CHANNEL_ATTRIBUTE)
		return iio_channel_attr_read(place->channel, place->attribute, text, size);
	if (place->kind == DEBUG_ATTRIBUTE)
		return iio_device_debug_attr_read(place->device, place->attribute, text, size);
	err = iio_device_reg_read(place->device, place->address, &word);
	return err < 0 ? err : snprintf(text, size, "%u", word);
}

int sbdpd_iio_read_line(struct iio_context *context, const char *path,
			struct sbdpd_iio_value *value)
{
	struct place place;
	ssize_t got;

	if (!find(context, path, &place))
		return missing(path, &place);
	*value = (struct sbdpd_iio_value){ 0 };
	got = read_place(&place, value->text, sizeof(value->text) - 1);
	if (got < 0)
		return sbdpd_fail((int)-got, "cannot read %s: %s", path, strerror((int)-got));
	value->text[strcspn(value->text, "\n")] = 0;
	return 0;
}

int sbdpd_iio_read(struct iio_context *context, const char *path, struct sbdpd_iio_value *value)
{
	int err = sbdpd_iio_read_line(context, path, value);

	if (!err)
		value->text[strcspn(value->text, " ")] = 0;
	return err;
}

int sbdpd_iio_read_hz(struct iio_context *context, const char *path, double *hz)
{
	struct sbdpd_iio_value value;
	int err = sbdpd_iio_read(context, path, &value);

	if (!err && (sbdpd_number_parse(value.text, NULL, hz) || *hz < 0))
		return sbdpd_fail(EPROTO, "%s reads \"%s\", which is no frequency", path,
				  value.text);
	return err;
}

static ssize_t write_place(const struct place *place, const char *value)
{
	if (place->kind == DEVICE_ATTRIBUTE)
		return iio_device_attr_write(place->device, place->attribute, value);
	if (place->kind == CHANNEL_ATTRIBUTE)
		return iio_channel_attr_write(place->channel, place->attribute, value);
	if (place->kind == DEBUG_ATTRIBUTE)
		return iio_device_debug_attr_write(place->device, place->attribute, value);
	return iio_device_reg_write(place->device, place->address, strtoul(value, NULL, 0));
}

int sbdpd_iio_write(struct iio_context *context, const char *path, const char *value)
{
	struct place place;
	int err;

	if (!find(context, path, &place))
		return missing(path, &place);
	err = (int)write_place(&place, value);
	if (err >= 0)
		return 0;
	return sbdpd_fail(-err, "cannot set %s to %s: %s%s", path, value, strerror(-err),
			  err == -EACCES ? "; run as root" : "");
}

int sbdpd_iio_change(struct iio_context *context, const char *path, const char *value)
{
	struct sbdpd_iio_value now;

	if (!sbdpd_iio_read(context, path, &now) && !strcmp(now.text, value))
		return 0;
	return sbdpd_iio_write(context, path, value);
}

struct sbdpd_iio_value sbdpd_iio_hz(double hz)
{
	struct sbdpd_iio_value value;

	snprintf(value.text, sizeof(value.text), "%lld", llround(hz));
	return value;
}

int sbdpd_journal_note(struct sbdpd_journal *journal, struct iio_context *context,
		       const char *path)
{
	unsigned int i;
	int err;

	for (i = 0; i < journal->count; i++)
		if (!strcmp(journal->entry[i].path.text, path))
			return 0;
	if (i == SBDPD_JOURNAL_ENTRIES)
		return sbdpd_fail(ENOSPC, "too many settings to undo, at %s", path);
	err = sbdpd_iio_read(context, path, &journal->entry[i].value);
	if (!err)
		journal->entry[journal->count++].path = sbdpd_iio_path("%s", path);
	return err;
}

int sbdpd_journal_write(struct sbdpd_journal *journal, struct iio_context *context,
			const char *path, const char *value)
{
	return sbdpd_journal_note(journal, context, path) ?: sbdpd_iio_write(context, path, value);
}

int sbdpd_journal_write_hz(struct sbdpd_journal *journal, struct iio_context *context,
			   const char *path, double hz)
{
	return sbdpd_journal_write(journal, context, path, sbdpd_iio_hz(hz).text);
}

int sbdpd_journal_undo(const struct sbdpd_journal *journal, struct iio_context *context)
{
	char cause[512];
	int last = 0;

	for (unsigned int i = journal->count; i--;) {
		int err = sbdpd_iio_change(context, journal->entry[i].path.text,
					   journal->entry[i].value.text);

		/* The driver has taken the setting back, as its automatic gain control does. */
		if (!err || err == -EOPNOTSUPP)
			continue;
		last = err;
		snprintf(cause, sizeof(cause), "%s", sbdpd_last_error());
	}
	return last ? sbdpd_fail(-last, "%s", cause) : 0;
}
