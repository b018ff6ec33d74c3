/* SPDX-License-Identifier: GPL-2.0-only */
/* What the subcommands that work on a device share. Each int is an exit status. */
#ifndef SBDPD_TOOLS_SHARED_DEVICE_H
#define SBDPD_TOOLS_SHARED_DEVICE_H

#include <sbdpd/correction.h>
#include <sbdpd/device.h>
#include <sbdpd/receiver.h>

#include "frame/cli.h"

#define CLI_LONGEST_DELAY_S	0.1

/* --device */
extern const struct cli_option cli_device_options[];
/* --receiver --uri --rx-lo --tx-lo --rx-rate --rx-gain --rx-input --rx-fixed --max-delay */
extern const struct cli_option cli_receiver_options[];

/* The value of --device, or NULL. */
const char *cli_device_name(void);
/* The value of --tx-lo, or 0. */
double cli_tx_lo_hz(void);
/* All of the receiver's options. */
struct sbdpd_receiver_options cli_receiver(void);

/* Reads the state into @info, and into a new *@correction to free. Each may be NULL. */
int cli_device_read(struct sbdpd_device *device, struct sbdpd_device_info *info,
		    struct sbdpd_correction **correction);
/* Opens the device, and reads it likewise. */
int cli_device_open(struct sbdpd_device **device, struct sbdpd_device_info *info,
		    struct sbdpd_correction **correction);
/* Fails, and says what to do, if the device has no plan. */
int cli_device_needs_plan(const struct sbdpd_device_info *info);

/* Applies @correction, if any, and @change. Then it prints as show does, unless --quiet is on. */
int cli_device_change(struct sbdpd_device *device, const struct sbdpd_correction *correction,
		      const struct sbdpd_device_change *change);

/* The words of --input, in the order of &enum sbdpd_input. */
#define CLI_INPUTS "carriers|composite|single|wide"
/* Has @plan take its carriers, however many they are, as a composite or at baseband. */
void cli_set_composite(struct sbdpd_plan *plan, bool composite);

/*
 * Sets a checked plan, and the block size and the queue depth unless they are 0. Coefficients
 * stay if only the kind of input changes; otherwise their loss is warned of.
 */
int cli_device_replan(struct sbdpd_device *device, const struct sbdpd_plan *plan,
		      uint32_t block_samples, uint32_t queue_blocks);

/* "idle", "running", "looping" or "failed". */
const char *cli_stream_name(const struct sbdpd_device_info *info);
/* With @correction, which may be NULL, the sub-bands are described too. */
json_t *cli_json_device(const struct sbdpd_device_info *info,
			const struct sbdpd_correction *correction);
/* The counters by name, or NULL with the library's error. */
json_t *cli_json_counters(struct sbdpd_device *device);
/* Prints the whole state, as JSON with --json. */
int cli_device_show(struct sbdpd_device *device);

/* sbdpd_receiver_tx_lo_hz(@receiver) gives the transmitter's LO, if it is known. */
struct cli_radio {
	struct sbdpd_device *device;
	struct sbdpd_receiver *receiver;
	struct sbdpd_radio *radio;
};

/*
 * Opens the device, unless @radio->device is set already (to give it a plan first), then its
 * receiver and the radio. Start from zeros, and close also after a failure.
 */
int cli_radio_open(struct cli_radio *radio);
void cli_radio_close(struct cli_radio *radio);

#endif
