// SPDX-License-Identifier: GPL-2.0-only
/* /sys/class/sbdpd/sbdpdN/: the counters, the mask, and two switches. */
#include "device.h"
#include "render.h"
#include "sysfs.h"

struct stat_attribute {
	struct device_attribute attr;
	enum sbdpd_stat stat;
};

static ssize_t stat_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	enum sbdpd_stat stat = container_of(attr, struct stat_attribute, attr)->stat;

	return sysfs_emit(buf, "%llu\n", sbdpd_stats_read(&to_sbdpd(dev)->stats, stat));
}

#define STAT(name, stat) \
	(&((struct stat_attribute){ __ATTR(name, 0444, stat_show, NULL), stat }).attr.attr)

static struct attribute *stat_attrs[] = {
	STAT(samples_in, SBDPD_STAT_SAMPLES_IN),
	STAT(samples_out, SBDPD_STAT_SAMPLES_OUT),
	STAT(blocks, SBDPD_STAT_BLOCKS),
	STAT(underruns, SBDPD_STAT_UNDERRUNS),
	STAT(saturations, SBDPD_STAT_SATURATIONS),
	STAT(caps, SBDPD_STAT_CAPS),
	STAT(over_peak, SBDPD_STAT_OVER_PEAK),
	STAT(simd_blocks, SBDPD_STAT_SIMD_BLOCKS),
	STAT(scalar_blocks, SBDPD_STAT_SCALAR_BLOCKS),
	STAT(updates, SBDPD_STAT_UPDATES),
	STAT(engine_ns, SBDPD_STAT_ENGINE_NS),
	STAT(longest_block_ns, SBDPD_STAT_LONGEST_BLOCK_NS),
	STAT(dma_errors, SBDPD_STAT_DMA_ERRORS),
	NULL
};

static ssize_t mask_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbdpd_device *sdev = to_sbdpd(dev);
	u32 mask;

	mutex_lock(&sdev->lock);
	mask = sdev->config.correction.mask;
	mutex_unlock(&sdev->lock);
	return sysfs_emit(buf, "0x%x\n", mask);
}
static DEVICE_ATTR_RO(mask);

static ssize_t isa_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%s\n", sbdpd_isa_text(READ_ONCE(to_sbdpd(dev)->isa)));
}

static ssize_t isa_store(struct device *dev, struct device_attribute *attr, const char *buf,
			 size_t len)
{
	for (enum sbdpd_isa isa = 0; isa < SBDPD_ISAS; isa++) {
		if (!sysfs_streq(buf, sbdpd_isa_text(isa)))
			continue;
		if (!sbdpd_isa_usable(isa))
			return -EOPNOTSUPP;
		WRITE_ONCE(to_sbdpd(dev)->isa, isa);
		return len;
	}
	return -EINVAL;
}
static DEVICE_ATTR_RW(isa);

static const char *const on_underrun_names[] = { [false] = "silence", [true] = "wait" };

static ssize_t on_underrun_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	bool wait = READ_ONCE(to_sbdpd(dev)->wait_on_underrun);

	return sysfs_emit(buf, "%s\n", on_underrun_names[wait]);
}

static ssize_t on_underrun_store(struct device *dev, struct device_attribute *attr,
				 const char *buf, size_t len)
{
	int wait = sysfs_match_string(on_underrun_names, buf);

	if (wait < 0)
		return wait;
	WRITE_ONCE(to_sbdpd(dev)->wait_on_underrun, wait);
	return len;
}
static DEVICE_ATTR_RW(on_underrun);

static struct attribute *device_attrs[] = {
	&dev_attr_mask.attr,
	&dev_attr_isa.attr,
	&dev_attr_on_underrun.attr,
	NULL
};

static const struct attribute_group device_group = { .attrs = device_attrs };
static const struct attribute_group stat_group = { .name = "statistics", .attrs = stat_attrs };

const struct attribute_group *sbdpd_groups[] = { &device_group, &stat_group, NULL };
