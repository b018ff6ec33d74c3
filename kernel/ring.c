// SPDX-License-Identifier: GPL-2.0-only
/*
 * The ring. While it is under its limit it takes a whole write, and grows if it must.
 *
 * The IIO core cannot be left with a part of one. If a signal comes while it waits to hand over
 * the rest, it has the call restarted from its first byte. Before Linux 6.1.24 it drops the rest.
 */
#include <linux/log2.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "ring.h"

#define MAX_WHOLE_WRITE_BYTES SZ_4M

void sbdpd_ring_init(struct sbdpd_ring *ring, u32 limit_bytes)
{
	*ring = (struct sbdpd_ring){ .limit_bytes = limit_bytes };
	spin_lock_init(&ring->lock);
}

void sbdpd_ring_destroy(struct sbdpd_ring *ring)
{
	kvfree(ring->memory);
}

static int grow(struct sbdpd_ring *ring, u32 bytes)
{
	void *memory = kvmalloc(bytes, GFP_KERNEL);
	struct kfifo larger;
	char piece[256];
	u32 count;

	if (!memory || kfifo_init(&larger, memory, bytes)) {
		kvfree(memory);
		return -ENOMEM;
	}
	spin_lock_bh(&ring->lock);
	while (!kfifo_is_empty(&ring->fifo)) {
		count = kfifo_out(&ring->fifo, piece, sizeof(piece));
		kfifo_in(&larger, piece, count);
	}
	ring->fifo = larger;
	swap(ring->memory, memory);
	spin_unlock_bh(&ring->lock);
	kvfree(memory);
	return 0;
}

/* For one writer at a time. Returns how much it took. */
ssize_t sbdpd_ring_write(struct sbdpd_ring *ring, const char __user *data, size_t bytes)
{
	u32 needed_bytes = ring->limit_bytes + min_t(size_t, bytes, MAX_WHOLE_WRITE_BYTES);
	unsigned int copied;
	int err = 0;

	/* Whether it is full or not, so that a steady writer pays before its stream is on air. */
	if (needed_bytes > kfifo_size(&ring->fifo))
		err = grow(ring, roundup_pow_of_two(needed_bytes));
	if (!err)
		err = kfifo_from_user(&ring->fifo, data, bytes, &copied);
	return err ?: (ssize_t)copied;
}

u32 sbdpd_ring_read(struct sbdpd_ring *ring, void *data, u32 bytes)
{
	spin_lock_bh(&ring->lock);
	bytes = kfifo_out(&ring->fifo, data, bytes);
	spin_unlock_bh(&ring->lock);
	return bytes;
}

u32 sbdpd_ring_length(struct sbdpd_ring *ring)
{
	u32 bytes;

	spin_lock_bh(&ring->lock);
	bytes = kfifo_len(&ring->fifo);
	spin_unlock_bh(&ring->lock);
	return bytes;
}

/* What is left under the limit. */
u32 sbdpd_ring_space(struct sbdpd_ring *ring)
{
	u32 bytes = sbdpd_ring_length(ring);

	return ring->limit_bytes - min(bytes, ring->limit_bytes);
}
