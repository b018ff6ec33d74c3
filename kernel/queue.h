/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_QUEUE_H
#define SBDPD_QUEUE_H

#include <linux/interrupt.h>
#include <linux/sbdpd_tap.h>

#include "block.h"

#define SBDPD_MAX_QUEUE_BLOCKS 64

/**
 * struct sbdpd_descriptor - a transfer on one lane
 * @queue: its queue
 * @lane: its lane
 * @number: its transfer's number
 * @prepared: the controller's descriptor, until it is submitted
 */
struct sbdpd_descriptor {
	struct sbdpd_queue *queue;
	u32 lane;
	u32 number;
	struct dma_async_tx_descriptor *prepared;
};

/**
 * struct sbdpd_transfer - one sending of a block
 * @block: the block
 * @record: what the reference tap will say of it
 * @descriptor: by lane
 */
struct sbdpd_transfer {
	const struct sbdpd_block *block;
	struct sbdpd_tap_record record;
	struct sbdpd_descriptor descriptor[SBDPD_MAX_DACS];
};

/**
 * struct sbdpd_queue - transfers on their way through the DMA, on all lanes in step
 * @format: the lanes
 * @tasklet: scheduled by each completion. It alone uses the queue, but for @done and @broken.
 * @transfers: a ring of %SBDPD_MAX_QUEUE_BLOCKS
 * @added: counts transfers, and wraps
 * @issued: those that the controllers have been given
 * @reaped: those that have been taken back
 * @done: those that each lane has finished
 * @cookie: each lane's last issued descriptor
 * @broken: a transfer has failed
 */
struct sbdpd_queue {
	const struct sbdpd_format *format;
	struct tasklet_struct *tasklet;
	struct sbdpd_transfer *transfers;
	u32 added;
	u32 issued;
	u32 reaped;
	u32 done[SBDPD_MAX_DACS];
	dma_cookie_t cookie[SBDPD_MAX_DACS];
	bool broken;
};

static inline u32 sbdpd_queue_length(const struct sbdpd_queue *queue)
{
	return queue->added - queue->reaped;
}

static inline u32 sbdpd_queue_in_flight(const struct sbdpd_queue *queue)
{
	return queue->issued - queue->reaped;
}

static inline bool sbdpd_queue_can_issue(const struct sbdpd_queue *queue)
{
	return queue->issued != queue->added && sbdpd_queue_in_flight(queue) < queue->format->depth;
}

int sbdpd_queue_init(struct sbdpd_queue *queue, const struct sbdpd_format *format,
		     struct tasklet_struct *tasklet);
void sbdpd_queue_destroy(struct sbdpd_queue *queue);
void sbdpd_queue_add(struct sbdpd_queue *queue, const struct sbdpd_block *block,
		     const struct sbdpd_tap_record *record);
bool sbdpd_queue_prepare(struct sbdpd_queue *queue);
void sbdpd_queue_issue(struct sbdpd_queue *queue);
void sbdpd_queue_flag_oldest(struct sbdpd_queue *queue, u32 flags);
bool sbdpd_queue_ran_dry(const struct sbdpd_queue *queue);
const struct sbdpd_transfer *sbdpd_queue_reap(struct sbdpd_queue *queue);
void sbdpd_queue_abort(struct sbdpd_queue *queue);
void sbdpd_queue_write_off(struct sbdpd_queue *queue);

#endif
