// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/error.h"
#include "radio/command.h"
#include "radio/keeper.h"

#define BLANKS " \t\r\n"

/* Returns where the word ends in @text, or NULL if a quote is left open. */
static const char *copy_word(const char *text, char **to)
{
	char quote = 0, *out = *to;

	for (; *text && (quote || !strchr(BLANKS, *text)); text++) {
		if (*text == quote) {
			quote = 0;
		} else if (!quote && (*text == '\'' || *text == '"')) {
			quote = *text;
		} else if (*text == '\\' && text[1] && quote != '\'' &&
			   (!quote || strchr("$`\"\\\n", text[1]))) {
			if (*++text != '\n')
				*out++ = *text;
		} else {
			*out++ = *text;
		}
	}
	*out++ = 0;
	*to = out;
	return quote ? NULL : text;
}

static const char *skip_blanks(const char *text)
{
	for (;; text += 2) {
		text += strspn(text, BLANKS);
		if (text[0] != '\\' || text[1] != '\n')
			return text;
	}
}

char **sbdpd_command_split(const char *text, size_t spare, size_t *count)
{
	size_t length = strlen(text), slots = length / 2 + spare + 2;
	char **words = calloc(1, slots * sizeof(*words) + length + 1);
	char *out;

	if (!words) {
		sbdpd_no_memory();
		return NULL;
	}
	out = (char *)(words + slots);
	for (*count = 0; text && *(text = skip_blanks(text)); (*count)++) {
		words[*count] = out;
		text = copy_word(text, &out);
	}
	if (text && *count)
		return words;
	free(words);
	sbdpd_fail(EINVAL, "the rig command %s", text ? "is empty" : "has an open quote");
	return NULL;
}

static int await_ending(char *const words[], struct sbdpd_patience patience,
			struct sbdpd_ending *ending)
{
	struct sbdpd_keeper keeper;
	int err;

	ending->error = sbdpd_keeper_start(&keeper, words);
	if (ending->error)
		return 0;
	err = sbdpd_await(keeper.fd, patience, "the rig command");
	if (!err && read(keeper.fd, ending, sizeof(*ending)) != sizeof(*ending))
		err = sbdpd_fail(EIO, "the rig command failed: its parent process was killed");
	/* One that ended by itself may have left a server for the next capture. */
	sbdpd_keeper_dismiss(&keeper, !err && WIFEXITED(ending->status));
	return err ? sbdpd_set_errno(-err) : 0;
}

int sbdpd_command_run(char *const words[], struct sbdpd_patience patience)
{
	struct sbdpd_ending ending = { 0 };
	int err = await_ending(words, patience, &ending), status = ending.status;

	if (err == -ETIMEDOUT)
		return sbdpd_fail(ETIMEDOUT,
				  "the rig command timed out: %s did not end within %g s, and was stopped; try it by hand, or raise --rig-timeout",
				  words[0], patience.timeout_s);
	if (err)
		return err;
	if (ending.error)
		return sbdpd_fail(ending.error,
				  "the rig command failed to start: %s: %s; check its path",
				  words[0], strerror(ending.error));
	if (WIFSIGNALED(status))
		return sbdpd_fail(EIO, "the rig command failed: %s was killed by signal %d (%s)",
				  words[0], WTERMSIG(status), strsignal(WTERMSIG(status)));
	if (WEXITSTATUS(status))
		return sbdpd_fail(EIO,
				  "the rig command failed: %s exited with status %d; try it by hand, with TX.sigmf-meta RX.sigmf-meta CENTRE_HZ RATE_HZ after it",
				  words[0], WEXITSTATUS(status));
	return 0;
}
