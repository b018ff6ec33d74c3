/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/*
 * Where the 32-bit attributes of each nest stand in the engine's structures, for the driver
 * and the library alike. Include it after correction.h and linux/sbdpd.h. It is not installed.
 */
#ifndef SBDPD_FIELDS_H
#define SBDPD_FIELDS_H

/* A table ends with type 0. */
struct sbdpd_field {
	__u16 type;
	__u16 offset;
};

#define SBDPD_PLAN_FIELD(name, member) \
	{ SBDPD_A_PLAN_##name, offsetof(struct sbdpd_plan, member) }

static const struct sbdpd_field sbdpd_plan_fields[] = {
	SBDPD_PLAN_FIELD(DAC_RATE_HZ, dac_rate_hz),
	SBDPD_PLAN_FIELD(CARRIER_RATE_HZ, carrier_rate_hz),
	SBDPD_PLAN_FIELD(OFFSET1_HZ, offset_hz[0]),
	SBDPD_PLAN_FIELD(OFFSET2_HZ, offset_hz[1]),
	SBDPD_PLAN_FIELD(WIDTH1_HZ, width_hz[0]),
	SBDPD_PLAN_FIELD(WIDTH2_HZ, width_hz[1]),
	SBDPD_PLAN_FIELD(INPUT, input),
	SBDPD_PLAN_FIELD(SEPARATE, separate),
	SBDPD_PLAN_FIELD(IM3_OVERSAMPLING, oversampling[0]),
	SBDPD_PLAN_FIELD(IM5_OVERSAMPLING, oversampling[1]),
	SBDPD_PLAN_FIELD(IM7_OVERSAMPLING, oversampling[2]),
	SBDPD_PLAN_FIELD(IM9_OVERSAMPLING, oversampling[3]),
	SBDPD_PLAN_FIELD(IM11_OVERSAMPLING, oversampling[4]),
	{ 0, 0 }
};

#define SBDPD_ONE_CARRIER_FIELD(name, member) \
	{ SBDPD_A_ONE_CARRIER_##name, offsetof(struct sbdpd_plan, member) }

static const struct sbdpd_field sbdpd_one_carrier_fields[] = {
	SBDPD_ONE_CARRIER_FIELD(DAC_RATE_HZ, dac_rate_hz),
	SBDPD_ONE_CARRIER_FIELD(CARRIER_RATE_HZ, carrier_rate_hz),
	SBDPD_ONE_CARRIER_FIELD(OFFSET_HZ, offset_hz[0]),
	SBDPD_ONE_CARRIER_FIELD(WIDTH_HZ, width_hz[0]),
	SBDPD_ONE_CARRIER_FIELD(INPUT, input),
	SBDPD_ONE_CARRIER_FIELD(OVERSAMPLING, oversampling[0]),
	{ 0, 0 }
};

static inline const struct sbdpd_field *sbdpd_plan_fields_of(const struct sbdpd_plan *plan)
{
	return sbdpd_plan_carriers(plan) == 2 ? sbdpd_plan_fields : sbdpd_one_carrier_fields;
}

static inline __u16 sbdpd_plan_attribute(const struct sbdpd_plan *plan)
{
	return sbdpd_plan_carriers(plan) == 2 ? SBDPD_A_DEVICE_PLAN :
						SBDPD_A_DEVICE_ONE_CARRIER_PLAN;
}

static const struct sbdpd_field sbdpd_correction_fields[] = {
	{ SBDPD_A_CORRECTION_PEAK1, offsetof(struct sbdpd_correction, peak[0]) },
	{ SBDPD_A_CORRECTION_PEAK2, offsetof(struct sbdpd_correction, peak[1]) },
	{ SBDPD_A_CORRECTION_PEAK_OF_SUM, offsetof(struct sbdpd_correction, peak[2]) },
	{ SBDPD_A_CORRECTION_CAP, offsetof(struct sbdpd_correction, cap) },
	{ 0, 0 }
};

static const struct sbdpd_field sbdpd_subband_fields[] = {
	{ SBDPD_A_SUBBAND_DELAY_SAMPLES, offsetof(struct sbdpd_band_terms, delay_samples) },
	{ 0, 0 }
};

static const struct sbdpd_field sbdpd_coeffs_fields[] = {
	{ SBDPD_A_COEFFS_PEAK1, offsetof(struct sbdpd_correction, peak[0]) },
	{ SBDPD_A_COEFFS_PEAK2, offsetof(struct sbdpd_correction, peak[1]) },
	{ SBDPD_A_COEFFS_CAP, offsetof(struct sbdpd_correction, cap) },
	{ 0, 0 }
};

static const struct sbdpd_field sbdpd_band_fields[] = {
	{ SBDPD_A_BAND_ORDER, offsetof(struct sbdpd_band_coeffs, order) },
	{ SBDPD_A_BAND_TAPS, offsetof(struct sbdpd_band_coeffs, taps) },
	{ SBDPD_A_BAND_DELAY_SAMPLES, offsetof(struct sbdpd_band_coeffs, delay_samples) },
	{ 0, 0 }
};

static const struct sbdpd_field sbdpd_pilot_fields[] = {
	{ SBDPD_A_PILOT_BAND, offsetof(struct sbdpd_pilot, band) },
	{ SBDPD_A_PILOT_AMPLITUDE, offsetof(struct sbdpd_pilot, amplitude) },
	{ SBDPD_A_PILOT_SEED, offsetof(struct sbdpd_pilot, seed) },
	{ SBDPD_A_PILOT_CHIP_SHIFT, offsetof(struct sbdpd_pilot, chip_shift) },
	{ 0, 0 }
};

/* The bytes that one tap of a sub-band takes in the weights attribute. */
static inline size_t sbdpd_tap_weight_bytes(unsigned int band, unsigned int order)
{
	return sbdpd_terms(band, order) * sizeof(struct sbdpd_weight);
}

#endif
