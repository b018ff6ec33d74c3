// SPDX-License-Identifier: LGPL-2.1-or-later
/* What a device offers under /sys/class/sbdpd/. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <sbdpd/device.h>

#include "core/error.h"

#define COUNTER(name) { #name, offsetof(struct sbdpd_device_stats, name) }

static const struct counter {
	const char *name;
	size_t offset;
} counters[] = {
	COUNTER(samples_in),
	COUNTER(samples_out),
	COUNTER(blocks),
	COUNTER(underruns),
	COUNTER(saturations),
	COUNTER(caps),
	COUNTER(simd_blocks),
	COUNTER(scalar_blocks),
	COUNTER(updates),
	COUNTER(engine_ns),
	COUNTER(longest_block_ns),
	COUNTER(dma_errors),
	{ NULL, 0 }
};

/* Reads up to @bytes of a file, or with O_WRONLY writes them. */
static int transfer(const struct sbdpd_device *device, const char *file, int mode, char *text,
		    size_t bytes)
{
	char path[128];
	int fd, code;

	snprintf(path, sizeof(path), "/sys/class/sbdpd/%s/%s", sbdpd_device_name(device), file);
	fd = open(path, mode | O_CLOEXEC);
	if (fd < 0 && errno == ENOENT)
		return sbdpd_fail(ENODEV, "%s is missing; the device is gone, or /sys is", path);
	if (fd < 0)
		return sbdpd_fail(errno, "%s: %m%s", path, errno == EACCES ? "; run as root" : "");
	code = (mode == O_WRONLY ? write(fd, text, bytes) : read(fd, text, bytes)) < 0 ? errno : 0;
	close(fd);
	return code ? sbdpd_fail(code, "%s: %s", path, strerror(code)) : 0;
}

int sbdpd_device_read_counter(struct sbdpd_device *device, const char *name, uint64_t *value)
{
	char file[64], text[32] = "";
	int err;

	snprintf(file, sizeof(file), "statistics/%s", name);
	err = transfer(device, file, O_RDONLY, text, sizeof(text) - 1);
	*value = strtoull(text, NULL, 10);
	return err;
}

int sbdpd_device_read_stats(struct sbdpd_device *device, struct sbdpd_device_stats *stats)
{
	*stats = (struct sbdpd_device_stats){};
	for (const struct counter *counter = counters; counter->name; counter++) {
		uint64_t value;
		int err = sbdpd_device_read_counter(device, counter->name, &value);

		if (err)
			return err;
		memcpy((char *)stats + counter->offset, &value, sizeof(value));
	}
	return 0;
}

int sbdpd_device_wait_on_underrun(struct sbdpd_device *device, bool wait)
{
	char *text = wait ? "wait" : "silence";

	return transfer(device, "on_underrun", O_WRONLY, text, strlen(text));
}
