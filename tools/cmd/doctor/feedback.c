// SPDX-License-Identifier: GPL-2.0-only
/* Turns a checkup, of any kind of radio, into verdicts and remedies. */
#include <math.h>
#include <stdio.h>

#include "cmd/doctor/doctor.h"

/* Leakage below this still lets the spurs fall by as much, which is enough for most. */
#define TOLERABLE_LEAKAGE_DB	(-30)

/* A figure may follow the remedy, for the text to show. */
#define FAULT(check, verdict, fault, name, text, ...) \
	{ CHECK_##check, VERDICT_##verdict, SBDPD_FAULT_##fault, name, text, .remedy = __VA_ARGS__ }

/* Of a check's faults with one verdict the first counts, since it may cause those after it. */
static const struct diagnosis {
	enum check check;
	enum verdict verdict;
	enum sbdpd_fault fault;
	const char *name;
	const char *text;
	const char *remedy;
	enum sbdpd_figure figure;
} diagnoses[] = {
	FAULT(CAPTURE, FAIL, NO_STREAM, "no-stream", "the stream stopped",
	      "keep it running, or stop it so that test carriers are sent"),
	FAULT(CAPTURE, FAIL, NO_CARRIERS, "no-carriers",
	      "the carriers are silent, or never on together",
	      "send both at their working level, or stop the stream to get test carriers"),
	FAULT(CAPTURE, FAIL, UNDERRUNS, "underruns", "the transmitter breaks off in every capture",
	      "feed it faster, deepen its queue, or use sbdpd send --loop"),
	FAULT(CAPTURE, FAIL, OVERFLOWS, "overflows", "the receiver loses samples in every capture",
	      "lower --rx-rate"),
	FAULT(CAPTURE, FAIL, SILENT, "silent", "every sample from the receiver is the same",
	      "turn the receiver on, check --receiver and --rx-input, or raise --rx-gain"),
	FAULT(CAPTURE, WARN, GAPS, "gaps",
	      "the receiver lost samples, or the DAC idled, in %.0f of the captures",
	      "lower --rx-rate, or deepen the queue with sbdpd plan --queue",
	      SBDPD_FIGURE_BROKEN_CAPTURES),
	FAULT(FEEDBACK, FAIL, CLIPPING, "clipping", "the receiver clips",
	      "add an attenuator, or lower --rx-gain"),
	FAULT(FEEDBACK, FAIL, NOISE, "no-feedback", "only noise arrives",
	      "check the cable, the coupler and the amplifier's supply; check --tx-lo, "
	      "and that both LOs agree within 160 kHz"),
	FAULT(FEEDBACK, FAIL, WEAK, "weak", "too weak: the receiver's noise is at %.1f dBc",
	      "take out some attenuation, or raise --rx-gain", SBDPD_FIGURE_NOISE_DBC),
	FAULT(FEEDBACK, FAIL, UNRELATED, "unrelated",
	      "a signal arrives, but not the one that is sent",
	      "look for another transmitter, a wrong rate or LO, or a wrong layout of the "
	      "DAC's samples in the device tree"),
	FAULT(FEEDBACK, FAIL, NO_PILOT, "no-injection", "the spur arrives, but not the injection",
	      "widen the transmit filter to pass the sub-bands, or check a separate DAC's mixer"),
	FAULT(FEEDBACK, FAIL, ON_DC, "on-dc", "the spur is a line on the receiver's DC offset",
	      "drop --rx-fixed, or move the receiver's LO"),
	FAULT(FEEDBACK, FAIL, WANDERS, "wanders", "the receiver's frequency does not hold still",
	      "let it warm up, or lock it to the transmitter's reference"),
	FAULT(FEEDBACK, FAIL, NO_SPUR, "no-spur",
	      "the carriers arrive, but no spur stands above the noise of %.1f dBc",
	      "if the coupler is before the amplifier, move it; otherwise raise the power",
	      SBDPD_FIGURE_NOISE_DBC),
	FAULT(FEEDBACK, WARN, OVERDRIVEN, "overdriven",
	      "a spur is at %.1f dBc, so the amplifier or the receiver is near saturation",
	      "lower the power, or add an attenuator", SBDPD_FIGURE_SPUR_DBC),
	FAULT(FEEDBACK, WARN, INVERTED, "inverted",
	      "the spectrum is inverted, or I and Q are swapped",
	      "none is needed, since learning corrects it"),
	FAULT(DELAY, FAIL, SKEW, "skew", "a separate DAC is too far out of step with the main one",
	      "match the delays of their paths"),
	FAULT(LEAKAGE, UNKNOWN, MASKED, NULL, "noise, another signal or bursts could hide it",
	      "raise --rx-gain for both steps, silence other signals, and send steady carriers"),
};

static double figure(const struct doctor *doctor, enum sbdpd_figure which)
{
	return sbdpd_checkup_figure(doctor->checkup, which);
}

static void judge_delay(struct doctor *doctor, bool outran)
{
	double least_ms = 1e3 * figure(doctor, SBDPD_FIGURE_LEAST_DELAY_S);
	double most_ms = 1e3 * figure(doctor, SBDPD_FIGURE_MOST_DELAY_S);
	double max_ms = 1e3 * cli_receiver().max_delay_s;
	char remedy[64];

	snprintf(remedy, sizeof(remedy), "give --max-delay %.0fms",
		 fmin(ceil(most_ms), 1e3 * CLI_LONGEST_DELAY_S));
	if (doctor->info.stream == SBDPD_DEVICE_LOOPING)
		doctor_unknown(doctor, CHECK_DELAY,
			       "check it under a stream, at a lower rate if need be",
			       "a loop's echo looks the same a lap later");
	else if (least_ms > max_ms || (outran && most_ms > max_ms))
		doctor_fail(doctor, CHECK_DELAY, "too-long", remedy,
			    "%.2f to %.2f ms, beyond --max-delay %gms", least_ms, most_ms,
			    max_ms);
	else
		doctor_pass(doctor, CHECK_DELAY,
			    "%.2f to %.2f ms; with --max-delay %gms, every capture held its echo",
			    least_ms, most_ms, max_ms);
}

static void judge_feedback(struct doctor *doctor, bool outran)
{
	double gain_db = figure(doctor, SBDPD_FIGURE_GAIN_DB);
	char next[160];

	/* A fault of the captures cuts the checkup short. */
	if (isnan(gain_db) || !doctor_cleared(doctor, CHECK_CAPTURE))
		return;
	doctor_pass(doctor, CHECK_FEEDBACK, "gain %.1f dB, spur %.1f dBc, noise %.1f dBc", gain_db,
		    figure(doctor, SBDPD_FIGURE_SPUR_DBC), figure(doctor, SBDPD_FIGURE_NOISE_DBC));
	judge_delay(doctor, outran);
	if (!doctor_cleared(doctor, CHECK_FEEDBACK) ||
	    doctor->finding[CHECK_DELAY].verdict == VERDICT_FAIL)
		return;
	snprintf(next, sizeof(next),
		 "unplug the cable at the coupler, terminate both ends, and add --unplugged %.1f",
		 gain_db);
	doctor_note(doctor, CHECK_LEAKAGE, VERDICT_NOT_ASKED, NULL, next,
		    "needs the coupler unplugged");
}

static void judge_leakage(struct doctor *doctor)
{
	double leakage_db = figure(doctor, SBDPD_FIGURE_LEAKAGE_DB);

	if (sbdpd_checkup_found(doctor->checkup, SBDPD_FAULT_LEAKAGE))
		doctor_note(doctor, CHECK_LEAKAGE,
			    leakage_db > TOLERABLE_LEAKAGE_DB ? VERDICT_FAIL : VERDICT_WARN,
			    "leakage",
			    "check that the coupler is unplugged; shield the receiver, or take out attenuation and lower --rx-gain by as much",
			    "%.1f dB against the coupler's signal, so spurs fall no further than that, whatever learn reports",
			    leakage_db);
	else if (!isnan(leakage_db))
		doctor_pass(doctor, CHECK_LEAKAGE, "at most %.1f dB against the coupler's signal",
			    leakage_db);
}

void doctor_judge_checkup(struct doctor *doctor, bool outran)
{
	for (const struct diagnosis *d = diagnoses; d < diagnoses + ARRAY_SIZE(diagnoses); d++)
		if (sbdpd_checkup_found(doctor->checkup, d->fault))
			doctor_note(doctor, d->check, d->verdict, d->name, d->remedy, d->text,
				    figure(doctor, d->figure));
	doctor_pass(doctor, CHECK_CAPTURE, "%.0f captures at %s",
		    figure(doctor, SBDPD_FIGURE_CAPTURES),
		    cli_hz(figure(doctor, SBDPD_FIGURE_RATE_HZ)).text);
	if (isnan(doctor->plugged_gain_db))
		judge_feedback(doctor, outran);
	else
		judge_leakage(doctor);
}
