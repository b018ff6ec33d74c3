// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/error.h"
#include "io/json.h"
#include "io/layout.h"
#include "io/number.h"

#define SIGMF_VERSION	"1.2.0"
#define MAX_COUNT	(1LL << 53)

static bool has_extension(const char *path)
{
	const char *extension = sbdpd_path_extension(path);

	return sbdpd_same_word(extension, "sigmf-meta") || sbdpd_same_word(extension, "sigmf-data");
}

char *sbdpd_sigmf_path(const char *path, const char *extension)
{
	const char *own = sbdpd_path_extension(path);
	size_t stem = strlen(path);
	char *joined;

	if (sbdpd_same_word(own, extension))
		extension = own;
	/* The shell's completion stops at "name.sigmf-". */
	if (has_extension(path) || !strcmp(own, "sigmf-"))
		stem = own - 1 - path;
	if (asprintf(&joined, "%.*s.%s", (int)stem, path, extension) >= 0)
		return joined;
	sbdpd_no_memory();
	return NULL;
}

bool sbdpd_sigmf_is_named(const char *path)
{
	struct stat info;
	bool found;
	char *meta;

	if (has_extension(path))
		return true;
	if (!strcmp(path, "-") || (!stat(path, &info) && !S_ISDIR(info.st_mode)))
		return false;
	meta = sbdpd_sigmf_path(path, "sigmf-meta");
	found = meta && !access(meta, F_OK);
	free(meta);
	return found;
}

static bool has(const json_t *object, const char *key)
{
	const json_t *member = json_object_get(object, key);

	return member && !json_is_null(member);
}

static int optional_count(const json_t *object, const char *key, uint64_t *count)
{
	long long value = 0;
	int err = has(object, key) ? sbdpd_json_integer(object, key, 0, MAX_COUNT, &value) : 0;

	*count = value;
	return err;
}

static int read_global(const json_t *global, struct sbdpd_layout *layout)
{
	const json_t *type = sbdpd_json_member(global, "core:datatype", JSON_STRING);
	uint64_t channels;

	if (!type || sbdpd_encoding_parse(json_string_value(type), &layout->encoding) ||
	    optional_count(global, "core:num_channels", &channels) ||
	    optional_count(global, "core:trailing_bytes", &layout->trailing_bytes))
		return -errno;
	if (channels > 1)
		return sbdpd_fail(EBADMSG,
				  "it interleaves %llu channels; put each in a file of its own",
				  (unsigned long long)channels);
	layout->has_rate = has(global, "core:sample_rate");
	if (!layout->has_rate)
		return 0;
	return sbdpd_json_number(global, "core:sample_rate", "Hz", &layout->rate_hz);
}

static int read_captures(const json_t *captures, uint64_t offset, struct sbdpd_layout *layout)
{
	uint64_t total = 0;

	layout->gaps = calloc(json_array_size(captures) + 1, sizeof(*layout->gaps));
	if (!layout->gaps)
		return sbdpd_no_memory();
	for (size_t n = 0; n < json_array_size(captures); n++) {
		const json_t *capture = json_array_get(captures, n);
		struct sbdpd_gap *gap = &layout->gaps[layout->gap_count];

		if (optional_count(capture, "core:sample_start", &gap->sample) ||
		    optional_count(capture, "core:header_bytes", &gap->bytes))
			return -errno;
		/* Some writers count captures from core:offset, and some from the file's start. */
		if (!n && gap->sample < offset)
			offset = 0;
		if (!gap->bytes)
			continue;
		if (gap->sample < offset + (layout->gap_count ? gap[-1].sample : 0))
			return sbdpd_fail(EBADMSG,
					  "its captures are not in order of core:sample_start");
		total += gap->bytes;
		if (total > MAX_COUNT)
			return sbdpd_fail(EBADMSG,
					  "its core:header_bytes are larger than any file");
		gap->sample -= offset;
		layout->gap_count++;
	}
	return 0;
}

static int read_meta(const json_t *root, struct sbdpd_layout *layout)
{
	const json_t *global = sbdpd_json_member(root, "global", JSON_OBJECT);
	const char *dataset = json_string_value(json_object_get(global, "core:dataset"));
	uint64_t offset;

	if (!global || read_global(global, layout) ||
	    optional_count(global, "core:offset", &offset))
		return -errno;
	if (dataset && (!*dataset || strchr(dataset, '/') || !strcmp(dataset, "-")))
		return sbdpd_fail(EBADMSG, "core:dataset must name a file in the same folder");
	if (!dataset && json_is_true(json_object_get(global, "core:metadata_only")))
		return sbdpd_fail(ENODATA, "it is metadata only, with no samples");
	return read_captures(json_object_get(root, "captures"), offset, layout);
}

int sbdpd_sigmf_open(const char *meta, struct sbdpd_layout *layout, struct sbdpd_input_file *file)
{
	json_t *root = sbdpd_json_load(meta);
	const json_t *dataset = json_object_get(json_object_get(root, "global"), "core:dataset");
	char *data = NULL;
	int err;

	if (!root)
		return -errno;
	if (read_meta(root, layout)) {
		err = sbdpd_fail_in(meta);
	} else {
		if (json_is_string(dataset))
			data = sbdpd_path_beside(meta, json_string_value(dataset));
		else
			data = sbdpd_sigmf_path(meta, "sigmf-data");
		err = data ? sbdpd_input_open(file, data) : -ENOMEM;
	}
	free(data);
	json_decref(root);
	return err;
}

int sbdpd_sigmf_write(struct sbdpd_output *meta, struct sbdpd_encoding encoding, double rate_hz,
		      const char *description, const char *dataset)
{
	char type[16];
	json_t *root;

	sbdpd_encoding_name(encoding, type);
	root = json_pack("{s:{s:s, s:f, s:s, s:s, s:o*, s:s*}, s:[{s:i}], s:[]}", "global",
			 "core:datatype", type, "core:sample_rate", rate_hz,
			 "core:version", SIGMF_VERSION, "core:recorder", "sbdpd " SBDPD_VERSION,
			 "core:description", description ? sbdpd_json_text(description) : NULL,
			 "core:dataset", dataset, "captures", "core:sample_start", 0,
			 "annotations");
	if (!root)
		return sbdpd_no_memory();
	sbdpd_json_write(root, meta);
	json_decref(root);
	return 0;
}
