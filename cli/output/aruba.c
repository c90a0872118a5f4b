/* SPDX-License-Identifier: MIT */
/* ArubaOS-Switch and ProCurve, from their documented syntax. Not run on a device. */
#include "cli/output/ports.h"

#define MAX_CHARACTERS 75

static bool takes_catype(unsigned catype)
{
	return catype != CIVIC_CATYPE_EXTENSION;
}

static const char *print_port(FILE *out, const struct port *port)
{
	size_t characters = 0;

	for (size_t i = 0; i < port->element_count; i++)
		characters += strlen(port->elements[i].value);
	if (characters > MAX_CHARACTERS)
		return "the switch holds 75 characters of address";
	if (port->name && strchr(port->name, '-'))
		return "the switch would take its port for a range of ports";

	fprintf(out, "lldp config %s medPortLocation civic-addr %s %u", port->name ?: "all",
		civic_address_country(port->place.address),
		civic_address_what(port->place.address));
	for (size_t i = 0; i < port->element_count; i++)
		fprintf(out, " %u \"%s\"", port->elements[i].catype, port->elements[i].value);
	putc('\n', out);
	return NULL;
}

static int export(struct plan *plan)
{
	static const struct switch_syntax syntax = {
		.comment = ';',
		.takes_what = true,
		.takes_whole_switch = true,
		.takes_catype = takes_catype,
		.print = print_port,
	};

	plan_ports(plan, &syntax);
	return 0;
}

const struct server server_aruba = { .name = "aruba", .export = export, .is_switch = true };
