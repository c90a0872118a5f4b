/* SPDX-License-Identifier: MIT */
/*
 * An export under way. Each key of the table is a rule, which a writer writes, leaves out for a
 * reason, or passes over because another route serves it. subnets.h and ports.h sort the rules.
 */
#pragma once

#include "cli/input/site-file.h"
#include "cli/output/base.h"
#include "cli/output/servers.h"
#include "site/place.h"

struct rule {
	struct site_entry entry;
	unsigned position; /* among its row's keys of this kind, from 0 */
	bool written;
	const char *left_out; /* why it could not be written; NULL if it is for another route */

	/* Filled in by plan_subnets() */
	bool has_subnet, has_coordinates;
	struct subnet subnet;
};

/* What applies somewhere. Of the exceptions, the first that fits a host wins. */
struct rules {
	struct rule **exceptions;
	size_t count;
	struct rule *place; /* for all other hosts; may be NULL */
};

struct scope {
	struct subnet subnet;
	struct rules rules;
};

struct plan {
	const struct arguments *arguments;
	const struct server *server;
	const struct site_file *file;
	bool v6;
	struct base *base;       /* --into, or NULL */
	const char *only_switch; /* --switch, or NULL */
	FILE *out;
	bool failed;
	struct row_warning *warnings; /* wait to be given, in one line for each cause */
	size_t warning_count;

	struct rule *rules; /* in the order of the file */
	size_t rule_count;

	/* Filled in by plan_subnets() */
	struct scope *scopes; /* in the order of their addresses */
	size_t scope_count;
	struct rules everywhere; /* exceptions without a subnet that outrank all with one */
	struct rules outranked;  /* the others without, which each subnet has to repeat */
	bool has_length[129];
	bool some_have_coordinates, some_lack_coordinates;

	bool withholds_coordinates; /* the site uses their option's code for something else */
	struct subnet *unplaced;    /* the server's subnets that have no row */
	size_t unplaced_count;
};

/* Has the server write the table, and names what it left out. text is for free(). */
int plan_export(struct plan *plan, char **text);

/* About the rule's row; rule may be NULL. After an error, the text is not to be used. */
void plan_warn(struct plan *plan, const struct rule *rule, const char *format, ...)
	PRINTF_LIKE(3, 4);
void plan_error(struct plan *plan, const struct rule *rule, const char *format, ...)
	PRINTF_LIKE(3, 4);
/* A warning whose message continues that text from the row. */
void plan_warn_of_value(struct plan *plan, const struct rule *rule, const char *value,
			const char *message);

/* A name of letters, digits and dashes that no other rule has, for free(). */
char *rule_name(const struct rule *rule);
/* NULL if it is empty. */
const char *rule_cell(const struct plan *plan, const struct rule *rule, enum site_field field);
void rule_place(const struct plan *plan, const struct rule *rule, struct site_place *place);

void rules_add(struct rules *rules, struct rule *exception);
void rules_sort(struct rules *rules, int (*compare)(const void *, const void *));
void rules_clear(struct rules *rules);
#define AUTO_RULES __attribute__((cleanup(rules_clear)))

static inline bool rules_are_empty(const struct rules *rules)
{
	return !rules->place && rules->count == 0;
}
