// SPDX-License-Identifier: LGPL-2.1-or-later
/* The engine's rules for plans, with messages that give the figures. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include <sbdpd/plan.h>

#include "core/error.h"
#include "engine/engine.h"

static const char *const band_names[SBDPD_BANDS] = {
	"im3+", "im3-", "im5+", "im5-", "im7+", "im7-", "im9+", "im9-", "im11+", "im11-",
};

const char *sbdpd_band_name(unsigned int band)
{
	return band < SBDPD_BANDS ? band_names[band] : NULL;
}

/* The sub-bands that the first @length bytes of @name stand for. */
static uint32_t match(const char *name, size_t length)
{
	uint32_t mask = 0;

	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (length + 1 >= strlen(band_names[band]) &&
		    !strncasecmp(name, band_names[band], length))
			mask |= BIT(band);
	return mask;
}

static int no_such_band(const char *name, size_t length)
{
	return sbdpd_fail(EINVAL, "there is no sub-band \"%.*s\"; use im3+, im3-, im5+ ... im11-",
			  (int)min_t(size_t, length, 40), name);
}

int sbdpd_band_parse(const char *name)
{
	uint32_t mask = match(name, strlen(name));

	if (__builtin_popcount(mask) != 1)
		return no_such_band(name, strlen(name));
	return __builtin_ctz(mask);
}

int sbdpd_mask_parse(const char *list, uint32_t *mask)
{
	static const char gaps[] = ", \t";
	uint32_t all = 0;

	for (list += strspn(list, gaps); *list; list += strspn(list, gaps)) {
		size_t length = strcspn(list, gaps);
		uint32_t some = match(list, length);

		if (!some)
			return no_such_band(list, length);
		all |= some;
		list += length;
	}
	*mask = all;
	return 0;
}

/* Megahertz with a point, whatever the locale. */
struct figure {
	char text[32];
};

static struct figure mega(int64_t hz)
{
	unsigned long long size = hz < 0 ? -hz : hz;
	struct figure figure;
	int end = snprintf(figure.text, sizeof(figure.text), "%s%llu.%06llu", hz < 0 ? "-" : "",
			   size / 1000000, size % 1000000);

	while (figure.text[end - 1] == '0')
		end--;
	figure.text[end - (figure.text[end - 1] == '.')] = '\0';
	return figure;
}

static int past_nyquist(const struct sbdpd_plan *plan, unsigned int band)
{
	return sbdpd_fail(EINVAL,
			  "%s at %s MHz lies past the Nyquist edge of a %s MS/s DAC; it needs a DAC rate of at least %s MS/s, or leave it off",
			  band_names[band], mega(sbdpd_band_centre(plan, band)).text,
			  mega(plan->dac_rate_hz).text,
			  mega((int64_t)sbdpd_band_min_rate(plan, band)).text);
}

static int explain_carrier(const struct sbdpd_plan *plan, struct sbdpd_verdict verdict)
{
	int64_t offset_hz = plan->offset_hz[verdict.index];
	int64_t width_hz = plan->width_hz[verdict.index];

	if (verdict.fault == SBDPD_FAULT_WIDTH)
		return sbdpd_fail(EINVAL, "carrier %u is %s MHz wide at %s MS/s: %s",
				  verdict.index + 1, mega(width_hz).text,
				  mega(plan->carrier_rate_hz).text,
				  sbdpd_fault_text(verdict.fault));
	return sbdpd_fail(EINVAL,
			  "carrier %u at %s MHz lies past the Nyquist edge of a %s MS/s DAC; it needs a DAC rate of at least %s MS/s",
			  verdict.index + 1, mega(offset_hz).text, mega(plan->dac_rate_hz).text,
			  mega(2 * (offset_hz < 0 ? -offset_hz : offset_hz) + width_hz).text);
}

static int explain(const struct sbdpd_plan *plan, struct sbdpd_verdict verdict)
{
	int64_t widths_hz = (int64_t)plan->width_hz[0] + plan->width_hz[1];
	const char *text = sbdpd_fault_text(verdict.fault);

	switch (verdict.fault) {
	case SBDPD_FAULT_NONE:
		return 0;
	case SBDPD_FAULT_RATIO:
		return sbdpd_fail(EINVAL, "the DAC runs at %s MS/s and the carriers at %s MS/s: %s",
				  mega(plan->dac_rate_hz).text, mega(plan->carrier_rate_hz).text,
				  text);
	case SBDPD_FAULT_WIDTH:
	case SBDPD_FAULT_OFFSET:
		return explain_carrier(plan, verdict);
	case SBDPD_FAULT_OVERLAP:
		return sbdpd_fail(EINVAL,
				  "the carriers overlap: they are %s MHz apart and need %s MHz; move them apart or narrow them",
				  mega((int64_t)sbdpd_plan_spacing(plan)).text,
				  mega((widths_hz + 1) / 2).text);
	case SBDPD_FAULT_NYQUIST:
		return past_nyquist(plan, verdict.index);
	case SBDPD_FAULT_PEAK:
		return sbdpd_fail(EINVAL, "carrier %u: %s", verdict.index + 1, text);
	case SBDPD_FAULT_OVERSAMPLING:
	case SBDPD_FAULT_EMPTY:
	case SBDPD_FAULT_ORDER:
	case SBDPD_FAULT_TAPS:
	case SBDPD_FAULT_DELAY:
		return sbdpd_fail(EINVAL, "%s: %s", band_names[verdict.index], text);
	default:
		return sbdpd_fail(EINVAL, "%s", text);
	}
}

int sbdpd_plan_check(struct sbdpd_plan *plan, uint32_t mask)
{
	struct sbdpd_plan settled = *plan;
	int err = explain(plan, sbdpd_plan_settle(&settled));

	if (err)
		return err;
	if (mask & ~SBDPD_MASK_ALL)
		return sbdpd_fail(EINVAL, "%s", sbdpd_fault_text(SBDPD_FAULT_MASK));
	mask &= ~sbdpd_plan_reach(plan);
	if (mask)
		return past_nyquist(plan, __builtin_ctz(mask));
	*plan = settled;
	return 0;
}

double sbdpd_plan_carrier_rate(const struct sbdpd_plan *plan)
{
	uint32_t ratio = plan->carrier_rate_hz ? plan->dac_rate_hz / plan->carrier_rate_hz : 0;

	return ratio ? (double)plan->dac_rate_hz / ratio : plan->carrier_rate_hz;
}

uint32_t sbdpd_plan_bands(const struct sbdpd_plan *plan)
{
	return sbdpd_plan_reach(plan);
}

struct sbdpd_band_info sbdpd_plan_band(const struct sbdpd_plan *plan, unsigned int band)
{
	unsigned int pair = band / 2;

	if (band >= SBDPD_BANDS)
		return (struct sbdpd_band_info){};
	return (struct sbdpd_band_info){
		.centre_hz = (double)sbdpd_band_centre(plan, band),
		.width_hz = (double)sbdpd_band_width(plan, band),
		.working_rate_hz = sbdpd_plan_carrier_rate(plan) * plan->oversampling[pair],
		.oversampling = plan->oversampling[pair],
		.near = sbdpd_band_near(plan, band),
	};
}

struct sbdpd_timing sbdpd_plan_timing(const struct sbdpd_plan *plan)
{
	struct sbdpd_plan settled = *plan;

	if (sbdpd_plan_settle(&settled).fault)
		return (struct sbdpd_timing){};
	return sbdpd_engine_timing(&settled);
}

int sbdpd_coeffs_check(const struct sbdpd_plan *plan, const struct sbdpd_coeffs *coeffs,
		       const struct sbdpd_pilot *pilot)
{
	return explain(plan, sbdpd_coeffs_vet(plan, coeffs, pilot));
}
