/* SPDX-License-Identifier: MIT */
/* Turns bytes of any quality into an xs:token (RFC 5139 §3.6). */
#pragma once

#include "lib/report.h"

/* Repairs encoding and control characters, with warnings that call the bytes `subject`. */
int text_from_bytes(char **text, const uint8_t *bytes, size_t size, const char *subject,
		    const struct origin *origin);

/* Trims text and shrinks each run of XML white space to one space, in place. */
char *text_collapse(char *text);

bool text_is_absolute_uri(const char *text);
