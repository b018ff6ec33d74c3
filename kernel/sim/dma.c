// SPDX-License-Identifier: GPL-2.0-only
/* The dmaengine provider. It is strict, so that a client's mistakes show. */
#include <linux/dma-direct.h>
#include <linux/dma-mapping.h>
#include <linux/highmem.h>
#include <linux/slab.h>

#include "../simd.h"
#include "sim.h"

const char *const sim_channel_names[SBDPD_SIM_MAX_DACS] = {
	"tx", "separate0", "separate1", "separate2", "separate3", "separate4",
	"separate5", "separate6", "separate7", "separate8", "separate9",
};

struct sim_segment {
	dma_addr_t address;
	size_t bytes;
};

/**
 * struct sim_descriptor - one transfer
 * @tx: what the client sees
 * @node: in one of its channel's lists, once submitted
 * @bytes: what is left of it
 * @next: the segment that is being taken
 * @segments: what is left of each
 */
struct sim_descriptor {
	struct dma_async_tx_descriptor tx;
	struct list_head node;
	size_t bytes;
	unsigned int next;
	struct sim_segment segments[];
};

#define to_dma(c)	container_of((c)->device, struct sim_dma, device)
#define to_channel(c)	container_of(c, struct sim_channel, chan)

static struct sim_channel *end_of(struct sim_dma *dma)
{
	return dma->channel + dma->channels;
}

static bool fault_strikes(struct sim_dma *dma, enum sim_fault fault)
{
	return atomic_add_unless(&dma->faults[fault], -1, 0);
}

static dma_cookie_t submit(struct dma_async_tx_descriptor *tx)
{
	struct sim_descriptor *descriptor = container_of(tx, struct sim_descriptor, tx);
	struct sim_channel *channel = to_channel(tx->chan);
	struct sim_dma *dma = to_dma(tx->chan);
	dma_cookie_t cookie;

	spin_lock_bh(&dma->lock);
	cookie = tx->chan->cookie == INT_MAX ? DMA_MIN_COOKIE : tx->chan->cookie + 1;
	tx->chan->cookie = cookie;
	tx->cookie = cookie;
	list_add_tail(&descriptor->node, &channel->submitted);
	channel->active = true;
	spin_unlock_bh(&dma->lock);
	return cookie;
}

static struct dma_async_tx_descriptor *prepare(struct dma_chan *chan, struct scatterlist *list,
					       unsigned int count,
					       enum dma_transfer_direction direction,
					       unsigned long flags, void *context)
{
	struct sim_dma *dma = to_dma(chan);
	struct sim_descriptor *descriptor;
	struct scatterlist *sg;
	unsigned int i;

	if (direction != DMA_MEM_TO_DEV || !count || fault_strikes(dma, SIM_FAIL_PREPARE))
		return NULL;
	descriptor = kzalloc(struct_size(descriptor, segments, count), GFP_NOWAIT | __GFP_NOWARN);
	if (!descriptor)
		return NULL;
	for_each_sg(list, sg, count, i) {
		struct sim_segment segment = { sg_dma_address(sg), sg_dma_len(sg) };

		WARN_ONCE(!segment.bytes || segment.bytes > dma_get_max_seg_size(dma->device.dev) ||
			  !IS_ALIGNED(segment.address | segment.bytes, dma->align_bytes),
			  "a segment of %zu bytes at %pad\n", segment.bytes, &segment.address);
		segment.bytes = round_up(segment.bytes, dma->bus_bytes);
		descriptor->segments[i] = segment;
		descriptor->bytes += segment.bytes;
	}
	dma_async_tx_descriptor_init(&descriptor->tx, chan);
	descriptor->tx.flags = flags;
	descriptor->tx.tx_submit = submit;
	return &descriptor->tx;
}

static u32 length_of(const struct list_head *list)
{
	const struct list_head *node;
	u32 nodes = 0;

	list_for_each(node, list)
		nodes++;
	return nodes;
}

static void start_pending(struct sim_dma *dma, struct sim_channel *channel)
{
	struct sim_descriptor *descriptor, *following;

	list_for_each_entry_safe(descriptor, following, &channel->pending, node) {
		list_move_tail(&descriptor->node, &channel->started);
		channel->started_bytes += descriptor->bytes;
		dma->gaps += channel->idle && channel == dma->channel;
		channel->idle = false;
		if (dma->depth)
			break;
	}
	WARN_ONCE(dma->depth && length_of(&channel->started) > dma->depth,
		  "the controller's queue is overrun\n");
}

static void issue_pending(struct dma_chan *chan)
{
	struct sim_channel *channel = to_channel(chan);
	struct sim_dma *dma = to_dma(chan);

	spin_lock_bh(&dma->lock);
	list_splice_tail_init(&channel->submitted, &channel->pending);
	start_pending(dma, channel);
	if (!dma->has_reader)
		schedule_delayed_work(&dma->discard, 1);
	spin_unlock_bh(&dma->lock);
	wake_up_interruptible(&dma->wait);
}

static enum dma_status tx_status(struct dma_chan *chan, dma_cookie_t cookie,
				 struct dma_tx_state *state)
{
	struct sim_dma *dma = to_dma(chan);
	struct dma_tx_state now = {};

	spin_lock_bh(&dma->lock);
	now.last = chan->completed_cookie;
	now.used = chan->cookie;
	spin_unlock_bh(&dma->lock);
	if (state)
		*state = now;
	return dma_async_is_complete(cookie, now.last, now.used);
}

static int terminate_all(struct dma_chan *chan)
{
	struct sim_channel *channel = to_channel(chan);
	struct sim_descriptor *descriptor, *following;
	struct sim_dma *dma = to_dma(chan);
	LIST_HEAD(all);

	spin_lock_bh(&dma->lock);
	list_splice_init(&channel->submitted, &all);
	list_splice_init(&channel->pending, &all);
	list_splice_init(&channel->started, &all);
	list_splice_init(&channel->sent, &all);
	list_splice_init(&channel->finished, &all);
	channel->started_bytes = 0;
	dma->ended |= channel->active && channel == dma->channel;
	channel->active = false;
	channel->idle = false;
	spin_unlock_bh(&dma->lock);
	wake_up_interruptible(&dma->wait);

	list_for_each_entry_safe(descriptor, following, &all, node)
		kfree(descriptor);
	return 0;
}

static void synchronize(struct dma_chan *chan)
{
	tasklet_kill(&to_dma(chan)->tasklet);
}

static struct sim_descriptor *pop_finished(struct sim_dma *dma, struct sim_channel *channel)
{
	struct sim_descriptor *descriptor;

	spin_lock(&dma->lock);
	descriptor = list_first_entry_or_null(&channel->finished, struct sim_descriptor, node);
	if (descriptor)
		list_del(&descriptor->node);
	spin_unlock(&dma->lock);
	return descriptor;
}

static void call_back(struct sim_dma *dma, const struct dma_async_tx_descriptor *tx)
{
	struct dmaengine_result result = { DMA_TRANS_NOERROR };

	if (fault_strikes(dma, SIM_LOSE_COMPLETION))
		return;
	if (fault_strikes(dma, SIM_FAIL_TRANSFER))
		result.result = DMA_TRANS_WRITE_FAILED;
	if (tx->callback_result)
		tx->callback_result(tx->callback_param, &result);
	else if (tx->callback)
		tx->callback(tx->callback_param);
}

static void run_callbacks(struct tasklet_struct *tasklet)
{
	struct sim_dma *dma = from_tasklet(dma, tasklet, tasklet);
	struct sim_descriptor *descriptor;

	for (struct sim_channel *channel = dma->channel; channel < end_of(dma); channel++) {
		while ((descriptor = pop_finished(dma, channel))) {
			call_back(dma, &descriptor->tx);
			kfree(descriptor);
		}
	}
}

/* The callbacks run here, when softirqs are enabled again. */
static void run_tasklet(struct sim_dma *dma)
{
	local_bh_disable();
	tasklet_schedule(&dma->tasklet);
	local_bh_enable();
}

static void raise_interrupt(struct sim_dma *dma)
{
	bool hold_fpu = IS_ENABLED(CONFIG_X86_64) && !IS_ENABLED(CONFIG_PREEMPT_RT) &&
			fault_strikes(dma, SIM_HOLD_FPU);

	if (!hold_fpu) {
		run_tasklet(dma);
		return;
	}
	sbdpd_scoped_simd() {
		run_tasklet(dma);
	}
}

static struct sim_descriptor *oldest(struct sim_channel *channel)
{
	return list_first_entry_or_null(&channel->started, struct sim_descriptor, node);
}

/* An interrupt reports one transfer, so after two have shared one, each reports an older one. */
static void report_oldest(struct sim_dma *dma, struct sim_channel *channel)
{
	struct sim_descriptor *descriptor;

	if (fault_strikes(dma, SIM_SHARE_INTERRUPT))
		return;
	descriptor = list_first_entry(&channel->sent, struct sim_descriptor, node);
	channel->chan.completed_cookie = descriptor->tx.cookie;
	list_move_tail(&descriptor->node, &channel->finished);
	start_pending(dma, channel);
}

/* Returns whether there was one. */
static bool finish_oldest(struct sim_dma *dma, struct sim_channel *channel)
{
	struct sim_descriptor *descriptor = oldest(channel);

	if (!descriptor)
		return false;
	channel->started_bytes -= descriptor->bytes;
	list_move_tail(&descriptor->node, &channel->sent);
	channel->idle = !oldest(channel);
	report_oldest(dma, channel);
	return true;
}

/* Copies @bytes, which the channel must have, and returns how many descriptors that ended. */
static unsigned int copy_out(struct sim_dma *dma, struct sim_channel *channel, void *data,
			     size_t bytes)
{
	unsigned int finished = 0;

	while (bytes) {
		struct sim_descriptor *descriptor = oldest(channel);
		struct sim_segment *segment = &descriptor->segments[descriptor->next];
		phys_addr_t physical = dma_to_phys(dma->device.dev, segment->address);
		size_t offset = offset_in_page(physical);
		size_t count = min3(bytes, segment->bytes, (size_t)PAGE_SIZE - offset);

		memcpy_from_page(data, pfn_to_page(PHYS_PFN(physical)), offset, count);
		data += count;
		bytes -= count;
		segment->address += count;
		segment->bytes -= count;
		descriptor->bytes -= count;
		channel->started_bytes -= count;
		if (!segment->bytes)
			descriptor->next++;
		if (!descriptor->bytes)
			finished += finish_oldest(dma, channel);
	}
	return finished;
}

static size_t frame_bytes(const struct sim_dma *dma, const struct sim_channel *channel)
{
	return dma->clock.frame_samples[channel - dma->channel] * SIM_PAIR_BYTES;
}

/*
 * The DACs start together, so a frame needs every channel in use. A read stops at the end
 * of a transfer, which gives the client its turn as an interrupt would.
 */
static size_t frames_ready(struct sim_dma *dma)
{
	struct sim_descriptor *first = oldest(dma->channel);
	size_t frames = first ? DIV_ROUND_UP(first->bytes, frame_bytes(dma, dma->channel)) : 0;

	for (struct sim_channel *channel = dma->channel; channel < end_of(dma); channel++) {
		if (channel->active && frame_bytes(dma, channel))
			frames = min(frames, channel->started_bytes / frame_bytes(dma, channel));
		else if (channel->active && !oldest(channel))
			frames = 0;
	}
	return frames;
}

static void take_frames(struct sim_dma *dma, void *data, size_t frames)
{
	unsigned int finished = 0;

	for (struct sim_channel *channel = dma->channel; channel < end_of(dma); channel++) {
		size_t bytes = frames * frame_bytes(dma, channel);

		if (channel == dma->channel)
			finished = copy_out(dma, channel, data, bytes);
		else if (channel->active)
			copy_out(dma, channel, data, bytes);
		else
			memset(data, 0, bytes);
		/* A DAC that nobody reads keeps step with the main one. */
		for (unsigned int i = 0; !bytes && i < finished; i++)
			finish_oldest(dma, channel);
		data += bytes;
	}
}

static ssize_t take(struct sim_dma *dma, void *data, size_t bytes, u64 *duration_ns)
{
	size_t frames = frames_ready(dma), size = 0;
	bool ended = dma->ended;

	for (struct sim_channel *channel = dma->channel; channel < end_of(dma); channel++)
		size += frame_bytes(dma, channel);
	if (bytes < size)
		return -EINVAL;
	dma->ended = false;
	if (!dma->clock.pace_hz && (ended || !frames))
		return ended ? 0 : -EAGAIN;

	if (frames) {
		frames = min(frames, bytes / size);
		take_frames(dma, data, frames);
	} else {
		frames = bytes / size;
		memset(data, 0, frames * size);
	}
	if (dma->clock.pace_hz)
		*duration_ns = div_u64((u64)frames * NSEC_PER_SEC, dma->clock.pace_hz);
	return frames * size;
}

/* Clocks whole frames into @data. @duration_ns is set if there is a pace. */
ssize_t sim_dma_take(struct sim_dma *dma, void *data, size_t bytes, u64 *duration_ns)
{
	ssize_t taken;

	spin_lock_bh(&dma->lock);
	taken = take(dma, data, bytes, duration_ns);
	spin_unlock_bh(&dma->lock);
	if (taken > 0)
		raise_interrupt(dma);
	return taken;
}

/* How many transfers the main DAC has before it. */
u32 sim_dma_started(struct sim_dma *dma)
{
	u32 transfers;

	spin_lock_bh(&dma->lock);
	transfers = length_of(&dma->channel->started);
	spin_unlock_bh(&dma->lock);
	return transfers;
}

bool sim_dma_readable(struct sim_dma *dma)
{
	bool readable;

	spin_lock_bh(&dma->lock);
	readable = dma->clock.pace_hz || dma->ended || frames_ready(dma);
	spin_unlock_bh(&dma->lock);
	return readable;
}

void sim_dma_set_clock(struct sim_dma *dma, const struct sbdpd_sim_clock *clock)
{
	spin_lock_bh(&dma->lock);
	dma->clock = *clock;
	spin_unlock_bh(&dma->lock);
	wake_up_interruptible(&dma->wait);
}

int sim_dma_attach_reader(struct sim_dma *dma)
{
	int err = -EBUSY;

	spin_lock_bh(&dma->lock);
	if (!dma->has_reader) {
		dma->has_reader = true;
		dma->ended = false;
		dma->clock = (struct sbdpd_sim_clock){ .frame_samples = { 1 } };
		err = 0;
	}
	spin_unlock_bh(&dma->lock);
	return err;
}

void sim_dma_detach_reader(struct sim_dma *dma)
{
	spin_lock_bh(&dma->lock);
	dma->has_reader = false;
	if (oldest(dma->channel))
		schedule_delayed_work(&dma->discard, 1);
	spin_unlock_bh(&dma->lock);
}

/* Half of the queue each tick: quick, but like a real DAC it leaves the client time. */
static void discard(struct work_struct *work)
{
	struct sim_dma *dma = container_of(work, struct sim_dma, discard.work);

	spin_lock_bh(&dma->lock);
	for (struct sim_channel *channel = dma->channel; channel < end_of(dma); channel++) {
		size_t half_bytes = channel->started_bytes / 2;

		while (!dma->has_reader && channel->started_bytes > half_bytes)
			finish_oldest(dma, channel);
		if (!dma->has_reader && oldest(channel))
			schedule_delayed_work(&dma->discard, 1);
	}
	spin_unlock_bh(&dma->lock);
	raise_interrupt(dma);
}

static bool is_channel(struct dma_chan *chan, void *wanted)
{
	return chan == wanted;
}

static void add_channel(struct sim_dma *dma, unsigned int index)
{
	struct sim_channel *channel = &dma->channel[index];

	INIT_LIST_HEAD(&channel->submitted);
	INIT_LIST_HEAD(&channel->pending);
	INIT_LIST_HEAD(&channel->started);
	INIT_LIST_HEAD(&channel->sent);
	INIT_LIST_HEAD(&channel->finished);
	channel->chan.device = &dma->device;
	channel->chan.cookie = DMA_MIN_COOKIE;
	channel->chan.completed_cookie = DMA_MIN_COOKIE;
	list_add_tail(&channel->chan.device_node, &dma->device.channels);
	dma->map[index] = (struct dma_slave_map){ dma->client, sim_channel_names[index],
						  &channel->chan };
}

/* A device link has unbound the client by now, so nothing can be queued again. */
static void unregister_dma(void *data)
{
	struct sim_dma *dma = data;

	dma_async_device_unregister(&dma->device);
	cancel_delayed_work_sync(&dma->discard);
	tasklet_kill(&dma->tasklet);
}

/* Until @parent is unbound. The caller has set the controller's channels and limits. */
int sim_dma_register(struct sim_dma *dma, struct device *parent, int id)
{
	struct dma_device *device = &dma->device;

	spin_lock_init(&dma->lock);
	tasklet_setup(&dma->tasklet, run_callbacks);
	INIT_DELAYED_WORK(&dma->discard, discard);
	init_waitqueue_head(&dma->wait);
	snprintf(dma->client, sizeof(dma->client), "sbdpd.%d", id);

	device->dev = parent;
	dma_cap_set(DMA_SLAVE, device->cap_mask);
	dma_cap_set(DMA_PRIVATE, device->cap_mask);
	device->directions = BIT(DMA_MEM_TO_DEV);
	device->dst_addr_widths = BIT(dma->align_bytes);
	device->device_prep_slave_sg = prepare;
	device->device_issue_pending = issue_pending;
	device->device_tx_status = tx_status;
	device->device_terminate_all = terminate_all;
	device->device_synchronize = synchronize;
	device->filter = (struct dma_filter){ is_channel, dma->channels, dma->map };
	INIT_LIST_HEAD(&device->channels);
	for (unsigned int index = 0; index < dma->channels; index++)
		add_channel(dma, index);

	return dma_async_device_register(device) ?:
	       devm_add_action_or_reset(parent, unregister_dma, dma);
}
