// SPDX-License-Identifier: GPL-2.0-only
/* Keeps the worst finding of each check. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "cmd/doctor/doctor.h"

void doctor_note(struct doctor *doctor, enum check check, enum verdict verdict, const char *fault,
		 const char *remedy, const char *format, ...)
{
	struct finding *finding = &doctor->finding[check];
	va_list args;

	if (verdict <= finding->verdict)
		return;
	finding->verdict = verdict;
	finding->fault = fault;
	snprintf(finding->remedy, sizeof(finding->remedy), "%s", remedy);
	va_start(args, format);
	vsnprintf(finding->text, sizeof(finding->text), format, args);
	va_end(args);
}

void doctor_note_error(struct doctor *doctor, enum check check, enum verdict verdict,
		       const char *fault, const char *remedy)
{
	const char *cause = sbdpd_last_error(), *own = strstr(cause, "; ");

	doctor_note(doctor, check, verdict, fault, own ? own + 2 : remedy, "%.*s",
		    (int)(own ? (size_t)(own - cause) : strlen(cause)), cause);
}
