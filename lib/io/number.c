// SPDX-License-Identifier: LGPL-2.1-or-later
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/text.h>

#include "core/error.h"
#include "io/lines.h"
#include "io/number.h"

#define MAX_DIGITS	96
#define MAX_EXPONENT	100000
/* Up to these, both the digits and the power of ten are exact as doubles. */
#define EXACT_DIGITS	15
#define EXACT_EXPONENT	22

/* Digits with no mark among them, times ten to the @exponent: the value is rounded only once. */
struct decimal {
	char digits[MAX_DIGITS + 16];
	size_t length;
	int exponent;
	bool negative;
};

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

bool sbdpd_same_word(const char *a, const char *b)
{
	for (; *a && sbdpd_lower(*a) == sbdpd_lower(*b); a++)
		b++;
	return !*a && !*b;
}

static const char *scan_sign(const char *text, bool *negative)
{
	/* Word processors turn a hyphen into a minus sign or an en dash. */
	bool typeset = !strncmp(text, "\xe2\x88\x92", 3) || !strncmp(text, "\xe2\x80\x93", 3);

	*negative = typeset || *text == '-';
	return text + (typeset ? 3 : *text == '-' || *text == '+');
}

static const char *scan_digits(const char *text, struct decimal *number, bool fraction)
{
	for (; is_digit(*text); text++) {
		bool kept = number->length < MAX_DIGITS;

		if (kept && (number->length || *text != '0'))
			number->digits[number->length++] = *text;
		if (abs(number->exponent) < MAX_EXPONENT)
			number->exponent += !kept - fraction;
	}
	return text;
}

/* Where the digits start, if @text holds a mark and then a group of exactly three. */
static const char *group_after_mark(const char *text)
{
	const char *digits = *text && strchr(",.'_", *text) ? text + 1 : sbdpd_skip_blanks(text);

	if (digits == text || !is_digit(digits[0]) || !is_digit(digits[1]) || !is_digit(digits[2]))
		return NULL;
	return is_digit(digits[3]) ? NULL : digits;
}

/* Takes "61,440,000", "61.440.000" and "61 440 000". Returns NULL for "1,920". */
static const char *scan_thousands(const char *text, bool decimal_comma, struct decimal *number)
{
	const char *digits = group_after_mark(text);
	char mark = *text;

	if (!digits)
		return text;
	if ((mark == '.' || mark == ',') && digits[3] != '.' && digits[3] != ',')
		return mark == ',' && !decimal_comma ? NULL : text;
	while (*text == mark && (digits = group_after_mark(text)))
		text = scan_digits(digits, number, false);
	return text;
}

static const char *scan_exponent(const char *text, struct decimal *number)
{
	const char *digits;
	int exponent = 0;
	bool negative;

	if (sbdpd_lower(*text) != 'e')
		return text;
	digits = scan_sign(text + 1, &negative);
	if (!is_digit(*digits))
		return text;
	for (; is_digit(*digits); digits++)
		if (exponent < MAX_EXPONENT)
			exponent = 10 * exponent + *digits - '0';
	number->exponent += negative ? -exponent : exponent;
	return digits;
}

static enum sbdpd_scan scan(const char **rest, bool decimal_comma, struct decimal *number)
{
	const char *start = scan_sign(sbdpd_skip_blanks(*rest), &number->negative), *text;
	bool any;

	number->length = 0;
	number->exponent = 0;
	text = scan_digits(start, number, false);
	any = text > start;
	if (any && text - start <= 3 && *start != '0')
		text = scan_thousands(text, decimal_comma, number);
	if (!text)
		return SBDPD_SCAN_AMBIGUOUS;
	if ((*text == '.' && (any || is_digit(text[1]))) || (*text == ',' && is_digit(text[1]))) {
		text = scan_digits(text + 1, number, true);
		any = true;
	}
	if (!any)
		return SBDPD_SCAN_NOT_A_NUMBER;
	*rest = sbdpd_skip_blanks(scan_exponent(text, number));
	return SBDPD_SCAN_OK;
}

static double magnitude(struct decimal *number)
{
	double whole = 0, scale = 1;

	if (number->length > EXACT_DIGITS || abs(number->exponent) > EXACT_EXPONENT) {
		snprintf(number->digits + number->length, sizeof(number->digits) - number->length,
			 "e%d", number->exponent);
		return number->length ? strtod(number->digits, NULL) : 0;
	}
	for (size_t n = 0; n < number->length; n++)
		whole = 10 * whole + (number->digits[n] - '0');
	for (int n = abs(number->exponent); n; n--)
		scale *= 10;
	return number->exponent < 0 ? whole / scale : whole * scale;
}

static double convert(struct decimal *number)
{
	return number->negative ? -magnitude(number) : magnitude(number);
}

enum sbdpd_scan sbdpd_number_scan(const char *text, bool decimal_comma, double *value)
{
	struct decimal number;
	enum sbdpd_scan result = scan(&text, decimal_comma, &number);

	if (result == SBDPD_SCAN_NOT_A_NUMBER) {
		text = scan_sign(sbdpd_skip_blanks(text), &number.negative);
		if (sbdpd_same_word(text, "nan"))
			*value = NAN;
		else if (sbdpd_same_word(text, "inf") || sbdpd_same_word(text, "infinity"))
			*value = number.negative ? -INFINITY : INFINITY;
		else
			return result;
		return SBDPD_SCAN_OK;
	}
	if (result)
		return result;
	*value = convert(&number);
	return *text ? SBDPD_SCAN_NOT_A_NUMBER : SBDPD_SCAN_OK;
}

static bool is_unit(const char *text, const char *unit)
{
	static const struct { const char *unit, *alias; } aliases[] = {
		{ "Hz", "S/s" }, { "Hz", "Sa/s" }, { "Hz", "sps" },
		{ "dB", "dBc" }, { "dB", "dBm" }, { "dB", "dBFS" }, { "s", "sec" },
	};

	if (!*text || sbdpd_same_word(text, unit))
		return true;
	for (size_t n = 0; n < sizeof(aliases) / sizeof(aliases[0]); n++)
		if (!strcmp(unit, aliases[n].unit) && sbdpd_same_word(text, aliases[n].alias))
			return true;
	return false;
}

static bool scan_suffix(const char *text, const char *unit, struct decimal *number)
{
	static const struct { const char *name; int exponent; } prefixes[] = {
		{ "", 0 }, { "k", 3 }, { "K", 3 }, { "M", 6 }, { "G", 9 }, { "g", 9 }, { "m", -3 },
		{ "u", -6 }, { "\xc2\xb5", -6 }, { "\xce\xbc", -6 }, { "n", -9 },
	};

	for (size_t n = 0; n < sizeof(prefixes) / sizeof(prefixes[0]); n++) {
		size_t length = strlen(prefixes[n].name);
		int exponent = prefixes[n].exponent;

		if (strncmp(text, prefixes[n].name, length) != 0 || !is_unit(text + length, unit))
			continue;
		/* Nobody means millihertz or megaseconds, and decibels take no prefix. */
		if (exponent == -3 && !strcmp(unit, "Hz"))
			exponent = 6;
		else if (exponent == 6 && !strcmp(unit, "s"))
			exponent = -3;
		else if (exponent && !strncmp(unit, "dB", 2))
			return false;
		number->exponent += exponent;
		return true;
	}
	if (strcmp(text, "%") != 0 || *unit)
		return false;
	number->exponent -= 2;
	return true;
}

static const char *example(const char *unit)
{
	if (!strcmp(unit, "Hz"))
		return "5e6, 5M or \"5 MHz\"";
	if (!strcmp(unit, "s"))
		return "0.004 or 4ms";
	return strncmp(unit, "dB", 2) ? "12, 0.5 or 4k" : "-30 or 6.5";
}

int sbdpd_number_parse(const char *text, const char *unit, double *value)
{
	const char *rest = text;
	struct decimal number;
	enum sbdpd_scan result = scan(&rest, false, &number);
	char suffix[64];

	if (!unit)
		unit = "";
	if (result == SBDPD_SCAN_AMBIGUOUS)
		return sbdpd_fail(EINVAL,
				  "the comma in \"%.40s\" could mark decimals or thousands; use a point, or no mark",
				  text);
	if (result || snprintf(suffix, sizeof(suffix), "%s", rest) >= (int)sizeof(suffix) ||
	    !scan_suffix(sbdpd_trim(suffix), unit, &number))
		return sbdpd_fail(EINVAL, "\"%.40s\" is not a number%s%s; write it like %s", text,
				  *unit ? " in " : "", unit, example(unit));
	if (!isfinite(convert(&number)))
		return sbdpd_fail(EINVAL, "\"%.40s\" is too large", text);
	*value = convert(&number);
	return 0;
}

struct sbdpd_number_text sbdpd_number_format(double value)
{
	/* The C locale is built in, so asking for it allocates nothing. */
	locale_t plain = newlocale(LC_ALL_MASK, "C", NULL), old = uselocale(plain);
	struct sbdpd_number_text out;

	for (int digits = 15; digits <= 17; digits++) {
		snprintf(out.text, sizeof(out.text), "%.*g", digits, value);
		if (strtod(out.text, NULL) == value)
			break;
	}
	uselocale(old);
	freelocale(plain);
	return out;
}
