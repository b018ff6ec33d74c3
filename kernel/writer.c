// SPDX-License-Identifier: GPL-2.0-only
/* Whether anyone still has the IIO device open. */
#include <linux/iio/iio.h>
#include <linux/iio/iio-opaque.h>

#include "writer.h"

/* The core tells a driver nothing when a file closes. Its only flag on each says "busy". */
bool sbdpd_writer_present(const struct sbdpd_device *sdev)
{
	return READ_ONCE(to_iio_dev_opaque(sdev->iio)->flags) || READ_ONCE(sdev->buffer.flags);
}
