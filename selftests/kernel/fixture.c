// SPDX-License-Identifier: GPL-2.0-only
#include <glob.h>
#include <grp.h>
#include <poll.h>
#include <sys/prctl.h>

#include <sbdpd/predistorter.h>

#include "fixture.h"

#define NOBODY 65534

void bytes_append(struct bytes *bytes, const void *data, size_t size)
{
	bytes->data = realloc(bytes->data, bytes->size + size + 1);
	ASSERT_NE(NULL, bytes->data);
	if (data)
		memcpy(bytes->data + bytes->size, data, size);
	else
		memset(bytes->data + bytes->size, 0, size);
	bytes->size += size;
}

void check_same(struct bytes got, struct bytes wanted)
{
	ASSERT_EQ(got.size, wanted.size);
	ASSERT_TRUE(got.size);
	if (!memcmp(got.data, wanted.data, got.size))
		return;
	for (size_t i = 0; i < got.size; i++) {
		ASSERT_TRUE(got.data[i] == wanted.data[i])
			TH_LOG("byte %zu of %zu differs", i, got.size);
	}
}

void check_close(struct bytes got, struct bytes wanted, size_t from_byte, int tolerance)
{
	const int16_t *a = (int16_t *)got.data, *b = (int16_t *)wanted.data;

	ASSERT_TRUE(got.size == wanted.size && got.size > from_byte);
	for (size_t i = from_byte / 2; i < got.size / 2; i++) {
		ASSERT_TRUE(abs(a[i] - b[i]) <= tolerance)
			TH_LOG("value %zu: %d, not %d", i, a[i], b[i]);
	}
}

int rounds(int quick, int full)
{
	const char *stress = getenv("SBDPD_STRESS");

	return stress && !strcmp(stress, "1") ? full : quick;
}

void put_text(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY);

	ASSERT_TRUE(fd >= 0 && write(fd, text, strlen(text)) > 0)
		TH_LOG("%s < %s: %m", path, text);
	close(fd);
}

const char *get_text(const char *path)
{
	static char text[256];
	int fd = open(path, O_RDONLY);

	memset(text, 0, sizeof(text));
	ASSERT_TRUE(fd >= 0 && read(fd, text, sizeof(text) - 1) > 0)
		TH_LOG("%s: %m", path);
	close(fd);
	text[strcspn(text, "\n")] = '\0';
	return text;
}

pid_t spawn(void)
{
	pid_t child = fork();

	ASSERT_TRUE(child >= 0);
	if (!child) {
		ASSERT_FALSE(prctl(PR_SET_PDEATHSIG, SIGKILL));
	}
	return child;
}

void expect_errno(pid_t child, int code)
{
	int status;

	ASSERT_EQ(waitpid(child, &status, 0), child);
	ASSERT_TRUE(WIFEXITED(status));
	ASSERT_EQ(WEXITSTATUS(status), code);
}

void expect_success(pid_t child)
{
	expect_errno(child, 0);
}

void kill_child(pid_t child)
{
	ASSERT_FALSE(kill(child, SIGKILL));
	ASSERT_EQ(waitpid(child, NULL, 0), child);
}

char process_state(pid_t child)
{
	char path[32];

	snprintf(path, sizeof(path), "/proc/%d/stat", child);
	return strrchr(get_text(path), ')')[2];
}

void shell(const char *command)
{
	pid_t child = spawn();

	if (!child)
		_exit(execl("/bin/sh", "sh", "-ec", command, NULL));
	expect_success(child);
}

void drop_privileges(void)
{
	ASSERT_TRUE(!setgroups(0, NULL) && !setgid(NOBODY) && !setuid(NOBODY));
}

void load_sim(const char *parameters)
{
	char command[256];

	snprintf(command, sizeof(command), "%s; %s; modprobe sbdpd-sim %s",
		 "[ ! -d /sys/module/sbdpd_sim ] || rmmod sbdpd_sim",
		 "[ -d /sys/module/sbdpd ] || modprobe sbdpd", parameters);
	shell(command);
}

/* Cheaper than reloading. Unbinding the radio takes its predistorter along. */
static void rebind_sim(void)
{
	put_text("/sys/bus/platform/drivers/sbdpd-sim/unbind", "sbdpd-sim.0");
	put_text("/sys/bus/platform/drivers/sbdpd-sim/bind", "sbdpd-sim.0");
}

struct sbdpd_device *fresh_device(const char *parameters)
{
	struct sbdpd_device *device;

	if (*parameters || access(DEVICE_SYSFS, F_OK))
		load_sim(parameters);
	else
		rebind_sim();
	WAIT_UNTIL((device = sbdpd_device_open("sbdpd0")));
	return device;
}

void make_ready(struct sbdpd_device *device)
{
	struct sbdpd_coeffs coeffs = test_coeffs(1);
	struct sbdpd_plan plan = test_plan();

	ASSERT_OK(SET(device, .plan = &plan, .coeffs = &coeffs, .block_samples = BLOCK_SAMPLES));
}

struct sbdpd_device *device_test_begin(struct __test_metadata *test, struct test_folder *folder)
{
	_metadata = test;
	if (geteuid())
		SKIP(_exit(KSFT_SKIP), "this needs root");
	test_begin(test, folder);
	return fresh_device("");
}

struct sbdpd_device_info info_of(struct sbdpd_device *device)
{
	struct sbdpd_device_info info;

	ASSERT_OK(sbdpd_device_get_correction(device, &info, NULL));
	return info;
}

struct sbdpd_device_stats stats_of(struct sbdpd_device *device)
{
	struct sbdpd_device_stats stats;

	ASSERT_OK(sbdpd_device_read_stats(device, &stats));
	return stats;
}

uint64_t blocks_made(struct sbdpd_device *device)
{
	struct sbdpd_device_stats stats = stats_of(device);

	return stats.simd_blocks + stats.scalar_blocks;
}

struct sbdpd_plan test_plan(void)
{
	struct sbdpd_plan plan = {
		.dac_rate_hz = 1920000 * RATIO,
		.carrier_rate_hz = 1920000,
		.offset_hz = { -2400000, 1920000 },
		.width_hz = { 1080000, 1080000 },
	};

	ASSERT_OK(sbdpd_plan_check(&plan, 0xf));
	return plan;
}

struct sbdpd_plan narrow_plan(uint32_t ratio)
{
	struct sbdpd_plan plan = {
		.dac_rate_hz = 2048000 * ratio,
		.carrier_rate_hz = 2048000,
		.offset_hz = { -512000, 512000 },
		.width_hz = { 400000, 400000 },
	};

	ASSERT_OK(sbdpd_plan_check(&plan, 0));
	return plan;
}

uint32_t next_random(uint32_t *state)
{
	*state = *state * 1664525 + 1013904223;
	return *state >> 8;
}

static int32_t random_within(uint32_t *state, uint32_t limit)
{
	return (int32_t)(next_random(state) % (2 * limit)) - (int32_t)limit;
}

struct sbdpd_coeffs test_coeffs(uint32_t seed)
{
	struct sbdpd_coeffs coeffs = { .mask = 0x3, .peak = { 6000, 6000 } };

	for (unsigned int band = 0; band <= SBDPD_IM5_LOWER; band++) {
		struct sbdpd_band_coeffs *c = &coeffs.band[band];

		c->order = 5;
		c->taps = 2;
		for (unsigned int i = 0; i < c->taps * sbdpd_terms(band, c->order); i++) {
			c->weight[i % 2][i / 2].re = random_within(&seed, 8000);
			c->weight[i % 2][i / 2].im = random_within(&seed, 8000);
		}
	}
	return coeffs;
}

struct bytes noise(size_t size, uint32_t seed)
{
	int16_t *values = malloc(size + sizeof(*values));

	ASSERT_NE(NULL, values);
	for (size_t i = 0; i <= size / sizeof(*values); i++)
		values[i] = (int16_t)random_within(&seed, 4096);
	return (struct bytes){ (char *)values, size };
}

static const char *iio_name(void)
{
	static char name[32];
	glob_t found;

	ASSERT_FALSE(glob(DEVICE_SYSFS "iio:device*", 0, NULL, &found));
	snprintf(name, sizeof(name), "%s", basename(found.gl_pathv[0]));
	globfree(&found);
	return name;
}

const char *iio_file(const char *name)
{
	static char path[128];

	snprintf(path, sizeof(path), "/sys/bus/iio/devices/%s/%s", iio_name(), name);
	return path;
}

int writer_open(int channels, int flags)
{
	char path[64];
	int fd;

	snprintf(path, sizeof(path), "/dev/%s", iio_name());
	fd = open(path, O_WRONLY | flags);
	ASSERT_TRUE(fd >= 0)
		TH_LOG("%s: %m", path);
	put_text(iio_file("buffer/enable"), "0");
	for (int i = 0; i < 4; i++) {
		snprintf(path, sizeof(path), "scan_elements/out_voltage%d_en", i);
		put_text(iio_file(path), i < channels ? "1" : "0");
	}
	put_text(iio_file("buffer/enable"), "1");
	return fd;
}

void writer_close(int fd)
{
	put_text(iio_file("buffer/enable"), "0");
	close(fd);
}

int loop_open(size_t samples)
{
	int fd = writer_open(4, 0);
	char text[24];

	snprintf(text, sizeof(text), "%zu", samples);
	put_text(iio_file("loop_samples"), text);
	return fd;
}

void write_all(int fd, const void *data, size_t size)
{
	ssize_t written = write(fd, data, size);

	ASSERT_TRUE(written == (ssize_t)size)
		TH_LOG("wrote %zd of %zu bytes: %m", written, size);
}

pid_t spawn_writer(struct bytes input, size_t piece)
{
	pid_t child = spawn();
	int fd;

	if (child)
		return child;
	fd = writer_open(4, 0);
	for (size_t done = 0; done < input.size; done += piece)
		write_all(fd, input.data + done,
			  input.size - done < piece ? input.size - done : piece);
	writer_close(fd);
	_exit(0);
}

pid_t spawn_endless_writer(void)
{
	int fd = writer_open(4, 0);
	pid_t child = spawn();
	struct bytes input;

	if (child) {
		close(fd);
		return child;
	}
	input = noise(4 * BLOCK_BYTES, 9);
	while (write(fd, input.data, input.size) > 0)
		continue;
	_exit(errno);
}

int dac_open(void)
{
	int fd = open("/dev/sbdpd-sim0", O_RDWR);

	ASSERT_TRUE(fd >= 0)
		TH_LOG("/dev/sbdpd-sim0: %m");
	return fd;
}

size_t dac_read_some(int fd, struct bytes *output, size_t size)
{
	static char data[1 << 18];
	ssize_t got;

	ASSERT_TRUE(poll(&(struct pollfd){ fd, POLLIN, 0 }, 1, PATIENCE_MS) == 1)
		TH_LOG("nothing is sent");
	got = read(fd, data, size < sizeof(data) ? size : sizeof(data));
	ASSERT_TRUE(got >= 0)
		TH_LOG("reading the DAC: %m");
	bytes_append(output, data, got);
	return got;
}

void dac_read(int fd, struct bytes *output, size_t size)
{
	for (size_t end = output->size + size; output->size < end;) {
		ASSERT_TRUE(dac_read_some(fd, output, end - output->size));
	}
}

void dac_read_to_end(int fd, struct bytes *output)
{
	while (dac_read_some(fd, output, SIZE_MAX))
		continue;
}

struct bytes transmit(struct bytes input, size_t piece)
{
	int dac = dac_open();
	pid_t writer = spawn_writer(input, piece);
	struct bytes output = {};

	dac_read_to_end(dac, &output);
	expect_success(writer);
	close(dac);
	return output;
}

const struct sbdpd_pilot test_pilot = { SBDPD_IM3_UPPER, 20000, 77, 2 };

struct sbdpd_tap *tap_open(struct sbdpd_device *device, size_t capacity_samples)
{
	struct sbdpd_tap *tap = sbdpd_tap_open(device, capacity_samples);

	ASSERT_NE(NULL, tap)
		TH_LOG("%s", sbdpd_last_error());
	return tap;
}

struct sbdpd_reference tap_next(struct sbdpd_tap *tap)
{
	struct sbdpd_reference reference;

	ASSERT_OK(sbdpd_tap_read(tap, &reference, PATIENCE_MS));
	return reference;
}

struct sbdpd_predistorter *model_new(const struct sbdpd_plan *plan,
				     const struct sbdpd_coeffs *coeffs)
{
	struct sbdpd_predistorter *model = sbdpd_predistorter_new(plan);

	ASSERT_NE(NULL, model)
		TH_LOG("%s", sbdpd_last_error());
	ASSERT_OK(sbdpd_predistorter_set_isa(model, SBDPD_ISA_SCALAR));
	ASSERT_OK(sbdpd_predistorter_update(model, coeffs, NULL, NULL));
	return model;
}

void model_run(struct sbdpd_predistorter *model, const struct sbdpd_plan *plan, const void *input,
	       size_t samples, struct bytes *output)
{
	size_t size = samples * sbdpd_plan_timing(plan).ratio * PAIR_BYTES;
	struct bytes silence = {};

	if (!input)
		bytes_append(&silence, NULL, 2 * size);
	bytes_append(output, NULL, size);
	sbdpd_predistorter_run(model, &(struct sbdpd_buffers){
		.in = input ?: silence.data,
		.dac = (int16_t *)(output->data + output->size - size),
	}, samples);
	free(silence.data);
}

struct bytes expected_output(const struct sbdpd_plan *plan, const struct sbdpd_coeffs *coeffs,
			     struct bytes input)
{
	struct sbdpd_predistorter *model = model_new(plan, coeffs);
	struct sbdpd_timing timing = sbdpd_plan_timing(plan);
	size_t sample_bytes = plan->input ? timing.ratio * PAIR_BYTES : CARRIER_BYTES;
	struct bytes output = {};

	model_run(model, plan, input.data, input.size / sample_bytes, &output);
	model_run(model, plan, NULL, timing.tail_samples, &output);
	sbdpd_predistorter_free(model);
	return output;
}

void check_device_works(void)
{
	struct sbdpd_coeffs coeffs = test_coeffs(1);
	struct bytes input = noise(3 * BLOCK_BYTES, 5);
	struct sbdpd_plan plan = test_plan();

	check_same(transmit(input, input.size), expected_output(&plan, &coeffs, input));
}
