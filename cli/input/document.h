/* SPDX-License-Identifier: MIT */
#pragma once

#include "cli/cli.h"

struct document {
	char *xml;    /* for free(); its lines have the numbers that they had in the text */
	bool more;    /* the text holds another document with a location */
	bool guessed; /* a prefix whose declaration was cut off got its customary namespace */
};

/*
 * Cuts the XML that holds a location out of a SIP message, a log or a page. xml is NULL if there
 * is none.
 */
struct document document_in_text(const char *text);
