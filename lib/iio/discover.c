// SPDX-License-Identifier: LGPL-2.1-or-later
/* Finds a receiver in a libiio context, and the attributes that control it. */
#include <stdio.h>
#include <string.h>

#include "core/error.h"
#include "device/sim_radio.h"
#include "iio/presets.h"
#include "iio/receiver.h"

/* The samples' channel number @index, in the order of the scan. */
static struct iio_channel *sample_channel(const struct iio_device *device, unsigned long index)
{
	for (unsigned int i = 0; i < iio_device_get_channels_count(device); i++) {
		struct iio_channel *channel = iio_device_get_channel(device, i);

		if (iio_channel_is_scan_element(channel) && !iio_channel_is_output(channel) &&
		    iio_channel_get_type(channel) == IIO_VOLTAGE && !index--)
			return channel;
	}
	return NULL;
}

static int fail_with_choices(struct iio_context *context, const char *problem, const char *name)
{
	char list[200] = "";

	for (unsigned int i = 0; i < iio_context_get_devices_count(context); i++) {
		const struct iio_device *device = iio_context_get_device(context, i);
		size_t used = strlen(list);

		if (sample_channel(device, 1))
			snprintf(list + used, sizeof(list) - used, "%s%s", used ? ", " : "",
				 iio_device_get_name(device) ?: iio_device_get_id(device));
	}
	if (!*list)
		return sbdpd_fail(ENODEV, "%s%s, and the IIO context has no I/Q input; %s", problem,
				  name, "give the URI of one that has");
	return sbdpd_fail(ENODEV, "%s%s; name one of these: %s", problem, name, list);
}

static int find_device(struct sbdpd_receiver *receiver, struct sbdpd_device *device,
		       const char *name)
{
	const struct sbdpd_preset *preset = name ? sbdpd_preset_find(name) : NULL;
	char *text = receiver->name.text;
	int radio;

	if (name) {
		snprintf(text, sizeof(receiver->name), "%s",
			 preset ? preset->receiver->device : name);
	} else {
		/* Retuning a receiver that nobody named could break somebody's reception. */
		radio = device ? sbdpd_sim_radio_of(device) : -ENODEV;
		if (radio < 0)
			return fail_with_choices(receiver->context, "no receiver was named", "");
		snprintf(text, sizeof(receiver->name), SBDPD_SIM_PREFIX "%d-rx", radio);
	}
	receiver->device = iio_context_find_device(receiver->context, text);
	return receiver->device ? 0 : fail_with_choices(receiver->context, "there is no receiver ",
							text);
}

static int find_channels(struct sbdpd_receiver *receiver)
{
	unsigned int input = receiver->options.input;

	for (unsigned int i = 0; i < 2; i++) {
		struct iio_channel *channel = NULL;
		const struct iio_data_format *format;

		if (input < iio_device_get_channels_count(receiver->device))
			channel = sample_channel(receiver->device, 2UL * input + i);
		if (!channel)
			return sbdpd_fail(ENODEV, "%s has no I/Q input number %u; see iio_info",
					  receiver->name.text, input);
		format = iio_channel_get_data_format(channel);
		if ((format->length != 8 && format->length != 16 && format->length != 32) ||
		    !format->bits || format->bits > format->length || format->repeat > 1)
			return sbdpd_fail(ENOTSUP, "the samples of %s are not of 8, 16 or 32 bits",
					  receiver->name.text);
		iio_channel_enable(channel);
		receiver->channel[i] = channel;
	}
	return 0;
}

static struct sbdpd_iio_path if_there(struct sbdpd_receiver *receiver, struct sbdpd_iio_path path)
{
	return sbdpd_iio_has(receiver->context, path.text) ? path : (struct sbdpd_iio_path){ 0 };
}

static void use_map(struct sbdpd_receiver *receiver, const struct sbdpd_receiver_map *map)
{
	unsigned int input = map->first_input + receiver->options.input;

	receiver->map = map;
	receiver->path.rate = sbdpd_iio_path("%s", map->rate);
	receiver->path.rates = if_there(receiver, sbdpd_iio_path("%s", map->rates ?: ""));
	receiver->path.rx_lo = sbdpd_iio_path("%s", map->rx_lo ?: "");
	receiver->path.tx_lo = sbdpd_iio_path("%s", map->tx_lo ?: "");
	receiver->path.width = sbdpd_iio_path("%s", map->width ?: "");
	receiver->path.gain = sbdpd_iio_path(map->gain ?: "", input);
	receiver->path.gain_mode = sbdpd_iio_path(map->gain_mode ?: "", input);
	for (unsigned int i = 0; i < SBDPD_TRACKING_LOOPS && map->tracking[i]; i++)
		receiver->path.tracking[i] = if_there(receiver,
						      sbdpd_iio_path(map->tracking[i], input));
}

/* An attribute of the I channel, or else of the whole device. */
static struct sbdpd_iio_path own_attribute(struct sbdpd_receiver *receiver, const char *attribute)
{
	const char *name = receiver->name.text, *channel = iio_channel_get_id(receiver->channel[0]);
	struct sbdpd_iio_path path = sbdpd_iio_path("%s/in/%s/%s", name, channel, attribute);

	if (sbdpd_iio_has(receiver->context, path.text))
		return path;
	return if_there(receiver, sbdpd_iio_path("%s/%s", name, attribute));
}

static void guess_map(struct sbdpd_receiver *receiver)
{
	const char *name = receiver->name.text;

	receiver->path.rate = own_attribute(receiver, "sampling_frequency");
	receiver->path.gain = own_attribute(receiver, "hardwaregain");
	receiver->path.gain_mode = own_attribute(receiver, "gain_control_mode");
	receiver->path.rx_lo = if_there(receiver, sbdpd_iio_path("%s/out/RX_LO/frequency", name));
	receiver->path.tx_lo = if_there(receiver, sbdpd_iio_path("%s/out/TX_LO/frequency", name));
}

static int use_lo(struct sbdpd_receiver *receiver, const char *lo)
{
	int length = (int)strcspn(lo, "/");

	receiver->path.rx_lo = if_there(receiver, sbdpd_iio_path("%.*s/out%s/frequency", length, lo,
								 lo + length));
	if (!*receiver->path.rx_lo.text)
		return sbdpd_fail(ENOENT, "the LO \"%s\" is no DEVICE/CHANNEL with a frequency; %s",
				  lo, "iio_info lists the output channels");
	if (!*receiver->path.tx_lo.text)
		receiver->path.tx_lo = if_there(receiver, sbdpd_iio_path("%.*s/out/TX_LO/frequency",
									 length, lo));
	return 0;
}

int sbdpd_receiver_discover(struct sbdpd_receiver *receiver, struct sbdpd_device *device,
			    const struct sbdpd_receiver_options *options)
{
	int err = find_device(receiver, device, options->name) ?: find_channels(receiver);
	const char *name;

	if (err)
		return err;
	name = iio_device_get_name(receiver->device) ?: "";
	receiver->simulated = !strncmp(name, SBDPD_SIM_PREFIX, strlen(SBDPD_SIM_PREFIX));
	guess_map(receiver);
	for (unsigned int i = 0; sbdpd_preset_at(i); i++)
		if (!strcmp(sbdpd_preset_at(i)->receiver->device, name))
			use_map(receiver, sbdpd_preset_at(i)->receiver);
	return options->lo ? use_lo(receiver, options->lo) : 0;
}
