// SPDX-License-Identifier: GPL-2.0-only
#include <arpa/inet.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness.h"
#include "standin.h"

#define DOCTYPE "<?xml version=\"1.0\"?><!DOCTYPE context [" \
	"<!ELEMENT context ANY><!ELEMENT device ANY><!ELEMENT channel ANY>" \
	"<!ELEMENT attribute EMPTY><!ELEMENT debug-attribute EMPTY><!ELEMENT scan-element EMPTY>" \
	"<!ATTLIST context name CDATA #REQUIRED description CDATA #IMPLIED>" \
	"<!ATTLIST device id CDATA #REQUIRED name CDATA #IMPLIED>" \
	"<!ATTLIST channel id CDATA #REQUIRED type CDATA #REQUIRED>" \
	"<!ATTLIST attribute name CDATA #REQUIRED><!ATTLIST debug-attribute name CDATA #REQUIRED>" \
	"<!ATTLIST scan-element index CDATA #REQUIRED format CDATA #REQUIRED>]>"

static struct setting {
	char path[128];
	char value[64];
	/* The parts of @path: the device, then in, out, debug or reg, and so on. */
	char part[4][48];
	int parts;
} settings[64];

static const struct standin_board *shown;
static unsigned int count;
static const char *broken;
static bool stalled;
static char chosen_register[128];
static unsigned int buffer_mask;

static struct setting *find(const char *path)
{
	for (unsigned int i = 0; i < count; i++)
		if (!strcmp(settings[i].path, path))
			return &settings[i];
	return NULL;
}

const char *standin_get(const char *path)
{
	ASSERT_NE(NULL, find(path))
		TH_LOG("the stand-in has no %s", path);
	return find(path)->value;
}

double standin_number(const char *path)
{
	return strtod(standin_get(path), NULL);
}

/* In the server's threads an assertion aborts, since it cannot jump back into the test's. */
void standin_set(const char *path, const char *value)
{
	ASSERT_NE(NULL, find(path)) {
		TH_LOG("the stand-in has no %s", path);
		abort();
	}
	snprintf(find(path)->value, sizeof(settings->value), "%s", value);
}

void standin_break(const char *path)
{
	broken = path;
}

void standin_stall(void)
{
	stalled = true;
}

const char *standin_changes(void)
{
	static char text[4096];
	int used = 0;

	*text = 0;
	for (unsigned int i = 0; i < count; i++)
		if (strcmp(settings[i].value, strchr(shown->settings[i], '=') + 1) != 0)
			used += snprintf(text + used, sizeof(text) - used, "%s=%s\n",
					 settings[i].path, settings[i].value);
	return text;
}

static bool same(int a, int b, int parts)
{
	return a >= 0 && b < (int)count &&
	       !memcmp(settings[a].part, settings[b].part, parts * sizeof(settings->part[0]));
}

static void describe_channel(FILE *xml, int i, int *index)
{
	const struct setting *s = &settings[i];

	if (!same(i - 1, i, 3))
		fprintf(xml, "<channel id=\"%s\" type=\"%sput\">", s->part[2], s->part[1]);
	if (!strcmp(s->part[3], "format"))
		fprintf(xml, "<scan-element index=\"%d\" format=\"%s\"/>", (*index)++, s->value);
	else
		fprintf(xml, "<attribute name=\"%s\"/>", s->part[3]);
	if (!same(i, i + 1, 3))
		fputs("</channel>", xml);
}

static void describe(FILE *reply)
{
	size_t size;
	char *text;
	FILE *xml = open_memstream(&text, &size);

	fputs(DOCTYPE "<context name=\"network\" description=\"stand-in\">", xml);
	for (int i = 0, index = 0; i < (int)count; i++) {
		const struct setting *s = &settings[i];

		if (!same(i - 1, i, 1)) {
			fprintf(xml, "<device id=\"%s\" name=\"%s\">", s->part[0], s->part[0]);
			index = 0;
		}
		if (s->parts == 2)
			fprintf(xml, "<attribute name=\"%s\"/>", s->part[1]);
		else if (s->parts == 4)
			describe_channel(xml, i, &index);
		else if (!strcmp(s->part[1], "debug"))
			fprintf(xml, "<debug-attribute name=\"%s\"/>", s->part[2]);
		else if (!same(i - 1, i, 2))
			fputs("<debug-attribute name=\"direct_reg_access\"/>", xml);
		if (!same(i, i + 1, 1))
			fputs("</device>", xml);
	}
	fputs("</context>", xml);
	fclose(xml);
	fprintf(reply, "%zu\n%s\n", size, text);
	free(text);
}

/* From the words of a READ or a WRITE, such as DEVICE INPUT CHANNEL ATTRIBUTE. */
static void path_of(char path[128], char word[][48], int words)
{
	if (words == 2)
		snprintf(path, 128, "%s/%s", word[0], word[1]);
	else if (words == 3)
		snprintf(path, 128, "%s/debug/%s", word[0], word[2]);
	else
		snprintf(path, 128, "%s/%s/%s/%s", word[0], *word[1] == 'I' ? "in" : "out", word[2],
			 word[3]);
}

static void read_setting(FILE *reply, const char *path)
{
	const struct setting *s = find(strstr(path, "direct_reg_access") ? chosen_register : path);

	if (s)
		fprintf(reply, "%zu\n%s\n", strlen(s->value), s->value);
	else
		fprintf(reply, "%d\n", -EINVAL);
}

static int write_setting(const char *device, const char *path, char *value)
{
	if (strstr(path, "direct_reg_access")) {
		unsigned long address = strtoul(value, &value, 0);

		snprintf(chosen_register, sizeof(chosen_register), "%s/reg/%#lx", device, address);
		if (!*value)
			return 0;
		path = chosen_register;
		value++;
	}
	if (!find(path) || (broken && !strcmp(path, broken)))
		return -EINVAL;
	if (shown->write)
		return shown->write(path, value);
	standin_set(path, value);
	return 0;
}

static void take_write(FILE *request, FILE *reply, char word[][48], int words)
{
	size_t size = strtoul(word[words - 1], NULL, 10);
	char path[128], value[64] = "";
	int code;

	ASSERT_TRUE(size < sizeof(value) && fread(value, 1, size, request) == size)
		abort();
	path_of(path, word, words - 1);
	code = write_setting(word[0], path, value);
	fprintf(reply, "%d\n", code ?: (int)size);
}

static void send_samples(FILE *reply, const char *device, size_t bytes)
{
	const struct setting *s = settings;
	bool big_endian;
	size_t size;

	while (strcmp(s->part[0], device) != 0 || strcmp(s->part[3], "format") != 0)
		s++;
	big_endian = *s->value == 'b';
	size = strtoul(strchr(s->value, '/') + 1, NULL, 10) / 8;
	fprintf(reply, "%zu\n%08x\n", bytes, buffer_mask);
	for (unsigned int sample = 0; bytes; sample++)
		for (unsigned int left = buffer_mask; left; left &= left - 1) {
			uint32_t word = shown->fill(__builtin_ctz(left), sample);

			for (size_t b = 0; b < size; b++, bytes--)
				fputc((uint8_t)(word >> 8 * (big_endian ? size - 1 - b : b)),
				      reply);
		}
}

static void answer(FILE *request, FILE *reply, const char *line)
{
	char verb[16] = "", word[5][48], path[128];
	int words = sscanf(line, "%15s %47s %47s %47s %47s %47s", verb, word[0], word[1], word[2],
			   word[3], word[4]) - 1;

	if (!strcmp(verb, "PRINT")) {
		describe(reply);
	} else if (!strcmp(verb, "VERSION")) {
		fputs("0.24.standin\n", reply);
	} else if (!strcmp(verb, "READ")) {
		path_of(path, word, words);
		read_setting(reply, path);
	} else if (!strcmp(verb, "WRITE")) {
		take_write(request, reply, word, words);
	} else if (!strcmp(verb, "OPEN")) {
		buffer_mask = strtoul(word[2], NULL, 16);
		fputs("0\n", reply);
	} else if (!strcmp(verb, "READBUF")) {
		if (!stalled)
			send_samples(reply, word[0], strtoul(word[1], NULL, 10));
	} else if (!strcmp(verb, "TIMEOUT") || !strcmp(verb, "CLOSE")) {
		fputs("0\n", reply);
	} else if (*verb && strcmp(verb, "EXIT") != 0) {
		fprintf(reply, "%d\n", -EINVAL);
	}
	fflush(reply);
}

static void *serve(void *stream)
{
	FILE *request = stream, *reply = fdopen(dup(fileno(request)), "w");
	char line[256];

	while (fgets(line, sizeof(line), request))
		answer(request, reply, line);
	fclose(reply);
	fclose(request);
	return NULL;
}

static void *listen_on(void *listener)
{
	for (;;) {
		int fd = accept(*(int *)listener, NULL, NULL), on = 1;
		pthread_t thread;

		ASSERT_TRUE(fd >= 0 && !setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on)))
			abort();
		ASSERT_FALSE(pthread_create(&thread, NULL, serve, fdopen(fd, "r")))
			abort();
		pthread_detach(thread);
	}
	return NULL;
}

const char *standin_start(const struct standin_board *board)
{
	struct sockaddr_in address = { .sin_family = AF_INET,
				       .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	socklen_t size = sizeof(address);
	static char uri[32];
	static int listener;
	pthread_t thread;

	for (shown = board; shown->settings[count]; count++) {
		struct setting *s = &settings[count];

		ASSERT_TRUE(sscanf(shown->settings[count], "%127[^=]=%63[^\n]", s->path,
				   s->value) == 2);
		s->parts = sscanf(s->path, "%47[^/]/%47[^/]/%47[^/]/%47s", s->part[0], s->part[1],
				  s->part[2], s->part[3]);
	}
	listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
	ASSERT_TRUE(listener >= 0 && !bind(listener, &address, size) && !listen(listener, 4));
	ASSERT_FALSE(getsockname(listener, &address, &size));
	ASSERT_FALSE(pthread_create(&thread, NULL, listen_on, &listener));
	snprintf(uri, sizeof(uri), "ip:127.0.0.1:%u", ntohs(address.sin_port));
	return uri;
}
