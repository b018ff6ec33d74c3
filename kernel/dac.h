/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_DAC_H
#define SBDPD_DAC_H

#include <linux/dmaengine.h>

#include "engine/engine.h"

/* The main DAC, and one for each sub-band. */
#define SBDPD_MAX_DACS (1 + SBDPD_BANDS)

/* An I, Q pair, and one sample of both carriers. */
#define SBDPD_PAIR_BYTES	(2 * sizeof(s16))
#define SBDPD_CARRIER_BYTES	(2 * SBDPD_PAIR_BYTES)

/**
 * struct sbdpd_dac - a DMA channel, and the layout that the DAC behind it takes
 * @chan: the channel
 * @align_bytes: a transfer's length is a multiple of this power of two
 * @segment_bytes: the longest segment of a transfer
 * @depth: the most transfers that its controller holds
 * @bits: the DAC's resolution
 * @shift: where a sample's lowest bit stands
 * @slots: I, Q pairs in a frame
 * @slot: the pair that is ours
 */
struct sbdpd_dac {
	struct dma_chan *chan;
	u32 align_bytes;
	u32 segment_bytes;
	u32 depth;
	u32 bits;
	u32 shift;
	u32 slots;
	u32 slot;
};

int sbdpd_dacs_get(struct device *dev, struct sbdpd_dac *dacs);
void sbdpd_dac_arrange(const struct sbdpd_dac *dac, s16 *data, size_t pairs);

#endif
