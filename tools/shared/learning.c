// SPDX-License-Identifier: GPL-2.0-only
/* Opens the radio that learn, measure and track work through, and holds the options of learning. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/amplifier.h>

#include "shared/input.h"
#include "shared/learning.h"
#include "shared/model_range.h"
#include "shared/plan.h"

/* Learning plays no more of long files than this many DAC samples. */
#define MAX_DAC_SAMPLES	(1 << 24)
#define PAPER_ORDER	9

static const char *rig, *amplifier_name;
static double rig_max_rate_hz, rig_timeout_s = 120, drive_db;
static bool automatic;
static double cpu_percent;
struct sbdpd_learn_options cli_learning;

static const struct cli_option stand_in_options[] = {
	CLI_TEXT("rig", "COMMAND", &rig,
		 "run this for each capture, adding TX.sigmf-meta RX.sigmf-meta CENTRE_HZ RATE_HZ"),
	CLI_HZ("rig-max-rate", &rig_max_rate_hz, "the rig's highest recording rate [the DAC's]",
	       .min = 1, .max = 1e12),
	CLI_SECONDS("rig-timeout", &rig_timeout_s,
		    "end the command if one capture takes longer; 0 for never [120]", .max = 1e6),
	CLI_TEXT("amplifier", "MODEL", &amplifier_name,
		 "use a model file from 'sbdpd fit', or a built-in model"),
	CLI_DB("drive", &drive_db, "drive the model this much harder [0]", .min = -60, .max = 60),
	CLI_END
};

const struct cli_option cli_loop_options[] = {
	CLI_GROUP("Device", cli_device_options),
	CLI_GROUP("Observation receiver", cli_receiver_options),
	CLI_GROUP("In place of a device", stand_in_options),
	CLI_GROUP("What a rig or a model sends", cli_input_options),
	CLI_GROUP("Plan", cli_plan_options),
	CLI_END
};

const struct cli_option cli_learning_options[] = {
	CLI_BANDS("bands", &cli_learning.mask,
		  "the sub-bands, or all for whatever pays [of two carriers im3+,im3-, or with --auto "
		  "all spurs; otherwise, and with --mask, all]"),
	CLI_FLAG("auto", &automatic,
		 "turn on only those that break a limit, at the lowest order that meets it"),
	CLI_CHOICE("basis", "full|paper", &cli_learning.basis,
		   "a weight for each term, or for each order [full]"),
	CLI_UINT("order", &cli_learning.order,
		 "the odd order [for a spur 9, or 11 where that pays; for im1, what pays]",
		 .min = 3, .max = SBDPD_MAX_ORDER),
	CLI_UINT("taps", &cli_learning.taps,
		 "taps for each weight [for a spur 2, or more where that pays, and on a separate DAC 4; for im1, what pays]",
		 .min = 1, .max = SBDPD_LEARN_MAX_TAPS),
	CLI_NUMBER("cpu-share", "PERCENT", "%", &cpu_percent,
		   "add no terms that take the engine past this share of one CPU [no bound]",
		   .min = 0.01, .max = 1e6),
	CLI_CHOICE("rule", "capture|block|sample", &cli_learning.rule,
		   "adapt once a capture, or by one of the paper's two rules [capture]"),
	CLI_UINT("block-size", &cli_learning.block_samples,
		 "the block rule's M, in working samples [1000]", .min = 1, .max = 1e9),
	CLI_UINT("update-interval", &cli_learning.interval_samples, "the block rule's L [M]",
		 .min = 1, .max = 1e9),
	CLI_NUMBER("step", "MU", NULL, &cli_learning.step,
		   "the step size, below 2 [1; for the sample rule, 0.02]", .min = 1e-6, .max = 2),
	CLI_SECONDS("capture", &cli_learning.capture_s, "the length of a capture [4 ms]",
		    .min = 1e-6, .max = 10),
	CLI_END
};

int cli_learning_settle(const struct sbdpd_limits *limits)
{
	if (automatic && !limits)
		return cli_usage("--auto needs --mask, or --power with --limit or --own-band");
	cli_learning.limits = limits;
	cli_learning.flags = SBDPD_LEARN_ANY_TERMS | (automatic ? 0 : SBDPD_LEARN_WATCH_LIMITS);
	if (!cli_learning.mask && cli_given("mask"))
		cli_learning.mask = SBDPD_SUBBANDS_ALL;
	return CLI_OK;
}

double cli_cpu_share(void)
{
	return cpu_percent / 100;
}

bool cli_is_whole(const struct sbdpd_plan *plan, uint32_t mask)
{
	return mask & ~SBDPD_MASK_ALL || sbdpd_plan_carriers(plan) == 1 || cli_given("mask");
}

bool cli_loop_is_rig(void)
{
	return rig;
}

bool cli_loop_on_files(void)
{
	return rig || amplifier_name;
}

static int open_stand_in(struct cli_loop *loop, const struct sbdpd_plan *plan, size_t samples)
{
	cli_catch_signals();
	if (rig)
		loop->radio = sbdpd_radio_new_rig_at(plan, cli_dac_rate(plan, loop->profile),
						     loop->input, samples, rig, rig_max_rate_hz);
	else
		loop->radio = sbdpd_radio_new_model(plan, loop->input, samples, loop->amplifier,
						    NULL);
	if (!loop->radio || (rig && sbdpd_radio_set_rig_timeout(loop->radio, rig_timeout_s)))
		return cli_fail_library();
	cli_cancel_on_signal(loop->radio);
	return CLI_OK;
}

static int match_profile(const struct cli_loop *loop, const struct sbdpd_plan *plan)
{
	if (loop->profile && sbdpd_profile_match(loop->profile, plan))
		return cli_fail("%s: %s", loop->profile_path, sbdpd_last_error());
	return CLI_OK;
}

/* The paper works at the order times the carriers' width, and its few taps need that spacing. */
static void work_as_the_paper(struct sbdpd_plan *plan)
{
	uint32_t ratio = plan->dac_rate_hz / plan->carrier_rate_hz;
	double wanted = (cli_learning.order ?: PAPER_ORDER) *
			fmax(plan->width_hz[0], plan->width_hz[1]) / plan->carrier_rate_hz;

	for (size_t i = 0; i < ARRAY_SIZE(plan->oversampling) && !plan->separate; i++) {
		uint32_t *factor = &plan->oversampling[i];

		while (*factor < ratio && (*factor < wanted || ratio % *factor))
			++*factor;
	}
}

static int open_on_files(struct cli_loop *loop, struct sbdpd_plan *plan, uint32_t mask)
{
	struct sbdpd_source *source = NULL;
	ssize_t samples = 0;
	int status = cli_source_open(&source);

	if (!status)
		status = cli_plan(plan, source, mask) ?: match_profile(loop, plan);
	if (!status && !loop->profile && cli_learning.basis == SBDPD_BASIS_PAPER)
		work_as_the_paper(plan);
	if (!status) {
		size_t most = MAX_DAC_SAMPLES / sbdpd_plan_timing(plan).ratio;
		int16_t next[2 * SBDPD_MAX_RATIO];

		samples = sbdpd_source_load(source, &loop->input, most);
		if (samples > 0 && sbdpd_source_read(source, next, 1) > 0)
			cli_warn("only the input's first %.3g s is sent, and levels hold for that part",
				 (double)samples / plan->carrier_rate_hz);
		status = samples < 0 ? cli_fail_library() : cli_source_confirm(source);
	}
	cli_source_close(source);
	if (!status && loop->amplifier)
		cli_model_range(loop->amplifier, plan, mask, loop->input, (size_t)samples);
	loop->lo_hz = cli_tx_lo_hz();
	return status ?: open_stand_in(loop, plan, (size_t)samples);
}

/* The old plan and its coefficients come back if the new plan came to nothing. */
static void undo_replan(const struct cli_loop *loop)
{
	struct sbdpd_device_change change = { .plan = &loop->found.plan };
	struct sbdpd_device_info info;
	struct sbdpd_device *device;
	bool undone;

	if (!loop->replanned || !loop->found.plan.dac_rate_hz)
		return;
	/* The rescue runs beside the main thread, so it needs a socket of its own. */
	device = sbdpd_device_open(sbdpd_device_name(loop->live.device));
	undone = device && !sbdpd_device_get_correction(device, &info, NULL) && !info.mask &&
		 !sbdpd_device_set_correction(device, loop->found.correction, &change,
					      &info.generation, NULL);
	sbdpd_device_close(device);
	if (!undone && sbdpd_correction_mask(loop->found.correction))
		cli_warn("the device has a new plan in use, so the old plan's coefficients are gone");
}

/* A tracker's coefficients are better than those that it found, so they stay. */
static void rescue(void *context)
{
	const struct cli_loop *loop = context;

	if (loop->radio && !cli_current->endless) {
		static const struct sbdpd_coeffs none;

		if (loop->replanned)
			sbdpd_radio_set(loop->radio, &none, NULL);
		else
			sbdpd_radio_set_correction(loop->radio, loop->found.correction, NULL);
	}
	undo_replan(loop);
	if (loop->radio)
		sbdpd_receiver_restore(loop->live.receiver);
}

static int replan(struct cli_loop *loop, const struct sbdpd_plan *plan)
{
	struct sbdpd_device_change change = { .plan = plan };

	if (!memcmp(plan, &loop->found.plan, sizeof(*plan)))
		return CLI_OK;
	if (loop->only_looks)
		return cli_fail("the options differ from the plan of %s; %s",
				sbdpd_device_name(loop->live.device),
				"leave them out, or change it with sbdpd plan");
	if (sbdpd_device_set_correction(loop->live.device, NULL, &change, NULL, NULL))
		return cli_fail_library();
	loop->replanned = true;
	return CLI_OK;
}

/* A device that has another plan than the options or the profile is given theirs. */
static int open_device(struct cli_loop *loop, uint32_t mask)
{
	const struct sbdpd_profile *profile = loop->profile;
	struct sbdpd_device_info info;
	struct sbdpd_plan plan;
	int status;

	loop->live.device = sbdpd_device_open(cli_device_name());
	if (!loop->live.device)
		return cli_fail("%s (without a device, give --rig or --amplifier)",
				sbdpd_last_error());
	loop->found.correction = sbdpd_correction_new(NULL);
	if (!loop->found.correction ||
	    sbdpd_device_get_correction(loop->live.device, &info, loop->found.correction))
		return cli_fail_library();
	loop->found.plan = info.plan;
	plan = profile && !info.plan.dac_rate_hz ? *sbdpd_profile_plan(profile) : info.plan;
	if (!plan.dac_rate_hz && (loop->only_looks || !cli_plan_given()))
		return cli_device_needs_plan(&info);
	status = cli_plan(&plan, NULL, mask) ?: match_profile(loop, &plan);
	if (status)
		return status;
	cli_catch_signals();
	cli_set_rescue(rescue, loop);
	status = replan(loop, &plan) ?: cli_radio_open(&loop->live);
	if (status)
		return status;
	loop->radio = loop->live.radio;
	cli_cancel_on_signal(loop->radio);
	loop->lo_hz = sbdpd_receiver_tx_lo_hz(loop->live.receiver);
	return CLI_OK;
}

int cli_loop_open(struct cli_loop *loop, uint32_t mask)
{
	struct sbdpd_plan plan = { 0 };

	if (!mask && cli_given("bands"))
		return cli_usage("--bands names no sub-band; %s",
				 "give one such as im3, or turn all off with 'sbdpd disable'");
	if (cli_learning.order && !(cli_learning.order & 1))
		return cli_usage("--order must be odd: 3, 5, 7, 9 or 11");
	if (rig && amplifier_name)
		return cli_usage("give --rig or --amplifier, not both");
	if (!rig && cli_given("rig-max-rate"))
		return cli_usage("--rig-max-rate needs --rig");
	if (!rig && cli_given("rig-timeout"))
		return cli_usage("--rig-timeout needs --rig");
	if (!amplifier_name && cli_given("drive"))
		return cli_usage("--drive needs --amplifier");
	if (!cli_loop_on_files()) {
		if (cli_input_given())
			return cli_usage("carrier files need --rig or --amplifier; "
					 "on a device, stream them with 'sbdpd send'");
		return open_device(loop, mask);
	}
	if (cli_device_name())
		return cli_usage("--device does not go with --rig or --amplifier");
	if (amplifier_name) {
		loop->amplifier = sbdpd_amplifier_open(amplifier_name);
		if (!loop->amplifier || sbdpd_amplifier_add_drive(loop->amplifier, drive_db))
			return cli_fail_library();
	}
	if (loop->profile)
		plan = *sbdpd_profile_plan(loop->profile);
	return open_on_files(loop, &plan, mask);
}

void cli_loop_close(struct cli_loop *loop)
{
	cli_set_rescue(NULL, NULL);
	cli_cancel_on_signal(NULL);
	undo_replan(loop);
	if (loop->radio != loop->live.radio)
		sbdpd_radio_free(loop->radio);
	cli_radio_close(&loop->live);
	sbdpd_amplifier_free(loop->amplifier);
	sbdpd_profile_free(loop->profile);
	sbdpd_correction_free(loop->found.correction);
	free(loop->input);
}
