// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include <sbdpd/text.h>

#include "core/error.h"
#include "io/input.h"
#include "io/lines.h"

#define REPLACEMENT	0xfffd
#define DOS_END_OF_FILE	0x1a

/* @unit is the encoding's size in bytes, and 0 until the first read has shown it. */
struct sbdpd_lines {
	struct sbdpd_input_file *file;
	unsigned long max_bytes;
	unsigned long number;
	unsigned int unit;
	bool big_endian;
	bool after_return;
	char *line;
	size_t room;
	size_t at;
	size_t end;
	unsigned char raw[16384];
};

struct sbdpd_lines *sbdpd_lines_new(struct sbdpd_input_file *file, unsigned long max_bytes)
{
	struct sbdpd_lines *lines = calloc(1, sizeof(*lines));

	if (!lines) {
		sbdpd_no_memory();
		return NULL;
	}
	lines->file = file;
	lines->max_bytes = max_bytes;
	return lines;
}

void sbdpd_lines_free(struct sbdpd_lines *lines)
{
	if (lines)
		free(lines->line);
	free(lines);
}

unsigned long sbdpd_lines_number(const struct sbdpd_lines *lines)
{
	return lines->number;
}

/* Without a mark, the zero bytes of the first character, which is ASCII, tell as much. */
static void detect_encoding(struct sbdpd_lines *lines)
{
	const unsigned char *raw = lines->raw;

	lines->unit = 1;
	if (lines->end < 2)
		return;
	lines->big_endian = !raw[0] || !memcmp(raw, "\xfe\xff", 2);
	if (lines->big_endian)
		lines->unit = raw[1] ? 2 : 4;
	else if (!raw[1] || !memcmp(raw, "\xff\xfe", 2))
		lines->unit = lines->end < 4 || raw[2] || raw[3] ? 2 : 4;
}

/* Returns 1 with the next code unit, 0 at the end, or a negative errno value. */
static inline int next_unit(struct sbdpd_lines *lines, uint32_t *value)
{
	if (lines->at == lines->end) {
		ssize_t got = sbdpd_input_read(lines->file, lines->raw, sizeof(lines->raw));

		if (got <= 0)
			return (int)got;
		lines->at = 0;
		lines->end = got;
		if (!lines->unit)
			detect_encoding(lines);
	}
	if (lines->end - lines->at < lines->unit)
		return sbdpd_fail(EBADMSG, "%s: its last character is cut off", lines->file->name);
	*value = 0;
	for (unsigned int n = 0; n < lines->unit; n++)
		*value = *value << 8 |
			 lines->raw[lines->at + (lines->big_endian ? n : lines->unit - 1 - n)];
	lines->at += lines->unit;
	return 1;
}

static int next_character(struct sbdpd_lines *lines, uint32_t *value)
{
	int status = next_unit(lines, value);
	uint32_t low = 0;

	if (status <= 0)
		return status;
	if (lines->unit == 2 && *value >> 10 == 0xd800 >> 10) {
		status = next_unit(lines, &low);
		if (status < 0)
			return status;
		if (low >> 10 == 0xdc00 >> 10)
			*value = 0x10000 + ((*value & 0x3ff) << 10 | (low & 0x3ff));
	}
	if (!*value || *value > 0x10ffff || *value >> 11 == 0xd800 >> 11)
		return sbdpd_fail(EBADMSG, "%s: line %lu: this is not a text file",
				  lines->file->name, lines->number + 1);
	return 1;
}

static size_t put_utf8(char *out, uint32_t value)
{
	size_t bytes = 1 + (value >= 0x80) + (value >= 0x800) + (value >= 0x10000);

	for (size_t n = bytes - 1; n; n--, value >>= 6)
		out[n] = (char)(0x80 | (value & 0x3f));
	out[0] = (char)(bytes > 1 ? 0xff00 >> bytes | value : value);
	return bytes;
}

/* Makes room for one more character and the closing zero. */
static int grow(struct sbdpd_lines *lines, size_t length)
{
	char *line;

	if (length > lines->max_bytes)
		return sbdpd_fail(EFBIG, "%s: line %lu is longer than the limit of %lu bytes",
				  lines->file->name, lines->number + 1, lines->max_bytes);
	if (length + 5 <= lines->room)
		return 0;
	line = realloc(lines->line, 2 * lines->room + 256);
	if (!line)
		return sbdpd_no_memory();
	lines->line = line;
	lines->room = 2 * lines->room + 256;
	return 0;
}

int sbdpd_lines_next(struct sbdpd_lines *lines, char **line)
{
	size_t length = 0;

	for (;;) {
		bool after_return = lines->after_return;
		int status = grow(lines, length);
		uint32_t value = 0;

		if (!status)
			status = next_character(lines, &value);
		if (status < 0 || (!status && !length))
			return status;
		lines->after_return = value == '\r';
		if (value == '\n' && after_return)
			continue;
		if (!status || value == '\n' || value == '\r')
			break;
		if (value == DOS_END_OF_FILE)
			value = ' ';
		if (lines->unit == 1)
			lines->line[length++] = (char)value;
		else
			length += put_utf8(lines->line + length, value);
	}
	lines->line[length] = '\0';
	lines->number++;
	for (*line = lines->line; !strncmp(*line, "\xef\xbb\xbf", 3);)
		*line += 3;
	return 1;
}

static int copy_lines(struct sbdpd_lines *lines, FILE *out)
{
	size_t bytes = 0;
	char *line;
	int status;

	while ((status = sbdpd_lines_next(lines, &line)) > 0) {
		bytes += strlen(line) + 1;
		if (bytes > SBDPD_MAX_TEXT_BYTES)
			return sbdpd_fail(EFBIG,
					  "%s: it is larger than the limit of %d MiB for text",
					  lines->file->name, SBDPD_MAX_TEXT_BYTES >> 20);
		if (fputs(line, out) < 0 || fputc('\n', out) < 0)
			return sbdpd_no_memory();
	}
	return status;
}

char *sbdpd_text_load(const char *path)
{
	struct sbdpd_input_file file;
	struct sbdpd_lines *lines;
	char *text = NULL;
	size_t bytes;
	FILE *out;
	int err;

	if (sbdpd_input_open(&file, path))
		return NULL;
	lines = sbdpd_lines_new(&file, SBDPD_MAX_TEXT_BYTES);
	out = open_memstream(&text, &bytes);
	err = lines && out ? copy_lines(lines, out) : sbdpd_no_memory();
	if (out && (fclose(out) || !text) && !err)
		err = sbdpd_no_memory();
	sbdpd_lines_free(lines);
	sbdpd_input_close(&file);
	if (!err)
		return text;
	free(text);
	errno = -err;
	return NULL;
}

/* Besides ASCII's: the no-break, thin, narrow and zero-width spaces, and the byte-order mark. */
static size_t blank_length(const char *text)
{
	static const char *const wide[] = {
		"\xc2\xa0", "\xe2\x80\x89", "\xe2\x80\xaf", "\xe2\x80\x8b", "\xef\xbb\xbf",
	};

	if (!(*text & 0x80))
		return *text == ' ' || (*text >= '\t' && *text <= '\r');
	for (size_t n = 0; n < sizeof(wide) / sizeof(wide[0]); n++)
		if (!strncmp(text, wide[n], strlen(wide[n])))
			return strlen(wide[n]);
	return 0;
}

const char *sbdpd_skip_blanks(const char *text)
{
	size_t length;

	while ((length = blank_length(text)))
		text += length;
	return text;
}

char *sbdpd_trim(char *text)
{
	char *start = (char *)sbdpd_skip_blanks(text), *end = start;

	for (char *at = start; *at; at = (char *)sbdpd_skip_blanks(end))
		end = at + 1;
	*end = '\0';
	return start;
}

/* The length of the valid UTF-8 character at @text, or 0. */
static size_t utf8_length(const unsigned char *text)
{
	static const uint32_t lowest[] = { 0, 0, 0x80, 0x800, 0x10000 };
	size_t bytes = 1 + (*text >= 0xc0) + (*text >= 0xe0) + (*text >= 0xf0);
	uint32_t value = *text & 0x7f >> bytes;

	if (bytes == 1 || *text >= 0xf8)
		return *text < 0x80;
	for (size_t n = 1; n < bytes; n++) {
		if ((text[n] & 0xc0) != 0x80)
			return 0;
		value = value << 6 | (text[n] & 0x3f);
	}
	return value < lowest[bytes] || value > 0x10ffff || value >> 11 == 0xd800 >> 11 ? 0 : bytes;
}

char *sbdpd_text_to_utf8(const char *text)
{
	char *copy = malloc(3 * strlen(text) + 1), *out = copy;

	if (!copy) {
		sbdpd_no_memory();
		return NULL;
	}
	while (*text) {
		size_t bytes = utf8_length((const unsigned char *)text);

		out = bytes ? mempcpy(out, text, bytes) : out + put_utf8(out, REPLACEMENT);
		text += bytes ? bytes : 1;
	}
	*out = '\0';
	return copy;
}
