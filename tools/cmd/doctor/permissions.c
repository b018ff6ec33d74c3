// SPDX-License-Identifier: GPL-2.0-only
/* Whether this user may set the device up, write samples to it, and read its reference tap. */
#include <errno.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cmd/doctor/doctor.h"

#define ROOT_REMEDY \
	"run as root; an application that only writes samples can do with the group that 60-sbdpd.rules names"

/* The kernel's own answer, from the one request that needs the right and changes nothing. */
static int try_net_admin(void)
{
	static const struct sbdpd_plan plan = { .dac_rate_hz = 8000000, .carrier_rate_hz = 1000000,
		.offset_hz = { 1000000, -1000000 }, .width_hz = { 100000, 100000 } };
	static const struct sbdpd_coeffs none;
	struct sbdpd_kernel_speed speed;

	return sbdpd_kernel_time(&plan, &none, 1, &speed);
}

static void check_file(struct doctor *doctor, int mode, const char *folder, const char *name)
{
	char path[128];

	snprintf(path, sizeof(path), "%s/%s", folder, name);
	if (!euidaccess(path, mode))
		return;
	if (errno == ENOENT)
		doctor_fail(doctor, CHECK_PERMISSIONS, "no-node",
			    "mount devtmpfs on /dev, or run 'mdev -s'", "%s is missing", path);
	else
		doctor_fail(doctor, CHECK_PERMISSIONS, "denied", ROOT_REMEDY, "%s: %m", path);
}

static void check_iio_device(struct doctor *doctor)
{
	glob_t folders = { 0 };
	char pattern[64];

	snprintf(pattern, sizeof(pattern), "/sys/class/sbdpd/%s/iio:device*", doctor->info.name);
	if (glob(pattern, 0, NULL, &folders)) {
		doctor_unknown(doctor, CHECK_PERMISSIONS, "see the kernel's log",
			       "%s has no IIO device", doctor->info.name);
	} else {
		check_file(doctor, R_OK | W_OK, "/dev", strrchr(folders.gl_pathv[0], '/') + 1);
		check_file(doctor, W_OK, folders.gl_pathv[0], "buffer/enable");
	}
	globfree(&folders);
}

void doctor_check_permissions(struct doctor *doctor)
{
	int err = try_net_admin();

	if (err == -EPERM)
		doctor_fail(doctor, CHECK_PERMISSIONS, "denied", ROOT_REMEDY,
			    "setting a plan or coefficients needs CAP_NET_ADMIN");
	else if (err)
		doctor_note_error(doctor, CHECK_PERMISSIONS, VERDICT_UNKNOWN, NULL, "try again");
	check_iio_device(doctor);
	check_file(doctor, R_OK, "/dev", doctor->info.name);
	doctor_pass(doctor, CHECK_PERMISSIONS, "may set up, send and learn");
}
