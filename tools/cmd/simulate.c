// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <inttypes.h>
#include <math.h>

#include <sbdpd/feeder.h>

#include "shared/background.h"
#include "shared/device.h"
#include "shared/model_range.h"

static const char *model;
static double drive_db;
static bool rough, realistic, unplugged;
static struct sbdpd_feeder_options faults = { .drift_captures = 100 };
/* The loop's options are parsed into this, and those that were given then replace defaults. */
static struct sbdpd_simulation given;
static double figures[SBDPD_RX_LEAKAGE_DB + 1];

#define DEGREES(id, at, ...) CLI_NUMBER(id, "DEGREES", "deg", at, __VA_ARGS__)

static const struct cli_option amplifier_options[] = {
	CLI_FILE("amplifier", &model, "a model file from sbdpd fit, or a built-in model's name"),
	CLI_DB("drive", &drive_db, "drive it this much harder", .min = -60, .max = 60),
	CLI_DB("drift-gain", &faults.drift_gain_db, "let its gain drift this far",
	       .min = -20, .max = 20),
	DEGREES("drift-phase", &faults.drift_phase_deg, "let its nonlinear terms turn this far"),
	CLI_UINT("drift-captures", &faults.drift_captures, "over this many captures [100]"),
	CLI_END
};

static const struct cli_option transmitter_options[] = {
	CLI_NUMBER("dac-bits", "N", NULL, &figures[SBDPD_TX_BITS], "the DAC's bits [16]"),
	CLI_NUMBER("tx-corner", "SHARE", NULL, &figures[SBDPD_TX_CORNER],
		   "the reconstruction filter's corner, as a share of the DAC's rate"),
	CLI_DB("tx-image", &figures[SBDPD_TX_IMAGE_DB], "the I/Q image, against the signal"),
	CLI_DB("tx-leakage", &figures[SBDPD_TX_LEAKAGE_DBFS],
	       "the LO's leakage, against the DAC's full scale"),
	CLI_DB("tx-noise", &figures[SBDPD_TX_NOISE_DBFS_MHZ], "the noise in 1 MHz, likewise"),
	DEGREES("tx-phase-noise", &figures[SBDPD_TX_PHASE_NOISE_DEG], "the LO's RMS phase noise"),
	CLI_END
};

static const struct cli_option class_ab_options[] = {
	CLI_DB("dip", &figures[SBDPD_PA_DIP_DB], "the gain that is lacking at no drive"),
	CLI_NUMBER("dip-knee", "SHARE", NULL, &figures[SBDPD_PA_DIP_KNEE],
		   "the share of the model's range at which 1/e of the dip is left [0.08]"),
	CLI_DB("supply-sag", &figures[SBDPD_PA_SUPPLY_SAG_DB],
	       "the gain that the supply loses at the end of that range"),
	DEGREES("supply-phase", &figures[SBDPD_PA_SUPPLY_PHASE_DEG], "the turn that goes with it"),
	CLI_SECONDS("supply-time", &figures[SBDPD_PA_SUPPLY_TIME_S], "their time constant [150ns]"),
	CLI_DB("thermal-sag", &figures[SBDPD_PA_THERMAL_SAG_DB], "the gain that heat takes there"),
	DEGREES("thermal-phase", &figures[SBDPD_PA_THERMAL_PHASE_DEG],
		"the turn that goes with it"),
	CLI_SECONDS("thermal-time", &figures[SBDPD_PA_THERMAL_TIME_S],
		    "their time constant [10us]"),
	CLI_END
};

static const struct cli_option clock_options[] = {
	CLI_NUMBER("clock-ppm", "PPM", NULL, &figures[SBDPD_RX_CLOCK_PPM],
		   "how fast it samples; --offset moves its LO"),
	DEGREES("phase-noise", &figures[SBDPD_RX_PHASE_NOISE_DEG], "its LO's RMS phase noise"),
	CLI_END
};

static const struct cli_option coupler_options[] = {
	CLI_DB("loss", &figures[SBDPD_RX_LOSS_DB], "lost on the way to the receiver [0]"),
	CLI_DB("leakage", &figures[SBDPD_RX_LEAKAGE_DB],
	       "the DACs reach the receiver past the amplifier, at this level against a loss of 0"),
	CLI_END
};

static const struct cli_option loop_options[] = {
	CLI_SECONDS("delay", &given.delay_s, "from the DAC to the receiver", .max = 0.1),
	CLI_SECONDS("delay-jitter", &given.delay_jitter_s, "each capture adds up to this much",
		    .max = 0.1),
	DEGREES("phase", &given.phase_deg, "the receiver's phase"),
	DEGREES("phase-jitter", &given.phase_jitter_deg, "each capture adds up to this much"),
	CLI_DB("gain", &given.gain_db, "at 0, the DAC's full scale just fills the receiver's"),
	CLI_DB("noise", &given.noise_dbfs_mhz, "the noise in 1 MHz, against the DAC's full scale"),
	CLI_HZ("offset", &given.offset_hz, "the receiver's frequency offset"),
	CLI_DB("dc", &given.dc_dbfs, "its DC offset, against the DAC's full scale"),
	CLI_DB("image", &given.image_db, "its I/Q image, against the signal"),
	CLI_SECONDS("separate-delay", &given.separate_delay_s, "how late the separate DACs are"),
	CLI_DB("separate-gain", &given.separate_gain_db, "their gain against the main DAC"),
	DEGREES("separate-phase", &given.separate_phase_deg, "their mixers' phase"),
	CLI_END
};

static const struct cli_option fault_options[] = {
	CLI_CHOICE("feedback", "good|inverted|swapped|silent|noise|unrelated|before|clipping",
		   &given.feedback, "what reaches the receiver [good]"),
	CLI_FLAG("unplugged", &unplugged, "the coupler is unplugged, so that only leakage arrives"),
	CLI_UINT("overflow-every", &faults.overflow_every,
		 "the receiver loses samples within every Nth capture"),
	CLI_UINT("underrun-every", &faults.underrun_every,
		 "the DAC idles within every Nth capture, unseen by the driver"),
	CLI_HZ("pace", &faults.pace_hz,
	       "take this many DAC samples a second, so that a slow writer underruns",
	       .min = 1000, .max = 1e12),
	CLI_END
};

static const struct cli_option options[] = {
	CLI_GROUP(NULL, cli_device_options),
	CLI_FLAG("rough", &rough, "start from a receiver with jitter, offsets, image and noise"),
	CLI_FLAG("realistic", &realistic,
		 "start from a real transmitter, a class-AB amplifier and a second radio"),
	CLI_UINT("seed", &given.seed, "picks the noise and the jitter"),
	CLI_GROUP(NULL, cli_background_options),
	CLI_GROUP("Transmitter", transmitter_options),
	CLI_GROUP("Amplifier", amplifier_options),
	CLI_GROUP("Class AB", class_ab_options),
	CLI_GROUP("Coupler", coupler_options),
	CLI_GROUP("Loop", loop_options),
	CLI_GROUP("The receiver's own clock", clock_options),
	CLI_GROUP("Faults", fault_options),
	CLI_END
};

static struct sbdpd_simulation choose_loop(void)
{
	struct sbdpd_simulation loop = realistic ? sbdpd_simulation_realistic() :
				       rough ? sbdpd_simulation_rough() : sbdpd_simulation_clean();

	for (const struct cli_option *option = loop_options; option->type; option++) {
		ptrdiff_t offset = (char *)option->to.number - (char *)&given;

		if (cli_given(option->name))
			*(double *)((char *)&loop + offset) = *option->to.number;
	}
	loop.feedback = given.feedback;
	if (cli_given("seed"))
		loop.seed = given.seed;
	return loop;
}

static int take_figures(struct sbdpd_impairments *impairments, const struct cli_option *table)
{
	for (const struct cli_option *option = table; option->type; option++)
		if (cli_given(option->name) &&
		    sbdpd_impairments_set(impairments, (unsigned int)(option->to.number - figures),
					  *option->to.number))
			return cli_usage("--%s: %s", option->name, sbdpd_last_error());
	return CLI_OK;
}

static int keep_feeding(struct sbdpd_feeder *feeder)
{
	const struct sbdpd_feeder_status *status = sbdpd_feeder_status(feeder);
	bool warned = false;

	while (!cli_interrupted()) {
		int err = sbdpd_feeder_step(feeder);

		if (err == -EDOM)
			cli_warn("%s", sbdpd_last_error());
		else if (err && err != -EINTR)
			return cli_fail_library();
		if (!warned && sbdpd_feeder_check_range(feeder)) {
			cli_model_range_warn();
			warned = true;
		}
		if (!cli_quiet)
			cli_progress(-1, "%" PRIu64 " DAC samples, %" PRIu64 " captures",
				     status->dac_samples, status->captures);
	}
	cli_note("%" PRIu64 " DAC samples, %" PRIu64 " captures", status->dac_samples,
		 status->captures);
	return CLI_OK;
}

static int simulate_with(const struct sbdpd_amplifier *amplifier,
			 const struct sbdpd_impairments *impairments)
{
	struct sbdpd_simulation loop = choose_loop();
	struct sbdpd_feeder *feeder;
	struct sbdpd_device *device;
	int status = cli_device_open(&device, NULL, NULL);

	if (status)
		return status;
	cli_catch_signals();
	feeder = sbdpd_feeder_open(device, amplifier, &loop, &faults);
	if (feeder) {
		sbdpd_feeder_impair(feeder, impairments);
		cli_background_ready();
		cli_note("simulating the radio of %s; press Ctrl-C to stop",
			 sbdpd_device_name(device));
	}
	status = feeder ? keep_feeding(feeder) : cli_fail_library();
	sbdpd_feeder_close(feeder);
	sbdpd_device_close(device);
	return status;
}

static int simulate(void)
{
	struct sbdpd_impairments *impairments = realistic ? sbdpd_impairments_new_realistic() :
							    sbdpd_impairments_new();
	struct sbdpd_amplifier *amplifier = sbdpd_amplifier_open(model);
	int status;

	if (!impairments || !amplifier || sbdpd_amplifier_add_drive(amplifier, drive_db) ||
	    (unplugged && sbdpd_impairments_set(impairments, SBDPD_RX_LOSS_DB, INFINITY)))
		status = cli_fail_library();
	else
		status = take_figures(impairments, transmitter_options) ?:
			 take_figures(impairments, class_ab_options) ?:
			 take_figures(impairments, coupler_options) ?:
			 take_figures(impairments, clock_options) ?:
			 simulate_with(amplifier, impairments);
	sbdpd_impairments_free(impairments);
	sbdpd_amplifier_free(amplifier);
	return status;
}

static int run(char **operands)
{
	if (rough && realistic)
		return cli_usage("give --rough or --realistic, not both");
	if (unplugged && cli_given("loss"))
		return cli_usage("give --unplugged or --loss, not both");
	return cli_background_run(simulate);
}

CLI_COMMAND(simulate,
	    .summary = "be the amplifier and the receiver of a simulated radio",
	    .description =
		"Takes what leaves the DACs of sbdpd-sim.ko through an amplifier model, and feeds "
		"the result to its IIO receiver, until a signal stops it. It follows the device's "
		"plan and the receiver's tuning, so learn, measure and track need no options.\n"
		"The DAC waits for the writer and for the amplifier, so nothing is lost on a slow "
		"machine. Drift and faults count captures, not seconds, for the same reason.",
	    .options = options,
	    .examples = {
		{ "Simulate a good receiver", "sbdpd simulate --background" },
		{ "Simulate a bad one",
		  "sbdpd simulate --rough --delay 3ms --offset 1k --overflow-every 4" },
		{ "Simulate real hardware, with the receiver 150 kHz off",
		  "sbdpd simulate --realistic --offset 150k" },
		{ "Let the amplifier warm up", "sbdpd simulate --drift-gain 1 --drift-phase 20" },
		{ "Use your own amplifier", "sbdpd simulate --amplifier model.json" } },
	    .endless = true,
	    .run = run)
