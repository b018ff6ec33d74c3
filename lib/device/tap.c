// SPDX-License-Identifier: LGPL-2.1-or-later
/* Reading the reference tap. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/sbdpd_tap.h>
#include <sbdpd/device.h>

#include "core/error.h"
#include "device/private.h"
#include "device/socket.h"

#define SAMPLE_BYTES		(4 * sizeof(int16_t))
#define MAX_CAPACITY_SAMPLES	7000000
#define DEFAULT_BLOCK_SAMPLES	4096

struct sbdpd_tap {
	char path[32];
	int fd;
	uint32_t capacity_bytes;
	int16_t *carriers;
	uint32_t carriers_samples;
};

/* Room for the samples, for the headers of the shortest blocks, and for one block more. */
static int measure_capacity(struct sbdpd_tap *tap, struct sbdpd_device *device, size_t samples)
{
	struct sbdpd_device_info info;
	int err;

	if (samples > MAX_CAPACITY_SAMPLES)
		return sbdpd_fail(EINVAL, "the tap holds at most %d samples; use shorter captures",
				  MAX_CAPACITY_SAMPLES);
	err = sbdpd_device_get_correction(device, &info, NULL);
	if (err)
		return err;
	samples += info.block_samples > DEFAULT_BLOCK_SAMPLES ? info.block_samples :
								 DEFAULT_BLOCK_SAMPLES;
	tap->capacity_bytes = samples * SAMPLE_BYTES +
			      samples / SBDPD_FADE_SAMPLES * sizeof(struct sbdpd_tap_record);
	return 0;
}

static int tap_failure(const struct sbdpd_tap *tap)
{
	if (errno == ENODEV || errno == ENOENT)
		return sbdpd_fail(ENODEV, "%s is gone; its driver was unbound", tap->path);
	return sbdpd_fail(errno, "%s: %m%s", tap->path, errno == EACCES ? "; run as root" : "");
}

struct sbdpd_tap *sbdpd_tap_open(struct sbdpd_device *device, size_t capacity_samples)
{
	struct sbdpd_tap *tap = calloc(1, sizeof(*tap));
	int err;

	if (!tap) {
		sbdpd_no_memory();
		return NULL;
	}
	snprintf(tap->path, sizeof(tap->path), "/dev/%s", sbdpd_device_name(device));
	tap->fd = open(tap->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (tap->fd < 0)
		err = tap_failure(tap);
	else
		err = measure_capacity(tap, device, capacity_samples) ?: sbdpd_tap_flush(tap);
	if (!err)
		return tap;
	sbdpd_tap_close(tap);
	errno = -err;
	return NULL;
}

void sbdpd_tap_close(struct sbdpd_tap *tap)
{
	if (!tap)
		return;
	if (tap->fd >= 0)
		close(tap->fd);
	free(tap->carriers);
	free(tap);
}

int sbdpd_tap_fd(const struct sbdpd_tap *tap)
{
	return tap->fd;
}

int sbdpd_tap_flush(struct sbdpd_tap *tap)
{
	return ioctl(tap->fd, SBDPD_TAP_RESET, &tap->capacity_bytes) ? tap_failure(tap) : 0;
}

/* The driver shows a record whole or not at all. */
static int read_exactly(const struct sbdpd_tap *tap, void *data, size_t bytes)
{
	ssize_t got = read(tap->fd, data, bytes);

	if (got < 0)
		return tap_failure(tap);
	return (size_t)got == bytes ? 0 : sbdpd_fail(EPROTO, "%s cut a block short", tap->path);
}

static int make_room(struct sbdpd_tap *tap, uint32_t samples)
{
	if (samples <= tap->carriers_samples)
		return 0;
	free(tap->carriers);
	tap->carriers = calloc(samples, SAMPLE_BYTES);
	tap->carriers_samples = tap->carriers ? samples : 0;
	if (tap->carriers)
		return 0;
	/* Otherwise the next read would take the samples for a header. */
	sbdpd_tap_flush(tap);
	return sbdpd_no_memory();
}

int sbdpd_tap_read(struct sbdpd_tap *tap, struct sbdpd_reference *reference, int timeout_ms)
{
	struct sbdpd_tap_record record = {};
	int err;

	err = sbdpd_wait_readable(tap->fd, timeout_ms, "a block to go out") ?:
	      read_exactly(tap, &record, sizeof(record)) ?: make_room(tap, record.samples) ?:
	      read_exactly(tap, tap->carriers, record.samples * SAMPLE_BYTES);
	if (err)
		return err;
	*reference = (struct sbdpd_reference){
		.sample = record.sample,
		.engine_sample = record.engine_sample,
		.samples = record.samples,
		.streams = record.streams,
		.generation = record.generation,
		.flags = record.flags,
		.carriers = tap->carriers,
	};
	return 0;
}
