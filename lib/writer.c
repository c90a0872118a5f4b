/* SPDX-License-Identifier: MIT */
#include "lib/writer.h"

#include <errno.h>

void writer_fail(struct writer *w, int error)
{
	if (w->error == 0)
		w->error = error;
}

static void check(struct writer *w, int result)
{
	if (result < 0)
		writer_fail(w, -ENOMEM);
}

void writer_start(struct writer *w, bool with_declaration)
{
	*w = (struct writer){ .buffer = xmlBufferCreate() };
	if (w->buffer) {
		xmlBufferSetAllocationScheme(w->buffer, XML_BUFFER_ALLOC_DOUBLEIT);
		w->xml = xmlNewTextWriterMemory(w->buffer, 0);
	}

	/* Every libxml2 call here fails cleanly without a writer. */
	check(w, xmlTextWriterSetIndent(w->xml, 1));
	/* xmlTextWriterStartDocument() would run everything through a UTF-8 to UTF-8 converter. */
	if (with_declaration)
		check(w, xmlBufferCCat(w->buffer, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"));
}

int writer_finish(struct writer *w, char **xml)
{
	if (w->error == 0)
		check(w, xmlTextWriterEndDocument(w->xml));
	xmlFreeTextWriter(w->xml);

	char *copy = w->error == 0 ? strdup((const char *)xmlBufferContent(w->buffer)) : NULL;
	xmlBufferFree(w->buffer);
	if (!copy)
		return w->error < 0 ? w->error : -ENOMEM;
	*xml = copy;
	return 0;
}

void writer_open(struct writer *w, const char *name)
{
	check(w, xmlTextWriterStartElement(w->xml, BAD_CAST name));
}

/* libxml2 escapes byte by byte into a copy, and hardly any text needs that. */
static void write_text(struct writer *w, const char *text)
{
	check(w, strpbrk(text, "<>&\"\t\n\r") ? xmlTextWriterWriteString(w->xml, BAD_CAST text)
					      : xmlTextWriterWriteRaw(w->xml, BAD_CAST text));
}

void writer_attribute(struct writer *w, const char *name, const char *value)
{
	check(w, xmlTextWriterStartAttribute(w->xml, BAD_CAST name));
	write_text(w, value);
	check(w, xmlTextWriterEndAttribute(w->xml));
}

void writer_hard_space(struct writer *w)
{
	check(w, xmlTextWriterWriteRaw(w->xml, BAD_CAST "&#32;\n"));
}

void writer_close(struct writer *w)
{
	check(w, xmlTextWriterEndElement(w->xml));
}

void writer_close_with_text(struct writer *w, const char *text)
{
	write_text(w, text);
	writer_close(w);
}

void writer_element(struct writer *w, const char *name, const char *text)
{
	writer_open(w, name);
	writer_close_with_text(w, text);
}
