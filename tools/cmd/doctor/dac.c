// SPDX-License-Identifier: GPL-2.0-only
/* Whether the DAC takes the stream, without a break and at the plan's rate. It only reads. */
#include <inttypes.h>
#include <math.h>
#include <time.h>
#include <unistd.h>

#include <sbdpd/predistorter.h>

#include "cmd/doctor/doctor.h"

#define POLL_US		20000
/* Counted in polls, so that a machine that was held up is not taken for a DAC that stalls. */
#define STALL_POLLS	200
#define WATCH_S		0.3
#define LONGEST_WATCH_S	3
/* The counter trails the DAC by up to a queue, which is to be a small part of the watch. */
#define WATCH_QUEUES	30
#define RATE_TOLERANCE	0.02
#define BOARD_REMEDY \
	"check that the DAC's core is clocked and that its source is the DMA; sbdpd board setup does that for a known board"

/* The counters, which were read between two instants. */
struct look {
	struct sbdpd_device_stats stats;
	double from_s;
	double to_s;
};

static double now_s(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static bool take_look(struct doctor *doctor, struct look *look)
{
	look->from_s = now_s();
	if (sbdpd_device_read_stats(doctor->live.device, &look->stats)) {
		doctor_note_error(doctor, CHECK_DAC, VERDICT_UNKNOWN, NULL, "try again");
		return false;
	}
	look->to_s = now_s();
	return true;
}

static void judge_counters(struct doctor *doctor, const struct sbdpd_device_stats *now)
{
	const struct sbdpd_device_stats *then = &doctor->stats;
	uint64_t scalar_blocks = now->scalar_blocks - then->scalar_blocks;

	if (now->dma_errors > then->dma_errors)
		doctor_fail(doctor, CHECK_DAC, "dma-errors", "see the kernel's log; " BOARD_REMEDY,
			    "transfers failed or never ended: dma_errors rose by %" PRIu64,
			    now->dma_errors - then->dma_errors);
	if (now->underruns > then->underruns)
		doctor_fail(doctor, CHECK_DAC, "underruns",
			    "feed it faster, deepen the queue with sbdpd plan --queue, or use sbdpd send --loop",
			    "the signal broke off: underruns rose by %" PRIu64,
			    now->underruns - then->underruns);
	if (now->saturations > then->saturations)
		doctor_warn(doctor, CHECK_DAC, "saturation", "lower the carriers",
			    "%" PRIu64 " values were held at full scale",
			    now->saturations - then->saturations);
	if (doctor->engine_isa != SBDPD_ISA_SCALAR &&
	    scalar_blocks > now->simd_blocks - then->simd_blocks)
		doctor_warn(doctor, CHECK_DAC, "no-simd",
			    "find the driver that holds the FPU, and check the device's isa file in sysfs",
			    "most blocks were made without SIMD, so there is less headroom than was measured");
}

void doctor_check_counters(struct doctor *doctor)
{
	struct look look;

	if (take_look(doctor, &look))
		judge_counters(doctor, &look.stats);
}

/* Looks until the DAC has taken more than @samples, and returns whether it has. */
static bool await_progress(struct doctor *doctor, uint64_t samples, struct look *look)
{
	bool foreign = doctor->info.stream != SBDPD_DEVICE_IDLE;

	for (unsigned int polls = 0; polls < STALL_POLLS; polls++) {
		if (cli_interrupted() || !take_look(doctor, look))
			return false;
		judge_counters(doctor, &look->stats);
		if (doctor->finding[CHECK_DAC].verdict == VERDICT_FAIL)
			return false;
		if (look->stats.samples_out > samples)
			return true;
		usleep(POLL_US);
	}
	doctor_fail(doctor, CHECK_DAC, "stalled", BOARD_REMEDY, "the DAC takes no samples%s",
		    foreign ? ", or the stream's writer has stopped" : "");
	return false;
}

static void judge_rate(struct doctor *doctor, const struct look *first, const struct look *last,
		       double queue_samples)
{
	double samples = (double)(last->stats.samples_out - first->stats.samples_out);
	double least_hz = (samples - queue_samples) / (last->to_s - first->from_s);
	double most_hz = (samples + queue_samples) / (last->from_s - first->to_s);
	double rate_hz = samples / (last->to_s - first->to_s);
	double planned_hz = doctor->info.plan.dac_rate_hz;

	if (doctor->info.wait_on_underrun)
		doctor_pass(doctor, CHECK_DAC, "takes samples as they come");
	else if (least_hz > (1 + RATE_TOLERANCE) * planned_hz ||
		 most_hz < (1 - RATE_TOLERANCE) * planned_hz)
		doctor_fail(doctor, CHECK_DAC, "wrong-rate",
			    "give the transceiver and the plan the same rate, and check linux,frame-slots in the device tree",
			    "takes %.3g MS/s, where the plan has %.4g", 1e-6 * rate_hz,
			    1e-6 * planned_hz);
	else
		doctor_pass(doctor, CHECK_DAC, "takes %.3g MS/s without a break", 1e-6 * rate_hz);
}

void doctor_check_dac(struct doctor *doctor)
{
	const struct sbdpd_device_info *info = &doctor->info;
	double queue_samples = (double)info->queue_blocks * info->block_samples *
			       sbdpd_plan_timing(&info->plan).ratio;
	double watch_s = fmin(WATCH_QUEUES * queue_samples / info->plan.dac_rate_hz,
			      LONGEST_WATCH_S);
	struct look first, last;

	if (info->stream == SBDPD_DEVICE_FAILED) {
		doctor_fail(doctor, CHECK_DAC, "dma-errors",
			    "see the kernel's log, and start the writer again; " BOARD_REMEDY,
			    "the stream has failed");
		return;
	}
	if (!take_look(doctor, &last) || !await_progress(doctor, last.stats.samples_out, &first))
		return;
	do
		usleep(POLL_US);
	while (now_s() < first.to_s + fmax(watch_s, WATCH_S) && !cli_interrupted());
	if (take_look(doctor, &last) && await_progress(doctor, last.stats.samples_out, &last))
		judge_rate(doctor, &first, &last, queue_samples);
}
