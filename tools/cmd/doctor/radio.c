// SPDX-License-Identifier: GPL-2.0-only
/* Opens the receiver and the radio, takes a checkup through them, and puts all back. */
#include <errno.h>
#include <math.h>

#include "cmd/doctor/doctor.h"

/* Each search for a late echo reaches this many times as far back as the last. */
#define FURTHER	20

static void rescue(void *context)
{
	const struct doctor *doctor = context;

	if (doctor->live.radio)
		sbdpd_radio_set_correction(doctor->live.radio, doctor->correction, NULL);
	sbdpd_receiver_restore(doctor->live.receiver);
}

static bool open_receiver(struct doctor *doctor, double max_delay_s)
{
	struct sbdpd_receiver_options options = cli_receiver();

	options.max_delay_s = max_delay_s;
	doctor->live.receiver = sbdpd_receiver_open(doctor->live.device, &options);
	if (!doctor->live.receiver) {
		doctor_note_error(doctor, CHECK_RECEIVER, VERDICT_FAIL, "no-receiver",
				  "check --receiver and --uri against what iio_info lists");
		return false;
	}
	cli_set_rescue(rescue, doctor);
	return true;
}

void doctor_close_receiver(struct doctor *doctor)
{
	cli_set_rescue(NULL, NULL);
	cli_cancel_on_signal(NULL);
	sbdpd_radio_free(doctor->live.radio);
	sbdpd_receiver_close(doctor->live.receiver);
	doctor->live.radio = NULL;
	doctor->live.receiver = NULL;
}

void doctor_check_receiver(struct doctor *doctor)
{
	struct sbdpd_receiver_options options = cli_receiver();

	/* The default receiver is the device's own. */
	if ((!doctor->live.device && !options.name) || !open_receiver(doctor, options.max_delay_s))
		return;
	doctor->tx_lo_hz = sbdpd_receiver_tx_lo_hz(doctor->live.receiver);
	doctor_pass(doctor, CHECK_RECEIVER, "found %s at %s%s%s",
		    options.name ?: "the simulated one", options.uri ?: "local:",
		    doctor->tx_lo_hz ? ", with the transmitter's LO at " : "",
		    doctor->tx_lo_hz ? cli_hz(doctor->tx_lo_hz).text : "");
}

static void explain_error(struct doctor *doctor, int code)
{
	if (code == EAGAIN || code == ESTALE || code == EBUSY || code == ENOMEM)
		doctor_note_error(doctor, CHECK_CAPTURE, VERDICT_UNKNOWN, NULL,
				  "stop the other program that uses the device or the receiver");
	else
		doctor_note_error(doctor, CHECK_CAPTURE, VERDICT_FAIL,
				  code == ETIMEDOUT ? "no-samples" : "capture-failed",
				  "check the receiver's options");
}

static struct sbdpd_checkup *take_checkup(struct doctor *doctor, double lead_s)
{
	struct sbdpd_radio *radio = sbdpd_radio_new_device(doctor->live.device,
							   doctor->live.receiver);
	struct sbdpd_checkup *checkup = NULL;

	doctor->live.radio = radio;
	cli_cancel_on_signal(radio);
	if (radio && isnan(doctor->plugged_gain_db))
		checkup = sbdpd_checkup_new_feedback(radio, lead_s);
	else if (radio)
		checkup = sbdpd_checkup_new_leakage(radio, doctor->plugged_gain_db);
	if (!checkup)
		explain_error(doctor, errno);
	return checkup;
}

/* An echo of what went out before the reference began looks like another signal. */
static bool may_be_late(const struct sbdpd_checkup *checkup)
{
	return sbdpd_checkup_found(checkup, SBDPD_FAULT_UNRELATED) ||
	       sbdpd_checkup_found(checkup, SBDPD_FAULT_NO_PILOT);
}

/* Returns whether a longer search finds the echo, and then keeps that checkup. */
static bool look_further_back(struct doctor *doctor, double lead_s)
{
	while (lead_s < CLI_LONGEST_DELAY_S) {
		struct sbdpd_checkup *further;

		lead_s = fmin(FURTHER * lead_s, CLI_LONGEST_DELAY_S);
		cli_progress(-1, "looking for an echo up to %g ms late", 1e3 * lead_s);
		doctor_close_receiver(doctor);
		further = open_receiver(doctor, lead_s) ? take_checkup(doctor, lead_s) : NULL;
		if (!further)
			break;
		if (!may_be_late(further)) {
			sbdpd_checkup_free(doctor->checkup);
			doctor->checkup = further;
			return true;
		}
		sbdpd_checkup_free(further);
	}
	return false;
}

void doctor_check_radio(struct doctor *doctor)
{
	double max_delay_s = cli_receiver().max_delay_s;

	if (doctor->info.pilot.amplitude) {
		doctor_unknown(doctor, CHECK_CAPTURE, "stop sbdpd track or learn first",
			       "another program is using the feedback");
		return;
	}
	if (sbdpd_plan_carriers(&doctor->info.plan) == 1 && !doctor->stand_in) {
		doctor_unknown(doctor, CHECK_CAPTURE,
			       "try sbdpd measure; or stop the stream, save the profile, and set a plan anew",
			       "one carrier has no spur, and test carriers cannot take its place now");
		return;
	}
	doctor->checkup = take_checkup(doctor, max_delay_s);
	if (doctor->checkup)
		doctor_judge_checkup(doctor, may_be_late(doctor->checkup) &&
					     look_further_back(doctor, max_delay_s));
}
