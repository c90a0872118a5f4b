/* SPDX-License-Identifier: MIT */
/*
 * An export under way. Each key of the table is a rule, which a writer either writes or leaves out
 * for a reason, so that no row can go missing unnoticed. subnets.h and ports.h sort the rules.
 */
#pragma once

#include "cli/input/site-file.h"
#include "cli/output/servers.h"
#include "site/place.h"

struct rule {
	struct site_entry entry;
	bool written;
	bool unwanted;        /* another switch's */
	const char *left_out; /* why, unless it is written */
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
	const char *base;        /* the text of --into, or NULL */
	const char *only_switch; /* --switch, or NULL */
	FILE *out;               /* printed only if nothing fails */
	bool failed;

	struct rule *rules; /* in the order of the file */
	size_t rule_count;

	/* Filled in by plan_subnets() */
	struct scope *scopes; /* in the order of their addresses */
	size_t scope_count;
	struct rules everywhere; /* exceptions without a subnet, which outrank the others */
	bool has_length[129], subnets_have_coordinates;
};

/* Has the server write the table, names what it left out, and prints the result. */
int plan_export(struct plan *plan);

/* About the rule's row; rule may be NULL. After an error, nothing is printed. */
void plan_warn(struct plan *plan, const struct rule *rule, const char *format, ...)
	PRINTF_LIKE(3, 4);
void plan_error(struct plan *plan, const struct rule *rule, const char *format, ...)
	PRINTF_LIKE(3, 4);

/* A name of letters, digits and dashes that no other rule has, for free(). */
char *rule_name(const struct rule *rule);
/* NULL if it is empty. */
const char *rule_cell(const struct plan *plan, const struct rule *rule, enum site_field field);
void rule_place(const struct plan *plan, const struct rule *rule, struct site_place *place);

void rules_add(struct rules *rules, struct rule *exception);
void rules_clear(struct rules *rules);
#define AUTO_RULES __attribute__((cleanup(rules_clear)))
