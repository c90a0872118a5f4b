/* SPDX-License-Identifier: MIT */
#include <errno.h>

#include "cli/command.h"
#include "cli/input/site-file.h"
#include "cli/manual-file.h"
#include "cli/site-rows.h"
#include "common/files.h"
#include "common/place-key.h"
#include "site/reader.h"

static const char *plural(size_t count)
{
	return count == 1 ? "" : "s";
}

static int check(const struct arguments *arguments)
{
	AUTO(json_object_put) json_object *result = must(json_object_new_object());
	AUTO_SITE_FILE struct site_file file = { 0 };

	if (streq(arguments->format, "json")) {
		view_add(result, "errors", file.faults.errors = json_object_new_array());
		view_add(result, "warnings", file.faults.warnings = json_object_new_array());
	}

	int status = site_file_load(&file, arguments);
	size_t rows = file.table ? site_table_row_count(file.table) : 0;
	if (!file.table && file.faults.error_count == 0)
		return status;

	if (file.faults.errors) {
		view_add(result, "rows", json_object_new_int64((int64_t)rows));
		view_print_json(result, false);
	} else if (file.table) {
		print_line("%zu row%s, %zu warning%s", rows, plural(rows),
			   file.faults.warning_count, plural(file.faults.warning_count));
	} else {
		print_line("%zu error%s, %zu warning%s", file.faults.error_count,
			   plural(file.faults.error_count), file.faults.warning_count,
			   plural(file.faults.warning_count));
	}
	return status;
}

const struct command command_site_check = {
	.name = "site check",
	.words = SITE_FILE_WORDS,
	.max_words = INT_MAX,
	.summary = "Report every fault in a table of subnets, ports and their places",
	.formats = FORMATS("text", "json"),
	.options = OPTIONS(&option_column, &option_strict),
	.run = check,
};

/* From the least use to a host to the most */
enum use {
	FOR_SERVERS,
	LACKS_GATEWAY,
	FOR_HOSTS
};

static enum use use_of_key(const struct site_key *key)
{
	struct subnet subnet;

	if (key->kind <= KEY_REMOTE)
		return FOR_SERVERS;
	return key->kind == KEY_SUBNET && !*key->within && subnet_parse(&subnet, key->name) &&
			       subnet_is_private(&subnet)
		       ? LACKS_GATEWAY
		       : FOR_HOSTS;
}

static enum use use_of_row(const struct site_table *table, const struct site_row *row)
{
	enum use use = FOR_SERVERS;
	struct site_entry entry;

	for (size_t cursor = row->cursor;
	     site_table_next(table, &cursor, &entry) && entry.row == row->entry.row;)
		if (use_of_key(&entry.key) > use)
			use = use_of_key(&entry.key);
	return use;
}

/* So it seems if hosts have other keys, and no subnet has a gateway-mac. */
static bool subnets_are_for_servers(const struct site_table *table)
{
	struct site_entry entry;

	for (size_t cursor = 0; site_table_next(table, &cursor, &entry);)
		if (entry.key.kind == KEY_SUBNET && *entry.key.within)
			return false;
	return site_table_has(table, KEY_PORT) || site_table_has(table, KEY_ACCESS_POINT) ||
	       site_table_has(table, KEY_SWITCH);
}

static bool has_unfit_id(const struct site_table *table, const struct site_row *row)
{
	struct site_cells cells;

	site_table_place(table, &row->entry, &cells);
	return cells.of[FIELD_ID] && !is_place_key(cells.of[FIELD_ID]);
}

/* Rows for a DHCP server are no fault, and neither is a place-id that only joins two rows. */
static int tell_of_use_on_hosts(const struct arguments *arguments, const struct site_file *file)
{
	AUTO(json_object_put)
	json_object *lacking = must(json_object_new_array()),
		    *unfit = must(json_object_new_array());
	size_t counts[FOR_HOSTS + 1] = { 0 };
	struct site_row row;

	for (size_t cursor = 0; site_row_next(file->table, &cursor, &row);) {
		enum use use = use_of_row(file->table, &row);

		counts[use]++;
		if (use == LACKS_GATEWAY)
			view_append(lacking, json_object_new_int64(row.entry.row));
		if (use == FOR_HOSTS && has_unfit_id(file->table, &row))
			view_append(unfit, json_object_new_int64(row.entry.row));
	}

	AUTO_FREE char *lacking_rows = site_rows_text(lacking), *unfit_rows = site_rows_text(unfit);
	if (view_length(unfit) > 0)
		note("%s: %s: programs get no place-id, which for them is " PLACE_KEY_RULE,
		     file->name, unfit_rows);
	if (counts[LACKS_GATEWAY] > 0) {
		AUTO_FREE char *text = text_of("%s: %s will never match: a host uses a private "
					       "subnet only with its gateway-mac",
					       file->name, lacking_rows);

		if (!subnets_are_for_servers(file->table))
			return warn(arguments, "%s", text);
		note("%s", text);
	}
	if (counts[FOR_HOSTS] == 0)
		return warn(arguments,
			    "%s: no row will ever match: only a DHCP server sees a mac, a "
			    "circuit-id or a remote-id",
			    file->name);
	return 0;
}

/* In quotation marks, so that any separator will do. */
static void print_argument(FILE *out, const char *prefix, const char *argument)
{
	fprintf(out, "\"%s", prefix);
	for (const char *c = argument; *c; c++)
		fputs(*c == '"' ? "\"\"" : (char[]){ *c, '\0' }, out);
	fputs("\"\n", out);
}

/* The arguments become lines above the table. */
static char *text_to_install(const struct arguments *arguments, const struct site_file *file)
{
	const char *table = (const char *)file->text.data;
	char *text = NULL;
	size_t size;
	FILE *out = must(open_memstream(&text, &size));

	for (size_t i = 0; i < arguments->column_count; i++)
		print_argument(out, SITE_COLUMN_LINE, arguments->columns[i]);
	for (int i = 1; i < arguments->word_count; i++)
		print_argument(out, "", arguments->words[i]);
	if (arguments->column_count > 0 || arguments->word_count > 1) {
		fputs(SITE_FIRST_ROW_LINE "\n", out);
		table = after_prefix(table, "\ufeff") ?: table;
	}
	fputs(table, out);
	return must(fclose(out) == 0 ? text : NULL);
}

static bool is_installed(const char *path, const char *text, mode_t mode, gid_t group)
{
	struct stat status;
	AUTO_CLOSE int fd = open_regular_file(path, &status);
	AUTO_BYTES struct bytes old = { 0 };

	return fd >= 0 && (status.st_mode & ALLPERMS) == mode && status.st_uid == geteuid() &&
	       (group == (gid_t)-1 || status.st_gid == group) &&
	       read_all(fd, SITE_MAX_SIZE, &old) == 0 && old.size == strlen(text) &&
	       streq((char *)old.data, text);
}

static int install(const struct arguments *arguments)
{
	AUTO_SITE_FILE struct site_file file = { 0 };
	char directory[PATH_MAX], path[PATH_MAX];

	int status = site_file_load(&file, arguments) ?: tell_of_use_on_hosts(arguments, &file);
	if (status != 0)
		return status;

	AUTO_FREE char *text = text_to_install(arguments, &file);
	config_path(path, SITE_FILE);
	if (strlen(text) > SITE_MAX_SIZE)
		return manual_file_failure(-EFBIG, "write", path);

	umask(022);
	if (mkdir(config_path(directory, ""), 0755) < 0 && errno != EEXIST)
		return manual_file_failure(-errno, "create", directory);

	gid_t group = geteuid() == 0 ? daemon_group() : (gid_t)-1;
	mode_t mode = group == (gid_t)-1 ? 0600 : 0640;
	bool is_same = is_installed(path, text, mode, group);
	int r = is_same ? 0 : replace_file(directory, SITE_FILE, text, mode, group, true);
	if (r < 0)
		return manual_file_failure(r, "write", path);

	size_t rows = site_table_row_count(file.table);
	print_line("%s: %s, %zu row%s", path, is_same ? "unchanged" : "installed", rows,
		   plural(rows));
	return 0;
}

const struct command command_site_install = {
	.name = "site install",
	.words = SITE_FILE_WORDS,
	.max_words = INT_MAX,
	.summary = "Have this host look itself up in that table",
	.options = OPTIONS(&option_column, &option_strict),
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
