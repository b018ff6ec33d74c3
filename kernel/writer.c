// SPDX-License-Identifier: GPL-2.0-only
/*
 * Whether anyone still has the IIO device open.
 *
 * The IIO core calls no driver when a file opens or closes, and leaves the buffer enabled. But
 * each of its files, the character device or a buffer's own, has to hold a reference to the IIO
 * device. So there is a writer while there are more references than with no file open.
 *
 * This is a hint, and no object's lifetime rests on it. Another holder can only make a stream
 * last longer. See docs/faults.md.
 */
#include <linux/kref.h>

#include "writer.h"

static unsigned int references(const struct sbdpd_device *sdev)
{
	return kref_read(&sdev->iio->dev.kobj.kref);
}

/* Once the IIO device is registered. */
void sbdpd_writer_init(struct sbdpd_device *sdev)
{
	sdev->idle_references = references(sdev);
}

/* From a write, so one reference is a file's. That corrects a first count which included one. */
void sbdpd_writer_seen(struct sbdpd_device *sdev)
{
	lockdep_assert_held(&sdev->write_lock);
	lockdep_assert_held(&sdev->lock);
	sdev->idle_references = min(sdev->idle_references, references(sdev) - 1);
}

bool sbdpd_writer_present(const struct sbdpd_device *sdev)
{
	return references(sdev) > sdev->idle_references;
}
