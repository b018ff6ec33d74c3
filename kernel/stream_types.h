/* SPDX-License-Identifier: GPL-2.0-only */
/* What stream.c, update.c, pump.c and loop.c share. */
#ifndef SBDPD_STREAM_TYPES_H
#define SBDPD_STREAM_TYPES_H

#include <linux/completion.h>
#include <linux/interrupt.h>
#include <linux/kfifo.h>
#include <linux/sbdpd_tap.h>

#include "queue.h"
#include "render.h"

struct sbdpd_device;
struct sbdpd_loop;

/**
 * struct sbdpd_pump - the state that only a stream's tasklet touches
 * @tasklet: the tasklet
 * @block: the block being made, or NULL
 * @record: what the reference tap will say of it; its @samples is the length to come
 * @input_bytes: what it has still to take from the ring; silence follows
 * @turn: which of the stream's blocks is next
 * @tail_samples: silence still needed to push out the end of the signal
 * @progress_jiffies: when the DMA last finished something, or had nothing to finish
 * @started: the DMA has been started
 * @flowing: it has not run dry since
 * @silent: the last block ended in silence for want of input
 * @starved: an underrun has been counted, and is not over
 * @exhausted: the last block has been made
 */
struct sbdpd_pump {
	struct tasklet_struct tasklet;
	struct sbdpd_block *block;
	struct sbdpd_tap_record record;
	u32 input_bytes;
	u32 turn;
	u32 tail_samples;
	unsigned long progress_jiffies;
	bool started;
	bool flowing;
	bool silent;
	bool starved;
	bool exhausted;
};

/**
 * struct sbdpd_stream - everything that exists from the first write to the end of the tail
 * @sdev: its device
 * @number: the device's count of streams when it started
 * @format: its format
 * @block_samples: carrier samples in a full block
 * @queue_blocks: blocks in a full queue
 * @renderer: the pump's; in loop mode, used under the device's lock instead
 * @queue: the pump's
 * @pump: the softirq's own state
 * @ring: from the writer to the pump; unused in loop mode
 * @ring_memory: its memory
 * @blocks: what the pump fills in turn; unused in loop mode
 * @loop: NULL unless the stream is in loop mode
 * @compiled: room to compile an update in, under the device's lock
 * @seen_underruns: the device's count at the last notification; housekeeping's own
 * @seen_error: the failure has been notified; housekeeping's own
 * @finished: the last block has gone out, or the stream has failed
 * @ending: no more will be written. This and what follows are under the stream lock.
 * @error: why the stream has stopped, or 0
 * @program: what the next block will be made with
 * @generation: the generation of @program
 * @updated: the engine has yet to be given @program
 * @next_sample: where the next block starts
 * @sent_samples: where the last block that the DMA has finished ends
 */
struct sbdpd_stream {
	struct sbdpd_device *sdev;
	u32 number;
	struct sbdpd_format format;
	u32 block_samples;
	u32 queue_blocks;
	struct sbdpd_renderer renderer;
	struct sbdpd_queue queue;
	struct sbdpd_pump pump;
	struct kfifo ring;
	void *ring_memory;
	struct sbdpd_block *blocks[SBDPD_MAX_QUEUE_BLOCKS];
	struct sbdpd_loop *loop;
	struct sbdpd_program compiled;
	u64 seen_underruns;
	bool seen_error;
	struct completion finished;

	bool ending;
	int error;
	struct sbdpd_program program;
	u32 generation;
	bool updated;
	u64 next_sample;
	u64 sent_samples;
};

#endif
