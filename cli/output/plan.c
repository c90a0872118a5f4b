/* SPDX-License-Identifier: MIT */
#include "cli/output/plan.h"

#include <stdarg.h>

struct row_warning {
	unsigned row;
	char *value, *message;
};

void plan_warn_of_value(struct plan *plan, const struct rule *rule, const char *value,
			const char *message)
{
	need_memory(GROW(plan->warnings, plan->warning_count));
	plan->warnings[plan->warning_count++] =
		(struct row_warning){ rule->entry.row, text_of("%s", value),
				      text_of("%s", message) };
}

static int compare_warnings(const void *left, const void *right)
{
	const struct row_warning *a = left, *b = right;

	return (a->row > b->row) - (a->row < b->row) ?: strcmp(a->message, b->message);
}

static int give_warnings(struct plan *plan)
{
	struct site_faults faults = { .file_name = plan->file->name, .arguments = plan->arguments };

	if (plan->warning_count > 0)
		qsort(plan->warnings, plan->warning_count, sizeof(*plan->warnings),
		      compare_warnings);
	for (size_t i = 0; i < plan->warning_count; i++) {
		const struct row_warning *warning = &plan->warnings[i];

		site_faults_add(&(struct site_fault){ .row = warning->row,
						      .heading = "",
						      .value = warning->value,
						      .message = warning->message },
				&faults);
		free(warning->value);
		free(warning->message);
	}
	free(plan->warnings);
	return site_faults_finish(&faults);
}

static void tell(struct plan *plan, bool is_error, const struct rule *rule, const char *format,
		 va_list values) PRINTF_LIKE(4, 0);
static void tell(struct plan *plan, bool is_error, const struct rule *rule, const char *format,
		 va_list values)
{
	char *formatted;
	AUTO_FREE char *text = must(vasprintf(&formatted, format, values) < 0 ? NULL : formatted);

	if (is_error && rule)
		note("%s: row %u: %s", plan->file->name, rule->entry.row, text);
	else if (is_error)
		note("%s", text);
	else if (rule)
		plan_warn_of_value(plan, rule, "", text);
	else if (warn(plan->arguments, "%s", text) != 0)
		plan->failed = true;
	plan->failed |= is_error;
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
	static const char *const kinds[KEY_KINDS] = {
		[KEY_HOST] = "host",
		[KEY_CIRCUIT] = "port",
		[KEY_REMOTE] = "switch",
		[KEY_SUBNET] = "subnet",
	};
	const char *kind = kinds[rule->entry.key.kind];

	return rule->position == 0
		       ? text_of("civic-%s-%u", kind, rule->entry.row)
		       : text_of("civic-%s-%u-%u", kind, rule->entry.row, rule->position + 1);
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

void rules_sort(struct rules *rules, int (*compare)(const void *, const void *))
{
	if (rules->count > 1)
		qsort(rules->exceptions, rules->count, sizeof(void *), compare);
}

void rules_clear(struct rules *rules)
{
	free(rules->exceptions);
	*rules = (struct rules){ 0 };
}

static void list_rules(struct plan *plan)
{
	unsigned row = 0, seen[KEY_KINDS] = { 0 };
	struct site_entry entry;

	for (size_t cursor = 0; site_table_next(plan->file->table, &cursor, &entry);) {
		if (entry.key.kind == KEY_PLACE)
			continue;
		if (entry.row != row)
			memset(seen, 0, sizeof(seen));
		row = entry.row;
		need_memory(GROW(plan->rules, plan->rule_count));
		plan->rules[plan->rule_count++] =
			(struct rule){ .entry = entry, .position = seen[entry.key.kind]++ };
	}
}

/* A key is not missed if one of another kind leads to its row. Returns whether any is written. */
static bool name_the_rest(struct plan *plan)
{
	const struct rule *end = plan->rules + plan->rule_count;
	bool any = false;

	for (const struct rule *first = plan->rules, *next = first; first < end; first = next) {
		unsigned kinds_written = 0;

		for (; next < end && next->entry.row == first->entry.row; next++)
			kinds_written |= (unsigned)next->written << next->entry.key.kind;
		for (const struct rule *rule = first; rule < next; rule++)
			if (!rule->written && rule->left_out &&
			    !(kinds_written & ~(1u << rule->entry.key.kind)))
				plan_warn(plan, rule, "left out: %s", rule->left_out);
		any |= kinds_written != 0;
	}
	return any;
}

static void name_unplaced_subnets(struct plan *plan)
{
	AUTO_FREE char *list = NULL;
	char text[SUBNET_TEXT_SIZE];
	size_t size;
	FILE *out = must(open_memstream(&list, &size));

	for (size_t i = 0; i < plan->unplaced_count; i++)
		fprintf(out, "%s%s", i > 0 ? ", " : "", subnet_format(&plan->unplaced[i], text));
	need_memory(fclose(out) == 0);
	if (plan->unplaced_count > 0)
		plan_warn(plan, NULL, "%s has no row for %s, which %s serves", plan->file->name,
			  list, plan->base->name);
}

int plan_export(struct plan *plan, char **text)
{
	size_t size;

	list_rules(plan);
	plan->out = must(open_memstream(text, &size));

	int status = plan->server->export(plan);
	need_memory(fclose(plan->out) == 0);

	bool is_blank = status == 0 && !plan->failed && !name_the_rest(plan);
	status |= give_warnings(plan);
	name_unplaced_subnets(plan);
	if (is_blank)
		plan_error(plan, NULL, "%s has no row for %s%s%s", plan->file->name,
			   plan->only_switch ? "the switch " : "--format ",
			   plan->only_switch ?: plan->server->name, plan->v6 ? " -6" : "");

	for (size_t i = 0; i < plan->scope_count; i++)
		rules_clear(&plan->scopes[i].rules);
	rules_clear(&plan->everywhere);
	rules_clear(&plan->outranked);
	free(plan->scopes);
	free(plan->rules);
	free(plan->unplaced);
	return plan->failed ? EXIT_FAILURE : status;
}
