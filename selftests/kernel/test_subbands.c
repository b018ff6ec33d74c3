// SPDX-License-Identifier: GPL-2.0-only
/* Every sub-band and kind of term, on every kind of input, against the library's scalar path. */
#include <sbdpd/correction.h>
#include <sbdpd/predistorter.h>
#include <sbdpd/sender.h>

#include "setup.h"

#define BIT(band)	(1U << (band))
#define SHOULDERS	(BIT(SBDPD_IM1_UPPER) | BIT(SBDPD_IM1_LOWER))
/* A lap restarts its oscillators, and its low-passes round differently. */
#define LAP_TOLERANCE	4

static struct sbdpd_plan plan_for(uint32_t input)
{
	struct sbdpd_plan plan = test_plan();

	plan.input = input;
	if (sbdpd_plan_carriers(&plan) == 1)
		plan = (struct sbdpd_plan){
			.dac_rate_hz = plan.dac_rate_hz, .carrier_rate_hz = plan.carrier_rate_hz,
			.offset_hz = { 480000 }, .width_hz = { 1080000 }, .input = input,
		};
	ASSERT_OK(sbdpd_plan_check(&plan, 0));
	return plan;
}

static struct sbdpd_weight random_weight(uint32_t *seed, uint32_t limit)
{
	int32_t re = (int32_t)(next_random(seed) % (2 * limit) - limit);

	return (struct sbdpd_weight){ re, (int32_t)(next_random(seed) % (2 * limit) - limit) };
}

/* Odd and even powers, a late tap, a lagged envelope, and with @smoothed each low-pass. */
static size_t make_terms(struct sbdpd_basis_term *terms, unsigned int band, bool smoothed,
			 uint32_t *seed)
{
	size_t count = 0;

	if (band >= SBDPD_IMAGE) {
		for (int delay = 0; delay < (band == SBDPD_LO ? 1 : 3); delay++)
			terms[count++] = (struct sbdpd_basis_term){ .delay = (int8_t)delay };
	} else {
		for (uint8_t power = 0; power < 5; power++)
			terms[count++] = (struct sbdpd_basis_term){ .near_power = power };
		terms[count++] = (struct sbdpd_basis_term){ .delay = 9, .near_power = 1,
							    .far_power = band != SBDPD_IM1 };
		terms[count++] = (struct sbdpd_basis_term){ .delay = 1, .lag = 2, .near_power = 2 };
		for (uint8_t smoothing = 1; smoothed && smoothing <= SBDPD_SMOOTHINGS; smoothing++)
			terms[count++] = (struct sbdpd_basis_term){ .smoothing = smoothing };
	}
	for (size_t n = 0; n < count; n++)
		terms[n].weight = random_weight(seed, band >= SBDPD_IMAGE ? 9000 : 30000);
	if (terms[count - 1].smoothing)
		terms[count - 1].weight.re = 200000;
	return count;
}

/* With im3 and all new sub-bands that @plan reaches, and all of them on. */
static struct sbdpd_correction *correction_for(const struct sbdpd_plan *plan, bool smoothed,
					       uint32_t seed)
{
	uint32_t mask = sbdpd_plan_subbands(plan) & ~(SBDPD_MASK_ALL & ~3U);
	struct sbdpd_correction *correction = sbdpd_correction_new(NULL);
	struct sbdpd_basis_term terms[SBDPD_MAX_BAND_TERMS];

	ASSERT_NE(NULL, correction);
	for (unsigned int peak = 0; peak < SBDPD_PEAKS; peak++)
		ASSERT_OK(sbdpd_correction_set_peak(correction, peak, 5000 + 100 * (seed % 16)));
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++) {
		size_t count = mask & BIT(band) ? make_terms(terms, band, smoothed, &seed) : 0;

		ASSERT_OK(sbdpd_correction_set_terms(correction, band, terms, count));
	}
	sbdpd_correction_set_mask(correction, mask);
	return correction;
}

static struct sbdpd_predistorter *model_of(const struct sbdpd_plan *plan,
					   const struct sbdpd_correction *correction)
{
	struct sbdpd_predistorter *model = model_new(plan, &(struct sbdpd_coeffs){});

	ASSERT_OK(sbdpd_predistorter_set_correction(model, correction, NULL, NULL));
	return model;
}

static size_t input_bytes(const struct sbdpd_plan *plan, size_t samples)
{
	return samples * sbdpd_plan_input_values(plan) * sizeof(int16_t);
}

static size_t written_samples(const struct sbdpd_plan *plan, size_t samples)
{
	return sbdpd_plan_is_composite(plan) ? samples * RATIO : samples;
}

static struct sbdpd_sender *sender_open(struct sbdpd_device *device)
{
	struct sbdpd_sender *sender = sbdpd_sender_open(device);

	ASSERT_NE(NULL, sender)
		TH_LOG("%s", sbdpd_last_error());
	return sender;
}

static uint64_t counter(struct sbdpd_device *device, const char *name)
{
	uint64_t value;

	ASSERT_OK(sbdpd_device_read_counter(device, name, &value));
	return value;
}

static void set_up(struct sbdpd_device *device, const struct sbdpd_plan *plan,
		   const struct sbdpd_correction *correction)
{
	struct sbdpd_device_change change = { .plan = plan, .block_samples = BLOCK_SAMPLES };

	ASSERT_OK(sbdpd_device_set_correction(device, correction, &change, NULL, NULL));
}

static void check_holds(struct sbdpd_device *device, const struct sbdpd_plan *plan,
			const struct sbdpd_correction *wanted)
{
	struct sbdpd_correction *got = sbdpd_correction_new(NULL);
	struct sbdpd_device_info info;

	ASSERT_OK(sbdpd_device_get_correction(device, &info, got));
	ASSERT_FALSE(memcmp(&info.plan, plan, sizeof(*plan)));
	ASSERT_EQ(info.mask, sbdpd_correction_mask(wanted));
	ASSERT_EQ(sbdpd_correction_mask(got), info.mask);
	ASSERT_EQ(strtoul(get_text(DEVICE_SYSFS "mask"), NULL, 0), info.mask);
	ASSERT_EQ(sbdpd_correction_cap(got), sbdpd_correction_cap(wanted));
	for (unsigned int peak = 0; peak < SBDPD_PEAKS; peak++)
		ASSERT_EQ(sbdpd_correction_peak(got, peak), sbdpd_correction_peak(wanted, peak));
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++) {
		size_t count, wanted_count;
		const struct sbdpd_basis_term *terms = sbdpd_correction_terms(got, band, &count);

		ASSERT_FALSE(memcmp(terms, sbdpd_correction_terms(wanted, band, &wanted_count),
				    count * sizeof(*terms)));
		ASSERT_EQ(count, wanted_count);
	}
	sbdpd_correction_free(got);
}

FIXTURE(input) {
	struct test_folder folder;
	struct sbdpd_device *device;
	struct sbdpd_plan plan;
};

FIXTURE_VARIANT(input) {
	uint32_t kind;
};

FIXTURE_VARIANT_ADD(input, carriers) { SBDPD_INPUT_CARRIERS };
FIXTURE_VARIANT_ADD(input, composite) { SBDPD_INPUT_COMPOSITE };
FIXTURE_VARIANT_ADD(input, single) { SBDPD_INPUT_SINGLE };
FIXTURE_VARIANT_ADD(input, wide) { SBDPD_INPUT_WIDE };

FIXTURE_SETUP(input)
{
	self->device = device_test_begin(_metadata, &self->folder);
	self->plan = plan_for(variant->kind);
}

FIXTURE_TEARDOWN_PARENT(input)
{
	test_end(_metadata, &self->folder);
}

/* Returns what the DAC got, which is what the library makes, with the same counts. */
static struct bytes check_stream(struct sbdpd_device *device, const struct sbdpd_plan *plan,
				 const struct sbdpd_correction *correction)
{
	size_t samples = 2 * BLOCK_SAMPLES + 37;
	struct bytes input = noise(input_bytes(plan, samples), 1), output = {}, wanted = {};
	struct sbdpd_predistorter *model = model_of(plan, correction);
	uint64_t over_peak = counter(device, "over_peak"), caps = counter(device, "caps");
	uint64_t samples_in = counter(device, "samples_in");
	int dac = dac_open();
	pid_t writer;

	set_up(device, plan, correction);
	check_holds(device, plan, correction);
	writer = spawn();
	if (!writer) {
		struct sbdpd_sender *sender = sender_open(device);

		ASSERT_OK(sbdpd_sender_write(sender, (int16_t *)input.data,
					     written_samples(plan, samples)));
		sbdpd_sender_close(sender);
		_exit(0);
	}
	dac_read_to_end(dac, &output);
	expect_success(writer);
	close(dac);

	model_run(model, plan, input.data, samples, &wanted);
	model_run(model, plan, NULL, sbdpd_plan_timing(plan).tail_samples, &wanted);
	check_same(output, wanted);
	ASSERT_EQ(counter(device, "samples_in") - samples_in, written_samples(plan, samples));
	ASSERT_EQ(counter(device, "over_peak") - over_peak,
		  sbdpd_predistorter_over_peak(model, NULL));
	ASSERT_EQ(counter(device, "caps") - caps, sbdpd_predistorter_clips(model).caps);
	return output;
}

TEST_F(input, each_subband_alone_and_all_together)
{
	struct sbdpd_correction *correction = correction_for(&self->plan, true, 1);
	uint32_t all = sbdpd_correction_mask(correction);
	struct sbdpd_device *device = self->device;
	struct bytes plain;

	ASSERT_EQ(all >> SBDPD_BANDS, sbdpd_plan_carriers(&self->plan) == 2 ? 0x1f : 0x1c);
	check_stream(device, &self->plan, correction);
	sbdpd_correction_set_mask(correction, 0);
	plain = check_stream(device, &self->plan, correction);
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++) {
		if (!(all & BIT(band)))
			continue;
		sbdpd_correction_set_mask(correction, BIT(band));
		ASSERT_TRUE(memcmp(check_stream(device, &self->plan, correction).data, plain.data,
				   plain.size))
			TH_LOG("%s does nothing", sbdpd_subband_name(band));
	}

	/* A low peak and a low cap, so that both are counted. */
	sbdpd_correction_set_mask(correction, BIT(SBDPD_IM1));
	sbdpd_correction_set_cap(correction, 300);
	ASSERT_OK(sbdpd_correction_set_peak(correction, SBDPD_PEAK_OF_SUM, 1000));
	check_stream(device, &self->plan, correction);
	ASSERT_TRUE(counter(device, "over_peak") && counter(device, "caps"));
	ASSERT_EQ(counter(device, "simd_blocks") > 0, info_of(device).isa != SBDPD_ISA_SCALAR);
}

TEST_F(input, updates_and_masks_act_at_the_sample_that_they_report)
{
	const struct sbdpd_plan *plan = &self->plan;
	struct sbdpd_correction *correction = correction_for(plan, false, 1);
	struct sbdpd_predistorter *model = model_of(plan, correction);
	struct bytes output = {}, wanted = {};
	struct sbdpd_sender *sender;
	int dac = dac_open();

	set_up(self->device, plan, correction);
	sender = sender_open(self->device);
	for (uint32_t block = 0; block < 18; block++) {
		struct bytes input = noise(input_bytes(plan, BLOCK_SAMPLES), block);
		struct sbdpd_device_change change = {};
		struct sbdpd_device_update update;
		uint32_t *which = block % 3 ? &change.enable : &change.disable;
		bool replace = block % 3 == 2;

		ASSERT_OK(sbdpd_sender_write(sender, (int16_t *)input.data,
					     written_samples(plan, BLOCK_SAMPLES)));
		dac_read(dac, &output, DAC_BLOCK_BYTES);
		model_run(model, plan, input.data, BLOCK_SAMPLES, &wanted);

		if (replace)
			correction = correction_for(plan, block & 1, block);
		else
			*which = sbdpd_correction_subbands(correction) &
				 (BIT(SBDPD_IM1_UPPER + block / 3) | BIT(SBDPD_LO - block / 3));
		ASSERT_OK(sbdpd_device_set_correction(self->device, replace ? correction : NULL,
						      &change, NULL, &update));
		ASSERT_EQ(update.sample, (block + 1) * BLOCK_SAMPLES);
		sbdpd_correction_set_mask(correction, (sbdpd_correction_mask(correction) |
						       change.enable) & ~change.disable);
		check_holds(self->device, plan, correction);
		ASSERT_OK(sbdpd_predistorter_set_correction(model, correction, NULL, NULL));
	}
	check_same(output, wanted);
}

/* The slowest low-pass takes about 600 samples to forget, so several blocks and laps. */
TEST_F(input, a_loop_with_a_long_memory_has_no_seam)
{
	const struct sbdpd_plan *plan = &self->plan;
	const size_t lap = 2 * BLOCK_SAMPLES, lap_bytes = 2 * DAC_BLOCK_BYTES, settled = 3;
	struct bytes waveform = noise(input_bytes(plan, lap), 2), output = {}, wanted = {};
	struct sbdpd_correction *correction = correction_for(plan, false, 1);
	struct sbdpd_predistorter *model = model_of(plan, correction);
	int16_t *values = (int16_t *)waveform.data;
	int dac = dac_open();

	/* A loud end, for the low-passes to carry over the seam. */
	for (size_t i = waveform.size / sizeof(*values) / 2; i < waveform.size / 2; i++)
		values[i] = (int16_t)(values[i] * (sbdpd_plan_is_composite(plan) ? 6 : 2));
	set_up(self->device, plan, correction);
	ASSERT_OK(SET(self->device, .queue_blocks = 2));
	ASSERT_OK(sbdpd_sender_loop(sender_open(self->device), values, written_samples(plan, lap)));
	for (size_t turn = 0; turn < settled; turn++)
		model_run(model, plan, values, lap, &wanted);
	wanted.size = 0;

	/* Every other update comes while the one before is still settling. */
	for (uint32_t seed = 2; seed < 7; seed++) {
		struct sbdpd_device_update update;

		dac_read(dac, &output, seed & 1 ? PAIR_BYTES : 3 * lap_bytes);
		correction = correction_for(plan, true, 5 * seed);
		ASSERT_OK(sbdpd_device_set_correction(self->device, correction, NULL, NULL,
						      &update));
		ASSERT_EQ(update.sample % lap, 0);
		while (wanted.size < update.sample * RATIO * PAIR_BYTES)
			model_run(model, plan, values, lap, &wanted);
		ASSERT_OK(sbdpd_predistorter_set_correction(model, correction, NULL, NULL));
		dac_read(dac, &output, wanted.size - output.size);
	}
	for (size_t turn = 0; turn < 2 * settled; turn++)
		model_run(model, plan, values, lap, &wanted);
	dac_read(dac, &output, wanted.size - output.size);
	check_close(output, wanted, 0, LAP_TOLERANCE);
	ASSERT_FALSE(memcmp(output.data + output.size - lap_bytes,
			    output.data + output.size - 2 * lap_bytes, lap_bytes));
}

TEST_F(input, a_tap_that_opens_late_gets_the_carriers_that_the_engine_used)
{
	const struct sbdpd_plan *plan = &self->plan;
	struct sbdpd_correction *correction = correction_for(plan, false, 1);
	struct sbdpd_predistorter *model = model_of(plan, correction);
	struct bytes output = {}, wanted = {}, carriers = {};
	struct sbdpd_reference reference;
	struct sbdpd_sender *sender;
	struct sbdpd_tap *tap = NULL;
	int dac = dac_open();

	set_up(self->device, plan, correction);
	sender = sender_open(self->device);
	bytes_append(&carriers, NULL, 3 * BLOCK_BYTES);
	bytes_append(&wanted, NULL, 3 * DAC_BLOCK_BYTES);
	for (uint32_t block = 0; block < 3; block++) {
		int16_t *input = (int16_t *)noise(input_bytes(plan, BLOCK_SAMPLES), block).data;

		ASSERT_OK(sbdpd_sender_write(sender, input, written_samples(plan, BLOCK_SAMPLES)));
		WAIT_UNTIL(blocks_made(self->device) > block);
		tap = tap ?: tap_open(self->device, 4 * BLOCK_SAMPLES);
		sbdpd_predistorter_run(model, &(struct sbdpd_buffers){
			.in = input, .dac = (int16_t *)(wanted.data + block * DAC_BLOCK_BYTES),
			.carriers = (int16_t *)(carriers.data + block * BLOCK_BYTES),
		}, BLOCK_SAMPLES);
	}
	dac_read(dac, &output, wanted.size);
	check_same(output, wanted);
	for (size_t block = plan->input == SBDPD_INPUT_WIDE; block < 3; block++) {
		reference = tap_next(tap);
		ASSERT_EQ(reference.sample, block * BLOCK_SAMPLES);
		ASSERT_FALSE(memcmp(reference.carriers, carriers.data + block * BLOCK_BYTES,
				    BLOCK_BYTES));
	}
}

TEST_F(input, the_kernel_times_it)
{
	struct sbdpd_kernel_speed speed;

	ASSERT_OK(sbdpd_kernel_time_correction(&self->plan, correction_for(&self->plan, true, 1), 1,
					       &speed));
	ASSERT_TRUE(speed.dac_samples && speed.engine_ns >= 1000000);
}

TEST_F(fresh, the_largest_correction_comes_back_whole)
{
	struct sbdpd_plan plan = narrow_plan(16);
	struct sbdpd_correction *correction = correction_for(&plan, false, 1);
	struct sbdpd_basis_term terms[SBDPD_MAX_BAND_TERMS];
	uint32_t seed = 1;

	for (unsigned int band = 0; band < SBDPD_IMAGE; band++) {
		for (size_t n = 0; n < SBDPD_MAX_BAND_TERMS; n++)
			terms[n] = (struct sbdpd_basis_term){
				.delay = (int8_t)(n / 8),
				.near_power = band == SBDPD_IM1 ? n % 8 : n % 4,
				.far_power = band == SBDPD_IM1 ? 0 : n / 4 % 2,
				.weight = random_weight(&seed, 3000),
			};
		ASSERT_OK(sbdpd_correction_set_terms(correction, band, terms,
						     SBDPD_MAX_BAND_TERMS));
	}
	sbdpd_correction_set_mask(correction, SBDPD_SUBBANDS_ALL);
	check_stream(self->device, &plan, correction);
}

TEST_F(fresh, one_carrier_takes_two_channels_and_no_spur)
{
	struct sbdpd_plan plan = plan_for(SBDPD_INPUT_SINGLE);
	struct sbdpd_device_change change = { .enable = SHOULDERS };
	struct sbdpd_device *device = self->device;
	int fd;

	set_up(device, &plan, correction_for(&plan, false, 1));
	ASSERT_STREQ(get_text(iio_file("out_voltage_sampling_frequency")), "1920000");
	ASSERT_EQ(sbdpd_device_set_correction(device, NULL, &change, NULL, NULL), -EINVAL);
	ASSERT_CONTAINS(sbdpd_last_error(), "one carrier has only");
	ASSERT_EQ(SET(device, .pilot = &test_pilot), -EINVAL);

	writer_close(writer_open(2, 0));
	put_text(iio_file("scan_elements/out_voltage2_en"), "1");
	put_text(iio_file("scan_elements/out_voltage3_en"), "1");
	fd = open(iio_file("buffer/enable"), O_WRONLY);
	ASSERT_ERRNO(write(fd, "1", 1), EINVAL);

	plan.input = SBDPD_INPUT_WIDE;
	set_up(device, &plan, NULL);
	ASSERT_STREQ(get_text(iio_file("out_voltage_sampling_frequency")), "30720000");
}

/* What the released calls say, just after an update that @monitor has yet to read. */
static void check_released_calls(struct sbdpd_device *device, struct sbdpd_monitor *monitor,
				 int info_error, uint32_t spurs, bool has_plan)
{
	struct sbdpd_device_info info, *list;
	struct sbdpd_coeffs coeffs;

	ASSERT_EQ(sbdpd_device_get(device, &info, NULL), info_error);
	ASSERT_EQ(sbdpd_device_get(device, NULL, &coeffs), -EOVERFLOW);
	ASSERT_CONTAINS(sbdpd_last_error(), "too old");
	ASSERT_EQ(sbdpd_device_list(&list), 1);
	ASSERT_EQ(sbdpd_monitor_next(monitor, &info, PATIENCE_MS), SBDPD_MONITOR_UPDATED);
	ASSERT_FALSE(memcmp(&info, list, sizeof(info)));
	ASSERT_TRUE(info.mask == spurs && info.plan.input <= SBDPD_INPUT_COMPOSITE);
	ASSERT_EQ(info.plan.dac_rate_hz > 0, has_plan);
	free(list);
}

TEST_F(fresh, the_released_calls_hand_out_nothing_new)
{
	struct sbdpd_plan pair = test_plan(), single = plan_for(SBDPD_INPUT_SINGLE);
	struct sbdpd_correction *correction = correction_for(&pair, false, 1);
	struct sbdpd_monitor *monitor = sbdpd_monitor_open();
	struct sbdpd_device *device = self->device;
	struct sbdpd_device_info *list;

	ASSERT_NE(NULL, monitor);
	set_up(device, &pair, correction);
	check_released_calls(device, monitor, -EOVERFLOW, 3, true);
	ASSERT_EQ(sbdpd_device_list_subbands(&list), 1);
	ASSERT_EQ(list->mask, sbdpd_correction_mask(correction));
	ASSERT_EQ(SET(device, .disable = BIT(SBDPD_LO)), -EINVAL);

	sbdpd_correction_set_mask(correction, 1);
	set_up(device, &pair, correction);
	check_released_calls(device, monitor, 0, 1, true);
	set_up(device, &single, NULL);
	check_released_calls(device, monitor, -EOVERFLOW, 0, false);

	make_ready(device);
	check_device_works();
}

TEST_HARNESS_MAIN
