/* SPDX-License-Identifier: MIT */
/* Junos, from its documented syntax. Not run on a device. */
#include "cli/output/ports.h"
#include "cli/output/subnets.h"

#define POOL "access address-assignment pool %s family %s dhcp-attributes option %u"
#define LOCATION "protocols lldp-med interface %s location"

static void print_options(FILE *out, bool v6, const char *pool, const struct dhcp_option *options,
			  size_t count)
{
	for (const struct dhcp_option *option = options; option < options + count; option++) {
		fprintf(out, "set " POOL " hex-string ", pool, v6 ? "inet6" : "inet", option->code);
		print_hex(out, option->payload.data, option->payload.size, "");
		putc('\n', out);
	}
}

static int print(const struct arguments *arguments, const struct dhcp_option *options, size_t count)
{
	puts("# Put your pool's name in place of POOL");
	print_options(stdout, arguments->v6, "POOL", options, count);
	return 0;
}

static void print_pool(struct plan *plan, const char *pool, const struct rule_options *options)
{
	if (!options->place.geo)
		fprintf(plan->out, "%sdelete " POOL "\n", plan->v6 ? "" : "# " IF_STALE " ", pool,
			plan->v6 ? "inet6" : "inet", options->items[1].code);
	print_options(plan->out, plan->v6, pool, options->items, options->count);
}

static const char *print_port(FILE *out, const struct port *port)
{
	const char *name = port->name ?: "all";

	fprintf(out, "delete " LOCATION "\n", name);
	fprintf(out, "set " LOCATION " civic-based what %u\n", name,
		civic_address_what(port->place.address));
	fprintf(out, "set " LOCATION " civic-based country-code %s\n", name,
		civic_address_country(port->place.address));
	for (size_t i = 0; i < port->element_count; i++)
		fprintf(out, "set " LOCATION " civic-based ca-type %u ca-value \"%s\"\n", name,
			port->elements[i].catype, port->elements[i].value);
	return NULL;
}

static int export(struct plan *plan)
{
	static const struct switch_syntax syntax = {
		.comment = '#',
		.takes_what = true,
		.takes_whole_switch = true,
		.print = print_port,
	};

	fputs("# For \"load set terminal\", and then \"commit\"\n", plan->out);
	plan_pools(plan, print_pool);
	plan_ports(plan, &syntax);
	return 0;
}

const struct server server_junos = {
	.name = "junos",
	.check_size = check_unsplit_size,
	.print = print,
	.export = export,
	.is_switch = true,
	.longest = { ONE_V4_OPTION },
};
