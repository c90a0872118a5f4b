/* SPDX-License-Identifier: MIT */
#include "cli/output/ports.h"

#include <strings.h>

#include "site/mac.h"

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
			plan_warn(plan, port->rule, "the switch cannot be given \"%s\" (%s)",
				  element->value,
				  kind ? civic_kind_name(kind) : "a language, or an extension");
			continue;
		}
		if (strpbrk(element->value, "\"\\?"))
			return "a switch's command line would act on the \", \\ or ? in its "
			       "address";
		if (!is_ascii(element->value))
			plan_warn(plan, port->rule,
				  "see that the switch keeps \"%s\", which is not ASCII",
				  element->value);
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
		rule->unwanted = wanted && strcasecmp(wanted, switch_of(rule)) != 0;
		if (!rule->unwanted)
			rules_add(&ports, rule);
	}
	if (ports.count > 0)
		qsort(ports.exceptions, ports.count, sizeof(void *), compare_ports);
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
		port->name = rule->entry.key.kind == KEY_PORT ? rule->entry.key.name : NULL;
		port->elin = after_prefix(port->place.elin, "+") ?: port->place.elin;
		port->element_count = 0;
		rule->left_out = write_port(plan, syntax, port);
		rule->written = !rule->left_out;
		site_place_clear(&port->place);
	}
	if (switch_count > 1)
		plan_warn(plan, NULL,
			  "this is for %zu switches; give each only its own part, which --switch "
			  "prints alone",
			  switch_count);
}
