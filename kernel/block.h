/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_BLOCK_H
#define SBDPD_BLOCK_H

#include <linux/scatterlist.h>

#include "dac.h"

/**
 * struct sbdpd_lane - a DAC that a plan uses
 * @dac: the DAC
 * @band: the sub-band that it sends; unused for the main DAC
 * @pairs: I, Q pairs for each carrier sample
 * @bytes: bytes for each carrier sample
 */
struct sbdpd_lane {
	const struct sbdpd_dac *dac;
	u32 band;
	u32 pairs;
	u32 bytes;
};

/**
 * struct sbdpd_format - the sizes that follow from a plan and the DACs
 * @timing: the engine's delays
 * @written_bytes: one sample as the application writes it
 * @input_bytes: input for each carrier sample
 * @granule_samples: a block's length is a multiple of this power of two
 * @depth: the most transfers that may be in flight
 * @carriers_on_demand: they cost as much as all the rest, and serve only the reference tap
 * @lanes: entries in @lane
 * @lane: the main DAC, then the separate ones
 */
struct sbdpd_format {
	struct sbdpd_timing timing;
	u32 written_bytes;
	u32 input_bytes;
	u32 granule_samples;
	u32 depth;
	bool carriers_on_demand;
	u32 lanes;
	struct sbdpd_lane lane[SBDPD_MAX_DACS];
};

/**
 * struct sbdpd_buffer - one DAC's share of a block
 * @data: cached memory, since the engine reads what it has written
 * @dma: its bus address
 * @sg: the segments to send
 * @segments: entries in @sg
 */
struct sbdpd_buffer {
	void *data;
	dma_addr_t dma;
	struct scatterlist *sg;
	unsigned int segments;
};

/**
 * struct sbdpd_block - the same stretch of time for every DAC
 * @format: its format
 * @capacity: the carrier samples that it has room for
 * @samples: the carrier samples that it holds
 * @engine_ns: the time that they took
 * @tally: what the engine met in them
 * @scalar: whether any took the scalar path
 * @has_carriers: whether the engine fills @carriers
 * @carriers: the samples themselves, for the reference tap
 * @buffer: by lane
 */
struct sbdpd_block {
	const struct sbdpd_format *format;
	u32 capacity;
	u32 samples;
	u64 engine_ns;
	struct sbdpd_tally tally;
	bool scalar;
	bool has_carriers;
	s16 *carriers;
	struct sbdpd_buffer buffer[];
};

void sbdpd_format_init(struct sbdpd_format *format, const struct sbdpd_plan *plan,
		       const struct sbdpd_dac *dacs);

struct sbdpd_block *sbdpd_block_alloc(const struct sbdpd_format *format, u32 capacity);
void sbdpd_block_free(struct sbdpd_block *block);
void sbdpd_block_begin(struct sbdpd_block *block, bool has_carriers);
void sbdpd_block_seal(struct sbdpd_block *block);

#endif
