// SPDX-License-Identifier: GPL-2.0-only
/* The reference tap, /dev/sbdpdN: which carrier samples went out, under which update. */
#include <linux/fs.h>
#include <linux/kfifo.h>
#include <linux/log2.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/slab.h>

#include "tap.h"

#define DEFAULT_BYTES SZ_512K

/**
 * struct sbdpd_tap - an open file
 * @sdev: its device
 * @node: in the device's list of them
 * @lock: serialises readers
 * @fifo: filled under the stream lock, emptied under @lock, and replaced under both
 * @memory: its memory
 */
struct sbdpd_tap {
	struct sbdpd_device *sdev;
	struct list_head node;
	struct mutex lock; /* outside the stream lock */
	struct kfifo fifo;
	void *memory;
};

void sbdpd_tap_push(struct sbdpd_device *sdev, const struct sbdpd_tap_record *record,
		    const s16 *carriers)
{
	size_t bytes = record->samples * SBDPD_CARRIER_BYTES;
	struct sbdpd_tap *tap;

	lockdep_assert_held(&sdev->stream_lock);
	list_for_each_entry(tap, &sdev->taps, node) {
		if (kfifo_avail(&tap->fifo) < sizeof(*record) + bytes)
			continue;
		kfifo_in(&tap->fifo, (const void *)record, sizeof(*record));
		kfifo_in(&tap->fifo, (const void *)carriers, bytes);
		wake_up_interruptible_poll(&sdev->tap_wait, EPOLLIN | EPOLLRDNORM);
	}
}

static int reset(struct sbdpd_tap *tap, u32 bytes)
{
	void *old = tap->memory;
	int err;

	if (bytes > SBDPD_TAP_MAX_BYTES)
		return -EINVAL;
	bytes = roundup_pow_of_two(max_t(u32, bytes, PAGE_SIZE));
	if (!old || bytes != kfifo_size(&tap->fifo))
		tap->memory = kvmalloc(bytes, GFP_KERNEL_ACCOUNT);
	if (!tap->memory) {
		tap->memory = old;
		return -ENOMEM;
	}
	spin_lock_bh(&tap->sdev->stream_lock);
	err = kfifo_init(&tap->fifo, tap->memory, bytes);
	spin_unlock_bh(&tap->sdev->stream_lock);
	if (old != tap->memory)
		kvfree(old);
	return err;
}

/* The open file holds the cdev, and through it the device. */
static int tap_open(struct inode *inode, struct file *file)
{
	struct sbdpd_device *sdev = container_of(inode->i_cdev, struct sbdpd_device, cdev);
	struct sbdpd_tap *tap = kzalloc(sizeof(*tap), GFP_KERNEL_ACCOUNT);
	int err;

	if (!tap)
		return -ENOMEM;
	tap->sdev = sdev;
	mutex_init(&tap->lock);
	err = reset(tap, DEFAULT_BYTES);
	if (err) {
		kfree(tap);
		return err;
	}
	spin_lock_bh(&sdev->stream_lock);
	list_add_tail(&tap->node, &sdev->taps);
	spin_unlock_bh(&sdev->stream_lock);
	file->private_data = tap;
	return stream_open(inode, file);
}

static int tap_release(struct inode *inode, struct file *file)
{
	struct sbdpd_tap *tap = file->private_data;

	spin_lock_bh(&tap->sdev->stream_lock);
	list_del(&tap->node);
	spin_unlock_bh(&tap->sdev->stream_lock);
	kvfree(tap->memory);
	kfree(tap);
	return 0;
}

/* Under the lock, so that a record shows whole or not at all. */
static __poll_t tap_events(struct sbdpd_tap *tap)
{
	bool empty;

	spin_lock_bh(&tap->sdev->stream_lock);
	empty = kfifo_is_empty(&tap->fifo);
	spin_unlock_bh(&tap->sdev->stream_lock);
	return (empty ? 0 : EPOLLIN | EPOLLRDNORM) | (READ_ONCE(tap->sdev->gone) ? EPOLLHUP : 0);
}

static __poll_t tap_poll(struct file *file, poll_table *wait)
{
	struct sbdpd_tap *tap = file->private_data;

	poll_wait(file, &tap->sdev->tap_wait, wait);
	return tap_events(tap);
}

static ssize_t tap_read(struct file *file, char __user *data, size_t bytes, loff_t *offset)
{
	struct sbdpd_tap *tap = file->private_data;
	unsigned int copied = 0;
	int err = 0;

	while (bytes && !copied && !err) {
		__poll_t events = tap_events(tap);

		if (events & EPOLLIN) {
			mutex_lock(&tap->lock);
			err = kfifo_to_user(&tap->fifo, data, bytes, &copied);
			mutex_unlock(&tap->lock);
		} else if (events & EPOLLHUP) {
			err = -ENODEV;
		} else if (file->f_flags & O_NONBLOCK) {
			err = -EAGAIN;
		} else {
			err = wait_event_interruptible(tap->sdev->tap_wait, tap_events(tap));
		}
	}
	return copied ? (ssize_t)copied : err;
}

static long tap_ioctl(struct file *file, unsigned int command, unsigned long argument)
{
	struct sbdpd_tap *tap = file->private_data;
	u32 bytes;
	int err;

	if (command != SBDPD_TAP_RESET)
		return -ENOTTY;
	if (get_user(bytes, (u32 __user *)argument))
		return -EFAULT;
	mutex_lock(&tap->lock);
	err = reset(tap, bytes);
	mutex_unlock(&tap->lock);
	return err;
}

const struct file_operations sbdpd_tap_fops = {
	.owner = THIS_MODULE,
	.open = tap_open,
	.release = tap_release,
	.read = tap_read,
	.poll = tap_poll,
	.unlocked_ioctl = tap_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};
