// SPDX-License-Identifier: GPL-2.0-only
/* Blocks: the memory that the engine fills and the DMA sends. */
#include <linux/dma-mapping.h>
#include <linux/slab.h>

#include "block.h"

static void add_lane(struct sbdpd_format *format, const struct sbdpd_dac *dacs, u32 band, u32 pairs)
{
	struct sbdpd_lane *lane = &format->lane[format->lanes];

	lane->dac = &dacs[format->lanes++];
	lane->band = band;
	lane->pairs = pairs;
	lane->bytes = pairs * lane->dac->slots * SBDPD_PAIR_BYTES;
	format->depth = min(format->depth, lane->dac->depth);
	while (!IS_ALIGNED(format->granule_samples * lane->bytes, lane->dac->align_bytes))
		format->granule_samples *= 2;
}

void sbdpd_format_init(struct sbdpd_format *format, const struct sbdpd_plan *plan,
		       const struct sbdpd_dac *dacs)
{
	*format = (struct sbdpd_format){
		.timing = sbdpd_engine_timing(plan),
		.written_bytes = plan->input == SBDPD_INPUT_CARRIERS ? SBDPD_CARRIER_BYTES :
								       SBDPD_PAIR_BYTES,
		.input_bytes = sbdpd_plan_input_values(plan) * sizeof(s16),
		.granule_samples = 1,
		.depth = U32_MAX,
		.carriers_on_demand = plan->input == SBDPD_INPUT_WIDE,
	};
	add_lane(format, dacs, 0, format->timing.ratio);
	for (u32 band = 0; band < SBDPD_BANDS; band++)
		if (plan->separate & BIT(band))
			add_lane(format, dacs, band, plan->oversampling[band / 2]);
}

static struct device *dma_device(const struct sbdpd_lane *lane)
{
	return dmaengine_get_dma_device(lane->dac->chan);
}

static bool alloc_buffer(struct sbdpd_buffer *buffer, const struct sbdpd_lane *lane, u32 samples)
{
	u32 bytes = samples * lane->bytes;

	buffer->sg = kmalloc_array(DIV_ROUND_UP(bytes, lane->dac->segment_bytes),
				   sizeof(*buffer->sg), GFP_KERNEL);
	buffer->data = dma_alloc_noncoherent(dma_device(lane), bytes, &buffer->dma, DMA_TO_DEVICE,
					     GFP_KERNEL | __GFP_NOWARN);
	return buffer->sg && buffer->data;
}

struct sbdpd_block *sbdpd_block_alloc(const struct sbdpd_format *format, u32 capacity)
{
	struct sbdpd_block *block;
	bool whole;

	block = kzalloc(struct_size(block, buffer, format->lanes), GFP_KERNEL);
	if (!block)
		return NULL;
	block->format = format;
	block->capacity = capacity;
	block->carriers = kvmalloc_array(capacity, SBDPD_CARRIER_BYTES, GFP_KERNEL);
	whole = block->carriers;
	for (u32 i = 0; whole && i < format->lanes; i++)
		whole = alloc_buffer(&block->buffer[i], &format->lane[i], capacity);
	if (whole)
		return block;
	sbdpd_block_free(block);
	return NULL;
}

void sbdpd_block_free(struct sbdpd_block *block)
{
	if (!block)
		return;
	for (u32 i = 0; i < block->format->lanes; i++) {
		const struct sbdpd_lane *lane = &block->format->lane[i];
		struct sbdpd_buffer *buffer = &block->buffer[i];

		if (buffer->data)
			dma_free_noncoherent(dma_device(lane), block->capacity * lane->bytes,
					     buffer->data, buffer->dma, DMA_TO_DEVICE);
		kfree(buffer->sg);
	}
	kvfree(block->carriers);
	kfree(block);
}

/* Empties the block and gives it to the CPU. */
void sbdpd_block_begin(struct sbdpd_block *block, bool has_carriers)
{
	for (u32 i = 0; i < block->format->lanes; i++) {
		const struct sbdpd_lane *lane = &block->format->lane[i];

		dma_sync_single_for_cpu(dma_device(lane), block->buffer[i].dma,
					block->capacity * lane->bytes, DMA_TO_DEVICE);
	}
	block->samples = 0;
	block->engine_ns = 0;
	block->tally = (struct sbdpd_tally){};
	block->scalar = false;
	block->has_carriers = has_carriers;
}

static void seal_buffer(struct sbdpd_buffer *buffer, const struct sbdpd_lane *lane, u32 samples)
{
	u32 bytes = samples * lane->bytes, segment = lane->dac->segment_bytes;

	dma_sync_single_for_device(dma_device(lane), buffer->dma, bytes, DMA_TO_DEVICE);
	buffer->segments = DIV_ROUND_UP(bytes, segment);
	sg_init_table(buffer->sg, buffer->segments);
	for (u32 i = 0; i < buffer->segments; i++) {
		sg_dma_address(&buffer->sg[i]) = buffer->dma + i * segment;
		sg_dma_len(&buffer->sg[i]) = min(segment, bytes - i * segment);
	}
}

/* Gives what the block holds to the DMA, which may send it any number of times. */
void sbdpd_block_seal(struct sbdpd_block *block)
{
	for (u32 i = 0; i < block->format->lanes; i++)
		seal_buffer(&block->buffer[i], &block->format->lane[i], block->samples);
}
