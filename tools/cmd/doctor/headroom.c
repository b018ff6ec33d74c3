// SPDX-License-Identifier: GPL-2.0-only
/* The plan, and whether one core can make its samples. */
#include <stdio.h>

#include <sbdpd/predistorter.h>

#include "cmd/doctor/doctor.h"
#include "shared/workload.h"

#define TIMING_MS	200

static bool check_plan(struct doctor *doctor)
{
	const struct sbdpd_plan *plan = &doctor->info.plan;

	if (!plan->dac_rate_hz)
		doctor_fail(doctor, CHECK_PLAN, "no-plan", "set one with sbdpd plan or sbdpd load",
			    "%s has no plan", doctor->info.name);
	else if (!(sbdpd_plan_subbands(plan) & cli_usual_bands(plan)))
		doctor_fail(doctor, CHECK_PLAN, "out-of-reach",
			    "raise the DAC's rate, or give im3 a separate DAC",
			    "at %s the DAC reaches neither im3+ nor im3-",
			    cli_hz(plan->dac_rate_hz).text);
	else
		doctor_pass(doctor, CHECK_PLAN, "at %s the DAC reaches %s",
			    cli_hz(plan->dac_rate_hz).text,
			    cli_bands(cli_all_bands(plan)).text);
	return doctor_cleared(doctor, CHECK_PLAN);
}

/* Too slow an engine does no harm to a DAC that waits for it, or to a loop. */
static void judge(struct doctor *doctor, uint32_t mask)
{
	static const char remedy[] =
		"lower the DAC's rate, the order or the taps, with sbdpd speed as a guide; "
		"or use sbdpd send --loop";
	const struct sbdpd_device_info *info = &doctor->info;
	char load[160];

	snprintf(load, sizeof(load), "%s takes %.0f%% of a core on the %s path",
		 cli_bands(mask).text, 100 * doctor->core_share,
		 sbdpd_isa_name(doctor->engine_isa) ?: "unknown");
	if (doctor->core_share <= CLI_USABLE_SHARE)
		doctor_pass(doctor, CHECK_CPU, "%s", load);
	else if (info->wait_on_underrun || info->stream == SBDPD_DEVICE_LOOPING)
		doctor_warn(doctor, CHECK_CPU, "too-slow", remedy, "%s, but %s", load,
			    info->wait_on_underrun ? "this DAC waits" : "a loop needs none");
	else
		doctor_fail(doctor, CHECK_CPU, "too-slow", remedy, "%s, where %.0f%% is the most",
			    load, 100 * CLI_USABLE_SHARE);
}

/* Times what is on, or else what learning would turn on. Returns that mask, or 0 for a failure. */
static uint32_t time_engine(const struct doctor *doctor, struct sbdpd_kernel_speed *speed)
{
	struct sbdpd_correction *correction = sbdpd_correction_new(doctor->correction);
	const struct sbdpd_plan *plan = &doctor->info.plan;
	uint32_t mask = doctor->info.mask ?: cli_usual_bands(plan) & sbdpd_plan_subbands(plan);

	if (correction && !doctor->info.mask)
		cli_workload(correction, mask, CLI_USUAL_ORDER, CLI_USUAL_TAPS);
	if (!correction || sbdpd_kernel_time_correction(plan, correction, TIMING_MS, speed))
		mask = 0;
	sbdpd_correction_free(correction);
	return mask;
}

void doctor_check_headroom(struct doctor *doctor)
{
	const struct sbdpd_plan *plan = &doctor->info.plan;
	struct sbdpd_kernel_speed speed;
	uint32_t mask;

	if (!check_plan(doctor))
		return;
	mask = time_engine(doctor, &speed);
	if (!mask) {
		doctor_note_error(doctor, CHECK_CPU, VERDICT_UNKNOWN, NULL, "try sbdpd speed");
		return;
	}
	doctor->engine_isa = speed.isa;
	doctor->core_share = plan->dac_rate_hz / cli_engine_rate_hz(&speed);
	if (doctor->info.isa < speed.isa)
		doctor_warn(doctor, CHECK_CPU, "slow-path",
			    "write the faster path's name to the device's isa file in sysfs",
			    "the device is held to the %s path, but the headroom is known only for %s",
			    sbdpd_isa_name(doctor->info.isa),
			    sbdpd_isa_name(speed.isa) ?: "another");
	judge(doctor, mask);
}
