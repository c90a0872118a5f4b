/* SPDX-License-Identifier: MIT */
/* libxml2's text writer with a sticky error, so that a document's code reads like its outline. */
#pragma once

#include <libxml/xmlwriter.h>

#include "lib/civic-auto.h"

struct writer {
	xmlBuffer *buffer;
	xmlTextWriter *xml;
	int error;
};

void writer_start(struct writer *w, bool with_declaration);
/* Closes what is open and releases the writer, whether or not anything failed. */
int writer_finish(struct writer *w, char **xml);

void writer_fail(struct writer *w, int error);
void writer_open(struct writer *w, const char *name);
void writer_attribute(struct writer *w, const char *name, const char *value);
/* A space that even a parser which drops blank text keeps. */
void writer_hard_space(struct writer *w);
void writer_close(struct writer *w);
void writer_close_with_text(struct writer *w, const char *text);
void writer_element(struct writer *w, const char *name, const char *text);

/* What a caller's options ask for, where the kind of document allows it. */
enum {
	WRITE_ALL_LANGUAGES = 1,
	WRITE_FILLED_LOC = 2,
};

/* One civicAddress, or one for each language. */
void write_addresses(struct writer *w, const civic_address *address, const civic_options *options,
		     unsigned flags);
/* The GML shape, and after it the floor. */
void write_shape(struct writer *w, const civic_geo *geo);
