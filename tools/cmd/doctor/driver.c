// SPDX-License-Identifier: GPL-2.0-only
/* The module, the device and its DMA channel; and why a device has not come up. */
#include <errno.h>
#include <glob.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cmd/doctor/doctor.h"

#define PLATFORM	"/sys/bus/platform/devices/"
#define DEFERRED	"/sys/kernel/debug/devices_deferred"
#define DMA_REMEDY \
	"load the DMA controller's driver, and check that the device tree's \"dmas\" names its channel and that no other node does; apply-overlay takes it from the vendor's DAC"

/* Follows a link below @folder, and gives the last part of its target, or nothing. */
static struct doctor_line link_target(const char *folder, const char *link)
{
	char path[PATH_MAX], target[PATH_MAX];
	struct doctor_line name = { "" };

	snprintf(path, sizeof(path), "%s/%s", folder, link);
	if (realpath(path, target))
		snprintf(name.text, sizeof(name.text), "%s", strrchr(target, '/') + 1);
	return name;
}

static bool is_unbound_predistorter(const char *folder)
{
	struct doctor_line alias = doctor_read_line("", "%s/modalias", folder);

	return (!strcmp(alias.text, "platform:sbdpd") || strstr(alias.text, "Clinux,sbdpd")) &&
	       !*link_target(folder, "driver").text;
}

/* The first platform device that the driver should have bound to and has not, or nothing. */
static struct doctor_line find_unbound(void)
{
	struct doctor_line name = { "" };
	glob_t folders = { 0 };

	if (!glob(PLATFORM "*", 0, NULL, &folders))
		for (size_t i = 0; i < folders.gl_pathc && !*name.text; i++)
			if (is_unbound_predistorter(folders.gl_pathv[i]))
				snprintf(name.text, sizeof(name.text), "%s",
					 folders.gl_pathv[i] + strlen(PLATFORM));
	globfree(&folders);
	return name;
}

/* A deferred probe may have no reason, and then its line ends at the tab. */
static bool is_deferred(const char *name, struct doctor_line *reason)
{
	FILE *file = fopen(DEFERRED, "re");
	char line[DOCTOR_TEXT_BYTES];
	size_t length = strlen(name);
	bool listed = false;

	while (file && !listed && fgets(line, sizeof(line), file))
		listed = !strncmp(line, name, length) && line[length] == '\t';
	if (listed)
		snprintf(reason->text, sizeof(reason->text), "%.*s",
			 (int)strcspn(line + length + 1, "\n"), line + length + 1);
	if (file)
		fclose(file);
	return listed;
}

/* What dev_err_probe() last logged for the device, or NULL. */
static const char *logged_error(const struct doctor *doctor, const char *name)
{
	char prefix[DOCTOR_TEXT_BYTES + 16];
	const char *last = NULL;

	snprintf(prefix, sizeof(prefix), "sbdpd %s: error ", name);
	for (size_t i = 0; i < json_array_size(doctor->log); i++) {
		const char *line = json_string_value(json_array_get(doctor->log, i));
		const char *at = line ? strstr(line, prefix) : NULL;

		last = at ? at + strlen(prefix) : last;
	}
	return last;
}

static void explain_unbound(struct doctor *doctor, const char *name)
{
	const char *error = logged_error(doctor, name);
	const char *remedy = "see the check of its DMA channel";
	struct doctor_line reason;

	if (is_deferred(name, &reason))
		doctor_fail(doctor, CHECK_DMA, "deferred", DMA_REMEDY, "%s is waiting: %s", name,
			    *reason.text ? reason.text : "the kernel gives no reason");
	else if (error && strstr(error, "DMA"))
		doctor_fail(doctor, CHECK_DMA, "no-channel", DMA_REMEDY,
			    "%s has no usable channel: %s", name, error);
	else if (error)
		doctor_fail(doctor, CHECK_DEVICE, "probe-failed",
			    "correct its properties in the device tree",
			    "the driver refused %s: %s", name, error);
	else if (access(DEFERRED, R_OK) || !doctor->log)
		remedy = "run as root, with debugfs mounted, to see why";
	else
		remedy = "check that its DMA controller is bound, and load the module again";
	doctor_fail(doctor, CHECK_DEVICE, "unbound", remedy, "the driver is not bound to %s", name);
}

static void explain_no_device(struct doctor *doctor, int devices)
{
	struct doctor_line unbound = find_unbound();

	if (devices > 1 && !cli_device_name())
		doctor_note_error(doctor, CHECK_DEVICE, VERDICT_UNKNOWN, NULL, "give --device");
	else if (*unbound.text)
		explain_unbound(doctor, unbound.text);
	else
		doctor_note_error(doctor, CHECK_DEVICE, VERDICT_FAIL, "no-device",
				  "see the kernel's log");
}

/* The driver binds only once it holds the channel. */
static void check_channel(struct doctor *doctor, const char *folder)
{
	if (doctor->stats.dma_errors)
		doctor_warn(doctor, CHECK_DMA, "past-dma-errors", "see the kernel's log",
			    "%" PRIu64 " errors since the device appeared",
			    doctor->stats.dma_errors);
	doctor_pass(doctor, CHECK_DMA, "%s of %s", link_target(folder, "device/dma:tx").text,
		    link_target(folder, "device/dma:tx/device").text);
}

static void check_device(struct doctor *doctor, int devices)
{
	struct sbdpd_device *device = sbdpd_device_open(cli_device_name());
	char folder[64];

	if (!device) {
		explain_no_device(doctor, devices);
		return;
	}
	doctor->correction = sbdpd_correction_new(NULL);
	if (!doctor->correction ||
	    sbdpd_device_get_correction(device, &doctor->info, doctor->correction) ||
	    sbdpd_device_read_stats(device, &doctor->stats)) {
		doctor_note_error(doctor, CHECK_DEVICE, VERDICT_FAIL, "no-device", "mount /sys");
		sbdpd_device_close(device);
		return;
	}
	doctor->live.device = device;
	snprintf(folder, sizeof(folder), "/sys/class/sbdpd/%s", doctor->info.name);
	doctor_pass(doctor, CHECK_DEVICE, "%s, on %s", doctor->info.name,
		    link_target(folder, "device").text);
	check_channel(doctor, folder);
}

void doctor_check_driver(struct doctor *doctor)
{
	struct sbdpd_device_info *list;
	int devices = sbdpd_device_list_subbands(&list);

	free(list);
	if (devices == -ENOENT) {
		doctor_fail(doctor, CHECK_MODULE, "no-module",
			    "run 'modprobe sbdpd'; if that fails, build the module against this kernel and run depmod",
			    "sbdpd.ko is not loaded");
	} else if (devices < 0) {
		doctor_note_error(doctor, CHECK_MODULE, VERDICT_FAIL, "no-netlink",
				  "the kernel needs generic netlink, and the module of this release");
	} else {
		doctor_pass(doctor, CHECK_MODULE, "sbdpd.ko is loaded");
		check_device(doctor, devices);
	}
}
