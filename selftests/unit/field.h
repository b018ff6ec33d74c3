/* SPDX-License-Identifier: GPL-2.0-only */
/* Any signal through any simulated equipment, and an analyser that owes nothing to the learner. */
#ifndef SBDPD_FIELD_H
#define SBDPD_FIELD_H

#include <sbdpd/amplifier.h>
#include <sbdpd/generate.h>
#include <sbdpd/learner.h>
#include <sbdpd/plan.h>
#include <sbdpd/simulator.h>

#define FIELD_MOST_CARRIERS 5
#define FIELD_IM3 (1U << SBDPD_IM3_UPPER | 1U << SBDPD_IM3_LOWER)

/**
 * struct field - field_defaults() fills in the first fields, and field_open() the rest
 * @plan: two 270 kHz carriers 2 MHz apart
 * @carrier: each of them; the second gets the next seed
 * @many: how many carriers there are if the plan's input is wide
 * @many_hz: their offsets
 * @amplifier_name: a built-in model
 * @model: if not NULL, takes its place
 * @drive_db: added to its drive
 * @simulation: the receiver
 * @impairments: the hardware's, all off at first
 * @options: both IM3 spurs, with short captures
 * @amplifier: the model
 * @input: what is sent
 * @samples: its length in carrier samples
 * @radio: the radio
 */
struct field {
	struct sbdpd_plan plan;
	struct sbdpd_test_carrier carrier;
	unsigned int many;
	double many_hz[FIELD_MOST_CARRIERS];
	const char *amplifier_name;
	const struct sbdpd_amplifier_info *model;
	double drive_db;
	struct sbdpd_simulation simulation;
	struct sbdpd_impairments *impairments;
	struct sbdpd_learn_options options;

	struct sbdpd_amplifier *amplifier;
	int16_t *input;
	size_t samples;
	struct sbdpd_radio *radio;
};

/* An amplifier that bends at low drive, as class AB does. */
extern const struct sbdpd_amplifier_info field_class_ab;

void field_defaults(struct field *field, enum sbdpd_modulation modulation);
void field_open(struct field *field);
void field_close(struct field *field);

/* Sends @field->carrier from now on, which must be as long as before. */
void field_send(struct field *field);

/* The field's transmitter and amplifier, with a faultless receiver. */
struct sbdpd_simulator *field_perfect_simulator(const struct field *field, double gain_db);

struct sbdpd_coeffs field_coeffs(const struct field *field);

/*
 * A sub-band's level over the whole input under @coeffs, or with NULL under none: the most power
 * in any @bandwidth_hz of it, which may be INFINITY.
 */
double field_true_dbc(const struct field *field, const struct sbdpd_coeffs *coeffs,
		      unsigned int band, double bandwidth_hz);

/* The same under any @correction. */
double field_level_dbc(const struct field *field, const struct sbdpd_correction *correction,
		       unsigned int band, double bandwidth_hz);

#endif
