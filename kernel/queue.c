// SPDX-License-Identifier: GPL-2.0-only
/* The DMA queue. A block goes to every lane or to none, which keeps the DACs in step. */
#include <linux/slab.h>

#include "queue.h"

static struct sbdpd_transfer *transfer_at(const struct sbdpd_queue *queue, u32 number)
{
	return &queue->transfers[number % SBDPD_MAX_QUEUE_BLOCKS];
}

static struct dma_chan *channel(const struct sbdpd_queue *queue, u32 lane)
{
	return queue->format->lane[lane].dac->chan;
}

int sbdpd_queue_init(struct sbdpd_queue *queue, const struct sbdpd_format *format,
		     struct tasklet_struct *tasklet)
{
	*queue = (struct sbdpd_queue){ .format = format, .tasklet = tasklet };
	queue->transfers = kvcalloc(SBDPD_MAX_QUEUE_BLOCKS, sizeof(*queue->transfers), GFP_KERNEL);
	return queue->transfers ? 0 : -ENOMEM;
}

void sbdpd_queue_add(struct sbdpd_queue *queue, const struct sbdpd_block *block,
		     const struct sbdpd_tap_record *record)
{
	struct sbdpd_transfer *transfer = transfer_at(queue, queue->added++);

	transfer->block = block;
	transfer->record = *record;
}

/* A channel works in order, so this also makes up for any earlier callback that was lost. */
static void completed(void *data, const struct dmaengine_result *result)
{
	const struct sbdpd_descriptor *descriptor = data;
	struct sbdpd_queue *queue = descriptor->queue;

	if (result && result->result != DMA_TRANS_NOERROR)
		WRITE_ONCE(queue->broken, true);
	else
		WRITE_ONCE(queue->done[descriptor->lane], descriptor->number + 1);
	tasklet_schedule(queue->tasklet);
}

static bool prepare(struct sbdpd_queue *queue, struct sbdpd_transfer *transfer, u32 lane)
{
	const struct sbdpd_buffer *buffer = &transfer->block->buffer[lane];
	struct sbdpd_descriptor *descriptor = &transfer->descriptor[lane];
	struct dma_async_tx_descriptor *tx;

	if (descriptor->prepared)
		return true;
	tx = dmaengine_prep_slave_sg(channel(queue, lane), buffer->sg, buffer->segments,
				     DMA_MEM_TO_DEV, DMA_PREP_INTERRUPT | DMA_CTRL_ACK);
	if (!tx)
		return false;
	tx->callback_result = completed;
	tx->callback_param = descriptor;
	*descriptor = (struct sbdpd_descriptor){ queue, lane, queue->issued, tx };
	return true;
}

static void submit_prepared(struct sbdpd_queue *queue, struct sbdpd_transfer *transfer)
{
	for (u32 lane = 0; lane < queue->format->lanes; lane++) {
		struct sbdpd_descriptor *descriptor = &transfer->descriptor[lane];

		if (!descriptor->prepared)
			continue;
		queue->cookie[lane] = dmaengine_submit(descriptor->prepared);
		descriptor->prepared = NULL;
		if (dma_submit_error(queue->cookie[lane]))
			WRITE_ONCE(queue->broken, true);
	}
}

/* Readies the next transfer. Returns false if a controller has no descriptor for now. */
bool sbdpd_queue_prepare(struct sbdpd_queue *queue)
{
	for (u32 lane = 0; lane < queue->format->lanes; lane++)
		if (!prepare(queue, transfer_at(queue, queue->issued), lane))
			return false;
	return true;
}

/* Sends that transfer. One at a time, since the AXI DMAC's driver starts only one for each call. */
void sbdpd_queue_issue(struct sbdpd_queue *queue)
{
	submit_prepared(queue, transfer_at(queue, queue->issued++));
	for (u32 lane = 0; lane < queue->format->lanes; lane++)
		dma_async_issue_pending(channel(queue, lane));
}

/* Adds @flags to the record of the transfer that will be taken back next. */
void sbdpd_queue_flag_oldest(struct sbdpd_queue *queue, u32 flags)
{
	transfer_at(queue, queue->reaped)->record.flags |= flags;
}

/* Asks the controllers, whose callbacks may be waiting behind the caller on this CPU. */
bool sbdpd_queue_ran_dry(const struct sbdpd_queue *queue)
{
	for (u32 lane = 0; lane < queue->format->lanes; lane++)
		if (dma_async_is_tx_complete(channel(queue, lane), queue->cookie[lane], NULL,
					     NULL) == DMA_COMPLETE)
			return true;
	return false;
}

/* Takes back the oldest transfer if every lane has finished it. */
const struct sbdpd_transfer *sbdpd_queue_reap(struct sbdpd_queue *queue)
{
	for (u32 lane = 0; lane < queue->format->lanes; lane++)
		if (READ_ONCE(queue->done[lane]) == queue->reaped)
			return NULL;
	return transfer_at(queue, queue->reaped++);
}

void sbdpd_queue_abort(struct sbdpd_queue *queue)
{
	/* The only way to give a descriptor back is to submit it. */
	submit_prepared(queue, transfer_at(queue, queue->issued));
	for (u32 lane = 0; lane < queue->format->lanes; lane++)
		dmaengine_terminate_async(channel(queue, lane));
}

/* Stills the DMA and its callbacks, and counts all that is in flight as finished. It sleeps. */
void sbdpd_queue_write_off(struct sbdpd_queue *queue)
{
	sbdpd_queue_abort(queue);
	for (u32 lane = 0; lane < queue->format->lanes; lane++) {
		dmaengine_synchronize(channel(queue, lane));
		WRITE_ONCE(queue->done[lane], queue->issued);
	}
}

void sbdpd_queue_destroy(struct sbdpd_queue *queue)
{
	if (!queue->transfers)
		return;
	sbdpd_queue_write_off(queue);
	kvfree(queue->transfers);
	queue->transfers = NULL;
}
