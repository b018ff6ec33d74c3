/* SPDX-License-Identifier: (GPL-2.0-only WITH Linux-syscall-note) OR LGPL-2.1-or-later */
/* /dev/sbdpdN: the carriers of each block that the DMA has finished with. */
#ifndef _UAPI_LINUX_SBDPD_TAP_H
#define _UAPI_LINUX_SBDPD_TAP_H

#include <linux/ioctl.h>
#include <linux/types.h>

/* The block starts with the fade from the generation before. */
#define SBDPD_TAP_FADE		(1U << 0)
/* The block ends in, or wholly is, an underrun's silence. */
#define SBDPD_TAP_SILENCE	(1U << 1)
/* The DAC idled for an unknown time before the block. */
#define SBDPD_TAP_GAP		(1U << 2)
/* The block is part of a lap, in loop mode. */
#define SBDPD_TAP_LOOP		(1U << 3)

/**
 * struct sbdpd_tap_record - precedes @samples times I1, Q1, I2, Q2
 * @sample: the number of the first carrier sample in its stream
 * @engine_sample: the number that the engine gave it; in loop mode it restarts on each lap
 * @samples: how many carrier samples follow
 * @streams: how many streams had started, this one included
 * @generation: the update that the block went out under
 * @flags: SBDPD_TAP_*
 */
struct sbdpd_tap_record {
	__u64 sample;
	__u64 engine_sample;
	__u32 samples;
	__u32 streams;
	__u32 generation;
	__u32 flags;
};

#define SBDPD_TAP_MAX_BYTES	(64U << 20)

/* Drops what is unread, and makes room for at least this many bytes. */
#define SBDPD_TAP_RESET		_IOW(0xbd, 0x00, __u32)

#endif
