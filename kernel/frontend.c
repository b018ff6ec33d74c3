// SPDX-License-Identifier: GPL-2.0-only
/* The IIO output device that applications write to. */
#include <linux/iio/iio.h>
#include <linux/iio/buffer.h>
#include <linux/iio/sysfs.h>

#include "frontend.h"
#include "stream.h"
#include "writer.h"

#define PAIR_CHANNELS		GENMASK(1, 0)
#define CARRIER_CHANNELS	GENMASK(3, 0)

#define buffer_to_sbdpd(b) container_of(b, struct sbdpd_device, buffer)

static int buffer_enable(struct iio_buffer *buffer, struct iio_dev *iio)
{
	struct sbdpd_device *sdev = buffer_to_sbdpd(buffer);
	int err;

	mutex_lock(&sdev->write_lock);
	sdev->enabled = true;
	mutex_lock(&sdev->lock);
	err = sbdpd_stream_check(sdev);
	/* Released programs do this on purpose, so it cannot be an error. */
	if (!err && sdev->all_channels && sbdpd_plan_is_composite(&sdev->config.plan))
		dev_warn_ratelimited(&sdev->dev,
				     "a composite plan takes two channels, so four are read as I, Q pairs and not as two carriers\n");
	mutex_unlock(&sdev->lock);
	sdev->enabled = !err;
	mutex_unlock(&sdev->write_lock);
	return err;
}

static int buffer_disable(struct iio_buffer *buffer, struct iio_dev *iio)
{
	struct sbdpd_device *sdev = buffer_to_sbdpd(buffer);

	mutex_lock(&sdev->write_lock);
	sdev->enabled = false;
	sbdpd_stream_end(sdev);
	WRITE_ONCE(sdev->loop_samples, 0);
	mutex_unlock(&sdev->write_lock);
	return 0;
}

static int buffer_write(struct iio_buffer *buffer, size_t bytes, const char __user *data)
{
	return sbdpd_stream_write(buffer_to_sbdpd(buffer), data, bytes);
}

static size_t buffer_space_available(struct iio_buffer *buffer)
{
	return sbdpd_stream_space(buffer_to_sbdpd(buffer));
}

/* The core calls this for the data_available attribute, whatever the direction. */
static size_t buffer_data_available(struct iio_buffer *buffer)
{
	return buffer_space_available(buffer) / (buffer->bytes_per_datum ?: SBDPD_CARRIER_BYTES);
}

static int buffer_set_bytes_per_datum(struct iio_buffer *buffer, size_t bytes)
{
	buffer->bytes_per_datum = bytes;
	return 0;
}

/* libiio insists on setting a length. The ring's follows from the queue instead. */
static int buffer_set_length(struct iio_buffer *buffer, unsigned int length)
{
	buffer->length = length;
	return 0;
}

static void buffer_release(struct iio_buffer *buffer)
{
	sbdpd_device_put(buffer_to_sbdpd(buffer));
}

static const struct iio_buffer_access_funcs buffer_access = {
	.enable = buffer_enable,
	.disable = buffer_disable,
	.write = buffer_write,
	.space_available = buffer_space_available,
	.data_available = buffer_data_available,
	.set_bytes_per_datum = buffer_set_bytes_per_datum,
	.set_length = buffer_set_length,
	.release = buffer_release,
	.modes = INDIO_BUFFER_HARDWARE,
};

static u32 input_rate_hz(struct iio_dev *iio)
{
	struct sbdpd_device *sdev = iio_device_get_drvdata(iio);
	const struct sbdpd_plan *plan = &sdev->config.plan;
	u32 rate_hz;

	mutex_lock(&sdev->lock);
	rate_hz = sbdpd_plan_is_composite(plan) ? plan->dac_rate_hz : plan->carrier_rate_hz;
	mutex_unlock(&sdev->lock);
	return rate_hz;
}

static ssize_t rate_read(struct iio_dev *iio, uintptr_t private, const struct iio_chan_spec *chan,
			 char *buf)
{
	return sysfs_emit(buf, "%u\n", input_rate_hz(iio));
}

/* Any fraction of a hertz is dropped, as it is from what is read. */
static int parse_rate(const char *text, u32 *rate_hz)
{
	static const char digits[] = "0123456789";
	size_t length = strspn(text, digits);
	const char *rest = text + length;
	char whole[16];

	if (*rest != '.')
		return kstrtou32(text, 10, rate_hz);
	rest += 1 + strspn(rest + 1, digits);
	if (length >= sizeof(whole) || !sysfs_streq(rest, ""))
		return -EINVAL;
	strscpy(whole, text, length + 1);
	return kstrtou32(whole, 10, rate_hz);
}

/* Applications set their rate as a matter of course; tell them if it is not the plan's. */
static ssize_t rate_write(struct iio_dev *iio, uintptr_t private, const struct iio_chan_spec *chan,
			  const char *buf, size_t len)
{
	u32 rate_hz, planned_hz = input_rate_hz(iio);

	if (!parse_rate(buf, &rate_hz) && rate_hz == planned_hz)
		return len;
	dev_info_ratelimited(iio->dev.parent, "the plan takes only %u samples a second\n",
			     planned_hz);
	return -EINVAL;
}

/* Not read_raw(), whose int cannot hold every rate. */
static const struct iio_chan_spec_ext_info channel_info[] = {
	{
		.name = "sampling_frequency",
		.shared = IIO_SHARED_BY_TYPE,
		.read = rate_read,
		.write = rate_write,
	},
	{ }
};

#define OUTPUT								\
	.type = IIO_VOLTAGE,						\
	.output = 1,							\
	.indexed = 1,							\
	.scan_type = { .sign = 's', .realbits = 16, .storagebits = 16 }, \
	.ext_info = channel_info

static const struct iio_chan_spec channels[] = {
	{ OUTPUT, .channel = 0, .scan_index = 0 },
	{ OUTPUT, .channel = 1, .scan_index = 1 },
	{ OUTPUT, .channel = 2, .scan_index = 2 },
	{ OUTPUT, .channel = 3, .scan_index = 3 },
};

static const unsigned long scan_masks[] = { PAIR_CHANNELS, CARRIER_CHANNELS, 0 };

/* The core calls this just before it enables the buffer. */
static int update_scan_mode(struct iio_dev *iio, const unsigned long *scan_mask)
{
	struct sbdpd_device *sdev = iio_device_get_drvdata(iio);

	mutex_lock(&sdev->write_lock);
	sdev->all_channels = *scan_mask == CARRIER_CHANNELS;
	mutex_unlock(&sdev->write_lock);
	return 0;
}

static ssize_t loop_samples_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sbdpd_device *sdev = iio_device_get_drvdata(dev_to_iio_dev(dev));

	return sysfs_emit(buf, "%u\n", READ_ONCE(sdev->loop_samples));
}

static ssize_t loop_samples_store(struct device *dev, struct device_attribute *attr,
				  const char *buf, size_t len)
{
	struct sbdpd_device *sdev = iio_device_get_drvdata(dev_to_iio_dev(dev));
	u32 samples;
	int err;

	err = kstrtou32(buf, 10, &samples) ?: mutex_lock_killable(&sdev->write_lock);
	if (err)
		return err;
	if (sdev->stream)
		err = -EBUSY;
	else
		WRITE_ONCE(sdev->loop_samples, samples);
	mutex_unlock(&sdev->write_lock);
	return err ?: len;
}

/* libiio reads every attribute, and reports an error for one that is only written. */
static ssize_t end_burst_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "0\n");
}

static ssize_t end_burst_store(struct device *dev, struct device_attribute *attr, const char *buf,
			       size_t len)
{
	struct sbdpd_device *sdev = iio_device_get_drvdata(dev_to_iio_dev(dev));
	bool end;
	int err;

	err = kstrtobool(buf, &end) ?: mutex_lock_killable(&sdev->write_lock);
	if (err)
		return err;
	if (end)
		err = sbdpd_stream_end(sdev);
	mutex_unlock(&sdev->write_lock);
	return err ?: len;
}

static IIO_DEVICE_ATTR_RW(loop_samples, 0);
static IIO_DEVICE_ATTR_RW(end_burst, 0);

static struct attribute *device_attrs[] = {
	&iio_dev_attr_loop_samples.dev_attr.attr,
	&iio_dev_attr_end_burst.dev_attr.attr,
	NULL
};

static const struct attribute_group device_group = { .attrs = device_attrs };

static const struct iio_info device_info = {
	.attrs = &device_group,
	.update_scan_mode = update_scan_mode,
};

/* Until the driver is unbound. */
int sbdpd_frontend_register(struct sbdpd_device *sdev)
{
	struct iio_dev *iio = devm_iio_device_alloc(sdev->dev.parent, 0);
	int err;

	if (!iio)
		return -ENOMEM;
	sdev->iio = iio;
	iio_device_set_drvdata(iio, sdev);
	/* Under the platform device it would share that one's firmware node. */
	iio_device_set_parent(iio, &sdev->dev);
	iio->name = dev_name(&sdev->dev);
	iio->info = &device_info;
	iio->modes = INDIO_BUFFER_HARDWARE;
	iio->channels = channels;
	iio->num_channels = ARRAY_SIZE(channels);
	iio->available_scan_masks = scan_masks;

	/* An open file keeps the IIO device, which keeps the buffer, which keeps us. */
	get_device(&sdev->dev);
	iio_buffer_init(&sdev->buffer);
	sdev->buffer.access = &buffer_access;
	sdev->buffer.direction = IIO_BUFFER_DIRECTION_OUT;
	err = iio_device_attach_buffer(iio, &sdev->buffer);
	iio_buffer_put(&sdev->buffer);
	if (err)
		return err;
	err = devm_iio_device_register(sdev->dev.parent, iio);
	if (err)
		return err;
	sbdpd_writer_init(sdev);
	return 0;
}
