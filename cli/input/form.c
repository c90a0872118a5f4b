/* SPDX-License-Identifier: MIT */
#include "cli/input/form.h"

#include "cli/input/pairs.h"
#include "site/countries.h"

#define PROMPT_WIDTH 20

void form_clear(struct form *form)
{
	for (size_t i = 0; i < form->count; i++)
		free(form->values[i]);
}

void form_lay_out(struct form *form, const char *country)
{
	const civic_kind *kind;

	*form = (struct form){ 0 };
	for (size_t i = 0; (kind = civic_kind_written_at(country, i)); i++)
		if (ONE_OF(civic_kind_name(kind), "BLD", "FLR", "UNIT", "ROOM", "HNO", "RD", "A3",
			   "A1", "PC") &&
		    form->count < MAX_FORM_FIELDS)
			form->kinds[form->count++] = kind;
}

static void add_pair(struct pairs *pairs, const civic_kind *kind, const char *value)
{
	pairs->items[pairs->count++] = (struct pair){ .special = ELEMENT,
						      .value = must(strdup(value)),
						      .ns = civic_kind_namespace(kind),
						      .local_name = civic_kind_name(kind) };
	pairs->element_count++;
}

int place_from_form(struct place *place, const struct arguments *arguments, const char *country,
		    const struct form *form)
{
	char code[3];
	AUTO_PAIRS struct pairs pairs = { .items = must(
						  calloc(MAX_FORM_FIELDS, sizeof(struct pair))),
					  .specials[COUNTRY] = code };

	if (!country_code(country, code))
		return fail(EXIT_FAILURE,
			    "\"%s\" is not a country; give its code, such as US or DE", country);
	for (size_t i = 0; i < form->count; i++)
		if (!is_empty(form->values[i]))
			add_pair(&pairs, form->kinds[i], form->values[i]);

	int status = place_apply_pairs(place, arguments, &pairs);
	return status != 0 ? status : place_check(place, arguments);
}

char *ask(const char *question)
{
	AUTO_FREE char *line = NULL;
	size_t capacity = 0;

	fflush(stdout);
	fprintf(stderr, "%*s: ", PROMPT_WIDTH, question);
	if (getline(&line, &capacity, stdin) < 0) {
		fputc('\n', stderr);
		return NULL;
	}
	return trimmed(line);
}

char *trimmed(const char *text)
{
	size_t length = strlen(text += strspn(text, " \t\r\n"));

	while (length > 0 && strchr(" \t\r\n", text[length - 1]))
		length--;
	return must(strndup(text, length));
}

int place_from_terminal(struct place *place, const struct arguments *arguments)
{
	AUTO_FORM struct form form = { 0 };
	AUTO_FREE char *country = NULL;
	char code[3];

	while ((country = ask("Country")) && !country_code(country, code)) {
		note("give the country's code, such as US or DE");
		free(country);
	}
	if (country)
		form_lay_out(&form, code);
	for (size_t i = 0; i < form.count && !feof(stdin) && !ferror(stdin); i++)
		form.values[i] = ask(civic_kind_label(form.kinds[i]));
	if (feof(stdin) || ferror(stdin))
		return fail(EXIT_FAILURE, "nothing was remembered");
	return place_from_form(place, arguments, country, &form);
}
