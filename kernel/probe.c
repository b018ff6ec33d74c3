// SPDX-License-Identifier: GPL-2.0-only
/* The platform driver: a device's life from binding to unbinding. */
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>

#include "event.h"
#include "frontend.h"
#include "probe.h"
#include "render.h"
#include "stream.h"
#include "sysfs.h"
#include "tap.h"

static dev_t sbdpd_devt;
static struct class sbdpd_class = {
	.name = "sbdpd",
	.dev_groups = sbdpd_groups,
};

static void release_device(struct device *dev)
{
	kvfree(to_sbdpd(dev));
}

static void put_action(void *sdev)
{
	sbdpd_device_put(sdev);
}

static struct sbdpd_device *alloc_device(struct device *parent)
{
	struct sbdpd_device *sdev = kvzalloc(sizeof(*sdev), GFP_KERNEL);

	if (!sdev)
		return NULL;
	mutex_init(&sdev->write_lock);
	mutex_init(&sdev->lock);
	spin_lock_init(&sdev->stream_lock);
	INIT_LIST_HEAD(&sdev->taps);
	init_waitqueue_head(&sdev->tap_wait);
	INIT_DELAYED_WORK(&sdev->housekeeping, sbdpd_stream_housekeeping);
	sdev->config.queue_blocks = SBDPD_DEFAULT_QUEUE_BLOCKS;
	sdev->isa = sbdpd_isa_best();
	sdev->sink_can_wait = device_property_read_bool(parent, "linux,wait-on-underrun");
	sdev->wait_on_underrun = sdev->sink_can_wait;

	device_initialize(&sdev->dev);
	sdev->dev.parent = parent;
	sdev->dev.class = &sbdpd_class;
	sdev->dev.release = release_device;
	cdev_init(&sdev->cdev, &sbdpd_tap_fops);
	sdev->cdev.owner = THIS_MODULE;
	return devm_add_action_or_reset(parent, put_action, sdev) ? NULL : sdev;
}

static void free_id(void *sdev)
{
	sbdpd_device_free_id(sdev);
}

/* Takes the platform device's own number if that is free, so that names survive rebinding. */
static int name_device(struct sbdpd_device *sdev, struct platform_device *pdev)
{
	int err;

	err = sbdpd_device_reserve_id(sdev, clamp(pdev->id, 0, SBDPD_MAX_DEVICES - 1)) ?:
	      devm_add_action_or_reset(&pdev->dev, free_id, sdev);
	if (err)
		return err;
	sdev->dev.devt = sbdpd_devt + sdev->id;
	return dev_set_name(&sdev->dev, "sbdpd%u", sdev->id);
}

static void delete_action(void *data)
{
	struct sbdpd_device *sdev = data;

	cdev_device_del(&sdev->cdev, &sdev->dev);
}

static int add_device(struct sbdpd_device *sdev)
{
	return cdev_device_add(&sdev->cdev, &sdev->dev) ?:
	       devm_add_action_or_reset(sdev->dev.parent, delete_action, sdev);
}

static void stop_device(void *data)
{
	struct sbdpd_device *sdev = data;

	mutex_lock(&sdev->lock);
	WRITE_ONCE(sdev->gone, true);
	mutex_unlock(&sdev->lock);
	sbdpd_stream_kill(sdev);
	wake_up_interruptible_all(&sdev->tap_wait);

	mutex_lock(&sdev->lock);
	sbdpd_event_report(sdev, SBDPD_EVENT_REMOVED);
	mutex_unlock(&sdev->lock);
}

/* Only from here on can the device get a plan, and so a stream. */
static int publish_device(struct sbdpd_device *sdev)
{
	mutex_lock(&sdev->lock);
	sbdpd_device_publish(sdev);
	sbdpd_event_report(sdev, SBDPD_EVENT_ADDED);
	mutex_unlock(&sdev->lock);
	return devm_add_action_or_reset(sdev->dev.parent, stop_device, sdev);
}

/* Each step leaves an action that undoes it, so unbinding is this in reverse. */
static int sbdpd_probe(struct platform_device *pdev)
{
	struct sbdpd_device *sdev = alloc_device(&pdev->dev);
	int dacs;

	if (!sdev)
		return -ENOMEM;
	platform_set_drvdata(pdev, sdev);
	dacs = sbdpd_dacs_get(&pdev->dev, sdev->dacs);
	if (dacs < 0)
		return dacs;
	sdev->dac_count = dacs;
	return name_device(sdev, pdev) ?: add_device(sdev) ?: sbdpd_frontend_register(sdev) ?:
	       publish_device(sdev);
}

static void sbdpd_shutdown(struct platform_device *pdev)
{
	stop_device(platform_get_drvdata(pdev));
}

static const struct of_device_id sbdpd_of_match[] = {
	{ .compatible = "linux,sbdpd" },
	{ }
};
MODULE_DEVICE_TABLE(of, sbdpd_of_match);

static struct platform_driver sbdpd_driver = {
	.probe = sbdpd_probe,
	.shutdown = sbdpd_shutdown,
	.driver = {
		.name = "sbdpd",
		.of_match_table = sbdpd_of_match,
	},
};

int __init sbdpd_driver_register(void)
{
	int err;

	err = alloc_chrdev_region(&sbdpd_devt, 0, SBDPD_MAX_DEVICES, "sbdpd");
	if (err)
		return err;
	err = class_register(&sbdpd_class);
	if (err)
		goto unregister_region;
	err = platform_driver_register(&sbdpd_driver);
	if (err)
		goto unregister_class;
	return 0;

unregister_class:
	class_unregister(&sbdpd_class);
unregister_region:
	unregister_chrdev_region(sbdpd_devt, SBDPD_MAX_DEVICES);
	return err;
}

void sbdpd_driver_unregister(void)
{
	platform_driver_unregister(&sbdpd_driver);
	class_unregister(&sbdpd_class);
	unregister_chrdev_region(sbdpd_devt, SBDPD_MAX_DEVICES);
}
