// SPDX-License-Identifier: GPL-2.0-only
#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <kiss_fft.h>

#include <sbdpd/error.h>
#include <sbdpd/predistorter.h>

#include "field.h"
#include "harness.h"

#define REQUIRE(condition) do {			\
	ASSERT_TRUE(condition)			\
		TH_LOG("%s", sbdpd_last_error()); \
} while (0)

/* The 2.1 GHz GaAs polynomial of 3GPP TR 38.803. */
static const struct sbdpd_amplifier_term gaas[] = {
	{ 1, 0, 0, -0.618347, -0.785905 }, { 3, 0, 0, 2.0831, -1.69506 },
	{ 5, 0, 0, -14.7229, 16.8335 }, { 7, 0, 0, 61.6423, -76.9171 },
	{ 9, 0, 0, -145.139, 184.765 }, { 11, 0, 0, 190.61, -239.371 },
	{ 13, 0, 0, -130.184, 158.957 }, { 15, 0, 0, 36.0047, -42.5192 },
};

const struct sbdpd_amplifier_info field_class_ab = {
	"GaAs", 122.88e6, 1, 2, gaas, .count = sizeof(gaas) / sizeof(gaas[0]),
};

void field_defaults(struct field *field, enum sbdpd_modulation modulation)
{
	*field = (struct field){
		.plan = { 7680000, 480000, { 1000000, -1000000 }, { 270000, 270000 } },
		.carrier = { 480000, 270000, 8e-3, -16, 6.5, 1, modulation, .seed = 1 },
		.amplifier_name = "ninth",
		.simulation = sbdpd_simulation_clean(),
		.impairments = sbdpd_impairments_new(),
		.options = { .mask = FIELD_IM3, .capture_s = 2e-3 },
	};
	field->simulation.gain_db = 10;
	REQUIRE(field->impairments);
}

/* Adds a carrier to the input, which has @values for each sample, at @offset_hz. */
static void add_carrier(struct field *field, struct sbdpd_test_carrier carrier, int16_t *iq,
			size_t values, double offset_hz)
{
	struct sbdpd_signal signal;

	REQUIRE(!sbdpd_generate(&signal, &carrier));
	ASSERT_EQ(signal.count * values, field->samples * sbdpd_plan_input_values(&field->plan));
	for (size_t n = 0; n < signal.count; n++, iq += values) {
		float complex x = signal.samples[n] * (float complex)
				  cexp(2 * M_PI * I * offset_hz / carrier.rate_hz * (double)n);

		iq[0] = (int16_t)(iq[0] + lrintf(32767 * crealf(x)));
		iq[1] = (int16_t)(iq[1] + lrintf(32767 * cimagf(x)));
	}
	free(signal.samples);
}

void field_send(struct field *field)
{
	size_t values = sbdpd_plan_input_values(&field->plan);
	struct sbdpd_test_carrier carrier = field->carrier;

	memset(field->input, 0, field->samples * values * sizeof(*field->input));
	if (field->plan.input != SBDPD_INPUT_WIDE) {
		for (size_t c = 0; c < values / 2; c++, carrier.seed++)
			add_carrier(field, carrier, field->input + 2 * c, values, 0);
		return;
	}
	carrier.rate_hz = field->plan.dac_rate_hz;
	for (unsigned int c = 0; c < field->many; c++, carrier.seed++)
		add_carrier(field, carrier, field->input, 2, field->many_hz[c]);
}

void field_open(struct field *field)
{
	REQUIRE(!sbdpd_plan_check(&field->plan, 0));
	field->samples = (size_t)lround(field->carrier.seconds * field->carrier.rate_hz);
	field->input = calloc(field->samples * sbdpd_plan_input_values(&field->plan),
			      sizeof(*field->input));
	ASSERT_NE(NULL, field->input);
	field_send(field);
	field->amplifier = field->model ? sbdpd_amplifier_new(field->model) :
					  sbdpd_amplifier_open(field->amplifier_name);
	REQUIRE(field->amplifier && !sbdpd_amplifier_add_drive(field->amplifier, field->drive_db));
	field->radio = sbdpd_radio_new_impaired(&field->plan, field->input, field->samples,
						field->amplifier, &field->simulation,
						field->impairments);
	REQUIRE(field->radio);
}

void field_close(struct field *field)
{
	sbdpd_radio_free(field->radio);
	sbdpd_amplifier_free(field->amplifier);
	sbdpd_impairments_free(field->impairments);
	free(field->input);
}

struct sbdpd_coeffs field_coeffs(const struct field *field)
{
	struct sbdpd_coeffs coeffs;

	REQUIRE(!sbdpd_radio_get(field->radio, &coeffs));
	return coeffs;
}

struct sbdpd_simulator *field_perfect_simulator(const struct field *field, double gain_db)
{
	struct sbdpd_impairments *transmitter = sbdpd_impairments_new();
	struct sbdpd_simulation perfect = sbdpd_simulation_clean();
	struct sbdpd_simulator *simulator;

	REQUIRE(transmitter);
	for (unsigned int which = 0; which < SBDPD_RX_CLOCK_PPM; which++)
		REQUIRE(!sbdpd_impairments_set(transmitter, which,
					       sbdpd_impairments_get(field->impairments, which)));
	perfect.noise_dbfs_mhz = -INFINITY;
	perfect.gain_db = gain_db;
	simulator = sbdpd_simulator_new(field->amplifier, &field->plan, &perfect);
	REQUIRE(simulator);
	sbdpd_simulator_impair(simulator, transmitter);
	sbdpd_impairments_free(transmitter);
	return simulator;
}

/* The amplifier's output through a faultless receiver at @gain_db. Returns the largest count. */
static int record(const struct field *field, const int16_t *dac, double centre_hz, double rate_hz,
		  double gain_db, int16_t *counts, size_t *count)
{
	struct sbdpd_simulator *simulator = field_perfect_simulator(field, gain_db);
	int largest = 0;

	REQUIRE(!sbdpd_simulator_start(simulator, centre_hz, rate_hz, 0));
	*count = sbdpd_simulator_run(simulator, dac, NULL,
				     field->samples * sbdpd_plan_timing(&field->plan).ratio,
				     counts);
	for (size_t i = *count / 8; i < 2 * *count; i++)
		largest = abs(counts[i]) > largest ? abs(counts[i]) : largest;
	sbdpd_simulator_free(simulator);
	return largest;
}

/* One transform of it all, with the signal's abrupt start faded out. */
static double most_power(const int16_t *counts, size_t count, double width, double bandwidth)
{
	size_t size = (size_t)kiss_fft_next_fast_size((int)count), skip = 160, fade = 128;
	size_t bins = (size_t)(width * (double)size);
	size_t window = (size_t)(fmin(bandwidth, width) * (double)size);
	kiss_fft_cfg fft = kiss_fft_alloc((int)size, 0, NULL, NULL);
	kiss_fft_cpx *x = calloc(2 * size, sizeof(*x)), *spectrum = x + size;
	double energy = 0, most = 0, sum = 0;

	ASSERT_TRUE(fft && x);
	for (size_t n = skip; n < count; n++) {
		double edge = fmin(fmin((double)(n - skip), (double)(count - n)) / (double)fade, 1);
		double weight = pow(sin(M_PI / 2 * edge), 4);

		x[n] = (kiss_fft_cpx){ (float)weight * counts[2 * n],
				       (float)weight * counts[2 * n + 1] };
		energy += weight * weight;
	}
	kiss_fft(fft, x, spectrum);
	for (size_t k = 0; k < bins; k++) {
		kiss_fft_cpx in = spectrum[(k + size - bins / 2) % size];
		kiss_fft_cpx out = spectrum[(k + 2 * size - bins / 2 - window) % size];

		sum += pow(hypot(in.r, in.i), 2) - (k >= window ? pow(hypot(out.r, out.i), 2) : 0);
		most = fmax(most, sum);
	}
	kiss_fft_free(fft);
	free(x);
	return most / energy / (double)size;
}

/* The receiver has 12 bits, so its gain is set by a first look. */
static double analyse(const struct field *field, const int16_t *dac, double rate_hz,
		      double centre_hz, double width_hz, double bandwidth_hz)
{
	int16_t *counts = calloc(field->samples * sbdpd_plan_timing(&field->plan).ratio + 2,
				 2 * sizeof(*counts));
	double gain_db = -6, power;
	size_t count;
	int largest;

	ASSERT_NE(NULL, counts);
	largest = record(field, dac, centre_hz, rate_hz, gain_db, counts, &count);
	if (largest < 200) {
		gain_db += 20 * log10(1000.0 / (largest + 1));
		ASSERT_LT(record(field, dac, centre_hz, rate_hz, gain_db, counts, &count), 2047);
	}
	power = most_power(counts, count, width_hz / rate_hz, bandwidth_hz / rate_hz);
	free(counts);
	return power / pow(10, gain_db / 10);
}

double field_level_dbc(const struct field *field, const struct sbdpd_correction *correction,
		       unsigned int band, double bandwidth_hz)
{
	struct sbdpd_band_info info = sbdpd_plan_band(&field->plan, band);
	struct sbdpd_predistorter *pd = sbdpd_predistorter_new(&field->plan);
	int16_t *dac = calloc(field->samples * sbdpd_plan_timing(&field->plan).ratio,
			      2 * sizeof(*dac));
	double rate_hz = field->plan.dac_rate_hz, spur, carriers = 0;

	REQUIRE(pd && dac);
	REQUIRE(!correction || !sbdpd_predistorter_set_correction(pd, correction, NULL, NULL));
	sbdpd_predistorter_run(pd, &(struct sbdpd_buffers){ .in = field->input, .dac = dac },
			       field->samples);
	/* At one rate, spur and carriers lose the same ends, which matters in bursts. */
	while (rate_hz / 2 * 0.8 >= fmax(info.width_hz, 0.8 * field->plan.carrier_rate_hz))
		rate_hz /= 2;
	spur = analyse(field, dac, rate_hz, info.centre_hz, info.width_hz, bandwidth_hz);
	for (int c = 0; c < 2; c++)
		carriers += analyse(field, dac, rate_hz, field->plan.offset_hz[c],
				    1.1 * field->plan.width_hz[c], INFINITY);
	sbdpd_predistorter_free(pd);
	free(dac);
	return 10 * log10(spur / carriers);
}

double field_true_dbc(const struct field *field, const struct sbdpd_coeffs *coeffs,
		      unsigned int band, double bandwidth_hz)
{
	struct sbdpd_correction *correction = sbdpd_correction_new(NULL);
	double level_dbc;

	REQUIRE(correction && !(coeffs && sbdpd_correction_set_coeffs(correction, coeffs)));
	level_dbc = field_level_dbc(field, correction, band, bandwidth_hz);
	sbdpd_correction_free(correction);
	return level_dbc;
}
