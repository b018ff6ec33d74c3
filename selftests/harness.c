// SPDX-License-Identifier: GPL-2.0-only
#include <ftw.h>
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

#include "harness.h"

struct __test_metadata *_metadata;

void test_begin(struct __test_metadata *test, struct test_folder *folder)
{
	_metadata = test;
	snprintf(folder->path, sizeof(folder->path), "%s/sbdpd-test-XXXXXX",
		 getenv("TMPDIR") ?: "/tmp");
	ASSERT_TRUE(mkdtemp(folder->path) && !chdir(folder->path))
		TH_LOG("%s: %m", folder->path);
}

static int remove_entry(const char *path, const struct stat *info, int type, struct FTW *where)
{
	return remove(path);
}

void test_end(struct __test_metadata *test, const struct test_folder *folder)
{
	_metadata = test;
	nftw(folder->path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
#ifdef __SANITIZE_ADDRESS__
	/* The harness leaves through _exit(), where LeakSanitizer does not look. */
	if (test->exit_code == KSFT_PASS) {
		EXPECT_EQ(__lsan_do_recoverable_leak_check(), 0);
	}
#endif
}
