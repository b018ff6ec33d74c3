/* SPDX-License-Identifier: GPL-2.0-only */
/* The unit tests' fixture: an empty folder before each test, and a search for leaks after it. */
#ifndef SBDPD_UNIT_SETUP_H
#define SBDPD_UNIT_SETUP_H

#include "harness.h"

/* The harness gives none to a set-up or a teardown. */
#pragma GCC diagnostic ignored "-Wmissing-prototypes"

/* Seconds. The sanitizers and a busy machine slow a test many times over. */
#undef TEST_TIMEOUT_DEFAULT
#define TEST_TIMEOUT_DEFAULT 600

FIXTURE(unit) {
	struct test_folder folder;
};

FIXTURE_SETUP(unit)
{
	test_begin(_metadata, &self->folder);
}

FIXTURE_TEARDOWN(unit)
{
	test_end(_metadata, &self->folder);
}

#endif
