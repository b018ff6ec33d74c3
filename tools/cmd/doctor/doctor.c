// SPDX-License-Identifier: GPL-2.0-only
/* The options, and the order of the checks. */
#include <math.h>

#include "cmd/doctor/doctor.h"

static struct doctor state = { .level_dbfs = -16, .plugged_gain_db = NAN, .core_share = NAN };

static const struct cli_option options[] = {
	CLI_FLAG("transmit", &state.transmit,
		 "add a pilot to the stream, and send test carriers if there is none"),
	CLI_DB("level", &state.level_dbfs, "each test carrier's power against full scale [-16]",
	       .min = -60, .max = -6),
	CLI_DB("unplugged", &state.plugged_gain_db,
	       "the coupler is unplugged, and this was the feedback's gain with it: check leakage",
	       .min = -300, .max = 300),
	CLI_GROUP("Device", cli_device_options),
	CLI_GROUP("Observation receiver", cli_receiver_options),
	CLI_END
};

static void not_asked(struct doctor *doctor, enum check first, enum check last, const char *why)
{
	for (enum check check = first; check <= last; check++)
		doctor_note(doctor, check, VERDICT_NOT_ASKED, NULL, "", "%s", why);
}

static void check_stream(struct doctor *doctor)
{
	bool idle = doctor->info.stream == SBDPD_DEVICE_IDLE;
	bool may_transmit = doctor->transmit && doctor_cleared(doctor, CHECK_PERMISSIONS);
	struct doctor_carriers *carriers = NULL;

	if (idle && may_transmit && !cli_interrupted())
		carriers = doctor_carriers_start(doctor);
	if (idle && !carriers)
		return;
	cli_progress(-1, "watching the DAC");
	doctor_check_dac(doctor);
	if (may_transmit && doctor_cleared(doctor, CHECK_DAC) && doctor->live.receiver) {
		cli_progress(-1, "observing");
		doctor_check_radio(doctor);
		doctor_check_counters(doctor);
	}
	doctor_close_receiver(doctor);
	doctor_carriers_stop(doctor, carriers);
}

static void check_all(struct doctor *doctor)
{
	doctor_check_driver(doctor);
	if (doctor->live.device) {
		doctor_check_permissions(doctor);
		doctor_check_headroom(doctor);
	}
	doctor_check_receiver(doctor);
	if (!doctor->transmit)
		doctor_close_receiver(doctor);
	if (doctor_cleared(doctor, CHECK_PLAN))
		check_stream(doctor);
	doctor_close_receiver(doctor);

	if (!doctor->transmit) {
		not_asked(doctor, CHECK_DAC, CHECK_DAC, "needs a stream, or --transmit");
		not_asked(doctor, CHECK_CAPTURE, CHECK_LEAKAGE, "needs --transmit");
	} else if (!isnan(doctor->plugged_gain_db)) {
		not_asked(doctor, CHECK_FEEDBACK, CHECK_DELAY, "needs the coupler plugged in");
	}
}

static int run(char **operands)
{
	int status;

	if (!state.transmit && (cli_given("unplugged") || cli_given("level")))
		return cli_usage("--%s needs --transmit",
				 cli_given("level") ? "level" : "unplugged");
	cli_catch_signals();
	state.log = doctor_kernel_log();
	check_all(&state);
	status = cli_interrupted() ? cli_fail("interrupted") : doctor_report(&state);
	sbdpd_correction_free(state.correction);
	sbdpd_checkup_free(state.checkup);
	sbdpd_device_close(state.live.device);
	json_decref(state.log);
	return status;
}

CLI_COMMAND(doctor,
	    .summary = "check a board from the module to the feedback, and say what to mend",
	    .description =
		"Checks the module, the device, its DMA channel, permissions, the plan, the "
		"processor's headroom and the receiver, and gives a remedy for each failure. The "
		"output is what a bug report needs; --quiet leaves only the checklist.\n"
		"It transmits only with --transmit, and then also checks the DAC, the captures, "
		"the feedback's level and the loop's delay. Put a dummy load on the amplifier "
		"first. The device and the receiver are left as they were.\n"
		"The feedback is checked on a spur. With a plan of one carrier, two test carriers "
		"share its channel, which needs a device with no stream and no coefficients.\n"
		"Leakage shows only with the coupler unplugged. Unplug it after a run that "
		"passes, and run again with --unplugged and the gain that was reported.\n"
		"The exit status is 3 if a check failed, and otherwise 4 if one that was asked "
		"for could not be made.",
	    .options = options,
	    .examples = {
		{ "Look, without transmitting", "sbdpd doctor --receiver pluto" },
		{ "Check the feedback too", "sbdpd doctor --receiver pluto --transmit" },
		{ "Then, with the coupler unplugged",
		  "sbdpd doctor --receiver pluto --transmit --unplugged -4.2" },
		{ "For a bug report", "sbdpd doctor --json > doctor.json" } },
	    .json = true,
	    .run = run)
