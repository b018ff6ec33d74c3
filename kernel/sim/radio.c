// SPDX-License-Identifier: GPL-2.0-only
/* The module: for each radio, one platform device for itself and one for sbdpd.ko. */
#include <linux/dma-mapping.h>
#include <linux/log2.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>

#include "sim.h"

#define MAX_RADIOS	64
#define DECLARED_DEPTH	64

static unsigned int radios = 1;
module_param(radios, uint, 0444);
MODULE_PARM_DESC(radios, "how many radios, up to 64");

static unsigned int separate = 2;
module_param(separate, uint, 0444);
MODULE_PARM_DESC(separate, "separate DACs on each, up to 10");

static unsigned int align = 4;
module_param(align, uint, 0444);
MODULE_PARM_DESC(align, "the DMA's alignment in bytes: 4, 8 or 16");

static unsigned int segment = SZ_64K;
module_param(segment, uint, 0444);
MODULE_PARM_DESC(segment, "the DMA's longest segment in bytes");

static unsigned int bus;
module_param(bus, uint, 0444);
MODULE_PARM_DESC(bus, "a bus width in bytes that nothing declares, up to 128");

static unsigned int depth;
module_param(depth, uint, 0444);
MODULE_PARM_DESC(depth, "an undeclared queue of so many transfers, started one for each issue");

static bool clocked;
module_param(clocked, bool, 0444);
MODULE_PARM_DESC(clocked, "do not declare that the DAC waits for data");

static unsigned int dac_bits = 16;
module_param(dac_bits, uint, 0444);
MODULE_PARM_DESC(dac_bits, "the main DAC's resolution");

static unsigned int dac_shift = UINT_MAX;
module_param(dac_shift, uint, 0444);
MODULE_PARM_DESC(dac_shift, "where its lowest bit stands; by default samples are at the top");

static unsigned int frame_slots = 1;
module_param(frame_slots, uint, 0444);
MODULE_PARM_DESC(frame_slots, "I, Q pairs in its frame");

static unsigned int frame_slot;
module_param(frame_slot, uint, 0444);
MODULE_PARM_DESC(frame_slot, "the pair that the predistorter fills");

static struct platform_device *platform_devices[2 * MAX_RADIOS];
static unsigned int platform_device_count;
static dev_t sim_devt;

#define to_radio(device) container_of(device, struct sim_radio, dev)

struct fault_attribute {
	struct device_attribute attr;
	enum sim_fault fault;
};

static atomic_t *fault_count(struct device *dev, struct device_attribute *attr)
{
	return &to_radio(dev)->dma.faults[container_of(attr, struct fault_attribute, attr)->fault];
}

static ssize_t fault_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%d\n", atomic_read(fault_count(dev, attr)));
}

static ssize_t fault_store(struct device *dev, struct device_attribute *attr, const char *buf,
			   size_t len)
{
	int count;

	if (kstrtoint(buf, 10, &count) || count < 0)
		return -EINVAL;
	atomic_set(fault_count(dev, attr), count);
	return len;
}

#define FAULT(name, fault) \
	(&((struct fault_attribute){ __ATTR(name, 0644, fault_show, fault_store), \
				     fault }).attr.attr)

static ssize_t started_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", sim_dma_started(&to_radio(dev)->dma));
}
static DEVICE_ATTR_RO(started);

static ssize_t gaps_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", READ_ONCE(to_radio(dev)->dma.gaps));
}
static DEVICE_ATTR_RO(gaps);

static struct attribute *radio_attrs[] = {
	&dev_attr_started.attr,
	&dev_attr_gaps.attr,
	FAULT(fail_prepare, SIM_FAIL_PREPARE),
	FAULT(fail_transfer, SIM_FAIL_TRANSFER),
	FAULT(lose_completion, SIM_LOSE_COMPLETION),
	FAULT(share_interrupt, SIM_SHARE_INTERRUPT),
	FAULT(hold_fpu, SIM_HOLD_FPU),
	NULL
};
ATTRIBUTE_GROUPS(radio);

static struct class sim_class = {
	.name = "sbdpd-sim",
	.dev_groups = radio_groups,
};

static void release_radio(struct device *dev)
{
	/* A reader that was overtaken by the unbinding may have raised one last interrupt. */
	tasklet_kill(&to_radio(dev)->dma.tasklet);
	kfree(to_radio(dev));
}

static void put_radio(void *dev)
{
	put_device(dev);
}

static void delete_radio(void *data)
{
	struct sim_radio *radio = data;

	WRITE_ONCE(radio->gone, true);
	wake_up_interruptible_all(&radio->dma.wait);
	cdev_device_del(&radio->cdev, &radio->dev);
}

static int sim_probe(struct platform_device *pdev)
{
	struct sim_radio *radio = kzalloc(sizeof(*radio), GFP_KERNEL);

	if (!radio)
		return -ENOMEM;
	device_initialize(&radio->dev);
	radio->dev.parent = &pdev->dev;
	radio->dev.class = &sim_class;
	radio->dev.devt = sim_devt + pdev->id;
	radio->dev.release = release_radio;
	cdev_init(&radio->cdev, &sim_fops);
	radio->cdev.owner = THIS_MODULE;
	radio->dma.channels = 1 + separate;
	radio->dma.align_bytes = align;
	radio->dma.bus_bytes = bus ?: align;
	radio->dma.depth = depth;
	dma_set_max_seg_size(&pdev->dev, segment);

	return devm_add_action_or_reset(&pdev->dev, put_radio, &radio->dev) ?:
	       dev_set_name(&radio->dev, "sbdpd-sim%d", pdev->id) ?:
	       sim_receiver_register(radio) ?:
	       sim_dma_register(&radio->dma, &pdev->dev, pdev->id) ?:
	       cdev_device_add(&radio->cdev, &radio->dev) ?:
	       devm_add_action_or_reset(&pdev->dev, delete_radio, radio);
}

static struct platform_driver sim_driver = {
	.probe = sim_probe,
	.driver.name = "sbdpd-sim",
};

static int add_platform_device(const char *name, int id, const struct property_entry *properties)
{
	struct platform_device *pdev = platform_device_register_full(&(struct platform_device_info){
		.name = name,
		.id = id,
		.dma_mask = DMA_BIT_MASK(64),
		.properties = properties,
	});

	if (IS_ERR(pdev))
		return PTR_ERR(pdev);
	platform_devices[platform_device_count++] = pdev;
	return 0;
}

/* A property with @first for the main DAC and @rest for the others, kept in @values. */
static struct property_entry layout(const char *name, u32 *values, u32 first, u32 rest)
{
	memset32(values, rest, SBDPD_SIM_MAX_DACS);
	values[0] = first;
	return PROPERTY_ENTRY_U32_ARRAY_LEN(name, values, 1 + separate);
}

static int add_radios(void)
{
	u32 values[6][SBDPD_SIM_MAX_DACS];
	struct property_entry properties[9] = {
		PROPERTY_ENTRY_STRING_ARRAY_LEN("dma-names", sim_channel_names, 1 + separate),
		layout("linux,dac-bits", values[0], dac_bits, 16),
		layout("linux,dac-shift", values[1], min(dac_shift, 16 - dac_bits), 0),
		layout("linux,frame-slots", values[2], frame_slots, 1),
		layout("linux,frame-slot", values[3], frame_slot, 0),
	};
	struct property_entry *next = properties + 5;
	int err = 0;

	if (!bus)
		*next++ = layout("linux,fifo-width", values[4], align, align);
	if (!depth)
		*next++ = layout("linux,dma-depth", values[5], DECLARED_DEPTH, DECLARED_DEPTH);
	if (!clocked)
		*next++ = PROPERTY_ENTRY_BOOL("linux,wait-on-underrun");
	for (int id = 0; id < radios && !err; id++)
		err = add_platform_device("sbdpd-sim", id, NULL) ?:
		      add_platform_device("sbdpd", id, properties);
	return err;
}

static void remove_radios(void)
{
	while (platform_device_count)
		platform_device_unregister(platform_devices[--platform_device_count]);
}

static int __init sim_init(void)
{
	int err;

	if (radios > MAX_RADIOS || separate >= SBDPD_SIM_MAX_DACS || !is_power_of_2(align) ||
	    align < SIM_PAIR_BYTES || align > 16 || segment < align)
		return -EINVAL;
	if (bus && (!is_power_of_2(bus) || bus < align || bus > 128 || segment % bus))
		return -EINVAL;
	err = alloc_chrdev_region(&sim_devt, 0, MAX_RADIOS, "sbdpd-sim");
	if (err)
		return err;
	err = class_register(&sim_class);
	if (err)
		goto unregister_region;
	/* With an owner, the predistorters would pin the module that has to remove them. */
	err = __platform_driver_register(&sim_driver, NULL, KBUILD_MODNAME);
	if (err)
		goto unregister_class;
	err = add_radios();
	if (err)
		goto unregister_driver;
	return 0;

unregister_driver:
	remove_radios();
	platform_driver_unregister(&sim_driver);
unregister_class:
	class_unregister(&sim_class);
unregister_region:
	unregister_chrdev_region(sim_devt, MAX_RADIOS);
	return err;
}
module_init(sim_init);

static void __exit sim_exit(void)
{
	remove_radios();
	platform_driver_unregister(&sim_driver);
	class_unregister(&sim_class);
	unregister_chrdev_region(sim_devt, MAX_RADIOS);
}
module_exit(sim_exit);

MODULE_DESCRIPTION("A simulated radio for sub-band digital predistortion");
MODULE_LICENSE("GPL");
