// SPDX-License-Identifier: GPL-2.0-only
/* An existing output outlives a full disk and a kill. */
#include <complex.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <sbdpd/samples.h>

#include "io/json.h"
#include "scratch.h"
#include "setup.h"

static float complex samples[50000] = { 0.5 };
static const struct sbdpd_signal old = { samples, 10, 1000 };
static const struct sbdpd_signal new = { samples, ITEMS(samples), 2000 };

static void check_old(void)
{
	struct sbdpd_signal signal;

	ASSERT_DONE(!sbdpd_signal_load(&signal, "out", NULL));
	ASSERT_TRUE(signal.count == old.count && signal.rate_hz == old.rate_hz);
	free(signal.samples);
}

static void limit_files(rlim_t bytes)
{
	struct rlimit limit;

	signal(SIGXFSZ, SIG_IGN);
	ASSERT_FALSE(getrlimit(RLIMIT_FSIZE, &limit));
	limit.rlim_cur = bytes ? bytes : limit.rlim_max;
	ASSERT_FALSE(setrlimit(RLIMIT_FSIZE, &limit));
}

/* The first limit stops the data file. The second lets it through, and stops the meta file. */
TEST_F(unit, a_full_disk_leaves_both_old_files)
{
	const struct sbdpd_signal brief = { samples, 2, 2000 };
	int data_err, meta_err;

	ASSERT_DONE(!sbdpd_signal_save(&old, "out", NULL));
	limit_files(4096);
	data_err = sbdpd_signal_save(&new, "out", NULL);
	limit_files(16);
	meta_err = sbdpd_signal_save(&brief, "out", NULL);
	limit_files(0);
	ASSERT_REFUSED(data_err && meta_err, "out.sigmf-meta: cannot write it");
	check_old();
	ASSERT_EQ(scratch_count(), 2);
	ASSERT_REFUSED(sbdpd_signal_save(&old, "/dev/full", NULL), "No space left");
}

TEST_F(unit, a_kill_leaves_the_old_files)
{
	int status;

	ASSERT_DONE(!sbdpd_signal_save(&old, "out", NULL));
	if (!fork()) {
		struct sbdpd_write_options options = { .rate_hz = new.rate_hz };
		struct sbdpd_writer *writer = sbdpd_writer_open("out", &options);

		if (writer && !sbdpd_writer_write(writer, new.samples, new.count))
			raise(SIGKILL);
		_exit(1);
	}
	ASSERT_TRUE(wait(&status) > 0 && WIFSIGNALED(status));
	check_old();
}

static int renames_to_live = -1;

/* Stands in for the C library's, whose names it keeps, to die at a chosen step. */
int rename(const char *__old, const char *__new)
{
	if (!renames_to_live--)
		raise(SIGKILL);
	return renameat(AT_FDCWD, __old, AT_FDCWD, __new);
}

TEST_F(unit, a_kill_between_the_renames_leaves_one_whole_recording)
{
	for (int steps = 0; steps <= 3; steps++) {
		const struct sbdpd_signal *wanted = steps ? &new : &old;
		struct sbdpd_signal signal;
		unsigned int files;
		int status;

		ASSERT_DONE(!sbdpd_signal_save(&old, "out", NULL));
		files = scratch_count();
		if (!fork()) {
			renames_to_live = steps;
			_exit(!!sbdpd_signal_save(&new, "out", NULL));
		}
		ASSERT_TRUE(wait(&status) > 0);
		ASSERT_TRUE(steps < 3 ? WIFSIGNALED(status) : !status && scratch_count() == files);
		ASSERT_DONE(!sbdpd_signal_load(&signal, "out", NULL));
		ASSERT_TRUE(signal.count == wanted->count && signal.rate_hz == wanted->rate_hz);
		free(signal.samples);
	}
}

TEST_F(unit, a_link_and_the_mode_are_kept)
{
	json_t *root = json_object();
	struct stat info;

	scratch_text("real.json", "old");
	ASSERT_TRUE(!chmod("real.json", 0640) && !symlink("real.json", "link.json"));
	ASSERT_DONE(!sbdpd_json_save(root, "link.json"));
	ASSERT_TRUE(!lstat("link.json", &info) && S_ISLNK(info.st_mode));
	ASSERT_TRUE(!stat("real.json", &info) && (info.st_mode & 0777) == 0640);
	ASSERT_STREQ(scratch_read("real.json"), "{}\n");
	ASSERT_EQ(scratch_count(), 2);
	json_decref(root);
}

TEST_F(unit, a_bad_path_is_found_early_and_nothing_is_made)
{
	ASSERT_REFUSED(sbdpd_path_check_writable("absent/a.json"),
		       "absent/a.json: cannot write it");
	ASSERT_REFUSED(sbdpd_path_check_writable("."), "Is a directory");
	ASSERT_DONE(!sbdpd_path_check_writable("a.json"));
	ASSERT_EQ(scratch_count(), 0);
}

TEST_F(unit, sigmf_has_what_its_schema_requires)
{
	struct sbdpd_write_options options = { .description = "\"a\"\n\xff" };
	const char *type, *version, *description;
	json_t *root;
	double rate_hz;
	int start;

	ASSERT_DONE(!sbdpd_signal_save(&old, "out.sigmf-data", &options));
	root = json_load_file("out.sigmf-meta", 0, NULL);
	ASSERT_FALSE(json_unpack(root, "{s:{s:s, s:s, s:F, s:s}, s:[{s:i}!], s:[!] !}", "global",
				 "core:datatype", &type, "core:version", &version,
				 "core:sample_rate", &rate_hz, "core:description", &description,
				 "captures", "core:sample_start", &start, "annotations"));
	ASSERT_TRUE(!strcmp(type, "ci16_le") && !strcmp(version, "1.2.0") && rate_hz == 1000 &&
		    !start);
	ASSERT_STREQ(description, "\"a\"\n\xef\xbf\xbd");
	json_decref(root);
}

TEST_F(unit, integer_formats_saturate)
{
	float complex loud = 2 - 3 * I;
	struct sbdpd_signal signal = { &loud, 1, 1000 };

	ASSERT_DONE(!sbdpd_signal_save(&signal, "a.cs16", NULL));
	ASSERT_FALSE(memcmp(scratch_read("a.cs16"), "\xff\x7f\0\x80", 4));
	ASSERT_DONE(!sbdpd_signal_save(&signal, "a.cu8", NULL));
	ASSERT_FALSE(memcmp(scratch_read("a.cu8"), "\xff\0", 2));
}

TEST_HARNESS_MAIN
