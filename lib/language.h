/* SPDX-License-Identifier: MIT */
/* Language tags (RFC 5646), and the script that DHCP sends apart from them (RFC 5139 §3.5). */
#pragma once

#include "lib/report.h"

#define TAG_SIZE 80
#define SCRIPT_SIZE 5

/* Copies text to tag, with "_" as "-". False if the result is not an xs:language. */
bool language_parse(char tag[TAG_SIZE], const char *text);

/* The same with warnings; "" stands for no language, and for one that is unusable. */
int language_read(char tag[TAG_SIZE], const char *text, const struct origin *origin);
int script_read(char script[SCRIPT_SIZE], const char *text, const struct origin *origin);

/* False if tag cannot take the script: it has another, or has no place for one. */
bool language_join(char joined[TAG_SIZE], const char *tag, const char *script);
/* The reverse of language_join(). script is "" if the tag has none that would come back. */
void language_split(const char *joined, char tag[TAG_SIZE], char script[SCRIPT_SIZE]);

/* How well tag serves a reader of wanted: 0 for not at all, up to LANGUAGE_EXACT. */
#define LANGUAGE_EXACT 15U
unsigned language_match(const char *wanted, const char *tag);
