/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * All that the learner sees of a transmitter and its observation receiver. Behind it stand
 * a device, a rig command, the amplifier model, or a program's own operations.
 */
#ifndef SBDPD_RADIO_H
#define SBDPD_RADIO_H

#include <stddef.h>
#include <stdint.h>

#include <sbdpd/api.h>
#include <sbdpd/impairments.h>
#include <sbdpd/params.h>

struct sbdpd_amplifier;
struct sbdpd_correction;
struct sbdpd_radio;
struct sbdpd_simulation;

/**
 * struct sbdpd_capture_request - what to observe
 * @centre_hz: the sub-band's centre, as an offset from the LO
 * @width_hz: the receiver should be flat over this width. Of the rates that allow it the
 *	lowest is best, since it keeps the carriers out.
 * @duration_s: how long the reference and the observation should overlap
 * @band: the sub-band; a program's own operations are told only of those in &enum sbdpd_band
 * @reference_only: only the carriers are wanted, to find their level. A radio may then spare
 *	the observation and give all the carriers that it has, or may ignore this.
 * @reserved: zero
 */
struct sbdpd_capture_request {
	double centre_hz;
	double width_hz;
	double duration_s;
	uint32_t band;
	uint32_t reference_only;
	uint32_t reserved[8];
};

/**
 * enum sbdpd_capture_flag - why a capture is of no use; its samples may then be missing
 * @SBDPD_CAPTURE_NO_STREAM: the transmitter is not streaming
 * @SBDPD_CAPTURE_UNDERRUN: the transmitter or its reference tap had a gap
 * @SBDPD_CAPTURE_OVERFLOW: the receiver lost samples
 */
enum sbdpd_capture_flag {
	SBDPD_CAPTURE_NO_STREAM = 1 << 0,
	SBDPD_CAPTURE_UNDERRUN = 1 << 1,
	SBDPD_CAPTURE_OVERFLOW = 1 << 2,
};

/**
 * struct sbdpd_capture - reference carriers with their observation
 * @carriers: I1, Q1, I2, Q2 as the engine used them, all sent under the coefficients and
 *	the pilot that were last set, with the fade over
 * @carrier_samples: how many
 * @observation: I, Q as received, in any unit
 * @observed_samples: how many
 * @first_sample: the engine's number for the first of @carriers, which fixes the pilot
 * @period_samples: in loop mode, the engine's numbers start again from 0 here; otherwise 0
 * @rate_hz: the observation's rate, which need bear no relation to the plan's
 * @centre_hz: the observation's centre as an offset from the LO. It need not be the one
 *	asked for: the learner narrows a wideband observation.
 * @full_scale: the value at which I or Q clips, or 0 if unknown
 * @flags: any of &enum sbdpd_capture_flag
 * @reserved: zero
 *
 * The two need not start together or be equally long: the learner searches every delay and
 * uses what overlaps. So a radio that is unsure of its delay makes one of them longer.
 */
struct sbdpd_capture {
	const int16_t *carriers;
	size_t carrier_samples;
	const float *observation;
	size_t observed_samples;
	uint64_t first_sample;
	uint64_t period_samples;
	double rate_hz;
	double centre_hz;
	double full_scale;
	uint32_t flags;
	uint32_t reserved[9];
};

/**
 * struct sbdpd_radio_ops - a kind of radio; each returns 0 or a negative errno value
 * @get: reads the coefficients in use. NULL for a radio that starts with none.
 * @set: changes coefficients, mask and pilot together. An amplitude of 0 means no pilot.
 * @capture: fills in a zeroed capture, whose samples stay valid until the next @capture.
 *	A stopped stream, an underrun or an overflow is a flag and not a failure.
 * @release: frees the context, or NULL
 * @reserved: NULL
 */
struct sbdpd_radio_ops {
	int (*get)(void *context, struct sbdpd_coeffs *coeffs);
	int (*set)(void *context, const struct sbdpd_coeffs *coeffs,
		   const struct sbdpd_pilot *pilot);
	int (*capture)(void *context, const struct sbdpd_capture_request *request,
		       struct sbdpd_capture *capture);
	void (*release)(void *context);
	void *reserved[4];
};

/**
 * sbdpd_radio_new() - make a radio from its operations
 * @plan: the plan that it transmits under, which is checked and copied
 * @ops: copied
 * @context: passed to each operation, and released if this call fails
 *
 * Return: the radio, or NULL.
 */
SBDPD_API struct sbdpd_radio *sbdpd_radio_new(const struct sbdpd_plan *plan,
					      const struct sbdpd_radio_ops *ops, void *context);

/**
 * sbdpd_radio_new_rig() - make a radio from a command that plays a file and records one
 * @plan: the plan
 * @input: what to send, laid out as in &struct sbdpd_buffers; it must outlive the radio
 * @samples: its length in carrier samples
 * @command: split into words as a shell would, with nothing expanded, and run for each
 *	capture with four more: TX.sigmf-meta RX.sigmf-meta CENTRE_HZ RATE_HZ
 * @max_rate_hz: the highest rate at which it can record, or 0 for the DAC's
 *
 * Return: the radio, or NULL.
 */
SBDPD_API struct sbdpd_radio *sbdpd_radio_new_rig(const struct sbdpd_plan *plan,
						  const int16_t *input, size_t samples,
						  const char *command, double max_rate_hz);

/**
 * sbdpd_radio_new_rig_at() - make such a radio for a DAC whose rate the plan has to round
 * @plan: the plan
 * @dac_rate_hz: the true rate, which the files state and RATE_HZ divides
 * @input: as for sbdpd_radio_new_rig()
 * @samples: likewise
 * @command: likewise
 * @max_rate_hz: likewise
 *
 * Return: the radio, or NULL.
 */
SBDPD_API struct sbdpd_radio *sbdpd_radio_new_rig_at(const struct sbdpd_plan *plan,
						     double dac_rate_hz, const int16_t *input,
						     size_t samples, const char *command,
						     double max_rate_hz);

/**
 * sbdpd_radio_set_rig_timeout() - limit how long a rig's command may run for one capture
 * @radio: a radio from sbdpd_radio_new_rig(), which starts with no limit
 * @timeout_s: the limit, or 0 for none
 *
 * A command that runs longer is ended with all that it started, and the capture fails with
 * -ETIMEDOUT.
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_radio_set_rig_timeout(struct sbdpd_radio *radio, double timeout_s);

/**
 * sbdpd_radio_new_model() - make a radio from an amplifier model and the simulated receiver
 * @plan: the plan
 * @input: what to send, laid out as in &struct sbdpd_buffers; it must outlive the radio
 * @samples: its length in carrier samples
 * @amplifier: the model, which is copied
 * @simulation: the loop, which is copied; NULL for a clean one
 *
 * Return: the radio, or NULL.
 */
SBDPD_API struct sbdpd_radio *sbdpd_radio_new_model(const struct sbdpd_plan *plan,
						    const int16_t *input, size_t samples,
						    const struct sbdpd_amplifier *amplifier,
						    const struct sbdpd_simulation *simulation);

/**
 * sbdpd_radio_new_impaired() - make such a radio with the impairments of real hardware
 * @plan: the plan
 * @input: what to send, laid out as in &struct sbdpd_buffers; it must outlive the radio
 * @samples: its length in carrier samples
 * @amplifier: the model, which is copied
 * @simulation: the loop, which is copied; NULL for a clean one
 * @impairments: the set, which is copied; NULL for none
 *
 * Return: the radio, or NULL.
 */
SBDPD_API struct sbdpd_radio *sbdpd_radio_new_impaired(const struct sbdpd_plan *plan,
						       const int16_t *input, size_t samples,
						       const struct sbdpd_amplifier *amplifier,
						       const struct sbdpd_simulation *simulation,
						       const struct sbdpd_impairments *impairments);

/**
 * sbdpd_radio_free() - free a radio, leaving its coefficients as they are
 * @radio: the radio, or NULL
 */
SBDPD_API void sbdpd_radio_free(struct sbdpd_radio *radio);

/**
 * sbdpd_radio_cancel() - stop a radio's captures for good
 * @radio: the radio
 *
 * It is safe in a signal handler and from any thread. A capture that is waiting for a device
 * or a rig ends. That one, every later one and any attempt to set a pilot fail with
 * -ECANCELED. Coefficients can still be read and set, so that they can be put back.
 */
SBDPD_API void sbdpd_radio_cancel(struct sbdpd_radio *radio);

/**
 * sbdpd_radio_plan() - the plan that a radio transmits under
 * @radio: the radio
 *
 * Return: the checked plan.
 */
SBDPD_API const struct sbdpd_plan *sbdpd_radio_plan(const struct sbdpd_radio *radio);

/**
 * sbdpd_radio_get() - read the coefficients in use
 * @radio: the radio
 * @coeffs: receives them
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_radio_get(struct sbdpd_radio *radio, struct sbdpd_coeffs *coeffs);

/**
 * sbdpd_radio_set() - change coefficients, mask and pilot together
 * @radio: the radio
 * @coeffs: the coefficients
 * @pilot: the pilot, or NULL for none
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_radio_set(struct sbdpd_radio *radio, const struct sbdpd_coeffs *coeffs,
			      const struct sbdpd_pilot *pilot);

/**
 * sbdpd_radio_get_correction() - sbdpd_radio_get() for any sub-bands and terms
 * @radio: the radio
 * @correction: receives what is in use
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_radio_get_correction(struct sbdpd_radio *radio,
					 struct sbdpd_correction *correction);

/**
 * sbdpd_radio_set_correction() - sbdpd_radio_set() for any sub-bands and terms
 * @radio: the radio
 * @correction: the correction
 * @pilot: the pilot, or NULL for none
 *
 * Return: 0, or a negative errno value; -EOVERFLOW if the radio's operations cannot take it.
 */
SBDPD_API int sbdpd_radio_set_correction(struct sbdpd_radio *radio,
					 const struct sbdpd_correction *correction,
					 const struct sbdpd_pilot *pilot);

/**
 * sbdpd_radio_capture() - get reference carriers with their observation
 * @radio: the radio
 * @request: what to observe
 * @capture: receives samples that stay valid until the next capture
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_radio_capture(struct sbdpd_radio *radio,
				  const struct sbdpd_capture_request *request,
				  struct sbdpd_capture *capture);

#endif
