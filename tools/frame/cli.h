/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The frame of the sbdpd command. A subcommand is one file that declares itself with
 * CLI_COMMAND(). Its table of options drives parsing, --help, --config, the man page and
 * completion. cmd/generate.c is a short example.
 */
#ifndef SBDPD_TOOLS_FRAME_CLI_H
#define SBDPD_TOOLS_FRAME_CLI_H

#include <stdbool.h>
#include <stdint.h>

#include <jansson.h>

#include <sbdpd/error.h>
#include <sbdpd/plan.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

/* Exit statuses. */
enum { CLI_OK, CLI_FAILED, CLI_USAGE };

enum cli_type {
	CLI_TYPE_END,
	CLI_TYPE_GROUP,
	CLI_TYPE_FLAG,
	CLI_TYPE_TEXT,
	CLI_TYPE_FILE,
	CLI_TYPE_NUMBER,
	CLI_TYPE_UINT,
	CLI_TYPE_CHOICE,
	CLI_TYPE_BANDS,
	CLI_TYPE_EACH,
};

/**
 * struct cli_option - one option; the macros below fill it in
 * @type: what it takes
 * @name: without the dashes
 * @value: the value's name in the help, or the choices with '|' between them
 * @help: one phrase, with the default in brackets where there is one
 * @letter: the short form, if any
 * @required: it must be given, on the command line or in the config file
 * @spurs: a list of sub-bands may name only spurs
 * @unit: what may follow a number; see sbdpd_number_parse()
 * @min: the lowest number allowed
 * @max: the highest; with both zero, any
 * @to: where the value goes. It is left alone if the option is not given.
 */
struct cli_option {
	enum cli_type type;
	const char *name;
	const char *value;
	const char *help;
	char letter;
	bool required;
	bool spurs;
	const char *unit;
	double min;
	double max;
	union {
		const struct cli_option *group;
		bool *flag;
		const char **text;
		double *number;
		unsigned int *uint;
		int (*each)(const char *text);
	} to;
};

/* Further fields may follow the help: CLI_FILE("output", &path, "...", .letter = 'o'). */
#define CLI_OPTION(kind, id, shown, ...) \
	{ .type = CLI_TYPE_##kind, .name = (id), .value = (shown), __VA_ARGS__ }
#define CLI_FLAG(id, at, ...) CLI_OPTION(FLAG, id, NULL, .to.flag = (at), .help = __VA_ARGS__)
#define CLI_TEXT(id, shown, at, ...) \
	CLI_OPTION(TEXT, id, shown, .to.text = (at), .help = __VA_ARGS__)
#define CLI_FILE(id, at, ...) CLI_OPTION(FILE, id, "FILE", .to.text = (at), .help = __VA_ARGS__)
#define CLI_NUMBER(id, shown, in, at, ...) \
	CLI_OPTION(NUMBER, id, shown, .unit = (in), .to.number = (at), .help = __VA_ARGS__)
#define CLI_HZ(id, at, ...) CLI_NUMBER(id, "HZ", "Hz", at, __VA_ARGS__)
#define CLI_SECONDS(id, at, ...) CLI_NUMBER(id, "SECONDS", "s", at, __VA_ARGS__)
#define CLI_DB(id, at, ...) CLI_NUMBER(id, "DB", "dB", at, __VA_ARGS__)
#define CLI_UINT(id, at, ...) CLI_OPTION(UINT, id, "N", .to.uint = (at), .help = __VA_ARGS__)
/* Stores the place of the chosen word in "first|second|third", from 0. */
#define CLI_CHOICE(id, words, at, ...) \
	CLI_OPTION(CHOICE, id, words, .to.uint = (at), .help = __VA_ARGS__)
/* Stores a mask; "all" is SBDPD_SUBBANDS_ALL. */
#define CLI_BANDS(id, at, ...) CLI_OPTION(BANDS, id, "BANDS", .to.uint = (at), .help = __VA_ARGS__)
/* Calls @call for each use. It returns 0, or non-zero once it has printed why not. */
#define CLI_EACH(id, shown, call, ...) \
	CLI_OPTION(EACH, id, shown, .to.each = (call), .help = __VA_ARGS__)
/* Takes in another table, under a heading. */
#define CLI_GROUP(heading, table) \
	{ .type = CLI_TYPE_GROUP, .name = (heading), .to.group = (table) }
#define CLI_END { .type = CLI_TYPE_END }

/* A command line, which may hold "\\\n" to break it, and what it does. */
struct cli_example {
	const char *purpose;
	const char *line;
};

/**
 * struct cli_command - one subcommand
 * @name: as typed
 * @summary: one phrase for the list of subcommands
 * @description: running text, with "\n" between paragraphs; the frame wraps it
 * @operands: such as "PROFILE [BANDS]", or NULL for none. Words in brackets may be left
 *	out and "..." allows any number; the frame checks the count.
 * @options: ends with CLI_END; may be NULL
 * @examples: at least one
 * @json: it reports, and so takes --json
 * @endless: a signal is an ordinary way to end it, and no failure
 * @run: gets the operands, which end with NULL, and returns the exit status
 * @next: the frame's
 */
struct cli_command {
	const char *name;
	const char *summary;
	const char *description;
	const char *operands;
	const struct cli_option *options;
	struct cli_example examples[5];
	bool json;
	bool endless;
	int (*run)(char **operands);
	struct cli_command *next;
};

void cli_register(struct cli_command *command);

/* The subcommand that is running, or NULL. */
extern const struct cli_command *cli_current;

#define CLI_COMMAND(id, ...)								\
	static void __attribute__((constructor)) register_##id(void)			\
	{										\
		static struct cli_command command = { .name = #id, __VA_ARGS__ };	\
		cli_register(&command);							\
	}

/* Whether the option of this name was given, on the command line or in the config file. */
bool cli_given(const char *name);
/* The mask of such an option that takes sub-bands, or 0. */
uint32_t cli_given_bands(const char *name);

/* Set by --json and --quiet. */
extern bool cli_json, cli_quiet;

#define CLI_PRINTF(at) __attribute__((format(printf, (at), (at) + 1)))

/* Each prints one line on standard error, with control characters made harmless. */
int cli_fail(const char *format, ...) CLI_PRINTF(1);		/* returns CLI_FAILED */
int cli_fail_library(void);					/* with sbdpd_last_error() */
int cli_usage(const char *format, ...) CLI_PRINTF(1);		/* returns CLI_USAGE */
void cli_warn(const char *format, ...) CLI_PRINTF(1);
void cli_note(const char *format, ...) CLI_PRINTF(1);		/* not with --quiet */

/* Prints one line of a report on standard output, made harmless likewise. */
void cli_print(const char *format, ...) CLI_PRINTF(1);

/*
 * Redraws one line if standard error is a terminal, at most ten times a second. @share
 * runs from 0 to 1, or is negative if unknown. The calls above clear the line themselves.
 */
void cli_progress(double share, const char *format, ...) CLI_PRINTF(2);
void cli_progress_clear(void);

/* A JSON string from any bytes (null from NULL), a number (null unless finite), a mask. */
json_t *cli_json_text(const char *text);
json_t *cli_json_number(double value);
json_t *cli_json_bands(uint32_t mask);
json_t *cli_json_plan(const struct sbdpd_plan *plan);
/* Prints @root on one line, flushes, frees it, and returns an exit status. */
int cli_json_print(json_t *root);

/* Text by value, for use in place: printf("%s", cli_hz(rate).text) gives "61.44 MHz". */
struct cli_text {
	char text[80];
};

struct cli_text cli_hz(double hz);
struct cli_text cli_bands(uint32_t mask);	/* "im3+,im3-", "all" or "none" */
/* "carriers", "composite", "single" or "wide", as in a profile. */
const char *cli_input_kind(const struct sbdpd_plan *plan);

/* Refuses to send samples to a terminal, or to where --json prints. Returns an exit status. */
int cli_check_sample_output(const char *path);

/*
 * From this call on, SIGINT, SIGTERM and SIGHUP interrupt system calls and set a flag. If the
 * subcommand is still running a second later, the frame calls its rescue and exits.
 */
void cli_catch_signals(void);
bool cli_interrupted(void);

struct sbdpd_radio;

/* Each takes NULL, to be given before the object is freed. @call runs in another thread. */
void cli_cancel_on_signal(struct sbdpd_radio *radio);
void cli_set_rescue(void (*call)(void *context), void *context);

#endif
