/* SPDX-License-Identifier: MIT */
/* Preloaded, it fails the allocation whose number FAIL_AT gives, and says so on descriptor 2. */
#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <unistd.h>

void *libc_malloc(size_t size) __asm__("__libc_malloc");
void *libc_calloc(size_t nmemb, size_t size) __asm__("__libc_calloc");
void *libc_realloc(void *ptr, size_t size) __asm__("__libc_realloc");

static long left;

/* After the libraries' own constructors, when the program starts to read. */
ssize_t libc_read(int fd, void *buf, size_t nbytes) __asm__("__read");
ssize_t read(int fd, void *buf, size_t nbytes)
{
	static bool started;
	const char *number = getenv("FAIL_AT");

	if (!started && number)
		left = strtol(number, NULL, 10);
	started = true;
	return libc_read(fd, buf, nbytes);
}

static bool fails(void)
{
	if (--left != 0 || write(2, "!", 1) != 1)
		return false;
	errno = ENOMEM;
	return true;
}

void *malloc(size_t size)
{
	return fails() ? NULL : libc_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
	return fails() ? NULL : libc_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
	return fails() ? NULL : libc_realloc(ptr, size);
}
