/* SPDX-License-Identifier: MIT */
#include "cli/command.h"

static int run(UNUSED const struct arguments *arguments)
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
	return 0;
}

const struct command command_elements = {
	.name = "elements",
	.summary = "List the names that an address may use",
	.run = run,
};
