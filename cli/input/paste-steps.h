/* SPDX-License-Identifier: MIT */
/* The steps of paste_read(). */
#pragma once

#include "cli/cli.h"
#include "cli/input/paste-options.h"

/* What the text says about a byte. */
struct mark {
	unsigned line;
	unsigned option, stated_size; /* as the words in front have it, or 0 */
	bool opens;                   /* a value may start here */
};

/* Punctuation between numbers. */
#define SOFT ":,.-\\+`%"
#define CLOSERS ";\"'{}[]()"
#define GAP(c) (1U << strcspn(SOFT CLOSERS, (const char[]){ c, '\0' }))

struct number {
	const char *digits;
	size_t length;
	unsigned gap; /* a bit for each kind of punctuation in front */
	bool new_line, prefixed, negative, after_dots;
	bool damaged; /* runs on into something that is no number */
	struct mark mark;
};

struct run {
	struct number *numbers;
	size_t count;
	bool expected, cut;
};

/* Bytes that follow each other in one spelling. */
struct stretch {
	uint8_t *data;
	struct mark *marks;
	size_t size;
	bool expected;    /* its surroundings vouch for it, so its elements need not */
	bool is_hex;      /* or raw: no guess at a spelling lies behind it */
	const char *flaw; /* why its end cannot be trusted, or NULL */
};

struct finding {
	struct bytes payload;
	size_t from, size; /* within it, without length byte and padding */
	unsigned line, rivals[8], rival_count;
};

struct findings {
	unsigned wanted;
	struct finding of[3];   /* in order of preference: 99, 144, 123 */
	unsigned open_line;     /* where an address ended that had no length in front */
	size_t open_width;      /* and in which spelling */
	char fault[FAULT_SIZE]; /* of an address that is there, but damaged */
	char hint[FAULT_SIZE];  /* for when nothing is found */
};

#define remark(buffer, ...) (*(buffer) ? (void)0 : (void)snprintf(buffer, FAULT_SIZE, __VA_ARGS__))

/* paste-text.c: ASCII, with dumps and quoted bytes as plain hex. Both results are for free(). */
char *paste_plain_text(const char *text, char fault[FAULT_SIZE]);
/* Moves comments and older leases out of text, into a text with the same lines. */
char *paste_take_stale(char *text);

/* paste-numbers.c */
void paste_search_text(struct findings *findings, const char *text);

/* paste-spellings.c */
bool is_decimal(const struct number *number);
void paste_search_run(struct findings *all, const struct run *run);

/* paste-framing.c */
void paste_search_bytes(struct findings *findings, const struct stretch *stretch);
bool is_same_finding(const struct finding *a, const struct finding *b);
/* Takes over the payload. */
void finding_add(struct finding *known, struct finding *new);
void findings_clear(struct findings *findings);
#define AUTO_FINDINGS __attribute__((cleanup(findings_clear)))
