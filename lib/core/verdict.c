// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdio.h>

#include <sbdpd/plan.h>

#include "core/error.h"
#include "core/verdict.h"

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
			  sbdpd_subband_name(band), mega(sbdpd_band_centre(plan, band)).text,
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

int sbdpd_verdict_explain(const struct sbdpd_plan *plan, struct sbdpd_verdict verdict)
{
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
				  mega(((int64_t)plan->width_hz[0] +
					plan->width_hz[1] + 1) / 2).text);
	case SBDPD_FAULT_NYQUIST:
		return past_nyquist(plan, verdict.index);
	case SBDPD_FAULT_PEAK:
		if (verdict.index == SBDPD_PEAK_OF_SUM)
			return sbdpd_fail(EINVAL, "the carriers' sum: %s", text);
		return sbdpd_fail(EINVAL, "carrier %u: %s", verdict.index + 1, text);
	case SBDPD_FAULT_OVERSAMPLING:
	case SBDPD_FAULT_EMPTY:
	case SBDPD_FAULT_ORDER:
	case SBDPD_FAULT_TAPS:
	case SBDPD_FAULT_DELAY:
	case SBDPD_FAULT_ONE_CARRIER:
	case SBDPD_FAULT_SPAN:
	case SBDPD_FAULT_TERMS:
	case SBDPD_FAULT_TERM:
	case SBDPD_FAULT_TERM_DELAY:
	case SBDPD_FAULT_TERM_TWICE:
	case SBDPD_FAULT_WEIGHT:
		return sbdpd_fail(EINVAL, "%s: %s", sbdpd_subband_name(verdict.index), text);
	default:
		return sbdpd_fail(EINVAL, "%s", text);
	}
}
