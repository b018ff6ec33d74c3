/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The fixtures of the driver's tests. Each tears down in the test's parent, where the test's
 * files are closed, and where a child's failed assertion cannot set it off early.
 */
#ifndef SBDPD_KERNEL_SETUP_H
#define SBDPD_KERNEL_SETUP_H

#include "fixture.h"

/* The harness gives none to a set-up or a teardown. */
#pragma GCC diagnostic ignored "-Wmissing-prototypes"

/* Seconds, under emulation. */
#undef TEST_TIMEOUT_DEFAULT
#define TEST_TIMEOUT_DEFAULT rounds(300, 3000)

/* A device as it is after probing. */
FIXTURE(fresh) {
	struct test_folder folder;
	struct sbdpd_device *device;
};

FIXTURE_SETUP(fresh)
{
	self->device = device_test_begin(_metadata, &self->folder);
}

FIXTURE_TEARDOWN_PARENT(fresh)
{
	test_end(_metadata, &self->folder);
}

/* A fresh device after make_ready(). */
FIXTURE(ready) {
	struct test_folder folder;
	struct sbdpd_device *device;
};

FIXTURE_SETUP(ready)
{
	self->device = device_test_begin(_metadata, &self->folder);
	make_ready(self->device);
}

FIXTURE_TEARDOWN_PARENT(ready)
{
	test_end(_metadata, &self->folder);
}

/* For a test that loads the simulated radio with parameters, which must not outlast it. */
FIXTURE(reloaded) {
	struct test_folder folder;
};

FIXTURE_SETUP(reloaded)
{
	sbdpd_device_close(device_test_begin(_metadata, &self->folder));
}

FIXTURE_TEARDOWN_PARENT(reloaded)
{
	test_end(_metadata, &self->folder);
	load_sim("");
}

#endif
