/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_DEVICE_H
#define SBDPD_DEVICE_H

#include <linux/cdev.h>
#include <linux/device.h>
#include <linux/iio/iio.h>
#include <linux/iio/buffer_impl.h>
#include <linux/workqueue.h>

#include "config.h"
#include "dac.h"
#include "stats.h"

#define SBDPD_MAX_DEVICES 256

struct sbdpd_stream;

/**
 * struct sbdpd_device - one predistorter
 * @dev: the class device. Open files and netlink requests hold it beyond unbinding.
 * @cdev: the reference tap
 * @id: the number in its name
 * @dacs: the main DAC, then the separate ones; of no use once @gone
 * @dac_count: entries in @dacs
 * @iio: the IIO device; of no use once @gone
 * @buffer: its buffer
 * @idle_references: what @iio has with no file open. Changed under both mutexes.
 * @write_lock: serialises writing with the start and end of streams. A drain sleeps with it.
 * @enabled: the IIO buffer is enabled; under @write_lock
 * @all_channels: with all four channels, and not just two; under @write_lock
 * @loop_samples: the length of the next stream's waveform in loop mode, or 0
 * @lock: guards @config, @generation, @streams and @update_sample
 * @config: the configuration
 * @generation: how many updates there have been
 * @streams: how many streams have started
 * @update_sample: where the last update fades in
 * @stream: the stream, or NULL. Changed under all three locks, so any one keeps it.
 * @stream_lock: guards what the stream shares with softirq, and @taps
 * @taps: the reference tap's open files
 * @tap_wait: woken when they have something to read
 * @housekeeping: runs now and then while there is a stream
 * @gone: the driver has been unbound; set under @lock
 * @isa: the path that the engine takes when it can
 * @sink_can_wait: the firmware says that the DAC has no clock of its own
 * @wait_on_underrun: it is treated so
 * @stats: the counters
 *
 * The locks nest in the order @write_lock, @lock, @stream_lock.
 */
struct sbdpd_device {
	struct device dev;
	struct cdev cdev;
	u32 id;
	struct sbdpd_dac dacs[SBDPD_MAX_DACS];
	u32 dac_count;
	struct iio_dev *iio;
	struct iio_buffer buffer;
	unsigned int idle_references;

	struct mutex write_lock; /* outermost */
	bool enabled;
	bool all_channels;
	u32 loop_samples;

	struct mutex lock; /* never held while waiting for the DMA */
	struct sbdpd_config config;
	u32 generation;
	u32 streams;
	u64 update_sample;

	struct sbdpd_stream *stream;
	spinlock_t stream_lock; /* taken in softirq */
	struct list_head taps;
	wait_queue_head_t tap_wait;
	struct delayed_work housekeeping;

	bool gone;
	enum sbdpd_isa isa;
	bool sink_can_wait;
	bool wait_on_underrun;
	struct sbdpd_stats stats;
};

#define to_sbdpd(device) container_of(device, struct sbdpd_device, dev)

int sbdpd_device_reserve_id(struct sbdpd_device *sdev, u32 first_id);
void sbdpd_device_publish(struct sbdpd_device *sdev);
void sbdpd_device_free_id(struct sbdpd_device *sdev);
struct sbdpd_device *sbdpd_device_find(unsigned long *id, unsigned long last_id);
void sbdpd_devices_destroy(void);

static inline void sbdpd_device_put(struct sbdpd_device *sdev)
{
	put_device(&sdev->dev);
}

#endif
