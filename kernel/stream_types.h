/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of a stream share, from stream.c down to loop.c. */
#ifndef SBDPD_STREAM_TYPES_H
#define SBDPD_STREAM_TYPES_H

#include <linux/completion.h>
#include <linux/interrupt.h>
#include <linux/sbdpd_tap.h>

#include "device.h"
#include "pace.h"
#include "queue.h"
#include "render.h"
#include "ring.h"

struct sbdpd_loop;

/**
 * struct sbdpd_pump - a stream's tasklet, and the block that it is making
 * @tasklet: the tasklet
 * @block: the block, or NULL
 * @record: what the reference tap will say of it; its @samples is the length to come
 * @input_bytes: what it has still to take from the ring; silence follows
 * @turn: which of the stream's blocks is next
 */
struct sbdpd_pump {
	struct tasklet_struct tasklet;
	struct sbdpd_block *block;
	struct sbdpd_tap_record record;
	u32 input_bytes;
	u32 turn;
};

/**
 * struct sbdpd_intake - how far a stream's input has come
 * @tail_samples: silence still needed to push out the end of the signal
 * @hold_jiffies: the longest that input waits for more
 * @release_jiffies: when that is over for what is in the ring
 * @on_air: the wait for a first full queue is over, so silence stands in for late input
 * @silent: the last block ended in such silence
 * @exhausted: the last block has been made
 */
struct sbdpd_intake {
	u32 tail_samples;
	unsigned long hold_jiffies;
	unsigned long release_jiffies;
	bool on_air;
	bool silent;
	bool exhausted;
};

/**
 * struct sbdpd_flow - how the DMA is getting on
 * @pace: its completions against the clock
 * @progress_jiffies: when it last took or finished something, or had nothing to finish
 * @slips: how often it has lost time since it was started
 * @flowing: it has been started, and has not broken off since
 * @refused: it had no descriptor for the next transfer
 * @warned: the log says that the DAC is slower than planned
 * @parked: the pump does nothing until housekeeping has reset the DMA
 */
struct sbdpd_flow {
	struct sbdpd_pace pace;
	unsigned long progress_jiffies;
	u32 slips;
	bool flowing;
	bool refused;
	bool warned;
	bool parked;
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
 * @intake: the pump's
 * @flow: the pump's
 * @ring: from the writer to the pump; unused in loop mode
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
	struct sbdpd_intake intake;
	struct sbdpd_flow flow;
	struct sbdpd_ring ring;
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

static inline bool sbdpd_stream_is_clocked(const struct sbdpd_stream *stream)
{
	return !READ_ONCE(stream->sdev->wait_on_underrun);
}

static inline bool sbdpd_stream_is_running_low(const struct sbdpd_stream *stream)
{
	return sbdpd_queue_length(&stream->queue) <= max(stream->queue_blocks / 4, 1U);
}

#endif
