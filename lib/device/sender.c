// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Writes to a device's IIO buffer directly. libiio would take only whole buffers, give up
 * after a second and hide signals.
 */
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <sbdpd/sender.h>

#include "core/error.h"
#include "device/planned.h"

#define IIO_DEVICES "/sys/bus/iio/devices/"

struct sbdpd_sender {
	struct sbdpd_device_info info;
	char node[32];
	size_t sample_bytes;
	int fd;
};

static bool has_name(const char *path, const char *name)
{
	FILE *file = fopen(path, "re");
	char found[32];
	bool same;

	if (!file)
		return false;
	same = fscanf(file, "%31s", found) == 1 && !strcmp(found, name);
	fclose(file);
	return same;
}

static int find_node(struct sbdpd_sender *sender)
{
	glob_t names = { 0 };

	if (!glob(IIO_DEVICES "iio:device*/name", GLOB_NOSORT, NULL, &names))
		for (size_t i = 0; i < names.gl_pathc && !*sender->node; i++)
			if (has_name(names.gl_pathv[i], sender->info.name))
				sscanf(names.gl_pathv[i], IIO_DEVICES "%31[^/]", sender->node);
	globfree(&names);
	if (!*sender->node)
		return sbdpd_fail(ENODEV, "%s has no IIO device; is sysfs mounted?",
				  sender->info.name);
	return 0;
}

static int fail(const struct sbdpd_sender *sender, const char *what, int code)
{
	const char *remedy = "";

	if (code == EBUSY)
		remedy = "; stop the program that is streaming to it";
	else if (code == EACCES)
		remedy = "; run as root";
	else if (code == EIO)
		remedy = "; its DMA failed, see dmesg";
	return sbdpd_fail(code, "%s: cannot %s: %s%s", sender->info.name, what, strerror(code),
			  remedy);
}

/* Returns 0 or a positive errno value, and leaves the last error alone. */
static int store(const struct sbdpd_sender *sender, const char *attribute, size_t value)
{
	char path[128];
	int fd, code;

	snprintf(path, sizeof(path), IIO_DEVICES "%s/%s", sender->node, attribute);
	fd = open(path, O_WRONLY | O_CLOEXEC);
	if (fd < 0)
		return errno;
	code = dprintf(fd, "%zu", value) < 0 ? errno : 0;
	close(fd);
	return code;
}

static int start(struct sbdpd_sender *sender)
{
	unsigned int channels = sender->info.plan.input == SBDPD_INPUT_CARRIERS ? 4 : 2;
	char path[64];
	int code;

	sender->sample_bytes = channels * sizeof(int16_t);
	snprintf(path, sizeof(path), "/dev/%s", sender->node);
	sender->fd = open(path, O_RDWR | O_CLOEXEC);
	if (sender->fd < 0)
		return fail(sender, "open its IIO device", errno);
	/* A writer that was killed has left the buffer enabled. */
	code = store(sender, "buffer/enable", 0);
	for (unsigned int i = 0; !code && i < 4; i++) {
		snprintf(path, sizeof(path), "scan_elements/out_voltage%u_en", i);
		code = store(sender, path, i < channels);
	}
	code = code ?: store(sender, "buffer/enable", 1);
	if (!code)
		return 0;
	close(sender->fd);
	return fail(sender, "enable its buffer", code);
}

struct sbdpd_sender *sbdpd_sender_open(struct sbdpd_device *device)
{
	struct sbdpd_sender *sender = calloc(1, sizeof(*sender));

	if (!sender) {
		sbdpd_no_memory();
		return NULL;
	}
	if (!sbdpd_device_get_planned(device, &sender->info) && !find_node(sender) &&
	    !start(sender))
		return sender;
	free(sender);
	return NULL;
}

ssize_t sbdpd_sender_write(struct sbdpd_sender *sender, const int16_t *values, size_t samples)
{
	size_t bytes = samples * sender->sample_bytes, done = 0;

	while (done < bytes) {
		ssize_t written = write(sender->fd, (const char *)values + done, bytes - done);

		if (written < 0 && errno != EINTR)
			return fail(sender, "send", errno);
		if (written > 0)
			done += written;
		/* A blocking write comes back short only for a signal, or ahead of an error. */
		if (done % sender->sample_bytes == 0)
			break;
	}
	return (ssize_t)(done / sender->sample_bytes);
}

int sbdpd_sender_loop(struct sbdpd_sender *sender, const int16_t *values, size_t samples)
{
	const char *name = sender->info.name;
	int code;

	if (!samples)
		return sbdpd_fail(EINVAL, "%s: a loop needs at least one sample", name);
	code = store(sender, "loop_samples", samples);
	if (code)
		return fail(sender, "start a loop", code);
	while (samples) {
		ssize_t sent = sbdpd_sender_write(sender, values, samples);

		if (sent == -EFBIG)
			return sbdpd_fail(EFBIG, "%s: the loop would pass 64 MiB; %s", name,
					  "shorten it, or give each offset whole cycles in it");
		if (sent < 0)
			return (int)sent;
		values += sent * sender->sample_bytes / sizeof(*values);
		samples -= sent;
	}
	return 0;
}

int sbdpd_sender_end_burst(struct sbdpd_sender *sender)
{
	int code = store(sender, "end_burst", 1);

	if (code == ENOENT)
		return sbdpd_fail(ENOTSUP, "%s: its module is too old to end a burst; update it",
				  sender->info.name);
	return code ? fail(sender, "end a burst", code) : 0;
}

void sbdpd_sender_close(struct sbdpd_sender *sender)
{
	if (!sender)
		return;
	store(sender, "buffer/enable", 0);
	close(sender->fd);
	free(sender);
}
