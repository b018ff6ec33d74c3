/* SPDX-License-Identifier: GPL-2.0-only */
/* A radio without hardware. Userspace plays the amplifier between its DACs and its receiver. */
#ifndef SBDPD_SIM_H
#define SBDPD_SIM_H

#include <linux/cdev.h>
#include <linux/dmaengine.h>
#include <linux/iio/iio.h>
#include <linux/iio/buffer_impl.h>
#include <linux/interrupt.h>
#include <linux/kfifo.h>
#include <linux/sbdpd_sim.h>

#define SIM_PAIR_BYTES (2 * sizeof(s16))

enum sim_fault {
	SIM_FAIL_PREPARE,
	SIM_FAIL_TRANSFER,
	SIM_LOSE_COMPLETION,
	SIM_SHARE_INTERRUPT,
	SIM_HOLD_FPU,
	SIM_FAULTS
};

/**
 * struct sim_channel - a DMA channel and its DAC
 * @chan: the channel
 * @submitted: descriptors that wait to be issued
 * @pending: descriptors that have been issued, and wait to be started
 * @started: descriptors that the DAC is taking, oldest first
 * @sent: descriptors that it has taken, and that no interrupt has reported
 * @finished: descriptors whose callbacks are due
 * @started_bytes: what is left of @started
 * @active: something has been submitted since the channel was last terminated
 * @idle: since then the DAC has taken something, and run out
 */
struct sim_channel {
	struct dma_chan chan;
	struct list_head submitted;
	struct list_head pending;
	struct list_head started;
	struct list_head sent;
	struct list_head finished;
	size_t started_bytes;
	bool active;
	bool idle;
};

/**
 * struct sim_dma - a DMA controller whose DACs share one clock
 * @device: the controller
 * @map: tells dmaengine which channel is the predistorter's
 * @client: the predistorter's device name
 * @align_bytes: segments are multiples of this
 * @bus_bytes: what it rounds a segment's length up to, without saying so
 * @depth: if not 0, it holds this many transfers, and starts one for each issue or interrupt
 * @channels: entries in @channel
 * @channel: the main DAC's, then the separate ones
 * @lock: guards the channels, @clock, @has_reader, @ended and @gaps
 * @clock: how the reader takes samples
 * @has_reader: without one, @discard takes them
 * @ended: a stream has ended, and the reader has not been told
 * @gaps: how often the main DAC has idled between two transfers
 * @tasklet: runs the callbacks
 * @discard: stands in for the reader
 * @wait: woken when a read may no longer block
 * @faults: transfers still to be hit, by &enum sim_fault
 */
struct sim_dma {
	struct dma_device device;
	struct dma_slave_map map[SBDPD_SIM_MAX_DACS];
	char client[16];
	u32 align_bytes;
	u32 bus_bytes;
	u32 depth;
	u32 channels;
	struct sim_channel channel[SBDPD_SIM_MAX_DACS];
	spinlock_t lock; /* taken in softirq */
	struct sbdpd_sim_clock clock;
	bool has_reader;
	bool ended;
	u32 gaps;
	struct tasklet_struct tasklet;
	struct delayed_work discard;
	wait_queue_head_t wait;
	atomic_t faults[SIM_FAULTS];
};

/**
 * struct sim_receiver - an IIO input device that userspace feeds
 * @buffer: its buffer
 * @name: its name
 * @lock: guards what follows
 * @tuning: its settings
 * @fifo: samples on their way
 * @memory: the FIFO's, while the buffer is enabled
 * @overflows: writes that did not fit
 */
struct sim_receiver {
	struct iio_buffer buffer;
	char name[24];
	struct mutex lock; /* held while copying to and from userspace */
	struct sbdpd_sim_tuning tuning;
	struct kfifo fifo;
	void *memory;
	u32 overflows;
};

/**
 * struct sim_radio - one radio
 * @dev: the class device, which open files hold beyond unbinding
 * @cdev: /dev/sbdpd-simN
 * @gone: the driver has been unbound
 * @dma: the transmitter
 * @receiver: the receiver
 */
struct sim_radio {
	struct device dev;
	struct cdev cdev;
	bool gone;
	struct sim_dma dma;
	struct sim_receiver receiver;
};

extern const struct file_operations sim_fops;
extern const char *const sim_channel_names[SBDPD_SIM_MAX_DACS];

int sim_dma_register(struct sim_dma *dma, struct device *parent, int id);
int sim_dma_attach_reader(struct sim_dma *dma);
void sim_dma_detach_reader(struct sim_dma *dma);
void sim_dma_set_clock(struct sim_dma *dma, const struct sbdpd_sim_clock *clock);
u32 sim_dma_started(struct sim_dma *dma);
bool sim_dma_readable(struct sim_dma *dma);
ssize_t sim_dma_take(struct sim_dma *dma, void *data, size_t bytes, u64 *duration_ns);

int sim_receiver_register(struct sim_radio *radio);
struct sbdpd_sim_tuning sim_receiver_tuning(struct sim_receiver *receiver);
ssize_t sim_receiver_feed(struct sim_receiver *receiver, u32 epoch, const char __user *data,
			  size_t bytes);

#endif
