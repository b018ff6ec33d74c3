// SPDX-License-Identifier: GPL-2.0-only
/* The stock IIO tools against the device, and its DAC stream against "sbdpd apply". */
#include <sbdpd/profile.h>

#include "setup.h"

#define APPLY	"sbdpd apply -q --profile profile.json -o - >applied "
#define LOCAL	"local:"
#define IIOD	"ip:127.0.0.1"
#define SAMPLES	2048UL

/* Writes every @stride-th I, Q pair of @input, from the pair @first. */
static void save_pairs(const char *path, struct bytes input, size_t first, size_t stride)
{
	FILE *file = fopen(path, "w");

	ASSERT_NE(NULL, file);
	for (size_t pair = first; pair < input.size / PAIR_BYTES; pair += stride) {
		ASSERT_EQ(fwrite(input.data + pair * PAIR_BYTES, PAIR_BYTES, 1, file), 1);
	}
	ASSERT_FALSE(fclose(file));
}

static void load_profile(struct sbdpd_device *device, uint32_t input)
{
	struct sbdpd_coeffs coeffs = test_coeffs(1);
	struct sbdpd_plan plan = test_plan();
	struct sbdpd_profile *profile;

	plan.input = input;
	profile = sbdpd_profile_new(&plan, &coeffs);
	ASSERT_NE(NULL, profile);
	ASSERT_OK(sbdpd_profile_save(profile, "profile.json"));
	ASSERT_OK(SET(device, .plan = &plan, .coeffs = &coeffs));
}

static void start_iiod(void)
{
	if (!spawn()) {
		ASSERT_TRUE(freopen("/dev/null", "w", stdout) && freopen("/dev/null", "w", stderr));
		_exit(execlp("iiod", "iiod", NULL));
	}
	shell("until iio_attr -u " IIOD " -C >/dev/null 2>&1; do sleep 0.1; done");
}

static void check_writedev(const char *uri, const char *channels)
{
	struct bytes output = {};
	int dac = dac_open();
	char command[256];
	pid_t writer;

	snprintf(command, sizeof(command),
		 "iio_writedev -u %s -T %d -b 512 sbdpd0 %s <input 2>log || { cat log; exit 1; }",
		 uri, PATIENCE_MS, channels);
	writer = spawn();
	if (!writer) {
		shell(command);
		_exit(0);
	}
	dac_read_to_end(dac, &output);
	expect_success(writer);
	close(dac);
	save_pairs("sent", output, 0, 1);
	shell("cmp sent applied");
}

TEST_F(fresh, iio_writedev_sends_carriers_as_apply_does)
{
	struct bytes input = noise(SAMPLES * CARRIER_BYTES, 1);

	load_profile(self->device, SBDPD_INPUT_CARRIERS);
	save_pairs("input", input, 0, 1);
	save_pairs("cc1.cs16", input, 0, 2);
	save_pairs("cc2.cs16", input, 1, 2);
	shell(APPLY "--cc1 cc1.cs16 --cc2 cc2.cs16 --input-rate 1.92M");
	check_writedev(LOCAL, "");
	start_iiod();
	check_writedev(IIOD, "");
}

TEST_F(fresh, iio_writedev_sends_composite_input_as_apply_does)
{
	load_profile(self->device, SBDPD_INPUT_COMPOSITE);
	save_pairs("input", noise(SAMPLES / 2 * RATIO * PAIR_BYTES, 2), 0, 1);
	shell(APPLY "--composite input --input-format cs16 --input-rate 30.72M");
	check_writedev(LOCAL, "voltage0 voltage1");
	start_iiod();
	check_writedev(IIOD, "voltage0 voltage1");
}

static void read_every_attribute(void)
{
	shell("for uri in " LOCAL " " IIOD "; do iio_info -u $uri >info 2>log; "
	      "grep -q 'sbdpd0 (buffer capable)' info; grep -q 'loop_samples value: 0' info; "
	      "if grep -i error info; then exit 1; fi; done");
	/* Also those that libiio keeps to itself. */
	shell("find /sys/bus/iio/devices/*/ " DEVICE_SYSFS " " SIM_SYSFS
	      " -name power -prune -o -type f -perm -400 -print | xargs cat >/dev/null");
}

TEST_F(fresh, iio_info_reads_every_attribute)
{
	start_iiod();
	read_every_attribute();
	make_ready(self->device);
	write_all(writer_open(4, 0), "x", 1);
	read_every_attribute();
}

TEST_HARNESS_MAIN
