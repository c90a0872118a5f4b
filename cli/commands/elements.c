/* SPDX-License-Identifier: MIT */
#include "cli/command.h"
#include "cli/output/view.h"

static void append_kind(json_object *list, const civic_kind *kind)
{
	json_object *row = must(json_object_new_object()), *aliases = must(json_object_new_array());
	AUTO_FREE char *copy = must(strdup(civic_kind_aliases(kind)));

	for (char *rest = copy, *alias; (alias = strsep(&rest, " ")) && *alias;)
		view_append(aliases, json_object_new_string(alias));
	view_add(row, "catype", json_object_new_int64(civic_kind_catype(kind)));
	view_add_string(row, "namespace", civic_kind_namespace(kind));
	view_add_string(row, "name", civic_kind_name(kind));
	view_add_string(row, "label", civic_kind_label(kind));
	view_add_string(row, "type", (char[]){ civic_kind_type(kind), '\0' });
	view_add(row, "aliases", aliases);
	view_append(list, row);
}

static void print_json(void)
{
	AUTO(json_object_put) json_object *list = must(json_object_new_array());

	for (size_t i = 0; civic_kind_at(i); i++)
		append_kind(list, civic_kind_at(i));
	view_print_json(list, false);
}

static void print_table(void)
{
	const char *ns = CIVIC_NS_BASE;
	const civic_kind *kind;

	printf("CAtype  Name     Type  Label                  Also written as\n\n%s\n", ns);
	puts("     -  country  A     Country");
	for (size_t i = 0; (kind = civic_kind_at(i)); i++) {
		const char *aliases = civic_kind_aliases(kind);

		if (!streq(ns, civic_kind_namespace(kind))) {
			ns = civic_kind_namespace(kind);
			printf("\n%s\n", ns);
		}
		printf("%6u  %-7s  %c     %-*s%s\n", civic_kind_catype(kind), civic_kind_name(kind),
		       civic_kind_type(kind), *aliases ? 23 : 0, civic_kind_label(kind), aliases);
	}
	puts("\nAny other element is written {namespace}name.");
}

static int run(const struct arguments *arguments)
{
	if (streq(arguments->format, "json"))
		print_json();
	else
		print_table();
	return 0;
}

const struct command command_elements = {
	.name = "elements",
	.summary = "List the names that an address may use",
	.formats = FORMATS("text", "json"),
	.run = run,
};
