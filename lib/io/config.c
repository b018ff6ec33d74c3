// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include <sbdpd/text.h>

#include "core/error.h"
#include "io/input.h"
#include "io/lines.h"
#include "io/number.h"

static bool is_comment(const char *text)
{
	return !*text || *text == '#' || *text == ';';
}

static char *normalise(char *name)
{
	name = sbdpd_trim(name);
	name += strspn(name, "-");
	for (char *at = name; *at; at++)
		*at = (char)(*at == '_' ? '-' : sbdpd_lower(*at));
	return name;
}

/* Quotes go only if they enclose the whole value: a command's own quotes are part of it. */
static char *unquote(char *value)
{
	static const char *const pairs[][2] = {
		{ "\"", "\"" }, { "'", "'" },
		{ "\xe2\x80\x9c", "\xe2\x80\x9d" }, { "\xe2\x80\x98", "\xe2\x80\x99" },
	};

	for (size_t n = 0; n < sizeof(pairs) / sizeof(pairs[0]); n++) {
		size_t length = strlen(pairs[n][0]);
		char *end;

		if (strncmp(value, pairs[n][0], length) != 0)
			continue;
		end = strstr(value + length, pairs[n][1]);
		if (end && is_comment(sbdpd_skip_blanks(end + length))) {
			*end = '\0';
			return value + length;
		}
	}
	return NULL;
}

/* A comment starts at a '#' that follows a blank and stands outside quotes. */
static char *clean_value(char *value)
{
	char *quoted = unquote((char *)sbdpd_skip_blanks(value));
	char quote = 0;

	if (quoted)
		return quoted;
	for (char *at = value; *at; at++) {
		if (quote) {
			quote = (char)(*at == quote ? 0 : quote);
		} else if ((*at == '"' || *at == '\'') && strchr(at + 1, *at)) {
			quote = *at;
		} else if ((*at == ' ' || *at == '\t') && at[1] == '#') {
			*at = '\0';
			break;
		}
	}
	return sbdpd_trim(value);
}

/* Returns 1 for a setting, 0 for a line that holds none, or -1 for a bad one. */
static int parse_line(char *line, struct sbdpd_setting *setting)
{
	char *end, *value;

	line = sbdpd_trim(line);
	if (is_comment(line))
		return 0;
	if (*line == '[') {
		end = strchr(line, ']');
		if (!end || !is_comment(sbdpd_skip_blanks(end + 1)))
			return -1;
		*end = '\0';
		setting->section = normalise(line + 1);
		return 0;
	}
	end = line + strcspn(line, "=: \t");
	value = (char *)sbdpd_skip_blanks(end);
	if (is_comment(value))
		setting->value = NULL;
	else
		setting->value = clean_value(value + (*value == '=' || *value == ':'));
	*end = '\0';
	setting->name = normalise(line);
	return *setting->name ? 1 : -1;
}

int sbdpd_config_read(const char *path,
		      int (*take)(void *context, const struct sbdpd_setting *setting),
		      void *context)
{
	struct sbdpd_setting setting = { .section = "" };
	char *text = sbdpd_text_load(path), *rest = text;
	int status = 0;

	if (!text)
		return -errno;
	while (rest && !status) {
		setting.line++;
		status = parse_line(strsep(&rest, "\n"), &setting);
		if (status > 0)
			status = take(context, &setting);
		else if (status < 0)
			status = sbdpd_fail(EBADMSG,
					    "%s: line %lu: write \"name = value\" or \"[section]\"",
					    sbdpd_input_name(path), setting.line);
	}
	free(text);
	return status;
}
