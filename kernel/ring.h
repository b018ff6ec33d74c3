/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_RING_H
#define SBDPD_RING_H

#include <linux/kfifo.h>
#include <linux/spinlock.h>

/**
 * struct sbdpd_ring - bytes on their way from the writer to the pump
 * @limit_bytes: with this much in it, the writer must wait
 * @lock: keeps the reader out while the writer moves @fifo to more memory
 * @fifo: the bytes
 * @memory: where they are
 */
struct sbdpd_ring {
	u32 limit_bytes;
	spinlock_t lock; /* nests inside any other */
	struct kfifo fifo;
	void *memory;
};

void sbdpd_ring_init(struct sbdpd_ring *ring, u32 limit_bytes);
void sbdpd_ring_destroy(struct sbdpd_ring *ring);
ssize_t sbdpd_ring_write(struct sbdpd_ring *ring, const char __user *data, size_t bytes);
u32 sbdpd_ring_read(struct sbdpd_ring *ring, void *data, u32 bytes);
u32 sbdpd_ring_length(struct sbdpd_ring *ring);
u32 sbdpd_ring_space(struct sbdpd_ring *ring);

#endif
