// SPDX-License-Identifier: GPL-2.0-only
/* What a bug report needs to know of the machine. */
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/klog.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <iio.h>

#include "cmd/doctor/doctor.h"

/* The actions of syslog(2). */
#define LOG_READ_ALL	3
#define LOG_SIZE	10
#define LOG_LINES	12

struct doctor_line doctor_read_line(const char *key, const char *path_format, ...)
{
	struct doctor_line found = { "" };
	char path[PATH_MAX], *line = NULL;
	size_t room = 0;
	va_list args;
	FILE *file;

	va_start(args, path_format);
	vsnprintf(path, sizeof(path), path_format, args);
	va_end(args);
	file = fopen(path, "re");
	if (!file)
		return found;
	while (!*found.text && getline(&line, &room, file) > 0) {
		const char *rest = line;

		if (strncmp(line, key, strlen(key)) != 0)
			continue;
		rest += strlen(key);
		rest += strspn(rest, " \t:");
		snprintf(found.text, sizeof(found.text), "%.*s", (int)strcspn(rest, "\n"), rest);
	}
	free(line);
	fclose(file);
	return found;
}

json_t *doctor_kernel_log(void)
{
	int size = klogctl(LOG_SIZE, NULL, 0);
	char *log = size > 0 ? calloc(1, size + 1UL) : NULL, *rest;
	json_t *lines = log && klogctl(LOG_READ_ALL, log, size) >= 0 ? json_array() : NULL;

	for (char *line = lines ? strtok_r(log, "\n", &rest) : NULL; line;
	     line = strtok_r(NULL, "\n", &rest)) {
		const char *priority_end = strchr(line, '>');

		if (!strstr(line, "sbdpd"))
			continue;
		if (json_array_size(lines) == LOG_LINES)
			json_array_remove(lines, 0);
		json_array_append_new(lines, cli_json_text(priority_end ? priority_end + 1 : line));
	}
	free(log);
	return lines;
}

static json_t *text_or_null(struct doctor_line line)
{
	return cli_json_text(*line.text ? line.text : NULL);
}

/* x86 and 32-bit ARM name their processors. arm64 gives only a part number. */
static json_t *processor(void)
{
	struct doctor_line name = doctor_read_line("model name", "/proc/cpuinfo");
	struct doctor_line part = doctor_read_line("CPU part", "/proc/cpuinfo");

	if (!*name.text && *part.text)
		snprintf(name.text, sizeof(name.text), "part %s", part.text);
	return text_or_null(name);
}

json_t *doctor_machine(void)
{
	struct utsname kernel = { 0 };
	unsigned int major, minor;
	char libiio[32], tag[8];

	uname(&kernel);
	iio_library_get_version(&major, &minor, tag);
	snprintf(libiio, sizeof(libiio), "%u.%u", major, minor);
	return json_pack("{ss,so,ss,so,so,so,so,so,si}",
			 "sbdpd", sbdpd_version(),
			 "module", text_or_null(doctor_read_line("", "/sys/module/sbdpd/version")),
			 "libiio", libiio,
			 "kernel", cli_json_text(kernel.release),
			 "build", cli_json_text(kernel.version),
			 "arch", cli_json_text(kernel.machine),
			 "board", text_or_null(doctor_read_line("", "/proc/device-tree/model")),
			 "cpu", processor(),
			 "cores", (int)sysconf(_SC_NPROCESSORS_ONLN));
}
