/* SPDX-License-Identifier: MIT */
/* Small helpers for every part of the tree. Header only, so the library may use them too. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))
#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))
#define UNUSED __attribute__((unused))

#define USEC_PER_MSEC UINT64_C(1000)
#define USEC_PER_SEC UINT64_C(1000000)

/* AUTO(f) releases a variable with f() when it leaves scope; TAKE() hands it on instead. */
#define AUTO(destructor) __attribute__((cleanup(destructor##p)))
#define AUTO_FREE AUTO(free)
#define AUTO_CLOSE AUTO(close)
#define DEFINE_AUTO(type, destructor)                  \
	static inline void destructor##p(type *object) \
	{                                              \
		if (*object)                           \
			destructor(*object);           \
	}                                              \
	struct needs_a_semicolon
#define TAKE(pointer)                                  \
	({                                             \
		__typeof__(pointer) taken = (pointer); \
		(pointer) = NULL;                      \
		taken;                                 \
	})

static inline void freep(void *pointer)
{
	free(*(void **)pointer);
}

static inline void closep(const int *fd)
{
	if (*fd >= 0)
		close(*fd);
}

static inline bool streq(const char *a, const char *b)
{
	return a && b ? strcmp(a, b) == 0 : a == b;
}

static inline bool is_empty(const char *text)
{
	return !text || !*text;
}

static inline const char *or_empty(const char *text)
{
	return text ? text : "";
}

/* What follows prefix in text, or NULL if text starts otherwise. */
static inline const char *after_prefix(const char *text, const char *prefix)
{
	size_t length = strlen(prefix);

	return strncmp(text, prefix, length) == 0 ? text + length : NULL;
}

static inline bool is_one_of(const char *text, const char *const *null_terminated)
{
	for (; *null_terminated; null_terminated++)
		if (streq(text, *null_terminated))
			return true;
	return false;
}
#define ONE_OF(text, ...) is_one_of(text, (const char *const[]){ __VA_ARGS__, NULL })

/* <ctype.h> follows the caller's locale; protocols do not. */
static inline bool is_letter(int c)
{
	return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static inline bool is_digit(int c)
{
	return c >= '0' && c <= '9';
}

static inline char to_upper(int c)
{
	return (char)(c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c);
}

static inline char to_lower(int c)
{
	return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

static inline bool all_zero(const uint8_t *data, size_t size)
{
	for (size_t i = 0; i < size; i++)
		if (data[i] != 0)
			return false;
	return true;
}

static inline uint16_t read_be16(const uint8_t *data)
{
	return (uint16_t)(data[0] << 8 | data[1]);
}

static inline uint32_t read_be32(const uint8_t *data)
{
	return (uint32_t)read_be16(data) << 16 | read_be16(data + 2);
}

/* FNV-1a, but never 0. Records hold its results, so it cannot change. */
static inline uint64_t digest(const void *data, size_t size)
{
	uint64_t hash = UINT64_C(0xcbf29ce484222325);

	for (size_t i = 0; i < size; i++)
		hash = (hash ^ ((const uint8_t *)data)[i]) * UINT64_C(0x100000001b3);
	return hash ? hash : 1;
}

static inline uint64_t digest_text(const char *text)
{
	return digest(or_empty(text), strlen(or_empty(text)));
}

/* Makes room for item number count, in an array that is only ever allocated by this function. */
static inline bool grow_array(void **array, size_t count, size_t item_size)
{
	if (count & (count - 1))
		return true; /* the capacity is the next power of two */

	void *larger = reallocarray(*array, count ? 2 * count : 1, item_size);
	if (!larger)
		return false;
	*array = larger;
	return true;
}
#define GROW(array, count) grow_array((void **)&(array), count, sizeof(__typeof__(*(array))))
