/* SPDX-License-Identifier: GPL-2.0-only */
/* The kernel's kselftest_harness.h, made fit for programs that have helpers in other files. */
#ifndef SBDPD_HARNESS_H
#define SBDPD_HARNESS_H

#include <limits.h>

/* It defines these in every file that includes it. The linker keeps the test program's own. */
#pragma weak _fixture_global
#pragma weak __active_test
#pragma weak __wait_for_test
#pragma weak __run_test
#include <kselftest_harness.h>

/* A test without a fixture would have no folder, no leak check, and no pointer below. */
#undef TEST

/* What ASSERT_*() and TH_LOG() find outside a test's own body. */
extern struct __test_metadata *_metadata;

struct test_folder {
	char path[PATH_MAX];
};

/* Every fixture's set-up starts with this. It moves into an empty folder. */
void test_begin(struct __test_metadata *test, struct test_folder *folder);
/* Every teardown calls this first. It removes the folder, and under ASan fails on a leak. */
void test_end(struct __test_metadata *test, const struct test_folder *folder);

/* ASSERT_LE() and ASSERT_GE() would print these as integers. NaN fails both. */
#define ASSERT_DOUBLE(a, op, b) do {						\
	double left_ = (a), right_ = (b);					\
	ASSERT_TRUE(left_ op right_)						\
		TH_LOG("%s (%g) %s %s (%g)", #a, left_, #op, #b, right_);	\
} while (0)
#define ASSERT_DOUBLE_LE(a, b) ASSERT_DOUBLE(a, <=, b)
#define ASSERT_DOUBLE_GE(a, b) ASSERT_DOUBLE(a, >=, b)

#define ASSERT_CONTAINS(text, part) do {					\
	const char *text_ = (text), *part_ = (part);				\
	ASSERT_TRUE(text_ && strstr(text_, part_))				\
		TH_LOG("\"%s\" is not in \"%s\"", part_, text_ ?: "(null)");	\
} while (0)

#endif
