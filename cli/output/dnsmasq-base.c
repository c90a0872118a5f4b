/* SPDX-License-Identifier: MIT */
#include "cli/output/dnsmasq-base.h"

#include <dirent.h>
#include <errno.h>

#include "cli/output/rivals.h"

#define SPACE " \t\r"

struct reader {
	struct plan *plan;
	struct dnsmasq_base *base;
	char **files; /* read so far; dnsmasq reads each only once */
	size_t file_count;
};

struct line {
	char *value;             /* a copy, for next_field() to take apart */
	const char *copy, *text; /* where the line starts in that copy, and in its file */
	unsigned number, nesting;
	const char *where;
};

/* Without the spaces and quotation marks around it. NULL past the last. */
static char *next_field(struct line *line)
{
	char *field = strsep(&line->value, ",");

	if (!field)
		return NULL;
	field += strspn(field, SPACE "\"");
	for (char *end = strchr(field, '\0'); end > field && strchr(SPACE "\"", end[-1]);)
		*--end = '\0';
	return field;
}

static const char *in_text(const struct line *line, const char *in_copy)
{
	return line->text + (in_copy - line->copy);
}

/* Widens a range's first address to its subnet. Returns false if that is an interface's. */
static bool read_extent(struct line *line, struct subnet *subnet)
{
	bool is_fixed = !all_zero(subnet->address, sizeof(subnet->address)), has_length = false;
	struct subnet other;

	for (const char *field; (field = next_field(line));) {
		bool is_mask = !subnet->v6 && after_prefix(field, "255.");

		is_fixed &= !after_prefix(field, "constructor:");
		if (has_length)
			continue;
		if (!is_mask && subnet_parse_address(&other, field) && other.v6 == subnet->v6) {
			while (!subnet_contains(subnet, &other))
				*subnet = subnet_around(subnet, subnet->length - 1);
		} else if (is_mask || subnet->v6) {
			other = *subnet;
			has_length = subnet_parse_length(&other, field) &&
				     other.length <= subnet->length;
			if (has_length)
				*subnet = subnet_around(subnet, other.length);
		}
	}
	if (subnet->v6 && !has_length && subnet->length > 64)
		*subnet = subnet_around(subnet, 64);
	return is_fixed;
}

static void read_range(struct reader *reader, struct line *line)
{
	struct dnsmasq_range range = { .line = line->number };
	struct dnsmasq_base *base = reader->base;
	const char *tag = NULL, *start = line->value, *field;

	for (; (field = next_field(line)) && !subnet_parse_address(&range.subnet, field);
	     start = line->value) {
		if (!line->value || after_prefix(field, "tag:") || after_prefix(field, "net:"))
			continue;
		tag = after_prefix(field, "set:") ?: field;
		range.tag_start = in_text(line, start);
		range.tag_end = in_text(line, line->value);
	}
	if (!field || range.subnet.v6 != reader->plan->v6)
		return;
	if (!tag)
		range.tag_start = range.tag_end = in_text(line, start);

	bool is_fixed = read_extent(line, &range.subnet);
	if (!is_fixed || line->nesting > 0) {
		base->has_other_ranges = true;
		plan_warn(reader->plan, NULL, "%s: this range gets no place from its subnet; %s",
			  line->where,
			  is_fixed ? "give --into the file that has the ranges"
				   : "write its prefix out");
		return;
	}
	range.tag = is_empty(tag) ? NULL : text_of("%s", tag);
	need_memory(GROW(base->ranges, base->range_count));
	base->ranges[base->range_count++] = range;
}

static void read_option(struct reader *reader, struct line *line)
{
	bool is_global = true;
	uint64_t code;

	for (const char *field; (field = next_field(line)); is_global = false) {
		const char *v6 = after_prefix(field, "option6:");

		if (after_prefix(field, "vendor:") || after_prefix(field, "encap:") ||
		    after_prefix(field, "vi-encap:") || after_prefix(field, "option:"))
			return;
		if (!parse_number(v6 ?: field, &code) && !v6)
			continue;
		if ((v6 != NULL) == reader->plan->v6 && parse_number(v6 ?: field, &code))
			plan_check_option(reader->plan,
					  &(struct base_option){ (unsigned)code,
								 or_empty(line->value), is_global,
								 line->where });
		return;
	}
}

static void read_text(struct reader *reader, const char *file, const char *text, bool only_options,
		      unsigned nesting);

static void warn_of_unread(struct reader *reader, const struct line *line, const char *path,
			   const char *why)
{
	plan_warn(reader->plan, NULL, "%s: cannot read %s (%s), so a location in it goes unnoticed",
		  line->where, path, why);
}

static void read_included(struct reader *reader, const struct line *line, const char *path,
			  bool only_options)
{
	struct base *base = reader->plan->base;
	AUTO_BYTES struct bytes text = { 0 };
	bool was_private = base->is_private;

	if (is_same_file(path, base->name) || is_same_file(path, base->output))
		return;
	for (size_t i = 0; i < reader->file_count; i++)
		if (is_same_file(path, reader->files[i]))
			return;
	need_memory(GROW(reader->files, reader->file_count));
	reader->files[reader->file_count++] = text_of("%s", path);

	const char *why = base_include(base, path, line->nesting, &text);
	base->is_private = was_private; /* nothing of it is copied */
	if (why)
		warn_of_unread(reader, line, path, why);
	else
		read_text(reader, path, or_empty((char *)text.data), only_options,
			  line->nesting + 1);
}

static bool ends_with(const char *name, const char *end)
{
	return strlen(name) > strlen(end) && streq(strchr(name, '\0') - strlen(end), end);
}

/* dnsmasq(8), --conf-dir: ".bak" leaves files out, and "*.conf" all others. */
static bool is_wanted(const char *name, const char *filters)
{
	AUTO_FREE char *copy = text_of("%s", or_empty(filters));
	bool must_match = false, matches = false;

	if (*name == '.' || ends_with(name, "~") || (*name == '#' && ends_with(name, "#")))
		return false;
	for (char *rest = copy, *filter; (filter = strsep(&rest, "," SPACE));) {
		if (*filter && *filter != '*' && ends_with(name, filter))
			return false;
		must_match |= *filter == '*';
		matches |= *filter == '*' && ends_with(name, filter + 1);
	}
	return matches || !must_match;
}

/* Each of these settings takes a file or a directory. */
static void read_include(struct reader *reader, struct line *line, bool only_options)
{
	AUTO_FREE char *path = base_find(reader->plan->base, next_field(line));
	AUTO_FREE struct dirent **entries = NULL;
	int count = scandir(path, &entries, NULL, alphasort);

	if (count < 0 && errno == ENOTDIR)
		read_included(reader, line, path, only_options);
	else if (count < 0)
		warn_of_unread(reader, line, path, strerror(errno));
	for (int i = 0; i < count; i++) {
		AUTO_FREE struct dirent *entry = entries[i];
		AUTO_FREE char *file = text_of("%s/%s", path, entry->d_name);

		if (entry->d_type != DT_DIR && is_wanted(entry->d_name, line->value))
			read_included(reader, line, file, only_options);
	}
}

static void read_setting(struct reader *reader, struct line *line)
{
	char *name = strsep(&line->value, "=");

	name += strspn(name, SPACE);
	name[strcspn(name, SPACE)] = '\0';
	if (!line->value)
		return;
	if (streq(name, "dhcp-range"))
		read_range(reader, line);
	else if (ONE_OF(name, "dhcp-option", "dhcp-option-force"))
		read_option(reader, line);
	else if (ONE_OF(name, "conf-file", "conf-dir", "dhcp-optsfile", "dhcp-optsdir"))
		read_include(reader, line, after_prefix(name, "dhcp-") != NULL);
	else if (streq(name, "conf-script"))
		warn_of_unread(reader, line, "its output", "conf-script is not run");
	else if (streq(name, "shared-network") &&
		 (strchr(line->value, ':') != NULL) == reader->plan->v6)
		reader->base->has_shared_network = true;
}

/* A comment begins with a # at the start of a word, outside quotation marks. */
static size_t length_without_comment(const char *text)
{
	bool quoted = false;
	size_t i = 0;

	for (; text[i] && text[i] != '\n'; i++) {
		if (text[i] == '#' && !quoted && (i == 0 || strchr(SPACE, text[i - 1])))
			break;
		quoted ^= text[i] == '"';
	}
	return i;
}

static void read_text(struct reader *reader, const char *file, const char *text, bool only_options,
		      unsigned nesting)
{
	for (unsigned number = 1; *text; number++) {
		AUTO_FREE char *copy = must(strndup(text, length_without_comment(text)));
		AUTO_FREE char *where = text_of("%s: line %u", file, number);
		struct line line = { copy, copy, text, number, nesting, where };

		if (only_options)
			read_option(reader, &line);
		else
			read_setting(reader, &line);
		text = strchrnul(text, '\n');
		text += *text == '\n';
	}
}

void dnsmasq_base_read(struct dnsmasq_base *base, struct plan *plan)
{
	struct reader reader = { .plan = plan, .base = base };

	read_text(&reader, plan->base->name, (char *)plan->base->text.data, false, 0);
	for (size_t i = 0; i < reader.file_count; i++)
		free(reader.files[i]);
	free(reader.files);
}

void dnsmasq_base_clear(struct dnsmasq_base *base)
{
	for (size_t i = 0; i < base->range_count; i++)
		free(base->ranges[i].tag);
	free(base->ranges);
}
