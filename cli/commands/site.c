/* SPDX-License-Identifier: MIT */
#include <errno.h>

#include "cli/command.h"
#include "cli/input/site-file.h"
#include "cli/manual-file.h"
#include "cli/output/view.h"
#include "common/files.h"

static const char *plural(size_t count)
{
	return count == 1 ? "" : "s";
}

static int check(const struct arguments *arguments)
{
	AUTO(json_object_put) json_object *result = must(json_object_new_object());
	AUTO_SITE_FILE struct site_file file = { 0 };

	if (streq(arguments->format, "json")) {
		view_add(result, "errors", file.errors = json_object_new_array());
		view_add(result, "warnings", file.warnings = json_object_new_array());
	}

	int status = site_file_load(&file, arguments);
	size_t rows = file.table ? site_table_row_count(file.table) : 0;
	if (!file.table && file.error_count == 0)
		return status;

	if (file.errors) {
		view_add(result, "rows", json_object_new_int64((int64_t)rows));
		view_print_json(result, false);
	} else if (file.table) {
		print_line("%zu row%s, %zu warning%s", rows, plural(rows), file.warning_count,
			   plural(file.warning_count));
	} else {
		print_line("%zu error%s, %zu warning%s", file.error_count, plural(file.error_count),
			   file.warning_count, plural(file.warning_count));
	}
	return status;
}

const struct command command_site_check = {
	.name = "site check",
	.words = SITE_FILE_WORDS,
	.max_words = INT_MAX,
	.summary = "Report every fault in a table of subnets, ports and their places",
	.formats = FORMATS("text", "json"),
	.options = OPTIONS(&option_strict),
	.run = check,
};

/* Why no host would ever match this key, or NULL. */
static const char *unmatchable(const struct site_key *key)
{
	struct subnet subnet;

	if (key->kind == KEY_HOST || key->kind == KEY_CIRCUIT)
		return "only a DHCP server matches a mac or a circuit-id";
	if (key->kind == KEY_SUBNET && !*key->within && subnet_parse(&subnet, key->name) &&
	    subnet_is_private(&subnet))
		return "a host believes a private subnet only with its gateway-mac";
	return NULL;
}

static int warn_of_unmatchable_rows(const struct arguments *arguments, const struct site_file *file)
{
	struct site_entry entry, next;
	size_t cursor = 0;
	int status = 0;

	for (bool more = site_table_next(file->table, &cursor, &next); more;) {
		const char *why = unmatchable(&next.key);

		for (entry = next; (more = site_table_next(file->table, &cursor, &next)) &&
				   next.row == entry.row;)
			why = unmatchable(&next.key) ? why : NULL;
		if (why)
			status |= warn(arguments, "%s: row %u will never match: %s", file->name,
				       entry.row, why);
	}
	return status;
}

/* The pairs become lines above the header, in quotation marks so that any separator will do. */
static char *text_to_install(const struct arguments *arguments, const struct site_file *file)
{
	const char *table = (const char *)file->text.data;
	char *text = NULL;
	size_t size;
	FILE *out = must(open_memstream(&text, &size));

	for (int i = 1; i < arguments->word_count; i++) {
		putc('"', out);
		for (const char *c = arguments->words[i]; *c; c++)
			fputs(*c == '"' ? "\"\"" : (char[]){ *c, '\0' }, out);
		fputs("\"\n", out);
		table = after_prefix(table, "\ufeff") ?: table;
	}
	fputs(table, out);
	return must(fclose(out) == 0 ? text : NULL);
}

static int install(const struct arguments *arguments)
{
	AUTO_SITE_FILE struct site_file file = { 0 };
	char directory[PATH_MAX], path[PATH_MAX];

	int status = site_file_load(&file, arguments);
	if (status != 0 || (status = warn_of_unmatchable_rows(arguments, &file)) != 0)
		return status;

	AUTO_FREE char *text = text_to_install(arguments, &file);
	if (strlen(text) > SITE_MAX_SIZE)
		return manual_file_failure(-EFBIG, "write", config_path(path, SITE_FILE));

	umask(022);
	if (mkdir(config_path(directory, ""), 0755) < 0 && errno != EEXIST)
		return manual_file_failure(-errno, "create", directory);

	gid_t group = geteuid() == 0 ? daemon_group() : (gid_t)-1;
	int r = replace_file(directory, SITE_FILE, text, group == (gid_t)-1 ? 0600 : 0640, group,
			     true);
	return r < 0 ? manual_file_failure(r, "write", config_path(path, SITE_FILE)) : 0;
}

const struct command command_site_install = {
	.name = "site install",
	.words = SITE_FILE_WORDS,
	.max_words = INT_MAX,
	.summary = "Have this host look itself up in that table",
	.options = OPTIONS(&option_strict),
	.run = install,
};

static int remove_table(UNUSED const struct arguments *arguments)
{
	char path[PATH_MAX];

	if (unlink(config_path(path, SITE_FILE)) < 0 && errno != ENOENT)
		return manual_file_failure(-errno, "remove", path);
	return 0;
}

const struct command command_site_remove = {
	.name = "site remove",
	.summary = "Remove the installed table",
	.run = remove_table,
};
