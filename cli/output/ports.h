/* SPDX-License-Identifier: MIT */
/* A table as switches see it: ports that announce a place with LLDP-MED. */
#pragma once

#include "cli/output/plan.h"
#include "site/ports.h"

/* One element of the address, as the option holds it. */
struct port_element {
	unsigned catype;
	char value[256];
};

struct port {
	const struct rule *rule;
	const char *name;          /* a plain word; NULL for all of the switch's ports */
	char text[PORT_NAME_SIZE]; /* of that name */
	struct site_place place;
	const char *elin; /* digits, or "" */
	/* Those that the switch takes. Their values are safe between double quotation marks. */
	struct port_element elements[MAX_FIELDS];
	size_t element_count;
};

struct switch_syntax {
	char comment;
	bool takes_bytes; /* and so anything; port.elements stays empty */
	bool takes_what, takes_elin, takes_whole_switch;
	bool (*takes_catype)(unsigned catype); /* NULL for all */
	/* Returns NULL, or why it printed nothing. */
	const char *(*print)(FILE *out, const struct port *port);
};

/* Writes each switch's rows: first the one for the whole switch, then its ports. */
void plan_ports(struct plan *plan, const struct switch_syntax *syntax);

/* Whether any command line takes it as one word, and as nothing else. */
bool is_plain_word(const char *text);
