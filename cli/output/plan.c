/* SPDX-License-Identifier: MIT */
#include "cli/output/plan.h"

#include <stdarg.h>

static void tell(struct plan *plan, bool is_error, const struct rule *rule, const char *format,
		 va_list values) PRINTF_LIKE(4, 0);
static void tell(struct plan *plan, bool is_error, const struct rule *rule, const char *format,
		 va_list values)
{
	char *formatted;
	AUTO_FREE char *text = must(vasprintf(&formatted, format, values) < 0 ? NULL : formatted);
	AUTO_FREE char *row =
		rule ? text_of("%s: row %u: ", plan->file->name, rule->entry.row) : NULL;

	if (is_error)
		note("%s%s", or_empty(row), text);
	if (is_error || warn(plan->arguments, "%s%s", or_empty(row), text) != 0)
		plan->failed = true;
}

void plan_warn(struct plan *plan, const struct rule *rule, const char *format, ...)
{
	va_list values;

	va_start(values, format);
	tell(plan, false, rule, format, values);
	va_end(values);
}

void plan_error(struct plan *plan, const struct rule *rule, const char *format, ...)
{
	va_list values;

	va_start(values, format);
	tell(plan, true, rule, format, values);
	va_end(values);
}

char *rule_name(const struct rule *rule)
{
	enum site_key_kind kind = rule->entry.key.kind;

	return text_of("civic-%s-%u",
		       kind == KEY_HOST      ? "host"
		       : kind == KEY_CIRCUIT ? "port"
					     : "subnet",
		       rule->entry.row);
}

const char *rule_cell(const struct plan *plan, const struct rule *rule, enum site_field field)
{
	struct site_cells cells;

	site_table_place(plan->file->table, &rule->entry, &cells);
	return cells.of[field];
}

void rule_place(const struct plan *plan, const struct rule *rule, struct site_place *place)
{
	need_memory(site_place_build(place, plan->file->table, &rule->entry) == 0);
}

void rules_add(struct rules *rules, struct rule *exception)
{
	need_memory(grow_array((void **)&rules->exceptions, rules->count, sizeof(void *)));
	rules->exceptions[rules->count++] = exception;
}

void rules_clear(struct rules *rules)
{
	free(rules->exceptions);
	*rules = (struct rules){ 0 };
}

static void list_rules(struct plan *plan)
{
	struct site_entry entry;

	for (size_t cursor = 0; site_table_next(plan->file->table, &cursor, &entry);) {
		if (entry.key.kind == KEY_PLACE)
			continue;
		need_memory(GROW(plan->rules, plan->rule_count));
		plan->rules[plan->rule_count++] = (struct rule){ .entry = entry };
	}
}

/* A row counts as written if any of its keys is. Returns how many are. */
static size_t name_the_rest(struct plan *plan)
{
	static const char *const kinds[] = {
		[KEY_HOST] = "mac",      [KEY_CIRCUIT] = "circuit-id", [KEY_REMOTE] = "remote-id",
		[KEY_PORT] = "port",     [KEY_ACCESS_POINT] = "bssid", [KEY_SWITCH] = "switch",
		[KEY_SUBNET] = "subnet",
	};
	size_t written = 0;

	for (size_t first = 0, next = 0; first < plan->rule_count; first = next) {
		const struct rule *rule = &plan->rules[first];
		const char *why = NULL;
		bool is_written = false, unwanted = false;

		for (; next < plan->rule_count && plan->rules[next].entry.row == rule->entry.row;
		     next++) {
			is_written |= plan->rules[next].written;
			unwanted |= plan->rules[next].unwanted;
			why = why ?: plan->rules[next].left_out;
		}
		written += is_written;
		if (!is_written && !unwanted && why)
			plan_warn(plan, rule, "left out: %s", why);
		else if (!is_written && !unwanted)
			plan_warn(plan, rule, "left out: --format %s cannot select hosts by %s",
				  plan->server->name, kinds[rule->entry.key.kind]);
	}
	return written;
}

int plan_export(struct plan *plan)
{
	AUTO_FREE char *text = NULL;
	size_t size;

	list_rules(plan);
	plan->out = must(open_memstream(&text, &size));

	int status = plan->server->export(plan);
	need_memory(fclose(plan->out) == 0);
	if (status == 0 && !plan->failed && name_the_rest(plan) == 0)
		plan_error(plan, NULL, "%s has no row for %s%s", plan->file->name,
			   plan->only_switch ? "the switch " : "--format ",
			   plan->only_switch ?: plan->server->name);
	if (status == 0 && !plan->failed)
		fwrite(text, 1, size, stdout);

	for (size_t i = 0; i < plan->scope_count; i++)
		rules_clear(&plan->scopes[i].rules);
	rules_clear(&plan->everywhere);
	free(plan->scopes);
	free(plan->rules);
	return plan->failed ? EXIT_FAILURE : status;
}
