// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/text.h>

#include "core/error.h"
#include "io/input.h"
#include "io/lines.h"
#include "io/mask_text.h"
#include "io/number.h"

#define MAX_LINE_BYTES	256
#define MAX_LEVEL_DB	200
#define MAX_HZ		1e12
#define EXAMPLE		"\"2.5M 3.5M -40dBc 30k\""

enum column { FROM, TO, LEVEL, BANDWIDTH, COLUMNS };

/* A row has its columns and perhaps a side. Further fields are only counted. */
struct fields {
	char text[COLUMNS + 1][MAX_LINE_BYTES + 1];
	size_t count;
};

/* @unit is what a heading gives each column, or NULL. */
struct reading {
	struct sbdpd_mask_text *mask;
	const char *unit[COLUMNS];
	bool has_negative;
	bool has_side;
	bool has_point;
	bool has_comma;
};

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static bool is_letter(char c)
{
	return c >= 'a' && c <= 'z';
}

static bool starts_with(const char *text, const char *start)
{
	return !strncmp(text, start, strlen(start));
}

/* The unit that the first @length bytes of @word are, or NULL. */
static const char *find_unit(const char *word, size_t length)
{
	static const char *const units[] = { "hz", "khz", "mhz", "ghz", "dbm", "dbc" };

	for (size_t n = 0; n < sizeof(units) / sizeof(*units); n++)
		if (strlen(units[n]) == length && !strncmp(word, units[n], length))
			return units[n];
	return NULL;
}

static bool ends_with_dots(const char *text)
{
	size_t length = strlen(text);

	return length >= 2 && !strcmp(text + length - 2, "..");
}

/* A unit, and what stands on either side of "..", belong to the field before. */
static void add_word(struct fields *fields, const char *word, size_t length)
{
	char *last = fields->count && fields->count <= COLUMNS + 1 ?
		     fields->text[fields->count - 1] : NULL;

	if (last && (find_unit(word, length) || starts_with(word, "..") || ends_with_dots(last)))
		strncat(last, word, length);
	else if (fields->count++ <= COLUMNS)
		snprintf(fields->text[fields->count - 1], MAX_LINE_BYTES + 1, "%.*s", (int)length,
			 word);
}

static bool parts_words(const char *line, const char *at, bool decimal_commas)
{
	if (*at == ',')
		return !decimal_commas || at == line || !is_digit(at[-1]) || !is_digit(at[1]);
	return strchr(";|\"", *at) || sbdpd_skip_blanks(at) != at;
}

static void split(const char *line, bool decimal_commas, struct fields *fields)
{
	fields->count = 0;
	for (const char *at = line; *at;) {
		const char *word = at;

		while (!parts_words(line, at, decimal_commas))
			at++;
		if (at > word)
			add_word(fields, word, at - word);
		else
			at = sbdpd_skip_blanks(at) == at ? at + 1 : sbdpd_skip_blanks(at);
	}
}

/* A heading's unit goes with a number that has none. */
static int read_hz(const char *field, const char *unit, double *hz)
{
	char text[MAX_LINE_BYTES + 8];

	snprintf(text, sizeof(text), "%s%s", field,
		 unit && *field && !is_letter(field[strlen(field) - 1]) ? unit : "");
	if (sbdpd_number_parse(text, "Hz", hz))
		return -EINVAL;
	return fabs(*hz) <= MAX_HZ ? 0 : sbdpd_fail(EINVAL, "\"%s\" is beyond 1 THz", field);
}

static int read_end(const char *field, const char *unit, double *hz)
{
	if (!sbdpd_number_scan(field, false, hz) && isinf(*hz))
		return 0;
	return read_hz(field, unit, hz);
}

/* Cuts "dbm" or "dbc" off @text, and returns it; or NULL. */
static const char *cut_level_unit(char *text)
{
	size_t length = strlen(text);
	const char *unit = length >= 3 ? find_unit(text + length - 3, 3) : NULL;

	if (!unit || *unit != 'd')
		return NULL;
	text[length - 3] = '\0';
	return unit;
}

static int read_level(char *field, const char *heading_unit, struct sbdpd_mask_row *row)
{
	char *dots = strstr(field, ".."), *ends[2] = { field, dots ? dots + 2 : field };
	const char *first, *unit;

	if (dots)
		*dots = '\0';
	first = cut_level_unit(ends[0]);
	unit = cut_level_unit(ends[1]) ?: first ?: heading_unit;
	if (!unit || is_letter(*ends[1] ? ends[1][strlen(ends[1]) - 1] : 0))
		return sbdpd_fail(EINVAL, "the level, in the third column, must be in dBm or dBc");
	if (first && first != unit)
		return sbdpd_fail(EINVAL, "both ends of a slope must have the same unit");
	for (unsigned int end = 0; end < 2; end++) {
		if (sbdpd_number_parse(ends[end], "dB", &row->level_db[end]))
			return -EINVAL;
		if (fabs(row->level_db[end]) > MAX_LEVEL_DB)
			return sbdpd_fail(EINVAL, "a level must lie within %d dB of zero",
					  MAX_LEVEL_DB);
	}
	row->in_dbc = !strcmp(unit, "dbc");
	if (row->in_dbc && fmax(row->level_db[0], row->level_db[1]) > 0)
		return sbdpd_fail(EINVAL,
				  "a level in dBc lies below the carriers; give it a minus");
	return 0;
}

static int read_side(const char *field, struct sbdpd_mask_row *row)
{
	row->as_written = !strcmp(field, "both") || !strcmp(field, "upper");
	row->mirrored = !strcmp(field, "both") || !strcmp(field, "lower");
	if (!row->as_written && !row->mirrored)
		return sbdpd_fail(EINVAL, "\"%.40s\" is no side; write upper, lower or both",
				  field);
	return 0;
}

static int check_row(const struct sbdpd_mask_row *row)
{
	double range_hz = row->to_hz - row->from_hz;

	if (!(range_hz > 0))
		return sbdpd_fail(EINVAL, "the offsets must run from low to high");
	if (!(row->bandwidth_hz >= 1))
		return sbdpd_fail(EINVAL, "the measurement bandwidth must be 1 Hz or more");
	if (row->bandwidth_hz > range_hz * (1 + 1e-9))
		return sbdpd_fail(EINVAL,
				  "the range of %.9g Hz is narrower than its measurement bandwidth; give the edges of all that is measured",
				  range_hz);
	if (isinf(range_hz) && row->level_db[0] != row->level_db[1])
		return sbdpd_fail(EINVAL, "a slope must have two ends");
	return 0;
}

static size_t count_commas(const char *line)
{
	size_t count = 0;

	for (; *line; line++)
		count += *line == ',';
	return count;
}

static bool has_mark(const char *text, char mark)
{
	for (const char *at = text; (at = strchr(at, mark)); at++)
		if (at > text && is_digit(at[-1]) && is_digit(at[1]))
			return true;
	return false;
}

/* Where commas mark decimals, "1.000" is a thousand. */
static int check_marks(struct reading *reading, const struct fields *fields)
{
	for (size_t n = 0; n < COLUMNS; n++) {
		reading->has_point |= has_mark(fields->text[n], '.');
		reading->has_comma |= has_mark(fields->text[n], ',');
	}
	if (reading->has_point && reading->has_comma)
		return sbdpd_fail(EINVAL,
				  "numbers have both points and commas; keep to one mark for decimals, and none for thousands");
	return 0;
}

static int read_row(struct reading *reading, const char *line, struct fields *fields)
{
	struct sbdpd_mask_text *mask = reading->mask;
	const char *const *unit = reading->unit;
	struct sbdpd_mask_row row;

	/* Commas between digits mark decimals, unless that leaves too few numbers. */
	if ((fields->count < COLUMNS || is_letter(*fields->text[BANDWIDTH])) &&
	    count_commas(line) >= COLUMNS - 1)
		split(line, false, fields);
	if (fields->count < COLUMNS || fields->count > COLUMNS + 1)
		return sbdpd_fail(EINVAL,
				  "a row has two offsets, a level and a measurement bandwidth, as in "
				  EXAMPLE);
	if (mask->count == SBDPD_MAX_MASK_ROWS)
		return sbdpd_fail(EFBIG, "a mask has at most %d rows", SBDPD_MAX_MASK_ROWS);
	if (check_marks(reading, fields) ||
	    read_end(fields->text[FROM], unit[FROM], &row.from_hz) ||
	    read_end(fields->text[TO], unit[TO], &row.to_hz) ||
	    read_level(fields->text[LEVEL], unit[LEVEL], &row) ||
	    read_hz(fields->text[BANDWIDTH], unit[BANDWIDTH], &row.bandwidth_hz) ||
	    read_side(fields->count > COLUMNS ? fields->text[COLUMNS] : "both", &row) ||
	    check_row(&row))
		return -errno;
	mask->row[mask->count++] = row;
	reading->has_negative |= row.from_hz < 0;
	reading->has_side |= fields->count > COLUMNS;
	if (reading->has_negative && reading->has_side)
		return sbdpd_fail(EINVAL, "give either negative offsets or sides, but not both");
	return 0;
}

static int read_centre(struct sbdpd_mask_text *mask, const char *text)
{
	char value[MAX_LINE_BYTES + 1];
	bool radio;

	text += strspn(text, " \t=:,;\"");
	radio = starts_with(text, "rf:");
	if (mask->centre)
		return sbdpd_fail(EINVAL, "the centre is given twice");
	if (!radio && !starts_with(text, "offset:"))
		return sbdpd_fail(EINVAL,
				  "write the centre like rf:2140M, or like offset:0 from the LO");
	snprintf(value, sizeof(value), "%s", strchr(text, ':') + 1);
	for (char *end = value + strlen(value); end > value && strchr(" \t,;\"", end[-1]);)
		*--end = '\0';
	mask->centre = radio ? SBDPD_ON_RADIO_FREQUENCY : SBDPD_ON_OFFSET;
	return read_hz(value, NULL, &mask->centre_hz);
}

/* It names a unit for every column, or for none. */
static int read_heading(struct reading *reading, const char *line)
{
	size_t units = 0, words = 0;
	bool fits = true;

	memset(reading->unit, 0, sizeof(reading->unit));
	for (const char *at = line; *at;) {
		size_t length = strspn(at, "abcdefghijklmnopqrstuvwxyz");
		const char *unit = find_unit(at, length);

		if (unit && units < COLUMNS) {
			fits &= (*unit == 'd') == (units == LEVEL);
			reading->unit[units] = unit;
		}
		units += !!unit;
		words += !!length;
		at += length ?: 1;
	}
	if (strpbrk(line, "0123456789") || words < COLUMNS)
		return sbdpd_fail(EINVAL,
				  "it is no row like %s, heading or centre; start a remark with #",
				  EXAMPLE);
	if (units && (units != COLUMNS || !fits))
		return sbdpd_fail(EINVAL,
				  "a heading's units must be those of two offsets, a level and a bandwidth, in that order");
	return 0;
}

/* A cell that a spreadsheet could not work out must not turn its row into a remark. */
static bool is_failed_cell(const char *line)
{
	size_t length = strspn(line, "#ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");

	return *line == '#' && length > 3 &&
	       (starts_with(line, "#N/A") || line[length] == '!' || line[length] == '?');
}

static int read_line(struct reading *reading, char *line)
{
	struct fields fields;

	if (is_failed_cell(line))
		return sbdpd_fail(EINVAL, "its first cell holds a spreadsheet's error");
	line[strcspn(line, "#")] = '\0';
	line = sbdpd_trim(line);
	if (strlen(line) > MAX_LINE_BYTES)
		return sbdpd_fail(EFBIG, "it is longer than the limit of %d bytes", MAX_LINE_BYTES);
	for (char *at = line; *at; at++)
		*at = sbdpd_lower(*at);
	split(line, true, &fields);
	if (!fields.count)
		return 0;
	if (!is_letter(*fields.text[0]))
		return read_row(reading, line, &fields);
	line += strspn(line, "\"");
	if (starts_with(line, "centre") || starts_with(line, "center"))
		return read_centre(reading->mask, line + strlen("centre"));
	return read_heading(reading, line);
}

int sbdpd_mask_text_read(struct sbdpd_mask_text *mask, const char *path)
{
	char *text = sbdpd_text_load(path), *rest = text;
	struct reading reading = { .mask = mask };
	unsigned long line = 0;
	int err = 0;

	if (!text)
		return -errno;
	for (; rest && !err; line++)
		err = read_line(&reading, strsep(&rest, "\n"));
	free(text);
	if (err)
		return sbdpd_fail(err == -EFBIG ? EFBIG : EBADMSG, "%s: line %lu: %s",
				  sbdpd_input_name(path), line, sbdpd_last_error());
	if (!mask->count)
		return sbdpd_fail(ENODATA, "%s: it has no row like " EXAMPLE,
				  sbdpd_input_name(path));
	/* With a negative offset anywhere, each row stands for its own side alone. */
	for (size_t n = 0; n < mask->count && reading.has_negative; n++)
		mask->row[n].mirrored = false;
	return 0;
}
