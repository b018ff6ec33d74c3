// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "io/csv.h"
#include "io/lines.h"
#include "io/number.h"

#define MAX_LINE_BYTES	65536
#define MAX_COLUMNS	256
#define MAX_TITLE_ROWS	1000

/**
 * struct sbdpd_csv - a table being read
 * @lines: its text
 * @name: the file's
 * @delimiter: as the first sample shows it
 * @column: where I and Q stand
 * @width: how many columns the header, or else the first sample, has
 * @named: a header gave @column
 * @started: a sample has been read, so no title can follow
 * @titles: how many rows were passed over before that
 * @count: the current row's fields, without empty ones at its end
 * @field: the fields
 */
struct sbdpd_csv {
	struct sbdpd_lines *lines;
	const char *name;
	char delimiter;
	size_t column[2];
	size_t width;
	bool named;
	bool started;
	unsigned int titles;
	size_t count;
	char *field[MAX_COLUMNS];
};

#define bad_line(csv, code, format, ...) \
	sbdpd_fail(code, "%s: line %lu: " format, (csv)->name, sbdpd_csv_line(csv), ##__VA_ARGS__)

struct sbdpd_csv *sbdpd_csv_new(struct sbdpd_input_file *file)
{
	struct sbdpd_csv *csv = calloc(1, sizeof(*csv));

	if (csv) {
		csv->name = file->name;
		csv->lines = sbdpd_lines_new(file, MAX_LINE_BYTES);
		if (csv->lines)
			return csv;
	}
	free(csv);
	sbdpd_no_memory();
	return NULL;
}

void sbdpd_csv_free(struct sbdpd_csv *csv)
{
	if (csv)
		sbdpd_lines_free(csv->lines);
	free(csv);
}

unsigned long sbdpd_csv_line(const struct sbdpd_csv *csv)
{
	return sbdpd_lines_number(csv->lines);
}

/* Where a line has two kinds, the comma is a decimal mark and the other is the delimiter. */
static char find_delimiter(const char *line)
{
	for (const char *delimiter = ";\t|,"; *delimiter; delimiter++) {
		bool quoted = false;

		for (const char *at = line; *at; at++) {
			quoted ^= *at == '"';
			if (!quoted && *at == *delimiter &&
			    (*at != '\t' || at == line || at[-1] != ','))
				return *at;
		}
	}
	return ' ';
}

static char *unquote(char *field)
{
	size_t length;

	field = sbdpd_trim(field);
	length = strlen(field);
	if (length < 2 || (*field != '"' && *field != '\'') || field[length - 1] != *field)
		return field;
	field[length - 1] = '\0';
	return sbdpd_trim(field + 1);
}

static int split(struct sbdpd_csv *csv, char *line, char delimiter)
{
	size_t index = 0;

	csv->count = 0;
	for (bool more = true; more;) {
		bool quoted = false;
		char *field = line;

		for (; *line && (quoted || *line != delimiter); line++)
			quoted ^= *line == '"';
		more = *line;
		*line++ = '\0';
		field = unquote(field);
		if (!*field && (delimiter == ' ' || index == MAX_COLUMNS))
			continue;
		if (index == MAX_COLUMNS)
			return bad_line(csv, EFBIG, "it passes the limit of %d columns",
					MAX_COLUMNS);
		csv->field[index++] = field;
		if (*field)
			csv->count = index;
	}
	return 0;
}

static bool is_number(const char *field)
{
	double value;

	return sbdpd_number_scan(field, true, &value) == SBDPD_SCAN_OK;
}

/* 0 for a heading such as "I", "Re(x)" or "ch1_real [V]", 1 for its partner, or else -1. */
static int heading_part(const char *heading)
{
	static const char *const words[][2] = {
		{ "i", "q" }, { "re", "im" }, { "real", "imag" }, { "real", "imaginary" },
		{ "inphase", "quadrature" }, { "phase", "quad" },
	};

	while (*heading) {
		char word[16];
		size_t length = 0;

		for (; sbdpd_lower(*heading) >= 'a' && sbdpd_lower(*heading) <= 'z'; heading++)
			if (length < sizeof(word) - 1)
				word[length++] = sbdpd_lower(*heading);
		word[length] = '\0';
		for (size_t n = 0; n < sizeof(words) / sizeof(words[0]); n++)
			for (int part = 0; part < 2; part++)
				if (!strcmp(word, words[n][part]))
					return part;
		heading += !length;
	}
	return -1;
}

/* Takes the row as the header if it names I and Q. */
static int read_header(struct sbdpd_csv *csv, char delimiter)
{
	size_t found[2] = { 0 }, column[2] = { 0 }, polar = 0;

	for (size_t n = 0; n < csv->count; n++) {
		const char *field = csv->field[n];
		int part = heading_part(field);

		if (part >= 0) {
			found[part]++;
			column[part] = n;
		}
		polar += strcasestr(field, "mag") == field || strcasestr(field, "amp") == field ||
			 strcasestr(field, "phase") == field || strcasestr(field, "angle") == field;
	}
	if (polar == 2 && csv->count == 2)
		return bad_line(csv, EBADMSG,
				"the columns are magnitude and phase; convert to I and Q");
	/* Words with only blanks between them may be a title that mentions I and Q. */
	if (!found[0] || !found[1] || (delimiter == ' ' && csv->count > 3))
		return 0;
	if (found[0] > 1 || found[1] > 1)
		return bad_line(csv, EBADMSG, "there are several I and Q columns; keep one pair");
	memcpy(csv->column, column, sizeof(column));
	csv->width = csv->count;
	csv->named = true;
	return 0;
}

static const char *comma_hint(char delimiter)
{
	return delimiter == ',' ? " (decimal commas need semicolons between columns)" : "";
}

/* Without a header, the first sample must be two numbers and nothing else. */
static int find_columns(struct sbdpd_csv *csv, char delimiter, size_t first)
{
	if (csv->count - first == 1)
		return bad_line(csv, EDOM,
				"one column is real-valued data, but complex I,Q samples are needed");
	if (csv->count - first > 2)
		return bad_line(csv, EBADMSG,
				"there are %zu columns; keep two, or head two I and Q%s",
				csv->count - first,
				comma_hint(delimiter));
	csv->column[0] = first;
	csv->column[1] = first + 1;
	csv->width = csv->count;
	return 0;
}

/* Returns 1 if the row is the first sample. One that starts like a number is never a title. */
static int find_start(struct sbdpd_csv *csv, char delimiter)
{
	size_t first = 0, numbers = 0;
	bool sample;

	while (!*csv->field[first])
		first++;
	for (size_t n = first; n < csv->count; n++)
		numbers += is_number(csv->field[n]);
	sample = numbers && (csv->named || is_number(csv->field[first]) ||
			     strchr("+-.0123456789", *csv->field[first]));
	sample |= csv->named && *csv->field[first] == '#';
	if (!csv->named && delimiter == ' ' && numbers < csv->count && csv->count > 2)
		sample = false;
	if (!sample && ++csv->titles > MAX_TITLE_ROWS)
		return bad_line(csv, EFBIG, "no I,Q samples within the limit of %d title rows",
				MAX_TITLE_ROWS);
	if (!sample)
		return numbers ? 0 : read_header(csv, delimiter);
	if (!csv->named && find_columns(csv, delimiter, first))
		return -errno;
	csv->delimiter = delimiter;
	csv->started = true;
	return 1;
}

static int read_sample(struct sbdpd_csv *csv, float complex *sample)
{
	double value[2];

	if (csv->count > csv->width)
		return bad_line(csv, EBADMSG, "it has %zu columns, not %zu%s", csv->count,
				csv->width, comma_hint(csv->delimiter));
	for (int part = 0; part < 2; part++) {
		size_t column = csv->column[part];
		const char *field = column < csv->count ? csv->field[column] : "";

		if (!*field)
			return bad_line(csv, EBADMSG, "the sample is cut off: %c is missing",
					"IQ"[part]);
		switch (sbdpd_number_scan(field, csv->delimiter == ';', &value[part])) {
		case SBDPD_SCAN_OK:
			break;
		case SBDPD_SCAN_AMBIGUOUS:
			return bad_line(csv, EBADMSG,
					"the comma in \"%.40s\" could mark decimals or thousands; use a point, or semicolons between columns",
					field);
		default:
			return bad_line(csv, EBADMSG, "\"%.40s\" is not a number", field);
		}
	}
	*sample = __builtin_complex((float)value[0], (float)value[1]);
	return 1;
}

/* A spreadsheet's "#N/A", "#REF!" or "###" is a lost sample, and no comment. */
static bool is_comment(const char *text)
{
	size_t length = strspn(text, "#ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");

	if (*text != '#')
		return *text == '%';
	if (!strncmp(text, "#N/A", 4) || !strncmp(text, "#NV", 3))
		return false;
	return length < 3 || !text[length] || !strchr(text[1] == '#' ? ",;\t" : "!?", text[length]);
}

/* Returns 1 if the line holds a sample. */
static int read_row(struct sbdpd_csv *csv, char *line)
{
	const char *text = sbdpd_skip_blanks(line);
	bool comment = is_comment(text);
	char delimiter = csv->delimiter;
	int err;

	/* NumPy writes its header as a comment; any other comment is passed over. */
	if (comment && (csv->started || !strpbrk(text, ",;") || strlen(text) > 32))
		return 0;
	if (!csv->started)
		delimiter = find_delimiter(line);
	err = split(csv, line, delimiter);
	if (err || !csv->count)
		return err;
	if (comment)
		return read_header(csv, delimiter);
	return csv->started ? 1 : find_start(csv, delimiter);
}

int sbdpd_csv_next(struct sbdpd_csv *csv, float complex *sample)
{
	char *line;
	int status;

	while ((status = sbdpd_lines_next(csv->lines, &line)) > 0) {
		status = read_row(csv, line);
		if (status)
			break;
	}
	return status > 0 ? read_sample(csv, sample) : status;
}
