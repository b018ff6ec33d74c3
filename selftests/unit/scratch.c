// SPDX-License-Identifier: GPL-2.0-only
#include <dirent.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "scratch.h"

void scratch_write(const char *path, const void *data, size_t bytes)
{
	FILE *file = fopen(path, "w");

	ASSERT_TRUE(file && fwrite(data, 1, bytes, file) == bytes && !fclose(file));
}

void scratch_text(const char *path, const char *text)
{
	scratch_write(path, text, strlen(text));
}

const char *scratch_read(const char *path)
{
	static char text[65537];
	FILE *file = fopen(path, "r");

	ASSERT_NE(NULL, file)
		TH_LOG("%s: %m", path);
	text[fread(text, 1, sizeof(text) - 1, file)] = '\0';
	fclose(file);
	return text;
}

const char *scratch_pipe(const void *data, size_t bytes)
{
	static char path[32];
	int ends[2];

	ASSERT_TRUE(!pipe(ends) && write(ends[1], data, bytes) == (ssize_t)bytes &&
		    !close(ends[1]));
	snprintf(path, sizeof(path), "/dev/fd/%d", ends[0]);
	return path;
}

unsigned int scratch_count(void)
{
	DIR *folder = opendir(".");
	unsigned int count = 0;

	ASSERT_NE(NULL, folder);
	while (readdir(folder))
		count++;
	closedir(folder);
	return count - 2;
}
