// SPDX-License-Identifier: GPL-2.0-only
/* The fuzzer's seeds: those named "good*" must be read, and its findings, "bad*", refused. */
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "parsers.h"
#include "scratch.h"
#include "setup.h"

static void replay(const struct parser *parser, const char *path)
{
	bool good = !strncmp(strrchr(path, '/'), "/good", 5);
	const char *data = scratch_read(path);
	struct stat info;

	ASSERT_TRUE(!stat(path, &info) && info.st_size <= 65536);
	ASSERT_TRUE(parser->parse(data, info.st_size) == good)
		TH_LOG("%s: %s", path, good ? sbdpd_last_error() : "it was accepted");
	/* A file that is cut off anywhere may be read or refused, but nothing else. */
	for (off_t bytes = 0; bytes < info.st_size; bytes += 1 + bytes / 32)
		parser->parse(data, bytes);
}

TEST_F(unit, every_seed_is_read_or_refused_as_its_name_says)
{
	if (!getenv("SBDPD_SOURCE"))
		SKIP(return, "SBDPD_SOURCE does not name the source tree");
	ASSERT_FALSE(symlink(getenv("SBDPD_SOURCE"), "source"));
	for (const struct parser *parser = parsers; parser->name; parser++) {
		char pattern[128];
		glob_t found;

		snprintf(pattern, sizeof(pattern), "source/selftests/fuzz/seeds/%s/*",
			 parser->name);
		ASSERT_FALSE(glob(pattern, 0, NULL, &found))
			TH_LOG("%s has no seeds", parser->name);
		for (size_t n = 0; n < found.gl_pathc; n++)
			replay(parser, found.gl_pathv[n]);
		globfree(&found);
	}
}

TEST_HARNESS_MAIN
