// SPDX-License-Identifier: LGPL-2.1-or-later
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/text.h>

#include "core/error.h"
#include "io/input.h"
#include "io/json.h"
#include "io/lines.h"
#include "io/number.h"
#include "io/output.h"

#define FLAGS (JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL)

int sbdpd_fail_in(const char *place)
{
	return sbdpd_fail(errno ? errno : EINVAL, "%s: %s", place, sbdpd_last_error());
}

static bool too_deep(const char *text)
{
	bool quoted = false;
	int depth = 0;

	for (; *text && depth <= SBDPD_MAX_JSON_DEPTH; text++) {
		if (*text == '"')
			quoted = !quoted;
		else if (quoted)
			text += *text == '\\' && text[1];
		else
			depth += (*text == '[' || *text == '{') - (*text == ']' || *text == '}');
	}
	return depth > SBDPD_MAX_JSON_DEPTH;
}

static json_t *parse(const char *text, const char *name)
{
	json_error_t error;
	json_t *root;

	if (!*sbdpd_skip_blanks(text)) {
		sbdpd_fail(ENODATA, "%s: the file is empty", name);
		return NULL;
	}
	if (too_deep(text)) {
		sbdpd_fail(EFBIG, "%s: it is nested deeper than the limit of %d levels", name,
			   SBDPD_MAX_JSON_DEPTH);
		return NULL;
	}
	root = json_loads(text, FLAGS, &error);
	if (!root && json_error_code(&error) == json_error_numeric_overflow)
		root = json_loads(text, FLAGS | JSON_DECODE_INT_AS_REAL, &error);
	if (json_is_object(root))
		return root;
	if (root)
		sbdpd_fail(EBADMSG, "%s: it holds a list, not a JSON object", name);
	else
		sbdpd_fail(EBADMSG, "%s: line %d is not valid JSON: %s", name, error.line,
			   error.text);
	json_decref(root);
	return NULL;
}

json_t *sbdpd_json_load(const char *path)
{
	char *raw = sbdpd_text_load(path), *text;
	json_t *root;

	if (!raw)
		return NULL;
	/* An author's name in some old code page is no reason to refuse a recording. */
	text = sbdpd_text_to_utf8(raw);
	free(raw);
	if (!text)
		return NULL;
	root = parse(text, sbdpd_input_name(path));
	free(text);
	return root;
}

static int check_document(const json_t *root, const char *format, int newest)
{
	const char *found = json_string_value(json_object_get(root, "format"));
	long long version;
	int err;

	if (!found || !sbdpd_same_word(found, format))
		return sbdpd_fail(EBADMSG,
				  "this is another kind of file: its \"format\" is not \"%s\"",
				  format);
	err = sbdpd_json_integer(root, "version", 1, INT_MAX, &version);
	if (!err && version > newest)
		return sbdpd_fail(EPROTONOSUPPORT,
				  "its version, %lld, is newer than this release's %d; upgrade sbdpd",
				  version, newest);
	return err;
}

json_t *sbdpd_json_load_document(const char *path, const char *format, int newest)
{
	json_t *root = sbdpd_json_load(path);

	if (!root || !check_document(root, format, newest))
		return root;
	sbdpd_fail_in(sbdpd_input_name(path));
	json_decref(root);
	return NULL;
}

json_t *sbdpd_json_document(const char *format, int version)
{
	return json_pack("{s:s, s:i}", "format", format, "version", version);
}

static int write_piece(const char *text, size_t bytes, void *output)
{
	return sbdpd_output_write(output, text, bytes);
}

static void write_plain(const json_t *value, struct sbdpd_output *output)
{
	if (json_is_real(value))
		sbdpd_output_printf(output, "%s", sbdpd_number_format(json_real_value(value)).text);
	else
		json_dump_callback(value, write_piece, output, JSON_ENCODE_ANY);
}

static bool fits_on_a_line(const json_t *value)
{
	for (size_t n = 0; n < json_array_size(value); n++)
		if (json_is_array(json_array_get(value, n)) ||
		    json_is_object(json_array_get(value, n)))
			return false;
	return !json_object_size(value);
}

/* NOLINTNEXTLINE(misc-no-recursion): the depth is that of our own documents. */
static void write_value(const json_t *value, int indent, struct sbdpd_output *output)
{
	void *member = json_object_iter((json_t *)value);
	size_t count = member ? json_object_size(value) : json_array_size(value);
	bool one_line = fits_on_a_line(value);

	if (!count) {
		write_plain(value, output);
		return;
	}
	sbdpd_output_printf(output, member ? "{" : "[");
	for (size_t n = 0; n < count; n++) {
		if (one_line)
			sbdpd_output_printf(output, "%s", n ? ", " : "");
		else
			sbdpd_output_printf(output, "%s\n%*s", n ? "," : "", indent + 2, "");
		if (member) {
			json_t *key = json_string(json_object_iter_key(member));

			write_plain(key, output);
			json_decref(key);
			sbdpd_output_printf(output, ": ");
		}
		write_value(member ? json_object_iter_value(member) : json_array_get(value, n),
			    indent + 2, output);
		member = json_object_iter_next((json_t *)value, member);
	}
	if (!one_line)
		sbdpd_output_printf(output, "\n%*s", indent, "");
	sbdpd_output_printf(output, json_is_object(value) ? "}" : "]");
}

void sbdpd_json_write(const json_t *root, struct sbdpd_output *output)
{
	write_value(root, 0, output);
	sbdpd_output_printf(output, "\n");
}

int sbdpd_json_save(const json_t *root, const char *path)
{
	struct sbdpd_output *output;
	int err;

	if (!root)
		return sbdpd_no_memory();
	output = sbdpd_output_open(path);
	if (!output)
		return -errno;
	sbdpd_json_write(root, output);
	err = sbdpd_output_commit(output);
	sbdpd_output_free(output);
	return err;
}

int sbdpd_json_to_number(const json_t *item, const char *key, const char *unit, double *value)
{
	if (!item || json_is_null(item))
		return sbdpd_fail(EBADMSG, "\"%s\" is missing", key);
	if (json_is_number(item))
		*value = json_number_value(item);
	else if (!json_is_string(item))
		return sbdpd_fail(EBADMSG, "\"%s\" must be a number", key);
	else if (sbdpd_number_parse(json_string_value(item), unit, value))
		return sbdpd_fail(EBADMSG, "\"%s\": %s", key, sbdpd_last_error());
	return 0;
}

int sbdpd_json_number(const json_t *object, const char *key, const char *unit, double *value)
{
	return sbdpd_json_to_number(json_object_get(object, key), key, unit, value);
}

int sbdpd_json_to_integer(const json_t *item, const char *key, long long min, long long max,
			  long long *value)
{
	double number = 0;
	int err = sbdpd_json_to_number(item, key, strstr(key, "_hz") ? "Hz" : NULL, &number);

	if (err)
		return err;
	if (number != floor(number) || number < (double)min || number > (double)max ||
	    fabs(number) > 0x1p53)
		return sbdpd_fail(EBADMSG,
				  "\"%s\" must be a whole number from %lld to %lld, not %s", key,
				  min, max, sbdpd_number_format(number).text);
	*value = (long long)number;
	return 0;
}

int sbdpd_json_integer(const json_t *object, const char *key, long long min, long long max,
		       long long *value)
{
	return sbdpd_json_to_integer(json_object_get(object, key), key, min, max, value);
}

json_t *sbdpd_json_member(const json_t *object, const char *key, json_type kind)
{
	static const char *const kinds[JSON_NULL + 1] = {
		[JSON_OBJECT] = "an object", [JSON_ARRAY] = "a list", [JSON_STRING] = "a string",
	};
	json_t *member = json_object_get(object, key);

	if (member && json_typeof(member) == kind)
		return member;
	if (member)
		sbdpd_fail(EBADMSG, "\"%s\" must be %s", key,
			   kinds[kind] ? kinds[kind] : "of another type");
	else
		sbdpd_fail(EBADMSG, "\"%s\" is missing", key);
	return NULL;
}

int sbdpd_json_to_complex(const json_t *pair, double complex *value)
{
	double re = 0, im = 0;
	int err;

	if (json_array_size(pair) == 2)
		err = sbdpd_json_to_number(json_array_get(pair, 0), "re", NULL, &re) ||
		      sbdpd_json_to_number(json_array_get(pair, 1), "im", NULL, &im);
	else
		err = sbdpd_json_to_number(pair, "re", NULL, &re);
	if (err)
		return sbdpd_fail(EBADMSG, "a complex number must be written [re, im]");
	*value = re + im * I;
	return 0;
}

json_t *sbdpd_json_from_complex(double complex value)
{
	return json_pack("[f, f]", creal(value), cimag(value));
}

json_t *sbdpd_json_text(const char *text)
{
	char *valid = sbdpd_text_to_utf8(text);
	json_t *string = json_string(valid);

	free(valid);
	return string;
}
