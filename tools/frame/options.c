// SPDX-License-Identifier: GPL-2.0-only
/* Fills a subcommand's options from its command line, and then from its config file. */
#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/text.h>

#include "frame/frame.h"

enum origin { UNSET, FROM_CONFIG, FROM_COMMAND_LINE };

bool cli_json, cli_quiet;

static const char *config_path;
static bool help;

static const struct cli_option json_option =
	CLI_FLAG("json", &cli_json, "report as JSON");

static const struct cli_option frame_options[] = {
	CLI_FILE("config", &config_path, "read options from \"name = value\" lines"),
	CLI_FLAG("quiet", &cli_quiet, "leave out notes and progress", .letter = 'q'),
	CLI_FLAG("help", &help, "show this help", .letter = 'h'),
	CLI_END
};

static struct cli_option_list options;
static enum origin origins[CLI_MAX_OPTIONS];
/* The config file's values, which the options point into. */
static json_t *kept_values;

static void add(struct cli_option_list *list, const struct cli_option *option, const char *heading)
{
	if (list->count == CLI_MAX_OPTIONS)
		abort();
	list->option[list->count] = option;
	list->heading[list->count++] = heading;
}

/* NOLINTNEXTLINE(misc-no-recursion): groups nest as the tables are written. */
static void add_table(struct cli_option_list *list, const struct cli_option *table,
		      const char *heading)
{
	for (const struct cli_option *option = table; option && option->type; option++)
		if (option->type != CLI_TYPE_GROUP)
			add(list, option, heading);
	for (const struct cli_option *option = table; option && option->type; option++)
		if (option->type == CLI_TYPE_GROUP)
			add_table(list, option->to.group, option->name ? option->name : heading);
}

void cli_list_options(const struct cli_command *command, struct cli_option_list *list)
{
	static const char general[] = "General";

	list->count = 0;
	add_table(list, command->options, "Options");
	if (command->json)
		add(list, &json_option, general);
	add_table(list, frame_options, general);
}

static int find(const struct cli_option_list *list, const char *name)
{
	for (size_t n = 0; n < list->count; n++)
		if (!strcmp(list->option[n]->name, name))
			return (int)n;
	return -1;
}

bool cli_given(const char *name)
{
	int index = find(&options, name);

	return index >= 0 && origins[index];
}

uint32_t cli_given_bands(const char *name)
{
	return cli_given(name) ? *options.option[find(&options, name)]->to.uint : 0;
}

/* The edits from one word to the other, where swapping two neighbours is one. */
static size_t distance(const char *a, const char *b)
{
	size_t rows = strnlen(a, 31), columns = strnlen(b, 31), cost[32][32];

	for (size_t i = 0; i <= rows; i++) {
		for (size_t j = 0; j <= columns; j++) {
			size_t best = i + j;

			if (i && j)
				best = cost[i - 1][j - 1] + (tolower(a[i - 1]) != b[j - 1]);
			if (i && cost[i - 1][j] + 1 < best)
				best = cost[i - 1][j] + 1;
			if (j && cost[i][j - 1] + 1 < best)
				best = cost[i][j - 1] + 1;
			if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] &&
			    cost[i - 2][j - 2] + 1 < best)
				best = cost[i - 2][j - 2] + 1;
			cost[i][j] = best;
		}
	}
	return cost[rows][columns];
}

void cli_suggest(const char *typed, const char *candidate, const char **best)
{
	size_t edits = distance(typed, candidate), length = strlen(typed);
	bool near = edits <= 1 + length / 6 || (length >= 3 && strstr(candidate, typed));

	if (near && (!*best || edits < distance(typed, *best)))
		*best = candidate;
}

/* @where is how the user wrote it, such as "--rate" or "site.conf: line 3: rate". */
static int no_such_option(const char *where, const char *name, const char *dashes)
{
	const char *best = NULL;

	for (size_t n = 0; n < options.count; n++)
		cli_suggest(name, options.option[n]->name, &best);
	if (best)
		return cli_usage("%s: there is no such option; did you mean %s%s?", where, dashes,
				 best);
	return cli_usage("%s: there is no such option", where);
}

static int choice_index(const char *choices, const char *text)
{
	for (int index = 0; *choices; index++) {
		size_t length = strcspn(choices, "|");

		if (length == strlen(text) && !strncasecmp(choices, text, length))
			return index;
		choices += length + !!choices[length];
	}
	return -1;
}

static int set_flag(const struct cli_option *option, const char *where, const char *text)
{
	int index = choice_index("no|yes|false|true|off|on|0|1", text ? text : "yes");

	if (index < 0)
		return cli_usage("%s: \"%s\" is not yes or no", where, text);
	*option->to.flag = index & 1;
	return CLI_OK;
}

static int set_number(const struct cli_option *option, const char *where, const char *text)
{
	bool whole = option->type == CLI_TYPE_UINT;
	double min = option->min, max = option->max, value;

	if (!min && !max && !whole)
		min = -INFINITY;
	if (max <= min || (!max && min == -INFINITY))
		max = whole ? UINT_MAX : INFINITY;
	if (sbdpd_number_parse(text, option->unit, &value))
		return cli_usage("%s: %s", where, sbdpd_last_error());
	if (whole && value != floor(value))
		return cli_usage("%s: \"%s\" is not a whole number", where, text);
	if (value < min || value > max)
		return cli_usage("%s: \"%s\" is too %s; it must be at %s %.10g%s%s", where, text,
				 value < min ? "low" : "high", value < min ? "least" : "most",
				 value < min ? min : max, option->unit ? " " : "",
				 option->unit ? option->unit : "");
	if (whole)
		*option->to.uint = (unsigned int)value;
	else
		*option->to.number = value;
	return CLI_OK;
}

static int set_bands(const struct cli_option *option, const char *where, const char *text)
{
	uint32_t mask = 0;

	if (strcasecmp(text, "none") != 0 && sbdpd_subbands_parse(text, &mask))
		return cli_usage("%s: %s", where, sbdpd_last_error());
	if (option->spurs && mask & ~SBDPD_MASK_ALL)
		return cli_usage("%s: it takes only spurs, im3+ to im11-, and not %s", where,
				 cli_bands(mask == SBDPD_SUBBANDS_ALL ? mask :
					   mask & ~SBDPD_MASK_ALL).text);
	*option->to.uint = mask;
	return CLI_OK;
}

static int set(const struct cli_option *option, const char *where, const char *text)
{
	int index;

	if (option->type == CLI_TYPE_FLAG)
		return set_flag(option, where, text);
	if (!text || !*text)
		return cli_usage("%s: it needs a value, %s", where, option->value);
	switch (option->type) {
	case CLI_TYPE_NUMBER:
	case CLI_TYPE_UINT:
		return set_number(option, where, text);
	case CLI_TYPE_CHOICE:
		index = choice_index(option->value, text);
		if (index < 0)
			return cli_usage("%s: \"%s\" is not one of %s", where, text, option->value);
		*option->to.uint = index;
		return CLI_OK;
	case CLI_TYPE_BANDS:
		return set_bands(option, where, text);
	case CLI_TYPE_EACH:
		return option->to.each(text) ? CLI_USAGE : CLI_OK;
	default:
		*option->to.text = text;
		return CLI_OK;
	}
}

static bool any_command_takes(const char *name)
{
	struct cli_option_list list;

	for (const struct cli_command *command = cli_commands; command; command = command->next) {
		cli_list_options(command, &list);
		if (find(&list, name) >= 0)
			return true;
	}
	return false;
}

/* Above the first section stand settings for whichever subcommands take them. */
static int take_setting(void *context, const struct sbdpd_setting *setting)
{
	int index = find(&options, setting->name);
	const char *value = NULL;
	char where[PATH_MAX];

	snprintf(where, sizeof(where), "%s: line %lu: %s", config_path, setting->line,
		 setting->name);
	if (*setting->section && !cli_find_command(setting->section))
		return cli_usage("%s: its section, [%s], is no subcommand", where,
				 setting->section);
	if (*setting->section && strcmp(setting->section, cli_current->name) != 0)
		return CLI_OK;
	if (index < 0 && !*setting->section && any_command_takes(setting->name))
		return CLI_OK;
	if (index < 0)
		return no_such_option(where, setting->name, "");
	if (!strcmp(setting->name, "config") || !strcmp(setting->name, "help"))
		return cli_usage("%s: this option belongs on the command line", where);
	if (origins[index] == FROM_COMMAND_LINE)
		return CLI_OK;
	if (setting->value) {
		json_t *kept = json_string_nocheck(setting->value);

		if (json_array_append_new(kept_values, kept))
			return cli_fail("out of memory");
		value = json_string_value(kept);
	}
	origins[index] = FROM_CONFIG;
	return set(options.option[index], where, value);
}

static bool is_option(const char *word)
{
	return word[0] == '-' && word[1] && !isdigit((unsigned char)word[1]) && word[1] != '.';
}

/* Takes "--name value", "--name=value", "-l value" or "-lvalue", and steps past it. */
static int take_option(char ***words)
{
	const char *word = *(*words)++, *value = NULL;
	char where[64];
	int index = -1;

	if (word[1] == '-') {
		size_t length = strcspn(word, "=");

		snprintf(where, sizeof(where), "%.*s", (int)length, word);
		value = word[length] ? word + length + 1 : NULL;
		index = find(&options, where + 2);
	} else {
		snprintf(where, sizeof(where), "%s", word);
		value = word[2] ? word + 2 : NULL;
		/* "-rate" is a slip for "--rate", and not -r with a value. */
		for (size_t n = 0; n < options.count && find(&options, word + 1) < 0; n++)
			if (options.option[n]->letter == word[1])
				index = (int)n;
	}
	if (index < 0)
		return no_such_option(where, where + strspn(where, "-"), "--");
	if (!value && options.option[index]->type != CLI_TYPE_FLAG && **words &&
	    strncmp(**words, "--", 2) != 0)
		value = *(*words)++;
	origins[index] = FROM_COMMAND_LINE;
	return set(options.option[index], where, value);
}

static int check_operands(const char *form, char **operands)
{
	size_t least = 0, most = 0, count = 0;

	while (operands[count])
		count++;
	for (const char *word = form; word && *word; word += strspn(word, " ")) {
		least += least == most && *word != '[' && *word != '.';
		most++;
		word += strcspn(word, " ");
	}
	if (count < least)
		return cli_usage("it needs %s", form);
	if (count > most && !(form && strstr(form, "...")))
		return cli_usage("\"%s\" is one word too many; quote a value that holds a space",
				 operands[most]);
	return CLI_OK;
}

bool cli_wants_help(char **words)
{
	for (; *words && strcmp(*words, "--") != 0; words++)
		if (!strcmp(*words, "--help") || !strcmp(*words, "-h"))
			return true;
	return false;
}

int cli_parse(const struct cli_command *command, char **words)
{
	char **operands = words, **end = words;
	int status = CLI_OK;
	bool plain = false;

	cli_list_options(command, &options);
	while (*words && !status) {
		if (plain || !is_option(*words))
			*end++ = *words++;
		else if (!strcmp(*words, "--"))
			plain = *words++;
		else
			status = take_option(&words);
	}
	*end = NULL;
	if (!status)
		status = check_operands(command->operands, operands);
	if (!status && config_path) {
		kept_values = json_array();
		status = sbdpd_config_read(config_path, take_setting, NULL);
		if (status < 0)
			return cli_fail_library();
	}
	for (size_t n = 0; n < options.count && !status; n++)
		if (options.option[n]->required && !origins[n])
			status = cli_usage("it needs --%s %s", options.option[n]->name,
					   options.option[n]->value);
	return status;
}
