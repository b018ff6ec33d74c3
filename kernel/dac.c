// SPDX-License-Identifier: GPL-2.0-only
/* The DACs as the firmware describes them: DMA channels, FIFOs and sample layouts. */
#include <linux/dma-mapping.h>
#include <linux/log2.h>
#include <linux/property.h>

#include "dac.h"

#define MAX_SLOTS	4
#define MAX_BUS_BYTES	128

/* dmaengine tells neither. These are safe for the AXI DMAC as the vendor's designs build it. */
#define DEFAULT_BUS_BYTES	32
#define DEFAULT_DEPTH		3

/* Reads entry @index of an optional property, and leaves @value alone if it is absent. */
static int read_entry(struct device *dev, const char *name, unsigned int index, u32 *value)
{
	u32 values[SBDPD_MAX_DACS];

	if (!device_property_present(dev, name))
		return 0;
	if (device_property_read_u32_array(dev, name, values, index + 1))
		return dev_err_probe(dev, -EINVAL, "%s needs an entry for each channel\n", name);
	*value = values[index];
	return 0;
}

static int read_layout(struct device *dev, unsigned int index, struct sbdpd_dac *dac)
{
	int err;

	dac->bits = 16;
	dac->slots = 1;
	err = read_entry(dev, "linux,dac-bits", index, &dac->bits);
	if (err)
		return err;
	dac->shift = 16 - dac->bits;
	err = read_entry(dev, "linux,dac-shift", index, &dac->shift) ?:
	      read_entry(dev, "linux,frame-slots", index, &dac->slots) ?:
	      read_entry(dev, "linux,frame-slot", index, &dac->slot);
	if (err)
		return err;

	if (dac->bits < 8 || dac->bits > 16 || dac->shift > 16 - dac->bits)
		return dev_err_probe(dev, -EINVAL, "a sample must be 8 to 16 bits within 16\n");
	if (dac->slots > MAX_SLOTS || dac->slot >= dac->slots)
		return dev_err_probe(dev, -EINVAL, "the slot must be one of at most %d\n",
				     MAX_SLOTS);
	return 0;
}

static int read_controller(struct device *dev, unsigned int index, struct sbdpd_dac *dac)
{
	int err;

	dac->align_bytes = DEFAULT_BUS_BYTES;
	dac->depth = DEFAULT_DEPTH;
	err = read_entry(dev, "linux,fifo-width", index, &dac->align_bytes) ?:
	      read_entry(dev, "linux,dma-depth", index, &dac->depth);
	if (err)
		return err;

	if (!is_power_of_2(dac->align_bytes) || dac->align_bytes > MAX_BUS_BYTES)
		return dev_err_probe(dev, -EINVAL, "a FIFO cannot be %u bytes wide\n",
				     dac->align_bytes);
	if (dac->depth < 2)
		return dev_err_probe(dev, -EINVAL, "the DMA must hold two transfers or more\n");
	return 0;
}

/* A general-purpose controller must be told where the FIFO is. */
static int configure_fifo(struct device *dev, unsigned int index, struct sbdpd_dac *dac)
{
	struct dma_slave_config config = { .direction = DMA_MEM_TO_DEV, .dst_maxburst = 1 };
	u64 addresses[SBDPD_MAX_DACS];
	int err;

	if (!device_property_present(dev, "linux,fifo-address"))
		return 0;
	if (device_property_read_u64_array(dev, "linux,fifo-address", addresses, index + 1) ||
	    addresses[index] != (phys_addr_t)addresses[index])
		return dev_err_probe(dev, -EINVAL, "each channel needs a 64-bit FIFO address\n");
	config.dst_addr = addresses[index];
	config.dst_addr_width = DMA_SLAVE_BUSWIDTH_4_BYTES;
	if (device_property_present(dev, "linux,fifo-width"))
		config.dst_addr_width = dac->align_bytes;
	err = dmaengine_slave_config(dac->chan, &config);
	return err ? dev_err_probe(dev, err, "the DMA controller refuses the FIFO\n") : 0;
}

static u32 narrowest(u32 widths)
{
	return widths ? roundup_pow_of_two(__ffs(widths) ?: 1) : 1;
}

static int read_limits(struct device *dev, struct sbdpd_dac *dac)
{
	u32 segment = dma_get_max_seg_size(dmaengine_get_dma_device(dac->chan));
	struct dma_slave_caps caps;

	/* Not every controller states its capabilities. */
	if (!dma_get_slave_caps(dac->chan, &caps)) {
		if (!(caps.directions & BIT(DMA_MEM_TO_DEV)))
			return dev_err_probe(dev, -EINVAL, "the DMA channel cannot transmit\n");
		dac->align_bytes = max3(dac->align_bytes, narrowest(caps.src_addr_widths),
					narrowest(caps.dst_addr_widths));
	}
	dac->segment_bytes = round_down(min_t(u32, segment, SZ_1G), dac->align_bytes);
	if (!dac->segment_bytes || !dac->chan->device->device_prep_slave_sg)
		return dev_err_probe(dev, -EINVAL, "the DMA channel cannot send blocks\n");
	return 0;
}

static void release_channel(void *chan)
{
	dma_release_channel(chan);
}

static int get_dac(struct device *dev, unsigned int index, struct sbdpd_dac *dac)
{
	char name[24] = "tx";
	int err;

	if (index)
		snprintf(name, sizeof(name), "separate%u", index - 1);
	dac->chan = dma_request_chan(dev, name);
	if (IS_ERR(dac->chan))
		return dev_err_probe(dev, PTR_ERR(dac->chan), "no DMA channel \"%s\"\n", name);
	err = devm_add_action_or_reset(dev, release_channel, dac->chan);
	if (err)
		return err;

	/* dmaengine does not tell its clients when a controller is unbound. */
	if (!device_link_add(dev, dac->chan->device->dev, DL_FLAG_AUTOPROBE_CONSUMER))
		return dev_err_probe(dev, -EINVAL, "cannot link to the DMA controller\n");

	return read_layout(dev, index, dac) ?: read_controller(dev, index, dac) ?:
	       configure_fifo(dev, index, dac) ?: read_limits(dev, dac);
}

/* Fills in @dacs, the main one first, until @dev is unbound. Returns how many there are. */
int sbdpd_dacs_get(struct device *dev, struct sbdpd_dac *dacs)
{
	int count = max(device_property_string_array_count(dev, "dma-names"), 1);

	if (count > SBDPD_MAX_DACS)
		return dev_err_probe(dev, -EINVAL, "more than %d DMA channels\n", SBDPD_MAX_DACS);
	for (int index = 0; index < count; index++) {
		int err = get_dac(dev, index, &dacs[index]);

		if (err)
			return err;
	}
	return count;
}

static void round_to_bits(const struct sbdpd_dac *dac, s16 *data, size_t values)
{
	int drop = 16 - dac->bits, half = 1 << (drop - 1), scale = 1 << dac->shift;

	for (size_t i = 0; i < values; i++)
		data[i] = (min(data[i] + half, (int)S16_MAX) >> drop) * scale;
}

/* Backwards, because the frames cover the pairs that they are made from. */
static void spread_to_frames(const struct sbdpd_dac *dac, u32 *data, size_t pairs)
{
	while (pairs--) {
		u32 pair = data[pairs];

		for (u32 slot = 0; slot < dac->slots; slot++)
			data[pairs * dac->slots + slot] = slot == dac->slot ? pair : 0;
	}
}

/* Turns the engine's output into the DAC's layout in place. @data has room for the frames. */
void sbdpd_dac_arrange(const struct sbdpd_dac *dac, s16 *data, size_t pairs)
{
	if (dac->bits < 16)
		round_to_bits(dac, data, 2 * pairs);
	if (dac->slots > 1)
		spread_to_frames(dac, (u32 *)data, pairs);
}
