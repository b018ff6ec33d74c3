/* SPDX-License-Identifier: GPL-2.0-only */
/* What the driver's tests share. A helper that cannot do its job fails the test. */
#ifndef SBDPD_FIXTURE_H
#define SBDPD_FIXTURE_H

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <sbdpd/device.h>
#include <sbdpd/error.h>
#include <sbdpd/plan.h>

#include "harness.h"

#define DEVICE_SYSFS	"/sys/class/sbdpd/sbdpd0/"
#define SIM_SYSFS	"/sys/class/sbdpd-sim/sbdpd-sim0/"
#define TIMEOUT_PARAMETER "/sys/module/sbdpd/parameters/dma_timeout_ms"
#define PAIR_BYTES	4UL
#define CARRIER_BYTES	8UL
#define PATIENCE_MS	60000

#define ASSERT_OK(call) do {					\
	ASSERT_TRUE((call) >= 0)				\
		TH_LOG("%s: %s", #call, sbdpd_last_error());	\
} while (0)
#define ASSERT_ERRNO(call, code) ASSERT_EQ((call) < 0 ? errno : 0, code)

#define WAIT_UNTIL(condition) do {						\
	for (int naps_ = 0; !(condition); naps_++) {				\
		ASSERT_LT(naps_, PATIENCE_MS / 2)				\
			TH_LOG("never: %s", #condition);			\
		usleep(2000);							\
	}									\
} while (0)

#define SET(device, ...) \
	sbdpd_device_set(device, &(struct sbdpd_device_change){ __VA_ARGS__ }, NULL)

/* Bytes that grow at their end. A test's process frees them by ending. */
struct bytes {
	char *data;
	size_t size;
};

void bytes_append(struct bytes *bytes, const void *data, size_t size);
void check_same(struct bytes got, struct bytes wanted);
/* From @from_byte on, no value is more than @tolerance off. */
void check_close(struct bytes got, struct bytes wanted, size_t from_byte, int tolerance);

/* @full with SBDPD_STRESS=1, otherwise @quick. */
int rounds(int quick, int full);

void put_text(const char *path, const char *text);
/* The first line, valid until the next call. */
const char *get_text(const char *path);
void shell(const char *command);

/* Like fork(), but the child dies with the test. */
pid_t spawn(void);
void expect_success(pid_t child);
void kill_child(pid_t child);
/* The letter that ps shows. */
char process_state(pid_t child);
/* Expects the child to exit with the errno value @code. */
void expect_errno(pid_t child, int code);
void drop_privileges(void);

/* test_begin(), and a fresh device. */
struct sbdpd_device *device_test_begin(struct __test_metadata *test, struct test_folder *folder);
void load_sim(const char *parameters);
/* Probes the simulated radio afresh. Only the fixture "reloaded" may give @parameters. */
struct sbdpd_device *fresh_device(const char *parameters);
/* Sets test_plan(), test_coeffs(1), and blocks of BLOCK_SAMPLES. */
void make_ready(struct sbdpd_device *device);
struct sbdpd_device_info info_of(struct sbdpd_device *device);
struct sbdpd_device_stats stats_of(struct sbdpd_device *device);

/* How many blocks the engine has made. */
uint64_t blocks_made(struct sbdpd_device *device);

#define BLOCK_SAMPLES	256UL
#define RATIO		16UL
#define BLOCK_BYTES	(BLOCK_SAMPLES * CARRIER_BYTES)
#define DAC_BLOCK_BYTES	(BLOCK_SAMPLES * RATIO * PAIR_BYTES)

/* Settled, and with im3 and im5 within reach. */
struct sbdpd_plan test_plan(void);
/* Settled, with room for the carriers alone even at a @ratio of 1. */
struct sbdpd_plan narrow_plan(uint32_t ratio);
/* Seeded weights for im3 and im5; the im3 pair is on. */
struct sbdpd_coeffs test_coeffs(uint32_t seed);
uint32_t next_random(uint32_t *state);
struct bytes noise(size_t size, uint32_t seed);

/* A file of the IIO device sbdpd0, valid until the next call. */
const char *iio_file(const char *name);
/* Opens sbdpd0 and enables its first @channels channels and its buffer. */
int writer_open(int channels, int flags);
/* Disables the buffer, which drains it, and closes. */
void writer_close(int fd);
/* Opens sbdpd0 for a loop of @samples. */
int loop_open(size_t samples);
void write_all(int fd, const void *data, size_t size);
/* A child that writes @input in pieces of @piece bytes and then drains. */
pid_t spawn_writer(struct bytes input, size_t piece);
/* A child that writes until that fails, and exits with the errno value. */
pid_t spawn_endless_writer(void);

int dac_open(void);
/* One read, of at most @size bytes and one transfer. Returns 0 when the DMA has been stopped. */
size_t dac_read_some(int fd, struct bytes *output, size_t size);
void dac_read(int fd, struct bytes *output, size_t size);
void dac_read_to_end(int fd, struct bytes *output);
/* What the main DAC gets for @input, written in pieces of @piece bytes. */
struct bytes transmit(struct bytes input, size_t piece);

/* A pilot on im3+. */
extern const struct sbdpd_pilot test_pilot;
struct sbdpd_tap *tap_open(struct sbdpd_device *device, size_t capacity_samples);
struct sbdpd_reference tap_next(struct sbdpd_tap *tap);

/* The library's engine, with @coeffs from the start. */
struct sbdpd_predistorter *model_new(const struct sbdpd_plan *plan,
				     const struct sbdpd_coeffs *coeffs);
/* Adds to @output what @model makes of @samples carrier samples; NULL @input is silence. */
void model_run(struct sbdpd_predistorter *model, const struct sbdpd_plan *plan, const void *input,
	       size_t samples, struct bytes *output);
/* A whole stream with its tail. */
struct bytes expected_output(const struct sbdpd_plan *plan, const struct sbdpd_coeffs *coeffs,
			     struct bytes input);
/* Fails unless the device, set up as by make_ready(), sends a short stream rightly. */
void check_device_works(void);

#endif
