// SPDX-License-Identifier: LGPL-2.1-or-later
/* Carries a preset out, and undoes it from a journal on disk. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include <sbdpd/board.h>

#include "core/error.h"
#include "core/rate.h"
#include "iio/presets.h"
#include "iio/settings.h"
#include "io/json.h"

#define JOURNAL_FORMAT	"sbdpd-board-journal"
#define JOURNAL_VERSION	1

/* The vendor's driver sends an address with the top bit set to the DAC's core. */
#define DAC_SOURCE(channel)	(0x80000418U + 0x40 * (channel))
#define SOURCE_DMA		"2"
#define SOURCE_ZERO		"3"

/* An LO steps aside by this much, towards a frequency that every receiver reaches. */
#define LO_ASIDE_HZ		1e6
#define MIDDLE_LO_HZ		1e9

struct board {
	const struct sbdpd_preset *preset;
	struct iio_context *context;
	const char *uri;
};

const char *sbdpd_board_preset(unsigned int index, const char **description)
{
	const struct sbdpd_preset *preset = sbdpd_preset_at(index);

	if (preset && description)
		*description = preset->description;
	return preset ? preset->name : NULL;
}

static int save_journal(const struct board *board, const struct sbdpd_journal *journal,
			const char *path)
{
	json_t *root = sbdpd_json_document(JOURNAL_FORMAT, JOURNAL_VERSION);
	json_t *settings = json_array();
	int failed = 0, err;

	for (unsigned int i = 0; i < journal->count; i++)
		failed |= json_array_append_new(settings,
						json_pack("[ss]", journal->entry[i].path.text,
							  journal->entry[i].value.text));
	failed |= json_object_set_new(root, "preset", json_string(board->preset->name));
	failed |= json_object_set_new(root, "uri", json_string(board->uri));
	failed |= json_object_set_new(root, "settings", settings);
	err = sbdpd_json_save(failed ? NULL : root, path);
	json_decref(root);
	return err;
}

static bool parse_journal(json_t *root, struct board *board, struct sbdpd_journal *journal)
{
	const char *preset, *path, *value;
	json_t *settings;

	if (json_unpack(root, "{ss ss so}", "preset", &preset, "uri", &board->uri, "settings",
			&settings) || json_array_size(settings) > SBDPD_JOURNAL_ENTRIES)
		return false;
	journal->count = json_array_size(settings);
	for (unsigned int i = 0; i < journal->count; i++) {
		struct sbdpd_iio_value *old = &journal->entry[i].value;

		if (json_unpack(json_array_get(settings, i), "[ss]", &path, &value))
			return false;
		journal->entry[i].path = sbdpd_iio_path("%s", path);
		snprintf(old->text, sizeof(old->text), "%s", value);
	}
	board->preset = sbdpd_preset_find(preset);
	return board->preset && journal->count;
}

/* Returns the document, which owns the board's URI. */
static json_t *load_journal(const char *path, struct board *board, struct sbdpd_journal *journal)
{
	json_t *root = sbdpd_json_load_document(path, JOURNAL_FORMAT, JOURNAL_VERSION);

	if (!root || parse_journal(root, board, journal))
		return root;
	json_decref(root);
	sbdpd_fail(EINVAL, "%s: the journal is damaged; remove it and restart the board", path);
	return NULL;
}

/* Whether the journal of an earlier set-up stands, or a negative errno value. */
static int has_journal(const struct board *board, const char *path)
{
	struct sbdpd_journal journal;
	struct board earlier;
	json_t *root;
	int ret = 1;

	if (access(path, F_OK))
		return 0;
	root = load_journal(path, &earlier, &journal);
	if (!root)
		return -errno;
	if (earlier.preset != board->preset || strcmp(earlier.uri, board->uri) != 0)
		ret = sbdpd_fail(EEXIST, "%s holds the settings of %s at %s; undo that first", path,
				 earlier.preset->name, earlier.uri);
	json_decref(root);
	return ret;
}

static struct sbdpd_iio_path dac_rate(const struct board *board, unsigned int channel)
{
	return sbdpd_iio_path("%s/out/voltage%u/sampling_frequency", board->preset->dac, channel);
}

/* I and Q count apart. A Pluto has two or four, as its boot loader is told. */
static bool has_dac_channel(const struct board *board, unsigned int channel)
{
	return sbdpd_iio_has(board->context, dac_rate(board, channel).text);
}

static int check_board(const struct board *board, double dac_rate_hz)
{
	const struct sbdpd_preset *preset = board->preset;
	const char *const needed[] = { preset->dac, preset->receiver->device };
	double rate_hz;
	int err;

	for (unsigned int i = 0; i < 2; i++)
		if (!iio_context_find_device(board->context, needed[i]))
			return sbdpd_fail(ENODEV, "%s has no IIO device %s, so it is no %s; %s",
					  board->uri, needed[i], preset->name,
					  "check the preset and the URI");
	err = sbdpd_iio_read_hz(board->context, dac_rate(board, 0).text, &rate_hz);
	if (!err && !sbdpd_same_rate(floor(dac_rate_hz), rate_hz))
		return sbdpd_fail(ERANGE, "the DAC runs at %.0f Hz, the plan at %.0f Hz; %s, or %s",
				  rate_hz, dac_rate_hz, "change the plan", preset->rate_remedy);
	return err;
}

static bool applies(const struct board *board, const struct sbdpd_step *step)
{
	bool optional = step->kind == SBDPD_STEP_SET_IF_THERE || step->kind == SBDPD_STEP_REMEMBER;

	return !optional || sbdpd_iio_has(board->context, step->path);
}

static int require(const struct board *board, const struct sbdpd_step *step)
{
	struct sbdpd_iio_value value;
	int err = sbdpd_iio_read(board->context, step->path, &value);

	if (!err && strcmp(value.text, step->value) != 0)
		return sbdpd_fail(EINVAL, "%s is %s; set it to %s, to observe while sending",
				  step->path, value.text, step->value);
	return err;
}

static struct sbdpd_iio_path dac_source(const struct board *board, unsigned int channel)
{
	return sbdpd_iio_path("%s/reg/%#x", board->preset->dac, DAC_SOURCE(channel));
}

static int survey(const struct board *board, struct sbdpd_journal *journal)
{
	int err = 0;

	for (const struct sbdpd_step *step = board->preset->steps; !err && step->kind; step++)
		if (step->kind == SBDPD_STEP_REQUIRE)
			err = require(board, step);
		else if (applies(board, step))
			err = sbdpd_journal_note(journal, board->context, step->path);
	for (unsigned int i = 0; !err && has_dac_channel(board, i); i++)
		err = sbdpd_journal_note(journal, board->context, dac_source(board, i).text);
	return err;
}

static int copy(const struct board *board, const struct sbdpd_step *step)
{
	struct sbdpd_iio_value value;

	return sbdpd_iio_read(board->context, step->value, &value) ?:
	       sbdpd_iio_change(board->context, step->path, value.text);
}

static int part_from(const struct board *board, const struct sbdpd_step *step)
{
	double lo_hz, other_hz;
	int err = sbdpd_iio_read_hz(board->context, step->path, &lo_hz) ?:
		  sbdpd_iio_read_hz(board->context, step->value, &other_hz);

	if (err || fabs(lo_hz - other_hz) > SBDPD_SAME_LO_HZ)
		return err;
	lo_hz += copysign(LO_ASIDE_HZ, MIDDLE_LO_HZ - lo_hz);
	return sbdpd_iio_write(board->context, step->path, sbdpd_iio_hz(lo_hz).text);
}

static int take_step(const struct board *board, const struct sbdpd_step *step)
{
	switch (step->kind) {
	case SBDPD_STEP_SET:
	case SBDPD_STEP_SET_IF_THERE:
		return sbdpd_iio_write(board->context, step->path, step->value);
	case SBDPD_STEP_CHANGE:
		return sbdpd_iio_change(board->context, step->path, step->value);
	case SBDPD_STEP_COPY:
		return copy(board, step);
	case SBDPD_STEP_PART_FROM:
		return part_from(board, step);
	default:
		return 0;
	}
}

/* The core takes from the DMA only the channels whose source it is: here TX1's I and Q. */
static int carry_out(const struct board *board)
{
	int err = 0;

	for (const struct sbdpd_step *step = board->preset->steps; !err && step->kind; step++)
		if (applies(board, step))
			err = take_step(board, step);
	for (unsigned int i = 0; !err && has_dac_channel(board, i); i++)
		err = sbdpd_iio_write(board->context, dac_source(board, i).text,
				      i < 2 ? SOURCE_DMA : SOURCE_ZERO);
	return err;
}

static int set_up(const struct board *board, double dac_rate_hz, const char *path)
{
	struct sbdpd_journal journal = { 0 };
	int again = has_journal(board, path), err;
	char cause[512];

	if (again < 0)
		return again;
	err = check_board(board, dac_rate_hz) ?: survey(board, &journal);
	if (!err && !again)
		err = save_journal(board, &journal, path);
	if (err)
		return err;
	err = carry_out(board);
	if (!err)
		return 0;
	snprintf(cause, sizeof(cause), "%s", sbdpd_last_error());
	if (sbdpd_journal_undo(&journal, board->context))
		return sbdpd_fail(-err, "%s; some settings could not be put back, and are in %s",
				  cause, path);
	if (!again)
		unlink(path);
	return sbdpd_fail(-err, "%s", cause);
}

static int connect_board(struct board *board)
{
	board->context = sbdpd_iio_connect(strcmp(board->uri, "local:") ? board->uri : NULL);
	return board->context ? 0 : -errno;
}

int sbdpd_board_setup(const char *preset, const char *uri, double dac_rate_hz, const char *journal)
{
	struct board board = { .preset = sbdpd_preset_find(preset), .uri = uri ?: "local:" };
	int err;

	if (!board.preset)
		return sbdpd_fail(EINVAL, "there is no board preset \"%s\"; %s", preset,
				  "sbdpd board list names them");
	err = connect_board(&board);
	if (err)
		return err;
	err = set_up(&board, dac_rate_hz, journal);
	iio_context_destroy(board.context);
	return err;
}

int sbdpd_board_undo(const char *journal)
{
	struct sbdpd_journal settings;
	struct board board;
	json_t *root;
	int err;

	if (access(journal, F_OK) && errno == ENOENT)
		return sbdpd_fail(ENOENT, "there is nothing to undo: %s does not exist", journal);
	root = load_journal(journal, &board, &settings);
	if (!root)
		return -errno;
	err = connect_board(&board);
	if (!err) {
		err = sbdpd_journal_undo(&settings, board.context);
		iio_context_destroy(board.context);
	}
	if (!err && unlink(journal))
		err = sbdpd_fail(errno, "cannot remove %s: %m", journal);
	json_decref(root);
	return err;
}
