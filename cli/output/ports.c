/* SPDX-License-Identifier: MIT */
#include "cli/output/ports.h"

#include <strings.h>

#include "site/mac.h"
#include "site/match.h"

#define MAX_RANGE 4096
#define CATYPE_LANGUAGE 0
#define CATYPE_SCRIPT 128

bool is_plain_word(const char *text)
{
	if (!is_letter(*text) && !is_digit(*text))
		return false;
	while (is_letter(*text) || is_digit(*text) || (*text && strchr("/._:-", *text)))
		text++;
	return !*text;
}

static const char *switch_of(const struct rule *rule)
{
	return rule->entry.key.kind == KEY_PORT ? rule->entry.key.within : rule->entry.key.name;
}

static int compare_ports(const void *left, const void *right)
{
	const struct rule *a = *(struct rule *const *)left, *b = *(struct rule *const *)right;

	return strcasecmp(switch_of(a), switch_of(b))
		       ?: (int)b->entry.key.kind - (int)a->entry.key.kind ?: (a > b) - (a < b);
}

static bool is_ascii(const char *text)
{
	while (*text && (uint8_t)*text < 0x80)
		text++;
	return !*text;
}

/* An address that lacks one of these is less exact. Without any other, it may be another place. */
static bool can_do_without(unsigned catype, const civic_kind *kind)
{
	return !kind ? catype == CATYPE_LANGUAGE || catype == CATYPE_SCRIPT ||
			       catype == CIVIC_CATYPE_EXTENSION
		     : ONE_OF(civic_kind_name(kind), "SEAT", "PLC", "LMKP");
}

static const civic_kind *kind_of(const struct port_element *element)
{
	const civic_kind *kind;

	for (size_t i = 0; (kind = civic_kind_at(i)); i++) {
		if (civic_kind_catype(kind) != element->catype)
			continue;

		AUTO_FREE char *start =
			text_of("%s %s ", civic_kind_namespace(kind), civic_kind_name(kind));
		if (element->catype != CIVIC_CATYPE_EXTENSION ||
		    after_prefix(element->value, start))
			break;
	}
	return kind;
}

/* Returns NULL, or why the row cannot be written. */
static const char *list_elements(struct plan *plan, const struct switch_syntax *syntax,
				 struct port *port)
{
	const struct bytes *civic = &port->place.civic;

	for (size_t at = 3; at < civic->size; at += 2 + civic->data[at + 1]) {
		struct port_element *element = &port->elements[port->element_count];

		element->catype = civic->data[at];
		*(char *)mempcpy(element->value, civic->data + at + 2, civic->data[at + 1]) = '\0';

		/* A switch keeps one value for each CAtype, and extensions share theirs. */
		bool repeated = port->element_count > 0 && element[-1].catype == element->catype;
		if (repeated || (syntax->takes_catype && !syntax->takes_catype(element->catype))) {
			const civic_kind *kind = kind_of(element);

			if (!can_do_without(element->catype, kind))
				return "the switch has no word for a part of its street or number";

			AUTO_FREE char *message = text_of("(%s) cannot be given to the switch",
							  kind ? civic_kind_name(kind)
							       : "a language, or an extension");
			plan_warn_of_value(plan, port->rule, element->value, message);
			continue;
		}
		if (strpbrk(element->value, "\"\\?"))
			return "a switch's command line would act on the \", \\ or ? in its "
			       "address";
		if (!is_ascii(element->value))
			plan_warn_of_value(plan, port->rule, element->value,
					   "is not ASCII; see that the switch keeps it");
		port->element_count++;
	}
	return NULL;
}

static const char *write_port(struct plan *plan, const struct switch_syntax *syntax,
			      struct port *port)
{
	const struct site_place *place = &port->place;
	char mac[MAC_TEXT_SIZE];

	if (!port->name && !syntax->takes_whole_switch)
		return "this switch takes a place only port by port";
	if (port->name && (!is_plain_word(port->name) || mac_parse(port->name, mac) ||
			   strcasecmp(port->name, "all") == 0))
		return "its port is not a name that the switch's command line takes";
	if (!syntax->takes_what && civic_address_what(place->address) != 2)
		return "this switch cannot say that a place is not the host's own (what)";

	const char *why = syntax->takes_bytes ? NULL : list_elements(plan, syntax, port);
	why = why ?: syntax->print(plan->out, port);
	if (!why && place->geo && !syntax->takes_bytes)
		plan_warn(plan, port->rule, "the switch is not given its coordinates");
	if (!why && *port->elin && !syntax->takes_elin)
		plan_warn(plan, port->rule, "the switch is not given its ELIN");
	return why;
}

/* A range is written port by port, without those that have a narrower row. */
static const char *write_ports(struct plan *plan, const struct switch_syntax *syntax,
			       struct port *port, struct rule *rule)
{
	const struct site_key *key = &rule->entry.key;
	size_t count = key->kind == KEY_PORT ? port_count(key->name) : 1;
	const char *why = NULL;

	if (count > MAX_RANGE)
		return "a switch has to be told each port; write a range of those that it has";
	for (size_t i = 0; i < count && !why; i++) {
		struct site_entry narrowest = rule->entry;

		port->name = key->kind == KEY_PORT ? port_name_at(key->name, i, port->text) : NULL;
		if (count > 1 &&
		    !site_match_port(plan->file->table, key->within, port->name, &narrowest))
			return "another range that is as wide has one of its ports, with a "
			       "different place";
		if (!streq(narrowest.key.name, key->name))
			continue;
		port->element_count = 0;
		why = write_port(plan, syntax, port);
		rule->written = !why;
	}
	return why;
}

static void print_heading(struct plan *plan, char comment, const char *name)
{
	fprintf(plan->out, "%c Switch ", comment);
	for (; *name; name++)
		putc(is_plain_word((char[]){ 'x', *name, '\0' }) ? *name : '_', plan->out);
	putc('\n', plan->out);
}

static struct rules list_ports(const struct plan *plan)
{
	const char *wanted = plan->only_switch;
	struct rules ports = { 0 };
	char mac[MAC_TEXT_SIZE];

	if (wanted && mac_parse(wanted, mac))
		wanted = mac;
	for (size_t i = 0; i < plan->rule_count; i++) {
		struct rule *rule = &plan->rules[i];

		if (rule->entry.key.kind != KEY_PORT && rule->entry.key.kind != KEY_SWITCH)
			continue;
		if (!wanted || strcasecmp(wanted, switch_of(rule)) == 0)
			rules_add(&ports, rule);
	}
	rules_sort(&ports, compare_ports);
	return ports;
}

void plan_ports(struct plan *plan, const struct switch_syntax *syntax)
{
	AUTO_RULES struct rules ports = list_ports(plan);
	AUTO_FREE struct port *port = must(calloc(1, sizeof(*port)));
	size_t switch_count = 0;

	for (size_t i = 0; i < ports.count; i++) {
		struct rule *rule = ports.exceptions[i];

		if (i == 0 ||
		    strcasecmp(switch_of(rule), switch_of(ports.exceptions[i - 1])) != 0) {
			print_heading(plan, syntax->comment, switch_of(rule));
			switch_count++;
		}
		rule_place(plan, rule, &port->place);
		port->rule = rule;
		port->elin = after_prefix(port->place.elin, "+") ?: port->place.elin;
		rule->left_out = write_ports(plan, syntax, port, rule);
		site_place_clear(&port->place);
	}
	if (switch_count > 1)
		plan_warn(plan, NULL,
			  "this is for %zu switches; give each only its own part, which --switch "
			  "prints alone",
			  switch_count);
}
