/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of sbdpd doctor share. */
#ifndef SBDPD_TOOLS_CMD_DOCTOR_DOCTOR_H
#define SBDPD_TOOLS_CMD_DOCTOR_DOCTOR_H

#include <sbdpd/checkup.h>

#include "shared/device.h"

#define DOCTOR_TEXT_BYTES	512

/* In the order of the report. */
enum check {
	CHECK_MODULE,
	CHECK_DEVICE,
	CHECK_DMA,
	CHECK_PERMISSIONS,
	CHECK_PLAN,
	CHECK_CPU,
	CHECK_RECEIVER,
	CHECK_DAC,
	CHECK_CAPTURE,
	CHECK_FEEDBACK,
	CHECK_DELAY,
	CHECK_LEAKAGE,
	CHECKS
};

/* From the best to the worst. A check is blocked until something is said of it. */
enum verdict {
	VERDICT_BLOCKED,
	VERDICT_NOT_ASKED,
	VERDICT_PASS,
	VERDICT_UNKNOWN,
	VERDICT_WARN,
	VERDICT_FAIL,
};

/* @fault is the stable name of what is wrong, or NULL. */
struct finding {
	enum verdict verdict;
	const char *fault;
	char text[DOCTOR_TEXT_BYTES];
	char remedy[DOCTOR_TEXT_BYTES];
};

/**
 * struct doctor - one run
 * @transmit: it may transmit
 * @level_dbfs: that of each test carrier
 * @plugged_gain_db: the loop's gain before the coupler was unplugged, or NAN if it is plugged in
 * @finding: by &enum check, the worst so far
 * @log: the kernel's lines about sbdpd, or NULL if they cannot be read
 * @live: the device, and the receiver and the radio while they are open
 * @info: the device's state at the start
 * @correction: its correction then
 * @stats: its counters then
 * @stand_in: the device has a plan of two test carriers in place of its own, of one
 * @engine_isa: the &enum sbdpd_isa that softirq can take, or scalar if that is not known
 * @core_share: the share of a core that the plan takes, or NAN
 * @tx_lo_hz: the transmitter's LO, or 0
 * @checkup: what the radio showed, or NULL
 */
struct doctor {
	bool transmit;
	double level_dbfs;
	double plugged_gain_db;
	struct finding finding[CHECKS];
	json_t *log;
	struct cli_radio live;
	struct sbdpd_device_info info;
	struct sbdpd_correction *correction;
	struct sbdpd_device_stats stats;
	bool stand_in;
	unsigned int engine_isa;
	double core_share;
	double tx_lo_hz;
	struct sbdpd_checkup *checkup;
};

/* findings.c. Each keeps the worse of this finding and the last. */
void doctor_note(struct doctor *doctor, enum check check, enum verdict verdict, const char *fault,
		 const char *remedy, const char *format, ...) CLI_PRINTF(6);
/* From sbdpd_last_error(), with @remedy unless that has its own. */
void doctor_note_error(struct doctor *doctor, enum check check, enum verdict verdict,
		       const char *fault, const char *remedy);

#define doctor_pass(doctor, check, ...) \
	doctor_note(doctor, check, VERDICT_PASS, NULL, "", __VA_ARGS__)
#define doctor_unknown(doctor, check, ...) \
	doctor_note(doctor, check, VERDICT_UNKNOWN, NULL, __VA_ARGS__)
#define doctor_warn(doctor, check, ...) doctor_note(doctor, check, VERDICT_WARN, __VA_ARGS__)
#define doctor_fail(doctor, check, ...) doctor_note(doctor, check, VERDICT_FAIL, __VA_ARGS__)

/* Whether the checks that rest on this one can go ahead. */
static inline bool doctor_cleared(const struct doctor *doctor, enum check check)
{
	return doctor->finding[check].verdict == VERDICT_PASS ||
	       doctor->finding[check].verdict == VERDICT_WARN;
}

/* machine.c */
struct doctor_line {
	char text[DOCTOR_TEXT_BYTES];
};

/* What follows @key on the first line that has it at its start, without blanks and a colon. */
struct doctor_line doctor_read_line(const char *key, const char *path_format, ...) CLI_PRINTF(2);
json_t *doctor_kernel_log(void);
json_t *doctor_machine(void);

/* driver.c: the module, the device and its DMA channel. Opens the device if it can. */
void doctor_check_driver(struct doctor *doctor);
/* permissions.c */
void doctor_check_permissions(struct doctor *doctor);
/* headroom.c: the plan, and the processor. */
void doctor_check_headroom(struct doctor *doctor);

/* carriers.c: streams test carriers until they are stopped, or a signal comes. */
struct doctor_carriers;
struct doctor_carriers *doctor_carriers_start(struct doctor *doctor);
void doctor_carriers_stop(struct doctor *doctor, struct doctor_carriers *carriers);

/* dac.c: watches the stream for a moment; and later, its counters again. */
void doctor_check_dac(struct doctor *doctor);
void doctor_check_counters(struct doctor *doctor);

/* radio.c: opens the receiver, takes a checkup through it, and puts all back. */
void doctor_check_receiver(struct doctor *doctor);
void doctor_check_radio(struct doctor *doctor);
void doctor_close_receiver(struct doctor *doctor);

/* feedback.c: the verdicts on the checkup. @outran says that --max-delay did not find the echo. */
void doctor_judge_checkup(struct doctor *doctor, bool outran);

/* report.c: returns the exit status. */
int doctor_report(const struct doctor *doctor);

#endif
